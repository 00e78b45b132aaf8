"""The account of every row read: used, repaired or set aside."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.tables.sheet import place

FILES = {"file": "str", "sheet": "str", "fir": "str", "sha256": "str", "rows": "int64"}
PASSED_OVER = {"file": "str", "sheet": "str", "reason": "str"}
REPAIRS = {"file": "str", "sheet": "str", "row": "int64"} | dict.fromkeys(
    ("kind", "column", "value", "reason"), "str"
)
SET_ASIDE = REPAIRS | {"unusable": "bool"}
ALIKE = ["file", "sheet", "kind", "value", "unusable"]
TALLY = {name: SET_ASIDE[name] for name in ALIKE} | {"rows": "int64"}
REFUSED = {"file": "str", "sheet": "str", "row": "int64", "fir": "str", "month": "str"}
OUTSIDE = "Outside the period"

_LONGEST_LIST = 50_000


def _empty(columns: dict[str, str]) -> pd.DataFrame:
    return _blank(*columns.items()).copy()


@cache
def _blank(*columns: tuple[str, str]) -> pd.DataFrame:
    """Making one takes far longer than copying it."""
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in columns})


def stack(frames: Iterable[pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    """Frames one below another, with these columns and types even when there are no rows."""
    filled = [frame[list(columns)].astype(columns) for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else _empty(columns)


def listing(rows: Iterable[Iterable[Any]], columns: dict[str, str]) -> pd.DataFrame:
    """Rows as a frame with these columns and types."""
    return stack([pd.DataFrame(rows, columns=list(columns))], columns)


def tallied(set_aside: pd.DataFrame) -> pd.DataFrame:
    """How many rows are alike. The `value` is the date of those outside the period, or blank."""
    dated = (set_aside["kind"] == OUTSIDE).to_numpy()
    groups = set_aside[dated].groupby(ALIKE, as_index=False, dropna=False)
    others = set_aside[~dated].groupby([name for name in ALIKE if name != "value"], as_index=False)
    counts = groups.size(), others.size().assign(value="")
    return stack((frame.assign(rows=frame["size"]) for frame in counts), TALLY)


@dataclass
class Ledger:
    """What became of an input's rows. Rows read = rows used + rows set aside.

    `sheet` is "" for a text file, and `row` is the number that a spreadsheet shows. `kind` is a
    short phrase to group by. `unusable` marks a row that may have been in scope and was lost, as
    against a duplicate or a row outside the period or the levels. Tracks can set aside too many
    rows to list, and the rest are `unlisted`, so rows are counted from the `tally`.
    """

    files: pd.DataFrame = field(default_factory=partial(_empty, FILES))
    passed_over: pd.DataFrame = field(default_factory=partial(_empty, PASSED_OVER))
    set_aside: pd.DataFrame = field(default_factory=partial(_empty, SET_ASIDE))
    repairs: pd.DataFrame = field(default_factory=partial(_empty, REPAIRS))
    unlisted: pd.DataFrame = field(default_factory=partial(_empty, TALLY))
    #: The FIR and month, where known, of each row that was set aside before it reached the table.
    refused: pd.DataFrame = field(default_factory=partial(_empty, REFUSED))

    @property
    def rows(self) -> int:
        """The data rows read."""
        return int(self.files["rows"].sum())

    @property
    def aside(self) -> int:
        """The rows set aside."""
        return len(self.set_aside) + int(self.unlisted["rows"].sum())

    @property
    def lost(self) -> int:
        """The rows set aside that are unusable."""
        unlisted = self.unlisted.loc[self.unlisted["unusable"], "rows"]
        return int(self.set_aside["unusable"].sum() + unlisted.sum())

    @property
    def used(self) -> int:
        return self.rows - self.aside

    @cached_property
    def tally(self) -> pd.DataFrame:
        """All the rows set aside, as `tallied` counts them."""
        both = stack([tallied(self.set_aside), self.unlisted], TALLY)
        return both.groupby(ALIKE, as_index=False, dropna=False)[["rows"]].sum()

    @property
    def file_names(self) -> str:
        names = list(dict.fromkeys(self.files["file"]))
        return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")

    def error(self, problem: str, cure: str) -> InputError:
        """An error in all the files together."""
        return InputError(self.file_names, None, problem, cure)

    def nothing_read(self) -> InputError:
        """The error for an input with no row that can be read. It shows the commonest fault."""
        if self.set_aside.empty:
            return self.error("there are no rows under the header", "Ask for the data again.")
        kinds = self.set_aside["kind"]
        first = self.set_aside[kinds == kinds.mode()[0]].iloc[0]
        where = place(first["sheet"], first["row"], first["column"])
        cure = f"Correct the column: none of the {self.rows:,} rows can be read."
        return InputError(first["file"], where, first["reason"], cure)

    def joined(self, other: "Ledger") -> "Ledger":
        """One account of the files of both."""
        files = stack([self.files, other.files], FILES)
        passed_over = stack([self.passed_over, other.passed_over], PASSED_OVER)
        both = replace(self, files=files, passed_over=passed_over)
        return both.extended([other.set_aside], [other.repairs])

    def extended(
        self, set_aside: Iterable[pd.DataFrame] = (), repairs: Iterable[pd.DataFrame] = ()
    ) -> "Ledger":
        """A copy with further entries, all in order of file, sheet and row."""
        return replace(
            self,
            set_aside=_ordered(stack([self.set_aside, *set_aside], SET_ASIDE)),
            repairs=_ordered(stack([self.repairs, *repairs], REPAIRS)),
        )


@dataclass
class Table:
    """The rows of one input that could be read, each with its `file`, `sheet` and `row`."""

    frame: pd.DataFrame
    ledger: Ledger


def entries(
    rows: pd.DataFrame, kind: str, column: Any, value: Any, reason: Any, *, unusable: Any = True
) -> pd.DataFrame:
    """Ledger entries for some rows of a table. Each detail is one value, or one for each row."""
    places = rows[["file", "sheet", "row"]]
    return places.assign(kind=kind, column=column, value=value, reason=reason, unusable=unusable)


def _ordered(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.sort_values(["file", "sheet", "row"], kind="stable", ignore_index=True)


def write_csv(ledgers: Mapping[str, Ledger], path: Path) -> None:
    """List the rows set aside and the repairs of each named input, for the centre that sent them.

    The byte-order mark makes Excel read the file as UTF-8.
    """
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(
            ["Input", "File", "Sheet", "Row", "Action", "Kind", "Column", "Value", "Reason"]
        )
        for name, ledger in ledgers.items():
            further = ledger.unlisted.assign(
                row=ledger.unlisted["rows"].map("{:,} more".format),
                column="",
                reason="There are too many of this kind to list",
            )
            for action, frame in (
                ("Set aside", ledger.set_aside),
                ("Set aside", further),
                ("Repaired", ledger.repairs),
            ):
                frame = _folded(frame) if len(frame) > _LONGEST_LIST else frame
                texts = {key: _inert(frame[key]) for key in REPAIRS if key != "row"}
                listed = pd.DataFrame({"input": name.replace("_", " "), **texts})
                listed.insert(3, "row", frame["row"])
                listed.insert(4, "action", action)
                writer.writerows(zip(*(listed[key].tolist() for key in listed), strict=True))


def _folded(frame: pd.DataFrame) -> pd.DataFrame:
    """One line, with rows '12 to 4031', for each run of rows that are out of scope alike."""
    if "unusable" not in frame or "rows" in frame:
        return frame
    carries_on = (frame["row"].diff() == 1) & ~frame["unusable"]
    for key in ("file", "sheet", "kind", "reason", "unusable"):
        carries_on &= frame[key] == frame[key].shift()
    runs = frame[~carries_on].reset_index(drop=True)
    last = frame["row"][~carries_on.shift(-1, fill_value=False)].reset_index(drop=True)
    first, single = runs["row"].astype("str"), runs["row"] == last
    rows = first.where(single, first + " to " + last.astype("str"))
    return runs.assign(row=rows, value=runs["value"].astype("str").where(single, ""))


def _inert(texts: pd.Series) -> pd.Series:
    """Put an apostrophe wherever a spreadsheet could start a formula.

    That includes after a semicolon or a tab, at which Excel splits the line in some countries.
    """
    texts = texts.astype("str").fillna("").str.replace(r"[\x00-\x1f]+", " ", regex=True)
    return texts.str.replace(r'(^|;)([\s"]*[=+\-@＝＋－＠])', r"\1'\2", regex=True)
