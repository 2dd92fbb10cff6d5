import pytest

from annotations.activities.services import add_tiers, main_tier
from annotations.tracks.services.revisions import restore_revision
from annotations.trials.services.loading import load_track


@pytest.fixture
def tier(trial):
    return main_tier(trial.project)


def url_of(tier, name):
    return f"/api/v1/activities/{tier.activities.get(name=name).pk}/"


def names_in(trial):
    return [name for _, _, name in load_track(trial.tracks.get()).rows()]


def test_a_new_activity_gets_a_colour_and_hotkey_of_its_own(tier, as_owner):
    as_owner.post(f"/api/v1/tiers/{tier.pk}/activities/", {"name": "run"})
    assert len(set(tier.activities.values_list("colour"))) == 3
    assert sorted(tier.activities.values_list("hotkey", flat=True)) == ["1", "2", "3"]


@pytest.mark.parametrize(("name", "status"), [(" WALK ", 409), ("Null", 400)])
def test_another_spelling_or_a_word_for_null_is_refused(tier, as_owner, name, status):
    assert (
        as_owner.post(f"/api/v1/tiers/{tier.pk}/activities/", {"name": name}).status_code == status
    )


def test_a_hotkey_moves_to_the_activity_that_takes_it(tier, as_owner):
    as_owner.patch(
        url_of(tier, "sit"), {"hotkey": "1", "groups": {"intensity": "low", "sound": ""}}
    )
    assert dict(tier.activities.values_list("name", "hotkey")) == {"walk": "", "sit": "1"}
    assert tier.activities.get(name="sit").groups == {"intensity": "low"}


def test_merging_relabels_as_a_revision(trial, tier, as_owner):
    as_owner.post(url_of(tier, "sit") + "merge/", {"into": tier.activities.get(name="walk").pk})
    assert names_in(trial) == ["walk"] * 4
    assert trial.tracks.get().revisions.first().summary == "Merged sit into walk"


def test_the_page_says_what_deleting_would_lose(trial, as_owner):
    page = as_owner.get(f"/projects/{trial.project_id}/activities/").text
    assert "removes 2 labels (0:12) from 1 trial," in page


def test_history_brings_a_deleted_activity_back(trial, tier, as_owner, owner):
    as_owner.delete(url_of(tier, "sit"))
    assert names_in(trial) == ["walk", "walk"]
    restore_revision(trial.tracks.get(), 1, owner)
    assert names_in(trial) == ["walk", "sit", "walk", "sit"]
    assert tier.activities.filter(name="sit").exists()


def test_a_tier_with_labels_cannot_be_deleted(tier, as_owner):
    assert as_owner.delete(f"/api/v1/tiers/{tier.pk}/").status_code == 409


def test_the_page_takes_a_key_in_use_only_when_told_to(tier, as_owner):
    assert 'name="take_hotkey"' in as_owner.get(f"/projects/{tier.project_id}/activities/").text
    answer = as_owner.patch(url_of(tier, "sit"), {"hotkey": "1", "take_hotkey": False})
    assert (answer.status_code, "belongs to walk" in answer.json()["detail"]) == (409, True)
    assert dict(tier.activities.values_list("name", "hotkey")) == {"walk": "1", "sit": "2"}


def test_an_uploaded_activity_does_not_take_a_key_in_use(tier):
    described = {"name": tier.name, "activities": [{"name": "run", "hotkey": "1"}]}
    add_tiers(tier.project, [described], None)
    assert list(tier.activities.values_list("hotkey", flat=True)) == ["1", "2", "3"]
