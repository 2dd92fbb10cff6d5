"""What each release offered still works, and what it stored still opens."""

import gzip
import json
from copy import deepcopy
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.releases.breaks import api_breaks, lost_from
from tests.servers import Api, Server, harweb

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
EMBEDDED = {"DATABASE_URL": "", "REDIS_URL": ""}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.fixture
def schema(client):
    return client.get("/api/v1/schema/?format=json").json()


@each_release
def test_a_project_stored_by_a_release_opens_whole_and_can_be_worked_on(release, tmp_path):
    data, kept = tmp_path / "data", gzip.decompress((release / "replies.json.gz").read_bytes())
    harweb(data, "restore", release / "backup.zip", **EMBEDDED).check_returncode()
    with Server(data, "--workers", "0", **EMBEDDED) as server:
        api = Api(server.port, server.harweb("token", "demo-ours-owner").stdout.strip())
        replies = json.loads(kept)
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


def test_the_schema_is_valid_and_made_with_no_warning(tmp_path):
    written = tmp_path / "openapi.yaml"
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", written)
    assert "/api/v1/projects/" in written.read_text()


def test_every_change_to_a_model_has_its_migration(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out
