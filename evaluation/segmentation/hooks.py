from django.urls import reverse

from annotations.timeline_extensions import Extension, Page, register
from evaluation.segmentation.services import SEGMENT
from harweb.jobs.kinds import UPLOADS, register_job

register_job(SEGMENT, "evaluation.segmentation.tasks:segment", queue=UPLOADS, announced=False)


@register
def _segments(page: Page) -> Extension | None:
    if not page.can_be_assisted:
        return None
    config = {
        "url": reverse("api:segments", args=[page.trial.pk]),
        "segmentersUrl": reverse("api:segmenters", args=[page.trial.pk]),
    }
    return Extension("segmentation/segments.js", config)
