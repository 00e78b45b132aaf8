"""Occupancy over systems of parallel routes, against each flight's own count of its neighbours."""

from itertools import pairwise

import numpy as np
import pytest

from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.lateral.occupancy import count_proximity
from crmlib.inputs.edition.sections import RoutePair
from tests.support.samples import record, traffic

LOADS = {"L1": 60, "L2": 240, "L3": 120, "L4": 30}
EVEN = [80, 84, 88]
#: Each route's fixes, by longitude. All the routes are 50 NM apart, and are flown eastwards.
SHAPES = {
    "even": dict.fromkeys(LOADS, EVEN),
    "abeam of one neighbour": {
        "L1": [80, 84, 88],
        "L2": [80, 82, 84, 86, 88],
        "L3": [80, 82, 86, 88],
        "L4": [80, 88],
    },
    "staggered": {"L1": [80, 83, 86], "L2": [80, 80.5, 83, 84, 86, 86.5], "L3": [80.5, 84, 86.5]},
}


def fly(shape, twin=None):
    """The traffic, and each flight's route, level and minute over 80° E. A degree takes 8."""
    rng, rows, flights, routes = np.random.default_rng(3), [], [], {}
    for n, (route, fixes) in enumerate(shape.items()):
        routes[route] = [(f"F{n}X{int(2 * east)}", n * 50 / 60.0405, east) for east in fixes]
        names = [route]
        if route == twin:
            routes["A9"], names = routes[route][::-1], [route, "A9"]
        for _ in range(LOADS[route]):
            minute, level = int(rng.integers(1300)), int(rng.choice([350, 370]))
            ends = [
                (f"F{n}X{int(2 * e)}", minute + int(8 * (e - 80)), level)
                for e in (fixes[0], fixes[-1])
            ]
            rows.append(record(f"XAA{len(rows)}", names[len(rows) % len(names)], *ends))
            flights.append((n, level, minute))
    return Sample(traffic(*rows, routes=routes)), flights


def neighbours(flights):
    return [
        sum(abs(n - m) == 1 and level == at and abs(minute - then) <= 10 for m, at, then in flights)
        for n, level, minute in flights
    ]


def occupancy(sample, pairs=()):
    totals = count_proximity(sample, list(pairs), 10, 50).totals
    return totals["aircraft_same"] / totals["passings"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("twin", [None, "L2"])
def test_occupancy_is_the_mean_number_of_neighbours(shape, twin):
    sample, flights = fly(SHAPES[shape], twin)
    named = [RoutePair(routes=pair[::-1]) for pair in pairwise(SHAPES[shape])]
    expected = np.mean(neighbours(flights))
    assert occupancy(sample, named) == pytest.approx(expected)
    assert occupancy(sample) == pytest.approx(expected)


def test_a_short_route_counts_at_its_own_lines_only():
    sample, flights = fly({"L1": [80, 82, 84, 86, 88], "L2": [80, 82, 84, 86, 88], "L3": [80, 82]})
    beyond = [flight for flight in flights if flight[0] < 2]
    expected = np.mean(2 * neighbours(flights) + 3 * neighbours(beyond))
    assert occupancy(sample) == pytest.approx(expected)


def test_pairs_named_at_fixes_far_apart_still_count_each_flight_once():
    sample, flights = fly({"L1": EVEN, "L2": EVEN, "L3": EVEN})
    named = [
        RoutePair(routes=("L1", "L2"), fixes=[("F0X160", "F1X160")]),
        RoutePair(routes=("L2", "L3"), fixes=[("F1X168", "F2X168"), ("F1X176", "F2X176")]),
    ]
    assert occupancy(sample, named) == pytest.approx(np.mean(neighbours(flights)))
