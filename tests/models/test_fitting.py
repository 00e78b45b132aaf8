"""The fits recover known parameters, and reach the likelihood of a general optimiser."""

import numpy as np
import pytest
from scipy import optimize, stats

from crmlib.models import fitting


def mixed(seed, share, first, second, size=60_000):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(size) < share, second.rvs(size, rng), first.rvs(size, rng))


def fit(values, family, **options):
    return fitting.fit_mixture(fitting.bin_values(values, **options), family)


def test_two_normals():
    values = mixed(1, 0.775, stats.norm(0, 9.6), stats.norm(0, 27.1))
    found = fit(values, fitting.TWO_NORMALS)
    (_, narrow), (share, wide) = found.mixture.parts
    assert (share, narrow.sd, wide.sd) == pytest.approx((0.775, 9.6, 27.1), rel=0.04)
    assert found.aic < fit(values, fitting.NORMAL_DOUBLE_EXPONENTIAL).aic


@pytest.mark.parametrize(("share", "sd", "scale"), [(0.198, 0.132, 3.6), (0.25, 35, 10)])
def test_normal_with_double_exponential_whichever_is_wider(share, sd, scale):
    values = mixed(2, share, stats.norm(0, sd), stats.laplace(0, scale))
    (_, core), (weight, tail) = fit(values, fitting.NORMAL_DOUBLE_EXPONENTIAL).mixture.parts
    assert (weight, core.sd, 1 / tail.rate) == pytest.approx((share, sd, scale), rel=0.06)


def test_double_exponential_scale_is_the_mean_size_and_counts_weigh():
    found = fit([-3.0, 1.0, 2.0], fitting.DOUBLE_EXPONENTIAL, counts=[1, 2, 1])
    assert 1 / found.mixture.parts[0][1].rate == pytest.approx(7 / 4)
    assert found.log_likelihood == pytest.approx(stats.laplace.logpdf([3, 1, 1, 2], 0, 1.75).sum())


def test_likelihood_matches_direct_maximisation():
    values = mixed(3, 0.4, stats.norm(0, 15), stats.norm(0, 28), size=3000)

    def cost(x):
        parts = (1 - x[0]) * stats.norm.pdf(values, 0, x[1]) + x[0] * stats.norm.pdf(
            values, 0, x[2]
        )
        return -np.log(parts).sum()

    best = optimize.minimize(cost, [0.4, 15, 28], method="Nelder-Mead")
    assert fit(values, fitting.TWO_NORMALS).log_likelihood == pytest.approx(-best.fun, abs=0.01)


@pytest.mark.parametrize("family", [fitting.TWO_NORMALS, fitting.NORMAL_DOUBLE_EXPONENTIAL])
def test_zeros_from_rounding_capture_no_component(family):
    """Times to the minute put speed differences on a grid about 6 kt apart."""
    values = np.round(mixed(4, 0.5, stats.norm(0, 12), stats.norm(0, 28)) / 6.4) * 6.4
    found = fit(values, family).mixture
    assert 2 * found.survival(3.2) == pytest.approx(np.mean(values != 0), abs=0.02)
    assert found.survival(48.0) == pytest.approx(np.mean(values > 48), rel=0.15)


def test_refit_follows_each_resample():
    calm = mixed(5, 0.5, stats.norm(0, 8), stats.norm(0, 20), size=20_000)
    days = fitting.bin_values(np.r_[calm, 1.5 * calm], groups=np.repeat([0, 1], len(calm)), bins=64)
    pooled = fitting.fit_mixture(days, fitting.TWO_NORMALS)
    each = fitting.refit(days.weighted(np.eye(2)), pooled)
    assert each.parts[1][1].sd.ravel() == pytest.approx([20, 30], rel=0.03)


@pytest.mark.parametrize("on_track", [0, 0.3])
def test_a_fit_within_a_corridor_gives_the_share_near_its_middle(on_track):
    """Some pairs keep to one track, with σ = 0.1 NM. The others are anywhere within 5 NM."""
    sample = fitting.bin_values(mixed(5, on_track, stats.uniform(-5, 10), stats.norm(0, 0.1)))
    first = fitting.fit_mixture(sample, fitting.NORMAL_DOUBLE_EXPONENTIAL)
    found = fitting.refit_within(sample, first, 5).mixture
    share = (1 - 2 * found.survival(0.03)) / (1 - 2 * found.survival(5))
    expected = on_track * (2 * stats.norm.cdf(0.3) - 1) + (1 - on_track) * 0.03 / 5
    assert share == pytest.approx(expected, rel=0.04)
