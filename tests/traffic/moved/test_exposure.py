"""Moved flights among steady streams, whose passings and crossings can be worked by hand.

A stream of r flights an hour at V has r / V to the mile. So a flight at V passes 2r an hour
head-on, and r ΔV / V of a stream that is ΔV slower.
"""

import math

import numpy as np
import pytest

from crmlib.traffic.moved import streams
from crmlib.traffic.moved.exposure import Move, exposures
from tests.support import made_up_tracks
from tests.support.editions import near
from tests.support.samples import record, traffic

DEGREE_NM = 60.0405
ROUTES = {
    "L1": [("AW", 0, 80), ("AM", 0, 84), ("AE", 0, 88)],
    "L2": [("BW", 5 / 6, 80), ("BM", 5 / 6, 84), ("BE", 5 / 6, 88)],
    "L3": [("DW", 10 / 6, 80), ("DM", 10 / 6, 84), ("DE", 10 / 6, 88)],
    "P4": [("CS", -4, 86), ("CN", 4, 86)],
}
AT_AM = (0.0, 84.0)
#: The crossing stream spends πR² / V² hours within R of a flight, for each of its flights an hour.
NEAR_HOURS = math.pi * 25 / 480**2


def stream(route, start, end, level, hourly, days=4, hours=(0, 24), kt=480, name=None, **others):
    """Flights of 480 NM at even intervals, a little later each day."""
    minutes, every = 8 * DEGREE_NM / kt * 60, 60 / hourly
    return [
        record(
            f"{name or start + str(level)}X{number}" + ("" if name else f"D{day}"),
            route,
            (start, at := 1440 * day + time + every * day / days, level),
            (end, at + minutes, level),
            **others,
        )
        for day in range(days)
        for number, time in enumerate(np.arange(60 * hours[0], 60 * hours[1], every))
    ]


def one(*streams_, east=0.0, **move):
    flown = traffic(*(row for rows in streams_ for row in rows), routes=ROUTES, east=east)
    return exposures(flown, [Move(**move)])[0]


EAST = stream("L1", "AW", "AE", 330, 2)


@pytest.mark.parametrize("east", [0, 96], ids=["in the east", "across 180°"])
def test_a_level_up_meets_the_head_on_stream(east):
    met = one(EAST, stream("L1", "AE", "AW", 340, 3), east=east, level=33, up=1)
    assert met.opposite == near(6, 0.03)
    assert (met.same, met.crossing, met.widened) == (0, 0, False)


def test_two_levels_up_meets_a_slower_stream_at_the_difference_of_their_speeds():
    met = one(EAST, stream("L1", "AW", "AE", 350, 3, kt=450), level=33, up=2)
    assert (met.same, met.same_speed_kt) == (near(3 * 30 / 450, 0.03), near(30, 0.01))
    assert met.opposite == 0


def test_a_crossing_with_no_fix_counts_for_the_time_near_it():
    met = one(EAST, stream("P4", "CS", "CN", 340, 3), level=33, up=1)
    assert met.crossing == near(3 * NEAR_HOURS, 0.03)  # The flight lasts an hour.
    assert met.crossing_speed_kt == near(480 * math.sqrt(2), 0.01)


def test_a_fix_stands_for_the_segments_that_touch_it():
    crossing = stream("P4", "CS", "CN", 340, 3)
    assert one(EAST, crossing, position=(0, 88), level=33, up=1).crossing == near(
        2 * 3 * NEAR_HOURS, 0.03
    )
    assert one(EAST, crossing, position=(0, 80), level=33, up=1).crossing == 0


def test_daily_peaks_are_kept():
    by_day = stream("L1", "AW", "AE", 330, 4, hours=(8, 14))
    peak = one(by_day, stream("L1", "AE", "AW", 340, 4, hours=(6, 16)), level=33, up=1)
    assert peak.opposite == near(8, 0.03)


def test_a_flight_unknown_to_the_centre_meets_other_days_at_its_own_level():
    fast = stream("L1", "AW", "AE", 330, 1, days=30, kt=500)
    slow = stream("L1", "AW", "AE", 330, 1, days=30, kt=460, name="SLOW")
    met = one(fast, slow, level=33, up=0)
    # Either kind passes the other 40 / V times an hour. They fly for 1/500 and 1/460 of the time.
    expected = np.average([40 / 460, 40 / 500], weights=[1 / 500, 1 / 460])
    assert met.same == near(expected, 0.05)


