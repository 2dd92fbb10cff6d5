"""At a release, `python -m tests.releases.keep` adds its fixtures. They never change after that."""

import gzip
import json
import os
import tempfile
import zipfile
from pathlib import Path
from pkgutil import resolve_name

import django
from django.core.management import call_command

from harweb import __version__
from tests.releases import guides, interface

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
    keep_stages(folder, client)
    keep_interface(folder, interface.public_names())
    keep_guides(folder)


def keep_stages(folder, client):
    """Keep a cached prediction under each key that the backup's run names, and the API's lanes.

    They are the ensemble's, which has both curves and bands. The run's own method has only curves.
    """
    from django.apps import apps
    from django.conf import settings

    runs = apps.get_model("evaluation", "Run").objects.order_by("pk")
    stored = runs.first()
    result = stored.experiment.results.get(variant="")
    call_command("run", "--project", "ours", "--method", "ensemble", "--workers", "1")
    data, replies = Path(settings.DATA_DIR), {}
    with zipfile.ZipFile(folder / "cache.zip", "w") as archive:
        for trial, key in stored.predictions.items():
            [made] = data.glob(f"cache/**/{runs.last().predictions[trial]}")
            kept = made.replace(made.with_name(key))
            entry = zipfile.ZipInfo(kept.relative_to(data).as_posix())
            archive.writestr(entry, kept.read_bytes(), zipfile.ZIP_DEFLATED)
            path = f"results/{result.pk}/trials/{trial}/stages/"
            replies[path] = client.get(f"/api/v1/{path}").json()
    (folder / "stages.json.gz").write_bytes(gzip.compress(json.dumps(replies).encode(), mtime=0))


def keep_interface(folder, names):
    described = {name: interface.describe(resolve_name(name)) for name in names}
    _write_by_line(folder / "python.json", described)
    _write_by_line(folder / "modules.json", interface.module_names())
    _write_by_line(folder / "commands.json", interface.command_flags())


def keep_guides(folder):
    """Keep the guides' examples as text, so that no tool rewrites their imports."""
    (folder / "guides").mkdir()
    for guide in guides.GUIDES:
        (folder / "guides" / f"{guide}.txt").write_text(guides.code_in(guide))


def _write_by_line(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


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
