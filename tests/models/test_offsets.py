"""Offsets in simulated deviations, against overlaps counted among the values themselves."""

import numpy as np
import pytest

from crmlib.assessment.evidence.deviations import measure
from crmlib.models.distributions import Mixture, Normal
from crmlib.models.lateral import with_offsets

WINGSPAN = 0.032
TENTHS = {0.0: 0.4} | {n / 10: 0.03 for n in range(1, 21)}
MILES = {0.0: 0.616, 1.0: 0.293, 2.0: 0.091}


def simulated(offsets, sd, size, wide=0.0, seed=1):
    rng = np.random.default_rng(seed)
    errors = np.where(rng.random(size) < wide, rng.laplace(0, 1.5, size), rng.normal(0, sd, size))
    return rng.choice(list(offsets), size, p=list(offsets.values())) + errors


def counted(values, others, separation=0.0):
    """The share of all pairs that overlap."""
    ends = np.sort(others).searchsorted([values + separation + way * WINGSPAN for way in (-1, 1)])
    return (ends[1] - ends[0]).mean() / len(others)


def fitted(values):
    found = measure(values, np.ones(len(values)))
    return found, float(found.fits[found.best].mixture.overlap(0.0, WINGSPAN))


@pytest.mark.parametrize(
    ("offsets", "sd", "wide"),
    [
        (MILES, 0.07, 0),
        (MILES, 0.13, 0.2),
        ({0.0: 0.2, 1.0: 0.5, 2.0: 0.3}, 0.04, 0.02),
        ({0.0: 0.95, 2.0: 0.05}, 0.05, 0),
        (TENTHS, 0.02, 0.01),
        (TENTHS, 0.06, 0),
    ],
)
@pytest.mark.parametrize("form", ["signed", "rounded", "leftwards", "sizes"])
def test_the_overlap_is_that_of_the_values(offsets, sd, wide, form):
    values = simulated(offsets, sd, 3000, wide)
    given = {"rounded": values.round(2), "leftwards": -values, "sizes": abs(values)}
    found, overlap = fitted(given.get(form, values))
    assert found.offsets
    # Sampling moves a fit by some 3% at this size.
    assert overlap == pytest.approx(counted(values, simulated(offsets, sd, 3000, wide, 2)), 0.1)


def test_the_shares_the_bias_and_the_tail_are_recovered():
    found, _ = fitted(simulated(MILES, 0.13, 20_000, 0.2) + 0.116)
    assert found.offsets == pytest.approx(MILES, abs=0.015)
    assert found.median_nm == pytest.approx(0.116, abs=0.01)
    _, (share, tail) = found.fits["normal-double-exponential"].mixture.parts
    assert (share, 1 / tail.rate) == pytest.approx((0.2, 1.5), 0.07)


@pytest.mark.parametrize("size", [30, 300, 100_000])
@pytest.mark.parametrize("decimals", [1, 4])
def test_no_offset_is_seen_where_none_is_flown(size, decimals):
    rng = np.random.default_rng(size)
    for values in (
        rng.normal(0.3, 0.5, size),
        rng.laplace(0, 2, size),
        0.2 * rng.standard_t(2, size),
        abs(rng.laplace(0, 0.3, size)),
        simulated({0.0: 1}, 0.13, size, 0.2),
    ):
        assert not fitted(values.round(decimals))[0].offsets


def test_offsets_of_flights_that_meet_head_on_add_up():
    one, other = (simulated(MILES, 0.3, 200_000, seed=seed) for seed in (1, 2))
    model = with_offsets(Mixture(((1.0, Normal(0.3)),)), MILES, opposite=True)
    for separation in (0.0, 4.0):
        expected = counted(-one, other, separation)
        assert model.overlap(separation, WINGSPAN) == pytest.approx(expected, 0.03)