def test_a_flight_never_meets_its_own_call_sign():
    days = [
        record("XAA1", "L1", ("AW", 1440 * d, 330), ("AE", 1440 * d + 55 + d % 2 * 10, 330))
        for d in range(28)
    ]
    renamed = [row | {"call_sign": f"XAA{n}"} for n, row in enumerate(days)]
    assert one(renamed, up=0).same > 0
    assert one(days, up=0).same == 0


def test_one_day_is_shifted_by_hours():
    east, west = (
        stream("L1", *ends, days=1) for ends in (("AW", "AE", 330, 4), ("AE", "AW", 340, 3))
    )
    assert one(east, west, level=33, up=1).opposite == near(6, 0.08)


def test_the_direction_chooses_the_flights():
    both = EAST, stream("L1", "AE", "AW", 330, 2), stream("L1", "AE", "AW", 340, 3)
    assert one(*both, level=33, direction="E", up=1).opposite == near(6, 0.03)
    assert one(*both, level=33, direction="W", up=1).opposite == 0


def test_the_fir_and_the_boundary_choose_the_place():
    west = stream("L1", "AW", "AM", 330, 2, kt=960, fir="WEST")
    east = stream("L1", "AM", "AE", 330, 2, kt=960, fir="East FIR")
    north = stream("L2", "BW", "BE", 330, 2, fir="East FIR")
    every = west, east, north, stream("L1", "AE", "AM", 340, 3, kt=960)
    asked = {"level": 33, "up": 1}
    assert one(*every, fir="West", **asked).opposite == 0
    # Of the hours in the eastern FIR, a third are on the segment that has head-on traffic.
    assert one(*every, fir="EAST", **asked).opposite == near(2, 0.04)
    assert one(*every, fir="EAST", from_fir="WEST", **asked).opposite == near(6, 0.04)


def test_where_few_flights_fit_the_set_is_widened_and_says_so():
    met = one(EAST, stream("L1", "AE", "AW", 380, 3), position=AT_AM, level=37, up=1)
    assert met.opposite == near(6, 0.03)
    assert (met.flights, met.widened) == ("at its place, nearby levels", True)
    far = one(EAST, stream("L1", "AE", "AW", 340, 3), position=(-0.8, 82), level=33, up=1)
    assert (far.flights, far.widened, far.opposite) == ("within 60 NM", True, near(6, 0.03))


def test_an_empty_level_is_zero_only_if_the_sample_is_ample():
    assert one(EAST, position=AT_AM, up=1).opposite == 0
    assert one(EAST[:6], position=AT_AM, up=1).opposite > 0


def test_a_lateral_move_stays_on_one_route_and_crosses_those_before_it():
    others = stream("L2", "BE", "BW", 330, 3), stream("L3", "DE", "DW", 330, 1)
    at = {"position": (0, 80)}
    assert one(EAST, *others, aside_nm=45, **at).opposite == near(6, 0.04)
    assert one(EAST, *others, aside_nm=100, **at).opposite == near(2, 0.04)
    through = one(EAST, *others, aside_nm=100, through=True, **at)
    assert (through.opposite, through.reached) == (near(6, 0.04), near(1, 0.01))
    assert one(EAST, *others, aside_nm=30, **at).reached == 0


def test_legs_on_a_grid_give_what_segments_give(monkeypatch):
    monkeypatch.setattr(streams, "_MOST_DIRECT", -1)
    others = stream("L1", "AE", "AW", 340, 3), stream("P4", "CS", "CN", 340, 3)
    met = one(EAST, *others, level=33, up=1)
    assert (met.opposite, met.crossing) == (near(6, 0.05), near(3 * NEAR_HOURS, 0.15))


def test_tracks_meet_as_records_do():
    flights = [
        made_up_tracks.fly(f"{kind}{n:05x}", way, feet, n * every_s, step_s=30)
        for kind, way, feet, every_s in (
            ("a", [(0, 80), (0, 82)], 33_000, 1800),
            ("b", [(0, 82), (0, 80)], 34_000, 1200),
        )
        for n in range(3 * 86_400 // every_s)
    ]
    (met,) = exposures(made_up_tracks.build(*flights), [Move(level=33, up=1)])
    assert met.opposite == near(6, 0.05)
