from tests.access.rows import ANNOTATOR, REVIEWER, VIEWER, api, reads

ROWS = [
    *reads(VIEWER, "projects/{project}/baseline/"),
    *reads(VIEWER, "results/{result}/verdicts/", hidden=True),
    *reads(VIEWER, "experiments/{experiment}/sign-offs/", hidden=True),
    api(
        ANNOTATOR,
        "POST results/{result}/verdicts/",
        {"trial": "{trial}", "start": 1, "end": 2, "verdict": "unclear"},
        hidden=True,
    ),
    api(REVIEWER, "POST experiments/{experiment}/sign-offs/", {"decision": "signed_off"}),
    api(REVIEWER, "POST projects/{project}/baseline/", {"result": "{result}"}),
]
