"""Building one book. Until there is work to do, nothing heavy is imported."""

import json
import shutil
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from crmlib.errors import InputError
from crmlib.inputs.edition.settings import Edition
from crmlib.publish.contents import Contents
from crmlib.publish.run.cache import Fingerprints, Keys
from crmlib.publish.run.digests import unchanged
from crmlib.publish.run.kernels import SIDE_BY_SIDE, Kernels
from crmlib.publish.run.outline import Outline, outline_of, regional_outline
from crmlib.publish.run.staging import BookFolder, Record
from crmlib.publish.run.store import Store, open_store
from crmlib.publish.run.workers import Workers, results

if TYPE_CHECKING:
    from crmlib.assessment.region.region import Region
    from crmlib.publish.manuscript.items import Book

#: What each format is called, and the file that opens it.
FORMATS = {
    "html": ("HTML", "html/index.html"),
    "pdf": ("PDF", "report.pdf"),
    "paper": ("Short paper", "paper.pdf"),
    "docx": ("Word", "report.docx"),
    "slides": ("Slides", "slides/index.html"),
    "pptx": ("PowerPoint", "slides.pptx"),
    "xlsx": ("Workbook", "tables.xlsx"),
}


@dataclass(frozen=True)
class Job:
    """A book to build: an edition at a period, a region, or with neither the course."""

    edition: Edition | None
    contents: Contents
    out: Path
    region: "Region | None" = None

    @property
    def name(self) -> str:
        if self.region:
            return self.out.name
        return f"{self.edition.name} {self.edition.period}" if self.edition else "course"


@dataclass
class Outcome:
    """What became of a job: a record of the book, or an error."""

    job: Job
    record: Record | None = None
    error: Exception | None = None
    rebuilt: bool = False
    notes: list[str] = field(default_factory=list)


class Progress(Protocol):
    def stage(self, job: Job, doing: str, steps: int | None = None) -> None:
        """A job has gone on to something of so many steps."""

    def step(self, job: Job) -> None:
        """One of those steps is done."""

    def finish(self, outcome: Outcome) -> None: ...


