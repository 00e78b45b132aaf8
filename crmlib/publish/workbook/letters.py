"""A workbook for each centre: what it still owes, and its own faulty rows."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from crmlib.assessment.assess import Assessment
from crmlib.assessment.evidence.faults import Fault, faults
from crmlib.assessment.evidence.receipts import NOTHING
from crmlib.assessment.tidy.centres import TITLES
from crmlib.errors import InputError
from crmlib.inputs.edition.source import INSIDE
from crmlib.inputs.kinds.reports import ALL_FIRS

#: A letter is ours while it has both. Any program that saves it changes the date.
_MARK, _DATE = "A letter written by crmbook", datetime(2000, 1, 1)
_MOST_ROWS, _TOP = 50_000, 4
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[\d¹²³])\s*(\.|$)")
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 12, "font_color": "#003F66"},
    "note": {"italic": True},
    "heading": {"bold": True, "bg_color": "#E9F0F5", "bottom": 1, "text_wrap": True},
    "cell": {"text_wrap": True, "valign": "top"},
    "fault": {"text_wrap": True, "valign": "top", "bg_color": "#FFE699", "bold": True},
}


@dataclass
class Letter:
    centre: str
    path: Path
    owed: list[Any]
    faults: list[Fault] = field(default_factory=list)


def write_letters(assessment: Assessment, folder: Path) -> list[Letter]:
    """Write every centre's letter, or none if one would overwrite a file that isn't ours."""
    data, owed, faulty = assessment.data, assessment.tables.owed, defaultdict(list)
    for fault in faults(data):
        faulty[fault.centre].append(fault)
    heard = data.receipts.loc[data.receipts["status"] != NOTHING, "fir"]
    centres = [*(fir.name for fir in data.edition.firs), *heard[heard != ALL_FIRS]]
    letters = [
        Letter(centre, folder / name, [*owed[owed["fir"] == centre].itertuples()], faulty[centre])
        for centre, name in _file_names([*centres, *owed["fir"], *faulty]).items()
    ]
    for path in (letter.path for letter in letters):
        if path.is_symlink() or (path.exists() and not _is_ours(path)):
            problem = "this file exists, and is not a letter as crmbook wrote it"
            raise InputError(path, None, problem, "Move it, or give --letters another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for letter in letters:
            letter.path.write_bytes(_workbook(assessment, letter))
    except OSError as error:
        cure = "Close it if it is open, or give --letters another folder."
        raise InputError(
            error.filename or folder, None, f"cannot be written ({error.strerror})", cure
        ) from None
    return letters


def _file_names(centres: Iterable[str]) -> dict[str, str]:
    """Names that every system takes, and no two of which differ only in case."""
    names: dict[str, str] = {}
    for centre in dict.fromkeys(centres):
        stem = re.sub(r"[^\w .()&+,-]+", "-", centre)[:60].strip(" .-") or "Centre"
        stem, number = f"_{stem}" if _RESERVED.match(stem) else stem, 1
        name, taken = f"{stem}.xlsx", {one.casefold() for one in names.values()}
        while name.casefold() in taken:
            name = f"{stem} ({(number := number + 1)}).xlsx"
        names[centre] = name
    return names


def _is_ours(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as part:
            about = part.read(10_000).decode("utf-8", "replace")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return _MARK in about and f"{_DATE.isoformat()}Z</dcterms:modified>" in about


def _workbook(assessment: Assessment, letter: Letter) -> bytes:
    edition, stream = assessment.edition, BytesIO()
    title = f"{letter.centre}: data for {edition.region}, {edition.period.label}"
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": title, "comments": _MARK, "created": _DATE})
        pages = _Pages(workbook, title, edition.notice if edition.simulated else None)
        said = "Please send what is listed below." if letter.owed else "Nothing is owed."
        said += " The other sheets list rows to check." if letter.faults else " No row is faulty."
        headings = ["Data", "From", "To", "Please send", "File expected"]
        pages.add("Owed", said, headings * bool(letter.owed), [*map(_request, letter.owed)])
        alike = defaultdict(list)
        for fault in sorted(letter.faults, key=lambda fault: fault.outcome != "Lost"):
            alike[fault.input, fault.headings].append(fault)
        for (kind, own), some in alike.items():
            said = "Your rows as sent. Please correct the marked cells, and resend the whole file."
            said += f" These are the first {_MOST_ROWS:,} of {len(some):,}." * (
                len(some) > _MOST_ROWS
            )
            headings = ["File", "Cell", "Fault", "Cure", "The row was"]
            marks = [None if one.column is None else len(headings) + one.column for one in some]
            pages.add(
                TITLES[kind], said, [*headings, *own], [*map(_line, some[:_MOST_ROWS])], marks
            )
    return stream.getvalue()


def _request(owed: Any) -> list[str]:
    awaited = owed.awaited if isinstance(owed.awaited, str) else ""
    if owed.input in ("traffic", "tracks"):
        asked = (
            f"The flights of {owed.when}{'' if owed.whole else ', or word that there were none'}"
        )
    elif owed.input == "monitoring":
        asked = f"The return for {owed.when}"
    else:
        asked = f"The reports of {owed.when}, or a NIL return for each month that had none"
    return [owed.title, str(owed.first), str(owed.last), f"{asked}.", awaited]


def _line(fault: Fault) -> list[str]:
    """The file goes by the name under which it came, without the agency's folders."""
    file, inside, member = fault.file.partition(INSIDE)
    where = file.rpartition("/")[2] + inside + member + f", sheet {fault.sheet}" * bool(fault.sheet)
    cell = (
        f"Row {fault.row}"
        if fault.column is None
        else xl_rowcol_to_cell(fault.row - 1, fault.column)
    )
    reason = fault.reason.replace(f" of {fault.file}", "")
    return [where, cell, reason, fault.cure, fault.outcome, *fault.cells]


