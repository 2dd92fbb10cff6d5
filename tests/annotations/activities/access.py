from tests.access.rows import REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/activities/"),
    *reads(VIEWER, "projects/{project}/tiers/", "tiers/{tier}/", "activities/{walk}/"),
    api(REVIEWER, "POST projects/{project}/tiers/", {"name": "Demo"}),
    api(REVIEWER, "PATCH tiers/{tier}/", {"name": "Demo"}),
    api(REVIEWER, "DELETE tiers/{spare_tier}/"),
    api(REVIEWER, "POST tiers/{tier}/activities/", {"name": "Demo"}),
    api(REVIEWER, "PATCH activities/{walk}/", {"name": "Demo"}),
    api(REVIEWER, "DELETE activities/{walk}/"),
    api(REVIEWER, "POST activities/{walk}/merge/", {"into": "{sit}"}),
]
