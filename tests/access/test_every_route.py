"""Every page and route, called by every kind of visitor, against `table`."""

import json
import re
from copy import deepcopy
from urllib.parse import urlsplit

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from harweb.accounts.services import create_user
from harweb.projects.models import Member
from harweb.roles import Role
from tests.access.rows import ADMIN, ANYONE, SIGNED_IN
from tests.access.table import TABLE
from tests.world import SECRET_START, build_world

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
NAMED_ID = re.compile(r"\{(\w+)\}")
INLINE_SCRIPT = re.compile(
    r"<script(?![^>]*(\bsrc=|application/json))|<\w+[^>]*\son\w+=|href=.javascript:"
)
SECRET = re.compile(str(SECRET_START)[:5].replace(".", r"\.") + r"|2345678|0:02\.3")


class Visitor:
    def __init__(self, user=None):
        self.client = Client(raise_request_exception=False)
        if user:
            self.client.force_login(user)
        self.cookies = self.client.cookies

    def send(self, method, url, body=""):
        """Each request is undone, so that all meet the same world."""
        self.client.cookies = deepcopy(self.cookies)
        with transaction.atomic():
            reply = self.client.generic(method, url, body, "application/json")
            content = b"".join(reply.streaming_content) if reply.streaming else reply.content
            reply.body = content.decode(errors="replace")
            transaction.set_rollback(True)
        return reply


def refusal_for(row, role):
    if row.least in (ANYONE, SIGNED_IN) or (role == "admin" and not row.personal):
        return None
    if row.least == ADMIN:
        return 403
    if role == "outsider":
        return 404
    if row.personal and role != "owner":
        return row.personal
    return None if role in Role(row.least).and_above() else 403


def faults_of(row, reply, refusal=None):
    expected = refusal or row.status
    if reply.status_code != expected if expected else reply.status_code >= 400:
        yield f"{reply.status_code}, not {expected or 'success'}: {reply.body[-200:]}"
    if not re.search("script-src 'self';|sandbox", reply.get("Content-Security-Policy", "")):
        yield "no content security policy"
    if reply.get("Content-Type", "").startswith("text/html"):
        if reply.streaming:
            yield "a file served as HTML"
        if INLINE_SCRIPT.search(reply.body):
            yield "inline script"


def faults_as_stranger(row, reply):
    if row.least == ANYONE:
        yield from faults_of(row, reply)
    elif reply.status_code != 401 and not reply.get("Location", "").startswith("/sign-in/"):
        yield f"{reply.status_code}, not sent to sign in"


def faults_as_blind(row, reply):
    if row.hidden and reply.status_code not in (403, 404):
        yield f"{reply.status_code}, not refused"
    if reply.status_code >= 500 and reply.status_code != row.status:
        yield str(reply.status_code)
    if SECRET.search(reply.body):
        yield "shows another's label"


def faults_with_foreign_ids(row, owner, ours, theirs):
    sent = row.request.partition("?")[2] + json.dumps(row.body)
    for name in NAMED_ID.findall(sent) if row.least != ANYONE else ():
        request = row.filled(ours.ids, **{name: theirs.ids[name]})
        if (status := owner.send(*request).status_code) != 404:
            yield f"{status} with another project's {name}"


def routes(patterns):
    for pattern in patterns:
        is_group = isinstance(pattern, URLResolver)
        yield from routes(pattern.url_patterns) if is_group else [pattern]


@pytest.fixture
def ours(db, tmp_path):
    return build_world("ours", tmp_path)


def test_each_route_serves_just_those_whom_the_table_names(ours, tmp_path):
    theirs = build_world("theirs", tmp_path)
    # Even for someone who may see both, one project's ids mean nothing in another.
    Member.objects.create(project=theirs.project, user=ours.people["owner"], role=Role.OWNER)
    admin = create_user("demo-admin", is_admin=True)
    users = ours.people | {"outsider": theirs.people["owner"], "admin": admin, "stranger": None}
    visitors = {who: Visitor(user) for who, user in users.items()}

    faults = []
    for row in TABLE:
        replies = {who: visitor.send(*row.filled(ours.ids)) for who, visitor in visitors.items()}
        found = {
            "stranger": faults_as_stranger(row, replies.pop("stranger")),
            "blind": faults_as_blind(row, replies.pop("blind")),
            "owner of both": faults_with_foreign_ids(row, visitors["owner"], ours, theirs),
        }
        found |= {who: faults_of(row, replies[who], refusal_for(row, who)) for who in replies}
        faults += [f"{row.request} as {who}: {fault}" for who in found for fault in found[who]]
    assert faults == [], "\n".join(faults)


def test_a_route_or_method_with_no_row_fails(ours):
    urls, listed = {}, set()
    for row in TABLE:
        method, url, _ = row.filled(ours.ids)
        view = resolve(urlsplit(url).path).func
        urls[view] = url
        listed.add((view, method))
    every = list(routes(get_resolver().url_patterns))
    assert [str(route.pattern) for route in every if route.callback not in urls] == []

    owner = Visitor(ours.people["owner"])
    unlisted = [(m, url) for view, url in urls.items() for m in METHODS if (view, m) not in listed]
    assert [each for each in unlisted if owner.send(*each).status_code not in (403, 405)] == []
