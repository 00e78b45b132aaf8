"""Proximate pairs and passings at the homologous fixes of parallel routes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from crmlib.inputs.edition.sections import RoutePair
from crmlib.traffic.arrays import AT_ONCE, batches, codes, first_from, order_within, runs
from crmlib.traffic.counts import lines
from crmlib.traffic.counts.parallels import alignment, find_route_pairs, homologous_fixes
from crmlib.traffic.counts.same_track import Place, first_name, is_reversed, under_first_names
from crmlib.traffic.network import Network
from crmlib.traffic.sample import Traffic, cruising_level

__all__ = ["find_route_pairs", "proximity"]

_NAMES = ["route_a", "route_b", "fix_a", "fix_b"]
#: Times are compared in whole milliseconds, so that a pair exactly a window apart always counts.
_PER_SECOND, _PER_LANE = 1000, 2**40


def proximity(
    traffic: Traffic, route_pairs: Sequence[RoutePair], window_minutes: float, separation_nm: float
) -> pd.DataFrame:
    """Passings and proximate pairs for each pair of homologous fixes and each day.

    A pair is one flight on each route, at one level, whose times at the two fixes differ by at
    most the window. It belongs to the day of the flight that passed first. A route pair that lists
    no fixes takes them from the geometry. A track's traffic counts together, whatever its name.

    An inner route's flights are in the `passings` of two pairs of fixes, but in `flights` once for
    each line of fixes. Occupancy is Σ 2 × pairs × `lines` / Σ `flights`.
    """
    network, days = traffic.network or Network.empty(), traffic.period.days
    by_track: dict[frozenset[Place], tuple[Place, Place]] = {}
    for pair in route_pairs if traffic.network else ():
        for fix_a, fix_b in pair.fixes or homologous_fixes(network, *pair.routes, separation_nm):
            a, b = (pair.routes[0], fix_a), (pair.routes[1], fix_b)
            by_track.setdefault(frozenset(first_name(network, end) for end in (a, b)), (a, b))
    places = [place for tracks, place in by_track.items() if len(tracks) == 2]
    ends = [(first_name(network, a), first_name(network, b)) for a, b in places]
    numbers = {end: n for n, end in enumerate(sorted({end for two in ends for end in two}))}
    at_a, at_b = np.array([(numbers[a], numbers[b]) for a, b in ends], np.intp).reshape(-1, 2).T
    geometry = [alignment(network, a, b) for a, b in places]
    aligned = np.array([same_way for same_way, _ in geometry], dtype=bool)
    aligned ^= np.array(
        [is_reversed(network, a) != is_reversed(network, b) for a, b in places], bool
    )
    window = round(window_minutes * 60 * _PER_SECOND)
    fix_times = under_first_names(traffic.fix_times, network)
    place = _place_numbers(fix_times, list(numbers))
    level = cruising_level(fix_times["level"].to_numpy())
    passings = np.zeros((len(numbers), days), dtype=np.int64)
    same, opposite = np.zeros((2, 2, len(places) * days))
    for one in np.sort(pd.unique(level)):
        rows = np.flatnonzero((level == one) & (place >= 0))
        streams = _Streams(fix_times, rows, place[rows], len(numbers), days)
        passings += streams.passings
        same += streams.pairs(at_a, at_b, aligned, window, days)
        opposite += streams.pairs(at_a, at_b, ~aligned, window, days)
    table = pd.DataFrame([(a[0], b[0], a[1], b[1]) for a, b in places], columns=_NAMES, dtype="str")
    table["spacing_nm"] = np.array([spacing_nm for _, spacing_nm in geometry], float)
    table = table.take(np.arange(len(places)).repeat(days)).reset_index(drop=True)
    times, counted = lines.weights(network, places, separation_nm)
    return table.assign(
        day=np.tile(np.arange(days), len(places)),
        passings=(passings[at_a] + passings[at_b]).ravel(),
        flights=(counted[:, :1] * passings[at_a] + counted[:, 1:] * passings[at_b]).ravel(),
        lines=times.repeat(days),
        pairs_same=same[0].astype(int),
        pairs_opposite=opposite[0].astype(int),
        speed_difference_sum_kt=same[1],
    )


class _Streams:
    """The flights past some places at one level, in order of time in each place and direction."""

    def __init__(
        self, fix_times: pd.DataFrame, rows: np.ndarray, place: np.ndarray, places: int, days: int
    ) -> None:
        self._flight, self._day, self._speed_kt, forward, time_s = (
            fix_times[name].to_numpy()
            for name in ("flight", "day", "speed_kt", "forward", "time_s")
        )
        cells = place * days + self._day[rows]
        #: The flights past each place on each day.
        self.passings = np.bincount(cells, minlength=places * days).reshape(-1, days)
        order, time_s, sizes = order_within(place * 2 + forward[rows], time_s[rows])
        self._rows = rows.take(order)
        self._key = np.rint(time_s * _PER_SECOND).astype(np.int64)
        self._key += np.repeat(sizes.index.to_numpy() * _PER_LANE, sizes)
        #: The number of each lane, by place and direction.
        self._lanes = np.arange(places * 2).reshape(places, 2)
        self._size = sizes.reindex(range(self._lanes.size), fill_value=0).to_numpy()
        self._first = np.cumsum(self._size) - self._size

    def pairs(
        self, at_a: np.ndarray, at_b: np.ndarray, as_listed: np.ndarray, window: int, days: int
    ) -> np.ndarray:
        """By pair of places and day: the proximate pairs, and the sum of their speed differences.

        Where `as_listed`, a pair flies both routes forward or both backward; else one of each.
        """
        on_a, on_b = self._lanes[at_a], self._lanes[at_b]
        on_b = np.where(as_listed[:, None], on_b, on_b[:, ::-1])
        both = (self._size[on_a] > 0) & (self._size[on_b] > 0)
        numbers, on_a, on_b = np.nonzero(both)[0], on_a[both], on_b[both]
        totals = np.zeros((2, len(at_a) * days))
        for lanes in batches(self._size[on_a], AT_ONCE):
            size = self._size[on_a[lanes]]
            own = runs(self._first[on_a[lanes]], size)
            abeam = self._key[own] + np.repeat((on_b[lanes] - on_a[lanes]) * _PER_LANE, size)
            low = first_from(self._key, abeam - window)
            # Most flights have no neighbour, which the first candidate shows.
            near = np.flatnonzero(abs(self._key.take(low, mode="clip") - abeam) <= window)
            number, own, abeam, low = (
                x[near] for x in (numbers[lanes].repeat(size), own, abeam, low)
            )
            count = np.searchsorted(self._key, abeam + window, side="right") - low
            for some in batches(count, AT_ONCE):
                each = count[some]
                partner = runs(low[some], each)
                a, b = self._rows[own[some]].repeat(each), self._rows[partner]
                earlier = np.where(abeam[some].repeat(each) <= self._key[partner], a, b)
                cell = number[some].repeat(each) * days + self._day[earlier]
                # A flight that changes from one route to the other is not its own partner.
                two = self._flight[a] != self._flight[b]
                totals[0] += np.bincount(cell, two, totals.shape[1])
                difference_kt = abs(self._speed_kt[a] - self._speed_kt[b])
                totals[1] += np.bincount(cell, difference_kt, totals.shape[1])
        return totals


def _place_numbers(fix_times: pd.DataFrame, places: list[Place]) -> np.ndarray:
    """Which of the places each row is at, or −1."""
    routes, fixes = (fix_times[name].astype("category") for name in ("route", "fix"))
    route_names, fix_names = routes.cat.categories, fixes.cat.categories
    numbers = np.full((len(route_names) + 1, len(fix_names) + 1), -1, dtype=np.int32)
    on_route = route_names.get_indexer([route for route, _ in places])
    numbers[on_route, fix_names.get_indexer([fix for _, fix in places])] = np.arange(len(places))
    numbers[-1] = numbers[:, -1] = -1
    return numbers[codes(routes), codes(fixes)]
