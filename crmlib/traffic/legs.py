"""Flights as chains of timed legs, with a time and a level at every fix passed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import runs
from crmlib.traffic.itineraries import Paths
from crmlib.traffic.joins import Chains

#: Distances are added up as whole numbers of this unit, so that the sums are exact.
_UNIT_NM = 1e-8


@dataclass
class Points:
    """Every fix of every flight, in the order flown. `at` indexes the arrays of `Paths`.

    `first` and `last` index each flight's entry and exit.
    """

    at: np.ndarray
    flight: np.ndarray
    time_s: np.ndarray
    level: np.ndarray
    reported: np.ndarray
    first: np.ndarray
    last: np.ndarray
    distance_nm: np.ndarray


def fly(chains: Chains, paths: Paths) -> Points:
    """Fly at constant speed between reported fixes, at the level reported at the later one."""
    records, skip = chains.records, chains.skip
    count = paths.count[records.path] - skip
    at = runs(paths.first[records.path] + skip, count).astype(np.int32)
    start = np.cumsum(count) - count
    time_s, level = np.full(len(at), np.nan), np.full(len(at), -1, dtype=np.int16)
    for column, step in enumerate(records.step.T):
        for known, given in ((time_s, records.time_s), (level, records.level)):
            rows = np.flatnonzero((step >= skip) & ~np.isnan(given[:, column]))
            known[(start - skip + step)[rows]] = given[rows, column]
    first = start[skip == 0]
    last = np.append(first[1:], len(at))[: len(first)] - 1
    flight = np.repeat(np.arange(len(first), dtype=np.int32), last - first + 1)

    along = np.cumsum(np.rint(paths.leg_nm / _UNIT_NM).astype(np.int64)[at])
    reported = ~np.isnan(time_s)
    _interpolate(time_s, reported, along)
    given_at = np.flatnonzero(level >= 0)
    level = np.repeat(level[given_at], np.diff(given_at, prepend=-1))
    distance_nm = (along[last] - along[first]) * _UNIT_NM
    return Points(at, flight, time_s, level, reported, first, last, distance_nm)


def _interpolate(time_s: np.ndarray, reported: np.ndarray, along: np.ndarray) -> None:
    known = np.flatnonzero(reported)
    between = np.diff(known) - 1
    before, after, count = known[:-1][between > 0], known[1:][between > 0], between[between > 0]
    pace = (time_s[after] - time_s[before]) / np.maximum(along[after] - along[before], 1)
    flown = along[~reported] - np.repeat(along[before], count)
    time_s[~reported] = np.repeat(time_s[before], count) + flown * np.repeat(pace, count)


def leg_table(points: Points, paths: Paths, in_scope: np.ndarray, day: np.ndarray) -> pd.DataFrame:
    """The `legs` of `Traffic`. `in_scope` is for each point and `day` for each flight."""
    arrives = in_scope.copy()
    arrives[points.first] = False
    end = np.flatnonzero(arrives)
    at, flight = points.at[end], points.flight[end]
    columns = {
        "flight": flight,
        "day": day[flight],
        "segment": paths.segment[at],
        "forward": paths.forward[at],
        "route": paths.route[at],
        "level": points.level[end],
        "start_s": points.time_s[end - 1],
        "end_s": points.time_s[end],
    }
    return pd.DataFrame(columns, copy=False)


def fix_table(
    points: Points, paths: Paths, in_scope: np.ndarray, day: np.ndarray, speed_kt: np.ndarray
) -> pd.DataFrame:
    """The `fix_times` of `Traffic`: a row on the route of arrival, and one on any new route."""
    route = paths.route.codes[points.at]
    turns = np.append(route[1:] != route[:-1], False)[: len(route)]
    turns[points.last] = False
    entry = np.zeros(len(route), dtype=bool)
    entry[points.first] = True
    point = np.repeat(np.arange(len(route), dtype=np.int32), in_scope * (1 + turns.view(np.int8)))
    leg = points.at[point + np.append(False, point[1:] == point[:-1])[: len(point)]]
    flight = points.flight[point]
    columns = {
        "flight": flight,
        "day": day[flight],
        "route": paths.route[leg],
        "fix": paths.fix[points.at[point]],
        "time_s": points.time_s[point],
        "level": points.level[point],
        "forward": paths.listed[leg],
        "reported": points.reported[point],
        "entry": entry[point],
        "speed_kt": speed_kt[flight],
    }
    return pd.DataFrame(columns, copy=False)
