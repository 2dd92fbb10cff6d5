from tests.access.rows import ANNOTATOR, REVIEWER, SIGNED_IN, VIEWER, api, pages, reads

ROWS = [
    *pages(SIGNED_IN, "/my-work/"),
    *pages(VIEWER, "/projects/{project}/board/", "/projects/{project}/board/time/?tier={tier}"),
    *pages(VIEWER, "/trials/{trial}/adjudicate/"),
    *reads(SIGNED_IN, "my-work/"),
    *reads(VIEWER, "projects/{project}/board/?tier={tier}"),
    *reads(VIEWER, "projects/{project}/labelled-time/?tier={tier}"),
    api(
        REVIEWER,
        "POST projects/{project}/assignments/",
        {"trials": ["{trial}"], "people": ["demo-ours-annotator"], "tier": "{tier}"},
    ),
    api(REVIEWER, "DELETE tracks/{blind_track}/assignment/"),
    api(ANNOTATOR, "POST tracks/{truth}/submit/", hidden=True),
    api(ANNOTATOR, "POST tracks/{truth}/settled/", {"ranges": []}, hidden=True),
    api(REVIEWER, "POST tracks/{submitted}/approve/"),
    api(REVIEWER, "POST tracks/{submitted}/send-back/", {"reason": "a"}),
]
