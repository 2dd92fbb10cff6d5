"""A prepared query gives what its queryset would, and is built once."""

import pytest

from annotations.tracks.models import Track
from harweb.accounts.models import User
from harweb.prepared import prepared
from tests.factories import make_trial

pytestmark = pytest.mark.django_db


def test_models_come_with_their_related_rows_and_converted_values(
    project, django_assert_num_queries
):
    def tracks(name):
        return Track.objects.filter(trial__name=name).select_related("trial__subject")

    def fields(track):
        rows = track, track.trial, track.trial.subject
        return [[getattr(row, f.attname) for f in row._meta.concrete_fields] for row in rows]

    find = prepared(tracks)
    for name in ("t1", "it's 100%s"):
        make_trial(project, f"s1/{name}", labels=[(0, 1, "walk")])
        expected = fields(tracks(name).get())
        with django_assert_num_queries(1):
            assert [fields(track) for track in find(name)] == [expected]
    assert find("none") == []


def test_it_is_built_once_for_each_shape_and_asked_each_time(owner):
    built = []

    @prepared
    def names(least_id, *, active):
        built.append(active)
        users = User.objects.filter(pk__gte=least_id, is_active=active)
        return users.values_list("username", flat=True)

    assert (names(owner.pk, active=True), names(10**9, active=True)) == ([owner.username], [])
    User.objects.update(is_active=False)
    assert (names(owner.pk, active=True), names(owner.pk, active=False)) == ([], [owner.username])
    assert built == [True, False]
