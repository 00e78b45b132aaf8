"""The distribution of speed differences, from speeds that hold the rounding of their times.

The overtake risk needs the chance of a difference that one pair in a million has, from a few
thousand flights. The mixture that best fits the differences follows its last few values, and that
chance then varies a thousandfold from month to month. So the tail is judged flight by flight,
where an unusual speed is not hidden by its partner's. Every tail that could have given the sample
is weighed (`rivals`), and the estimate is the median of their chances.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit, logit

from crmlib.models import rivals
from crmlib.models.arrays import Values
from crmlib.models.distributions import Mixture, pair_overlap
from crmlib.models.fitting import Binned, Fit
from crmlib.models.rivals import Shape

#: The two forms in which BOBASMA writes the mixture of speed differences.
FORMS = {"two-normals": rivals.two_normals, "normal-double-exponential": rivals.exponential_tail}
#: The tails that the flights' own speeds may have, by the form that they belong with: none, that
#: of some days, that of some flights, and an exponential one.
SHAPES = {
    "two-normals": [
        Shape(rivals.normal),
        Shape(rivals.two_normals, (1, 4), rarity=2, odds=3, by_group=True),
        Shape(rivals.two_normals, (1, 4), odds=3),
    ],
    "normal-double-exponential": [Shape(rivals.exponential_tail, (0.5, 4), odds=2)],
}
#: No speed is known more closely than this, however exact its times.
_LEAST_ERROR_KT = 0.1
_FAR_KT = 1e4


@dataclass(frozen=True)
class Difference:
    """The difference of two flights' speeds, each drawn from the mixture `own`."""

    own: Mixture
    #: Whether both are always of one component, as they are if the day decides it.
    alike: bool = False

    @property
    def sd(self) -> Values:
        return np.sqrt(2) * rivals.standard_deviation(self.own)

    def survival(self, x: Values) -> Values:
        """P(V′ − V > x), for x ≥ 0: the chance that it lies between x and far beyond."""
        parts = self.own.parts
        pairs = [(u * w, a, b) for (u, a), (w, b) in product(parts, parts)]
        if self.alike:
            pairs = [(w, part, part) for w, part in parts]
        return sum(w * pair_overlap(a, b, x + _FAR_KT, _FAR_KT) for w, a, b in pairs)


def differences(
    weighed: Sequence[rivals.Weighed], size: int, start: float = 0.5
) -> list[Difference]:
    """`size` of the distributions that the sample leaves possible, in rows, by shape."""
    taken = zip(rivals.spread(weighed, size, start), weighed, strict=True)
    return [Difference(mixture, one.shape.by_group) for mixture, one in taken]


def departure_errors(
    departures_kt: Values, neighbours: Values, days: Values, differences_kt: Values
) -> Values:
    """The variance, in each departure from the neighbours' mean speed, that is not the flight's.

    That mean is uncertain, and more so on a day of scattered speeds. The rest is the drift of the
    wind: whatever the departures have beyond the spread that the pairs' differences show.
    """
    scatter = departures_kt**2 / (1 + 1 / neighbours)
    # A day of few flights is taken to be much like the others.
    daily = (np.bincount(days, scatter) + 20 * scatter.mean()) / (np.bincount(days) + 20)
    own = np.mean(differences_kt**2) / 2
    uncertain = own * daily[days] / scatter.mean() / neighbours
    return uncertain + np.mean(departures_kt**2 - uncertain) - own


def bin_speeds(
    values_kt: Values, days: Values, *, rounding_kt: Values, times: int, errors: Values = 0.0
) -> Binned:
    """Gather values by day, by size, and by how much error they hold.

    `rounding_kt` is the standard deviation that so many rounded `times` give a value, and `errors`
    is the variance of the rest. Rounding is bounded, so a normal error would explain away the
    unusual speeds. A swing either way, with a smaller normal, has its kurtosis of −1.2 / times.
    """
    size, swing = np.abs(values_kt), (0.6 / times) ** 0.25 * rounding_kt
    blur = np.maximum(rounding_kt**2 + errors, swing**2 + _LEAST_ERROR_KT**2)
    place = np.arcsinh(size / size.mean())
    # Values share a class if their errors widen the spread of each by much the same factor.
    rough = np.rint(np.log1p(blur / size.mean() ** 2) / 0.2).astype(int)
    used, cell = np.unique(rough * 31 + (place / place.max() * 30).astype(int), return_inverse=True)
    totals = [
        np.bincount(days * len(used) + cell, part, (days.max() + 1) * len(used))
        for part in (np.ones(len(size)), size, size**2)
    ]
    counts, sums, squares = (total.reshape(-1, len(used)) for total in totals)
    blur, swing = (np.bincount(cell, part) / counts.sum(axis=0) for part in (blur, swing))
    return Binned(counts, sums, squares, blur, swing)


def best_fit(sample: Binned, form: str) -> Fit:
    """The maximum likelihood mixture of one form, with the rounding allowed for."""
    from scipy.optimize import minimize

    count = sample.counts.sum()
    spread = np.log(sample.squares.sum() / count) / 2

    def mixture(point: Values) -> Mixture:
        share, widths = float(expit(point[0])), np.exp(point[1:]).tolist()
        if form == "two-normals" and widths[0] > widths[1]:
            return rivals.two_normals(1 - share, *widths[::-1])
        return FORMS[form](share, *widths)

    def misfit(point: Values) -> float:
        return -float(rivals.log_likelihood(sample, mixture(point))) / count

    bounds = [(-14, 14), *[(spread - 4, spread + 4)] * 2]
    starts = [(-4, -0.1, 1), (0, -0.7, 0.2), (-1.5, 0, -1)]
    found = (
        minimize(misfit, np.add(start, (0, spread, spread)), bounds=bounds, tol=1e-9)
        for start in starts
    )
    best = min(found, key=lambda result: result.fun)
    return Fit(mixture(best.x), -float(best.fun) * count, round(count))


def median_mixture(candidates: Sequence[Difference], form: str) -> Mixture:
    """The mixture of one form whose tail is nearest to the median of the candidates' tails.

    It has their median standard deviation. The tails are compared, by their logarithms, from a
    chance of one in 100 to one in 10⁹, and most closely near one in a million, where verdicts turn.
    """
    sd = float(np.median(np.vstack([one.sd for one in candidates])))
    speeds = sd * np.geomspace(1, 60, 80)
    chances = np.median(np.vstack([one.survival(speeds) for one in candidates]), axis=0)
    kept = (chances < 1e-2) & (chances > 1e-9)
    speeds, target = speeds[kept], np.log(chances[kept])
    weights = 1 / (1 + (np.log10(chances[kept]) + 6) ** 4)

    def mixture(odds: Values, log_width: Values) -> Mixture:
        share, width = expit(odds), np.exp(log_width)
        core = sd / np.sqrt(1 - share + share * width**2)
        return FORMS[form](share, core, core * width)

    narrowest = 0 if form == "two-normals" else -3
    low, high = limits = np.array([[logit(1e-6), narrowest], [logit(0.999), 4]])
    for _ in range(5):
        grid = np.reshape(np.meshgrid(*np.linspace(low, high, 25).T), (2, -1, 1))
        misfit = (np.log(mixture(*grid).survival(speeds) + 1e-300) - target) ** 2 @ weights
        best = grid[:, misfit.argmin(), 0]
        low, high = np.clip([best - (high - low) / 6, best + (high - low) / 6], *limits)
    return mixture(*best)
