"""A row of the access table. `{name}` in one is an id from `tests.world`."""

import json
import re
from dataclasses import dataclass, field

ANYONE, SIGNED_IN, ADMIN = "anyone", "signed in", "admin"
VIEWER, ANNOTATOR, REVIEWER, OWNER = "viewer", "annotator", "reviewer", "owner"


@dataclass(frozen=True)
class Row:
    least: str
    request: str
    body: dict = field(default_factory=dict)
    status: int | None = None
    """What those who may get, where the world's state makes that no success."""
    hidden: bool = False
    """It shows others' labels or predictions, so someone labelling blind is refused."""
    personal: int | None = None
    """The thing is the owner's own, and every other member gets this status."""

    def filled(self, ids, **foreign):
        """Return the method, URL and body. `foreign` ids stand only in the query and the body."""
        method, template = self.request.split()
        path, mark, query = template.partition("?")
        mixed = ids | foreign
        body = re.sub(r'"\{(\w+)\}"', lambda name: str(mixed[name[1]]), json.dumps(self.body))
        return method, path.format(**ids) + mark + query.format(**mixed), body if self.body else ""


def pages(least, *paths, **options):
    return [Row(least, f"GET {path}", **options) for path in paths]


def reads(least, *paths, **options):
    return pages(least, *(f"/api/v1/{path}" for path in paths), **options)


def api(least, request, body=None, **options):
    return Row(least, request.replace(" ", " /api/v1/"), body or {}, **options)
