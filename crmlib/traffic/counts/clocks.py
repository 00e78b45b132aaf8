"""Signs that a sender's clock is not its neighbours'.

Its flights then meet the wrong ones, and each that it hands over is counted as two.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import codes, runs
from crmlib.traffic.counts.coverage import Sign
from crmlib.traffic.sample import SECONDS_PER_DAY, Traffic, cruising_level

CLOCK = "clock-offset"
_CURE = "Ask which clock is not UTC, and give its offset ('utc_offset'), or correct its dates."
#: So many hand-overs tell whether two clocks agree, and no more than the second are tried.
_ENOUGH, _TRIED = 10, 300
#: Two centres time one hand-over within this many minutes. An offset is looked for up to a day.
_AGREE_MINUTES, _MOST_MINUTES = 5, 25 * 60
#: Senders are neighbours where their routes come this close, in radians: about 120 NM.
_NEAR = 0.035
#: With so many flights each, daily peaks are compared, and may be so many hours apart.
_BUSY, _PEAKS_HOURS = 300, 3
#: The correlations of peaks that are alike, and of those that are not.
_ALIKE, _UNLIKE = 0.7, 0.4


class Ends(NamedTuple):
    """Where and when flights enter, or leave. A `way` is a fix and a direction, and `alike` adds
    the level and the type, so that call signs are not needed.
    """

    ways: set[int]
    way: np.ndarray
    alike: np.ndarray
    minute: np.ndarray


def signs(traffic: Traffic, stays: pd.DataFrame) -> Iterator[Sign]:
    """`stays` are the traffic's `stretches`."""
    if stays.empty:
        return
    names, sender = stays["sender"].cat.categories, codes(stays["sender"]).astype(np.int64)
    carries_on = np.diff(stays["flight"].to_numpy()) == 0
    pairs = sender[:-1][carries_on] * len(names) + sender[1:][carries_on]
    joined = np.bincount(pairs, minlength=len(names) ** 2).reshape(len(names), -1)
    joined = joined + joined.T
    leaving = _ends(traffic, stays[~np.append(carries_on, False)], "exit")
    coming = _ends(traffic, stays[~np.append(False, carries_on)], "entry")
    peaks = _peaks(stays, len(names))
    for a, b in _neighbours(traffic, stays):
        apart = _minutes_apart(leaving.get(a), coming.get(b))
        apart += [-minutes for minutes in _minutes_apart(leaving.get(b), coming.get(a))]
        if len(apart) >= max(_ENOUGH, joined[a, b] / 10):
            hours, minutes = divmod(round(abs(np.median(apart))), 60)
            said = (
                f"{names[b]} times {len(apart):,} of its hand-overs with {names[a]} {hours} h "
                f"{minutes:02} min {'later' if np.median(apart) > 0 else 'earlier'} than that "
                "centre does, so those flights are not joined."
            )
            yield Sign(CLOCK, said, _CURE, None)
        elif joined[a, b] < _ENOUGH and (hours := _hours_apart(peaks[a], peaks[b])):
            said = (
                f"The daily peaks of {names[b]} come {abs(hours)} hours "
                f"{'after' if hours > 0 else 'before'} those of its neighbour {names[a]}, in each "
                "direction. If one keeps local time, their flights meet the wrong ones."
            )
            yield Sign(CLOCK, said, _CURE, None)


def _neighbours(traffic: Traffic, stays: pd.DataFrame) -> Iterator[tuple[int, int]]:
    """The senders whose flights start or end their stays near each other."""
    from scipy.spatial import KDTree

    assert traffic.network is not None
    segment, ends = traffic.legs["segment"].to_numpy(), traffic.network.ends
    owner = np.full(ends.shape[1], -1)
    for end in ("first", "last"):
        owner[segment[stays[end].to_numpy()]] = codes(stays["sender"])
    trees = {n: KDTree(ends[:, owner == n].reshape(-1, 3)) for n in np.unique(owner[owner >= 0])}
    return ((a, b) for a, b in combinations(trees, 2) if trees[a].count_neighbors(trees[b], _NEAR))


def _ends(traffic: Traffic, stays: pd.DataFrame, end: str) -> dict[int, Ends]:
    """When each sender's flights make their entry, or their exit."""
    flights, flight = traffic.flights, stays["flight"].to_numpy()
    leg = stays["first" if end == "entry" else "last"].to_numpy()
    way = codes(flights[f"{end}_fix"])[flight].astype(np.int64) * 2
    way += codes(flights["direction"])[flight]
    level = cruising_level(flights[f"{end}_level"].to_numpy()[flight].astype(np.int64))
    alike = (way * 2**12 + level) * 2**16 + codes(flights["aircraft_type"])[flight]
    minute = traffic.legs["start_s" if end == "entry" else "end_s"].to_numpy()[leg] / 60
    rows = pd.Series(way).groupby(codes(stays["sender"])).indices
    return {
        int(str(n)): Ends({*pd.unique(way[own]).tolist()}, way[own], alike[own], minute[own])
        for n, own in rows.items()
    }


def _minutes_apart(leaving: Ends | None, coming: Ends | None) -> list[float]:
    """The lags from flights that leave to like ones that come, if far more share one than chance
    would have it, and it is not zero.
    """
    if leaving is None or coming is None or not (ways := leaving.ways & coming.ways):
        return []
    left, came = (np.flatnonzero(np.isin(one.way, [*ways])) for one in (leaving, coming))
    step = -(-len(left) // _TRIED)
    left, came = left[::step], came[np.argsort(coming.alike[came], kind="stable")]
    known, wanted = coming.alike[came], leaving.alike[left]
    first, last = known.searchsorted(wanted), known.searchsorted(wanted, "right")
    lags = coming.minute[came[runs(first, last - first)]]
    lags = np.sort(lags - np.repeat(leaving.minute[left], last - first))
    lags = lags[abs(lags) < _MOST_MINUTES]
    shared = lags.searchsorted(lags + _AGREE_MINUTES, "right") - np.arange(len(lags))
    by_chance = len(lags) * _AGREE_MINUTES / (2 * _MOST_MINUTES)
    if not len(lags) or shared.max() < 5 * by_chance + _ENOUGH / 2:
        return []
    peak = lags[shared.argmax() :][: shared.max()]
    return [*peak] * step if abs(np.median(peak)) > _AGREE_MINUTES else []


def _peaks(stays: pd.DataFrame, senders: int) -> np.ndarray:
    """The flights that enter, by sender, direction and hour of the day."""
    hour = (stays["start_s"].to_numpy() % SECONDS_PER_DAY // 3600).astype(np.int64)
    way = codes(stays["sender"]).astype(np.int64) * 2 + codes(stays["direction"])
    return np.bincount(way * 24 + hour, minlength=senders * 48).reshape(senders, 2, 24)


def _hours_apart(first: np.ndarray, second: np.ndarray) -> int:
    """The shift that makes unlike peaks alike, or 0. Flying time shifts each direction its own
    way, so both must be flown.
    """
    if min(first.sum(), second.sum()) < _BUSY:
        return 0
    first, second = (one - one.mean(axis=1, keepdims=True) for one in (first, second))
    scale = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    if not scale.all():
        return 0
    shifted = first[:, (np.arange(24) - np.arange(24)[:, None]) % 24]
    alike = ((shifted * second[:, None]).sum(axis=2) / scale[:, None]).mean(axis=0)
    hours = (int(alike.argmax()) + 11) % 24 - 11
    return hours if abs(hours) >= _PEAKS_HOURS and alike[hours] > _ALIKE > _UNLIKE > alike[0] else 0
