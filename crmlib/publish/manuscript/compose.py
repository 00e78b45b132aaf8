"""From executed notebooks to the manuscript."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import yaml

from crmlib.errors import InputError
from crmlib.publish.contents import Run
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.cases import merged
from crmlib.publish.manuscript.cells import CellReader
from crmlib.publish.manuscript.links import follow_contents
from crmlib.publish.manuscript.markdown import plain
from crmlib.publish.manuscript.numbering import number_book
from crmlib.publish.manuscript.outputs import read_output
from crmlib.report.blocks import LEAD_IN, METADATA_KEY, PROSE
from crmlib.report.markup import escape

_FRONT_MATTER = re.compile(r"---\n(.*?\n)---\n", re.DOTALL)
#: The parameters name a path on the computer that built the book, which means nothing to a reader.
_UNSHOWN = {"remove-cell", "parameters", "injected-parameters"}


def compose(
    notebooks: Mapping[str, Path],
    title: str = "",
    notice: str | None = None,
    course: bool = False,
    runs: Mapping[str, Run] | None = None,
    texts: Sequence[Path] = (),
) -> ms.Book:
    """The numbered book made of these executed notebooks or Markdown files, by name.

    `runs` say where each came from, which is where its images lie.
    `texts` are the files of the agency's words that they show.
    """
    runs = runs or {name: Run(name, path) for name, path in notebooks.items()}
    book = ms.Book(title, notice=notice, course=course, texts=list(texts))
    for name in dict.fromkeys(run.chapter for run in runs.values()):
        own = {run: notebooks[key] for key, run in runs.items() if run.chapter == name}
        book.chapters.append(_read_runs(name, own, book))
    book.title = title or plain(book.chapters[0].title)
    follow_contents(book, runs)
    number_book(book, {run.chapter: run.source for run in runs.values()}, texts)
    return book


def _read_runs(name: str, executed: dict[Run, Path], book: ms.Book) -> ms.Chapter:
    parts = {}
    for run, path in executed.items():
        reader, notebook = CellReader(run.source), read_chapter(path)
        items = _read_cells(notebook, reader, book.course)
        covers = [item for item in items if isinstance(item, ms.Cover)]
        book.cover = book.cover or next(iter(covers), None)
        book.files_read += reader.files
        parts[run] = [item for item in items if not isinstance(item, ms.Cover)]
    chapter = _chapter(name, list(merged(parts)))
    chapter.numbered = notebook.metadata.get(METADATA_KEY, {}).get("numbered", True)
    chapter.notebooks = {path.name: run.title for run, path in executed.items()}
    chapter.sources = [run.source for run in executed]
    return chapter


def read_chapter(path: Path) -> nbformat.NotebookNode:
    """A notebook, or a Markdown file as a notebook of one cell."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".ipynb":
            return nbformat.reads(text, as_version=4)
        front = _FRONT_MATTER.match(text)
        metadata = dict(yaml.safe_load(front[1]) or {}) if front else {}
    except (ValueError, AttributeError, yaml.YAMLError, nbformat.ValidationError) as error:
        problem = f"this chapter cannot be read ({str(error).splitlines()[0][:80]})"
        raise InputError(path, None, problem, "Open it in JupyterLab and save it again.") from None
    cell = nbformat.v4.new_markdown_cell(text[front.end() :] if front else text)
    return nbformat.v4.new_notebook(cells=[cell], metadata=metadata)


def _read_cells(notebook: Any, reader: CellReader, course: bool) -> list[Any]:
    items: list[Any] = []
    solution = None
    written = [c for c in notebook.cells if "injected-parameters" not in c.metadata.get("tags", [])]
    for index, cell in enumerate(written, 1):
        tags = {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}
        if LEAD_IN in tags and not any(
            after.get("outputs") for after in written[index : index + 1]
        ):
            continue
        reader.place, reader.attachments = f"cell {index}", cell.get("attachments", {})
        content = _read_cell(cell, tags, reader, course)
        if "solution" not in tags:
            items += content
            solution = None
        elif solution:
            solution.items += content
        else:
            items.append(solution := ms.Box("solution", "Solution", content))
    return items


def _read_cell(cell: Any, tags: set[str], reader: CellReader, course: bool) -> list[Any]:
    if "remove-cell" in tags or cell.cell_type == "raw":
        return []
    if cell.cell_type == "markdown":
        return reader.read(cell.source)
    items: list[Any] = []
    is_python = cell.source.strip() and not cell.source.lstrip().startswith(PROSE)
    if is_python and not tags & {"remove-input", *_UNSHOWN}:
        folded, worked = not course or "hide-input" in tags, "calculation" in tags and cell.outputs
        items.append(ms.Code(cell.source.strip(), folded, calculation=bool(worked)))
    if "remove-output" not in tags:
        items += [item for output in cell.outputs for item in read_output(output, reader)]
    return items


def _chapter(name: str, items: list[ms.Item]) -> ms.Chapter:
    """The first top-level heading is the title. The rest step down one level at a time."""
    headings = [item for item in items if isinstance(item, ms.Heading)]
    title = next((heading for heading in headings if heading.level == 1), None)
    items = _without_empty_sections([item for item in items if item is not title])
    open_levels: list[int] = []
    for item in items:
        if isinstance(item, ms.Heading):
            level = max(2, item.level)
            open_levels = [*(above for above in open_levels if above < level), level]
            item.level = len(open_levels) + 1
    return ms.Chapter(name, title.text if title else escape(name.capitalize()), items)


def _without_empty_sections(items: list[ms.Item]) -> list[ms.Item]:
    kept: list[ms.Item] = []
    next_level: int | None = 1  # The level of the next heading, if nothing shows before it.
    for item in reversed(items):
        if isinstance(item, ms.Heading):
            if next_level is not None and next_level <= item.level:
                continue
            next_level = item.level
        elif not (isinstance(item, ms.Code) and item.folded):
            next_level = None
        kept.append(item)
    return kept[::-1]
