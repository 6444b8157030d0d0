"""The page in headless Chromium, with its network off."""

import csv
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import recon
from tests.processes import long
from tests.report.pages import NASTY
from tests.support import SCENARIO_1, SMALL, recon_here, set_options, table_of

pytestmark = long
# Chromium would otherwise call its maker's hosts as it starts.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
ALL_DRAWN = """() => [...document.querySelectorAll(".plot")].every(
    (plot) => plot.closest("details:not([open])") || "drawn" in plot.dataset)"""
FITS = "() => document.documentElement.scrollWidth <= innerWidth"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium on PATH")
    # The machine may be busy.
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open pages. The test fails if one logs anything, or asks for anything but itself."""
    complaints, contexts = [], []

    def open_page(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda r: r.url == path.as_uri() or complaints.append(r.url))
        page.goto(path.as_uri())
        if options.get("java_script_enabled", True):
            page.wait_for_function(ALL_DRAWN)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


def written(out, *runs):
    recon_here("report", *runs, "--out", out)
    return out


@pytest.fixture(scope="module")
def report(small_run, static_run, folder):
    return written(folder / "report.html", static_run, small_run)


def point_at(page, key, index):
    """Move the mouse onto a design of a chart's first front."""
    plot = page.locator(f'[data-key="{key}"] .plot').first
    plot.scroll_into_view_if_needed()
    box = plot.locator(".point").nth(index).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return plot


def test_pointing_clicking_sorting_and_downloading(visit, report, small_run, static_run, tmp_path):
    page, front = visit(report), recon.load(small_run).front
    rows, row = front + recon.load(static_run).front, front[-1]
    expect(page.locator("h1")).to_contain_text("Being able to manoeuvre")

    tip = point_at(page, "front", len(front) - 1).locator(".hovertext")
    for text in (
        f"{row['satellites']} satellites at {row['global_altitude_km']:,.0f} km",
        f"{row['wet_mass_kg']:,.0f} kg each, with {row['total_dv_mps']:,.0f} m/s",
        f"${row['cost_musd']:,.0f}M",
        row["launch_vehicles"],
    ):
        expect(tip).to_contain_text(text)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".chosen-number")).to_have_text(str(len(front)))
    expect(page.locator(".design")).to_contain_text(f"Cost${row['cost_musd']:,.0f}M")
    page.wait_for_function(ALL_DRAWN)
    assert page.locator('.design [data-key="timeline"] .point').count() > 20
    ring = page.evaluate('document.querySelector(".plot").data.at(-1).x')
    assert ring == pytest.approx([row["cost_musd"]], abs=0.5)

    # The rest is done by keyboard.
    by_cost = sorted(range(1, len(rows) + 1), key=lambda number: rows[number - 1]["cost_musd"])
    for order in (by_cost, by_cost[::-1]):
        page.get_by_role("button", name="Cost ($M)").press("Enter")
        assert page.locator(".designs tbody th").all_inner_texts() == list(map(str, order))
    page.locator(".designs tbody button").first.press("Enter")
    expect(page.locator(".chosen-number")).to_have_text(str(by_cost[-1]))
    page.keyboard.press("Home")
    expect(page.locator('tr[aria-current="true"] th')).to_have_text("1")

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").press("Enter")
    download.value.save_as(tmp_path / "designs.csv")
    words = "evaluate", SCENARIO_1, tmp_path / "designs.csv", *set_options(SMALL)
    again = table_of(recon_here(*words).stdout)
    for name in ("performance", "cost_musd"):
        assert [float(row[name]) for row in again] == [row[name] for row in rows]

    # On paper each chart must shrink to its place, as no script runs to draw it anew.
    page.wait_for_function(ALL_DRAWN)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    assert page.evaluate(FITS)
    expect(page.locator("select")).to_be_hidden()


def test_every_other_kind_of_run_on_a_phone(
    visit, own_run, regional_run, orbit_run, staged_run, target_run, tmp_path
):
    runs = own_run, regional_run, orbit_run, staged_run, target_run
    page = visit(written(tmp_path / "r.html", *runs), viewport={"width": 360, "height": 740})
    assert page.locator(".findings li").count() == len(runs)
    for summary in page.locator("summary").all():
        summary.click()
    page.wait_for_function(ALL_DRAWN)
    assert page.locator(".plot[data-drawn]").count() > 25
    assert page.evaluate(FITS)
    expect(page.locator("#chapter-2 h2")).to_contain_text(NASTY)


class Awkward(recon.Problem):
    variables = (recon.Choice(f"kind {NASTY}", [NASTY, "<i>i</i>"]), recon.Integer("n", 1, 5))
    objectives = (recon.Objective(NASTY, 0.1, maximize=True), recon.Objective("<u>u</u>", 0.1))

    def screen(self, design):
        size = design["n"] + (design[f"kind {NASTY}"] == NASTY) / 2
        return recon.Screening({NASTY: size, "<u>u</u>": size**2})


def test_names_stay_text(visit, tmp_path):
    run = tmp_path / "@<s>&amp;.h5"
    recon.optimize(Awkward(), run, settings={"search.max_evaluations": 100})
    page = visit(written(tmp_path / "report.html", run))
    expect(page.locator("h1")).to_contain_text(f"between {NASTY} and <u>u</u>")
    plot = point_at(page, "front", 1)
    expect(plot.locator(".hovertext")).to_contain_text(f"kind {NASTY}: {NASTY}", ignore_case=True)
    expect(plot.locator(".ytitle")).to_have_text(NASTY)
    expect(plot.locator(".xtitle")).to_have_text("<u>u</u>")
    expect(page.locator('[data-key="trend-1"] .ytick').first).to_have_text("<i>i</i>")
    expect(page.locator('[data-key="workers"] .ytick')).to_have_text(run.name)
    assert page.locator("b, u, s, img, tspan[style]").count() == 0

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert any(NASTY in cell for cell in cells)
    assert [cell for cell in cells if cell.startswith(("=", "@"))] == []


@pytest.mark.filterwarnings("ignore:Costs rest on illustrative")
def test_the_decision_fits_the_first_screen_and_a_phone(visit, today, tmp_path):
    recon_here("report", today, "--out", tmp_path / "r.html", "--title", NASTY)
    page = visit(tmp_path / "r.html", viewport={"width": 1366, "height": 700})
    expect(page.locator("h1")).to_have_text(NASTY)
    advice, caveats = (page.locator(part).bounding_box() for part in (".advice", ".remarks"))
    assert max(box["y"] + box["height"] for box in (advice, caveats)) < 700
    assert caveats["x"] > advice["x"] + advice["width"]
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function(FITS)
    assert page.evaluate(
        "() => { const t = document.querySelector('.options'); "
        "return t.scrollWidth <= t.parentElement.clientWidth }"
    )


def test_without_scripts_the_answer_keeps_its_pictures(visit, report):
    page = visit(report, java_script_enabled=False)
    assert page.locator("figure:visible").count() == page.locator("img:visible").count() == 2
    assert page.locator(".designs tbody tr:visible").count() > 20
