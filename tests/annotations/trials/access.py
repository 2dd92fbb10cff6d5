from tests.access.rows import OWNER, REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/", "/projects/{project}/subjects/", "/trials/{trial}/"),
    *reads(VIEWER, "projects/{project}/subjects/", "projects/{project}/trials/"),
    *reads(VIEWER, "subjects/{subject}/", "trials/{trial}/", "streams/{wrist_acc}/"),
    api(OWNER, "POST subjects/{subject}/erase/", {"name": "demo-a"}),
    api(REVIEWER, "PATCH subjects/{subject}/", {"name": "demo-z"}),
    api(REVIEWER, "PATCH trials/{trial}/", {"notes": "a"}),
    api(REVIEWER, "PATCH streams/{wrist_acc}/", {"placement": "hip"}),
    api(REVIEWER, "POST streams/{wrist_acc}/read-again/", {"options": {"placement": "hip"}}),
    api(REVIEWER, "PUT streams/{wrist_acc}/file/?name=a.csv", {"time": 0}),
    *reads(VIEWER, "trials/{trial}/label-studio/", hidden=True),
    api(REVIEWER, "DELETE streams/{wrist_acc}/"),
    api(REVIEWER, "POST streams/{camera}/convert/"),
]
