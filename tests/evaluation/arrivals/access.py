from tests.access.rows import ANNOTATOR, REVIEWER, VIEWER, api, reads


def add_to_world(world, call):
    kept = call("projects/{project}/models/", {"name": "arrivals", "result": world.ids["result"]})
    world.ids["predicting"] = kept["id"]
    chosen = {"model": kept["id"], "trials": [world.ids["trial"]]}
    call("projects/{project}/trial-predictions/", chosen)


ROWS = [
    *reads(VIEWER, "projects/{project}/current-model/", "projects/{project}/trial-predictions/"),
    *reads(VIEWER, "models/{predicting}/unseen/"),
    *reads(VIEWER, "trials/{trial}/prediction/", hidden=True),
    api(ANNOTATOR, "POST trials/{trial}/prediction/", {"is_checked": True}, hidden=True),
    api(REVIEWER, "POST projects/{project}/current-model/", {"model": "{predicting}"}),
    api(
        REVIEWER,
        "POST projects/{project}/trial-predictions/",
        {"model": "{predicting}", "trials": ["{spare_trial}"]},
    ),
    api(REVIEWER, "POST results/{imported}/offer/", status=409, hidden=True),
    api(REVIEWER, "POST models/{predicting}/unseen/"),
    api(ANNOTATOR, "POST models/{predicting}/unseen/result/", status=409),
    api(ANNOTATOR, "POST models/{predicting}/comparison/", status=409),
    api(REVIEWER, "POST models/{predicting}/versions/", {"held_out": ["{subject}"]}),
]
