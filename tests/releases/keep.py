"""At a release, `python -m tests.releases.keep` adds its fixtures. They never change after that."""

import gzip
import json
import os
import tempfile
from pathlib import Path

import django

from harweb import __version__

# These tell of the machine or the moment, or come from a cache, which no backup holds.
NOT_STORED = ("server/", "account/", "schema/", "docs/", "methods/", "stages/", "{export}")


def keep(folder, scratch):
    from harweb.hosting.backups.writing import write_backup
    from harweb.hosting.upgrade import prepare_database
    from tests.access.table import TABLE
    from tests.factories import client_of
    from tests.world import build_world

    prepare_database()
    world = build_world("ours", scratch)
    client, replies = client_of(world.people["owner"]), {}
    for row in TABLE:
        if row.request.startswith("GET /api/") and not any(n in row.request for n in NOT_STORED):
            url = row.filled(world.ids)[1]
            reply = client.get(url)
            if reply["Content-Type"] == "application/json" and not reply.streaming:
                replies[url.removeprefix("/api/v1/")] = reply.json()
    folder.mkdir()
    write_backup(folder / "backup.zip")
    (folder / "replies.json.gz").write_bytes(gzip.compress(json.dumps(replies).encode(), mtime=0))
    schema = client.get("/api/v1/schema/?format=json").json()
    (folder / "openapi.json").write_text(json.dumps(schema, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ |= {
            "HARWEB_DATA_DIR": f"{temporary}/data",
            "DJANGO_SETTINGS_MODULE": "harweb.settings",
            "HARWEB_ALLOWED_HOSTS": "testserver",
            "DATABASE_URL": "",
            "REDIS_URL": "",
        }
        django.setup()
        keep(Path(__file__).parent / __version__, Path(temporary))
