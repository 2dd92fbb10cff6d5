from tests.access.rows import ANYONE, SIGNED_IN, VIEWER, Row, api, pages, reads

ROWS = [
    *pages(ANYONE, "/sign-in/", "/sign-in/forgot/", "/sign-in/link/?key={sign_in_key}"),
    *pages(SIGNED_IN, "/account/"),
    *reads(SIGNED_IN, "account/", "account/tokens/"),
    Row(ANYONE, "POST /sign-in/"),
    Row(ANYONE, "POST /sign-in/forgot/"),
    Row(SIGNED_IN, "POST /sign-out/"),
    api(SIGNED_IN, "PATCH account/", {"full_name": "Demo"}),
    api(SIGNED_IN, "POST account/password/", {"new": "a long demo phrase"}),
    api(SIGNED_IN, "POST account/tokens/", {"name": "Demo"}),
    api(VIEWER, "DELETE account/tokens/{token}/", personal=404),
]
