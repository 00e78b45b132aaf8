"""A case's risk, shared among the FIRs that bore it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core import resampling
from crmlib.assessment.core.case import ABOVE, NOT_ASSESSED, Case, judge
from crmlib.assessment.core.doubt import FIRM, INTERVALS, PROVISIONAL, clearing, deciding
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import flown
from crmlib.assessment.results import records
from crmlib.inputs.kinds.causes import NOT_GIVEN
from crmlib.models.arrays import Values

#: Draws of an FIR's own risk, from the marks of its reports and its share of the hours.
OwnRisk = Callable[[np.ndarray, float], Values]


@dataclass(frozen=True)
class ByFir:
    """`table` is indexed by FIR. It has hours, reports, caused, contribution, risk, interval,
    verdict and standing. `caused` has caused_by, fir, reports and contribution.
    """

    case: Case
    table: pd.DataFrame
    caused: pd.DataFrame


def shared(
    data: Data, case: Case, reports: pd.DataFrame, resampled: Callable[[Draws], OwnRisk]
) -> ByFir:
    """`reports` has fir, caused_by and risk. What they leave of the risk is shared by hours."""
    hours, whole = flown(data)["hours"], np.nan if case.risk is None else case.risk
    shares = hours / data.sample.hours if data.sample else hours
    if len(firs := [data.fir_named(case.settings.fir)] if case.settings.fir else data.firs) == 1:
        shares, reports = pd.Series(1.0, firs), reports.assign(fir=firs[0])
    reports = reports.assign(fir=reports["fir"].fillna(NOT_GIVEN))
    spread = shares.copy()
    if (rest := 1 - shares.sum()) > 1e-9:
        spread[NOT_GIVEN] = rest
    names = [*firs, *sorted({*reports["fir"], *reports["caused_by"].dropna(), *spread.index})]
    names = sorted(dict.fromkeys(names), key=NOT_GIVEN.__eq__)
    counts = {
        name: reports[column].value_counts().reindex(names, fill_value=0)
        for name, column in (("reports", "fir"), ("caused", "caused_by"))
    }
    table = pd.DataFrame({"hours": hours, **counts}, pd.Index(names, dtype="str", name="fir"))
    borne = reports.groupby("fir")["risk"].sum().reindex(names, fill_value=0.0)
    left = whole - borne.sum()
    table["contribution"] = borne + left * spread.reindex(names, fill_value=0.0)
    table["risk"] = table["contribution"] / shares

    options, intervals = data.edition.intervals, dict.fromkeys(names)
    if len(firs) == 1:
        intervals[firs[0]] = case.intervals.get("risk")
    elif "risk" in case.intervals and len(shares):
        own_risk = resampled(draws := Draws(options.draws, options.seed))
        for fir, share in shares.items():
            drawn = own_risk((reports["fir"] == fir).to_numpy(), share)
            intervals[fir] = resampling.interval(drawn, table.loc[fir, "risk"], draws.tail)
    table["interval"] = [ends and list(ends) for ends in intervals.values()]
    table["verdict"] = [judge(r if r == r else None, case.settings.tls) for r in table["risk"]]
    unplaced = borne.get(NOT_GIVEN, 0.0)
    table["standing"] = [_standing(case, row, shares, unplaced) for row in table.itertuples()]
    caused = reports.groupby(["caused_by", "fir"], as_index=False)["risk"].agg(
        reports="size", contribution="sum"
    )
    caused["contribution"] += 0 * whole
    return ByFir(case, table, caused.sort_values(["contribution", "reports"], ascending=False))


def _standing(case: Case, row: Any, shares: pd.Series, unplaced: float) -> str | None:
    """The case's doubts, and the reports that name no FIR, may all fall on this one."""
    if row.verdict == NOT_ASSESSED:
        return None
    if shares[row.Index] == 1 and not unplaced:
        return PROVISIONAL if case.doubt_on("risk") else FIRM
    doubts, tls = [one for one in case.doubts if one.code not in INTERVALS], case.settings.tls
    low, high = row.interval or (row.risk, row.risk)
    if row.verdict == ABOVE:
        return PROVISIONAL if low <= tls or clearing(doubts, "risk") else FIRM
    raised = max(case.risks_against.get("risk", 0.0) - case.risks["risk"], 0.0)
    at_worst = row.risk + (raised + unplaced) / shares[row.Index]
    return PROVISIONAL if max(high, at_worst) > tls or deciding(doubts, "risk", 0, tls) else FIRM


def results(found: ByFir | None) -> dict[str, Any]:
    """A section's entry `by_fir`. Each FIR's `caused_for` has what it caused in each other."""
    if found is None:
        return {"by_fir": None}
    firs = dict(zip(found.table.index, records(found.table.drop(columns="hours")), strict=True))
    for entry in firs.values():
        entry["caused_for"] = {}
    for row in records(found.caused):
        firs[row.pop("caused_by")]["caused_for"][row.pop("fir")] = row
    return {"by_fir": firs}


def tidy(found: ByFir | None) -> pd.DataFrame:
    """The table with each FIR's `share` of the risk, less FIRs that only caused reports."""
    names = "fir hours reports caused contribution risk interval verdict standing share"
    if found is None:
        return pd.DataFrame(columns=names.split())
    table = found.table.reset_index()
    table["share"] = table["contribution"] / (found.case.risk or np.nan)
    only_caused = table["hours"].isna() & (table["reports"] == 0) & (table["caused"] > 0)
    return table[~only_caused | table["risk"].notna()]
