from annotations.models.activities import Activity, Tier
from annotations.models.timeline import TimelineLayout
from annotations.models.tracks import Label, Revision, Track
from annotations.models.trials import Stream, Subject, Trial
from annotations.models.uploads import Correction, Original, Upload, UploadFile, UploadItem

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
