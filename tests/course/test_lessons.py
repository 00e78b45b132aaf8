"""The course as it ships, and one real build of it, in which every solution's asserts run."""

import re

import nbformat
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup
from pypdf import PdfReader

from crmlib import shipped
from crmlib.course.handout import handout
from crmlib.report.blocks import PLOTLY_MIME, collected
from crmlib.report.markup import number
from tests.support.books import crmbook, shared
from tests.support.browser import browser, visit  # noqa: F401

_FOLDER = shipped.ROOT / "chapters/learn"
_TOC = yaml.safe_load((_FOLDER / "_toc.yml").read_text(encoding="utf-8"))
_LESSONS = [entry["file"] for entry in _TOC["chapters"]][:-2]  # Less glossary and bibliography.


def _cells(name):
    return nbformat.read(_FOLDER / f"{name}.ipynb", as_version=4).cells


def _exercises(name):
    """The cells of each exercise."""
    found = []
    for cell in _cells(name):
        if "### Exercise" in cell.source:
            found.append([])
        if found:
            found[-1].append(cell)
    return found


def _is_solution(cell):
    return "solution" in cell.metadata.get("tags", [])


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    return shared(
        tmp_path_factory, "course", lambda out: crmbook("build", "--course", "--out", out)
    )


@pytest.mark.parametrize("name", _LESSONS)
def test_every_exercise_has_a_solution_in_words_that_checks_itself(name):
    exercises = _exercises(name)
    assert len(exercises) >= 3
    for cells in exercises:
        words, code = filter(_is_solution, cells)
        assert (words.cell_type, code.cell_type) == ("markdown", "code")
        assert "\nassert " in code.source or "\n    assert " in code.source


@pytest.mark.parametrize("name", [*_LESSONS, "glossary"])
def test_notebooks_are_stored_without_outputs(name):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in _cells(name))


def test_the_real_dozen_are_rows_of_the_chennai_extract():
    source = next(cell.source for cell in _cells("occupancy") if cell.source.startswith("real = "))
    names = {"pd": pd}
    exec(source.partition("show(")[0], names)
    real = names["real"]

    rows = pd.read_csv(shipped.ROOT / "tests/cases/chennai-2010-extract/traffic.csv", dtype=str)
    rows = rows.set_index("Call_sign").loc[real["Flight"]]
    assert list(real["Route"]) == list(rows["ROUTE_AFTER_ENTRY"].replace("N451", "N571"))
    assert list(real["Fix"]) == list(rows["ENTRY_POINT"])
    assert [f"F{level}" for level in real["Level"]] == list(rows["ENTRY_LEVEL"])
    assert list(real["Time (UTC)"].str.replace(":", "")) == list(rows["ENTRY_TIME"])


@pytest.mark.parametrize(
    ("old", "new", "factor"),
    [
        ("", "", 1),
        ("0.538", "0.269", 0.5),
        ("3.67207e-8", "3.67207e-7", 10),
        ('"window_nm": 80', '"window_nm": 40', 2),
        # By hand, the bracket's three terms are 233.652, 870.301 and 57.635 an hour.
        (": 75,", ": 150,", 1 + 870.301 / 1161.588),
        (": 19,", ": 38,", 1 + 233.652 / 1161.588),
        (": 1.5,", ": 3,", 1 + 57.635 / 1161.588),
        ('opposite": 0,', 'opposite": 0.08951841,', 2 + 233.652 * (960 / 19 - 1) / 1161.588),
    ],
)
def test_the_risk_worked_term_by_term_follows_its_inputs(capsys, old, new, factor):
    sources = [cell.source for cell in _cells("reich") if cell.cell_type == "code"]
    start = next(n for n, source in enumerate(sources) if source.startswith("bengal = "))
    inputs, end, sums = sources[start].partition("}")
    names, sources[start] = {}, inputs.replace(old, new) + end + sums
    with collected() as blocks:
        for source in sources[: start + 3]:  # As far as its figure.
            exec(source, names)
    expected = factor * 1.04405e-9  # BOBASMA's risk.
    assert names["risk"] == pytest.approx(expected, rel=1e-5, abs=0)
    assert capsys.readouterr().out.startswith(f"{number(names['risk'], 6)} term by term")
    if "opposite" not in old:
        assert sum(blocks[-1].figure.data[0].y) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("name", _LESSONS)
def test_a_participants_copy_refers_by_the_numbers_of_the_book(course, name):
    page = BeautifulSoup((course / f"html/chapters/{name}.html").read_bytes(), "html.parser")
    numbered = re.compile(r"(?:Equation|Table|Figure|Lesson) \(?\d+(?:\.\d+)?")
    links = (link.get_text().replace("\xa0", " ") for link in page.select("article a"))
    [copy] = [text for path, text in handout().items() if path.match(f"solutions/*-{name}.ipynb")]
    written = "".join(cell.source for cell in _cells(name))
    in_book = {found[0] for text in links if (found := numbered.match(text))}
    assert in_book | set(numbered.findall(written)) == set(numbered.findall(copy.decode()))


@pytest.mark.parametrize("name", _LESSONS)
def test_every_solution_ran_and_gave_an_answer(course, name):
    cells = nbformat.read(course / f"notebooks/{name}.ipynb", as_version=4).cells
    outputs = [cell.outputs for cell in cells if _is_solution(cell) and cell.cell_type == "code"]
    assert len(outputs) == len(_exercises(name))
    assert all({output.get("name") for output in each} == {"stdout"} for each in outputs)


def test_the_pdf_and_the_slides_have_every_lesson_and_the_papers_results(course):
    opening = PdfReader(course / "report.pdf").pages[:16]  # The contents and two lessons.
    pdf = " ".join(page.extract_text() for page in opening)
    slides = (course / "slides/index.html").read_text(encoding="utf-8")
    for text in (pdf, slides):
        assert f"Lesson {len(_LESSONS)}" in text and f"Lesson {len(_LESSONS) + 1}" not in text
        assert "4.33 × 10⁻¹²" in text  # Han, Kim and Cho's risk, which an exercise computes.
    assert "Bibliography" in pdf


@pytest.mark.parametrize("name", _LESSONS)
def test_every_lesson_has_a_slider_whose_ends_differ(course, name):
    cells = nbformat.read(course / f"notebooks/{name}.ipynb", as_version=4).cells
    data = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    layouts = [each[PLOTLY_MIME]["layout"] for each in data if PLOTLY_MIME in each]
    sliders = [slider["steps"] for layout in layouts for slider in layout.get("sliders", [])]
    assert sliders
    assert all(steps[0]["args"] != steps[-1]["args"] for steps in sliders)


@pytest.mark.parametrize("name", ["target", "overtaking"])  # Lines in two panels, and bars.
def test_offline_the_sliders_move_and_the_solutions_are_folded(course, browser, name):  # noqa: F811
    with visit(browser, (course / f"html/chapters/{name}.html").as_uri()) as page:
        assert page.locator("details.crm-solution:not([open])").count() == len(_exercises(name))

        rail = page.locator(".slider-rail-touch-rect")
        plot = page.locator(".js-plotly-plot", has=rail).first
        before = plot.evaluate("plot => JSON.stringify(plot.data)")
        rail.first.click(position={"x": rail.first.bounding_box()["width"] - 15, "y": 10})
        page.wait_for_function(
            "([plot, before]) => JSON.stringify(plot.data) !== before",
            arg=[plot.element_handle(), before],
        )
