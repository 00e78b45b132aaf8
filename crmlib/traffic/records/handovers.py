"""Records of one flight that share no name: one starts where and when the other passes."""

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import codes, runs
from crmlib.traffic.records.itineraries import Paths
from crmlib.traffic.records.screening import Records

#: Two flights do not pass a fix at one level within so long. One sender's own times agree better.
WITHIN_S, _OF_ONE_SENDER_S = 5 * 60, 2 * 60
#: A group and a time are sorted as one number, in which the group counts so much.
_GROUP = 2.0**34


def handovers(
    records: Records,
    frame: pd.DataFrame,
    paths: Paths,
    names: tuple[np.ndarray, np.ndarray],
    free: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The earlier and later record of each pair that agrees in fix, time, level and type.

    `names` number the call signs and the registrations, with −1 for none. A pair that can be
    compared by either is left to that. Of the `free` records, each has one partner at most on each
    side, the nearest in time.
    """
    sign, mark = names
    unsigned, signed = (np.flatnonzero(free & rows) for rows in (sign < 0, sign >= 0))
    found = [
        _meetings(records, paths, np.flatnonzero(free), unsigned),
        _meetings(records, paths, unsigned, signed),
    ]
    earlier, later, apart_s, at_exit = map(np.concatenate, zip(*found, strict=True))
    kind, sender = (codes(frame[name])[records.row] for name in ("aircraft_type", "fir"))
    fits = (kind[earlier] == kind[later]) | (kind[earlier] < 0) | (kind[later] < 0)
    fits &= (mark[earlier] < 0) | (mark[later] < 0)
    fits &= (sender[earlier] != sender[later]) | (at_exit & (apart_s <= _OF_ONE_SENDER_S))
    pairs = pd.DataFrame({"earlier": earlier, "later": later})[fits]
    pairs = pairs.iloc[np.argsort(apart_s[fits], kind="stable")]
    chosen = [pairs[:0]]
    while len(pairs):
        chosen.append(best := pairs[~pairs["earlier"].duplicated() & ~pairs["later"].duplicated()])
        pairs = pairs[~pairs["earlier"].isin(best["earlier"]) & ~pairs["later"].isin(best["later"])]
    earlier, later = pd.concat(chosen).to_numpy().T
    return earlier, later


def _during(
    entries: np.ndarray, group: np.ndarray, from_s: np.ndarray, to_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first of the sorted entries in each group and span of time, and how many there are."""
    base = group.astype(float) * _GROUP
    first = np.searchsorted(entries, base + from_s - WITHIN_S)
    return first, np.searchsorted(entries, base + to_s + WITHIN_S, "right") - first


def _meetings(
    records: Records, paths: Paths, passing: np.ndarray, entering: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each record that enters at a fix as another passes it, and goes on the same way.

    With the two come the seconds between them, and whether the fix is the earlier one's exit.
    """
    time_s, level = records.time_s, records.level
    # Where few records lack a name, few others need be followed fix by fix.
    entries = np.sort(level[entering, 0].astype(float) * _GROUP + time_s[entering, 0])
    span = time_s[passing, 0], time_s[passing, -1]
    near = (_during(entries, level[passing, end], *span)[1] > 0 for end in (0, -1))
    passing = passing[np.logical_or(*near)]
    path = records.path[passing]
    legs = paths.count[path] - 1
    record, at = np.repeat(passing, legs), runs(paths.first[path] + 1, legs)
    path, fix = records.path[record], paths.fix.codes.astype(np.int64)
    at_exit = at == paths.first[path] + paths.count[path] - 1
    share = paths.along_nm[at] / paths.length_nm[path]
    passed_s = time_s[record, 0] + share * (time_s[record, -1] - time_s[record, 0])

    # Before its exit, a flight may be at either of its levels.
    climbed = np.flatnonzero(~at_exit & (level[record, 0] != level[record, -1]))
    point = np.append(np.arange(len(record)), climbed)
    levels = np.append(level[record, -1], level[record[climbed], 0])
    start = paths.first[records.path[entering]]
    places = pd.factorize(
        np.append(fix[start], fix[at[point]]) * 1000 + np.append(level[entering, 0], levels)
    )[0]
    entries = places[: len(entering)] * _GROUP + time_s[entering, 0]
    order = np.argsort(entries)
    when = passed_s[point]
    first, count = _during(entries[order], places[len(entering) :], when, when)
    point, entry = np.repeat(point, count), order[runs(first, count)]

    onward, here = fix[start[entry] + 1], at[point]
    ahead = fix[np.minimum(here + 1, len(fix) - 1)]
    same_way = np.where(at_exit[point], onward != fix[here - 1], onward == ahead)
    earlier, later = record[point], entering[entry]
    same_way &= time_s[earlier, 0] < time_s[later, 0]
    found = earlier, later, abs(passed_s[point] - time_s[later, 0]), at_exit[point]
    return tuple(part[same_way] for part in found)
