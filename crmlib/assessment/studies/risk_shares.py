"""Where the risk lies: route pairs, segments and crossings, each with its share."""

import pandas as pd

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.lateral.case import LateralCase
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.assessment.vertical.formula import equivalent_of
from crmlib.models.lateral import lateral_risk
from crmlib.traffic.network import Network

COLUMNS = ["place", "kind", "share", "latitude", "longitude"]


def of_lateral(case: LateralCase, network: Network | None) -> pd.DataFrame | None:
    """Each route pair's share of the lateral risk, or each fix pair's where routes are not named.

    A route pair is placed at its busiest fixes. The operational risk is in no pair's share.
    """
    if not case.risk or (counted := case.evidence.proximity) is None or len(counted.places) < 2:
        return None
    places, parts = counted.places, {}
    for direction in ("same", "opposite"):
        near = counted.near[f"aircraft_{direction}"].fillna(0)
        parts[f"occupancy_{direction}"] = (
            case.parameters[f"occupancy_{direction}"] * near / max(near.sum(), 1)
        )
    by_route = places[["route_a", "route_b"]].notna().all(axis=None)
    a, b = (places[f"{'route' if by_route else 'fix'}_{end}"].astype("str") for end in "ab")
    risks = apply(lateral_risk, case.values() | parts)
    rows = places.assign(place=(a + " and " + b).fillna("Unnamed"), share=risks / case.risk)
    rows = rows.sort_values("share", ascending=False)
    spots = rows.groupby("place", sort=False).agg({"share": "sum", "fix_a": "first"}).reset_index()
    located = network is not None and counted.daily is not None
    spots[["latitude", "longitude"]] = [
        network.position(fix) if network and located else (float("nan"),) * 2
        for fix in spots["fix_a"]
    ]
    return _ranked(spots.assign(kind="Route pair" if by_route else "Fix pair"))


def of_vertical(case: VerticalCase) -> pd.DataFrame | None:
    """Each segment's and each crossing's share of the technical risk, over the whole sample."""
    if (
        not (total := case.risks.get("technical_risk"))
        or (counted := case.evidence.counted) is None
    ):
        return None
    segments, crossings = counted.segments, counted.crossings
    passed = equivalent_of(case.parameters.values(), segments["opposite"], segments["same"])
    crossed = case.crossing_risk(crossings["angle_deg"].to_numpy(float), crossings["hours"])
    area = counted.from_tracks
    spots = pd.concat(
        rows.assign(kind=kind, share=weight / weight.sum() * case.risks[part] / total)
        for rows, weight, kind, part in (
            (segments, passed, "Passings" if area else "Segment", "technical_risk_same_route"),
            (crossings, crossed, "Crossings" if area else "Crossing", "technical_risk_crossing"),
        )
    )
    keys = [column for column in COLUMNS if column != "share"]
    return _ranked(spots.groupby(keys, observed=True)["share"].sum().reset_index())


def _ranked(spots: pd.DataFrame) -> pd.DataFrame | None:
    spots = spots.loc[spots["share"] > 0, COLUMNS]
    return spots.sort_values("share", ascending=False, ignore_index=True) if len(spots) else None
