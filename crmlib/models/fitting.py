"""Maximum likelihood fits of zero-centred mixtures, by the EM algorithm.

Both families of component depend on a value only through |x| and x². The sample is therefore
gathered into narrow bins that keep those two sums, and the cost of a fit does not grow with it.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from crmlib.models.arrays import Values
from crmlib.models.distributions import Component, DoubleExponential, Mixture, Normal

Family = tuple[type[Component], ...]
TWO_NORMALS: Family = (Normal, Normal)
NORMAL_DOUBLE_EXPONENTIAL: Family = (Normal, DoubleExponential)
DOUBLE_EXPONENTIAL: Family = (DoubleExponential,)


@dataclass(frozen=True)
class Binned:
    """For each group and bin: how many values, the sum of |x| and the sum of x²."""

    counts: Values
    sums: Values
    squares: Values
    #: For each bin, the variance of the error with which its values were measured. EM ignores it.
    blur: Values = 0.0
    #: That error is this much either way, by the toss of a coin, and the rest of it is normal.
    swing: Values = 0.0

    def weighted(self, weights: Values) -> "Binned":
        """One new group for each row of `weights`, which says how often each group is taken."""
        return Binned(weights @ self.counts, weights @ self.sums, weights @ self.squares)

    def rows(self, which: Values) -> "Binned":
        return Binned(self.counts[which], self.sums[which], self.squares[which])


@dataclass(frozen=True)
class Fit:
    """A fitted mixture. Of two normals, the narrower comes first."""

    mixture: Mixture
    log_likelihood: float
    observations: int

    @property
    def aic(self) -> float:
        """Akaike's information criterion: the lower, the better the fit for its complexity."""
        return 2 * (2 * len(self.mixture.parts) - 1) - 2 * self.log_likelihood


