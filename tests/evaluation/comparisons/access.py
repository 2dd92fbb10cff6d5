from tests.access.rows import VIEWER, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/compare/"),
    *pages(VIEWER, "/projects/{project}/compare/?experiment={experiment}"),
    *pages(VIEWER, "/projects/{project}/compare/?result={result}&result={imported}", hidden=True),
    *pages(
        VIEWER,
        "/projects/{project}/compare/list/?result={result}&result={imported}&of_result={result}",
        hidden=True,
    ),
    *reads(VIEWER, "projects/{project}/comparison/?result={result}&result={imported}", hidden=True),
    *reads(
        VIEWER,
        "projects/{project}/comparison/files/set.csv?result={result}&result={imported}",
        hidden=True,
    ),
    *reads(
        VIEWER, "projects/{project}/comparison/events/?right={result}&wrong={imported}", hidden=True
    ),
]
