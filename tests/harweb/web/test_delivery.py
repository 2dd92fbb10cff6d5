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
A_YEAR = "public, max-age=31536000, immutable"
LONG = {"values": list(range(2000))}


@pytest.mark.parametrize("name", ["web/page.js", "web/harweb.css", "plotly/plotly.min.js"])
def test_a_static_file_is_compressed_and_kept_for_a_year(client, name):
    plain, packed = client.get(static(name)), client.get(static(name), headers=GZIP)
    assert gzip.decompress(packed.content) == plain.content
    assert int(packed["Content-Length"]) == len(packed.content) < len(plain.content) / 2
    assert packed["Cache-Control"] == A_YEAR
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


def test_a_page_asks_once_for_its_modules_and_once_for_its_stylesheets(client, owner, trial):
    client.force_login(owner)
    head = client.get(reverse("timeline", args=[trial.pk])).text.split("</head>")[0]
    (script,) = re.findall(r'<script type="module" src="([^"]+)"', head)
    (styles,) = re.findall(r'<link rel="stylesheet" href="([^"]+)"', head)

    held = set(re.findall(r'^"([\w/-]+\.js)": ', client.get(script).text, re.M))
    assert {"web/page.js", "timeline/view/drawing.js", "comments/threads.js"} <= held
    assert not {"timeline/types.js", "web/theme.js", "uploads/page.js"} & held
    sheets = [(ROOT / "static" / name).read_text() for name in styles.split("?")[1].split(",")]
    assert len(sheets) > 4
    assert client.get(styles).text == "\n".join(sheets)
    for address, kind in ((script, "text/javascript"), (styles, "text/css")):
        reply = client.get(address.replace(",", "%2C"), headers=GZIP)
        assert reply["Content-Type"].startswith(kind)
        assert (reply["Content-Encoding"], reply["Cache-Control"]) == ("gzip", A_YEAR)


@pytest.mark.parametrize(
    "name",
    [
        "bundle.js",
        "bundle.js?nothing.js",
        "bundle.js?web/tokens.css",
        "bundle.js?web/dom.js,web/tokens.css",
        "bundle.js?web/dom.js,web/dom.js",
        "bundle.js?plotly/plotly.min.js",
        "bundle.svg%3Ficon.svg",
    ],
)
def test_a_bundle_holds_our_own_files_of_one_kind_once_each(client, db, name):
    assert client.get(f"/static/{name}").status_code == 404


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
