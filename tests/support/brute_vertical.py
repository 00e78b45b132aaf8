"""Passings and crossing time by trying every pair, with pyproj's geodesics on a sphere.

It shares no code with the estimators. A leg is a `Flown`; counts are per pair.
"""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np
from pyproj import Geod

SPHERE = Geod(a=6_371_008.8, f=0)


class Flown(NamedTuple):
    flight: int
    level: int
    start_s: float
    end_s: float
    start: tuple[float, float]
    end: tuple[float, float]


def distance_nm(start, end):
    return SPHERE.inv(start[1], start[0], end[1], end[0])[2] / 1852


def moved(start, bearing_deg, length_nm):
    longitude, latitude, _ = SPHERE.fwd(start[1], start[0], bearing_deg, length_nm * 1852)
    return latitude, longitude


def where(leg, times_s):
    """Longitude, latitude and track at these times."""
    bearing, _, metres = SPHERE.inv(leg.start[1], leg.start[0], leg.end[1], leg.end[0])
    share, same = (times_s - leg.start_s) / (leg.end_s - leg.start_s), np.ones(len(times_s))
    lon, lat, back = SPHERE.fwd(
        leg.start[1] * same, leg.start[0] * same, bearing * same, metres * share
    )
    return lon, lat, back + 180


def adjacent_pairs(legs):
    for one, other in combinations(sorted(legs, key=lambda leg: leg.level), 2):
        if other.level - one.level == 10 and one.flight != other.flight:
            yield one, other


def order_changes(legs):
    """Passings of legs between the same two fixes, as {"opposite": n, "same": n}."""
    counts = Counter()
    for one, other in adjacent_pairs(legs):
        if {one.start, one.end} != {other.start, other.end}:
            continue
        time_at = {other.start: other.start_s, other.end: other.end_s}
        first, last = one.start_s - time_at[one.start], one.end_s - time_at[one.end]
        direction = "same" if one.start == other.start else "opposite"
        if first * last < 0:
            counts[direction] += 1
        elif (first == 0) != (last == 0):
            counts[direction] += 0.5
    return counts


def stepped(legs, step_s=0.1, radius_nm=5):
    """Crossing seconds by angle bin, and (direction, count, distance) of pairs that come abeam."""
    seconds, abeam = Counter(), []
    for one, other in adjacent_pairs(legs):
        start_s, end_s = max(one.start_s, other.start_s), min(one.end_s, other.end_s)
        if end_s <= start_s or _counted_by_order(one, other):
            continue
        coarse = np.linspace(start_s, end_s, int((end_s - start_s) / 20) + 2)
        near = np.flatnonzero(_relative(one, other, coarse)[0] < radius_nm + 8)
        if not len(near):
            continue
        start_s, end_s = coarse[max(near[0] - 1, 0)], coarse[min(near[-1] + 1, len(coarse) - 1)]
        edges = np.linspace(start_s, end_s, int((end_s - start_s) / step_s) + 2)
        apart_nm, angle, _, _ = _relative(one, other, (edges[1:] + edges[:-1]) / 2)
        for each in angle[(apart_nm <= radius_nm) & (angle >= 5) & (angle <= 175)]:
            seconds[min(int(each / 10 + 0.5), 17) * 10] += edges[1] - edges[0]
        _, angle, ahead, right = _relative(one, other, edges)
        order = np.sign(ahead.round(6))
        for step in np.flatnonzero(np.diff(order)):
            at = step if order[step] else step + 1
            if abs(right[at]) <= radius_nm and not 5 <= angle[at] <= 175:
                count = abs(order[step + 1] - order[step]) / 2
                abeam.append(("same" if angle[at] < 5 else "opposite", count, right[at]))
    return seconds, abeam


def _counted_by_order(one, other):
    """On one segment, or on two that run straight on, where each already has its half."""
    ends, other_ends = {one.start, one.end}, {other.start, other.end}
    if len(shared := ends & other_ends) != 1:
        return bool(shared)
    (fix,), (a, b) = shared, ends ^ other_ends
    towards = [SPHERE.inv(fix[1], fix[0], end[1], end[0])[0] for end in (a, b)]
    return abs(abs(towards[0] - towards[1]) - 180) < 5


def _relative(one, other, times_s):
    lon, lat, track = where(one, times_s)
    other_lon, other_lat, other_track = where(other, times_s)
    bearing, back, metres = SPHERE.inv(lon, lat, other_lon, other_lat)
    # Each track is measured from the line that joins the two, as meridians converge.
    own, others = bearing - track, back + 180 - other_track
    turn = (own - others + 180) % 360 - 180
    off_midline = np.radians(own - ((turn + 90) % 180 - 90) / 2)
    apart_nm = metres / 1852
    return apart_nm, np.abs(turn), apart_nm * np.cos(off_midline), apart_nm * np.sin(off_midline)
