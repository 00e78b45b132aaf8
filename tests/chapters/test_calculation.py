"""The chapters hold the report's words and work its risks, and a book never holds two answers."""

import json
import re

import pytest

from crmlib import assess, shipped
from crmlib.publish.manuscript import items as ms
from crmlib.report.worksheet import TwoAnswersError
from tests.support.chapters import manuscript, run_cells, words_of
from tests.support.editions import ocean

CHAPTERS = shipped.ROOT / "chapters"


@pytest.mark.parametrize(
    ("notebook", "edition", "argument"),
    [
        ("lateral", "bay-of-bengal-2011-12", "same_level_overlap"),
        ("lateral", "bay-of-bengal-2011-12", "core_rate_per_nm"),
        ("longitudinal", "bay-of-bengal-2011-12", "same_route_overlap"),
        ("ads-c", "south-china-sea-2015", "rnp_nm"),
        ("vertical", "japan-rvsm-2005", "same_route_overlap"),
        ("vertical", "japan-rvsm-2005", "aircraft_height_nm"),
    ],
)
def test_a_changed_calculation_stops_and_says_what_to_do_instead(notebook, edition, argument):
    def edit(source):
        return source.replace(f"{argument}=p[", f"{argument}=1.001 * p[")

    with pytest.raises(TwoAnswersError, match=r"one answer.*in the edition.*'assume: "):
        run_cells(CHAPTERS / f"{notebook}.ipynb", assess(edition), edit=edit)


def test_the_cure_names_a_parameter_that_was_overwritten():
    def edit(source):
        return source.replace(
            "risk = lateral_risk(", "p['vertical_speed_kt'] = 9\nrisk = lateral_risk("
        )

    with pytest.raises(
        TwoAnswersError, match=r"under 'lateral:', add 'assume: \{vertical_speed_kt"
    ):
        run_cells(CHAPTERS / "lateral.ipynb", assess("bay-of-bengal-2011-12"), edit=edit)


def test_cases_share_their_model_and_each_has_its_own_table(tmp_path):
    book = manuscript("incheon-2012", tmp_path)
    [lateral] = [chapter for chapter in book.chapters if chapter.name == "lateral"]
    prose = " ".join(words_of(lateral))
    assert prose.count("The Reich model multiplies") == 1
    assert re.search(r"Y711.*4\.33 × 10⁻¹².*Y722.*1\.45 × 10⁻¹²", prose)  # As KOTI printed them.
    tables = [item for item in lateral.items if isinstance(item, ms.Table)]
    assert [table.label for table in tables] == [f"tab-parameters-lateral-{n}" for n in (1, 2)]
    assert all(f"[Table {table.number}](#{table.label})" in prose for table in tables)
    assert list(lateral.notebooks.values()) == ["Y711", "Y722"]


def test_cases_of_two_models_make_one_chapter(tmp_path):
    cases = [{"name": "Radio"}, {"name": "Data link", "model": "ads-c"}]
    edition = ocean(tmp_path, lateral=None, vertical=None, longitudinal={"cases": cases})
    [chapter] = [c for c in manuscript(edition, tmp_path).chapters if c.name == "longitudinal"]
    labels = {item.label for item in chapter.items if isinstance(item, ms.Equation)}
    assert labels >= {"eq-overtake-longitudinal-1", "eq-ads-c-longitudinal-2"}


@pytest.mark.parametrize("notebook", ["lateral", "longitudinal", "ads-c", "errors"])
def test_a_notebook_runs_on_an_edition_that_does_not_ask_for_it(notebook):
    _, blocks = run_cells(CHAPTERS / f"{notebook}.ipynb", assess("japan-rvsm-2005"))
    assert not any("TLS of" in block.markdown() for block in blocks)


def test_the_running_words_are_in_the_chapters(tmp_path):
    """A word counts if it stands, with two neighbours, in a notebook's source.

    The doubts are left out: they are findings, which the terminal and the results file give too.
    """

    def words(text):
        return re.findall("[a-z]{2,}", re.sub(r"\$[^$]*\$|\(#[^)]*\)", " ", text).lower())

    def triples(run):
        return list(zip(run, run[1:], run[2:], strict=False))

    cells = [c for path in CHAPTERS.glob("*.ipynb") for c in json.loads(path.read_bytes())["cells"]]
    sources = ["".join(cell["source"]) for cell in cells]
    sources += [re.sub(r"\{[^{}]*\}", " ", source) for source in sources]
    written = {triple for source in sources for triple in triples(words(source))}
    found = total = 0
    doubts = [doubt.sentence for doubt, _ in assess("bay-of-bengal-2011-12").doubts]
    for chapter in manuscript("bay-of-bengal-2011-12", tmp_path).chapters:
        for item in ms.walk(chapter.items):
            text = getattr(item, "text", "") or getattr(item, "caption", "")
            run = words(re.sub("|".join(map(re.escape, doubts)), " ", text))
            starts = [n for n, triple in enumerate(triples(run)) if triple in written]
            found += len({n + step for n in starts for step in range(3)})
            total += len(run) * (len(run) > 2)
    assert found / total >= 0.85
