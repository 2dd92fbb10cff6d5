"""What is small to send and costly to read is refused before it is read."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from evaluation.imports.serializers import MOST_PREDICTIONS
from tests.made_files import LABELS, far_cell_workbook


def test_a_workbook_with_a_far_cell_is_named(as_owner, project, trials):
    sent = {"files": [SimpleUploadedFile("s1_t1.xlsx", far_cell_workbook(LABELS))]}
    url = reverse("api:prediction-files", args=[project.pk])
    reply = as_owner.post(url, sent, format="multipart")
    assert reply.status_code == 400
    assert reply.json()["detail"].startswith("s1_t1.xlsx: A sheet reaches to BES1048576")


def test_too_many_predictions_get_one_answer_and_not_one_each(as_owner, project, trials):
    sent = {"predictions": [{}] * (MOST_PREDICTIONS + 1)}
    reply = as_owner.post(reverse("api:predictions", args=[project.pk]), sent)
    assert reply.status_code == 400
    assert f"no more than {MOST_PREDICTIONS}" in reply.text
    assert len(reply.text) < 1000
