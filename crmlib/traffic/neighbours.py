"""Which legs on adjacent levels may come near each other, found without trying every pair.

Each search returns row numbers of `Traffic.legs`, the lower leg first. It may return too many
pairs, never too few: the estimators make the exact test.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from crmlib.models.units import LEVEL_SPACING_FT
from crmlib.traffic.arrays import batches, first_from, order_within, runs
from crmlib.traffic.geodesy import EARTH_RADIUS_NM, between, distance_nm, unit_vectors
from crmlib.traffic.network import Network
from crmlib.traffic.sample import cruising_level

Indices = NDArray[np.intp]

#: Adjacent levels differ by this many flight levels.
LEVEL_STEP = round(LEVEL_SPACING_FT / 100)

_STRETCH_NM = 4.0
_BATCH = 100_000
_MARGIN_S = 1.0
_SAMPLED = 17
_THREADS = 4
_STARTS, _ENDS = ["start_s", "lat_start", "lon_start"], ["end_s", "lat_end", "lon_end"]
#: A run of legs starts within this time. It is straight if no report is further than this from a
#: steady change of latitude and longitude, which is as good as a great circle away from the poles.
_RUN_S, _STRAIGHT_NM, _POLAR_DEG = 90.0, 0.4, 75


def threads() -> ThreadPoolExecutor:
    """A few threads for k-d trees and array arithmetic, which let each other run."""
    return ThreadPoolExecutor(min(os.cpu_count() or 1, _THREADS))


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes laid end to end: each member's group, and its place in it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - np.repeat(np.cumsum(counts) - counts, counts)


def near_segments(network: Network, radius_nm: float) -> pd.DataFrame:
    """The pairs of different segments that come within the radius, each pair once.

    The columns are the two segments, `one` and `other`, and the stretch of each that is near, in
    fractions of its length: one_from, one_to, other_from and other_to.
    """
    from scipy.spatial import KDTree

    counts = np.ceil(network.segments["length_nm"].to_numpy(float) / _STRETCH_NM).astype(np.intp)
    segment, part = spread(counts)
    a, b = network.ends
    middles = between(a[segment], b[segment], (part + 0.5) / counts[segment]) * EARTH_RADIUS_NM
    close = KDTree(middles).query_pairs(radius_nm + _STRETCH_NM, output_type="ndarray")
    close = close[segment[close[:, 0]] != segment[close[:, 1]]]
    columns = {}
    for name, index in zip(("one", "other"), close.T, strict=True):
        columns[name] = segment[index]
        columns[f"{name}_from"] = part[index] / counts[segment[index]]
        columns[f"{name}_to"] = (part[index] + 1) / counts[segment[index]]
    widest = {"one_from": "min", "one_to": "max", "other_from": "min", "other_to": "max"}
    return pd.DataFrame(columns).groupby(["one", "other"], as_index=False).agg(widest)


class Lanes:
    """The legs of a traffic sample, in order of time within each segment, direction and level."""

    def __init__(self, legs: pd.DataFrame) -> None:
        group = legs["segment"].to_numpy(np.int32) * 2000
        group += cruising_level(legs["level"].to_numpy()) * 2 + legs["forward"].to_numpy(bool)
        self._rows, self._clock, sizes = order_within(group, legs["start_s"].to_numpy(float))
        del group
        self._duration_s = legs["end_s"].to_numpy(float)[self._rows]
        self._duration_s -= self._clock
        keys, size = sizes.index.to_numpy(), sizes.to_numpy()
        # One clock for all lanes, each with its own stretch of it, lets one search serve them all.
        all_s = self._clock.max(initial=0) - self._clock.min(initial=0)
        self._span_s = all_s + 2 * self._duration_s.max(initial=0) + 4 * _MARGIN_S
        self._clock += np.repeat(np.arange(len(keys)) * self._span_s, size)
        first = np.cumsum(size) - size
        self._lanes = pd.DataFrame(
            {
                "lane": np.arange(len(keys)),
                "segment": keys // 2000,
                "level": keys // 2 % 1000,
                "forward": keys % 2 == 1,
                "first": first,
                "size": size,
                "shortest_s": np.minimum.reduceat(self._duration_s, first),
                "longest_s": np.maximum.reduceat(self._duration_s, first),
            }
        ).assign(enters=0.0, leaves=1.0)

    def sharing(self) -> Iterator[tuple[Indices, Indices]]:
        """Batches of legs that may be on one segment at one time."""
        above = self._lanes.assign(level=self._lanes["level"] - LEVEL_STEP)
        yield from self._search(self._lanes.merge(above, on=["segment", "level"]))

    def on_one_level(self) -> Iterator[tuple[Indices, Indices]]:
        """Batches of legs on one segment and level that may overtake, or meet head-on."""
        latest = self._clock + self._duration_s
        np.maximum.accumulate(latest, out=latest)
        # A leg that ends before an earlier one leaves the latest end as it was.
        follower = np.flatnonzero(latest[1:] == latest[:-1]) + 1
        ends = self._clock[follower] + self._duration_s[follower]
        first = np.searchsorted(latest, ends[ends < latest[follower]])
        follower = follower[ends < latest[follower]]
        del latest
        count = follower - first
        yield from _in_batches(self._rows[runs(first, count)], self._rows[follower].repeat(count))
        lanes, forward = self._lanes, self._lanes["forward"]
        yield from self._search(lanes[forward].merge(lanes[~forward], on=["segment", "level"]))

    def meeting(self, near: pd.DataFrame) -> Iterator[tuple[Indices, Indices]]:
        """Batches of legs that may be on the near stretches of two segments at one time."""
        one, other = (self._stretches(near, side) for side in ("one", "other"))
        for lower, upper in ((one, other), (other, one)):
            upper = upper.assign(level=upper["level"] - LEVEL_STEP)
            yield from self._search(lower.merge(upper, on=["meeting", "level"]))

    def _stretches(self, near: pd.DataFrame, side: str) -> pd.DataFrame:
        """The lanes of one side, with the fractions of a leg at which it enters and leaves."""
        ends = near[[side, f"{side}_from", f"{side}_to"]].set_axis(["segment", "a", "b"], axis=1)
        lanes = ends.assign(meeting=np.arange(len(ends))).merge(self._lanes, on="segment")
        a, b, forward = lanes.pop("a"), lanes.pop("b"), lanes["forward"]
        return lanes.assign(enters=a.where(forward, 1 - b), leaves=b.where(forward, 1 - a))

    def _search(self, pairs: pd.DataFrame) -> Iterator[tuple[Indices, Indices]]:
        """Look up the legs of the emptier lane of each pair (x is lower, y upper) in the fuller."""
        lower_is_emptier = pairs["size_x"] <= pairs["size_y"]
        upwards = _batches(pairs[lower_is_emptier].sort_values("lane_y"), "size_x")
        downwards = _batches(pairs[~lower_is_emptier].sort_values("lane_x"), "size_y")
        with threads() as pool:
            found = [*pool.map(lambda batch: self._look_up(batch, "x", "y"), upwards)]
            found += pool.map(lambda batch: self._look_up(batch, "y", "x")[::-1], downwards)
        if found:
            yield from _in_batches(*map(np.concatenate, zip(*found, strict=True)))

    def _look_up(self, pairs: pd.DataFrame, own: str, other: str) -> tuple[Indices, Indices]:
        def column(name: str, side: str) -> np.ndarray:
            return pairs[f"{name}_{side}"].to_numpy()

        size = column("size", own)
        leg = runs(column("first", own), size)
        shift = (column("lane", other) - column("lane", own)) * self._span_s
        before = shift - column("leaves", other) * column("longest_s", other) - _MARGIN_S
        after = shift - column("enters", other) * column("shortest_s", other) + _MARGIN_S
        clock, duration_s = self._clock[leg], self._duration_s[leg]
        earliest = clock + column("enters", own).repeat(size) * duration_s + before.repeat(size)
        latest = clock + column("leaves", own).repeat(size) * duration_s + after.repeat(size)
        low = first_from(self._clock, earliest)
        # Most legs meet nobody, which the first candidate shows without a second search.
        found = np.flatnonzero(self._clock.take(low, mode="clip") <= latest)
        low = low[found]
        hits = np.searchsorted(self._clock, latest[found], side="right") - low
        return self._rows[leg[found]].repeat(hits), self._rows[runs(low, hits)]


def _in_batches(lower: Indices, upper: Indices) -> Iterator[tuple[Indices, Indices]]:
    for first in range(0, len(lower), _BATCH):
        yield lower[first : first + _BATCH], upper[first : first + _BATCH]


def _batches(pairs: pd.DataFrame, size: str) -> Iterator[pd.DataFrame]:
    return (pairs.iloc[some] for some in batches(pairs[size].to_numpy(), _BATCH))


def near_track_legs(legs: pd.DataFrame, radius_nm: float) -> Iterator[tuple[Indices, Indices]]:
    """Batches of legs of tracks that may be within the radius at one time.

    A flight's legs follow one another, a few seconds each. Straight runs of them are searched.
    """
    if legs.empty:
        return
    first = _straight_runs(legs)
    size = np.diff(first, append=len(legs))
    ends = {name: legs[name].to_numpy()[first + size - 1] for name in _ENDS}
    chords = legs[["level", *_STARTS]].iloc[first].assign(**ends)
    start_s, end_s = legs["start_s"].to_numpy(), legs["end_s"].to_numpy()
    reach_nm = radius_nm + 3 * _STRAIGHT_NM
    for lower, upper in near_legs(chords, reach_nm):
        near = _least_apart_nm(chords, lower, upper) <= reach_nm
        lower, upper = lower[near], upper[near]
        pair, place = spread(size[lower] * size[upper])
        below, above = np.divmod(place, size[upper][pair])
        lower, upper = first[lower][pair] + below, first[upper][pair] + above
        together = (start_s[lower] < end_s[upper]) & (start_s[upper] < end_s[lower])
        yield from _in_batches(lower[together], upper[together])


def _straight_runs(legs: pd.DataFrame) -> Indices:
    """The first legs of runs in which the aircraft keeps close to a steady, straight course."""
    start_s, end_s = legs["start_s"].to_numpy(), legs["end_s"].to_numpy()
    begins = start_s != np.roll(end_s, 1)
    for key in (legs["flight"].to_numpy(), legs["level"].to_numpy(), np.floor(start_s / _RUN_S)):
        begins[1:] |= key[1:] != key[:-1]
    begins[0] = True
    first = np.flatnonzero(begins)
    size = np.diff(first, append=len(legs))
    last = first + size - 1
    share = (start_s - start_s[first].repeat(size)) / (end_s[last] - start_s[first]).repeat(size)
    off_deg = np.zeros(len(legs))
    for axis in ("lat", "lon"):
        start, end = legs[f"{axis}_start"].to_numpy(), legs[f"{axis}_end"].to_numpy()
        off_deg += abs(
            start - start[first].repeat(size) - share * (end[last] - start[first]).repeat(size)
        )
    bent = np.maximum.reduceat(off_deg, first) > _STRAIGHT_NM / 60
    bent |= abs(legs["lat_start"].to_numpy()[first]) > _POLAR_DEG
    return np.flatnonzero(begins | bent.repeat(size))


def _least_apart_nm(legs: pd.DataFrame, one: Indices, other: Indices) -> np.ndarray:
    """How close short legs come while both are flown. It is infinite if they never both are."""
    column = {name: legs[name].to_numpy() for name in (*_STARTS, *_ENDS)}
    from_s = np.maximum(column["start_s"][one], column["start_s"][other])
    span_s = np.minimum(column["end_s"][one], column["end_s"][other]) - from_s
    both, states = np.flatnonzero(span_s > 0), []
    for rows in (one[both], other[both]):
        a, b = (
            unit_vectors(column[f"lat_{e}"][rows], column[f"lon_{e}"][rows])
            for e in ("start", "end")
        )
        velocity = (b - a) / (column["end_s"][rows] - column["start_s"][rows])[:, None]
        states.append([a + velocity * (from_s[both] - column["start_s"][rows])[:, None], velocity])
    apart, closing = np.subtract(states[0], states[1])
    nearest_s = -(apart * closing).sum(axis=1) / np.maximum((closing**2).sum(axis=1), 1e-30)
    apart += closing * nearest_s.clip(0, span_s[both])[:, None]
    least_nm = np.full(len(one), np.inf)
    least_nm[both] = np.linalg.norm(apart, axis=1) * EARTH_RADIUS_NM
    return least_nm


def near_legs(legs: pd.DataFrame, radius_nm: float) -> Iterator[tuple[Indices, Indices]]:
    """Batches of legs, each with its own ends, that may be within the radius at one time.

    Legs are cut into stretches of limited length and duration. Two that meet have their middles
    close in space and in time, which a k-d tree for each level finds.
    """
    from scipy.spatial import KDTree

    if legs.empty:
        return
    ends = [legs[name].to_numpy(float) for name in ("lat_start", "lon_start", "lat_end", "lon_end")]
    start_s = legs["start_s"].to_numpy(float)
    duration_s = legs["end_s"].to_numpy(float) - start_s
    # Any limits would be correct. These leave most legs whole, and the search narrow.
    longest_s = 1.3 * duration_s.mean()
    longest_nm = max(1.3 * distance_nm(*(end[::_SAMPLED] for end in ends)).mean(), 0.1)
    reach_nm = radius_nm + 1.01 * longest_nm

    def tree_of(rows: Indices) -> tuple[Indices, KDTree]:
        a, b = (unit_vectors(ends[n][rows], ends[n + 1][rows]) * EARTH_RADIUS_NM for n in (0, 2))
        b -= a
        length_nm = np.sqrt(np.einsum("ij,ij->i", b, b))
        counts = np.ceil(np.maximum(duration_s[rows] / longest_s, length_nm / longest_nm))
        leg, part = spread(counts.astype(np.intp))
        share = (part + 0.5) / counts[leg]
        time = (start_s[rows][leg] + share * duration_s[rows][leg]) * reach_nm / longest_s
        points = np.column_stack([a[leg] + share[:, None] * b[leg], time])
        return rows[leg], KDTree(points, leafsize=16, balanced_tree=False, compact_nodes=False)

    def pairs_above(level: int) -> Indices:
        (lower, below), (upper, above) = trees[level], trees[level + LEVEL_STEP]
        close = below.sparse_distance_matrix(above, reach_nm, np.inf, "ndarray")
        return pd.unique(lower[close["i"]].astype(np.int64) * len(legs) + upper[close["j"]])

    levels = legs.groupby("level").indices
    with threads() as pool:
        trees = dict(zip(levels, pool.map(tree_of, levels.values()), strict=True))
        pairs = [*pool.map(pairs_above, [n for n in sorted(trees) if n + LEVEL_STEP in trees])]
    if pairs:
        yield from _in_batches(*np.divmod(np.concatenate(pairs), len(legs)))
