from tests.access.rows import VIEWER, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/summary/"),
    *reads(VIEWER, "projects/{project}/summary/", "projects/{project}/summary/files/bouts.csv"),
    *reads(VIEWER, "projects/{project}/summary/?of=result:{result}", hidden=True),
]
