from tests.access.rows import ANNOTATOR, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/trials/{trial}/timeline/", "/trials/{trial}/timeline/?tier={tier}"),
    *pages(VIEWER, "/trials/{trial}/timeline/?track={submitted}", hidden=True),
    *reads(VIEWER, "streams/{wrist_acc}/window/?start=1&end=3"),
    *reads(VIEWER, "streams/{wrist_acc}/change-points/?start=1&end=3"),
    *reads(VIEWER, "streams/{wrist_acc}/alignment/"),
    *reads(VIEWER, "streams/{wrist_mic}/spectrogram/?start=1&end=3", "streams/{camera}/media/"),
    *reads(VIEWER, "streams/{wrist_acc}/suggested-offset/?reference={ankle_acc}"),
    *reads(VIEWER, "streams/{camera}/frames/?around=1", "trials/{trial}/timeline-state/"),
    *reads(VIEWER, "projects/{project}/timeline-layout/"),
    api(VIEWER, "PUT projects/{project}/timeline-layout/"),
    api(ANNOTATOR, "PUT streams/{wrist_acc}/alignment/", {"offset": 1}),
]
