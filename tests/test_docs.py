"""The docs' examples run, their links lead somewhere, and the API page lists the models."""

import doctest
import inspect
import re
import shlex
import shutil
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest
import yaml

from crmlib import assess
from crmlib.cli import main
from crmlib.report.blocks import collected
from crmlib.report.prose_cell import run_cell
from tests.support.editions import OCEAN, write

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API = ROOT / "docs/api.md"
TABLE_ROW = re.compile(r"^\| `(\w+)` \| (\w*).*\| (.*) \|$", re.MULTILINE)
CONSOLE = re.compile(r"```console\n\$ crmbook (.*?)\n(.*?)```", re.DOTALL)
BARE = {"region": "X", "period": "2024-03"}
assess_once = cache(assess)


def pages_with(language):
    pages = [page for page in PAGES if f"```{language}" in page.read_text(encoding="utf-8")]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("pycon")
def test_the_examples_run(page, monkeypatch):
    monkeypatch.setattr("crmlib.assess", assess_once)
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert tried and not failed


@pages_with("console")
def test_the_commands_print_what_is_shown(page, capsys, monkeypatch, tmp_path):
    """Each line shown is a line printed, or its start. '…' stands for words left out."""
    monkeypatch.chdir(tmp_path)
    examples = CONSOLE.findall(page.read_text(encoding="utf-8"))
    assert examples
    for arguments, shown in examples:
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(arguments))
        assert stopped.value.code == 0
        printed = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
        for line in filter(None, shown.splitlines()):
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
            assert any(re.match(pattern, one) for one in printed), line


def test_the_cells_on_the_page_about_chapters_run():
    text = (ROOT / "docs/chapters.md").read_text(encoding="utf-8")
    names = {}
    with collected() as blocks:
        for index, cell in enumerate(re.findall(r"```python\n(.*?)```", text, re.DOTALL)):
            run_cell(cell, names, "chapters.md", index)
    assert [type(block).__name__ for block in blocks] == ["Markdown", "Markdown", "Figure"]
    assert "Of the 29,810 flights" in blocks[0].text


@pytest.mark.parametrize("step", [0, 1], ids=["cure", "answer"])
def test_the_worked_example_of_doubts_makes_a_verdict_firm(step, tmp_path):
    text = (ROOT / "docs/doubts.md").read_text(encoding="utf-8")
    edition = yaml.safe_load((ROOT / "params/demo.yml").read_text(encoding="utf-8"))
    change = re.findall(r"```yaml\n(.*?) *```", text, re.DOTALL)[step]
    for key, value in yaml.safe_load(dedent(change)).items():
        edition[key] = edition.get(key, {}) | value
    shutil.copytree(ROOT / "data/demo", tmp_path / "data/demo")
    (tmp_path / "params").mkdir()
    found = assess(write(tmp_path / "params", edition)).results()
    deciding = [found[name]["deciding_doubt"] for name in ("lateral", "longitudinal", "vertical")]
    assert deciding == [None, None, "interval-crosses-tls"]
    assert found["unmatched_answers"] == []


@pytest.mark.parametrize(
    "name",
    ["distributions", "lateral", "longitudinal", "ads_c", "vertical", "encounter", "fitting"],
)
def test_the_api_page_lists_every_public_model(name):
    module = import_module(f"crmlib.models.{name}")
    section = API.read_text(encoding="utf-8").split(f"### `{name}`")[1].split("###")[0]
    public = {
        key
        for key, thing in vars(module).items()
        if not key.startswith("_")
        and (inspect.isfunction(thing) or inspect.isclass(thing))
        and thing.__module__ == module.__name__
    }
    assert public and public <= set(re.findall(r"`(\w+)", section))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_tables_page_lists_every_table_with_columns_that_it_always_has(tmp_path):
    text = (ROOT / "docs/tables.md").read_text(encoding="utf-8")
    _, *parts, flags = text.split("\n## ")
    of_book, of_case = (
        {row[1]: (row[2], re.findall(r"`(\w+)`", row[3])) for row in TABLE_ROW.finditer(part)}
        for part in parts
    )
    flags = set(re.findall(r"^\| `tables\.(\w+)`", flags, re.MULTILINE))
    sections = {"lateral": {}, "longitudinal": {}, "vertical": {}}
    for edition in (OCEAN / "edition.yml", write(tmp_path, BARE | sections)):
        assessment = assess(edition)
        assert set(of_book) == tables_in(assessment.tables)
        for name, (_, columns) in of_book.items():
            assert set(columns) <= set(getattr(assessment.tables, name)), name
        for case in assessment.cases:
            tables = assessment.tables.of(case)
            listed = {
                name: columns
                for name, (section, columns) in of_case.items()
                if section.lower() in ("any", case.section)
            }
            assert set(listed) | flags == tables_in(tables)
            assert not any(isinstance(getattr(tables, name), pd.DataFrame) for name in flags)
            for name, columns in listed.items():
                assert set(columns) <= set(getattr(tables, name)), name


def tables_in(tables):
    members = inspect.getmembers_static(type(tables))
    kinds = (property, cached_property)
    return {name for name, one in members if isinstance(one, kinds) and name[0] != "_"}
