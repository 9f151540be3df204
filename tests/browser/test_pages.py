"""The pages that lead from an answer to a decision."""

import json

import pytest
from playwright.sync_api import expect

import freshhub
from benchmarks.browser import settle
from freshhub import Settings, story
from freshhub.exports import result_tables
from freshhub.io.reader.files import InputFile
from freshhub_dashboard.frame import PAGES
from tests.browser.actions import choose, click, click_place, download, expect_answer, go_to, main_text, upload
from tests.tables import as_csv


def test_trade_offs(visit, australia):
    page, problem = visit("trade-offs"), freshhub.solve(australia).problem
    for sentence in (
        story.stability(freshhub.curve(australia, "omega"), problem),
        freshhub.break_even(australia).sentence,
        story.safe_bets(freshhub.regions(australia)),
    ):
        assert sentence in main_text(page)
    click(page, "Hubs")
    assert "give the best worst-case profit" in main_text(page)
    assert "curve=hubs" in page.url


def test_stress_test(visit, australia):
    page = visit("stress-test?seed=7")
    click(page, "Two-point")
    test = freshhub.stress(freshhub.solve(australia).design, seed=7, draws="two-point")
    cells = [cell for row in result_tables.stress_figures(test)[1:] for cell in row]
    expect(page.locator(".fh-table").first.locator("td")).to_have_text(cells)
    assert story.COMMON_SOURCES in main_text(page)


def test_what_if(visit, australia):
    page, headline = visit("what-if"), ".fh-headline p"
    perth, katherine = australia.index("Perth"), australia.index("Katherine")
    click_place(page, perth)
    expect(page.locator(headline)).to_have_text(
        story.price_of(freshhub.why_not(australia, "Perth"), "Forcing these sites")
    )
    click_place(page, katherine)
    assert "open=Perth&close=Katherine" in page.url
    click_place(page, perth)
    choose(page, "Must be a hub", "Darwin")
    go_to(page, "Explore")
    expect_answer(page, freshhub.solve(australia, Settings(open="Darwin", close="Katherine")))
    click(page, "Set all sites free")

    go_to(page, "What if")
    click(page, "Why not here?")
    click_place(page, australia.index("Adelaide"))
    expect(page.locator(headline)).to_have_text(
        story.price_of(freshhub.why_not(australia, "Adelaide"), "A hub at Adelaide")
    )

    click(page, "Pick your own hubs")
    click_place(page, australia.index("Sydney"))
    expect(page.locator(headline)).to_contain_text("cannot work")
    for hub in ("Melbourne", "Brisbane"):
        choose(page, "Your hubs", hub)
    tried = freshhub.try_hubs(australia, ["Sydney", "Melbourne", "Brisbane"])
    expect(page.locator(headline)).to_have_text(story.price_of(tried, "Your choice"))

    click(page, "Price your present network")
    upload(page, as_csv({"ours": [["place", "hub"], *map(list, tried.design.allocation.items())]}))
    expect(page.locator(headline)).to_have_text(story.price_of(tried, "Your network"))


def test_scenarios_outlive_the_tab(visit, australia):
    page = visit("compare")
    for name, preset in (("<b>Bold</b> *plan*", "Bold"), ("Careful", "Cautious")):
        click(page, preset)
        page.get_by_label("Name for the present settings").fill(name)
        click(page, "Save scenario")
    expect(page.get_by_text("overloads a hub")).to_be_visible()
    saved = download(page, "Download all")
    assert [scenario["name"] for scenario in json.loads(saved)["scenarios"]] == ["<b>Bold</b> *plan*", "Careful"]

    other = visit("compare?network=europe")
    click(other, "Upload scenarios")
    upload(other, [InputFile("scenarios.json", saved)])
    expect(other.get_by_role("columnheader", name="Under <b>Bold</b> *plan*")).to_be_visible()
    upload(other, [InputFile("broken.json", saved[:200])])
    expect(other.get_by_role("alert")).to_contain_text("broken.json")
    expect(other.get_by_role("columnheader", name="Under Careful")).to_be_visible()
    other.keyboard.press("Escape")
    click(other, "Open")
    go_to(other, "Explore")
    expect_answer(other, freshhub.solve(australia, Settings(omega=0, gamma=0)))


def test_the_study(visit, shared_data):
    page = visit("study")
    assert "scaled to" in main_text(page)
    click(page, "Show the study's own case")
    expect(page.get_by_role("row", name="0.3 0.005 0 1, 7, 9, 11, 19 64,458 2, 3, 4, 11, 18 67,672")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    assert "calibrated, not published" in main_text(page)


@pytest.mark.parametrize("query", ["network=europe", "network=ap50", "network=ap20-study&capacitated=true", "hubs=1"])
def test_every_page_works_on_every_kind_of_network(visit, shared_data, query):
    page = visit(f"?{query}")
    for title, _ in PAGES.values():
        go_to(page, title)
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        assert page.get_by_role("alert").count() == 0, title


@pytest.mark.parametrize("size", [(1280, 720), (390, 844)])
def test_no_page_scrolls_sideways(visit, server, size):
    page = visit(size=size)
    for address in list(PAGES)[1:]:
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
        page.goto(f"{server.url}/{address}")
        settle(page)
