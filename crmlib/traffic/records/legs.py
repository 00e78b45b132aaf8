"""Flights as chains of timed legs, with a time and a level at every fix passed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import runs
from crmlib.traffic.neighbours import threads
from crmlib.traffic.records.itineraries import Paths
from crmlib.traffic.records.joins import Chains

#: Distances are added up as whole numbers of this unit, so that the sums are exact.
_UNIT_NM = 1e-8
#: Records are flown in batches that fit the processor's cache.
_BATCH = 16_384


@dataclass
class Points:
    """Every fix of every flight, in the order flown. `at` indexes the arrays of `Paths`.

    `first` and `last` index each flight's entry and exit. `counts` has each record's points.
    """

    at: np.ndarray
    time_s: np.ndarray
    level: np.ndarray
    reported: np.ndarray
    first: np.ndarray
    last: np.ndarray
    distance_nm: np.ndarray
    counts: np.ndarray


def fly(chains: Chains, paths: Paths) -> Points:
    """Fly at constant speed between reported fixes, at the level reported at the later one."""
    count = paths.count[chains.records.path] - chains.skip
    edges, entries = np.append(0, np.cumsum(count)), np.flatnonzero(chains.skip == 0)
    first, last = edges[entries], edges[np.append(entries, len(count))[1:]] - 1
    columns = (np.empty(edges[-1], dtype=kind) for kind in (np.int32, float, np.int16, bool))
    at, time_s, level, reported = columns
    distance_nm, leg = np.empty(len(first)), np.rint(paths.leg_nm / _UNIT_NM).astype(np.int64)
    bounds = np.append(entries, len(count))

    def fly_from(low: int) -> None:
        high = min(low + _BATCH, len(entries))
        rows = np.arange(bounds[low], bounds[high])
        part = slice(first[low], last[high - 1] + 1)
        batch = Chains(chains.records[rows], chains.skip[rows])
        at[part] = runs(paths.first[batch.records.path] + batch.skip, count[rows])
        _report(batch, edges[rows] - part.start, time_s[part], level[part])
        reported[part] = ~np.isnan(time_s[part])
        along = np.cumsum(leg[at[part]])
        _interpolate(time_s[part], reported[part], along)
        flown = along[last[low:high] - part.start] - along[first[low:high] - part.start]
        distance_nm[low:high] = flown * _UNIT_NM

    with threads() as pool:
        list(pool.map(fly_from, range(0, len(entries), _BATCH)))
    return Points(at, time_s, level, reported, first, last, distance_nm, count)


def _report(chains: Chains, start: np.ndarray, time_s: np.ndarray, level: np.ndarray) -> None:
    """Fill in the times reported, leaving NaN between, and the level at every fix."""
    records, skip = chains.records, chains.skip
    time_s[:], level[:] = np.nan, -1
    for column, step in enumerate(records.step.T):
        for known, given in ((time_s, records.time_s), (level, records.level)):
            rows = np.flatnonzero((step >= skip) & ~np.isnan(given[:, column]))
            known[(start - skip + step)[rows]] = given[rows, column]
    given_at = np.flatnonzero(level >= 0)
    level[:] = np.repeat(level[given_at], np.diff(given_at, prepend=-1))


def _interpolate(time_s: np.ndarray, reported: np.ndarray, along: np.ndarray) -> None:
    known = np.flatnonzero(reported)
    count = np.diff(known, append=len(time_s))
    pace = np.diff(time_s[known], append=0) / np.maximum(np.diff(along[known], append=0), 1)
    flown = along - np.repeat(along[known], count)
    time_s[:] = np.repeat(time_s[known], count) + flown * np.repeat(pace, count)


def leg_table(
    points: Points, paths: Paths, in_scope: np.ndarray, day: np.ndarray, fir: pd.Categorical
) -> pd.DataFrame:
    """The `legs` of `Traffic`. `in_scope` is by point, `day` by flight and `fir` by record."""
    arrives = in_scope.copy()
    arrives[points.first] = False
    at, each = points.at[arrives], _per_flight(in_scope, points) - in_scope[points.first]
    columns = {
        "flight": np.repeat(np.arange(len(day), dtype=np.int32), each),
        "day": np.repeat(day, each),
        "segment": paths.segment[at],
        "forward": paths.forward[at],
        "route": paths.route[at],
        "level": points.level[arrives],
        "start_s": points.time_s[:-1][arrives[1:]],
        "end_s": points.time_s[arrives],
        "fir": pd.Categorical.from_codes(
            np.repeat(fir.codes, points.counts)[arrives], dtype=fir.dtype, validate=False
        ),
    }
    return pd.DataFrame(columns, copy=False)


def fix_table(
    points: Points, paths: Paths, in_scope: np.ndarray, day: np.ndarray, speed_kt: np.ndarray
) -> pd.DataFrame:
    """The `fix_times` of `Traffic`: a row on the route of arrival, and one on any new route."""
    route = paths.route.codes[points.at]
    turns = np.append(route[1:] != route[:-1], False)[: len(route)] & in_scope
    turns[points.last] = False
    entry = np.zeros(len(route), dtype=bool)
    entry[points.first] = True
    rows = in_scope.view(np.int8) + turns
    each = _per_flight(rows, points)
    point: np.ndarray | slice = slice(None) if in_scope.all() else in_scope
    leg = points.at[point]
    if turns.any():
        point = np.repeat(np.arange(len(route)), rows)
        leg = points.at[point + np.append(False, point[1:] == point[:-1])]
    columns = {
        "flight": np.repeat(np.arange(len(day), dtype=np.int32), each),
        "day": np.repeat(day, each),
        "route": paths.route[leg],
        "fix": paths.fix[points.at[point]],
        "time_s": points.time_s[point],
        "level": points.level[point],
        "forward": paths.listed[leg],
        "reported": points.reported[point],
        "entry": entry[point],
        "speed_kt": np.repeat(speed_kt, each),
    }
    return pd.DataFrame(columns, copy=False)


def _per_flight(rows: np.ndarray, points: Points) -> np.ndarray:
    """Nearly every point has one row, so only the others are counted."""
    odd = np.flatnonzero(rows != 1)
    each = points.last - points.first + 1
    np.add.at(each, np.searchsorted(points.last, odd), rows[odd].astype(np.int64) - 1)
    return each
