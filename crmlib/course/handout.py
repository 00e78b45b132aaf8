"""The course as a participant gets it: notebooks that read well without the book around them."""

import ast
import copy
import re
from collections import Counter
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4

from crmlib import shipped
from crmlib.inputs.edition.workspace import read_yaml
from crmlib.report.markup import LABEL_KINDS

START = "lessons/00-start.ipynb"
_COURSE = shipped.ROOT / "chapters/learn"
#: A label where it is given: after an equation, or to a `Table` or `Figure`.
_LABEL = re.compile(r'(?<=\$\$ \()eq-[\w-]+|(?<=")(?:tab|fig)-[\w-]+(?=")')
_EQUATION_END = re.compile(r"\$\$ \((eq-[\w-]+)\)")
_REFERENCE = re.compile(r"\[([^][]*)\]\(#((?:eq|tab|fig|ch)-[\w-]+)\)")


def handout() -> dict[Path, bytes]:
    """`lessons/` without the solutions, and `solutions/` with the whole lessons."""
    toc = read_yaml(_COURSE / "_toc.yml")
    notebooks = {Path(START).name: _read(toc["root"])}
    names, homes = dict[str, str](), dict[str, str]()
    for number, name in enumerate((entry["file"] for entry in toc["chapters"]), 1):
        notebook, counts = _read(name), Counter[str]()
        file = f"{number:02}-{name}.ipynb" if _solutions(notebook) else f"{name}.ipynb"
        notebooks[file], homes[f"ch-{name}"], names[f"ch-{name}"] = notebook, file, str(number)
        for label in _LABEL.findall("\n".join(cell.source for cell in notebook.cells)):
            counts[kind := label.partition("-")[0]] += 1
            homes[label], names[label] = file, f"{number}.{counts[kind]}"
    files = {}
    for file, notebook in notebooks.items():
        for cell in notebook.cells:
            cell.source = _completed(cell.source, names, homes, file)
            if {"remove-input", "hide-input"} & set(cell.metadata.get("tags", [])):
                cell.metadata["jupyter"] = {"source_hidden": True}
        files[Path("lessons", file)] = _to_work_in(notebook)
        if _solutions(notebook):
            files[Path("solutions", file)] = notebook
    return {path: f"{nbformat.writes(notebook)}\n".encode() for path, notebook in files.items()}


def _read(name: str) -> NotebookNode:
    if (page := _COURSE / f"{name}.md").is_file():  # JupyterLab would open it as plain text.
        cell = v4.new_markdown_cell(page.read_text(encoding="utf-8"), id=name)
        return v4.new_notebook(cells=[cell], metadata=_read("glossary").metadata)
    return nbformat.read(page.with_suffix(".ipynb"), as_version=4)


def _solutions(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if "solution" in cell.metadata.get("tags", [])]


def _completed(source: str, names: dict[str, str], homes: dict[str, str], file: str) -> str:
    """With the book's numbers on equations and in references, and links to other lessons."""

    def reference(found: re.Match[str]) -> str:
        text, label = found.groups()
        if text in ("Lesson", *LABEL_KINDS.values()):
            text += f" ({names[label]})" if text == "Equation" else f" {names[label]}"
        return text if homes[label] == file else f"[{text}](../lessons/{homes[label]})"

    source = _EQUATION_END.sub(lambda end: f"\\tag{{{names[end[1]]}}}\n$$", source)
    return _REFERENCE.sub(reference, source)


def _to_work_in(lesson: NotebookNode) -> NotebookNode:
    """An empty cell for each solution. Asserts become comments, as they hold for one input only."""
    lesson = copy.deepcopy(lesson)
    for cell in _solutions(lesson):
        if cell.cell_type == "markdown":
            lesson.cells.remove(cell)
        else:
            cell.update(source="# Your answer", metadata={})
    for cell in (cell for cell in lesson.cells if cell.cell_type == "code"):
        lines = cell.source.split("\n")
        for check in (node for node in ast.parse(cell.source).body if isinstance(node, ast.Assert)):
            span = slice(check.lineno - 1, check.end_lineno)
            lines[span] = [f"# {line}" for line in lines[span]]
        cell.source = "\n".join(lines)
    return lesson
