"""The faulty rows that a centre can correct, as it sent them, each with its cell and its cure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.evidence.data import Data
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.edition.settings import SENT
from crmlib.inputs.edition.source import INSIDE
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.tables import layouts
from crmlib.inputs.tables.ledger import Ledger
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import sheets_of

#: The cure for each kind of fault. A row that was used is a fault only if its kind is here.
_CURES = {
    r"Unknown fix": "Correct the name. If it is right, send the fix's position and its routes.",
    r"No route between.*|Route unclear": "Check the fixes, and give the route that was flown.",
    r"Route corrected": "Confirm the route that was taken in its place, or correct the cell.",
    r"No distance flown": "Give the fixes at which the flight entered and left.",
    r"Implausible speed": "Check the times of entry and exit, in UTC, and the two fixes.",
    r"Implausible level": "Give the flight level in three digits, such as 350.",
    r"Conflicting record": "Check the fixes, times and levels against the flight's own record.",
    r"Inner fix ignored": "Check the fix and its time, or leave both blank.",
    r"Too (many|few) cells": "Give the row one cell under each heading.",
    r"Error (in a cell|ignored)": "Type the value in place of the formula.",
    r"Day and month exchanged|Wrong (day|month)": "Check the date, and write it as YYYY-MM-DD.",
    r"Levels disagree": "Correct the deviation, or the two levels.",
    r"Unit assumed": "Add the unit to the column's heading.",
    r"No (LL[DE] count|time)": "Fill in the cell, or say that its value is not known.",
    r"Unreadable .*": "Write the value again, in the form that the fault shows.",
}
_REPEAT = "Delete the row if it is a repeat. If it is another flight, correct it."
_CITED = r"row \d+ of (.*?)(, sheet .*)?\.?$"


@dataclass(frozen=True)
class Fault:
    """`column` counts from 0, and is None for a fault of the whole row."""

    centre: str
    input: str
    file: str
    sheet: str
    row: int
    column: int | None
    reason: str
    cure: str
    outcome: str
    headings: tuple[str, ...]
    cells: list[str]


def faults(data: Data) -> Iterator[Fault]:
    """The files that have any are read again, as no table keeps the cells as they were sent."""
    for kind in (kind for kind in SENT if kind in data.ledgers):
        listed = _faulty(data.ledgers[kind])
        places = dict(iter(listed.groupby(["file", "sheet"])))
        faulty = {name.partition(INSIDE)[0] for name, _ in places}
        for file in (file for file in data.edition.files(kind) if file.name in faulty):
            for _, sheet in sheets_of(file, getattr(layouts, kind.upper()), [], whole=True):
                if (own := places.get((sheet.file.name, sheet.name))) is not None:
                    yield from _of_sheet(data, kind, sheet, own[own["row"].isin(sheet.rows)])


def _faulty(ledger: Ledger) -> pd.DataFrame:
    """Rows that were lost, repeated within their file, or used on a guess."""
    aside, repairs = ledger.set_aside, ledger.repairs
    repeats = aside[(aside["kind"] == "Duplicate") & ~aside["unusable"]]
    repeats = repeats[repeats["reason"].str.extract(_CITED)[0] == repeats["file"]]
    return pd.concat(
        [
            aside[aside["unusable"]].assign(outcome="Lost"),
            repairs[repairs["kind"].str.fullmatch("|".join(_CURES))].assign(outcome="Used"),
            repeats.assign(outcome="Counted once"),
        ]
    )


def _of_sheet(data: Data, kind: str, sheet: Sheet, listed: pd.DataFrame) -> Iterator[Fault]:
    index, headings = np.searchsorted(sheet.rows, listed["row"]), sheet.header.headings
    columns = [cells.take(index).strings().to_pylist() for cells in sheet.as_sent]
    centres, name = _centres(data, sheet)[index], sheet.file.name
    for entry, centre, *cells in zip(listed.itertuples(), centres, *columns, strict=True):
        reason, cited = entry.reason, re.search(_CITED, entry.reason)
        if cited and cited[1] != name:  # A letter names no file of another centre's.
            reason = f"{reason[: cited.start()]}another file."
        place = (name, sheet.name, entry.row, _column(sheet, entry.column))
        advice = (reason, _cure(entry.kind), entry.outcome)
        yield Fault(centre, kind, *place, *advice, tuple(headings), [c or "" for c in cells])


def _centres(data: Data, sheet: Sheet) -> np.ndarray:
    """Who sent each row: its file's sender, or else the FIR that the row or all the others name."""
    if sender := sheet.file.source.fir:
        return np.full(len(sheet), sender, object)
    named = pd.Series(None, range(len(sheet)), object)
    for column in ("reported_by", "fir"):
        values, codes = sheet.cells(column).distinct()
        firs = np.array([data.spellings.get(fir_key(value)) for value in values], object)
        named = named.fillna(pd.Series(firs[codes], dtype=object))
    others = named.dropna().unique()
    unnamed = ALL_FIRS if len(others) else data.spellings.get(fir_key(sheet.file.stem), ALL_FIRS)
    return named.fillna(others[0] if len(others) == 1 else unnamed).to_numpy()


def _column(sheet: Sheet, said: Any) -> int | None:
    """An entry gives its column by the file's heading, or by our name for it."""
    if not (isinstance(said, str) and said):
        return None
    by_heading = {sheet.heading(name): at for name, at in sheet.header.positions.items()}
    return by_heading.get(said, sheet.header.positions.get(said.lower().replace(" ", "_")))


def _cure(kind: str) -> str:
    cures = _CURES | {"Duplicate": _REPEAT, "No .*": "Fill in the cell.", ".*": "Correct the cell."}
    return next(cure for kinds, cure in cures.items() if re.fullmatch(kinds, kind))
