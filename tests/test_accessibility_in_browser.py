"""Every page at 1280 px, in light and dark: nothing serious for axe-core, and no overflow."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.db import connection

from tests.access.rows import ANYONE
from tests.access.table import TABLE
from tests.servers import Server, database_url
from tests.world import build_world

NOT_PAGES = (
    "/api/",
    "/healthz",
    "key=",
    ".svg",
    ".toml",
    "/tune/outcome/",
    "/tune/curve/",
    "{result}/report/",
    "{result}/list/",
    "/board/time/",
)


@pytest.fixture(scope="module")
def server(django_db_setup):
    """With no workers, since the world runs its own jobs."""
    database = database_url(connection.settings_dict)
    with Server(settings.DATA_DIR, "--workers", "0", DATABASE_URL=database) as running:
        yield running


def faults_on(page, url):
    page.goto(url, wait_until="networkidle")
    for violation in Axe().run(page).response["violations"]:
        if violation["impact"] in ("serious", "critical"):
            yield f"{url}: {violation['id']}: {violation['nodes'][0]['html'][:200]}"
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        yield f"{url}: scrolls sideways"


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_page_can_be_used_by_everyone(open_as, tmp_path, theme):
    world = build_world("ours", tmp_path)
    owner = world.people["owner"]
    owner.is_admin = True
    owner.save()
    stranger, member = open_as(color_scheme=theme), open_as(owner, color_scheme=theme)
    faults = [
        fault
        for row in TABLE
        if row.request.startswith("GET") and not any(part in row.request for part in NOT_PAGES)
        for fault in faults_on(
            stranger if row.least == ANYONE else member, row.filled(world.ids)[1]
        )
    ]
    assert faults == [], "\n".join(faults)
