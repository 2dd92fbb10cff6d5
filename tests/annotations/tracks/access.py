from tests.access.rows import ANNOTATOR, VIEWER, api, reads

ROWS = [
    *reads(VIEWER, "trials/{trial}/tracks/"),
    *reads(VIEWER, "tracks/{truth}/", "tracks/{truth}/labels/", hidden=True),
    *reads(VIEWER, "tracks/{truth}/changes/", "tracks/{truth}/revisions/", hidden=True),
    *reads(VIEWER, "tracks/{truth}/revisions/1/", hidden=True),
    api(ANNOTATOR, "POST trials/{trial}/working-track/", {"tier": "{tier}"}),
    api(
        ANNOTATOR,
        "POST tracks/{truth}/edits/",
        {"add": [{"start": 0, "end": 1, "activity": "{walk}"}]},
        hidden=True,
    ),
    api(ANNOTATOR, "POST tracks/{truth}/revisions/0/restore/", hidden=True),
]
