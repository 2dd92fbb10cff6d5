from tests.access.rows import REVIEWER, VIEWER, api, pages, reads


def add_to_world(world, call):
    kept = call("projects/{project}/models/", {"name": "kept", "result": world.ids["result"]})
    world.ids["saved_model"] = kept["id"]


ROWS = [
    *pages(VIEWER, "/projects/{project}/models/", "/models/{saved_model}/"),
    *pages(REVIEWER, "/results/{result}/keep/"),
    *reads(VIEWER, "projects/{project}/models/", "models/{saved_model}/"),
    *reads(VIEWER, "models/{saved_model}/file/"),
    api(
        REVIEWER,
        "POST projects/{project}/models/",
        {"name": "again", "result": "{result}", "trial_ids": ["{trial}"]},
    ),
    api(REVIEWER, "POST projects/{project}/models/import/", status=400),
    api(REVIEWER, "POST models/{saved_model}/resume/"),
]
