from tests.access.rows import REVIEWER, api, pages, reads

RECIPE = {"recipe": {"files": [{"path": "**/*.csv"}]}}

ROWS = [
    *pages(REVIEWER, "/projects/{project}/upload/?trial={trial}"),
    *pages(REVIEWER, "/projects/{project}/upload/?upload={upload}"),
    *reads(REVIEWER, "projects/{project}/uploads/", "projects/{project}/corrections/"),
    *reads(REVIEWER, "uploads/{upload}/", "upload-items/{item}/"),
    api(REVIEWER, "POST projects/{project}/ingest/", status=400),
    api(
        REVIEWER,
        "POST projects/{project}/uploads/",
        {"files": [{"path": "a", "size": 1}], "trial": "{trial}"},
    ),
    api(REVIEWER, "PUT uploads/{arrived}/files/0/"),
    api(REVIEWER, "POST uploads/{arrived}/read/"),
    api(REVIEWER, "PATCH uploads/{upload}/items/", {"items": ["{item}"], "changes": {"name": "a"}}),
    *pages(REVIEWER, "/projects/{project}/recipe.toml"),
    *reads(REVIEWER, "projects/{project}/recipe/", "uploads/{upload}/outline/"),
    *reads(REVIEWER, "upload-items/{item}/columns/"),
    api(REVIEWER, "PUT projects/{project}/recipe/", RECIPE),
    api(REVIEWER, "DELETE projects/{project}/recipe/"),
    api(REVIEWER, "POST uploads/{upload}/recipe/"),
    api(REVIEWER, "PUT uploads/{upload}/recipe/", RECIPE),
    api(REVIEWER, "DELETE uploads/{upload}/recipe/"),
    api(REVIEWER, "POST uploads/{upload}/store/"),
    api(REVIEWER, "DELETE uploads/{upload}/"),
    api(REVIEWER, "DELETE corrections/{correction}/"),
]
