"""Symmetric error distributions, and the chance that two aircraft with such errors overlap.

Every probability comes from a closed-form survival function, so it keeps its precision far below
1e-15.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, log_ndtr, ndtr

from crmlib.models.arrays import Values


@dataclass(frozen=True)
class Normal:
    """The normal distribution with mean zero."""

    sd: Values

    def density(self, x: Values) -> Values:
        return np.exp(-0.5 * (x / self.sd) ** 2) / (self.sd * math.sqrt(2 * math.pi))

    def survival(self, x: Values) -> Values:
        """P(X > x)."""
        return ndtr(-x / self.sd)


@dataclass(frozen=True)
class DoubleExponential:
    """The density (rate / 2) exp(−rate (|x| − start)) where |x| ≥ start, and zero within.

    With a `start` above zero it is the "separated" double exponential of gross errors.
    """

    rate: Values
    start: float = 0.0

    def density(self, x: Values) -> Values:
        beyond = np.abs(x) - self.start
        return (beyond >= 0) * self.rate / 2 * np.exp(-self.rate * np.maximum(beyond, 0))

    def survival(self, x: Values) -> Values:
        """P(X > x)."""
        half = np.exp(-self.rate * np.maximum(np.abs(x) - self.start, 0)) / 2
        return np.where(x >= 0, half, 1 - half)


Component = Normal | DoubleExponential


@dataclass(frozen=True)
class Mixture:
    """Components with their weights, which add up to 1."""

    parts: tuple[tuple[Values, Component], ...]

    @classmethod
    def of(cls, first: Component, second: Component, second_share: Values) -> "Mixture":
        return cls(((1 - second_share, first), (second_share, second)))

    def density(self, x: Values) -> Values:
        return sum(weight * part.density(x) for weight, part in self.parts)

    def survival(self, x: Values) -> Values:
        """P(X > x)."""
        return sum(weight * part.survival(x) for weight, part in self.parts)

    def quantile(self, probability: Values) -> Values:
        """The x with P(X ≤ x) = probability, by bisection."""
        tail = np.minimum(probability, 1 - np.asarray(probability))
        low, high = np.zeros_like(tail), np.ones_like(tail)
        while np.any(short := self.survival(high) > tail):
            high = np.where(short, 2 * high, high)
        for _ in range(60):
            middle = (low + high) / 2
            short = self.survival(middle) > tail
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.sign(np.asarray(probability) - 0.5) * high

    def overlap(self, separation: Values, size: Values) -> Values:
        """P(|separation + X₁ − X₂| ≤ size), for two independent errors from this mixture.

        Equation 2 of BOBASMA (RASMAG/16), and equation 11 of Amai and Nagaoka.
        """
        return sum(
            weight * other_weight * pair_overlap(part, other, separation, size)
            for weight, part in self.parts
            for other_weight, other in self.parts
        )


def pair_overlap(first: Component, second: Component, separation: Values, size: Values) -> Values:
    """P(|separation + X₁ − X₂| ≤ size), with each error from its own component."""
    near, far = np.abs(separation) - size, np.abs(separation) + size
    return np.maximum(_sum_survival(first, second, near) - _sum_survival(first, second, far), 0.0)


def _sum_survival(first: Component, second: Component, x: Values) -> Values:
    """P(X₁ + X₂ > x). Both are symmetric, so their difference has the same distribution."""
    match first, second:
        case Normal(), Normal():
            return Normal(np.hypot(first.sd, second.sd)).survival(x)
        case Normal(), DoubleExponential():
            return _normal_with_double_exponential(first.sd, second, x)
        case DoubleExponential(), Normal():
            return _normal_with_double_exponential(second.sd, first, x)
        case DoubleExponential(a, start_a), DoubleExponential(b, start_b):
            # Each error is ±(start + an exponential): four equally likely pairs of signs.
            return (
                _exponential_sum(a, b, x - start_a - start_b)
                + _exponential_difference(a, b, x - start_a + start_b)
                + _exponential_difference(b, a, x + start_a - start_b)
                + (1 - _exponential_sum(a, b, -x - start_a - start_b))
            ) / 4
    raise TypeError(f"no overlap is defined for {first} and {second}")


def _exponential_sum(a: Values, b: Values, x: Values) -> Values:
    """P(Eₐ + E_b > x), in a form that stays exact as the two rates meet."""
    x, slow = np.maximum(x, 0), np.minimum(a, b)
    return np.exp(-slow * x) * (1 + slow * x * exprel(-np.abs(a - b) * x))


def _exponential_difference(a: Values, b: Values, x: Values) -> Values:
    """P(Eₐ − E_b > x)."""
    above, below = b / (a + b) * np.exp(-a * np.abs(x)), a / (a + b) * np.exp(-b * np.abs(x))
    return np.where(x >= 0, above, 1 - below)


def _normal_with_double_exponential(sd: Values, tail: DoubleExponential, x: Values) -> Values:
    def carried(y: Values) -> Values:
        """P(N ≤ y < N + E)."""
        spread = tail.rate * sd
        return np.exp(spread**2 / 2 - tail.rate * y + log_ndtr(y / sd - spread))

    right, left = x - tail.start, x + tail.start
    return (ndtr(-right / sd) + carried(right) + ndtr(-left / sd) - carried(-left)) / 2
