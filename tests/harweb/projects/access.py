from tests.access.rows import ANYONE, OWNER, REVIEWER, SIGNED_IN, VIEWER, Row, api, pages, reads

ROWS = [
    *pages(ANYONE, "/sign-in/invitation/?key=no", status=403),
    *pages(SIGNED_IN, "/", "/inbox/"),
    *pages(VIEWER, "/projects/{project}/team/", "/projects/{project}/log/"),
    *pages(VIEWER, "/projects/{project}/bin/"),
    *reads(SIGNED_IN, "inbox/", "projects/"),
    *reads(VIEWER, "projects/{project}/", "projects/{project}/members/"),
    *reads(VIEWER, "projects/{project}/log/", "projects/{project}/bin/"),
    *reads(OWNER, "projects/{project}/invitations/"),
    Row(ANYONE, "POST /sign-in/invitation/?key=no", status=403),
    api(SIGNED_IN, "POST inbox/read/", {"until": 1}),
    api(SIGNED_IN, "POST projects/", {"name": "Demo"}),
    api(OWNER, "PATCH projects/{project}/", {"name": "Demo"}),
    api(OWNER, "POST projects/{project}/erase/", {"name": "ours"}),
    api(OWNER, "POST projects/{project}/invitations/", {"role": "viewer"}),
    api(OWNER, "DELETE invitations/{invitation}/"),
    api(OWNER, "PATCH members/{member}/", {"role": "annotator"}),
    api(OWNER, "DELETE members/{member}/"),
    api(OWNER, "POST projects/{project}/bin/erase/", {"kind": "trial", "id": "{binned}"}),
    api(REVIEWER, "POST projects/{project}/bin/", {"kind": "trial", "id": "{trial}"}),
    api(REVIEWER, "POST projects/{project}/bin/restore/", {"kind": "trial", "id": "{binned}"}),
]
