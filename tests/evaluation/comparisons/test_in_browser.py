import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.evaluation.comparisons.examples import MISSES_THE_LAST, TRUTH, make_scored, make_trials


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [each["id"] for each in found if each["impact"] in ("serious", "critical")]


def follow(page, control):
    """Wait for the next page's scripts too, which a click alone does not."""
    with page.expect_event("load"):
        control.click()


def test_from_a_folder_of_predictions_to_the_moment_that_decides(page, project, tmp_path):
    make_scored(make_trials(project), "Built in", MISSES_THE_LAST)
    numbers = {"saw": 1, "drill": 2}
    frames = [next((numbers[name] for a, b, name in TRUTH if a <= t < b), 0) for t in range(30)]
    for name in ("s1/t1.csv", "s2/t1.csv", "ünknown.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("".join(f"{frame}\n" for frame in frames))

    page.goto(f"/projects/{project.pk}/experiments/")
    follow(page, page.get_by_role("link", name="Import predictions"))
    page.set_input_files("#folder", tmp_path)
    page.get_by_role("button", name="Answer").click()
    page.keyboard.type("1")
    page.keyboard.press("Tab")
    expect(page.locator("#review")).to_contain_text("No trial matches 1 prediction")
    expect(page.locator("#review")).to_contain_text("ünknown.csv")
    expect(page.locator("#review")).to_contain_text("No prediction for 1 labelled trial")
    for choice, title in zip(
        page.locator(".mapping select").all(), ["NULL (no activity)", *numbers], strict=True
    ):
        choice.select_option(label=title)
    page.get_by_label("Name", exact=True).fill("<b>Mine</b>")
    assert serious_faults(page) == []
    follow(page, page.get_by_role("button", name="Import and score"))
    expect(page.locator("[data-measure=accuracy]")).to_have_text("100.0%")

    follow(page, page.get_by_role("link", name="Experiments"))
    follow(page, page.get_by_role("link", name="Accuracy"))
    expect(page.locator("[aria-sort=descending]")).to_contain_text("Accuracy")
    page.get_by_label("Tick every result shown").check()
    follow(page, page.get_by_role("button", name="Compare 2 ticked"))
    expect(page.locator(".compared-result h2")).to_have_text(["<b>Mine</b>", "Built in"])
    expect(page.locator("#breakdown .figure")).to_have_attribute("data-drawn", "")
    follow(page, page.get_by_role("link", name="Compare on the trials that all share"))
    expect(page.locator("#events")).to_contain_text("2 right in A and wrong in B")
    assert serious_faults(page) == []

    page.locator("#set").get_by_role("link", name="Seconds").click()
    expect(page.locator("#set")).to_contain_text("+12.0 s")
    page.get_by_text("Subjects: all").click()
    page.get_by_label("s2", exact=True).check()
    expect(page.locator("#set")).to_contain_text("+6.00 s")

    page.get_by_role("link", name="Open drill in s2/t1").click()
    expect(page).to_have_url(re.compile("mark=22.0(%2C|,)28.0"))
