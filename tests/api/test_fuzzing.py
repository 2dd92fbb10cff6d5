"""schemathesis over the whole API: no server error, and no reply that breaks the schema."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode, checks

from harweb.accounts.models import ApiToken
from tests.access.table import TABLE
from tests.world import build_world

EXAMPLES = 12
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def world(db, tmp_path):
    return build_world("ours", tmp_path)


@pytest.fixture
def application(world):
    """The real WSGI application, kept on the test's connection as Django's own client does.

    That client builds the world, and connects these signals again, so the world comes first.
    """
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def valid_requests(ids):
    """Made-up ids would only ever meet a 404, so start from a request that works."""
    found = {}
    for row in TABLE:
        method, url, body = row.filled(ids)
        match = resolve(urlsplit(url).path)
        path = "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", match.route).replace("{pk}", "{id}")
        parameters = {"id" if name == "pk" else name: v for name, v in match.kwargs.items()}
        request = parameters, parse_qs(urlsplit(url).query), json.loads(body or "{}")
        found.setdefault(f"{method} {path}", request)
    return found


def with_some_of(valid, generated, data):
    if not isinstance(generated, dict):
        return generated
    return generated | {key: value for key, value in valid.items() if data.draw(st.integers(0, 3))}


def failure_of(operation, valid, headers):
    path_parameters, query, body = valid

    def check(case):
        case.path_parameters = path_parameters
        with transaction.atomic():
            case.call_and_validate(base_url="http://localhost", headers=headers, checks=CHECKS)
            transaction.set_rollback(True)

    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=HealthCheck)
    @given(st.one_of(*map(operation.as_strategy, GenerationMode)), st.data())
    def fuzz(case, data):
        case.query = with_some_of(query, case.query or {}, data)
        case.body = with_some_of(body, case.body, data)
        check(case)

    try:
        if not operation.body or body:
            check(operation.Case(query=query, **({"body": body} if body else {})))
        fuzz()
    except (Exception, BaseExceptionGroup) as error:
        reasons = [str(each)[:600] for each in getattr(error, "exceptions", [error])]
        return f"{operation.label}: {type(error).__name__}: {reasons}"
    return None


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_no_request_meets_a_server_error_or_a_reply_off_the_schema(application, world):
    owner = world.people["owner"]
    owner.is_admin = True
    owner.save()
    headers = {"Authorization": f"Token {ApiToken.issue(user=owner, name='Fuzzing')[1]}"}
    headers["Accept-Encoding"] = "identity"  # Its WSGI client asks for gzip, and cannot unpack it.
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", application)
    valid = valid_requests(world.ids)
    operations = [each.ok() for each in schema.get_all_operations()]
    assert len(operations) > 100
    failures = (failure_of(each, valid[each.label], headers) for each in operations)
    assert not (found := list(filter(None, failures))), "\n".join(found)
