"""Executing a book's chapters on one assessment, and composing the manuscript.

A chapter's last outputs are used again only if all that it reads is known and unchanged. That is
so where its code is as shipped, or where it declares what it reads.
"""

import copy
import shutil
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import nbformat

from crmlib import shipped
from crmlib.inputs.edition.workspace import portable_name
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.compose import compose, read_chapter
from crmlib.publish.run.digests import UNKNOWABLE, Read, digests, key_of
from crmlib.publish.run.kernels import Executed, Kernels
from crmlib.publish.run.outline import Outline
from crmlib.publish.run.store import Store
from crmlib.publish.run.workers import results
from crmlib.publish.workspace.origin import Origin, fingerprint
from crmlib.report.prose import text_files
from crmlib.report.topics import Run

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
    executed, pending = dict[str, Executed](), dict[Future[Executed], tuple[str, str | None]]()
    given = {one for each in Origin.of(outline.contents.root).chapters.values() for one in each}
    for name, run in runs.items():
        code, parameters = _sources(written[name]), _parameters(outline, name)
        as_shipped = fingerprint(run.source.read_bytes()) in given or code == _shipped(run, outline)
        read = _read_by(run, outline, as_shipped)
        parts = outline.key, run.source, parameters, outline.variables, code, read
        key = key_of(*parts) if read else None
        if (kept := key and store.recall(key)) or not code:
            executed[name] = kept or ([], {})
            done()
        else:
            task = run.source, written[name], parameters, outline.variables, as_shipped
            pending[kernels.submit(*task)] = name, key

    def keep(future: Future[Executed]) -> None:
        name, key = pending[future]
        executed[name] = future.result()
        if key:
            store.keep(key, executed[name], {})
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
    unknown = {} if all(key for _, key in pending.values()) else UNKNOWABLE
    return book, digests(book.files_read) | outline.read | unknown


def _read_by(run: Run, outline: Outline, as_shipped: bool) -> list[Any]:
    """What a run depends on besides its code and the assessment. Empty if that is unknown."""
    if as_shipped:
        return [outline.read if run.declaration.shows_texts else {}]
    if run.declaration.reads is None:
        return []
    return [outline.read, digests(run.declaration.files()), date.today()]


def _shipped(run: Run, outline: Outline) -> list[Any] | None:
    """The code of the shipped notebook that this one is named for."""
    folder = replace(outline.contents, root=shipped.ROOT).folder
    path = folder / f"{run.declaration.name or run.source.stem}.ipynb"
    return _sources(read_chapter(path)) if path.is_file() else None


def _sources(notebook: Any) -> list[Any]:
    return [(cell.source, _tags(cell)) for cell in _code(notebook)]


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
    cells, metadata = executed
    for ran in cells:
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
    notebook.metadata.update(metadata, papermill={"parameters": parameters})
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
