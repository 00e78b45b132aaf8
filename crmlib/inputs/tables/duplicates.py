"""Rows that say the same thing twice, in the inputs that allow no doubt."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.tables.ledger import Table, entries
from crmlib.inputs.tables.sheet import place

#: A reason for excluding a report that says nothing against its event.
FOR_A_COPY = r"(?i)dupl|copy|twice|same (?:as|event)|already|also reported"
_ORIGIN = ["file", "sheet", "row"]


def row_error(row: pd.Series, problem: str, cure: str) -> InputError:
    """An error in one row of a table."""
    return InputError(row["file"], place(row["sheet"], row["row"]), problem, cure)


def where(row: pd.Series) -> str:
    return f"{row['file']}, {place(row['sheet'], row['row'])}"


def cited(rows: pd.DataFrame) -> Any:
    """Each row as 'row 12 of file, sheet X'."""
    file, sheet, row = (rows[name].astype("str") for name in _ORIGIN)
    return ("row " + row + " of " + file + (", sheet " + sheet).where(sheet != "", "")).array


def once_each(table: Table, keys: list[str]) -> Table:
    """Set exact repeats aside. Two rows with the same keys that differ are an error."""
    frame = table.frame
    table = _without(table, frame.duplicated([name for name in frame if name not in _ORIGIN]))
    groups = table.frame.groupby(keys, dropna=False, observed=True).ngroup()
    if (clash := groups.duplicated()).any():
        first, second = (
            row for _, row in table.frame[groups == groups[clash].iloc[0]][:2].iterrows()
        )
        subject = " ".join(str(second[key]) for key in keys if pd.notna(second[key]))
        problem = f"{subject} is also given, with other values, in {where(first)}"
        cure = "Keep the row that is right, and delete the other."
        if "fir" in keys:
            cure += " If they are two centres' rows, name each FIR, in a column or with 'fir:'."
        raise row_error(second, problem, cure)
    return table


def copies(frame: pd.DataFrame, ignored: Sequence[str]) -> tuple[np.ndarray, pd.Series]:
    """A number that a row shares with its copies in other sheets, and its turn in its own.

    Like rows within one sheet may be separate events, and take the turns 0, 1 and so on.
    """
    content = [name for name in frame if name not in (*_ORIGIN, *ignored)]
    alike = frame.groupby(content, dropna=False, observed=True).ngroup()
    turn = alike.groupby([alike, frame["file"], frame["sheet"]], observed=True).cumcount()
    return alike.groupby([alike, turn]).ngroup().to_numpy(), turn


def once_across_files(table: Table) -> Table:
    """Set aside a report that an earlier file or sheet has too, as in a running log.

    A report that one file excludes is excluded, unless that is for being a copy.
    """
    frame = table.frame
    copy, _ = copies(frame, ["excluded"])
    ruling = frame["excluded"].mask(frame["excluded"].str.contains(FOR_A_COPY))
    frame = frame.assign(excluded=frame["excluded"].fillna(ruling.groupby(copy).transform("last")))
    return _without(Table(frame, table.ledger), pd.Series(copy).duplicated())


def _without(table: Table, repeat: pd.Series) -> Table:
    if not repeat.any():
        return table
    reason = "An earlier row says the same"
    listed = entries(table.frame[repeat], "Duplicate", "", "", reason, unusable=False)
    return Table(table.frame[~repeat].reset_index(drop=True), table.ledger.extended([listed]))
