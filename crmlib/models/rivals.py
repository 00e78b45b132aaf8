"""Rivals of a fitted mixture: the tails that could have given the same sample.

A bootstrap can only repeat what was seen, so a sample that happens to lack a tail gives resamples
that all lack it. Here each shape of tail, at every share and width, is weighed by its likelihood
instead. That is Bayesian model averaging, with the integrals taken over evenly spread points.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_ndtr, logit, logsumexp, softmax

from crmlib.models.arrays import Values
from crmlib.models.distributions import Component, DoubleExponential, Mixture, Normal
from crmlib.models.fitting import Binned

#: Points that fill the unit cube evenly: multiples of the inverse powers of the root of x⁴ = x + 1.
_CUBE = np.arange(1, 3001)[:, None] / 1.2207440846057596 ** np.arange(1, 4) % 1
#: A point whose log weight is this far under the best is out of the running.
_UNLIKELY = 8.0


def normal(_share: Values, core: Values, _tail: Values) -> Mixture:
    return Mixture(((1.0, Normal(core)),))


def double_exponential(_share: Values, core: Values, _tail: Values) -> Mixture:
    return Mixture(((1.0, DoubleExponential(math.sqrt(2) / core)),))


def two_normals(share: Values, core: Values, tail: Values) -> Mixture:
    return Mixture.of(Normal(core), Normal(tail), share)


def exponential_tail(share: Values, core: Values, tail: Values) -> Mixture:
    return Mixture.of(Normal(core), DoubleExponential(math.sqrt(2) / tail), share)


def difference_of_two_normals(share: Values, core: Values, tail: Values) -> Mixture:
    """The difference of two values, of which neither, one or both may be in the tail."""
    one = Normal(np.hypot(core, tail) / math.sqrt(2))
    weights = (1 - share) ** 2, 2 * share * (1 - share), share**2
    return Mixture(tuple(zip(weights, (Normal(core), one, Normal(tail)), strict=True)))


@dataclass(frozen=True)
class Shape:
    """A kind of tail, and what is believed of it before the sample is seen."""

    #: The mixture, from the tail's share and the standard deviations of the core and of the tail.
    mixture: Callable[[Values, Values, Values], Mixture]
    #: The least and the most of the tail's width over the core's, if there is a tail. Its
    #: logarithm is uniform between them.
    widths: tuple[float, float] | None = None
    #: The share is beta distributed, with this and 1. Under 1 favours rare tails.
    rarity: float = 1.0
    #: Its weight among the shapes.
    odds: float = 1.0
    #: Whether whole groups, such as days, are in the tail or out of it. For two normals only.
    by_group: bool = False


@dataclass(frozen=True)
class Weighed:
    """Points that stand for a shape, and the logarithms of their posterior weights."""

    shape: Shape
    parameters: Values
    log_weights: Values


def drawn(
    sample: Binned, shapes: Sequence[Shape], worth: float, size: int, rng: np.random.Generator
) -> list[Mixture]:
    """`size` draws in all, as a mixture for each shape. A parameter is a column, a row a draw.

    `worth` is what each value counts for: under 1 where the values are not independent.
    """
    return spread([weighed(sample, shape, worth) for shape in shapes], size, rng.random())


def spread(rivals: Sequence[Weighed], size: int, start: float = 0.5) -> list[Mixture]:
    """`size` of the rivals, taken at even steps of their weight from `start` of a step."""
    chances = np.cumsum(softmax([one.log_weights for one in rivals]))
    taken = chances.searchsorted((np.arange(size) + start) / size * chances[-1])
    which, rows = np.divmod(taken, len(_CUBE))
    return [one.shape.mixture(*one.parameters[:, rows[which == i]]) for i, one in enumerate(rivals)]


def weighed(sample: Binned, shape: Shape, worth: float = 1.0) -> Weighed:
    """Parameters that cover all that is likely. They fill a box, which first closes in on those."""
    totals = {name: worth * getattr(sample, name) for name in ("counts", "sums", "squares")}
    sample = replace(sample, **totals)
    low, high = _box(sample, shape)
    whole, likelihood = high - low, _grouped if shape.by_group else log_likelihood

    def at(cube: Values) -> tuple[Values, Values]:
        odds, width, size = (low + (high - low) * cube).T[..., None]
        share, width = expit(odds), np.exp(width)
        # The sample's mean size is all but that of the mixture, unless it missed some groups.
        core = np.exp(size) / (1 if shape.by_group else mean_size(shape.mixture(share, 1, width)))
        parameters = np.array([share, core, core * width])
        weights = likelihood(sample, shape.mixture(*parameters))
        if shape.widths:
            weights += np.log(shape.rarity * share**shape.rarity * (1 - share) / whole[1]).ravel()
        return parameters, weights

    for _ in range(12):
        cube = _CUBE[:750]
        weights = at(cube)[1]
        likely = cube[weights >= min(weights.max() - _UNLIKELY, np.sort(weights)[-20])]
        ends = np.clip([likely.min(axis=0) - 0.05, likely.max(axis=0) + 0.05], 0, 1)
        low, high = low + (high - low) * ends
        if np.prod(ends[1] - ends[0]) > 0.5:
            break
    parameters, weights = at(_CUBE)
    weights += math.log(shape.odds * np.prod((high - low)[whole > 0]) / len(_CUBE))
    if shape.by_group:
        # Groups that differ must not outweigh a tail within them, so they too are judged pooled.
        total = logsumexp(weights)
        pooled = logsumexp(weights - total + log_likelihood(sample, shape.mixture(*parameters)))
        weights += min(pooled + math.log(shape.odds) - total, 0)
    return Weighed(shape, parameters, weights)


def _box(sample: Binned, shape: Shape) -> Values:
    """The least and the most of the share's log-odds, the log width and the log size."""
    counts, sums = sample.counts.sum(axis=0), sample.sums.sum(axis=0)
    count, mean = counts.sum(), sums.sum() / counts.sum()
    # Five standard errors, and room for a sample that fits none of the shapes well.
    reach = np.clip(5 * math.sqrt(sample.squares.sum()) / sums.sum(), 0.3, 2)
    sizes = math.log(mean) + np.array([-1, 0.6] if shape.by_group else [-reach, reach])
    # As much of the spread as is error of measurement, so much narrower may the truth be.
    blur = math.sqrt(np.sum(counts * sample.blur) / count)
    sizes[0] -= 3 * min(count * blur**2 / sample.squares.sum(), 1) ** 2
    if shape.widths is None:
        return np.column_stack([[0, 0], [0, 0], sizes])
    units = np.count_nonzero(sample.counts.any(axis=1)) if shape.by_group else count
    shares = [-math.log(100 * units), logit(0.8 if shape.by_group else 0.98)]
    # A tail may always be as wide as the largest value seen.
    values = sums / counts
    core = np.hypot(np.quantile(values, 0.5, weights=counts, method="inverted_cdf") / 0.6745, blur)
    least, most = shape.widths[0], max(shape.widths[1], values.max() / core)
    return np.column_stack([shares, np.log([least, most]), sizes])


