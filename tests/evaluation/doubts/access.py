from tests.access.rows import ANNOTATOR, REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/doubts/"),
    *reads(VIEWER, "tiers/{tier}/doubts/"),
    api(REVIEWER, "POST tiers/{tier}/doubts/"),
    api(ANNOTATOR, "POST doubts/{doubt}/settle/", {"state": "fixed"}, hidden=True),
]
