import os
import ssl
import subprocess

import pytest
from kombu import Connection

from harweb import environment
from harweb.errors import InputError
from tests.servers import HARWEB


def run(folder, *arguments, **variables):
    variables = os.environ | {"HARWEB_DATA_DIR": str(folder)} | variables
    return subprocess.run([*HARWEB, *arguments], env=variables, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("HARWEB_MAX_UPLOAD_BYTES", "1G"),
        ("HARWEB_TIME_ZONE", "Zurich"),
        ("HARWEB_LOG_LEVEL", "loud"),
        ("REDIS_URL", "redis://:se/cret@localhost:6379/0"),
        ("DATABASE_URL", "postgres://demo:12#cret@localhost/harweb"),
        ("EMAIL_URL", "mail.example.org"),
    ],
)
def test_a_bad_setting_is_named_at_start(tmp_path, variable, value):
    ended = run(tmp_path, "user", "demo", **{variable: value})
    assert ended.returncode == 1
    assert ended.stderr.startswith(f"harweb: {variable} ")
    assert "cret" not in ended.stderr


@pytest.mark.parametrize("password", ["a/b", "12/b", "12?b", "12#b", "[a"])
def test_a_password_that_would_cut_an_address_short_is_refused(monkeypatch, password):
    monkeypatch.setenv("REDIS_URL", f"redis://:{password}@localhost:6379/0")
    with pytest.raises(InputError, match="%2F"):
        environment.redis_url("REDIS_URL")


@pytest.mark.parametrize(
    "url",
    ["postgres://a:b%2Fc@one:1,two:2/db", "postgres://a@/db?host=/run", "postgres://[::1]/db"],
)
def test_unusual_addresses_pass(monkeypatch, url):
    monkeypatch.setenv("DATABASE_URL", url)
    assert environment.url("DATABASE_URL", "postgres") == url


@pytest.mark.parametrize(
    ("query", "checks"),
    [
        ("", ssl.CERT_REQUIRED),
        ("?ssl_ca_certs=/ca.pem", ssl.CERT_REQUIRED),
        ("?ssl_cert_reqs=none", ssl.CERT_NONE),
    ],
)
def test_the_broker_checks_certificates_unless_told_otherwise(monkeypatch, query, checks):
    monkeypatch.setenv("REDIS_URL", f"rediss://:secret@localhost:6380/0{query}")
    assert Connection(environment.redis_url("REDIS_URL")).ssl["ssl_cert_reqs"] == checks


@pytest.mark.parametrize("command", ["backup", "export", "run", "locate", "token"])
def test_a_command_that_needs_data_makes_no_data_folder(tmp_path, command):
    archive = tmp_path / "good.zip"
    archive.write_bytes(b"earlier")
    ended = run(tmp_path / "mistyped", command, str(archive))
    assert ended.returncode == 1
    assert "mistyped: There is no harweb data here" in ended.stderr
    assert (list(tmp_path.iterdir()), archive.read_bytes()) == ([archive], b"earlier")


def test_asking_for_help_makes_no_data_folder(tmp_path):
    assert "usage: harweb backup" in run(tmp_path / "new", "backup", "--help").stdout
    assert not (tmp_path / "new").exists()
