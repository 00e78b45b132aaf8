"""The estimators against a flight-by-flight, pair-by-pair count."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from crmlib.inputs.edition.sections import RoutePair
from crmlib.traffic.counts.occupancy import find_route_pairs, proximity
from crmlib.traffic.counts.parallels import homologous_fixes
from crmlib.traffic.counts.separations import (
    entry_gaps,
    longest_reporting_distance_nm,
    speed_differences,
)
from tests.support.samples import OCEAN, network, record, traffic

SPHERE = Geod(a=6_371_000, b=6_371_000)
PLACES = {fix: (lon, lat) for fixes in OCEAN.values() for fix, lat, lon in fixes}
ABEAM = [("AW", "BW"), ("AM", "BM"), ("AE", "BE")]
PAIR = [RoutePair(routes=("L1", "L2"))]
#: Each way is its fixes, and the route of each leg.
WAYS = [
    ("AW AM AN AE", "L1 L1 L1"),
    ("AM AN AE", "L1 L1"),
    ("AW AM", "L1"),
    ("BW BM BE", "L2 L2"),
    ("CS AM BM CN", "P3 P3 P3"),
    ("CS AM AN AE", "P3 L1 L1"),
    ("AW AM BM BE", "L1 P3 L2"),
]
seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)
cases = given(st.integers(0, 2**32 - 1), st.sampled_from([0, 95, 96, -170]))


def invent(seed):
    """Flights around a midnight, and their records: some cut in two, some repeated."""
    random, flights, rows = np.random.default_rng(seed), [], []
    for number in range(60):
        step = random.choice([1, -1])
        fixes, routes = (text.split()[::step] for text in WAYS[random.integers(len(WAYS))])
        legs_nm = [SPHERE.inv(*PLACES[a], *PLACES[b])[2] / 1852 for a, b in pairwise(fixes)]
        along = np.cumsum([0, *legs_nm])
        told = [0, *(n for n in range(1, len(routes)) if random.random() < 0.4), len(routes)]
        clock = np.round(random.integers(1300, 1500) + along / random.uniform(7, 9))
        level = {n: int(random.choice([280, 340, 350, 350, 350])) for n in told}
        level[0] = level[told[-1]] = int(random.choice([340, 350]))
        flights.append(
            {
                "fixes": fixes,
                "routes": routes,
                "minutes": np.interp(along, along[told], clock[told]),
                "levels": [level[min(t for t in told if t >= n)] for n in range(len(fixes))],
                "speed": along[-1] / (clock[-1] - clock[0]) * 60,
                "day": int(clock[0] // 1440),
            }
        )
        pieces = [told[:2], told[1:]] if len(told) > 2 and random.random() < 0.5 else [told]
        for piece in pieces * random.choice([1, 1, 1, 2]):
            named = "/".join(dict.fromkeys(routes[piece[0] : piece[-1]]))
            reports = [(fixes[n], clock[n], level[n]) for n in piece]
            rows.append(record(f"XAA{number}", named, *reports))
    return flights, [rows[index] for index in random.permutation(len(rows))]


def passings_at(flights, route, fix):
    for flight in flights:
        if fix in flight["fixes"]:
            n = flight["fixes"].index(fix)
            legs = [leg for leg in (n - 1, n) if flight["routes"][leg : leg + 1] == [route]]
            if legs and flight["levels"][n] >= 290:
                a, b = flight["fixes"][legs[0] : legs[0] + 2]
                yield flight, flight["minutes"][n], flight["levels"][n], PLACES[a] < PLACES[b]


@seeded
@cases
def test_proximity_agrees_with_brute_force(seed, east):
    flights, rows = invent(seed)
    expected = Counter()
    for fix_a, fix_b in ABEAM:
        on_a, on_b = (
            list(passings_at(flights, "L1", fix_a)),
            list(passings_at(flights, "L2", fix_b)),
        )
        for flight, *_ in on_a + on_b:
            expected[fix_a, flight["day"], "passings"] += 1
        for (a, time_a, level_a, east_a), (b, time_b, level_b, east_b) in product(on_a, on_b):
            if a is not b and level_a == level_b and abs(time_a - time_b) <= 10 + 1e-6:
                place = fix_a, (a if time_a <= time_b + 1e-6 else b)["day"]
                expected[*place, "pairs_same" if east_a == east_b else "pairs_opposite"] += 1
                if east_a == east_b:
                    expected[*place, "speed_difference_sum_kt"] += abs(a["speed"] - b["speed"])
    found = proximity(traffic(*rows, east=east), PAIR, 10, 50)
    assert found["spacing_nm"].to_numpy() == pytest.approx(50.03, abs=0.1)
    counts = found.set_index(["fix_a", "day"]).loc[:, "passings":]
    assert (counts.pop("lines") == 1).all()
    assert (counts.pop("flights") == counts["passings"]).all()
    counts = counts.stack()
    assert counts[counts > 1e-6].to_dict() == pytest.approx(
        {key: value for key, value in expected.items() if value > 1e-6}
    )


@seeded
@cases
def test_hours_gaps_and_speed_differences_agree_with_brute_force(seed, east):
    flights, rows = invent(seed)
    sample, queues, gaps = traffic(*rows, east=east), {}, []
    minutes = sum(
        np.diff(flight["minutes"])[np.array(flight["levels"][1:]) >= 290].sum()
        for flight in flights
    )
    assert (len(sample.flights), sample.hours) == (60, pytest.approx(minutes / 60))
    for flight in sorted(flights, key=lambda one: (one["minutes"][0], one["speed"])):
        queues.setdefault((*flight["fixes"][:2], flight["levels"][0]), []).append(flight)
    for a, b in (two for queue in queues.values() for two in pairwise(queue)):
        gaps.append((a["day"], b["minutes"][0] - a["minutes"][0], b["speed"] - a["speed"]))

    def listed(values):
        return np.array(sorted(np.round(values, 5).tolist()))

    columns = ["day", "gap_minutes", "difference_kt"]
    assert listed(entry_gaps(sample)[columns].to_numpy()) == pytest.approx(listed(gaps), abs=1e-4)
    near = listed([gap for gap in gaps if gap[1] <= 120])
    assert listed(speed_differences(sample)[columns].to_numpy()) == pytest.approx(near, abs=1e-4)


def test_the_window_includes_its_end():
    rows = [record("XAA1", "L1", ("AW", 0, 350), ("AE", 80, 350))]
    rows += [record(f"XBB{n}", "L2", ("BW", n, 350), ("BE", n + 85, 350)) for n in (10, 11)]
    listed = [RoutePair(routes=("L1", "L2"), fixes=[("AW", "BW")])]
    assert proximity(traffic(*rows), listed, 10, 50)["pairs_same"].sum() == 1


def test_estimators_take_traffic_with_no_flights():
    none = traffic(record("XAA1", "L1", ("AW", 0, 350), ("AE", 80, 350))).select(routes=["P3"])
    assert proximity(none, PAIR, 10, 50).groupby("fix_a")["passings"].sum().tolist() == [0, 0, 0]
    assert entry_gaps(none).empty and speed_differences(none).empty
    assert np.isnan(longest_reporting_distance_nm(none))


def test_the_longest_reporting_distance_is_of_segments_flown():
    sample = traffic(record("XAA1", "L1", ("AW", 0, 350), ("AE", 80, 350)))
    assert longest_reporting_distance_nm(sample) == pytest.approx(4 * 60.0405, rel=1e-5)


def line(name, latitude, longitudes):
    return [(f"{name}{n}", latitude, longitude) for n, longitude in enumerate(longitudes)]


@pytest.mark.parametrize("east", [0, 95])
def test_neighbours_are_found_from_the_geometry(east):
    routes = OCEAN | {"L4": line("D", 1.4, [80, 85, 90]), "L5": line("E", -3, [80, 90])}
    routes["L6"] = line("F", 0.5, [100, 110])
    found = network(routes, east)
    # L4 is 84 NM from L1, but L2 lies between; L5 is too far off, and L6 further along.
    assert find_route_pairs(found, 50) == [("L1", "L2"), ("L2", "L4")]
    assert homologous_fixes(found, "L1", "L2", 50) == ABEAM
    assert homologous_fixes(found, "L2", "L4", 50) == [("BE", "D2"), ("BW", "D0")]
    assert homologous_fixes(found, "L1", "L5", 50) == [("AW", "E0"), ("AE", "E1")]
    assert homologous_fixes(found, "L1", "P3", 50) == []


def test_staggered_fixes_serve_where_none_is_abeam():
    found = network({"L1": line("A", 0, [80, 84, 88]), "L2": line("B", 0.5, [81, 85, 89])})
    assert find_route_pairs(found, 30) == [("L1", "L2")]
    assert homologous_fixes(found, "L1", "L2", 30) == [("A0", "B0"), ("A1", "B1"), ("A2", "B2")]
