"""Fixtures for every test: a standing project with its people, and a data folder of its own."""

import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from harweb import reader_process
from harweb.accounts.services import create_user
from harweb.projects.services import create_project
from tests.factories import client_of, make_member, make_trial

pytest_plugins = ["tests.browsers"]
reader_process.is_enabled = False

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db"} & {
            *item.fixturenames
        }:
            item.add_marker(pytest.mark.database)
        if item.path.stem.endswith("in_browser"):
            item.add_marker(pytest.mark.browser)
    yield
    # Last, since their server stays up, and its worker would take other tests' jobs.
    items.sort(key=lambda item: item.get_closest_marker("browser") is not None)


@pytest.fixture(autouse=True)
def _own_data_folder(request, settings, tmp_path_factory):
    """Ids repeat from test to test, so files must not. A running server keeps its one folder."""
    if request.node.get_closest_marker("database") and "server" not in request.fixturenames:
        settings.DATA_DIR = tmp_path_factory.mktemp("data")
        (settings.DATA_DIR / "run").mkdir()


@pytest.fixture
def owner(db):
    return create_user("demo-owner")


@pytest.fixture
def project(owner):
    return create_project("Workshop", owner)


@pytest.fixture
def trial(project):
    return make_trial(project)


@pytest.fixture
def reviewer(project):
    return make_member(project, "reviewer")


@pytest.fixture
def annotator(project):
    return make_member(project, "annotator")


@pytest.fixture
def viewer(project):
    return make_member(project, "viewer")


@pytest.fixture
def outsider(db):
    """The owner of another project."""
    user = create_user("demo-outsider")
    create_project("Elsewhere", user)
    return user


@pytest.fixture
def as_owner(owner):
    return client_of(owner)
