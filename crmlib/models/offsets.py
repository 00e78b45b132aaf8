"""Lateral offsets in measured deviations: which are flown, and the errors about them.

A deviation is an offset plus an error. Offsets are whole miles or tenths, up to 2 NM. Their shares
are fitted by EM, with errors that have a normal core and a double exponential tail.
"""

import math
from dataclasses import dataclass

import numpy as np

from crmlib.models.arrays import Values

#: Deviations are gathered in steps of this size, so that the cost does not grow with their number.
_GRAIN_NM = 0.005
_ROUNDS = 80
#: The least gain in log-likelihood for each value, by the offsets' step in NM. In a large sample
#: any slight misfit is significant, and a comb of tenths can mend most misfits.
_LEAST_GAIN = {1.0: 0.005, 0.1: 0.05}


@dataclass(frozen=True)
class Split:
    """Deviations as offsets and errors. One that may belong to several offsets is shared out."""

    #: The share of the flights at each offset, by its distance in NM.
    offsets: dict[float, float]
    errors_nm: Values
    counts: Values
    #: The sensor's bias, which has been taken out of the errors.
    bias_nm: float


def split_offsets(
    values: Values, counts: Values, worth: float = 1.0, widest_nm: float = 2.0
) -> Split:
    """Take out the offsets that the values show by Schwarz's criterion, or else just their median.

    `worth` is what each value counts for: under 1 where they are not independent. Offsets are flown
    to the right, so a peak on the left is put down to the file's convention of signs.
    """
    signed = values.min() < 0  # Sizes without a sign are already measured from the centre line.
    median = _median(values, counts) if signed else 0.0
    centred = Split({}, values - median, counts, median)
    if not signed:
        values, counts = np.append(values, -values), np.tile(counts / 2, 2)
    grain = np.where(abs(values) < widest_nm + 1, _GRAIN_NM, 20 * _GRAIN_NM)
    x, n = _gathered(np.round(values / grain) * grain, counts * worth)
    if len(x) < 3 or (step := np.diff(x).min()) >= 0.5:
        return centred
    miles, tenths = (np.arange(-widest_nm, widest_nm + 0.01, by).round(1) for by in (1, 0.1))
    phase = np.angle(n @ np.exp(2j * math.pi * x)) / (2 * math.pi) if signed else 0.0
    if signed:  # Tenths on both sides could mimic any error.
        tenths = tenths[tenths * math.copysign(1, n @ x.clip(-widest_nm, widest_nm)) >= 0]
    plain, best, most = _Peaks(x, n, np.zeros(1), median, step), None, 0.0
    for by, grid, bias in ((1.0, miles, phase), (0.1, tenths, 0.0)):
        peaks = _Peaks(x, n, grid, bias, step)
        gain = peaks.log_likelihood - plain.log_likelihood
        score = gain - (len(peaks.grid) - 1) * math.log(max(n.sum(), 8)) / 2
        if score > most and gain > _LEAST_GAIN[by] * n.sum() and np.ptp(abs(peaks.grid)) > 0.25:
            best, most = peaks, score
    return (best and best.split(values, counts, signed)) or centred


class _Peaks:
    """The best fit of peaks on a grid to values `x`, each seen `n` times and rounded to `step`."""

    def __init__(self, x: Values, n: Values, grid: Values, bias: float, step: float) -> None:
        self.grid, self.bias, self.wide = grid, bias, 0.2
        size = abs(x[:, None] - bias - grid)
        nearest = np.bincount(size.argmin(axis=1), n, len(grid))
        self.shares = (nearest + 0.01) / (nearest + 0.01).sum()
        self.sd = max(1.5 * _median(size.min(axis=1), n), step / 2)
        self.scale = max(n @ size.min(axis=1) / n.sum(), 4 * self.sd)
        for done in range(_ROUNDS):
            if done == _ROUNDS // 2:  # A peak of under half a flight is none.
                kept = self.shares >= min(0.5 / n.sum(), self.shares.max())
                self.grid, self.shares = self.grid[kept], self.shares[kept]
            errors, core, tail = self._densities(x)
            density = (core + tail).sum(axis=1)
            core, tail = (part * (n / density)[:, None] for part in (core, tail))
            self.shares = (core + tail).sum(axis=0) / n.sum()
            self.wide = tail.sum() / n.sum()
            self.bias += np.sum(core * errors) / core.sum()
            self.sd = max(math.sqrt(np.sum(core * errors**2) / core.sum()), step / 2)
            self.scale = max(np.sum(tail * abs(errors)) / tail.sum(), 2 * step)
        self.log_likelihood = float(n @ np.log(density))

    def _densities(self, x: Values) -> tuple[Values, Values, Values]:
        """By value and peak: the error, and the density in the core and in the tail."""
        errors = x[:, None] - self.bias - self.grid
        core = np.exp(-0.5 * (errors / self.sd) ** 2) / (self.sd * math.sqrt(2 * math.pi))
        tail = np.exp(-np.minimum(abs(errors) / self.scale, 400)) / (2 * self.scale)
        core, tail = (1 - self.wide) * core * self.shares, self.wide * tail * self.shares
        return errors, core + 1e-250, tail + 1e-250

    def split(self, values: Values, counts: Values, signed: bool) -> Split | None:
        """None if the values are too coarsely rounded to show any error about their offsets."""
        x, n = _gathered(values.round(4), counts)
        chance = np.add(*self._densities(x)[1:])
        chance *= chance > 1e-3 * chance.sum(axis=1, keepdims=True)
        taken = n[:, None] * chance / chance.sum(axis=1, keepdims=True)
        errors = (x[:, None] - self.grid)[taken > 0].round(4)
        if not np.ptp(errors):
            return None
        bias = _median(errors, taken[taken > 0]) if signed else 0.0
        distances, shares = _gathered(abs(self.grid), taken.sum(axis=0) / n.sum())
        offsets = {float(nm): float(s) for nm, s in zip(distances, shares, strict=True) if s}
        return Split(offsets, errors - bias, taken[taken > 0], bias)


def _gathered(values: Values, counts: Values) -> tuple[Values, Values]:
    distinct, which = np.unique(values.round(6), return_inverse=True)
    return distinct, np.bincount(which, counts)


def _median(values: Values, counts: Values) -> float:
    return float(np.quantile(values, 0.5, weights=counts, method="inverted_cdf"))
