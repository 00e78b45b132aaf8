"""Rows that say the same thing twice, in the inputs that allow no doubt."""

import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.tables.ledger import Table, entries
from crmlib.inputs.tables.sheet import place

_ORIGIN = ["file", "sheet", "row"]


def row_error(row: pd.Series, problem: str, cure: str) -> InputError:
    """An error in one row of a table."""
    return InputError(row["file"], place(row["sheet"], row["row"]), problem, cure)


def where(row: pd.Series) -> str:
    return f"{row['file']}, {place(row['sheet'], row['row'])}"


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


def once_across_files(table: Table) -> Table:
    """Set aside a report that an earlier file or sheet has too, as in a running log.

    Like reports within one sheet may be separate events, and stay. A report that one file excludes
    is excluded, unless that is for being a copy.
    """
    frame = table.frame
    content = [name for name in frame if name not in (*_ORIGIN, "excluded")]
    turn = frame.groupby([*content, "file", "sheet"], dropna=False, observed=True).cumcount()
    repeat = frame[content].assign(turn=turn).duplicated()
    ruling = frame["excluded"].mask(frame["excluded"].str.contains("(?i)dupl|copy|twice"))
    copies = ruling.groupby([*(frame[name] for name in content), turn], dropna=False)
    frame = frame.assign(excluded=frame["excluded"].fillna(copies.transform("last")))
    reason = "An earlier row says the same. Both were counted: delete one if they are one event"
    alike = entries(
        frame[(turn > 0) & ~repeat & frame["excluded"].isna()], "Possible duplicate", "", "", reason
    )
    return _without(Table(frame, table.ledger.extended(repairs=[alike])), repeat)


def _without(table: Table, repeat: pd.Series) -> Table:
    if not repeat.any():
        return table
    reason = "An earlier row says the same"
    listed = entries(table.frame[repeat], "Duplicate", "", "", reason, unusable=False)
    return Table(table.frame[~repeat].reset_index(drop=True), table.ledger.extended([listed]))
