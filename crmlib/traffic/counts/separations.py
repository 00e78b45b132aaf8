"""Gaps and speed differences between successive flights, for the longitudinal models."""

import numpy as np
import pandas as pd

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import codes, combinations, order_within
from crmlib.traffic.counts.same_track import under_first_names
from crmlib.traffic.memory import remembered
from crmlib.traffic.sample import Traffic, cruising_level

#: Flights further apart than this at entry say nothing about each other's speed.
_RELATED_MINUTES = 120
#: A flight's speed is compared with those of this many flights before it, and as many after.
_NEIGHBOURS = 8
_FADING_MINUTES = (40, 120, 360, 1440)


@remembered
def entry_gaps(traffic: Traffic) -> pd.DataFrame:
    """Every gap between successive flights that enter at one fix, on one track, at one level.

    The columns are day (the leader's), route, fix, level, gap_minutes, leader and follower (two
    flights), and difference_kt (the follower's speed less the leader's). Gaps under the minimum
    are included. Flights that leave an inner fix in opposite directions do not follow each other.
    """
    times = traffic.fix_times
    entering = times.take(np.flatnonzero(times["entry"])) if "entry" in times else times.iloc[:0]
    entering = under_first_names(entering, traffic.network)
    level, forward = (entering[name].to_numpy(np.int64) for name in ("level", "forward"))
    queue, _ = combinations(
        [codes(entering["route"]), codes(entering["fix"]), cruising_level(level), forward]
    )
    time_s, speed_kt = entering["time_s"].to_numpy(float), entering["speed_kt"].to_numpy(float)
    order = _in_turn(queue, time_s, speed_kt)
    follows = queue[order[1:]] == queue[order[:-1]]
    leader, follower = order[:-1][follows], order[1:][follows]
    flight = entering["flight"].to_numpy()
    gaps = entering[["day", "route", "fix", "level"]].take(leader).reset_index(drop=True)
    return gaps.assign(
        gap_minutes=(time_s[follower] - time_s[leader]) / 60,
        leader=flight[leader],
        follower=flight[follower],
        difference_kt=speed_kt[follower] - speed_kt[leader],
    )


def speed_differences(traffic: Traffic) -> pd.DataFrame:
    """Day, gap_minutes and difference_kt of the successive flights up to two hours apart.

    rounding_kt is the standard deviation of the error that rounded times put into the difference.
    """
    gaps = entry_gaps(traffic)
    gaps = gaps[gaps["gap_minutes"] <= _RELATED_MINUTES].reset_index(drop=True)
    both = gaps[["leader", "follower"]].to_numpy(int).T
    speed_kt = traffic.flights["speed_kt"].to_numpy()[both].mean(axis=0)
    rounding_kt = np.hypot(*_rounding_kt(traffic, both, speed_kt))
    return gaps[["day", "gap_minutes", "difference_kt"]].assign(rounding_kt=rounding_kt)


def speed_departures(traffic: Traffic) -> pd.DataFrame:
    """How far each flight of those pairs is from the mean speed of the flights around it.

    The columns are day, departure_kt, rounding_kt, and neighbours: as many flights of equal weight
    would give that mean. The wind drifts, so a neighbour's weight fades with the time between
    them, as fast as predicts the speeds best.
    """
    gaps = entry_gaps(traffic)
    leader, follower = (gaps[role].to_numpy(int) for role in ("leader", "follower"))
    # The gaps are in order, so each queue is its first leader and then its followers.
    heads = np.flatnonzero(leader != np.append(-1, follower[:-1]))
    flight = np.insert(follower, heads, leader[heads])
    after = np.insert(gaps["gap_minutes"].to_numpy(float), heads, np.inf)
    speed_kt = traffic.flights["speed_kt"].to_numpy(float)[flight]
    paired = np.flatnonzero(np.minimum(after, np.append(after[1:], np.inf)) <= _RELATED_MINUTES)

    def around(fading_minutes: float, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For these rows, their neighbours' weighted mean speed and effective number."""
        fade = np.append(np.exp(-after / fading_minutes), 0)
        total, mass, squares = np.zeros((3, len(rows)))
        for step in (-1, 1):
            weight = np.ones(len(rows))
            for apart in range(1, _NEIGHBOURS + 1):
                other = rows + step * apart
                weight *= fade.take(other + (step < 0), mode="clip")
                total += weight * speed_kt.take(other, mode="clip")
                mass, squares = mass + weight, squares + weight**2
        return total / mass, mass**2 / squares

    some = paired[:: 1 + len(paired) // 20_000]
    fading = min(_FADING_MINUTES, key=lambda one: np.var(around(one, some)[0] - speed_kt[some]))
    usual_kt, neighbours = around(fading, paired)
    columns = {
        "day": traffic.flights["day"].to_numpy()[flight[paired]],
        "departure_kt": speed_kt[paired] - usual_kt,
        "rounding_kt": _rounding_kt(traffic, flight[paired], usual_kt),
        "neighbours": neighbours,
    }
    return pd.DataFrame(columns)


def _rounding_kt(traffic: Traffic, flight: np.ndarray, usual_kt: np.ndarray) -> np.ndarray:
    """The standard deviation that rounded times give these flights' speeds.

    A time in whole minutes is uniform over a minute. Only the first and the last count: those in
    between, as where one centre hands the flight to the next, are no part of its speed. It is
    worked out at a `usual_kt`, since a flight's own speed holds the very error in question.
    """
    if traffic.kind == "tracks":
        return np.zeros(flight.shape)
    flights = traffic.flights
    entry_s = flights["entry_time"].to_numpy("datetime64[s]").astype(np.int64)
    exit_s = entry_s + np.rint(flights["hours"].to_numpy() * SECONDS_PER_HOUR).astype(np.int64)
    whole = np.array([entry_s, exit_s]) % 60 == 0
    # For every 59 times with seconds, one more falls on the minute without being rounded.
    rounded = max(1 - np.sum(~whole) / 59 / max(whole.sum(), 1), 0)
    hours = np.sqrt(rounded * whole.sum(axis=0)[flight] / 12) / 60
    return usual_kt**2 * hours / flights["distance_nm"].to_numpy()[flight]


def longest_reporting_distance_nm(traffic: Traffic) -> float:
    """The longest distance between a route's neighbouring fixes that was flown, or NaN."""
    segments = pd.unique(traffic.legs["segment"].to_numpy())
    if traffic.network is None:
        return float("nan")
    on_routes = traffic.network.segments.iloc[: traffic.network.first_direct]
    return float(on_routes.loc[on_routes.index.isin(segments), "length_nm"].max())


def _in_turn(queue: np.ndarray, time_s: np.ndarray, speed_kt: np.ndarray) -> np.ndarray:
    """By queue and time. Of two that enter together the slower leads, whatever the rows' order."""
    time_ms = np.rint(time_s * 1000)
    order, in_order, _ = order_within(queue, time_ms)
    same = np.flatnonzero(np.diff(in_order) == 0)
    tied = np.zeros(len(order), dtype=bool)
    tied[same] = tied[same + 1] = True
    rows = order[tied]
    order[tied] = rows[np.lexsort((rows, speed_kt[rows], time_ms[rows], queue[rows]))]
    return order
