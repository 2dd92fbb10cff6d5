import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from evaluation.reports.set_grids import VIEWS
from evaluation.scoring import pool, score
from tests.evaluation.results.examples import PREDICTION, TRUTH, make_result
from tests.servers import wait_until

FIRST_STRIP = "#strips .trace.bars:nth-child(2) .point"  # The first trace is the backdrop.
MERGE_CELL = '#set a[data-pick="block=false_positive&cell=M"]'


@pytest.fixture
def result(page, project):
    result = make_result(project)
    page.goto(result.get_absolute_url())
    return result


def open_list(page, link):
    with page.expect_response(re.compile("/list/")):
        link.click()
    expect(page.locator("#moments")).not_to_have_attribute("aria-busy", "true")


def hover(page, mark):
    """A chart that is still being drawn misses the pointer, so move it until the chart answers."""

    def answered():
        mark.hover(force=True)
        return page.locator(".hovertext").count()

    wait_until(answered, "the chart's hover label", 30)


def click_middle(page, mark):
    """Plotly takes its clicks on a layer that lies over the marks."""
    hover(page, mark)
    mark.click(force=True)


def test_the_listed_segments_add_up_to_every_cell_of_the_set(page, result):
    for view, title in VIEWS.items():
        page.locator("#set").get_by_role("link", name=title, exact=True).click()
        expect(page.locator("#set caption")).to_contain_text(view)
        cells = page.locator("#set td a").all()
        assert len(cells) >= 6
        for cell in cells:
            open_list(page, cell)
            listed = page.locator("#moments li").evaluate_all(
                "rows => rows.map(r => +r.dataset.seconds)"
            )
            assert sum(listed) == float(cell.inner_text().removesuffix(" s"))


def test_from_a_cell_to_the_timeline_to_a_mended_label_and_a_new_score(page, result):
    open_list(page, page.locator(MERGE_CELL))
    picture = page.locator("a.moment img").first
    page.wait_for_function("image => image.naturalWidth > 0", arg=picture.element_handle())
    picture.click()
    status = page.locator("#result-status")
    expect(status).to_have_text("1 of 2: merge, NULL → drawer, 1.00 s")
    expect(page).to_have_url(re.compile(r"mark=3(\.0)?(,|%2C)4"))
    page.keyboard.press("Shift+E")
    expect(status).to_contain_text("2 of 2")
    expect(page).to_have_title(re.compile("s2/t1"))

    page.get_by_role("button", name="Take the prediction").click()
    page.get_by_role("button", name="Re-score").click()
    expect(page).not_to_have_url(re.compile(rf"result={result.pk}\b"))
    page.get_by_label("Errors to step through").select_option("insertion")
    page.keyboard.press("Shift+E")
    expect(status).to_have_text("1 of 1: insertion, NULL → saw, 0.50 s")
    expect(page.locator(".playhead-time")).to_have_value("0:06.500")
    page.get_by_role("link", name="← Result").click()
    expect(page.locator(MERGE_CELL)).to_have_text("1.00 s")

    page.get_by_role("link", name="before the labels changed").click()
    expect(page.get_by_text("this result has been re-scored")).to_be_visible()
    expect(page.locator(MERGE_CELL)).to_have_text("2.00 s")


def test_filters_switches_and_lists_live_in_the_url(page, result):
    page.get_by_text("Subjects: all").click()
    page.get_by_label("s1", exact=True).check()
    expect(page.locator(MERGE_CELL)).to_have_text("1.00 s")
    page.keyboard.press("Escape")
    page.locator("#set").get_by_role("link", name="Segments").click()
    expect(page.locator(MERGE_CELL)).to_have_text("1")
    page.locator(MERGE_CELL).press("Enter")
    expect(page.locator("[data-total]")).to_have_text("1 segment, 1.00 s")
    page.reload()
    expect(page.locator("[data-total]")).to_have_text("1 segment, 1.00 s")
    expect(page.locator(MERGE_CELL)).to_have_text("1")
    page.go_back()
    expect(page.locator("#moments")).to_be_hidden()
    page.get_by_role("button", name="Clear filters").click()
    expect(page.locator(MERGE_CELL)).to_have_text("2")


def test_old_numbers_do_not_stay_under_a_filter_that_failed_to_load(
    page, result, project, console_errors
):
    for address in (result.get_absolute_url(), f"/projects/{project.pk}/compare/"):
        page.goto(address)
        page.route(re.compile("subject=s1"), lambda route: route.abort(), times=1)
        page.get_by_text("Subjects: all").click()
        page.get_by_label("s1", exact=True).check()
        expect(page.get_by_role("alert").filter(has_text="could not be loaded")).to_be_visible()
        expect(page.locator("[data-measure], .numbers")).to_have_count(0)
        page.get_by_role("button", name="Try again").click()
        expect(page.locator("[data-measure=accuracy]")).to_have_text("63.3%")
    assert all("ERR_FAILED" in each for each in console_errors)
    console_errors.clear()


