"""The traffic folded onto one day, and indexed by place, level, direction and time of day."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import codes, combinations, pieces
from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats, between, unit_vectors
from crmlib.traffic.memory import remembered
from crmlib.traffic.neighbours import Indices, spread
from crmlib.traffic.sample import SECONDS_PER_DAY, Traffic, cruising_level

if TYPE_CHECKING:
    from scipy.spatial import KDTree

#: Levels are numbered in thousands of feet, up to this.
LEVELS = 128
#: With more direct segments than this, legs are cut into pieces and placed on a grid.
_MOST_DIRECT, _MOST_PIECES = 2000, 1_000_000
_STEP_NM, _PIECE_NM, _CELL_NM = 6.0, 20.0, 20.0
#: A sample that spans less than this has no other day, so it is shifted by hours.
_SEVERAL_DAYS_S = 1.5 * SECONDS_PER_DAY
#: A call sign with more flights a day than this names no one flight.
_MOST_DAILY = 4
_MINUTE_BITS = 13


@dataclass(frozen=True)
class Arcs:
    """Great circles from `a` to `b`, which are unit vectors."""

    a: Floats
    b: Floats

    def __getitem__(self, rows: Indices | slice) -> "Arcs":
        return Arcs(self.a[rows], self.b[rows])

    @cached_property
    def length_nm(self) -> Floats:
        return 2 * np.arcsin(np.linalg.norm(self.a - self.b, axis=1) / 2) * EARTH_RADIUS_NM

    def cut(self, most_nm: float) -> tuple[Indices, Floats, Floats]:
        """Equal parts no longer than this: the arc of each, and the fractions at its ends."""
        parts = np.maximum(np.ceil(self.length_nm / most_nm), 1).astype(np.intp)
        arc, part = spread(parts)
        return arc, part / parts[arc], (part + 1) / parts[arc]

    def at(self, rows: Indices, share: Floats) -> Floats:
        return between(self.a[rows], self.b[rows], share)

    def points(self) -> tuple[Indices, Floats]:
        """Points a few miles apart along each arc, in NM from the earth's centre."""
        arc, start, end = self.cut(_STEP_NM)
        return arc, self.at(arc, (start + end) / 2) * EARTH_RADIUS_NM

    def quadrants(self) -> np.ndarray:
        """0 for a track from 000° up to 090°, and so on clockwise."""
        east = np.cross(self.a, self.b)[:, 2].round(12)
        north = (self.b - self.a)[:, 2].round(12)
        eastbound = (east > 0) | ((east == 0) & (north > 0))
        return np.where(eastbound, north <= 0, 2 + (north >= 0)).astype(np.int8)


