"""The built HTML in a real browser, opened from file:// with no network."""

import pytest

from tests.support.browser import visit
from tests.support.notebooks import AWKWARD

APPENDICES = ("airspace", "lateral", "longitudinal", "vertical", "whatif", "data")
ALL_DRAWN = """() =>
    [...document.querySelectorAll('.crm-plot')].every(plot => plot.dataset.ready)
    && [...document.querySelectorAll('.math')].every(maths => maths.querySelector('svg'))"""
RIGHT_EDGES = "all => all.map(drawing => drawing.getBoundingClientRect().right)"
INK = "() => getComputedStyle(document.querySelector('.xtick text')).fill"


def address(book, name):
    return (book / "html" / f"{name}.html").as_uri()


@pytest.mark.parametrize("name", ["index", *(f"chapters/{name}" for name in APPENDICES)])
def test_figures_and_maths_are_drawn_and_fit_a_phone(browser, demo_book, name):
    with visit(browser, address(demo_book, name), viewport={"width": 375, "height": 700}) as page:
        page.wait_for_function(ALL_DRAWN)
        assert page.locator(".crm-plot, .crm-table").count() > 0
        assert page.locator("[data-mml-node=merror], .math [fill=red]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        edges = page.locator(".crm-plot .main-svg, .crm-equation svg").evaluate_all(RIGHT_EDGES)
        assert max(edges, default=0) <= 375


def test_a_checksum_wraps_and_no_table_is_cut_off_on_a_laptop(browser, demo_book):
    with visit(browser, address(demo_book, "chapters/data")) as page:
        hidden = "all => all.map(frame => frame.scrollWidth - frame.clientWidth)"
        assert set(page.locator(".crm-scroll").evaluate_all(hidden)) == {0}


def test_code_unfolds_and_figures_follow_the_theme(browser, demo_book):
    with visit(browser, address(demo_book, "chapters/lateral"), color_scheme="dark") as page:
        page.wait_for_function(ALL_DRAWN)
        assert page.locator(".crm-equation svg").count() > 0
        source = page.locator(".crm-code pre").first
        assert not source.is_visible()
        page.locator(".crm-code summary").first.click()
        assert "open_assessment" in source.inner_text()
        assert page.evaluate(INK) == "rgb(206, 214, 221)"
        page.evaluate("document.documentElement.dataset.theme = 'light'")
        page.wait_for_function(f"({INK})() == 'rgb(34, 40, 50)'")


def test_search_finds_and_quotes_a_page_and_shows_names_as_typed(browser, analysts_book):
    with visit(browser, address(analysts_book, "search") + "?q=storms") as page:
        found = page.locator("ul.search li").first
        assert "Monsoon" in found.locator("a").inner_text()
        assert "closed two routes" in found.locator("p.context").inner_text()
        page.goto(address(analysts_book, "search") + "?q=Airspace safety assessment: São <b")
        page.wait_for_selector(".search-summary:has-text('Search finished')")
        assert page.locator("ul.search b").count() == 0
        page.goto(address(analysts_book, "index"))
        page.wait_for_function(ALL_DRAWN)
        assert AWKWARD in page.locator("article h1").inner_text()
        widths = page.locator("article img").evaluate_all("all => all.map(i => i.naturalWidth)")
        assert widths == [300, 300]
