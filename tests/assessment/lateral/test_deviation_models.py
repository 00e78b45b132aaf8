"""Overlaps from measured deviations and from given height-keeping errors."""

import math

import numpy as np
import pytest
from scipy import stats

from crmlib import assess
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.lateral.case import OVERLAP
from tests.support.editions import case_of, near, ocean, published


def measured(folder, values, **lateral):
    files = {"xtk.csv": "Deviation (NM)\n" + "\n".join(f"{value:.5f}" for value in values)}
    inputs = {"cross_track_deviations": "xtk.csv"}
    vertical = {"assume": {"same_route_overlap": None}}
    return assess(
        ocean(folder, files, inputs=inputs, lateral=lateral, longitudinal=None, vertical=vertical)
    )


def test_the_best_fit_recovers_the_radar_distribution_about_its_median(tmp_path):
    rng = np.random.default_rng(7)
    values = np.where(
        rng.random(40_000) < 0.198, rng.laplace(0, 3.6, 40_000), rng.normal(0, 0.132, 40_000)
    )
    lateral, vertical = measured(tmp_path, values + 0.116, separation_nm=20).cases
    assert lateral.model == "normal-double-exponential"
    found = [
        lateral.parameters[f"deviation_{name}"] for name in ("wide_share", "core_sd_nm", "scale_nm")
    ]
    assert found == near([0.198, 0.132, 3.6], 0.04)
    assert vertical.parameters["same_route_overlap"] == near(0.0905, 0.03)
    assert "the fit to the measured deviations" in lateral.varied


def test_a_light_tail_far_past_the_data_is_flagged(tmp_path):
    values = stats.laplace.ppf((np.arange(1000) + 0.5) / 1000, scale=0.6)
    # The ocean reaches the TLS at Py = 5.7e-8. At 9 NM the double exponential gives
    # 2 × 0.032 × (1 + 15) exp(−15) / 2.4 = 1.3e-7, and normals of σ up to 1.2 NM under 2e-8.
    found = measured(tmp_path, values, separation_nm=9, deviation_model="normal-mixture")
    said = " ".join(found.caveats)
    assert found.cases[0].verdict == "Below TLS"
    assert "extrapolates far past" in said
    assert "heavier-tailed fit" in said
    assert "monitoring returns, the lateral risk is above the TLS" in said


def test_a_model_given_by_its_parameters(tmp_path):
    given = {"deviation_wide_share": 0.1, "deviation_core_sd_nm": 2, "deviation_wide_sd_nm": 7}
    case = case_of(ocean(tmp_path, lateral={"assume": given}, vertical=None), "lateral")
    pairs = [(0.81, math.hypot(2, 2)), (0.18, math.hypot(2, 7)), (0.01, math.hypot(7, 7))]
    density = sum(weight * stats.norm.pdf(50, scale=sd) for weight, sd in pairs)
    assert case.parameters["adjacent_route_overlap"] == near(2 * 0.032 * density, 1e-4)


def test_height_keeping_errors_give_the_vertical_overlap(tmp_path):
    errors = {"height_keeping": [{"shape": "normal", "sd_ft": 120}]}
    case = case_of(published("japan-rvsm-2005", tmp_path, vertical=errors), "vertical")
    height, apart = 0.0101 * 1852 / 0.3048, stats.norm(0, 120 * math.sqrt(2))
    assert case.parameters["adjacent_level_overlap"] == near(
        apart.sf(1000 - height) - apart.sf(1000 + height)
    )
    assert case.overlap_at(600) == near(apart.sf(600 - height) - apart.sf(600 + height))


def test_offsets_reach_both_overlaps_and_their_intervals(tmp_path):
    rng = np.random.default_rng(2)
    values = rng.choice(3, 2000, p=[0.6, 0.3, 0.1]) + rng.normal(0, 0.04, 2000)
    lateral, vertical = measured(tmp_path, values, separation_nm=20).cases
    # Only flights at one offset overlap, and 0.6² + 0.3² + 0.1² of the pairs are.
    truth = 0.46 * math.erf(0.032 / (2 * 0.04))
    assert vertical.parameters["same_route_overlap"] == near(truth, 0.05)
    assert "about the offsets flown" in lateral.parameters.settled[OVERLAP].source
    drawn = vertical.resampled(Draws(400, 1))["same_route_overlap"]
    low, high = np.quantile(drawn, [0.025, 0.975])
    assert 0.85 * truth < low < truth < high < 1.15 * truth


@pytest.mark.parametrize(("separation_nm", "start_nm"), [(30, 10), (15, 10), (14, 4)])
def test_the_tail_starts_where_an_lld_does_unless_the_routes_are_close(
    tmp_path, separation_nm, start_nm
):
    lateral = {"separation_nm": separation_nm, "rnp_nm": 4}
    case = case_of(ocean(tmp_path, lateral=lateral, longitudinal=None, vertical=None), "lateral")
    assert case.parameters["tail_start_nm"] == start_nm
