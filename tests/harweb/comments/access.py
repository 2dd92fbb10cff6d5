from tests.access.rows import ANNOTATOR, OWNER, VIEWER, api, reads

ROWS = [
    *reads(VIEWER, "projects/{project}/threads/?target=trial&target_id={trial}"),
    api(
        ANNOTATOR,
        "POST projects/{project}/threads/",
        {"target": "trial", "target_id": "{trial}", "text": "a"},
    ),
    api(ANNOTATOR, "PATCH threads/{thread}/", {"resolved": True}, hidden=True),
    api(OWNER, "DELETE threads/{thread}/", hidden=True),
    api(ANNOTATOR, "POST threads/{thread}/comments/", {"text": "a"}, hidden=True),
    api(OWNER, "DELETE comments/{comment}/"),
]
