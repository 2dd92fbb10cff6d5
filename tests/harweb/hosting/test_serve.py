import http.client
import os
import re
import signal
import socket
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import redis

from harweb.data_folder import broker_socket
from tests.servers import Server, free_port, harweb, has_ended, kill, run_command, wait_until


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("served") / "data") as running:
        yield running


def get(server, path, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as line:
        line.request("GET", path, headers=headers)
        return line.getresponse()


def signs_in(server, link):
    reply = get(server, "{0.path}?{0.query}".format(urlsplit(link)))
    return "harweb_session=" in reply.getheader("Set-Cookie", "")


def assert_stops_everything(server, number):
    family = server.family()
    assert len(family) >= 4
    server.process.send_signal(number)
    assert server.process.wait(60) == 0
    assert [process for process in family if not has_ended(process)] == []
    assert "Traceback" not in server.log.read_text()


def test_it_prints_one_link_which_signs_in_once(server):
    (link,) = wait_until(lambda: re.findall(r"http\S+", server.log.read_text()), "the link")
    assert link.startswith(server.url)
    assert signs_in(server, link)
    assert not signs_in(server, link)


def test_it_listens_on_loopback_only_and_knows_its_own_names(server):
    sockets = [each for process in server.family() for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert get(server, "/sign-in/", Host="elsewhere.example").status == 400


def test_workers_keep_saying_that_they_are_alive(server):
    data_dir = Path(server.environment["HARWEB_DATA_DIR"])
    with redis.Redis(unix_socket_path=str(broker_socket(data_dir))) as broker:
        assert broker.delete(*broker.keys("harweb:worker:*")) == 2
    wait_until(server.answers, "the workers' next heartbeat")


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere each process loads its own")
def test_its_processes_share_most_of_their_memory_and_none_of_its_locks(server):
    children = [each for each in server.family()[1:] if "valkey" not in each.name()]
    sizes = [child.memory_full_info() for child in children]
    assert sum(size.uss for size in sizes) < 0.5 * sum(size.rss for size in sizes)
    held = {Path(file.path).name for child in children for file in child.open_files()}
    assert not held & {"serve.lock", "use.lock"}


def test_starting_loads_no_large_library_that_only_some_jobs_need(tmp_path):
    """With polars loaded, no process could be forked."""
    script = "import sys, harweb.wsgi; print(*sys.modules)"
    environment = os.environ | {
        "HARWEB_DATA_DIR": str(tmp_path),
        "DJANGO_SETTINGS_MODULE": "harweb.settings",
    }
    loaded = set(run_command([sys.executable, "-c", script], environment).stdout.split())
    assert "django" in loaded
    assert not loaded & {"polars", "sklearn", "matplotlib", "av", "h5py"}


def test_a_second_server_on_the_same_data_is_told_of_the_first(server):
    done = server.harweb("serve", "--port", free_port())
    assert done.returncode == 1
    assert server.url in done.stderr


def test_a_port_in_use_gets_one_clear_line(server):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = server.harweb("serve", "--port", port)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert done.returncode == 1
    assert f"Port {port} is in use" in line


@pytest.mark.slow
def test_dead_children_are_started_again_and_sigterm_stops_them_all(tmp_path):
    with Server(tmp_path / "data") as server:
        children = server.process.children()
        assert len(children) == 5
        kill(*children)
        wait_until(server.answers, "the broker, the web server and the workers to be back")
        assert len(server.process.children()) == 5
        server.log.write_text("")  # what the killed ones' own children had to say
        assert_stops_everything(server, signal.SIGTERM)


@pytest.mark.slow
def test_on_a_network_it_warns_and_logs_no_secret_and_ctrl_c_stops_it(tmp_path):
    with Server(tmp_path / "data", "--workers", "0", "--host", "0.0.0.0", "--no-link") as server:
        assert "nothing is encrypted" in server.log.read_text()
        assert get(server, "/sign-in/", Host=f"lab-machine:{server.port}").status == 200
        link, api = server.harweb("user", "demo-admin").stdout.strip(), server.admin_api()
        assert signs_in(server, link)
        assert not signs_in(server, link)
        api("POST", "projects/", {"name": "Logged"})
        assert_stops_everything(server, signal.SIGINT)
        log = server.log.read_text()
    assert "POST /api/v1/projects/ 201" in log
    assert not [secret for secret in (api.token, link[-48:], "key=") if secret in log]


def test_behind_an_https_proxy_the_deployment_check_is_clean(tmp_path):
    check = ("check", "--deploy", "--fail-level", "WARNING")
    environment = {"HARWEB_URL": "https://harweb.example.org", "DJANGO_ALLOW_ASYNC_UNSAFE": ""}
    done = harweb(tmp_path / "data", *check, **environment)
    assert "no issues (0 silenced)" in done.stdout


@pytest.mark.parametrize(
    ("variable", "value"),
    [("HARWEB_WORKERS", "many"), ("HARWEB_URL", "lab.example"), ("DATABASE_URL", "mysql://a/b")],
)
def test_a_bad_setting_is_named_in_one_line(tmp_path, variable, value):
    done = harweb(tmp_path / "data", "serve", **{variable: value})
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"harweb: {variable} must")
