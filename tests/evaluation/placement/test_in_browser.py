from django.urls import reverse
from playwright.sync_api import expect

from annotations.trials.services.building import create_trial
from tests.worn_sensors import walking_trial


def test_a_study_leads_to_the_swapped_trial_and_its_fix(page, project):
    for subject in "abcd":
        create_trial(project, *walking_trial(f"{subject}/1"))
    swapped = create_trial(project, *walking_trial("e/1", worn_at=("wrist", "hip", "ankle")))

    page.goto(reverse("placement", args=[project.pk]))
    page.get_by_label("Method").select_option("svd")
    page.get_by_role("button", name="Locate").click()
    expect(page.get_by_text("4 of 5 trials")).to_be_visible()
    expect(page.get_by_text("Share answered")).to_be_visible()

    page.get_by_role("row").filter(has_text="Looks swapped").get_by_role("link").click()
    page.get_by_role("button", name="Check placement").click()
    expect(page.get_by_text("The sensors look swapped.")).to_be_visible()
    with page.expect_navigation():
        page.get_by_role("button", name="Correct the placements").click()
    assert swapped.streams.get(name="ankle_acc").placement == "wrist"