def test_the_timeline_and_the_comparison_keep_the_view(page, result):
    page.goto(f"{result.get_absolute_url()}?activity=drawer&by=trial")
    open_list(page, page.locator(MERGE_CELL))
    page.locator("#set").get_by_role("link", name="Segments").click()
    expect(page.locator(MERGE_CELL)).to_have_text("2")
    view = page.url
    page.locator("a.moment").first.click()
    expect(page.locator("#result-status")).to_contain_text("1 of 2")
    page.keyboard.press("Shift+E")
    expect(page).to_have_title(re.compile("s2/t1"))
    page.get_by_role("link", name="← Result").click()
    expect(page).to_have_url(view)
    expect(page.get_by_text("Activities: drawer")).to_be_visible()
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page).to_have_url(
        re.compile(r"compare/\?activity=drawer&by=trial&set_unit=count&result=")
    )


def test_a_result_and_a_comparison_fit_a_phone(page, result, project):
    page.set_viewport_size({"width": 360, "height": 740})
    for address in (f"{result.get_absolute_url()}?part=error", f"/projects/{project.pk}/compare/"):
        page.goto(address)
        edges = page.locator(
            "main, [data-measure], main .card, main .switch, main .button"
        ).evaluate_all("all => all.map(each => each.getBoundingClientRect().right)")
        assert max(edges) <= 360
        assert page.locator("main").evaluate("main => main.scrollWidth") <= 360
    page.goto(result.get_absolute_url())
    assert (
        page.locator("#set .grid-frame").evaluate("set => set.scrollWidth - set.clientWidth") == 0
    )


def test_bars_are_links_and_terms_show_their_sketch(page, result):
    page.locator("#set [data-term=IU]").focus()
    expect(page.get_by_role("tooltip")).to_contain_text("insertion and underfill")
    expect(page.get_by_role("tooltip").locator("svg")).to_be_visible()
    click_middle(page, page.locator("#breakdown .trace.bars .point").first)
    expect(page.locator("#moments h2")).to_have_text("Substitution")
    page.keyboard.press("Escape")
    page.locator("#strips").scroll_into_view_if_needed()
    click_middle(page, page.locator(FIRST_STRIP).first)
    expect(page).to_have_url(re.compile(r"timeline/.*mark=1(\.0)?(,|%2C)3"))


def test_markup_in_a_name_stays_text_in_charts_and_hovers(page, project):
    name = "<b>x</b> 50%_a&b"
    odd = make_result(project, truth=[(1, 9, name)], prediction=[(5, 9, name), (1, 5, "=1+1")])
    page.goto(odd.get_absolute_url())
    expect(page.locator("#breakdown .ytick").get_by_text(name)).to_be_visible()
    click_middle(page, page.locator("#breakdown .trace.bars .point").nth(1))
    expect(page.locator("#moments h2")).to_have_text(f"Substitution · “{name}”")
    page.keyboard.press("Escape")
    page.locator("#strips").scroll_into_view_if_needed()
    hover(page, page.locator(FIRST_STRIP).first)
    expect(page.locator("#strips .hovertext")).to_have_text(f"{name}1.00 to 9.00 s")


def test_a_section_is_exported_as_it_is_shown(page, result):
    page.goto(f"{result.get_absolute_url()}?subject=s1")
    page.locator("#set").get_by_role("link", name="Segments").click()
    expect(page.locator(MERGE_CELL)).to_have_text("1")
    page.get_by_label("Export: Segment Error Table").click()
    with page.expect_download() as started:
        page.locator("#set").get_by_role("link", name="Table as CSV").click()
    assert "M merge,1,,,1" in started.value.path().read_text(encoding="utf-8")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_explorer_is_accessible(page, result, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto(f"{result.get_absolute_url()}?part=error")
    expect(page.locator("#breakdown .figure[data-drawn]")).to_be_visible()
    found = Axe().run(page).response["violations"]
    assert [each for each in found if each["impact"] in ("serious", "critical")] == []


def test_the_self_contained_report_works_without_a_network(open_as, tmp_path):
    report = tmp_path / "report.html"
    right = [score([(0, 1, "saw")], [(0, 1, "saw")])] * 50  # A page of strips.
    report.write_text(pool([*right, score(TRUTH, PREDICTION, 30)]).to_html(), encoding="utf-8")
    page = open_as(offline=True)
    page.goto(report.as_uri())
    expect(page.locator(".figure[data-drawn]").first).to_be_visible()
    page.get_by_role("link", name="Basic").click()
    page.locator('a[data-pick="cell=MD"]:visible').click()
    page.get_by_role("link", name="merge, NULL → drawer, 1.00 s").click()
    expect(page.locator('[data-section="strips"] .shapelayer path')).to_be_in_viewport()
    page.get_by_role("link", name="Previous").click()
    expect(page.get_by_text("Page 1 of 2").filter(visible=True)).to_be_visible()
