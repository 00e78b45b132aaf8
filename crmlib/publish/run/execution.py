"""Executing a book's chapters on one assessment, and composing the manuscript.

A chapter is run only if its code, the assessment or a file that it read has changed.
"""

import copy
import shutil
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import nbformat

from crmlib.inputs.edition.workspace import portable_name
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.compose import compose, read_chapter
from crmlib.publish.run.digests import Read, digests, key_of
from crmlib.publish.run.kernels import Executed, Kernels
from crmlib.publish.run.outline import Outline
from crmlib.publish.run.store import Store
from crmlib.publish.run.workers import results
from crmlib.report.prose import text_files

_INJECTED = "injected-parameters"


def execute_book(
    outline: Outline,
    notebooks: Path,
    store: Store,
    kernels: Kernels,
    done: Callable[[], None] = lambda: None,
) -> tuple[ms.Book, Read]:
    """Run the chapters into the folder `notebooks`. Returns the book, and all that it read."""
    runs, edition = outline.runs, outline.edition
    # A damaged chapter is refused before any starts.
    written = {name: read_chapter(run.source) for name, run in runs.items()}
    executed, pending = dict[str, Executed](), dict[Future[Executed], tuple[str, str]]()
    for name, run in runs.items():
        code = [(cell.source, _tags(cell)) for cell in _code(written[name])]
        parameters = _parameters(outline, name)
        key = key_of(outline.key, run.source, parameters, outline.variables, code)
        if kept := store.recall(key) if code else Executed([], {}, {}):
            executed[name] = kept
            done()
        else:
            future = kernels.submit(run.source, written[name], parameters, outline.variables)
            pending[future] = name, key

    def keep(future: Future[Executed]) -> None:
        name, key = pending[future]
        executed[name] = future.result()
        store.keep(key, executed[name], executed[name].read)
        done()

    results(list(pending), keep)
    notebooks.mkdir(parents=True, exist_ok=True)
    paths = {name: notebooks / f"{name}{run.source.suffix}" for name, run in runs.items()}
    for name, path in paths.items():
        if path.suffix == ".ipynb":
            _write(written[name], executed[name], _parameters(outline, name, portable_name), path)
        else:
            shutil.copyfile(runs[name].source, path)
    subject, texts = outline.subject, text_files(edition) if edition else []
    book = compose(
        paths, outline.title, subject.notice if subject else None, not subject, runs, texts
    )
    if edition and (reference := edition.paper.word_reference):
        book.word_reference = edition.file(("paper", "word_reference"), reference)
    if edition and (reference := edition.paper.powerpoint_reference):
        book.powerpoint_reference = edition.file(("paper", "powerpoint_reference"), reference)
    read = {name: sha for one in executed.values() for name, sha in one.read.items()}
    return book, digests(book.files_read) | read | outline.read


def _parameters(outline: Outline, name: str, spell: Callable[[Path], str] = str) -> dict[str, Any]:
    if outline.region:
        return {"members": [spell(Path(source)) for source in outline.region.sources]}
    edition, case = outline.edition, outline.runs[name].case
    given = {"edition": spell(edition.path), "period": str(edition.period)} if edition else {}
    return given | ({"case_name": case} if case else {})


def _tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def _code(notebook: Any) -> list[Any]:
    return [c for c in notebook.cells if c.cell_type == "code" and _INJECTED not in _tags(c)]


def _write(notebook: Any, executed: Executed, parameters: dict[str, Any], path: Path) -> None:
    """Write the notebook as it now stands, with the outputs of a run of the same code."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [cell for cell in notebook.cells if _INJECTED not in _tags(cell)]
    own, place = iter(_code(notebook)), 0
    for ran in executed.cells:
        if _INJECTED in _tags(ran):
            source = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
            cell = nbformat.v4.new_code_cell(source, metadata={"tags": [_INJECTED]})
            notebook.cells.insert(place, cell)
        else:
            cell = next(own)
            place = 1 + next(n for n, other in enumerate(notebook.cells) if other is cell)
        cell.update(outputs=ran.outputs, execution_count=ran.execution_count)
    # Ids that are made up on reading would differ from one build to the next.
    for number, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{number}"
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    notebook.metadata.update(executed.metadata, papermill={"parameters": parameters})
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
