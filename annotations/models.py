"""Where Django looks for this app's models. Each is defined in its feature's folder."""

from annotations.activities.models import Activity, Tier
from annotations.timeline.models import TimelineLayout
from annotations.tracks.models import Label, Revision, Track
from annotations.trials.models import Stream, Subject, Trial
from annotations.uploads.models import Correction, Original, Upload, UploadFile, UploadItem
from harweb.discovery import import_from_features

import_from_features("annotations", "models")

__all__ = [
    "Activity",
    "Correction",
    "Label",
    "Original",
    "Revision",
    "Stream",
    "Subject",
    "Tier",
    "TimelineLayout",
    "Track",
    "Trial",
    "Upload",
    "UploadFile",
    "UploadItem",
]
