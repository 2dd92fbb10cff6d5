from tests.access.rows import VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/export/"),
    *reads(VIEWER, "trials/{trial}/originals/", "originals/{sensor_original}/file/"),
    *reads(VIEWER, "originals/{label_original}/file/", "exports/{export}/file/", hidden=True),
    *reads(VIEWER, "exports/{export}/", "trials/{trial}/label-file/", hidden=True),
    *reads(VIEWER, "trials/{trial}/label-file/?track={submitted}", hidden=True),
    *reads(VIEWER, "streams/{wrist_acc}/samples/", "streams/{wrist_acc}/samples/values.npy"),
    api(VIEWER, "POST projects/{project}/recordings/", {"tier": "{tier}"}, hidden=True),
    api(VIEWER, "POST projects/{project}/exports/", {"tier": "{tier}"}, hidden=True),
]
