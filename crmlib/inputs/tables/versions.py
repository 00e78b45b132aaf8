"""Files that may be versions of each other, where their names do not settle it."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.edition.source import INSIDE, InputFile
from crmlib.inputs.tables.duplicates import row_error, where
from crmlib.inputs.tables.ledger import Table

_WAY = ["sender", "date", "entry_fix", "exit_fix"]
_VALUES = ["entry_level", "exit_level", "entry_time", "exit_clock_s", "route", "aircraft_type"]
#: Files that overlap at their ends may differ on fewer flights than this, and be no two versions.
_FEW_FLIGHTS = 10
#: Files are of the same flights if this share of the shorter one is in the other.
_MOSTLY = 0.8
#: A call sign may fly one way twice in a day, but not as soon as this.
_ONE_FLIGHT = pd.Timedelta(hours=2)


def read_latest(files: Sequence[InputFile], read: Callable[[Sequence[InputFile]], Table]) -> Table:
    """Read the files. Stop at one that is a later version by its name, and seems only a part."""
    table = read(files)
    for file in (file for file in files if file.replaced and not file.source.replaces):
        for old in file.replaced:
            try:
                earlier = read([old])
            except InputError:  # That may be why it was sent again.
                continue
            if part := _part_of(earlier, table, file.name):
                cure = (
                    f"If it replaces the whole, give its source 'replaces: {old.name}'. If it "
                    "holds only the rows that changed or were added, put them in the earlier file."
                )
                problem = f"by its name it replaces {old.name}, but it has {part}"
                raise InputError(file.name, None, problem, cure)
    return table


def _part_of(earlier: Table, table: Table, name: str) -> str | None:
    """How much of the earlier table one file of the other has, if that is under half."""
    sheets, frame = table.ledger.files, table.frame
    own = sheets[sheets["file"].str.partition(INSIDE)[0] == name]
    if 2 * (rows := own["rows"].sum()) < earlier.ledger.rows:
        return f"{rows:,} of {earlier.ledger.rows:,} rows"
    if "month" not in frame:
        return None
    before = set(earlier.frame["month"].dropna())
    kept = before & set(frame.loc[frame["file"].isin(own["file"]), "month"])
    return f"{len(kept)} of {len(before)} months" if 2 * len(kept) < len(before) else None


def refuse_contradictions(records: pd.DataFrame, sent: pd.DataFrame) -> None:
    """Stop where two files of one sender give the same flights, with other values.

    `sent` counts the records by sender, file and date. Files that name no sender may be of one.
    """
    shared = sent[sent.duplicated(["sender", "date"], keep=False)]
    if shared.empty:
        return
    sizes = sent.groupby("file")["rows"].sum()
    rows = records[records["file"].isin(shared["file"]) & records["date"].isin(shared["date"])]
    ways = rows.groupby(["entry_fix", "exit_fix", "file"], observed=True).size().reset_index()
    in_two = ways.loc[ways.duplicated(["entry_fix", "exit_fix"]), "entry_fix"]
    rows = rows[rows["entry_fix"].isin(in_two)]
    named = rows["call_sign"].notna()
    for part, who in ((rows[named], ["call_sign"]), (rows[~named], ["entry_time", "route"])):
        flight = part.groupby([*_WAY, *who], observed=True, dropna=False, sort=False).ngroup()
        part = part.assign(flight=flight)[flight.duplicated(keep=False)]
        part = part[part.groupby("flight")["file"].transform("nunique") > 1]
        for (a, first), (b, second) in combinations(part.groupby("file", observed=True), 2):
            _compare(first, second, min(sizes[a], sizes[b]))


def _compare(first: pd.DataFrame, second: pd.DataFrame, shorter: int) -> None:
    """Rows that both files have alike are duplicates. The others are paired in order of time."""
    mostly = second["flight"].isin(first["flight"]).sum() >= _MOSTLY * shorter
    both = pd.concat([first, second]).sort_values("entry_time", kind="stable")
    both = both.drop_duplicates(["file", "flight", *_VALUES])
    both = both[~both.duplicated(["flight", *_VALUES], keep=False)]
    turn = both.groupby(["file", "flight"], observed=True).cumcount()
    both = both.set_index(["flight", turn])
    is_first = both["file"] == first["file"].iloc[0]
    a, b = both[is_first].align(both[~is_first], join="inner", axis="index")
    differ = ((a[_VALUES] != b[_VALUES]) & a[_VALUES].notna() & b[_VALUES].notna()).any(axis=1)
    near = differ & (abs(a["entry_time"] - b["entry_time"]) < _ONE_FLIGHT) & a["sender"].notna()
    if differ.any() and (mostly or near.sum() >= _FEW_FLIGHTS):
        one, other = (side.iloc[int(np.argmax(differ))] for side in (a, b))
        problem = (
            f"this flight is also given, with other values, in {where(one)}. The two files differ "
            f"on {differ.sum():,} of their flights, and neither is known to be later"
        )
        cure = (
            "Give the later one's source 'replaces:' with the other's path, or remove the "
            "earlier. If they are two centres' files, name each with 'fir:'."
        )
        raise row_error(other, problem, cure)
