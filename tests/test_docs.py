"""The docs' examples run, their links lead somewhere, and the API page lists the models."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
API = ROOT / "docs/api.md"


def test_the_api_pages_examples_run():
    failed, tried = doctest.testfile(str(API), module_relative=False, encoding="utf-8")
    assert tried and not failed


@pytest.mark.parametrize(
    "name", ["distributions", "lateral", "longitudinal", "ads_c", "vertical", "fitting"]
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
