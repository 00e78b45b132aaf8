"""What tracks show of the routes: who flies which, how far off, and when over each fix."""

from itertools import pairwise

import numpy as np
import pandas as pd

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.geodesy import Floats, between, track_offsets_nm, unit_vectors
from crmlib.traffic.neighbours import Indices, spread
from crmlib.traffic.network import Network
from crmlib.traffic.tracks.directs import on_directs, probes
from crmlib.traffic.tracks.matching import passages

#: A flight's deviation is measured once in this time.
MEASURE_EVERY_S = 300.0

#: A track that starts or ends this close to a fix is carried on to it.
_CARRIED_S = 60.0

#: A flight that is this much further off the route at a fix than elsewhere has not joined it.
_JOINED_NM = 5.0

_FIX_TIMES = {
    **{"flight": "int32", "day": "int32", "route": "category", "fix": "category"},
    **{"time_s": "float64", "level": "int16", "forward": "bool", "reported": "bool"},
    **{"entry": "bool", "speed_kt": "float64"},
}


def follow(
    flights: pd.DataFrame, legs: pd.DataFrame, network: Network | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs with any route and deviation_nm, and whether direct; and the times at fixes."""
    names = list(network.routes) if network else []
    route = np.full(len(legs), -1, dtype=np.int32)
    deviation_nm = np.full(len(legs), np.nan, dtype=np.float32)
    direct = np.zeros(len(legs), bool)
    fix_times = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _FIX_TIMES.items()})
    if network and len(network.segments) and len(followed := passages(legs, network)):
        passage, place = spread((followed["last"] - followed["first"] + 1).to_numpy())
        rows = followed["first"].to_numpy()[passage] + place
        route[rows] = followed["route"].cat.codes.to_numpy()[passage]
        probed, right_nm = np.isin(rows, probes(legs), kind="table"), np.full(len(legs), np.nan)
        right_nm[rows[probed]] = _right_nm(followed, legs, network, rows[probed], passage[probed])
        direct = on_directs(legs, right_nm, followed, network)
        rows, passage = _measured(followed, legs)
        deviation_nm[rows] = _right_nm(followed, legs, network, rows, passage)
        fix_times = _fix_times(followed, flights, legs, network)
    routes = pd.Categorical.from_codes(route, pd.Index(names, dtype="str"))
    return legs.assign(route=routes, deviation_nm=deviation_nm, direct=direct), fix_times


def joined_times(fix_times: list[pd.DataFrame]) -> pd.DataFrame:
    """The times at fixes of several batches."""
    filled = [times for times in fix_times if len(times)] or fix_times
    return pd.concat(filled, ignore_index=True).astype(_FIX_TIMES)


def with_routes(flights: pd.DataFrame, legs: pd.DataFrame, fix_times: pd.DataFrame) -> pd.DataFrame:
    """The flights with their first and last route and fix."""
    flown = legs.groupby("flight")["route"]
    fixes = fix_times.groupby("flight")["fix"]
    return flights.assign(
        route=flown.first(), exit_route=flown.last(), entry_fix=fixes.first(), exit_fix=fixes.last()
    )


def _ends(followed: pd.DataFrame, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The fixes that each passage is from and to."""
    a, b = network.segments[["fix_a", "fix_b"]].to_numpy()[followed["segment"]].T
    return np.where(followed["forward"], a, b), np.where(followed["forward"], b, a)


def _measured(followed: pd.DataFrame, legs: pd.DataFrame) -> tuple[Indices, Indices]:
    """The legs in the middles of equal parts of each passage, and their passages.

    Only a reported position is a measurement, so the middle of a long gap takes the report before.
    """
    first, last = followed["first"].to_numpy(), followed["last"].to_numpy()
    flown_s = np.cumsum((legs["end_s"] - legs["start_s"]).to_numpy())
    duration_s = flown_s[last] - flown_s[first]
    parts = np.maximum(np.rint(duration_s / MEASURE_EVERY_S), 1).astype(np.intp)
    passage, part = spread(parts)
    middle_s = flown_s[first][passage] + (part + 0.5) * (duration_s / parts)[passage]
    rows = np.clip(np.searchsorted(flown_s, middle_s), first[passage], last[passage])
    reported = np.flatnonzero(legs["reported"])
    rows = reported[np.searchsorted(reported, rows, side="right") - 1]
    within = rows >= first[passage]
    return rows[within], passage[within]


def _right_nm(
    followed: pd.DataFrame, legs: pd.DataFrame, network: Network, rows: Indices, passage: Indices
) -> Floats:
    """How far to the right of its passage's segment each of these legs starts."""
    a, b = (network.vectors(fixes)[passage] for fixes in _ends(followed, network))
    at = unit_vectors(legs["lat_start"].to_numpy()[rows], legs["lon_start"].to_numpy()[rows])
    return track_offsets_nm(a, b, at)[1]


def _fix_times(
    followed: pd.DataFrame, flights: pd.DataFrame, legs: pd.DataFrame, network: Network
) -> pd.DataFrame:
    start, end = _ends(followed, network)
    a, b = network.vectors(start), network.vectors(end)
    listed = {(name, *pair) for name, fixes in network.routes.items() for pair in pairwise(fixes)}
    forward = [step in listed for step in zip(followed["route"], start, end, strict=True)]
    common = followed[["flight", "route"]].assign(
        forward=forward,
        day=flights["day"].to_numpy()[followed["flight"]],
        speed_kt=flights["speed_kt"].to_numpy()[followed["flight"]],
    )
    path, sides = _Paths(legs), []
    for fix, near, at, far, sign in ((start, "first", a, b, 1), (end, "last", b, a, -1)):
        leg = followed[near].to_numpy()
        found = path.abeam(leg, at, far, sign * common["speed_kt"].to_numpy())
        soon = (found["time_s"] - legs["start_s"].to_numpy()[leg]).abs() <= 2 * _CARRIED_S
        joined = found.pop("offset_nm") <= followed["offset_nm"] + _JOINED_NM
        sides.append(common.assign(fix=fix).join(found)[found["time_s"].notna() & (soon | joined)])
    # An inner fix ends one passage and starts the next.
    both = pd.concat(sides).sort_values("time_s", kind="stable")
    times = both.groupby(["flight", "route", "fix", "forward"], as_index=False).agg(
        **{name: (name, "first") for name in ("day", "level", "reported", "speed_kt")},
        time_s=("time_s", "mean"),
    )
    times = times.sort_values(["flight", "time_s"], ignore_index=True)
    times["entry"] = ~times["flight"].duplicated()
    return times[list(_FIX_TIMES)].astype(_FIX_TIMES)


class _Paths:
    """Each flight's position at any time, carried straight across the gaps between its legs."""

    def __init__(self, legs: pd.DataFrame) -> None:
        self._legs = {name: legs[name].to_numpy() for name in legs}
        self._span_s = 2 * (legs["end_s"].max() + 1)
        self._clock = self._legs["flight"] * self._span_s + self._legs["end_s"]

    def abeam(self, near: Indices, fix: Floats, far: Floats, speed_kt: Floats) -> pd.DataFrame:
        """When the flights of these legs pass a fix, on its segment that ends at `far`.

        The speed is negative for a flight towards the fix. The columns are time_s (NaN where the
        track does not reach), level, reported (not in a gap) and offset_nm.
        """
        flight, start_s, end_s = (self._legs[name] for name in ("flight", "start_s", "end_s"))
        first = np.searchsorted(flight, flight[near])
        last = np.searchsorted(flight, flight[near], side="right") - 1
        time_s = start_s[near]
        for _ in range(4):
            known_s = np.clip(time_s, start_s[first], end_s[last])
            clock = flight[near] * self._span_s + known_s
            leg = np.clip(np.searchsorted(self._clock, clock), first, last)
            along_nm, right_nm = track_offsets_nm(fix, far, self._position(leg, known_s))
            time_s = known_s - along_nm / speed_kt * SECONDS_PER_HOUR
        columns = {
            "time_s": np.where(np.abs(time_s - known_s) <= _CARRIED_S, time_s, np.nan),
            "level": self._legs["level"][leg],
            "reported": known_s >= start_s[leg],
            "offset_nm": np.abs(right_nm),
        }
        return pd.DataFrame(columns)

    def _position(self, leg: Indices, time_s: Floats) -> Floats:
        """Where the flight is on this leg, or in the gap before it."""

        def point(rows: Indices, end: str) -> Floats:
            names = (f"lat_{end}", f"lon_{end}", f"{end}_s")
            return np.stack([self._legs[name][rows] for name in names])

        start = point(leg, "start")
        other = np.where(time_s < start[2], point(leg - 1, "end"), point(leg, "end"))
        share = (time_s - start[2]) / (other[2] - start[2])
        return between(unit_vectors(*start[:2]), unit_vectors(*other[:2]), share)
