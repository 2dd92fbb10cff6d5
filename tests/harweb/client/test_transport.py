"""What a poor line or a proxy does to requests, played by a small server of our own."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from harweb.client import ApiError, connect, progress, transport
from harweb.errors import InputError

JSON = {"Content-Type": "application/json"}
FINE = (200, JSON, b'{"id": 1, "name": "p", "next": null, "results": []}')
BUSY = (503, JSON, b'{"detail": "The database did not answer."}')
CUT_OFF = (200, JSON | {"Content-Length": "99"}, b"{")


class Scripted(BaseHTTPRequestHandler):
    def answer(self):
        self.rfile.read(int(self.headers["Content-Length"] or 0))
        self.server.asked.append(self.path)
        status, headers, content = self.server.replies.pop(0)
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = answer  # noqa: N815


@pytest.fixture
def scripted(monkeypatch):
    monkeypatch.setattr(transport, "PAUSES_S", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        server.client = connect(server.url, "secret", cache=False)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_read_is_repeated_until_it_arrives_whole(scripted):
    scripted.replies = [BUSY, CUT_OFF, FINE]
    assert (scripted.client.projects(), len(scripted.asked)) == ([], 3)


def test_repeats_end_with_the_servers_sentence(scripted):
    scripted.replies = [BUSY] * 3
    with pytest.raises(ApiError, match=r"^The database did not answer\.$"):
        scripted.client.projects()


@pytest.mark.parametrize("failure", [CUT_OFF, (503, {}, b"A proxy gave up.")])
def test_what_might_be_made_twice_is_repeated_only_if_harweb_changed_nothing(scripted, failure):
    scripted.replies = [BUSY, failure, FINE]
    with pytest.raises(ConnectionError):
        scripted.client.create_project("p")
    assert len(scripted.asked) == 2


@pytest.mark.parametrize("status", [301, 302, 307])
def test_no_redirect_is_followed(scripted, status):
    scripted.replies = [(status, {"Location": f"{scripted.url}/moved/api/v1/projects/"}, b""), FINE]
    with pytest.raises(ConnectionError, match="/moved, and the token is not sent on"):
        scripted.client.projects()
    assert len(scripted.asked) == 1


def test_a_lists_next_page_is_asked_of_the_same_address(scripted):
    first = f'{{"next": "{scripted.url}/elsewhere/", "results": [{{"id": 1, "name": "p"}}]}}'
    scripted.replies = [(200, JSON, first.encode()), FINE]
    assert repr(scripted.client.projects()) == "[<Project 'p'>]"
    assert scripted.asked[1].startswith("/api/v1/projects/?page=2")


@pytest.mark.parametrize("status", [200, 404])
def test_another_programs_page_is_told_from_an_answer(scripted, status):
    scripted.replies = [(status, {"Content-Type": "text/html"}, b"<p>Sign in")]
    with pytest.raises(ConnectionError, match="not as harweb does"):
        scripted.client.projects()


def test_the_environment_names_the_server_and_the_token_is_never_shown(monkeypatch):
    monkeypatch.setenv("HARWEB_URL", "https://lab.example/api/v1/")
    monkeypatch.setenv("HARWEB_TOKEN", "secret\n")
    connection = connect()
    assert (connection.url, connection._api.token) == ("https://lab.example", "secret")
    assert "secret" not in f"{connection!r}{connection._api!r}"
    monkeypatch.delenv("HARWEB_TOKEN")
    with pytest.raises(InputError, match="HARWEB_TOKEN"):
        connect()


@pytest.mark.parametrize("url", ["lab.example:8000", "ftp://lab.example", "http://a:b", "http://"])
def test_what_is_no_address_is_refused_before_anything_is_sent(url):
    with pytest.raises(InputError, match="no server's address"):
        connect(url, "secret")


def test_only_long_work_shows_a_bar(monkeypatch, capsys):
    def drawn(every_s):
        monkeypatch.setattr(progress, "_EVERY_S", every_s)
        with progress.progress_bar("Uploading", shown=True) as report:
            report(0.5)
        return capsys.readouterr().err

    assert drawn(every_s=1000) == ""
    assert "Uploading [############............]  50%" in drawn(every_s=0)
