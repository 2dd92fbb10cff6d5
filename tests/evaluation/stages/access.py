from tests.access.rows import VIEWER, pages, reads

ROWS = [
    *pages(VIEWER, "/results/{result}/trials/{trial}/stages/", hidden=True),
    *reads(VIEWER, "results/{result}/trials/{trial}/stages/", hidden=True),
]
