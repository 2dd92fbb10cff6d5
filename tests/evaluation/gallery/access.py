from evaluation.gallery.models import GalleryEdit
from tests.access.rows import ANNOTATOR, VIEWER, api, pages, reads

_SITTING = {"start": 9, "end": 19, "activity": "{sit}"}
_DELETION = {"labels": [{"track": "{truth}", "listed": _SITTING, "wanted": None}]}

ROWS = [
    *pages(VIEWER, "/projects/{project}/gallery/?activity={walk}"),
    *pages(VIEWER, "/projects/{project}/gallery/?track={truth}", hidden=True),
    *pages(VIEWER, "/tracks/{truth}/gallery/", hidden=True),
    *reads(VIEWER, "tiers/{tier}/gallery/?activity={sit}&track={blind_track}"),
    *reads(VIEWER, "tiers/{tier}/gallery/?activity={walk}&track={truth}", hidden=True),
    *reads(ANNOTATOR, "tiers/{tier}/gallery/?show=suggestions"),
    *reads(VIEWER, "streams/{camera}/still/?at=0.5"),
    api(VIEWER, "POST activities/{walk}/oddness/"),
    api(ANNOTATOR, "POST tiers/{tier}/gallery/", _DELETION, hidden=True),
    api(VIEWER, "POST gallery-edits/{gallery_edit}/undo/", personal=404),
]


def add_to_world(world, call):
    edit = GalleryEdit.objects.create(tier_id=world.ids["tier"], author=world.people["owner"])
    world.ids["gallery_edit"] = edit.pk
