"""The data rows of one sheet, by column name, with the faults found in them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.files.grid import UNCALCULATED, Cells
from crmlib.inputs.tables.header import Header
from crmlib.inputs.tables.headings import Layout

_LONGEST_VALUE = 80
_NO_VALUE = "The formula has no stored value, until the workbook is opened and saved again"


def place(sheet: str, row: int | None = None, column: str | None = None) -> str | None:
    """A place in a file, in words."""
    parts = (sheet and f"sheet '{sheet}'", row and f"row {row}", column and f"column '{column}'")
    return ", ".join(str(part) for part in parts if part) or None


@dataclass
class Sheet:
    file: InputFile
    name: str
    layout: Layout
    header: Header
    columns: dict[str, Cells]
    rows: np.ndarray  # As a spreadsheet numbers them.
    delimiter: str | None = None
    titles: Sequence[str] = ()  # With the notes among and below the rows.
    set_aside: list[pd.DataFrame] = field(default_factory=list)
    repairs: list[pd.DataFrame] = field(default_factory=list)
    #: Every column, used or not, if that was asked for.
    as_sent: list[Cells] = field(default_factory=list)
    #: Of a table in pieces: the number of the next piece's first row, whether this one follows
    #: another, and what those before it were taken to mean.
    next_row: int = 0
    follows: bool = False
    settled: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.refused = np.zeros(len(self), bool)
        #: Rows known to be out of scope: nothing is lost if they cannot be read.
        self.out_of_scope = np.zeros(len(self), bool)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def cells(self, name: str) -> Cells:
        """A column; blank if the sheet does not have it."""
        return self.columns[name] if name in self else Cells.blank(len(self))

    def heading(self, name: str) -> str:
        return self.header.headings[self.header.positions[name]] if name in self else name

    def unit(self, name: str) -> str | None:
        """The unit that the column's heading names."""
        return self.header.units.get(name)

    def error(self, index: int | None, name: str, problem: str, cure: str) -> InputError:
        """An error in one data row of a column, or in the column as a whole."""
        row = self.header.end if index is None else int(self.rows[index])
        return InputError(self.file.name, place(self.name, row, self.heading(name)), problem, cure)

    def refuse(
        self, mask: np.ndarray, name: str, kind: str, reason: str, unusable: bool = True
    ) -> None:
        """Set rows aside; in a strict input, stop at the first. `{value}` in `reason` is the cell.

        A row is listed once, under its first fault.
        """
        if not mask.any() or not len(indices := np.flatnonzero(mask & ~self.refused)):
            return
        if self.layout.strict and unusable:
            problem = self._entries(indices[:1], name, kind, reason)["reason"].iloc[0]
            more = f", and {len(indices) - 1:,} more like it" if len(indices) > 1 else ""
            problem = problem[0].lower() + problem[1:]
            raise self.error(indices[0], name, problem, f"Correct the cell{more}.")
        self.refused[indices] = True
        self.set_aside.append(self._entries(indices, name, kind, reason).assign(unusable=unusable))

    def refuse_unrecognised(self, telltales: Mapping[str, str]) -> None:
        """Stop at an unused heading whose words suggest a column that the sheet lacks."""
        used = self.header.positions.values()
        unused = [text for index, text in enumerate(self.header.headings) if index not in used]
        for name, telltale in telltales.items():
            for heading in unused:
                if name not in self and re.search(telltale, heading, re.IGNORECASE):
                    cure = f"If it is, add 'columns: {{{name}: {heading}}}'. If not, rename it."
                    raise self.error(None, heading, f"this column may be '{name}'", cure)

    def repair(self, mask: np.ndarray, name: str, kind: str, reason: str | Sequence[str]) -> None:
        """Record how cells were read that were not taken as they stand."""
        if mask.any():
            self.repairs.append(self._entries(np.flatnonzero(mask), name, kind, reason))

    def remark(self, mask: np.ndarray, name: str, kind: str, reason: str) -> None:
        """Record once, at the first of them, how many cells were all read in one way."""
        if mask.any():
            others = int(mask.sum()) - 1
            reason += (
                f", as in {others:,} more rows" if others > 1 else ", as in one more row" * others
            )
            entry = self._entries(np.flatnonzero(mask)[:1], name, kind, reason)
            self.repairs.append(entry.assign(general=True))

    def _entries(
        self, indices: np.ndarray, name: str, kind: str, reason: str | Sequence[str]
    ) -> pd.DataFrame:
        texts, codes = self.cells(name).take(indices).distinct()
        texts = [" ".join(text.split()) for text in texts]
        texts = [t if len(t) <= _LONGEST_VALUE else f"{t[:_LONGEST_VALUE]}…" for t in texts]
        if isinstance(reason, str):
            each = [_NO_VALUE if t == UNCALCULATED else reason.replace("{value}", t) for t in texts]
            reason = pd.array(each, "str").take(codes)
        return pd.DataFrame(
            {
                "file": self.file.name,
                "sheet": self.name,
                "row": self.rows[indices],
                "kind": kind,
                "column": self.heading(name),
                "value": pd.array(texts, "str").take(codes),
                "reason": reason,
                "index": indices,
                "general": False,
            }
        )