class _Pages:
    def __init__(self, workbook: xlsxwriter.Workbook, title: str, notice: str | None) -> None:
        self._workbook, self._title, self._notice = workbook, title, notice or ""
        # The mark keeps text a text even after its cell has been edited.
        self._formats = {
            (name, mark): workbook.add_format(look | {"quote_prefix": mark, "num_format": "@"})
            for name, look in _LOOKS.items()
            for mark in (False, True)
        }

    def add(
        self,
        name: str,
        said: str,
        headings: list[str],
        rows: list[list[str]],
        marks: Sequence[int | None] = (),
    ) -> None:
        before = sum(page.name.startswith(name) for page in self._workbook.worksheets())
        page = self._workbook.add_worksheet(f"{name} {before + 1}" if before else name)
        for row, text in enumerate((self._title, self._notice, said)):
            self._put(page, row, 0, text, "note" if row else "title")
        for column, heading in enumerate(headings):
            self._put(page, _TOP - 1, column, heading, "heading")
            widest = max((len(cells[column]) for cells in rows), default=0)
            page.set_column(column, column, min(max(widest, min(len(heading), 14)) + 2, 45))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                look = "fault" if marks and marks[row] == column else "cell"
                self._put(page, _TOP + row, column, text, look)
        page.freeze_panes(_TOP, 0)
        page.set_paper(9)  # A4
        page.set_landscape()
        page.fit_to_pages(1, 0)

    def _put(self, page: Any, row: int, column: int, text: str, look: str) -> None:
        """Write text as text: never as a formula or a link."""
        style = self._formats[look, text.startswith(("=", "+", "-", "@"))]
        if text.startswith("<r>"):  # XlsxWriter would take this for its own markup.
            page.write_rich_string(row, column, "<", "r", text[2:], style)
        elif text:
            page.write_string(row, column, text, style)
        else:
            page.write_blank(row, column, None, style)
