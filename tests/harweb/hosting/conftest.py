import sys

import pytest

from tests.servers import ROOT

LATER_MIGRATION = """
from django.db import migrations

def shout(apps, editor):
    for project in apps.get_model("projects", "Project").objects.order_by():
        project.title = project.title.upper()
        project.save()

class Migration(migrations.Migration):
    dependencies = [("projects", "{last}")]
    operations = [migrations.RenameField("project", "name", "title"), migrations.RunPython(shout)]
"""
LATER_PROGRAM = """
import os, sys
from django.core.management import execute_from_command_line

os.environ["DJANGO_SETTINGS_MODULE"] = "later_settings"
execute_from_command_line(sys.argv)
"""
LATER_SETTINGS = """
from harweb.settings import *

MIGRATION_MODULES = {"projects": "later_migrations"}
"""


@pytest.fixture
def later_release(tmp_path):
    """A harweb with one more migration, which renames a column and changes rows for good."""
    folder = tmp_path / "later"
    (folder / "later_migrations").mkdir(parents=True)
    released = sorted((ROOT / "harweb" / "projects" / "migrations").glob("*.py"))
    files = {f"later_migrations/{path.name}": path.read_text() for path in released}
    last = [path.stem for path in released if path.stem[0].isdigit()][-1]
    files["later_migrations/9999_later.py"] = LATER_MIGRATION.format(last=last)
    files |= {"later.py": LATER_PROGRAM, "later_settings.py": LATER_SETTINGS}
    for name, text in files.items():
        (folder / name).write_text(text)
    return sys.executable, folder / "later.py"
