from tests.access.rows import REVIEWER, VIEWER, api, pages, reads

ROWS = [
    *pages(VIEWER, "/results/{result}/", "/results/{result}/report/", hidden=True),
    *pages(VIEWER, "/results/{result}/list/?part=correct", hidden=True),
    *pages(VIEWER, "/results/{result}/trials/{trial}/?start=1&end=3", hidden=True),
    *pages(VIEWER, "/results/{result}/trials/{trial}/picture.svg?start=1&end=3", hidden=True),
    *reads(VIEWER, "projects/{project}/results/"),
    *reads(VIEWER, "results/{result}/", "results/{result}/score/", hidden=True),
    *reads(VIEWER, "results/{result}/segments/", hidden=True),
    *reads(VIEWER, "results/{result}/trials/{trial}/", hidden=True),
    *reads(VIEWER, "results/{result}/files/report.csv", hidden=True),
    *reads(VIEWER, "results/{result}/record/", hidden=True),
    api(REVIEWER, "POST results/{result}/rescore/"),
]
