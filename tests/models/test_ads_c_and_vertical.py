"""The ADS-C and vertical equations against plain numerical work and hand calculations."""

import math

import numpy as np
import pytest
from scipy import stats

from crmlib.models import ads_c, vertical


@pytest.mark.parametrize(("start", "rnp", "hours"), [(50, 10, 0.52), (30, 4, 0.3), (5, 1, 0.1)])
def test_exposure_matches_a_sum_over_speeds_and_times(start, rnp, hours):
    step, scale = 0.1, rnp / -math.log(0.05)
    one = stats.laplace.pdf(np.arange(-2000, 2001) * step, scale=5.82) * step
    chance, closing = np.convolve(one, one), np.arange(-4000, 4001) * step
    reach = np.abs(start - np.outer(closing, (np.arange(600) + 0.5) / 600 * hours)) / scale
    overlap = math.pi * 0.0363**2 / (16 * scale**2) * np.exp(-reach) * (reach + 1)
    time = chance * overlap.mean(axis=1) * hours
    found = ads_c.overlap_exposure(
        start, hours=hours, diameter_nm=0.0363, rnp_nm=rnp, speed_error_scale_kt=5.82
    )
    assert found == pytest.approx((time.sum(), time @ np.abs(closing)), rel=5e-4, abs=0)


@pytest.mark.parametrize("angle", [10, 70, 160])
def test_crossing_overlap_matches_a_grid_over_the_relative_position(angle):
    turn = math.radians(angle)
    rotation = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    one = np.diag([25 / 6, 0.132**2])
    relative = stats.multivariate_normal(cov=one + rotation @ one @ rotation.T)
    grid = np.stack(np.meshgrid(*[np.arange(-5, 5, 0.02) + 0.01] * 2), axis=-1)
    mass = relative.pdf(grid[np.linalg.norm(grid, axis=-1) <= 5]).sum() * 0.02**2
    found = vertical.crossing_overlap(angle, diameter_nm=0.0364, cross_track_sd_nm=0.132)
    assert found == pytest.approx(math.pi * 0.0364**2 * relative.pdf([0, 0]) / mass, rel=1e-3)


def test_distance_is_to_the_nearest_other_level():
    deviations = np.array([400, -400, 1500, 4000, -1000, 300, 700, 1200, 2900, 0])
    expected = [600, 600, 500, 0, 0, 700, 300, 200, 100, 1000]
    assert vertical.distance_to_other_level(deviations).tolist() == expected


def test_overlap_is_interpolated_in_its_logarithm():
    known = {0: 0.5, 600: 1e-4, 1000: 1e-8}
    assert vertical.interpolated_overlap(800, known) == pytest.approx(1e-6)


def test_a_level_is_crossed_in_twice_the_height_over_the_climb_rate():
    assert vertical.level_crossing_seconds(0.01, 10) == pytest.approx(7.2)
