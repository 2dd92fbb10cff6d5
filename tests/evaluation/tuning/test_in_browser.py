import re

from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from evaluation.results.models import Result
from tests.evaluation.tuning.examples import as_csv, study


def test_a_fragmented_import_is_tuned_into_a_better_result(page, project, trials, tmp_path):
    for name, table in study()[1].items():
        (tmp_path / f"{name.replace('/', '_')}.csv").write_text(as_csv(table))
    page.goto(reverse("import-predictions", args=[project.pk]))
    page.locator("#files").set_input_files(sorted(tmp_path.glob("*.csv")))
    page.get_by_label("Thresholds").fill("0")
    page.get_by_role("button", name="Import and score").click()
    page.locator("#report").get_by_role("link", name="Tune", exact=True).click()
    expect(page.locator(".pointed-to")).to_contain_text("Shortest length")
    verdict, sets = page.locator("#verdict"), page.locator("#sets")
    expect(verdict).to_contain_text("Tuning helps", timeout=60_000)
    expect(page.locator("#curve .figure[data-drawn]")).to_be_visible(timeout=60_000)
    assert Axe().run(page).response["violations"] == []

    found = sets.inner_text()
    page.get_by_label("Shortest length").press("End")
    expect(verdict).to_contain_text("Chosen on test data", timeout=60_000)
    by_hand = sets.inner_text()
    assert by_hand != found
    page.reload()
    expect(sets).to_have_text(by_hand, use_inner_text=True, timeout=60_000)

    page.get_by_label("Goal").select_option("serious")
    expect(verdict).to_contain_text("Cross-validated", timeout=60_000)
    page.get_by_role("button", name="Keep as a new result").click()
    page.wait_for_url(re.compile(r"/results/\d+/$"))
    expect(page.locator("#tuning")).to_contain_text("Tuned for fewest serious errors")
    imported, tuned = Result.objects.all()
    assert tuned.serious_error_level < imported.serious_error_level / 4
    assert tuned.macro_f1 > imported.macro_f1 + 0.1