def bin_values(
    values: Values, counts: Values = None, groups: Values = None, bins: int = 1024
) -> Binned:
    """Gather values, each seen `counts` times and in a numbered group, by their size.

    Rounded data hold exact zeros, onto which a component would collapse with infinite likelihood.
    A zero is therefore read as uniform over half a rounding step. On an even grid, twice the share
    of zeros is reached at the first step, which gives the step's size.
    """
    size = np.abs(np.asarray(values, dtype=float))
    counts = np.ones(len(size)) if counts is None else np.asarray(counts, dtype=float)
    groups = np.zeros(len(size), dtype=int) if groups is None else np.asarray(groups, dtype=int)
    zero = size <= 1e-9 * size.max()
    if zero.all():
        raise ValueError("a distribution cannot be fitted to values that are all zero")
    shares = [min(counts[zero].sum() / counts[~zero].sum(), 0.5), 0.1]
    thin = slice(None, None, max(1, int((~zero).sum()) // 100_000))
    step, small = np.quantile(
        size[~zero][thin], shares, weights=counts[~zero][thin], method="inverted_cdf"
    )
    size, square = np.where(zero, step / 4, size), np.where(zero, step**2 / 12, size**2)
    place = np.arcsinh(size / small)
    cell = groups * bins + np.minimum((place / place.max() * bins).astype(int), bins - 1)
    totals = [
        np.bincount(cell, counts * part, (groups.max() + 1) * bins).reshape(-1, bins)
        for part in (1, size, square)
    ]
    occupied = totals[0].any(axis=0)
    return Binned(*(total[:, occupied] for total in totals))


def fit_mixture(sample: Binned, family: Family) -> Fit:
    """The best fit of a family to all the groups together, from twelve starting points."""
    starts = list(
        itertools.product((0.1, 0.5, 0.9), ((0.1, 1.5), (0.6, 1.6), (1.2, 0.2), (1, 1.1)))
    )
    pooled = sample.weighted(np.ones((len(starts), len(sample.counts))))
    typical = pooled.sums[0].sum() / pooled.counts[0].sum()
    guess = np.array([[share, a * typical, b * typical] for share, (a, b) in starts])
    found, likelihood = _maximise(pooled, family, guess, rounds=500, tolerance=1e-8)
    share, first, second = map(float, found[np.argmax(likelihood)])
    if family == TWO_NORMALS and first > second:
        share, first, second = 1 - share, second, first
    mixture = _mixture(family, share, first, second)
    return Fit(mixture, float(likelihood.max()), round(pooled.counts[0].sum()))


def refit(resamples: Binned, fit: Fit) -> Mixture:
    """Refit each group, from `fit`. Every parameter of the result is a column, a row a group."""
    family = tuple(type(part) for _, part in fit.mixture.parts)
    (_, first), (share, second) = fit.mixture.parts[0], fit.mixture.parts[-1]
    # EM cannot leave a start at which the components coincide or one has no weight.
    start = [np.clip(share, 0.02, 0.98), _scale(first) * 0.95, _scale(second) * 1.05]
    guess = np.tile(start, (len(resamples.counts), 1))
    found, _ = _maximise(resamples, family, guess, rounds=40, tolerance=1e-4)
    return _mixture(family, *(found[:, [i]] for i in range(3)))


def refit_within(sample: Binned, fit: Fit, limit: float) -> Fit:
    """Refit, from `fit`, to values that are only seen within ±limit.

    The density of what is seen is the result's, over its mass within the limit. A component may
    grow wide enough to be flat there.
    """
    from scipy.optimize import minimize
    from scipy.special import expit, logit

    family = tuple(type(part) for _, part in fit.mixture.parts)
    counts = sample.counts.sum(axis=0)
    sizes = sample.sums.sum(axis=0) / counts

    def mixture(point: Values) -> Mixture:
        return _mixture(family, float(expit(point[0])), *map(float, np.exp(point[1:])))

    def misfit(point: Values) -> float:
        model = mixture(point)
        seen = model.density(sizes) / (1 - 2 * model.survival(limit))
        return -float(counts @ np.log(np.maximum(seen, 1e-300))) / counts.sum()

    scales = np.log([_scale(part) for _, part in fit.mixture.parts])
    odds = logit(np.clip(fit.mixture.parts[-1][0], 0.02, 0.98))
    # The lower bound keeps a component from collapsing onto one value.
    bounds = [(-12, 12), *[(scales.min() - 1, math.log(1e3 * limit))] * len(scales)]
    starts = ([odds, *scales], [-odds, *scales[::-1]])  # Either component may be the narrow one.
    found = (minimize(misfit, start, method="L-BFGS-B", bounds=bounds) for start in starts)
    best = min(found, key=lambda result: result.fun)
    return Fit(mixture(best.x), -float(best.fun) * counts.sum(), fit.observations)


def _scale(part: Component) -> float:
    return part.sd if isinstance(part, Normal) else 1 / part.rate


def _mixture(family: Family, share: Values, *scales: Values) -> Mixture:
    parts = [
        Normal(scale) if kind is Normal else DoubleExponential(1 / scale)
        for kind, scale in zip(family, scales, strict=False)
    ]
    return Mixture.of(parts[0], parts[1], share) if len(parts) == 2 else Mixture(((1.0, parts[0]),))


def _maximise(
    sample: Binned, family: Family, guess: Values, rounds: int, tolerance: float
) -> tuple[Values, Values]:
    """EM on every row at once, sped up by SQUAREM (Varadhan and Roland, 2008).

    A row holds the log-odds of the second component and the logarithms of both scales. Overlapping
    components make plain EM crawl, so each round tries to leap along two of its steps.
    """
    state = np.column_stack([np.log(guess[:, 0] / (1 - guess[:, 0])), np.log(guess[:, 1:])])
    active, reach = np.arange(len(state)), np.full((len(state), 1), 4.0)
    for _ in range(rounds):
        part, here = sample.rows(active), state[active]
        once, before = _step(part, family, here)
        twice, plain = _step(part, family, once)
        first, bend = once - here, twice - 2 * once + here
        ratio = np.sum(first**2, 1, keepdims=True) / (np.sum(bend**2, 1, keepdims=True) + 1e-300)
        stride = np.clip(np.sqrt(ratio), 1, reach[active])
        leap = here + np.clip(2 * stride * first + stride**2 * bend, -3, 3)
        landed, after = _step(part, family, leap)
        better = (after >= plain)[:, None]
        state[active] = np.where(better, landed, twice)
        reach[active] = np.where(better, 4 * stride, np.maximum(stride / 4, 2))
        active = active[np.maximum(after, plain) - before > tolerance]
        if not len(active):
            break
    likelihood = _step(sample, family, state)[1]
    return np.column_stack([1 / (1 + np.exp(-state[:, 0])), np.exp(state[:, 1:])]), likelihood


def _step(sample: Binned, family: Family, state: Values) -> tuple[Values, Values]:
    """One EM step from `state`, and the log-likelihood at `state`."""
    seen = np.maximum(sample.counts, 1e-300)
    size, square = sample.sums / seen, sample.squares / seen
    logs = []
    for i, kind in enumerate((family[0], family[-1])):
        log_weight = -np.logaddexp(0, (1 - 2 * i) * state[:, [0]])
        log_scale = state[:, [i + 1]]
        if kind is Normal:
            shape = -square * (np.exp(-2 * log_scale) / 2) - math.log(2 * math.pi) / 2
        else:
            shape = -size * np.exp(-log_scale) - math.log(2)
        logs.append(shape + (log_weight - log_scale))
    odds = np.exp(np.clip(logs[1] - logs[0], -600, 600))
    likelihood = np.sum(
        sample.counts * (np.maximum(*logs) + np.log1p(np.minimum(odds, 1 / odds))), 1
    )
    shares = (1 / (1 + odds), odds / (1 + odds)) if len(family) == 2 else (0.5, 0.5)
    masses, scales = [], []
    # No component may be narrower than a thousandth of the mean size, lest one value capture it.
    floor = 1e-3 * sample.sums.sum(1) / sample.counts.sum(1)
    for kind, share in zip((family[0], family[-1]), shares, strict=True):
        mass = np.maximum(np.sum(share * sample.counts, 1), 1e-12)
        moment = np.sum(share * (sample.squares if kind is Normal else sample.sums), 1) / mass
        masses.append(mass)
        scales.append(np.maximum(np.sqrt(moment) if kind is Normal else moment, floor))
    return np.log(np.column_stack([masses[1] / masses[0], *scales])), likelihood
