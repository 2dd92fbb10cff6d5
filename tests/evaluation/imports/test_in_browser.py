from playwright.sync_api import expect

from annotations.uploads.models import Upload
from harweb.jobs.models import Job


def test_files_are_sent_once_and_jobs_import_and_report(page, project, trials, tmp_path):
    sent = []
    page.on("request", lambda request: request.method == "PUT" and sent.append(request.url))
    (tmp_path / "s1_t1.csv").write_text("label\n" + "saw\n" * 20 + "drill\n" * 10)
    page.goto(f"/projects/{project.pk}/experiments/import/")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "s1_t1.csv")
    expect(page.locator("#status")).to_contain_text("Settle each problem", timeout=120_000)
    page.locator("[name=rate_hz]").evaluate(
        "field => field.closest('details')?.toggleAttribute('open', true)"
    )
    page.locator("[name=rate_hz]").fill("1")
    page.locator("[name=rate_hz]").blur()
    expect(page.locator("#status")).to_contain_text("Ready to score 1 trial", timeout=120_000)
    page.locator("#submit").click()
    page.wait_for_url("**/results/*/", timeout=120_000)
    assert (len(sent), Upload.objects.count()) == (1, 0)

    link = page.locator("a", has_text="All tables as CSV")
    link.evaluate("link => link.closest('details').open = true")
    with page.expect_download() as download:
        link.click()
    assert download.value.suggested_filename == "imported-predictions-report.csv"
    assert [job.state for job in Job.objects.filter(kind="build")] == ["done"] * 4
    page.goto(f"/projects/{project.pk}/compare/")
    expect(page.locator(".compared-results")).to_contain_text("Imported predictions")
