from tests.access.rows import REVIEWER, SIGNED_IN, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/experiments/"),
    *pages(REVIEWER, "/projects/{project}/experiments/new/?from={experiment}"),
    *pages(VIEWER, "/experiments/{experiment}/", hidden=True),
    *reads(SIGNED_IN, "methods/"),
    *reads(VIEWER, "projects/{project}/experiments/"),
    *reads(VIEWER, "experiments/{experiment}/", "experiments/{experiment}/record/", hidden=True),
    *reads(VIEWER, "experiments/{experiment}/folds/", "runs/{run}/", hidden=True),
    *reads(VIEWER, "results/{result}/predictions/", hidden=True),
    api(REVIEWER, "POST projects/{project}/experiments/", {"method": "windows", "tier": "{tier}"}),
    api(
        REVIEWER,
        "POST projects/{project}/experiments/check/",
        {"method": "windows", "tier": "{tier}"},
    ),
    api(REVIEWER, "PATCH experiments/{experiment}/", {"notes": "a"}),
    api(REVIEWER, "POST experiments/{experiment}/resume/"),
    api(REVIEWER, "POST experiments/{experiment}/repeat/"),
    api(REVIEWER, "POST experiments/{experiment}/apply/", {"trial": "{spare_trial}"}),
]
