import re

import yaml

from tests.servers import ROOT

# The image fixes the first, and `--scale` takes the place of the second.
NOT_FOR_CONTAINERS = {"HARWEB_DATA_DIR", "HARWEB_WORKERS"}


def variables_read():
    sources = (
        path
        for app in ("harweb", "annotations", "evaluation")
        for path in (ROOT / app).rglob("*.py")
        if not path.is_relative_to(ROOT / "harweb" / "client")  # it runs on the user's computer
    )
    return {name for path in sources for name in re.findall(r'"(HARWEB_\w+)"', path.read_text())}


def test_every_variable_is_in_the_manual():
    assert variables_read() <= set(re.findall(r"`(\w+)`", (ROOT / "docs/settings.md").read_text()))


def test_compose_passes_every_variable_on():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert variables_read() - set(services["web"]["environment"]) == NOT_FOR_CONTAINERS
