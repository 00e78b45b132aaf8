"""Clusters of height reports that stand out, followed from one report to the next."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.vertical.keys import HotSpotRule
from crmlib.inputs.edition.firs import fir_key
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
    events: pd.DataFrame,
    rule: HotSpotRule,
    tls: float,
    before: list[dict[str, Any]] | None,
    fir_segments: Iterable[tuple[str, Iterable[str]]] = (),
) -> HotSpots:
    """`fir_segments` has a FIR and two fixes for each segment: they show the boundaries."""
    lies_on = _boundaries_of_fixes(events, before or [], fir_segments)
    place = _places(events, rule, lies_on)
    totals = events.groupby(place)["risk"].agg(["size", "sum"])
    clusters = int((totals["size"] >= rule.least_reports).sum())
    share, most = rule.share or 1 / (clusters + 1), rule.risk or tls

    def is_hot(reports: Any, risk: Any) -> Any:
        large = (reports > share * len(events)) | (risk > share * events["risk"].sum())
        return ((reports >= rule.least_reports) & large) | (risk > most)

    hot = totals.index[is_hot(totals["size"], totals["sum"])]
    at_hot_spot = place.where(place.isin(hot))
    boundary = events["boundary"].fillna(events["fix"].map(lies_on).astype("str"))
    keys = [one.map(_key, na_action="ignore") for one in (place, events["fix"], boundary)]
    continuing, others = set(), []
    for old in before or []:
        key = _key(old["name"])
        own = (keys[0] == key) | (keys[1] == key) | (keys[2] == key)
        # A fix lives on in its boundary's hot spot, even if no report now names it.
        around = [_key(side) for fix, side in lies_on.items() if _key(fix) == key]
        heirs = set(at_hot_spot[own | keys[0].isin(around)].dropna())
        continuing |= heirs
        if not heirs:
            still = is_hot(own.sum(), events.loc[own, "risk"].sum())
            others.append(_spot(old["name"], events[own], "continuing" if still else "cleared"))
            at_hot_spot = at_hot_spot.mask(own & still, old["name"])
            if not own.any():
                others[-1] |= {name: old[name] for name in _COLUMNS[1:5] if name in old}
    status = {name: "continuing" if name in continuing else "new" for name in hot}
    spots = [_spot(n, events[place == n], None if before is None else status[n]) for n in hot]
    spots += [spot for spot in others if spot["status"] != "cleared"]
    spots.sort(key=lambda spot: (-np.nan_to_num(spot["risk"]), -spot["reports"]))
    spots += [spot for spot in others if spot["status"] == "cleared"]
    return HotSpots(pd.DataFrame(spots, columns=_COLUMNS), clusters, share, most, at_hot_spot)


def _boundaries_of_fixes(
    events: pd.DataFrame,
    before: list[dict[str, Any]],
    fir_segments: Iterable[tuple[str, Iterable[str]]],
) -> dict[str, str]:
    """Each fix's boundary, by most of its reports, or else the previous list or the traffic."""
    firs = defaultdict(set)
    for fir, ends in fir_segments:
        for fix in ends:
            firs[fix].add(fir)
    lies_on = {
        fix: "/".join(sorted(two, key=fir_key)) for fix, two in firs.items() if len(two) == 2
    }
    for old in before:
        fixes, sides = old.get("fixes") or [], old.get("firs") or []
        if "/" in old["name"]:
            lies_on |= dict.fromkeys(fixes, old["name"])
        elif len(sides) == 2:
            lies_on |= dict.fromkeys(fixes, "/".join(sides))
    both = events.groupby(["fix", "boundary"]).size().sort_values(kind="stable")
    lies_on |= dict(both.index.tolist())
    spelt = {_key(name): name for name in [*lies_on.values(), *events["boundary"].dropna()]}
    return {fix: spelt[_key(name)] for fix, name in lies_on.items()}


def _places(events: pd.DataFrame, rule: HotSpotRule, lies_on: dict[str, str]) -> pd.Series:
    """Each report's boundary or fix, whichever the rule puts first, or else its whole degree.

    A report that names only the other joins those that name both. A boundary stands for its fix
    only if it has no second one.
    """
    degrees = events[["latitude", "longitude"]].dropna().round().astype(int)
    squares = [
        f"{abs(north):02}{'NS'[north < 0]}{abs(east):03}{'EW'[east < 0]}"
        for north, east in degrees.to_numpy().tolist()
    ]
    fix, boundary = events["fix"], events["boundary"]
    sides = pd.Series(lies_on, dtype="str")
    sides = sides[sides.index.isin(fix) & sides.isin(boundary)]
    if rule.by == "boundary":
        place = boundary.fillna(fix.map(sides).astype("str")).fillna(fix)
    else:
        only = {side: name for name, side in sides.drop_duplicates(keep=False).items()}
        place = fix.fillna(boundary.map(only).astype("str")).fillna(boundary)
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
