from tests.access.rows import ANNOTATOR, VIEWER, api, reads

ROWS = [
    *reads(VIEWER, "trials/{trial}/segmenters/", "trials/{trial}/segments/"),
    *reads(VIEWER, "trials/{trial}/segments/stages/", status=404),
    api(ANNOTATOR, "POST trials/{trial}/segments/", {"segmenter": "windows"}),
    api(ANNOTATOR, "DELETE trials/{trial}/segments/"),
]