class Builder:
    """Builds books in these formats. Several threads may share one."""

    def __init__(self, formats: Sequence[str], progress: Progress, force: bool = False) -> None:
        self.formats, self.progress, self.force = formats, progress, force
        self.fingerprints, self.closed = Fingerprints(), False
        self._kernels = Kernels()
        self._web, self._print = Workers(SIDE_BY_SIDE // 2), Workers(SIDE_BY_SIDE // 2)
        # Months share the data that has been read, and concurrent imports can deadlock.
        self._importing = threading.Lock()

    def build(self, job: Job) -> Outcome:
        folder, region = BookFolder(job.out), job.region.as_json() if job.region else ""
        keys = self.fingerprints.keys(job.edition, job.contents, region)
        if self._is_current(folder, keys.book):
            return Outcome(job, folder.record())
        waiting = partial(self.progress.stage, job, "waiting for another build")
        with open_store(job.out, self.fingerprints.are_steady, waiting) as store:
            if self.force:
                store.sweep()
            outline = self._outline(job, keys, store)
            with folder.locked(waiting) as notes:
                if self._is_current(folder, keys.book):
                    return Outcome(job, folder.record(), notes=notes)
                last = folder.record()
                # The same book in further formats keeps those that it has.
                wanted = {*self.formats, *(last.formats if last.key == keys.book else [])}
                record = Record(formats=[name for name in FORMATS if name in wanted])
                with folder.workshop() as work:
                    self._make(job, outline, record, store, work)
                    record.key = keys.book if self.fingerprints.are_steady() else ""
                    notes += folder.publish(work / "book", record)
            store.sweep()
        if stale := [FORMATS[name][1] for name in last.formats if name not in wanted]:
            notes.append(f"Removed, as out of date and not asked for: {', '.join(stale)}.")
        return Outcome(job, record, rebuilt=True, notes=notes)

    def warm(self) -> None:
        """Have a kernel and the HTML's writer ready for the next build."""
        self._kernels.warm(1)
        self._web.submit(_load_html)

    def close(self) -> None:
        self.closed = True
        for pool in (self._kernels, self._web, self._print):
            pool.close()

    def _is_current(self, folder: BookFolder, key: str) -> bool:
        record = folder.record()
        return (
            not self.force
            and record.key == key
            and set(self.formats) <= set(record.formats)
            and unchanged(record.read)
            and folder.is_intact()
        )

    def _outline(self, job: Job, keys: Keys, store: Store) -> Outline:
        self.progress.stage(job, "reading the inputs")
        with self._importing:
            if not store.path(keys.assessment).exists():  # Every chapter will have to run.
                self._kernels.warm(len(job.contents.chapters()))
            if "html" in self.formats:
                self._web.submit(_load_html)
            if job.region:
                return regional_outline(job.region, job.edition, job.contents, keys, store)
            return outline_of(job.edition, job.contents, keys, store)

    def _make(self, job: Job, outline: Outline, record: Record, store: Store, work: Path) -> None:
        with self._importing:
            from crmlib.publish.run.execution import execute_book
        made, step = work / "book", partial(self.progress.step, job)
        made.mkdir()
        for path in outline.files:
            shutil.copyfile(path, made / path.name)
        self.progress.stage(job, "running the chapters", len(outline.runs))
        if {"pdf", "paper"} & set(record.formats):
            self._print.submit(_load_pdf)
        book, record.read = execute_book(outline, made / "notebooks", store, self._kernels, step)
        record.summary = outline.summary
        record.warnings = self._write(job, book, record.formats, work)
        record.warnings += [_left_out(path, job.contents) for path in job.contents.unlisted()]

    def _write(self, job: Job, book: "Book", formats: list[str], work: Path) -> list[str]:
        """Write the HTML in one worker and the other formats in another. Returns warnings."""
        made, futures = work / "book", []
        if printed := [name for name in formats if name != "html"]:
            futures.append(self._print.submit(_write_printed, book, printed, made))
        if "html" in formats:
            downloads = dict(FORMATS[name] for name in printed)
            downloads |= {} if book.course else {"Results": "results.json"}
            arguments = (book, job.contents, downloads, made / "html", work)
            futures.append(self._web.submit(_write_html, *arguments))
        names = ", ".join(FORMATS[name][0] for name in formats)
        self.progress.stage(job, f"writing {names}", len(futures))
        warnings = results(futures, lambda _: self.progress.step(job))
        return [warning for some in warnings for warning in some or []]


def _left_out(notebook: Path, contents: Contents) -> str:
    if notebook.with_suffix("").suffix.startswith(".new"):
        return f"{notebook.name} came with an upgrade. Take what you want of it, and delete it."
    return f"{notebook.name} is not in the book: list it in {contents.toc}."


def _write_printed(book: "Book", formats: list[str], folder: Path) -> list[str]:
    """Runs in a worker, which alone imports the writers. Returns their warnings."""
    from crmlib.publish.manuscript.places import of_maths
    from crmlib.publish.printing.pandoc import MathsError

    try:
        warnings = [warning for name in formats for warning in _write_one(book, name, folder)]
    except MathsError as error:
        raise InputError(*of_maths(error.latex, book), error.problem, error.cure) from None
    return list(dict.fromkeys(warnings))


def _write_one(book: "Book", name: str, folder: Path) -> list[str]:
    path = folder / FORMATS[name][1]
    if name in ("pdf", "paper"):
        from crmlib.publish.manuscript.short import without_appendices
        from crmlib.publish.pdf.writer import write_pdf

        return write_pdf(book if name == "pdf" else without_appendices(book), path)
    if name == "docx":
        from crmlib.publish.word.writer import write_word

        return write_word(book, path)
    if name == "pptx":
        from crmlib.publish.slides.powerpoint import write_powerpoint

        return write_powerpoint(book, path)
    if name == "slides":
        from crmlib.publish.slides.web import write_slides

        write_slides(book, path.parent)
    else:
        from crmlib.publish.workbook.writer import write_workbook

        results = "{}" if book.course else (folder / "results.json").read_bytes()
        write_workbook(book, json.loads(results), path)
    return []


def _write_html(*arguments: Any) -> None:
    import_module("crmlib.publish.html.site").write_html(*arguments)


def _load_html() -> None:
    """Import most of what writing the HTML will, while the chapters run."""
    from jupyter_book.config import get_default_sphinx_config
    from sphinx.application import builtin_extensions

    extensions = (*builtin_extensions, *get_default_sphinx_config()["extensions"])
    for name in (*extensions, "myst_nb.sphinx_ext", "crmlib.publish.sphinx_extension"):
        import_module(name)


def _load_pdf() -> None:
    import_module("crmlib.publish.pdf.writer")
