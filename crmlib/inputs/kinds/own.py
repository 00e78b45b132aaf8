"""A table that a chapter of the analyst's declares, read as ours are."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import clocks, dates, levels, numbers, parsing
from crmlib.inputs.chapters.declaration import UNITS, OwnColumn
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.period import Period
from crmlib.inputs.tables.headings import Column, Layout
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table

_WORDS = ("text", "name", "yes-no")


def read_own(
    name: str, columns: Mapping[str, OwnColumn], files: Sequence[InputFile], period: Period
) -> Table:
    """A row with a bad cell, or with none where one is required, is set aside."""
    known = tuple(Column(key, ",".join(c.headings), _units(c.unit)) for key, c in columns.items())
    required = [key for key, column in columns.items() if column.required]
    required.sort(key=lambda key: columns[key].kind in _WORDS)  # Figures tell rows from notes.
    layout = Layout(name.replace("_", " "), known, tuple(required), strict=False)

    def convert(sheet: Sheet) -> dict[str, Any]:
        return {key: _cells(sheet, key, column, period) for key, column in columns.items()}

    table = read_table(files, layout, convert)
    if table.frame.empty and table.ledger.lost:
        raise table.ledger.nothing_read()
    return table


def _units(own: str | None) -> dict[str, float]:
    """The factor to this unit from each of its like."""
    sizes = next((sizes for sizes in UNITS if own in sizes), {})
    return {unit: size / sizes[str(own)] for unit, size in sizes.items()}


def _cells(sheet: Sheet, name: str, column: OwnColumn, period: Period) -> Any:
    values: Any
    match column.kind:
        case "text":
            values = parsing.text(sheet, name).astype("str")
        case "name":
            values = parsing.names(sheet, name).astype("str")
        case "yes-no":
            values = parsing.flags(sheet, name)
        case "level":
            values = levels.read(sheet, name)
        case "time":
            values = pd.to_timedelta(clocks.read(sheet, name, needed=False), "s")
        case "date" | "month":
            values = _when(sheet, name, column.kind, period)
        case _:
            whole = column.kind == "count"
            least = column.least if column.least is not None else 0 if whole else -math.inf
            values = numbers.read(sheet, name, least, column.most, whole)
    if column.required:
        parsing.require(sheet, name, np.asarray(pd.isna(values)))
    return values


def _when(sheet: Sheet, name: str, kind: str, period: Period) -> Any:
    """The column, read as a report's `date` or `month` is."""
    header = replace(sheet.header, positions={kind: sheet.header.positions.get(name, 0)})
    alone = replace(sheet, header=header, columns={kind: sheet.cells(name)})
    alone.refused = sheet.refused
    months, days = dates.of_reports(alone, period, needed=False)
    if kind == "month":
        return dates.month_keys(months)
    sheet.refuse(np.isnat(days) & ~np.isnat(months), name, "No day", "'{value}' names no day")
    return days.astype("datetime64[s]")
