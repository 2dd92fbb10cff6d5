"""What each release offered still works, and what it stored still opens."""

import gzip
import json
import shutil
from copy import deepcopy
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.releases import interface
from tests.releases.breaks import api_breaks, lost_from
from tests.servers import Api, Server, harweb

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
EMBEDDED = {"DATABASE_URL": "", "REDIS_URL": ""}
LANE_KINDS = {"curves", "bands"}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.fixture
def schema(client):
    return client.get("/api/v1/schema/?format=json").json()


@each_release
def test_a_project_stored_by_a_release_opens_whole_and_can_be_worked_on(release, tmp_path):
    data, kept = tmp_path / "data", gzip.decompress((release / "replies.json.gz").read_bytes())
    harweb(data, "restore", release / "backup.zip", **EMBEDDED).check_returncode()
    shutil.unpack_archive(release / "cache.zip", data)
    stages = json.loads(gzip.decompress((release / "stages.json.gz").read_bytes()))
    assert {lane["kind"] for each in stages.values() for lane in each["lanes"]} == LANE_KINDS
    with Server(data, "--workers", "0", **EMBEDDED) as server:
        api = Api(server.port, server.harweb("token", "demo-ours-owner").stdout.strip())
        replies = json.loads(kept) | stages
        assert list(lost_from(replies, {path: api("GET", path) for path in replies})) == []
    again = harweb(data, "run", "--project", "ours", "--method", "windows", "--json", **EMBEDDED)
    assert json.loads(again.stdout)["duration"] == 40


@each_release
def test_the_api_stays_compatible_with_a_release(release, schema):
    assert list(api_breaks(json.loads((release / "openapi.json").read_text()), schema)) == []


def test_breaking_changes_to_the_api_are_seen(schema):
    changed = deepcopy(schema)
    shapes = changed["components"]["schemas"]
    del changed["paths"]["/api/v1/inbox/"]
    del shapes["Project"]["properties"]["name"]
    shapes["ProjectRequest"]["required"].append("description")
    shapes["ProjectRequest"]["properties"]["name"]["maxLength"] = 5
    found = "\n".join(api_breaks(schema, changed))
    for sign in ("inbox/ is gone", ".name is gone", "['description'] must", "narrower range"):
        assert sign in found


@each_release
def test_the_python_names_of_a_release_take_the_same_calls(release):
    assert list(interface.python_breaks(json.loads((release / "python.json").read_text()))) == []


@pytest.mark.parametrize(
    ("changed", "signs"),
    [
        (lambda a, b=1, new=3, *, c=2: None, []),
        (lambda a, *, c=2: None, ["f(b) is gone"]),
        (lambda a, b, *, c=2: None, ["f(b) lost its default"]),
        (lambda a, new=3, b=1, *, c=2: None, ["f(b) changed its place or kind"]),
        (lambda a, *, b=1, c=2: None, ["f(b) changed its place or kind"]),
        (lambda a, b=1, *, c=2, new: None, ["f(new) is new and has no default"]),
        (5, ["f cannot be called"]),
    ],
)
def test_breaking_changes_to_a_signature_are_seen(changed, signs):
    old = interface.describe(lambda a, b=1, *, c=2: None)
    assert list(interface.name_breaks(old, interface.describe(changed), "f")) == signs


def test_a_lost_name_and_a_lost_member_are_seen():
    old = {"parameters": None, "members": {"lost": {"parameters": None}}}
    found = interface.python_breaks({"harweb:lost": old, "harweb.errors:InputError": old})
    assert list(found) == ["harweb:lost is gone", "harweb.errors:InputError.lost is gone"]


@each_release
def test_the_commands_of_a_release_take_the_same_flags(release):
    found = [
        f"{command} {problem}"
        for command, old in json.loads((release / "commands.json").read_text()).items()
        for problem in interface.flag_breaks(old, interface.flags_of(interface.parser_of(command)))
    ]
    assert found == []


def test_breaking_changes_to_flags_are_seen():
    old = interface.flags_of(interface.parser_of("serve"))
    new = deepcopy(old)
    del new["--host"]
    new["--port"] |= {"default": 1, "nargs": 2, "choices": [1], "required": True}
    assert list(interface.flag_breaks(old, new)) == [
        "--host is gone",
        "--port changed its default",
        "--port changed how many values it takes",
        "--port lost a choice",
        "--port must be given",
    ]


def test_the_schema_is_valid_and_made_with_no_warning(tmp_path):
    written = tmp_path / "openapi.yaml"
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", written)
    assert "/api/v1/projects/" in written.read_text()


def test_every_change_to_a_model_has_its_migration(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out
