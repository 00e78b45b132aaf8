"""Clusters of height reports that stand out, followed from one report to the next."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.vertical.keys import HotSpotRule
from crmlib.inputs.cells.parsing import fir_key
from crmlib.traffic.geodesy import positions, unit_vectors

_COLUMNS = ["name", "firs", "fixes", "latitude", "longitude", "reports", "risk", "status"]


@dataclass(frozen=True)
class HotSpots:
    """`table` has name, firs, fixes, latitude, longitude, reports, risk and status.

    The status is "new", "continuing" or "cleared", or missing if there is no earlier list. A hot
    spot is one of the `clusters` with over `share` of the reports or of the risk, or any place
    with a risk over `risk`. `of_reports` names each report's hot spot, if it is at one.
    """

    table: pd.DataFrame
    clusters: int
    share: float
    risk: float
    of_reports: pd.Series


def find(
    events: pd.DataFrame, rule: HotSpotRule, tls: float, before: list[dict[str, Any]] | None
) -> HotSpots:
    place = _places(events, rule)
    totals = events.groupby(place)["risk"].agg(["size", "sum"])
    cluster = totals["size"] >= rule.least_reports
    share, most = rule.share or 1 / (int(cluster.sum()) + 1), rule.risk or tls
    large = (totals["size"] > share * len(events)) | (totals["sum"] > share * events["risk"].sum())
    hot = totals.index[(cluster & large) | (totals["sum"] > most)]

    earlier = {_key(spot["name"]): spot for spot in before or []}
    spots = []
    for name in hot:
        status = "continuing" if earlier.pop(_key(name), None) else "new"
        spots.append(_spot(name, events[place == name], None if before is None else status))
    spots.sort(key=lambda spot: (-np.nan_to_num(spot["risk"]), -spot["reports"]))
    keys = place.map(_key, na_action="ignore")
    for key, old in earlier.items():
        spot = _spot(old["name"], events[keys == key], "cleared")
        if not spot["reports"]:
            spot |= {name: old[name] for name in _COLUMNS[1:5] if name in old}
        spots.append(spot)
    table = pd.DataFrame(spots, columns=_COLUMNS)
    return HotSpots(table, int(cluster.sum()), share, most, place.where(place.isin(hot)))


def _places(events: pd.DataFrame, rule: HotSpotRule) -> pd.Series:
    """Each report's boundary or fix, whichever the rule puts first, or else its whole degree."""
    degrees = events[["latitude", "longitude"]].dropna().round().astype(int)
    squares = [
        f"{abs(north):02}{'NS'[north < 0]}{abs(east):03}{'EW'[east < 0]}"
        for north, east in degrees.to_numpy().tolist()
    ]
    place = events[rule.by].fillna(events["fix"]).fillna(events["boundary"])
    return place.fillna(pd.Series(squares, degrees.index, "str"))


def _key(name: str) -> str:
    """The same for a boundary, however its FIRs are spelt or ordered."""
    return "/".join(sorted(fir_key(part.strip()) for part in name.split("/")))


def _spot(name: str, events: pd.DataFrame, status: str | None) -> dict[str, Any]:
    known = events[["latitude", "longitude"]].dropna().to_numpy(float)
    middle = positions(unit_vectors(*known.T).mean(axis=0)) if len(known) else (np.nan, np.nan)
    sides = events[["from_fir", "to_fir"]].fillna({"to_fir": events["fir"]})
    return {
        "name": name,
        "firs": sorted(set(sides.stack().dropna()), key=str.casefold),
        "fixes": events["fix"].value_counts().index.tolist(),
        "latitude": round(float(middle[0]), 4),
        "longitude": round(float(middle[1]), 4),
        "reports": len(events),
        "risk": float(events["risk"].sum(skipna=False)),
        "status": status,
    }
