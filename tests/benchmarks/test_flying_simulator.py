"""The simulator of `benchmarks/flying.py`: its independence, and counts that are known by hand."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.flying_airspace import NM_PER_FOOT, TWO_WAY, Airspace, Fleet, Route, Stream, traffic
from benchmarks.flying_collisions import Navigation, Wander, touches
from benchmarks.flying_hazards import Blunder, Wandering, World, count

_ROOT = Path(__file__).parents[2]
_EXACT = Wander(1e-6, 1e-6)
_ALIKE = Fleet(speed_spread_kt=0, least_gap_minutes=0)
_EAST, _NORTH = (Route(f"L10{n}", TWO_WAY, (0, 0), n * np.pi / 2, 480) for n in (0, 1))


def test_the_simulator_and_its_files_use_nothing_of_crmlib():
    modules = [f"benchmarks.{path.stem}" for path in (_ROOT / "benchmarks").glob("flying_*.py")]
    assert "benchmarks.flying_collisions" in modules
    # With None in its place, any import of crmlib fails, however indirect.
    code = f"import sys; sys.modules['crmlib'] = None; import {', '.join(modules)}"
    subprocess.run([sys.executable, "-c", code], cwd=_ROOT, check=True)
    for path in (_ROOT / "benchmarks").glob("flying_*.py"):
        assert "crmlib" not in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("before", "after", "box", "cylinder"),
    [
        ((1, 0, 0), (-1, 0, 0), True, True),  # Right through, within one step.
        ((1, 0.19, 0), (-1, 0.19, 0), False, True),  # The span is 0.18, and the diameter 0.2.
        ((0.19, 0.17, 0.1), (0.19, 0.17, 0), True, False),  # Down onto a corner.
        ((1, 0, 0.031), (-1, 0, 0.031), False, False),  # Just over the top.
        ((0.1, 0, 0), (-1, 0, 0), False, False),  # In contact already.
        ((1, 0, 0), (0.21, 0, 0), False, False),  # Not there yet.
    ],
)
def test_contact_is_found_by_geometry(before, after, box, cylinder):
    ends = (np.array([end, end], float).T for end in (before, after))
    assert list(touches(*ends, np.array([False, True]))) == [box, cylinder]


def test_errors_have_the_spread_and_the_speed_that_they_are_given():
    wander = Wander(0.4, 11.6, wide_share=0.25, wide_scale=5)
    amplitude, turning, phase = wander.draw(400_000, np.random.default_rng(0))
    error, rate = amplitude * np.cos(phase), amplitude * turning * np.sin(phase)
    assert np.mean(np.abs(error) > 10) == pytest.approx(0.25 * np.exp(-10 / 5), rel=0.03)
    assert np.mean(np.abs(np.diff(rate))) == pytest.approx(11.6, rel=0.01)


def test_traffic_keeps_its_gaps_and_has_its_daily_peak():
    airspace = Airspace([_EAST], 1, 50, [Stream(0, 350, True, 1, peak_hour=6)], 1, 0)
    flights = traffic(airspace, Fleet(), 300, np.random.default_rng(0))
    assert np.diff(flights.start).min() >= 7 / 60
    assert np.mean(flights.start % 24 < 12) > 0.75  # 1/2 + 1/π, less those that came too soon.


def test_exact_flyers_at_the_wrong_level_hit_all_who_come_the_other_way():
    # Up or down, it closes at 960 kt on flights that are 240 NM apart: four collisions an hour.
    # Flights at the outer two of the four levels go outwards half the time, and meet nobody.
    streams = [Stream(0, level, level % 20 > 0, 2, 0) for level in (320, 330, 340, 350)]
    world = World(Airspace([_EAST], 1, 50, streams, 0, 0), _ALIKE, Navigation(_EXACT, _EXACT))
    found = count(world, Blunder(feet=(1000,), stay_minutes=(6, 6)), 400, np.random.default_rng(0))
    a_year = 2000 * 0.1 * 4 * 3 / 4
    assert found.risk == pytest.approx(2 * a_year / (8 * 8766), rel=0.03)


def test_crossing_flights_collide_as_often_as_their_paths_and_heights_say():
    # At right angles, they touch if they reach the crossing within √2 diameters of each other.
    # Heights that differ by a normal of 1,000 ft are within 182 ft of 1,000 with a chance of 0.088.
    streams = [Stream(0, 330, True, 10, 0), Stream(1, 340, True, 10, 0)]
    navigation = Navigation(_EXACT, Wander(1000 / 2**0.5 * NM_PER_FOOT, 1e-6))
    world = World(Airspace([_EAST, _NORTH], 1, 50, streams, 0, 0), _ALIKE, navigation)
    found = count(world, Wandering("crossings"), 2000, np.random.default_rng(0))
    an_hour = 10 * 10 * 2 * 2**0.5 * 0.2 / 480 * 0.088
    assert found.risk == pytest.approx(2 * an_hour / 20, rel=0.08)
