"""A workshop as a participant meets it: `crmbook init --course`, then JupyterLab in Chromium."""

import re
import sys

import psutil
import pytest

from crmlib import assess, shipped
from crmlib.cli import main
from crmlib.report.markup import number
from crmlib.report.worksheet import SUMS
from tests.support.books import crmbook
from tests.support.browser import browser  # noqa: F401
from tests.support.lab import edit, opened, run_all, serving, shown


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    crmbook("init", "--course", folder := tmp_path_factory.mktemp("lab") / "my class é")
    return folder


@pytest.fixture(scope="module")
def server(workspace, tmp_path_factory):
    with serving(workspace, tmp_path_factory.mktemp("jupyter")) as server:
        yield server


def test_without_jupyterlab_it_says_how_to_get_it(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(sys.modules, "jupyterlab", None)
    with pytest.raises(SystemExit, match="2"):
        main(["lab", str(tmp_path)])
    assert re.search("JupyterLab is not installed.*python run.py lab", capsys.readouterr().err)


def test_a_missing_folder_is_named(capsys, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        main(["lab", str(tmp_path / "clas")])
    assert re.search("clas: there is no such folder.*crmbook init", capsys.readouterr().err)


def test_it_listens_on_this_computer_only_and_wants_a_token(server):
    sockets = psutil.Process(server["pid"]).net_connections()
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    assert len(server["token"]) >= 32


def test_a_lesson_follows_a_changed_input_and_its_slider_moves(server, browser):  # noqa: F811
    with opened(browser, server, "lessons/02-reich.ipynb") as page:
        edit(page, '"same_level_overlap": 0.538', '"same_level_overlap": 0.269')
        words = run_all(page)
        assert "5.22025 × 10⁻¹⁰ term by term" in words  # Half of BOBASMA's risk.
        assert "Put Equation (2.3) into Equation (2.2) once" in words
        page.get_by_text("Figure 2.3.").wait_for()

        plot = page.locator(".js-plotly-plot", has=page.locator(".slider-rail-touch-rect"))
        plot.get_by_text("Same direction: 5.22 × 10⁻¹⁰ in all").wait_for()
        rail = plot.locator(".slider-rail-touch-rect")
        rail.click(position={"x": rail.bounding_box()["width"] - 3, "y": 10})
        # At 150 kt the side-to-side term, which is 74.9% of the risk, is doubled.
        plot.get_by_text("Same direction: 9.13 × 10⁻¹⁰ in all").wait_for()
        assert page.get_by_text("Jupyter news").count() == 0


def test_a_chapter_opens_on_its_edition_and_shows_a_change_as_a_trial(
    server,
    browser,  # noqa: F811
    workspace,
):
    case = assess(workspace / "params/edition.yml").sections["lateral"].cases[0]
    with opened(browser, server, "chapters/lateral.ipynb") as page:
        words = run_all(page)
        assert "Edition: params/edition.yml" in words and "Simulated data" in words
        assert number(case.risk) in words and "A trial" not in words
        page.locator(".js-plotly-plot .main-svg").first.wait_for()

        link = page.locator('a[href="#eq-reich"]', has_text="Equation (1)").last
        link.click()
        page.wait_for_function(
            """() => {
                const equation = document.querySelector('[data-equation=eq-reich]');
                const box = equation.getBoundingClientRect();
                return box.top > 0 && box.bottom < innerHeight;
            }"""
        )
        assert not re.search(r"\(eq-|(Equation|Table|Figure)(?! \(?\d)", shown(page))

        edit(page, "sums=2)", 'sums=2)\np["same_level_overlap"] /= 2')
        words = run_all(page)
        # Each part of the lateral risk goes with Pz(0).
        assert "A trial, not the result" in words
        assert f"lateral risk {number(case.risk / 2, 4)}. The assessment's is still" in words

        edit(page, "edition = None", 'edition = "demo"')
        assert "This is not your workspace's edition" in run_all(page)


@pytest.mark.parametrize(
    "path", sorted(shipped.ROOT.glob("chapters/*.ipynb")), ids=lambda p: p.stem
)
def test_a_shipped_chapter_names_no_edition_and_works_todays_sums(path):
    text = path.read_text(encoding="utf-8")
    assert '"edition = None' in text or '"members = ' in text
    assert ".confirm(" not in text or f"sums={SUMS})" in text
