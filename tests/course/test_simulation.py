"""The risk equations against collisions counted in a simulation that knows none of them."""

import ast
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from crmlib.course import simulation
from crmlib.course.simulation import Airspace, first_contact, fly
from crmlib.models import vertical
from crmlib.models.distributions import Normal, pair_overlap
from crmlib.models.lateral import lateral_risk

# Four standard errors: another stream of random numbers would fail one of the sixteen
# comparisons about once in a thousand. The equations' own approximation is under 1% here.
_ALLOWED = 4

_flown = cache(fly)


def _overlaps(airspace):
    side, height = Normal(airspace.cross_track_sd_nm), Normal(airspace.height_sd_ft)
    return (
        pair_overlap(side, side, airspace.spacing_nm, airspace.wingspan_nm),
        pair_overlap(height, height, airspace.spacing_ft, airspace.height_ft),
    )


def _common(airspace, across_kt, up_kt):
    length, wingspan, height = airspace.box_nm
    return {
        "aircraft_length_nm": length,
        "aircraft_wingspan_nm": wingspan,
        "aircraft_height_nm": height,
        "cross_track_speed_kt": across_kt,
        "vertical_speed_kt": up_kt,
    }


def _lateral(airspace, tally, across_kt, up_kt):
    p_y, p_z = _overlaps(airspace)
    return lateral_risk(
        adjacent_route_overlap=p_y,
        same_level_overlap=p_z,
        window_nm=airspace.window_nm,
        occupancy_same=0 if airspace.opposite else tally.occupancy,
        occupancy_opposite=tally.occupancy if airspace.opposite else 0,
        relative_speed_kt=_same_direction_kt(airspace),
        ground_speed_kt=airspace.speed_kt,
        **_common(airspace, across_kt, up_kt),
    )


def _vertical(airspace, tally, across_kt, up_kt):
    p_y, p_z = _overlaps(airspace)
    common = _common(airspace, across_kt, up_kt)
    factor = vertical.kinematic_factor(2 * airspace.speed_kt, **common)
    equivalent = vertical.equivalent_passing_frequency(
        opposite=tally.passing_frequency if airspace.opposite else 0,
        same=0 if airspace.opposite else tally.passing_frequency,
        factor_opposite=factor,
        factor_same=vertical.kinematic_factor(_same_direction_kt(airspace), **common),
    )
    return vertical.same_route_risk(
        vertical_overlap=p_z,
        same_route_overlap=p_y,
        passing_frequency_equivalent=equivalent,
        factor_opposite=factor,
    )


def _same_direction_kt(airspace):
    """The mean size of the difference of two normal speeds."""
    return 2 * airspace.speed_sd_kt / np.sqrt(np.pi)


CASES = pytest.mark.parametrize(
    ("equation", "airspace"),
    [
        pytest.param(_lateral, Airspace(spacing_nm=3), id="lateral-same"),
        pytest.param(_lateral, Airspace(spacing_nm=3, opposite=True), id="lateral-opposite"),
        pytest.param(_vertical, Airspace(spacing_ft=1000), id="vertical-same"),
        pytest.param(_vertical, Airspace(spacing_ft=1000, opposite=True), id="vertical-opposite"),
    ],
)


@CASES
def test_the_equation_gives_the_counted_risk(equation, airspace):
    tally = _flown(airspace)
    risk = equation(airspace, tally, *tally.relative_speeds_kt[1:])
    assert risk == pytest.approx(tally.risk, abs=_ALLOWED * tally.risk_error)
    assert _ALLOWED * tally.risk_error < 0.06 * tally.risk, "too few collisions to tell"


@CASES
def test_each_term_gives_the_collisions_at_its_own_faces(equation, airspace):
    tally = _flown(airspace)
    _, across, up = tally.relative_speeds_kt
    along = equation(airspace, tally, 0, 0)
    terms = [along, *(equation(airspace, tally, *kt) - along for kt in ((across, 0), (0, up)))]
    expected = np.array(terms) * tally.flight_hours / 2
    assert np.all(np.abs(expected - tally.by_face) < _ALLOWED * tally.errors_by_face)
    assert np.all(_ALLOWED * tally.errors_by_face < 0.15 * tally.by_face), "too few to tell"


def test_the_observer_measures_what_the_traffic_was_built_to_have():
    tally = _flown(Airspace(spacing_nm=3, opposite=True))
    # Four aircraft on 40 NM: two are in a window of 20 NM, and 96 an hour go by at 960 kt.
    assert tally.occupancy == pytest.approx(2, rel=0.005)
    assert tally.passing_frequency == pytest.approx(96, rel=0.005)
    assert tally.flight_hours == pytest.approx(20_000 * 8 / 4)


@pytest.mark.parametrize(
    ("before", "after", "axis"),
    [
        ((-9, 0, 0), (9, 0, 0), 0),  # Right through, between two looks.
        ((0.5, 3, 0), (0.5, 1, 0), 1),
        ((-2, 0, 7), (0.5, 0, 2), 2),  # Level along track at 0.4, and in height at 0.8.
        ((-3, 0, 0), (1, 8, 0), None),  # Clear to one side before it draws level.
        ((0, 0, 0), (0.5, 0, 0), None),  # In contact already.
        ((-9, 0, 0), (-2, 0, 0), None),  # Not there yet.
        ((-9, 2.1, 0), (9, 2.1, 0), None),
    ],
)
def test_contact_with_a_box_of_1_by_2_by_3(before, after, axis):
    ends = (np.array(end, dtype=float)[:, None] for end in (before, after))
    hit, face = first_contact(*ends, np.array([1.0, 2.0, 3.0]))
    assert (face[0] if hit[0] else None) == axis


def test_a_seed_fixes_the_result():
    first, again, other = (fly(Airspace(), runs=300, seed=seed).collisions for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_simulation_imports_nothing_from_the_library():
    nodes = list(ast.walk(ast.parse(Path(simulation.__file__).read_text(encoding="utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module.partition(".")[0] for module in modules} == {"dataclasses", "numpy"}
