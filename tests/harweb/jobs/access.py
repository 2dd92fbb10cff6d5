from tests.access.rows import REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/projects/{project}/jobs/"),
    *reads(VIEWER, "projects/{project}/jobs/", "jobs/{job}/"),
    api(REVIEWER, "POST jobs/{job}/cancel/"),
]
