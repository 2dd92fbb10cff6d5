import gzip
import re

import pytest
from django.http import FileResponse, HttpResponse, JsonResponse
from django.templatetags.static import static
from django.urls import reverse

from harweb.web import assets
from harweb.web.delivery import compress_replies
from harweb.web.ranges import ranged_response
from tests.servers import ROOT

GZIP = {"Accept-Encoding": "gzip, deflate, br"}
LONG = {"values": list(range(2000))}


@pytest.mark.parametrize("name", ["web/page.js", "web/harweb.css", "plotly/plotly.min.js"])
def test_a_static_file_is_compressed_and_kept_for_a_year(client, name):
    plain, packed = client.get(static(name)), client.get(static(name), headers=GZIP)
    assert gzip.decompress(packed.content) == plain.content
    assert int(packed["Content-Length"]) == len(packed.content) < len(plain.content) / 2
    assert packed["Cache-Control"] == "public, max-age=31536000, immutable"
    assert packed["Vary"] == "Accept-Encoding"


@pytest.mark.parametrize("prefix", ["/static/", "/static/0123456789ab/"])
def test_other_addresses_of_a_file_work_and_are_checked_each_time(client, prefix):
    reply = client.get(f"{prefix}web/page.js")
    assert reply.content == (ROOT / "static/web/page.js").read_bytes()
    assert reply["Content-Type"] == "text/javascript; charset=utf-8"
    assert reply["Cache-Control"] == "no-cache"
    again = client.get(f"{prefix}web/page.js", headers={"If-None-Match": reply["ETag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("name", ["nothing.js", "web", "../pyproject.toml", "%00", "a%0Ab"])
def test_nothing_else_is_served_as_static(client, db, name):
    assert client.get(f"/static/{name}").status_code in (400, 404)


def test_an_edit_of_one_file_changes_the_address_of_all_but_libraries(monkeypatch):
    version, plotly = assets.own_version(), static("plotly/plotly.min.js")
    monkeypatch.setitem(assets._own_files(), "web/dom.js", b"// edited")
    assert assets.own_version.__wrapped__() != version
    assert version in static("web/page.js")
    assert version not in plotly


def test_a_page_names_every_module_that_it_will_import(client, owner, trial):
    client.force_login(owner)
    page = client.get(reverse("timeline", args=[trial.pk])).content.decode()
    named = set(re.findall(r'modulepreload" href="/static/\w+/([^"]+)"', page.split("</head>")[0]))
    assert {"timeline/main.js", "timeline/view/drawing.js", "comments/threads.js"} <= named
    assert not {"timeline/types.js", "web/theme.js", "uploads/page.js"} & named
    for name in named:
        path = ROOT / "static" / name
        for imported in re.findall(r'from "(\.[^"]+)";', path.read_text()):
            assert str((path.parent / imported).resolve().relative_to(ROOT / "static")) in named


def test_a_page_is_compressed(client, owner, project):
    client.force_login(owner)
    reply = client.get(project.get_absolute_url(), headers=GZIP)
    assert b"Workshop" in gzip.decompress(reply.content)
    assert int(reply["Content-Length"]) == len(reply.content)


def test_json_is_compressed(rf):
    reply = compress_replies(lambda _: JsonResponse(LONG))(rf.get("/", headers=GZIP))
    assert gzip.decompress(reply.content) == JsonResponse(LONG).content


@pytest.mark.parametrize(
    ("method", "headers"),
    [
        ("GET", {}),
        ("GET", {"Accept-Encoding": "gzip;q=0, identity"}),
        ("GET", GZIP | {"Sec-Fetch-Site": "cross-site"}),
        ("POST", GZIP),
    ],
)
def test_a_reply_is_plain_if_asked_or_if_its_size_could_tell_a_secret(rf, method, headers):
    reply = compress_replies(lambda _: JsonResponse(LONG))(rf.generic(method, "/", headers=headers))
    assert reply.content == JsonResponse(LONG).content


def test_downloads_ranges_and_pictures_pass_as_they_are(rf):
    text = b"a" * 5000
    for reply in (
        FileResponse(iter([text]), content_type="text/csv"),
        ranged_response("bytes=0-4999", 9000, "text/plain", lambda *_: iter([text])),
        HttpResponse(text, "image/png"),
    ):
        assert compress_replies(lambda _, r=reply: r)(rf.get("/", headers=GZIP)).getvalue() == text
