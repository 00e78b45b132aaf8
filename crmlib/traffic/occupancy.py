"""Proximate pairs and passings at the homologous fixes of parallel routes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crmlib.inputs.sections import RoutePair
from crmlib.traffic.arrays import codes, runs
from crmlib.traffic.parallels import alignment, find_route_pairs, homologous_fixes
from crmlib.traffic.sample import Traffic

__all__ = ["find_route_pairs", "proximity"]

_DESCRIBED = dict.fromkeys(("route_a", "route_b", "fix_a", "fix_b"), "str") | {
    "spacing_nm": "float"
}
#: Times are compared in whole milliseconds, so that a pair exactly a window apart always counts.
_PER_SECOND, _PER_LEVEL = 1000, 2**48
_PAIRS_AT_ONCE = 500_000

Place = tuple[str, str]


class _Stream(NamedTuple):
    """The flights past one fix of one route in one direction, by level and then time."""

    key: np.ndarray
    flight: np.ndarray
    day: np.ndarray
    speed_kt: np.ndarray


def proximity(
    traffic: Traffic, route_pairs: Sequence[RoutePair], window_minutes: float, separation_nm: float
) -> pd.DataFrame:
    """Passings and proximate pairs for each pair of homologous fixes and each day.

    A pair is one flight on each route, at one level, whose times at the two fixes differ by at
    most the window. It belongs to the day of the flight that passed first. Occupancy is
    2 × pairs / passings. A route pair that lists no fixes takes them from the geometry.
    """
    network, days = traffic.network, traffic.period.days
    places = [
        ((pair.routes[0], fix_a), (pair.routes[1], fix_b), network)
        for pair in route_pairs
        if network is not None
        for fix_a, fix_b in pair.fixes or homologous_fixes(network, *pair.routes, separation_nm)
    ]
    streams = _streams(traffic.fix_times, sorted({end for a, b, _ in places for end in (a, b)}))
    window = round(window_minutes * 60 * _PER_SECOND)
    described = []
    passings, (same, opposite) = np.zeros((len(places), days)), np.zeros((2, len(places), 2, days))
    for number, (a, b, routes) in enumerate(places):
        aligned, spacing_nm = alignment(routes, a, b)
        described.append((a[0], b[0], a[1], b[1], spacing_nm))
        for forward in (True, False):
            on_a, with_it = streams[a, forward], streams[b, forward == aligned]
            passings[number] += np.bincount(np.append(on_a.day, with_it.day), minlength=days)
            same[number] += _pairs(on_a, with_it, window, days)
            opposite[number] += _pairs(on_a, streams[b, forward != aligned], window, days)
    table = pd.DataFrame(described, columns=list(_DESCRIBED)).astype(_DESCRIBED)
    table = table.take(np.arange(len(places)).repeat(days)).reset_index(drop=True)
    return table.assign(
        day=np.tile(np.arange(days), len(places)),
        passings=passings.ravel().astype(int),
        pairs_same=same[:, 0].ravel().astype(int),
        pairs_opposite=opposite[:, 0].ravel().astype(int),
        speed_difference_sum_kt=same[:, 1].ravel(),
    )


def _streams(fix_times: pd.DataFrame, places: list[Place]) -> dict[tuple[Place, bool], _Stream]:
    routes, fixes = (fix_times[name].astype("category") for name in ("route", "fix"))
    route_names, fix_names = routes.cat.categories, fixes.cat.categories
    # Sorting 16-bit numbers takes linear time.
    kind = np.int16 if len(places) < 2**14 else np.int32
    numbers = np.full((len(route_names) + 1, len(fix_names) + 1), -1, dtype=kind)
    on_route = route_names.get_indexer([route for route, _ in places])
    numbers[on_route, fix_names.get_indexer([fix for _, fix in places])] = np.arange(len(places))
    numbers[-1] = numbers[:, -1] = -1
    place = numbers[codes(routes), codes(fixes)]
    rows = np.flatnonzero(place >= 0)
    stream = 2 * place[rows] + fix_times["forward"].to_numpy(bool)[rows]
    counts = np.bincount(stream, minlength=2 * len(places))
    groups = np.split(rows[np.argsort(stream, kind="stable")], np.cumsum(counts))
    level, time_s = fix_times["level"].to_numpy(), fix_times["time_s"].to_numpy(float)
    columns = [fix_times[name].to_numpy(np.int32) for name in ("flight", "day")]
    columns.append(fix_times["speed_kt"].to_numpy(float))
    found = {}
    for number, group in enumerate(groups[:-1]):
        key = np.rint(time_s[group] * _PER_SECOND).astype(np.int64)
        key += level[group].astype(np.int64) * _PER_LEVEL
        order = np.argsort(key)
        one = _Stream(key[order], *(column[group[order]] for column in columns))
        found[places[number // 2], bool(number % 2)] = one
    return found


def _pairs(a: _Stream, b: _Stream, window: int, days: int) -> np.ndarray:
    """By day: the number of proximate pairs, and the sum of their speed differences."""
    totals = np.zeros((2, days))
    # Each flight looks ahead in the other stream. Only the first looks at its own instant.
    for one, other, wait in ((a, b, 0), (b, a, 1)):
        start = np.searchsorted(other.key, one.key + wait)
        count = np.searchsorted(other.key, one.key + window, side="right") - start
        for rows in _batches(count):
            partner, each = runs(start[rows], count[rows]), count[rows]
            starts = np.cumsum(each) - each
            # A flight that changes from one route to the other is not its own partner.
            two = np.repeat(one.flight[rows], each) != other.flight[partner]
            difference_kt = abs(np.repeat(one.speed_kt[rows], each) - other.speed_kt[partner])
            for total, values in zip(totals, (two, difference_kt), strict=True):
                total += np.bincount(one.day[rows], np.add.reduceat(values, starts), days)
    return totals


def _batches(count: np.ndarray) -> Iterator[np.ndarray]:
    rows = np.flatnonzero(count > 0)
    before = np.cumsum(count[rows])
    start = 0
    while start < len(rows):
        end = int(np.searchsorted(before, before[start] + _PAIRS_AT_ONCE))
        yield rows[start:end]
        start = end
