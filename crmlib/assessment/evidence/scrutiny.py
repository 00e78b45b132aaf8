"""Reports that are ruled out, or out of scope. They leave the tables before any is counted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crmlib.inputs.cells.parsing import NAME_OR_NONE
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.tables.ledger import Table, entries


def as_events(tables: Mapping[str, Table]) -> dict[str, Table]:
    """The tables of reports as the other inputs settle them, and the returns to match.

    A word such as NONE is a report's fix only if the routes have one of that name. An LLD or LLE
    that two centres reported leaves one of their returns.
    """
    changed = {}
    for kind in {"height_deviations", "deviation_events"} & set(tables):
        frame = tables[kind].frame
        words = frame["fix"].isin(NAME_OR_NONE)
        if "routes" in tables:
            words &= ~frame["fix"].isin(tables["routes"].frame["fix"])
        else:
            words &= frame["latitude"].isna()
        frame = frame.assign(fix=frame["fix"].mask(words))
        if kind == "deviation_events" and len(again := frame[frame["merged"]]):
            frame = frame[~frame["merged"]].reset_index(drop=True)
            if "monitoring" in tables:
                why = "Same event", "reports an event that is counted already"
                changed["monitoring"] = _lessened(tables["monitoring"], again, frame, *why)
        changed[kind] = Table(frame, tables[kind].ledger)
    return changed


def within_levels(tables: Mapping[str, Table], levels: tuple[int, int]) -> dict[str, Table]:
    """The height reports, less those that occupied and crossed no level in scope."""
    if (table := tables.get("height_deviations")) is None:
        return {}
    frame = table.frame
    expected, feet = (frame[name].to_numpy(float) for name in ("expected_level", "deviation_ft"))
    start, up = np.floor(expected / 10 + 0.5), np.round(feet / 1000, 1)
    lowest, highest = np.floor(levels[0] / 10 + 0.5), np.floor(levels[1] / 10 + 0.5)
    stayed = (start + np.ceil(up) >= lowest) & (start + np.floor(up) <= highest)
    # A report that gives no count has crossed every level on its way, unless it was never there.
    assumed = np.where(frame["coordination"], 0, np.ceil(abs(up)) - 1)
    count = np.where(frame["crossings_stated"], frame["levels_crossed"], assumed)
    ends = np.sort([start + np.sign(up), start + np.sign(up) * count], axis=0)
    crossed = (count > 0) & (ends[1] >= lowest) & (ends[0] <= highest)
    out = np.isfinite(start + up) & ~(stayed | crossed | frame["nil"] | frame["excluded"].notna())
    if not out.any():
        return {}
    reason = "No level that the flight occupied or crossed is in FL{} to FL{}".format(*levels)
    flown = [f"FL{level:.0f}" for level in (expected + feet / 100)[out]]
    listed = entries(frame[out], "Level out of scope", "", flown, reason, unusable=False)
    # The row still shows that its centre reported for that month.
    kept = Table(frame.assign(nil=frame["nil"] | out), table.ledger.extended([listed]))
    return {"height_deviations": kept}


def without_excluded(tables: Mapping[str, Table]) -> dict[str, Table]:
    """Those tables that change when the excluded reports are taken out."""
    changed = {}
    for kind in {"height_deviations", "deviation_events"} & set(tables):
        frame = tables[kind].frame
        if not (out := frame["excluded"].notna()).any():
            continue
        reason = frame.loc[out, "excluded"]
        listed = entries(frame[out], "Excluded", "", "", reason, unusable=False)
        if kind == "height_deviations":
            # The row still shows that its centre reported for that month.
            kept = frame.assign(nil=frame["nil"] | out)
        else:
            kept = frame[~out].reset_index(drop=True)
            if "monitoring" in tables:
                why = "Excluded report", "is excluded"
                changed["monitoring"] = _lessened(tables["monitoring"], frame[out], kept, *why)
        changed[kind] = Table(kept, tables[kind].ledger.extended([listed]))
    return changed


def _lessened(table: Table, gone: pd.DataFrame, kept: pd.DataFrame, kind: str, why: str) -> Table:
    """The returns, less each of the reports that are `gone` which they count.

    A return that counts no more than its centre's reports that stand has left it out already.
    """
    returns, repairs = table.frame.copy(), []
    sender, reporter = (
        names.map(fir_key, na_action="ignore").to_numpy(object)
        for names in (returns["fir"], kept["reported_by"])
    )
    for report in gone.itertuples():
        column, month = report.kind.lower(), returns["month"] == report.month
        standing = (kept["month"] == report.month) & (kept["kind"] == report.kind)
        # A log may name only the FIR of the event, for the report of the one that erred too.
        firs = pd.Series([report.reported_by, report.caused_by if report.merged else None])
        own = [
            (month & (sender == f), standing & (reporter == f)) for f in firs.dropna().map(fir_key)
        ]
        for rows, stand in own if own and own[0][0].any() else [(month, standing)]:
            if returns.loc[rows, column].sum() > stand.sum():
                row = returns.loc[rows, column].idxmax()
                returns.loc[row, column] -= 1
                reason = f"One fewer is counted: row {report.row} of {report.file} {why}"
                repairs.append(entries(returns.loc[[row]], kind, report.kind, "", reason))
                break
    return Table(returns, table.ledger.extended(repairs=repairs))
