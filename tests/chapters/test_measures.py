"""The report's chapters are prose, and use only what the manual documents."""

import ast
import re
from functools import cache

import nbformat
import pytest
from jinja2 import meta

from crmlib import shipped
from crmlib.report import kit
from crmlib.report.blocks import PROSE
from crmlib.report.language.templates import Language

CHAPTERS = {path.stem: path for path in sorted((shipped.ROOT / "chapters").glob("*.ipynb"))}
OPEN_MODULES = re.compile(r"crmlib(\.models(\.\w+)?|\.report|\.report\.kit)?")
NOT_WORDS = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|<!--.*?-->|\$+[^$]*\$+|\(#.*?\)", re.DOTALL)


@cache
def parts(name):
    """A chapter's Markdown cells, its prose cells, and every node of its Python."""
    cells = nbformat.read(CHAPTERS[name], as_version=4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    python = ast.parse("\n".join(source for source in code if not source.startswith(PROSE)))
    return (
        [cell.source for cell in cells if cell.cell_type == "markdown"],
        [source.removeprefix(PROSE) for source in code if source.startswith(PROSE)],
        list(ast.walk(python)),
    )


def words(text):
    return len(re.findall(r"[^\W\d_]{2,}", NOT_WORDS.sub(" ", text)))


def measures(name):
    """Words in Markdown and prose, words in Python's strings, and Python's branches.

    A string with no space is a name, such as a column's, and a docstring is never printed.
    """
    markdown, prose, nodes = parts(name)
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    values = [n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings]
    return (
        sum(map(words, markdown + prose)),
        sum(words(value) for value in values if isinstance(value, str) and " " in value.strip()),
        sum(isinstance(node, ast.If | ast.IfExp | ast.BoolOp) for node in nodes),
    )


@cache
def documented():
    """Every name that the manual gives as code."""
    pages = [path.read_text(encoding="utf-8") for path in (shipped.ROOT / "docs").glob("*.md")]
    spans = [span for page in pages for span in re.findall(r"```[\s\S]*?```|`[^`]+`", page)]
    return set(re.findall(r"\w+", " ".join(spans)))


def test_four_words_in_five_are_markdown_or_prose():
    prose, python, _ = map(sum, zip(*map(measures, CHAPTERS), strict=True))
    assert prose / (prose + python) >= 0.8, {name: measures(name)[:2] for name in CHAPTERS}


def test_python_has_few_branches():
    branches = {name: measures(name)[2] for name in CHAPTERS}
    assert sum(branches.values()) <= 200, branches


@pytest.mark.parametrize("name", CHAPTERS)
def test_nothing_calls_escape(name):
    _, prose, nodes = parts(name)
    assert "escape" not in {getattr(n, key, None) for n in nodes for key in ("id", "attr", "name")}
    assert not re.search(r"\bescape\(|\|\s*escape\b", "".join(prose))


@pytest.mark.parametrize("name", CHAPTERS)
def test_only_documented_names_are_used(name):
    _, prose, nodes = parts(name)
    taken = [(a.name, "") for n in nodes if isinstance(n, ast.Import) for a in n.names]
    taken += [(n.module, a.name) for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
    taken = [(module, thing) for module, thing in taken if module.startswith("crmlib")]
    assert [module for module, _ in taken if not OPEN_MODULES.fullmatch(module)] == []
    assert {thing for module, thing in taken if module == "crmlib.report"} <= {"maps", "style"}
    assert {thing for module, thing in taken if module.endswith(".kit")} <= set(kit.__all__)

    used = {thing for _, thing in taken if thing}
    text = "\n".join([ast.unparse(nodes[0]), *prose])
    used |= set(re.findall(r"\b(?:tables(?:\.of\([\w.]+\))?|maps|style)\.(\w+)", text))
    assert used - documented() == set()


@pytest.mark.parametrize("name", CHAPTERS)
def test_prose_names_only_what_python_sets_even_where_no_edition_reaches_it(name):
    _, prose, nodes = parts(name)
    known = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    known |= {n.asname or n.name for n in nodes if isinstance(n, ast.alias)}
    known |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    known |= {"UNIT", "said", "figure", "table"}
    language = Language()
    language.filters |= dict.fromkeys(("leaders", "markup"), str)
    for source in prose:
        own = set(re.findall(r"\{%-? *(?:set|macro) (\w+)", source))
        assert meta.find_undeclared_variables(language.read(source)) - own - known == set()
