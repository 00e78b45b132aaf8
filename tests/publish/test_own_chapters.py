"""What a chapter declares in its metadata: when it runs, for which cases, and its own tables."""

import hashlib
import json
import re
from contextlib import chdir

import pandas as pd
import pytest

from crmlib import assess, shipped
from crmlib.errors import InputError
from crmlib.inputs.edition.loading import load_edition
from crmlib.publish.contents import Contents
from crmlib.publish.run.cache import Fingerprints
from crmlib.report.opening import appendices, open_case, open_table
from tests.support.books import crmbook, edit_edition, small_workspace
from tests.support.chapters import manuscript, words_of
from tests.support.notebooks import code, markdown, write_notebook

PAGE = (shipped.ROOT / "docs/own-chapters.md").read_text(encoding="utf-8")
STORMS = {
    "day": "date",
    "route": "name",
    "closed": {"kind": "number", "unit": "min", "headings": ["time closed"], "least": 0},
    "level": {"kind": "level", "required": False},
}
UNTIDY = """Storm log;;
Route;Day;Time closed (h)
n571;25/12/2011;1,5
P574;03/12/2011;soon

L301;Dec 2011;2
L301;14/12/2011;-1
P574;14/12/2011;0,25
"""


@pytest.fixture
def edition(tmp_path):
    path = small_workspace(tmp_path)
    edit_edition(path, intervals={"enabled": False})
    (tmp_path / "_toc.yml").write_text("root: chapters/paper\nchapters: [file: chapters/mine]")
    return path


def declare(edition, *cells, **keys):
    path = edition.parents[1] / "chapters/mine.ipynb"
    return write_notebook(path, markdown("# Mine"), *cells, crmbook={"format": 2, **keys})


def with_storms(edition, columns=STORMS):
    declare(edition, inputs={"storms": columns})
    (edition.parent / "storms.csv").write_text(UNTIDY, encoding="utf-8")
    edit_edition(edition, own_inputs={"storms": "storms.csv"})
    return edition


def test_every_shipped_chapter_declares_its_format_and_name():
    for path in shipped.ROOT.glob("chapters/*.ipynb"):
        declaration = json.loads(path.read_bytes())["metadata"].get("crmbook", {})
        assert (declaration.get("format"), declaration.get("name")) == (2, path.stem)


@pytest.mark.parametrize(
    ("keys", "cases"),
    [
        ({}, [None]),
        ({"when": "edition.vertical"}, []),
        ({"when": "tables.returns | length > 100"}, [None]),
        ({"cases": "true"}, ["lateral-1", "longitudinal-1"]),
        ({"cases": "case.section == 'longitudinal'"}, ["longitudinal-1"]),
        ({"cases": "case.section == 'vertical'"}, []),
    ],
)
def test_it_runs_when_and_for_the_cases_that_it_says(edition, keys, cases):
    folder = declare(edition, guide="counts storms", **keys).parent
    assessment = assess(edition)
    runs = Contents(folder.parent).chapters_for(assessment).values()
    assert [run.case for run in runs if run.chapter == "mine"] == cases
    with chdir(folder):  # As when it is opened by hand.
        assert (
            appendices(assessment).to_numpy().tolist()
            == [["ch-mine", "counts storms"]][: len(cases)]
        )
        if cases and cases[0]:
            assert f"{open_case(assessment, 'mine').section}-1" == cases[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"wen": "true"}, r"crmbook\.wen.*Did you mean 'when'"),
        ({"format": 3}, r"crmbook\.format"),
        ({"when": "edition.latteral"}, r"crmbook\.when.*latteral"),
        ({"when": "tables.returns"}, r"crmbook\.when.*\| length"),
        ({"cases": "case.section =="}, r"crmbook\.cases.*cannot be decided"),
        ({"inputs": {"storms": {"day": "datum"}}}, r"crmbook\.inputs\.storms\.day.*'date'"),
        ({"inputs": {"storms": {"row": "count"}}}, "'row' is kept"),
    ],
)
def test_a_faulty_declaration_names_the_chapter_and_the_key(edition, keys, message):
    declare(edition, **keys)
    with pytest.raises(InputError, match=rf"mine\.ipynb, metadata.*{message}"):
        Contents(edition.parents[1]).chapters_for(assess(edition))


