"""The passings and crossings of moved flights with the traffic of the sample's other days.

A pair is given the chance that it meets when one of the two is early or late by any of the allowed
shifts. That is the mean of a count made at each shift, and much steadier than one such count.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import AT_ONCE, batches, pieces, runs
from crmlib.traffic.counts.encounters import RADIUS_NM, SAME_TRACK_DEG
from crmlib.traffic.geodesy import Floats, track_offsets_nm
from crmlib.traffic.moved.streams import LEVELS, Arcs, Streams, evenly
from crmlib.traffic.neighbours import Indices
from crmlib.traffic.sample import SECONDS_PER_DAY

KINDS = SAME, OPPOSITE, CROSSING = 0, 1, 2
#: Flights of other days count if they are within this of the same time of day.
_WITHIN_S = 900.0
#: With one day, the traffic is shifted by at least the first and at most the second.
_HOURS_S = (1800.0, 7200.0)
#: Flights whose recorded speeds are alike still drift past each other.
_LEAST_SPEED_KT = 1.0
_NODES = (np.arange(16) + 0.5) / 16


@dataclass(frozen=True)
class Movers:
    """Legs where an error has put them. `legs` is in order of request.

    It has request, flight, arc (a row of `arcs`), level, start_s, end_s and weight.
    """

    legs: pd.DataFrame
    arcs: Arcs


def meet(streams: Streams, movers: Movers, requests: int, pairs: int, any_hour: bool) -> Floats:
    """By request and kind: the amount met, the same times its relative speed, and the pairs.

    On one track the amount is in hours times flights per NM, so the second figure is passings. At
    crossings it is the hours within Sh. Up to so many `pairs` are tried for each request.
    """
    legs, totals = movers.legs, np.zeros((3, requests * len(KINDS)))
    request, flight, arc, start_s, end_s, weight = (
        legs[name].to_numpy() for name in ("request", "flight", "arc", "start_s", "end_s", "weight")
    )
    near_s, far_s, allowed_s = _shifts(streams, start_s, any_hour)
    mover, lane = _lanes_met(streams, movers)
    first, size, longest_s = (
        streams.lanes[name].to_numpy()[lane] for name in ("first", "size", "longest_s")
    )
    low = streams.before(lane, start_s[mover] - longest_s - far_s)
    count = np.minimum(streams.before(lane, end_s[mover] + far_s + 60) - low, size)
    tried = np.minimum(np.bincount(request[mover], count), pairs).astype(np.int64)
    for some in batches(tried, 4 * AT_ONCE):
        part = slice(*np.searchsorted(request[mover], [some.start, some.stop]))
        run, place, stride = evenly(request[mover[part]], count[part], pairs)
        run += part.start
        own, other = mover[run], streams.rows(first[run] + (low[run] + place) % size[run])
        two, distinct = pd.factorize(arc[own] * len(streams.arcs.a) + streams.arc[other])
        ours, theirs = np.divmod(distinct, len(streams.arcs.a))
        shared = geometry(movers.arcs[ours], streams.arcs[theirs])
        met = shared["size"][two] > 0
        met &= streams.identity[flight[own]] != streams.identity[streams.flight[other]]
        own, other, two, stride = own[met], other[met], two[met], stride[met]
        own_s, other_s = (end_s - start_s)[own], streams.end_s[other] - streams.start_s[other]
        later_s = [
            streams.start_s[other]
            - start_s[own]
            + shared[g][two] * other_s
            - shared[f][two] * own_s
            for f, g in (("f0", "g0"), ("f1", "g1"))
        ]
        share = _allowed(streams, later_s[0], later_s[1], near_s, far_s)
        own_kt = movers.arcs.length_nm[ours][two] / own_s * SECONDS_PER_HOUR
        other_kt = streams.arcs.length_nm[theirs][two] / other_s * SECONDS_PER_HOUR
        squared = own_kt**2 + other_kt**2 - 2 * own_kt * other_kt * shared["cosine"][two]
        speed_kt = np.sqrt(np.maximum(squared, _LEAST_SPEED_KT**2))
        amount = shared["size"][two] / (own_kt * other_kt) * share * stride * streams.weight
        amount *= weight[own] * SECONDS_PER_HOUR / allowed_s[own]
        cell = request[own] * len(KINDS) + shared["kind"][two]
        for total, values in zip(totals, (amount, amount * speed_kt, share * stride), strict=True):
            total += np.bincount(cell, values, len(total))
    return totals.reshape(3, requests, len(KINDS))


def _shifts(streams: Streams, time_s: Floats, any_hour: bool) -> tuple[float, float, Floats]:
    """The least and the greatest shift, and for each mover how much shifted time has traffic."""
    first_s, last_s = streams.first_s, streams.last_s
    if streams.by_day:
        far_s = SECONDS_PER_DAY / 2 if any_hour else _WITHIN_S
        clock_s, starts_s = time_s % SECONDS_PER_DAY, streams.days[[0, -1]] * SECONDS_PER_DAY
        days = len(streams.days) - 1 - (starts_s[0] + clock_s < first_s - far_s)
        days -= starts_s[1] + clock_s > last_s + far_s
        return 0.0, far_s, 2 * far_s * np.maximum(days, 1)
    near_s = min(_HOURS_S[0], (last_s - first_s) / 8)
    far_s = last_s - first_s + near_s if any_hour else _HOURS_S[1]
    sides = np.clip([time_s - first_s, last_s - time_s], near_s, far_s) - near_s
    # A moment's traffic is taken as half an hour's, lest one passing stand for a great many.
    return near_s, far_s, np.maximum(sides.sum(axis=0), SECONDS_PER_HOUR / 2)


def _allowed(streams: Streams, one_s: Floats, other_s: Floats, near: float, far: float) -> Floats:
    """Of the shifts between these two, at which a pair meets, the share that is allowed."""
    middle, half = (one_s + other_s) / 2, np.maximum(abs(one_s - other_s) / 2, 0.5)
    days = np.rint(middle / SECONDS_PER_DAY) * streams.by_day
    middle -= days * SECONDS_PER_DAY
    within = [
        np.clip(middle + half, -most, most) - np.clip(middle - half, -most, most)
        for most in (far, near)
    ]
    return (within[0] - within[1]) / (2 * half) * ((days != 0) | (not streams.by_day))


def _lanes_met(streams: Streams, movers: Movers) -> tuple[Indices, Indices]:
    """Each mover with each lane that its way meets at its level, in order of mover."""
    arc, used = pd.factorize(movers.legs["arc"])
    arcs = movers.arcs[used.to_numpy()]
    near = streams.sites_along(arcs, RADIUS_NM)
    owner, site = near["owner"].to_numpy(), near["site"].to_numpy()
    if streams.on_routes:
        touch = geometry(arcs[owner], streams.arcs[2 * site])["size"] > 0
        owner, site = owner[touch], site[touch]
    level, first = movers.legs["level"].to_numpy(), np.searchsorted(owner, arc)
    count = (np.searchsorted(owner, arc, side="right") - first) * ((level > 0) & (level < LEVELS))
    mover = np.arange(len(arc)).repeat(count)
    key = (site[runs(first, count)] * LEVELS + level[mover]) * 4
    first, last = np.searchsorted(streams.lanes["key"].to_numpy(), [key, key + 4])
    return mover.repeat(last - first), runs(first, last - first)


def geometry(own: Arcs, other: Arcs) -> dict[str, np.ndarray]:
    """How pairs of arcs meet: `kind`, the `cosine` of their angle, and `size`, which is 0 if never.

    On one track, size is the NM that they share within Sh, from the fractions `f0` of the first and
    `g0` of the second to `f1` and `g1`. At a crossing, it is the NM² of pairs of places within Sh.
    """
    (x, y), (end_x, end_y) = (track_offsets_nm(own.a, own.b, end) for end in (other.a, other.b))
    dx, dy, length = end_x - x, end_y - y, own.length_nm
    span = np.maximum(np.hypot(dx, dy), 1e-9)
    cosine = dx / span
    kind = np.where(abs(cosine) > np.cos(np.radians(SAME_TRACK_DEG)), cosine < 0, CROSSING)
    # The part of the other arc that lies in the corridor, and beside the first or near its ends.
    margin = np.where(kind == CROSSING, RADIUS_NM, 0)
    across, along = (
        _between(y, dy, -RADIUS_NM, RADIUS_NM),
        _between(x, dx, -margin, length + margin),
    )
    g0, g1 = np.maximum(across[0], along[0]), np.minimum(across[1], along[1])
    size = np.maximum(g1 - g0, 0) * span
    crosses = np.flatnonzero((kind == CROSSING) & (size > 0))
    for part in pieces(len(crosses)):
        rows = crosses[part, None]
        g = g0[rows] + _NODES * (g1 - g0)[rows]
        chord = np.sqrt(np.maximum(RADIUS_NM**2 - (y[rows] + g * dy[rows]) ** 2, 0))
        ends = np.clip(x[rows] + g * dx[rows] + [chord, -chord], 0, length[rows])
        size[crosses[part]] *= (ends[0] - ends[1]).mean(axis=1)
    f0, f1 = (np.clip((x + g * dx) / length, 0, 1) for g in (g0, g1))
    cosine = np.where(kind == CROSSING, cosine, np.sign(cosine))
    found = {"kind": kind, "cosine": cosine, "size": np.where(size > 1e-3, size, 0)}
    return found | {"f0": f0, "f1": f1, "g0": g0, "g1": g1}


def _between(start: Floats, change: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """The fractions, from 0 to 1, at which a steady change enters and leaves a range."""
    change = np.where(abs(change) < 1e-9, 1e-9, change)
    return np.clip(np.sort([(low - start) / change, (high - start) / change], axis=0), 0, 1)
