"""Seeded draws from the sampling distributions of what was counted."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, stdtrit

from crmlib.models import rivals
from crmlib.models.distributions import Mixture
from crmlib.models.fitting import Binned, Fit, refit

#: With fewer days than this, resampling them shows too little of their variation.
FEWEST_DAYS = 5


@dataclass
class Draws:
    """Draws for one case. `varied` collects, in words, what they took into account."""

    size: int
    seed: int
    varied: list[str] = field(default_factory=list)
    #: The share of the draws that the interval leaves out at each end.
    tail: float = 0.025

    def stream(self, purpose: str) -> np.random.Generator:
        """A generator of its own for each purpose, so that no draw depends on any other."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def note(self, what: str) -> None:
        if what not in self.varied:
            self.varied.append(what)

    def days(self, present: np.ndarray, length: int) -> np.ndarray | None:
        """How often each resample takes each of `length` days, of which `present` have traffic.

        Each takes one day fewer than there are, and is scaled up. That gives totals the variance
        that the sample implies, which a plain bootstrap understates. That variance is itself
        uncertain, so the interval is taken as far out as Student's t would put it.
        """
        count = len(present)
        if count < FEWEST_DAYS:
            return None
        self.tail = min(self.tail, float(ndtr(stdtrit(count - 1, 0.025))))
        weights = np.zeros((self.size, length))
        taken = self.stream("days").multinomial(count - 1, np.full(count, 1 / count), self.size)
        weights[:, present] = taken * count / (count - 1)
        return weights

    def count(self, observed: float, purpose: str) -> np.ndarray:
        """The mean of a Poisson count, from the mid-P form of its exact confidence limits."""
        rng = self.stream(purpose)
        return rng.gamma(observed + rng.integers(0, 2, self.size))

    def proportion(self, events: int, trials: int, purpose: str) -> np.ndarray:
        """A binomial probability, from the mid-P form of the Clopper-Pearson limits."""
        rng = self.stream(purpose)
        extra = rng.integers(0, 2, self.size)
        hits, misses = rng.gamma(events + extra), rng.gamma(trials - events + 1 - extra)
        return hits / (hits + misses)

    def total(self, sizes: np.ndarray, purpose: str, unseen: float = 0.0) -> np.ndarray:
        """The expected total of randomly arriving events, of which these sizes were seen.

        Each event gets an exponential weight. Half the draws add one more event, as large as the
        largest or as `unseen`. That is what `count` does when all are equal.
        """
        rng = self.stream(purpose)
        values, repeats = np.unique(sizes, return_counts=True)
        seen = rng.gamma(repeats, size=(self.size, len(values))) @ values
        return seen + max(values[-1], unseen) * rng.gamma(rng.integers(0, 2, self.size))

    def tails(
        self, sample: Binned, shapes: Sequence[rivals.Shape], worth: float, purpose: str
    ) -> list[Mixture]:
        """The mixtures that could have given a sample. Their rows together are the draws."""
        return rivals.drawn(sample, shapes, worth, self.size, self.stream(purpose))

    def refitted(self, sample: Binned, fit: Fit, worth: float, purpose: str) -> Mixture:
        """A fit made again for each draw, with a random weight on each value of the sample."""
        counts = sample.counts.sum(axis=0)
        factor = self.stream(purpose).gamma(worth * counts, size=(self.size, len(counts))) / counts
        parts = sample.counts, sample.sums, sample.squares
        return refit(Binned(*(factor * part.sum(axis=0) for part in parts)), fit)


def ratio(weights: np.ndarray, numerators: np.ndarray, denominators: np.ndarray) -> np.ndarray:
    """Each resample's ratio of two daily totals, or zero where it drew nothing to divide by."""
    above, below = weights @ numerators, weights @ denominators
    below = below.reshape(-1, *[1] * (above.ndim - 1))
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)


def interval(risks: np.ndarray | float, headline: float, tail: float) -> tuple[float, float] | None:
    """The draws less a `tail` at each end, widened to hold the headline. None if nothing varied."""
    if np.ndim(risks) == 0 or np.ptp(risks) == 0:
        return None
    low, high = np.quantile(risks, [tail, 1 - tail])
    return min(float(low), headline), max(float(high), headline)
