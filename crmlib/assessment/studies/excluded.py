"""The reports that were ruled out, and the risks had they stood."""

from dataclasses import dataclass, replace

import pandas as pd

from crmlib.assessment.core.case import Section
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import make_case, topics

_COLUMNS = [
    *("kind", "date", "month", "fir", "fix", "cause", "description", "reason"),
    *("file", "sheet", "row"),
]


@dataclass(frozen=True)
class Excluded:
    """`reports` has those of the months that count: kind (LHD, LLD or LLE), date, month, fir, fix,
    cause, description, reason, file, sheet and row. `risks` has each section that they bear on.
    """

    reports: pd.DataFrame
    risks: dict[str, float | None]


def gather(data: Data) -> Excluded:
    windows = {
        "height_deviations": data.edition.period.rolling(12),
        "deviation_events": data.monitoring_window,
    }
    parts = [pd.DataFrame(columns=_COLUMNS)]
    for name, window in windows.items():
        if name in data.before_scrutiny:
            rows = data.before_scrutiny[name].frame.dropna(subset="excluded")
            rows = rows[rows["month"].isna() | rows["month"].isin(window.keys())]
            written = {"date": rows["date"].dt.strftime("%Y-%m-%d"), "reason": rows["excluded"]}
            parts.append(rows.assign(kind=rows.get("kind", "LHD"), **written)[_COLUMNS])
    reports = pd.concat(parts, ignore_index=True)
    whole = replace(data, tables=data.tables | data.before_scrutiny, before_scrutiny={})
    risks = {
        name: Section([make_case(whole, name, one) for one in data.edition.cases(name)]).risk()
        for name in data.edition.sections
        if (rests_on := topics()[name].reports) and (reports["kind"] == rests_on[1]).any()
    }
    return Excluded(reports, risks)