class Streams:
    """Legs in lanes. A lane is a site, a level and a quadrant of the compass.

    On routes a site is a segment. Of tracks it is a cell of a grid, and a leg is a few minutes
    long. No leg is further than `slack_nm` from one of its site's points.
    """

    def __init__(self, traffic: Traffic) -> None:
        network = traffic.network
        self.on_routes = traffic.kind == "sample" and len(network.direct) <= _MOST_DIRECT  # type: ignore[union-attr]
        legs = traffic.tallies.pieces if traffic.tallies else traffic.legs
        self.flight, self.level, self.start_s, self.end_s = (
            legs[name].to_numpy() for name in ("flight", "level", "start_s", "end_s")
        )
        if traffic.kind == "tracks":
            ends = (unit_vectors(legs[f"lat_{e}"], legs[f"lon_{e}"]) for e in ("start", "end"))
            self.arcs, self.arc = Arcs(*ends), np.arange(len(legs))
        else:
            a, b = network.ends  # type: ignore[union-attr]
            self.arcs = Arcs(*(np.stack(two, axis=1).reshape(-1, 3) for two in ((b, a), (a, b))))
            self.arc = legs["segment"].to_numpy(np.int32) * 2 + legs["forward"].to_numpy(bool)
        sites = self._on_segments() if self.on_routes else self._on_a_grid()
        self._fold(traffic)
        self._index(sites)
        #: How many legs each one here stands for, where they were thinned.
        self.weight = 1.0
        if not self.on_routes:
            self.weight = traffic.hours * SECONDS_PER_HOUR / (self.end_s - self.start_s).sum()

    def _on_segments(self) -> Indices:
        self.site_of_point, self._points = self.arcs[1::2].points()
        self.slack_nm = _STEP_NM / 2
        return np.arange(len(self.arcs.a)) // 2

    def _on_a_grid(self) -> Indices:
        whole = self.arcs[self.arc]
        every = int(whole.length_nm.sum() / _PIECE_NM // _MOST_PIECES) + 1
        kept = np.flatnonzero((self.flight % every == 0) & (whole.length_nm > 0))
        leg, start, end = whole[kept].cut(_PIECE_NM)
        leg = kept[leg]
        self.arcs, self.arc = Arcs(whole.at(leg, start), whole.at(leg, end)), np.arange(len(leg))
        start_s, seconds = self.start_s[leg], (self.end_s - self.start_s)[leg]
        self.start_s, self.end_s = start_s + start * seconds, start_s + end * seconds
        self.flight, self.level = self.flight[leg], self.level[leg]
        middles = (self.arcs.a + self.arcs.b) / 2 * EARTH_RADIUS_NM
        sites, _ = combinations(np.floor(middles / _CELL_NM).astype(np.int64).T)
        self._points = pd.DataFrame(middles).groupby(sites).mean().to_numpy()
        self.site_of_point = np.arange(len(self._points))
        away_nm = np.linalg.norm(middles - self._points[sites], axis=1)
        self.slack_nm = float((away_nm + self.arcs.length_nm / 2).max(initial=0))
        return sites

    def _fold(self, traffic: Traffic) -> None:
        self.first_s, self.last_s = float(self.start_s.min()), float(self.start_s.max())
        self.days = np.flatnonzero(np.bincount(traffic.flights["day"]))
        self.by_day = len(self.days) > 1 and self.last_s - self.first_s >= _SEVERAL_DAYS_S
        #: The time after which the clock repeats. With no other day, nothing is folded.
        self.cycle_s = SECONDS_PER_DAY * (1 if self.by_day else 5)
        names = codes(traffic.flights["call_sign"]).astype(np.int64) + 1
        named = (names > 0) & (np.bincount(names)[names] <= _MOST_DAILY * len(self.days))
        #: For each flight, a number that it shares only with those under its call sign.
        self.identity = np.where(named, names, -np.arange(len(names)))

    def _index(self, sites: Indices) -> None:
        """A leg's lane, minute and row are sorted as one number."""
        self._row_bits, zones = len(self.arc).bit_length(), sites * LEVELS * 4
        zones += self.arcs.quadrants()
        self._sorted = np.arange(len(self.arc), dtype=np.int64)
        longest_s = np.zeros(len(self.site_of_point))
        for part in pieces(len(self.arc)):
            arc, start_s = self.arc[part], self.start_s[part]
            lane = zones[arc] + cruising_level(self.level[part]) // 10 * 4
            self._sorted[part] += self._key(lane, start_s)
            np.maximum.at(longest_s, sites[arc], self.end_s[part] - start_s)
        self._sorted.sort()
        shift = self._row_bits + _MINUTE_BITS
        keys = np.unique(
            np.concatenate([pd.unique(self._sorted[p] >> shift) for p in pieces(len(self.arc))])
        )
        first, site = np.searchsorted(self._sorted, keys << shift), keys // 4 // LEVELS
        size, usual = np.diff(first, append=len(self.arc)), self.rows(first)
        columns = {
            "key": keys,
            "site": site,
            "level": keys // 4 % LEVELS,
            "quadrant": keys % 4,
            "first": first,
            "size": size,
            "hours": size * (self.end_s[usual] - self.start_s[usual]) / SECONDS_PER_HOUR,
            "longest_s": longest_s[site],
        }
        #: The hours are rough, as they only tell a thin lane from a busy one.
        self.lanes = pd.DataFrame(columns)

    def _key(self, lane: Indices, time_s: Floats) -> Indices:
        of_cycle = np.floor(time_s / 60).astype(np.int64) % (self.cycle_s // 60)
        return ((lane << _MINUTE_BITS) + of_cycle) << self._row_bits

    def rows(self, places: Indices | slice) -> Indices:
        """The legs at these places in the order of lanes."""
        return self._sorted[places] & (1 << self._row_bits) - 1

    def before(self, lane: Indices, time_s: Floats) -> Indices:
        """How many legs of each lane start before a minute, counting on through later cycles."""
        key, first, size = (self.lanes[name].to_numpy()[lane] for name in ("key", "first", "size"))
        wanted = self._key(key, time_s)
        found, order = (
            np.empty_like(wanted),
            np.argsort(wanted),
        )  # In order, a search stays in the cache.
        found[order] = np.searchsorted(self._sorted, wanted[order])
        return found - first + np.floor(time_s / self.cycle_s).astype(np.int64) * size

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self._points)

    def sites_near(self, points: Floats, owner: Indices, radius_nm: float) -> pd.DataFrame:
        """Each `owner` of some points, with each `site` that has a point within the radius."""
        from scipy.spatial import KDTree

        near = KDTree(points).sparse_distance_matrix(self._tree, radius_nm, output_type="ndarray")
        found = np.unique(owner[near["i"]] * len(self._points) + self.site_of_point[near["j"]])
        return pd.DataFrame(
            {"owner": found // len(self._points), "site": found % len(self._points)}
        )

    def sites_along(self, arcs: Arcs, radius_nm: float) -> pd.DataFrame:
        """Each arc, as `owner`, with each `site` whose legs may come within the radius."""
        arc, points = arcs.points()
        return self.sites_near(points, arc, radius_nm + self.slack_nm + _STEP_NM / 2)


def segment_arcs(traffic: Traffic) -> Arcs:
    """The network's segments, each in its forward direction."""
    assert traffic.network is not None
    return Arcs(*traffic.network.ends)


streams_of = remembered(Streams)


def evenly(group: Indices, sizes: Indices, most: int) -> tuple[Indices, Indices, Floats]:
    """At most so many items of each group, evenly spread over its runs of these sizes.

    The runs are in order of group. For each item taken: its run, its place in that run, and how
    many items it stands for.
    """
    totals = np.bincount(group, sizes).astype(np.int64)
    taken = np.minimum(totals, most)
    which, number = spread(taken)
    stride = totals[which] / taken[which]
    # The golden ratio varies the place within each stride, so that no rhythm of the runs is caught.
    item = (np.cumsum(totals) - totals)[which]
    item += np.floor((number + (number + 1) * 0.6180339887498949 % 1) * stride).astype(np.int64)
    ends = np.cumsum(sizes)
    run = np.searchsorted(ends, item, side="right")
    return run, item - (ends - sizes)[run], stride
