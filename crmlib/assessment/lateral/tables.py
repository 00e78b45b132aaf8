"""Tidy tables of a lateral case."""

import pandas as pd

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.lateral.occupancy import NEAR
from crmlib.assessment.tidy.case import CaseTables
from crmlib.assessment.tidy.data import with_columns
from crmlib.models.lateral import lateral_risk


class LateralTables(CaseTables):
    def _spots(self) -> pd.DataFrame | None:
        """Each route pair's share of the risk, or each fix pair's where routes are not named.

        A route pair is placed at its busiest fixes. The operational risk is in no pair's share.
        """
        case, network = self._case, self._assessment.data.network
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
        spots = (
            rows.groupby("place", sort=False).agg({"share": "sum", "fix_a": "first"}).reset_index()
        )
        located = network is not None and counted.daily is not None
        spots[["latitude", "longitude"]] = [
            network.position(fix) if network and located else (float("nan"),) * 2
            for fix in spots["fix_a"]
        ]
        return spots.assign(kind="Route pair" if by_route else "Fix pair")

    @property
    def proximity(self) -> pd.DataFrame:
        counted = self._case.evidence.proximity
        counts = ["spacing_nm", "passings", *NEAR, "flights", "lines"]
        names = " ".join(["route_a route_b fix_a fix_b counted_at", *counts])
        places = with_columns(counted and counted.places, names).reset_index(drop=True)
        fixes, routes = (
            places[f"{kind}_a"].astype("string") + " / " + places[f"{kind}_b"].astype("string")
            for kind in ("fix", "route")
        )
        # Each row's name tells it from the others.
        name = fixes.fillna(routes).fillna("Row")
        counted_at = places["counted_at"].astype("string").str.lower()
        for detail in (counted_at, routes, pd.Series(places.index + 1).astype("string")):
            longer = (name + " (" + detail + ")").fillna(name)
            name = name.where(~name.duplicated(keep=False), longer)
        return pd.DataFrame({"routes": routes, "fixes": name, **places[counts].astype(float)})

    @property
    def further_errors(self) -> pd.DataFrame:
        case = self._case
        counts = range(4 if case.risk and case.rests_on_reports else 0)
        rows = [(errors, *case.with_further_errors(errors)) for errors in counts]
        return pd.DataFrame(rows, columns=["errors", "alpha", "overlap", "risk"])

    @property
    def next_route(self) -> pd.DataFrame:
        names = "report month fix deviation_nm stay seconds reached opposite same same_speed_kt"
        names += " crossing crossing_speed_kt flights widened rate risk"
        priced = with_columns(self._case.priced, names)[names.split()]
        return priced.astype({"stay": bool, "widened": bool})
