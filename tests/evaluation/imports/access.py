from tests.access.rows import REVIEWER, api, pages

ROWS = [
    *pages(REVIEWER, "/projects/{project}/experiments/import/"),
    api(
        REVIEWER,
        "POST projects/{project}/predictions/",
        {
            "name": "a",
            "predictions": [
                {"trial_id": "{trial}", "intervals": [{"start": 1, "end": 5, "label": "walk"}]}
            ],
        },
    ),
    api(REVIEWER, "POST projects/{project}/prediction-files/", status=400),
]
