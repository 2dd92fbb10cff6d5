from tests.access.rows import VIEWER, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/agreement/"),
    *reads(VIEWER, "projects/{project}/agreement/?tier={tier}"),
    *reads(VIEWER, "tracks/{truth}/agreement/?other={submitted}", hidden=True),
]
