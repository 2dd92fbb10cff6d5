from tests.access.rows import ANNOTATOR, api, reads

ROWS = [
    *reads(ANNOTATOR, "tracks/{truth}/suggestions/", hidden=True),
    api(ANNOTATOR, "POST tracks/{truth}/suggestions/", hidden=True),
    api(ANNOTATOR, "DELETE tracks/{truth}/suggestions/", hidden=True),
    api(ANNOTATOR, "POST tracks/{truth}/suggestions/reject/", {"start": 1, "end": 2}, hidden=True),
    api(ANNOTATOR, "POST tracks/{truth}/suggestions/restore/", {"suggestions": []}, hidden=True),
]
