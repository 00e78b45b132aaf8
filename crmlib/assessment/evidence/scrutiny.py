"""Reports that are ruled out, or out of scope. They leave the tables before any is counted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crmlib.inputs.cells.parsing import fir_key
from crmlib.inputs.tables.ledger import Table, entries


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
                changed["monitoring"] = _lessened(tables["monitoring"], frame[out], kept)
        changed[kind] = Table(kept, tables[kind].ledger.extended([listed]))
    return changed


def _lessened(table: Table, excluded: pd.DataFrame, kept: pd.DataFrame) -> Table:
    """The returns, less each excluded report that they count.

    A return that counts no more than the reports that stand has left it out already.
    """
    returns, repairs = table.frame.copy(), []
    sender, reporter = (
        one["fir"].map(fir_key, na_action="ignore").to_numpy(object) for one in (returns, kept)
    )
    for report in excluded.itertuples():
        column, rows = report.kind.lower(), returns["month"] == report.month
        standing = (kept["month"] == report.month) & (kept["kind"] == report.kind)
        fir = fir_key(report.fir) if pd.notna(report.fir) else None
        if (own := rows & (sender == fir)).any():
            rows, standing = own, standing & (reporter == fir)
        if returns.loc[rows, column].sum() > standing.sum():
            row = returns.loc[rows, column].idxmax()
            returns.loc[row, column] -= 1
            reason = f"One fewer is counted: row {report.row} of {report.file} is excluded"
            repairs.append(entries(returns.loc[[row]], "Excluded report", report.kind, "", reason))
    return Table(returns, table.ledger.extended(repairs=repairs))
