from typing import cast

from annotations.trials.models import Trial
from annotations.trials.services.loading import open_recording
from evaluation.recognition.outputs import Log
from evaluation.segmentation.models import SegmentSet
from evaluation.segmentation.segmenters import SEGMENTERS
from evaluation.segmentation.services import SegmentArguments, keep_stages
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt

MOST_SEGMENTS = 100_000


def segment(attempt: Attempt) -> None:
    asked, log = cast(SegmentArguments, attempt.arguments), Log()
    trial = Trial.with_binned.get(pk=asked["trial"])
    segmenter = SEGMENTERS[asked["segmenter"]]
    found = segmenter.find(open_recording(trial), asked["parameters"], log)
    segments = found.segments
    if len(segments) > MOST_SEGMENTS:
        raise InputError(
            f"That gives {len(segments):,} segments, and at most {MOST_SEGMENTS:,} are kept. "
            "Choose longer ones."
        )
    fields = {
        "segmenter": asked["segmenter"],
        "parameters": asked["parameters"],
        "spans_us": segments.tolist(),
        "warnings": log.warnings,
    }
    with attempt.committing():
        kept, _ = SegmentSet.objects.update_or_create(
            fields, trial=trial, user=attempt.job.started_by
        )
        keep_stages(kept, found.lanes)
