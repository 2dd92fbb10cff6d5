from tests.access.rows import ADMIN, ANYONE, SIGNED_IN, pages, reads

ROWS = [
    *pages(ANYONE, "/healthz", status=503),
    *pages(ADMIN, "/server/"),
    *reads(ANYONE, "schema/"),
    *reads(SIGNED_IN, "docs/"),
    *reads(ADMIN, "server/"),
]
