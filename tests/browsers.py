"""Chromium against a real server, worker and broker, which share the test's database."""

import pytest
from django.conf import settings
from django.db import connection
from playwright.sync_api import expect, sync_playwright

from harweb.accounts.services import sign_in_url
from tests import chromium
from tests.servers import Server, database_url

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(django_db_setup):
    with Server(settings.DATA_DIR, DATABASE_URL=database_url(connection.settings_dict)) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture
def console_errors():
    """A test fails if any are left. One that provokes an error clears the list."""
    errors = []
    yield errors
    assert errors == []


@pytest.fixture
def open_as(server, transactional_db, browser, console_errors):
    """Open a browser of its own for a user, or for a stranger. Paths are relative to the server."""
    contexts = []

    def note(message):
        if message.type == "error":
            console_errors.append(f"{message.text} ({message.location['url']})")

    def open_page(user=None, **options):
        options.setdefault("viewport", {"width": 1280, "height": 800})
        context = browser.new_context(base_url=server.url, **options)
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.on("console", note)
        context.on("weberror", lambda failure: console_errors.append(str(failure.error)))
        page = context.new_page()
        if user:
            page.goto(sign_in_url(user))
        return page

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(open_as, owner):
    return open_as(owner)
