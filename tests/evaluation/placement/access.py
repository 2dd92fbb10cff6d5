from tests.access.rows import ANNOTATOR, REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/placement/"),
    *reads(VIEWER, "projects/{project}/placement-studies/", "placement-studies/{study}/"),
    api(REVIEWER, "POST projects/{project}/placement-studies/", {"activity": "sit"}),
    api(
        ANNOTATOR, "POST trials/{trial}/placement-check/", {"start": 9, "end": 19, "tier": "{tier}"}
    ),
    api(
        REVIEWER,
        "POST trials/{trial}/placements/",
        {"moves": [{"stream": "{wrist_acc}", "placement": "a"}]},
    ),
]