def mean_size(mixture: Mixture) -> Values:
    """The mean of |x|."""
    return sum(
        weight * (part.sd * math.sqrt(2 / math.pi) if isinstance(part, Normal) else 1 / part.rate)
        for weight, part in mixture.parts
    )


def standard_deviation(mixture: Mixture) -> Values:
    return np.sqrt(
        sum(
            weight * (part.sd**2 if isinstance(part, Normal) else 2 / part.rate**2)
            for weight, part in mixture.parts
        )
    )


def blurred_density(mixture: Mixture, x: Values, blur: Values) -> Values:
    """The density of a value from the mixture plus a normal error of variance `blur`."""

    def density(part: Component) -> Values:
        if isinstance(part, Normal):
            return Normal(np.sqrt(part.sd**2 + blur)).density(x)
        sd, rate = np.sqrt(blur + 1e-12), part.rate
        sides = (blur * rate**2 / 2 - rate * y + log_ndtr(y / sd - rate * sd) for y in (x, -x))
        return rate / 2 * sum(map(np.exp, sides))

    if not np.any(blur):
        return mixture.density(x)
    return sum(weight * density(part) for weight, part in mixture.parts)


def log_likelihood(sample: Binned, mixture: Mixture) -> Values:
    """That of all the values, each on its own."""
    counts = sample.counts.sum(axis=0)
    sizes = np.sqrt(sample.squares.sum(axis=0) / counts)
    sides = [sizes - sample.swing, sizes + sample.swing] if np.any(sample.swing) else [sizes]
    density = sum(blurred_density(mixture, x, sample.blur - sample.swing**2) for x in sides)
    return np.log(density / len(sides) + 1e-300) @ counts


def _grouped(sample: Binned, mixture: Mixture) -> Values:
    """The log-likelihood if all the values of a group come from one of two normals."""
    each = []
    for weight, part in mixture.parts:
        assert isinstance(part, Normal)
        variance = part.sd**2 + sample.blur + np.zeros(sample.counts.shape[1])
        misfit = np.log(2 * math.pi * variance) @ sample.counts.T + 1 / variance @ sample.squares.T
        each.append(np.log(weight) - misfit / 2)
    return np.logaddexp(*each).sum(axis=1)
