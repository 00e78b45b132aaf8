"""The routes of an airspace, their fixes, and the segments between neighbouring fixes."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from crmlib.inputs.tables.ledger import Table
from crmlib.traffic.geodesy import Floats, distance_nm, track_offsets_nm, unit_vectors

#: The route of a leg that follows none.
DIRECT = "DCT"
#: A position this near to a route is on it, allowing for rounding and for a lateral offset.
_ON_ROUTE_NM = 3.0


@dataclass(eq=False)
class Network:
    """`routes` lists each route's fixes in order. `fixes` has their `latitude` and `longitude`.

    `direct` has the segments that were flown and are part of no route. Routes that are `offered`
    stay only if they are flown, or `wanted` by the edition with some of their fixes.
    """

    routes: dict[str, list[str]]
    fixes: pd.DataFrame
    direct: list[tuple[str, str]] = field(default_factory=list)
    offered: frozenset[str] = frozenset()
    wanted: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def from_table(cls, routes: Table) -> "Network":
        """The network of a routes file."""
        frame = routes.frame
        return replace(cls.from_frame(frame), offered=frozenset(frame["route"][frame["offered"]]))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Network":
        """The network of rows of route, fix, latitude and longitude, in order along each route."""
        routes: dict[str, list[str]] = {}
        for route, fix in zip(frame["route"], frame["fix"], strict=True):
            fixes = routes.setdefault(route, [])
            if fixes[-1:] != [fix]:
                fixes.append(fix)
        places = frame.astype({"fix": str}).drop_duplicates("fix").set_index("fix")
        return cls(routes, places[["latitude", "longitude"]].astype(float))

    @classmethod
    def empty(cls) -> "Network":
        return cls.from_frame(pd.DataFrame(columns=["route", "fix", "latitude", "longitude"]))

    def knows(self, fix: str) -> bool:
        return fix in self._positions

    def routes_at(self, fix: str) -> list[str]:
        """The routes through a fix, in order of name."""
        return self._routes_at.get(fix, [])

    def place_on(self, route: str, fix: str) -> float | None:
        """A fix's index in a route. One that lies on a segment gets a fraction."""
        fixes = self.routes[route]
        if fix in fixes:
            return fixes.index(fix)
        points = self.vectors(fixes)
        along_nm, right_nm = track_offsets_nm(points[:-1], points[1:], self.vectors([fix]))
        share = along_nm / track_offsets_nm(points[:-1], points[1:], points[1:])[0]
        beside = np.flatnonzero((share > 0) & (share < 1) & (abs(right_nm) <= _ON_ROUTE_NM))
        return float(beside[0] + share[beside[0]]) if len(beside) else None

    @property
    def first_direct(self) -> int:
        """The direct segments are numbered after those of the routes, from here."""
        return len(self.segments) - len(self.direct)

    def with_direct(self, legs: Iterable[tuple[str, str]]) -> "Network":
        """The network with a segment for each of these legs that has none."""
        new = {(min(leg), max(leg)) for leg in legs if leg not in self._segment_of}
        return replace(self, direct=sorted(new)) if new else self

    def tidied(self, flown: np.ndarray) -> tuple["Network", np.ndarray]:
        """Less the direct segments that are not among these, and the fixes on no segment.

        A mistyped position then leaves no mark on the map. The segments are numbered afresh.
        """
        if not self.direct and len(self.fixes) == len(self._routes_at):
            return self, flown
        kept = np.bincount(flown, minlength=len(self.segments)) > 0
        kept[: self.first_direct] = True
        direct = list(compress(self.direct, kept[self.first_direct :]))
        used = self.fixes.index.isin([*self._routes_at, *(fix for ends in direct for fix in ends)])
        network = replace(self, fixes=self.fixes[used], direct=direct)
        return network, (np.cumsum(kept, dtype=np.int32) - 1)[flown]

    def position(self, fix: str) -> tuple[float, float]:
        """The latitude and longitude of a fix."""
        return self._positions[fix]

    def vectors(self, fixes: Iterable[str]) -> Floats:
        """Fixes as unit vectors."""
        return unit_vectors(*np.array([self._positions[fix] for fix in fixes]).reshape(-1, 2).T)

    def distance_nm(self, start: str, end: str) -> float:
        """The direct distance between two fixes."""
        return float(distance_nm(*self._positions[start], *self._positions[end]))

    def segment(self, start: str, end: str) -> tuple[int, bool]:
        """The segment between neighbouring fixes, and whether start to end is its `forward`."""
        return self._segment_of[start, end]

    @cached_property
    def segments(self) -> pd.DataFrame:
        """One row for each pair of neighbouring fixes, however many routes share it.

        The columns are fix_a, fix_b, lat_a, lon_a, lat_b, lon_b, length_nm and routes (a tuple).
        """
        users: dict[tuple[str, str], list[str]] = {}
        for route, fixes in self.routes.items():
            for a, b in pairwise(fixes):
                users.setdefault((b, a) if (b, a) in users else (a, b), []).append(route)
        users |= {ends: [DIRECT] for ends in self.direct}
        frame = pd.DataFrame(list(users), columns=["fix_a", "fix_b"]).rename_axis("segment")
        for end in "ab":
            frame[[f"lat_{end}", f"lon_{end}"]] = self.fixes.loc[frame[f"fix_{end}"]].to_numpy()
        ends = frame[["lat_a", "lon_a", "lat_b", "lon_b"]].to_numpy(float)
        frame["length_nm"] = distance_nm(*ends.T)
        frame["routes"] = [tuple(dict.fromkeys(routes)) for routes in users.values()]
        return frame

    @cached_property
    def ends(self) -> Floats:
        """Every segment's fix_a, and every segment's fix_b, as unit vectors."""
        segments = self.segments
        return np.stack([unit_vectors(segments[f"lat_{e}"], segments[f"lon_{e}"]) for e in "ab"])

    @cached_property
    def _positions(self) -> dict[str, tuple[float, float]]:
        return {fix: (latitude, longitude) for fix, latitude, longitude in self.fixes.itertuples()}

    @cached_property
    def _routes_at(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for route, fixes in sorted(self.routes.items()):
            for fix in dict.fromkeys(fixes):
                found.setdefault(fix, []).append(route)
        return found

    @cached_property
    def _segment_of(self) -> dict[tuple[str, str], tuple[int, bool]]:
        found = {}
        for segment, a, b in self.segments[["fix_a", "fix_b"]].itertuples():
            found[a, b], found[b, a] = (segment, True), (segment, False)
        return found
