"""Building a recipe for an upload, and keeping it."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.annotations.recipes.made_studies import gestures, timed, two_devices, walks
from tests.annotations.uploads.sender import statuses
from tests.made_files import zipped


def names(outline):
    return [f"{trial['subject']}/{trial['trial']}" for trial in outline["trials"]]


def at_once(sender, files, **more):
    body = {"files": [SimpleUploadedFile("a.zip", zipped(files))], **more}
    address = f"/api/v1/projects/{sender.project.pk}/ingest/"
    response = sender.client.post(address, body, format="multipart")
    sender.url = f"/api/v1/uploads/{response.data['id']}/"
    return sender.after(response)


def test_a_proposal_is_stored_only_once_confirmed_and_then_kept(sender, project):
    assert sender.send(walks())["doubts"]
    assert names(sender.outline()) == ["1/1", "1/2", "8/6"]
    assert sender.client.post(f"{sender.url}store/").status_code == 409
    assert sender.store(confirmed=True)["state"] == "done"
    assert not sender.send({"9-1_lf.csv": timed()})["doubts"]
    sender.store()
    assert project.trials.get(subject__name="9").streams.get().placement == "left foot"
    sender.client.delete(f"/api/v1/projects/{project.pk}/recipe/")
    assert sender.send({"9-2_lf.csv": timed()})["layout"] == "folder"


def test_marks_change_the_outline_and_leave_what_was_said_of_one_file(sender):
    upload = sender.send(two_devices())
    sender.correct(upload["items"][0], name="phone")
    outline = sender.outline()
    (rule,) = outline["rules"]
    swapped = {"subject": "trial", "trial": "subject"}
    marks = [mark | {"role": swapped.get(mark["role"], mark["role"])} for mark in rule["marks"]]
    upload = sender.follow({"files": [{"marks": marks}]})
    assert names(sender.outline()) == ["01/s01", "01/s02", "02/s01", "02/s02"]
    assert upload["items"][0]["entry"]["name"] == "phone"
    sender.after(sender.client.delete(f"{sender.url}recipe/"))
    assert (len(sender.outline()["trials"]), sender.outline()["recipe"]) == (8, None)


def test_codes_and_columns_are_offered_for_files_that_wait_for_their_rate(sender):
    upload = sender.send(gestures())
    assert set(statuses(upload)) == {"question"}
    columns = sender.client.get(f"/api/v1/upload-items/{upload['items'][1]['id']}/columns/").data
    assert columns["needs_rate"]
    assert [column["role"] for column in columns["columns"]] == [""] * 8 + ["labels"]
    recipe = sender.outline()["recipe"]
    recipe["files"][0]["rate_hz"] = 200
    sender.follow(recipe | {"labels": {"0": "ignored", "1": "fist", "7": "fist"}})
    outline = sender.outline()
    assert outline["codes"] == [
        {"code": c, "seconds": s} for c, s in (("0", 6), ("1", 1.5), ("7", 1.5))
    ]
    assert (outline["trials"][1]["labels"], outline["trials"][1]["ignored_seconds"]) == (
        {"fist": 0.5},
        0.5,
    )


def test_one_request_waits_in_review_if_in_doubt_and_not_with_a_recipe(sender, project):
    upload = at_once(sender, walks())
    assert (upload["state"], bool(upload["doubts"]), project.trials.count()) == ("review", True, 0)
    upload = at_once(sender, walks(), recipe=sender.outline()["recipe_text"])
    assert (upload["state"], project.trials.count()) == ("done", 3)