def test_its_table_is_read_accounted_for_and_hashed(edition, tmp_path):
    assessment = assess(with_storms(edition))
    storms = open_table(assessment, "storms")
    assert storms[["route", "day", "closed", "row"]].to_numpy().tolist() == [
        ["N571", pd.Timestamp("2011-12-25"), 90, 3],
        ["P574", pd.Timestamp("2011-12-14"), 15, 8],
    ]
    assert storms["level"].isna().all()
    sha256 = hashlib.sha256((edition.parent / "storms.csv").read_bytes()).hexdigest()
    listed = {"input": "storms", "file": "storms.csv", "rows": 5, "sha256": sha256}
    assert listed in assessment.results()["inputs"]
    assessment.write_set_aside(tmp_path / "aside.csv")
    aside = pd.read_csv(tmp_path / "aside.csv").query("Input == 'storms' and Action == 'Set aside'")
    assert aside[["Row", "Kind"]].to_numpy().tolist() == [
        [4, "Unreadable number"],
        [6, "No day"],
        [7, "Impossible value"],
    ]
    assert re.search(r"storms +1 +5 +2 +3", crmbook("check", edition).stdout)
    (tmp_path / "chapters/data.ipynb").write_bytes(
        (shipped.ROOT / "chapters/data.ipynb").read_bytes()
    )
    (tmp_path / "_toc.yml").write_text("root: chapters/data")  # The table outlives its chapter.
    words = " ".join(words_of(manuscript(edition, tmp_path, tmp_path)))
    assert "storms.csv" in words and "Unreadable number" in words


def test_the_assessment_is_made_again_when_the_table_or_its_columns_change(edition, tmp_path):
    def key():
        return Fingerprints().keys(load_edition(edition), Contents(tmp_path)).assessment

    keys = [with_storms(edition) and key(), key()]
    (edition.parent / "storms.csv").write_text(UNTIDY.replace("1,5", "2,5"), encoding="utf-8")
    keys.append(key())
    declare(edition, inputs={"storms": STORMS | {"route": "text"}})
    assert keys[0] == keys[1] and len({*keys, key()}) == 3


@pytest.mark.parametrize(
    ("own", "columns", "message"),
    [
        ({"storm": "storms.csv"}, STORMS, r"own_inputs\.storm\).*Did you mean 'storms'"),
        ({"storms": "lost.csv"}, STORMS, r"own_inputs\.storms.*no file matches 'lost.csv'"),
        ({"routes": "storms.csv"}, STORMS, "one of crmbook's inputs"),
        ({}, STORMS, "it names no file of 'storms'"),
        ({"storms": "storms.csv"}, STORMS | {"wind": "number"}, r"storms\.csv.*wind"),
        ({"storms": "storms.csv"}, STORMS | {"route": "count"}, "none of the 5 rows can be read"),
    ],
)
def test_a_table_that_cannot_be_had_is_bad_input(edition, own, columns, message):
    edit_edition(with_storms(edition, columns), own_inputs=own)
    with pytest.raises(InputError, match=message):
        open_table(assess(edition), "storms")


def test_the_manuals_example_builds(edition, tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL)
    first = dict(reversed(blocks))
    parameters, *cells = (text for language, text in blocks if language == "python")
    keys = json.loads(f"{{{first['json']}}}")["crmbook"]
    declare(edition, code(parameters, "parameters"), *map(code, cells), **keys)
    (tmp_path / "data/storms.csv").write_text(first["text"], encoding="utf-8")
    edition.write_text(edition.read_text("utf-8") + first["yaml"], encoding="utf-8")
    crmbook("build", "--format", "html", "--out", "book", cwd=tmp_path)
    page = (tmp_path / "book/html/chapters/mine.html").read_text(encoding="utf-8")
    assert "Storms closed 2 routes for 105 minutes in all." in page
