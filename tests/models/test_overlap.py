"""Overlap probabilities against quadrature of densities written out afresh."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from crmlib.models import lateral
from crmlib.models.distributions import DoubleExponential, Mixture, Normal


def normal(sd):
    return lambda y: math.exp(-(y**2) / (2 * sd**2)) / (sd * math.sqrt(2 * math.pi))


def separated(rate, start=0.0):
    return lambda y: rate / 2 * math.exp(-rate * (abs(y) - start)) if abs(y) >= start else 0.0


def by_quadrature(first, second, share, separation, size, start=0.0):
    def density(y):
        return (1 - share) * first(y) + share * second(y)

    def difference(u):
        def both(y):
            return density(y) * density(y - u)

        kinks = {c + k for c in (0, u) for k in (0, start, -start, 1, -1, 9, -9, 30, -30)}
        pieces = itertools.pairwise(sorted(kinks | {u / 2, -3000, 3000}))
        return sum(integrate.quad(both, a, b, epsabs=1e-200, epsrel=1e-9)[0] for a, b in pieces)

    ends = (separation - size, separation, separation + size)
    return sum(
        integrate.fixed_quad(np.vectorize(difference), a, b, n=6)[0]
        for a, b in itertools.pairwise(ends)
    )


@pytest.mark.parametrize("separation", [0, 8, 20, 50, 150])
@pytest.mark.parametrize(("core", "tail"), [(0.3, 0.055), (0.3, 0.3), (1.5, 0.4)])
def test_core_and_tail(separation, core, tail):
    model = lateral.core_and_tail(
        gross_error_probability=1e-4, core_rate_per_nm=core, tail_start_nm=10, tail_rate_per_nm=tail
    )
    expected = by_quadrature(separated(core), separated(tail, 10), 1e-4, separation, 0.04, 10)
    assert model.overlap(separation, 0.04) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("separation", [0, 1, 8, 30, 150])
def test_normal_with_double_exponential(separation):
    model = Mixture.of(Normal(0.132), DoubleExponential(1 / 3.6), 0.198)
    expected = by_quadrature(normal(0.132), separated(1 / 3.6), 0.198, separation, 0.0321)
    assert model.overlap(separation, 0.0321) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("separation", [0, 4, 8, 16])
def test_two_normals_far_below_machine_precision(separation):
    model = Mixture.of(Normal(0.2), Normal(0.9), 0.1)
    expected = by_quadrature(normal(0.2), normal(0.9), 0.1, separation, 0.023)
    assert model.overlap(separation, 0.023) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("errors", "flights"), [(0, 54201), (1, 60912), (7, 300)])
def test_upper_limit_leaves_five_percent_chance_of_so_few_errors(errors, flights):
    limit = lateral.gross_error_upper_limit(errors, flights)
    assert stats.binom.cdf(errors, flights, limit) == pytest.approx(0.05)


def test_quantiles_invert_a_known_distribution():
    chances = np.array([0.001, 0.3, 0.5, 0.975])
    found = Mixture(((1.0, Normal(20.0)),)).quantile(chances)
    assert found == pytest.approx(stats.norm.ppf(chances, scale=20), abs=1e-9)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(rnp=st.floats(1, 12), spacing=st.floats(25, 90), alpha=st.floats(1e-6, 1e-2))
def test_worst_tail_rate_is_a_maximum_and_overlap_falls_with_spacing(rnp, spacing, alpha):
    shape = {
        "gross_error_probability": alpha,
        "core_rate_per_nm": lateral.containment_rate(rnp),
        "tail_start_nm": rnp,
    }
    rate = lateral.worst_tail_rate(**shape, separation_nm=spacing, wingspan_nm=0.03)
    worst = lateral.core_and_tail(**shape, tail_rate_per_nm=rate)
    others = lateral.core_and_tail(**shape, tail_rate_per_nm=np.geomspace(1e-3, 10, 77))
    assert worst.overlap(spacing, 0.03) >= others.overlap(spacing, 0.03).max() * (1 - 1e-9)
    assert worst.overlap(spacing + 1, 0.03) < worst.overlap(spacing, 0.03)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(same=st.floats(0, 1), opposite=st.floats(0, 1), more=st.floats(0.01, 1))
def test_risk_grows_with_occupancy_and_faster_head_on(same, opposite, more):
    def risk(same, opposite):
        return lateral.lateral_risk(
            adjacent_route_overlap=1e-8,
            same_level_overlap=0.5,
            aircraft_length_nm=0.03,
            aircraft_wingspan_nm=0.03,
            aircraft_height_nm=0.01,
            window_nm=80,
            occupancy_same=same,
            occupancy_opposite=opposite,
            relative_speed_kt=20,
            ground_speed_kt=480,
            cross_track_speed_kt=75,
            vertical_speed_kt=1.5,
        )

    assert risk(same, opposite) < risk(same + more, opposite) < risk(same, opposite + more)


def test_offsets_leave_only_the_pairs_that_coincide():
    """With tiny errors, a third of same-direction pairs and a ninth of opposite ones line up."""
    sharp, thirds = Mixture(((1.0, Normal(1e-3)),)), {0.0: 1 / 3, 1.0: 1 / 3, 2.0: 1 / 3}
    found = [
        lateral.offset_overlap(sharp, thirds, separation_nm=0, wingspan_nm=0.03, opposite=opposite)
        for opposite in (False, True)
    ]
    assert found == pytest.approx([1 / 3, 1 / 9])
