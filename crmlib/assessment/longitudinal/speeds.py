"""The evidence on how much the speeds of successive flights differ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crmlib.assessment.evidence import deviations
from crmlib.assessment.evidence.sample import Sample
from crmlib.models import rivals, speeds
from crmlib.models.arrays import Values
from crmlib.models.distributions import Mixture
from crmlib.models.fitting import Binned, Fit
from crmlib.traffic.counts import separations


@dataclass(frozen=True)
class Speeds:
    """The speeds of successive flights. All that is fitted has the rounding of times taken out."""

    pairs: int
    #: The pairs' differences, and each flight's departure from the speed of its neighbours.
    differences: Binned
    departures: Binned
    #: Each form's maximum likelihood fit to the differences.
    fits: dict[str, Fit]
    histogram: tuple[np.ndarray, np.ndarray]
    #: Some probabilities, and the observed differences' quantiles at them.
    quantiles: tuple[np.ndarray, np.ndarray]

    @property
    def best(self) -> str:
        return min(self.fits, key=lambda name: self.fits[name].aic)

    @property
    def mean_size_kt(self) -> float:
        return float(rivals.mean_size(self.fits[self.best].mixture))

    @property
    def observed_sd_kt(self) -> float:
        return float(np.sqrt(self.differences.squares.sum() / self.pairs))

    @property
    def rounding_sd_kt(self) -> float:
        return float(np.sqrt(np.sum(self.differences.counts * self.differences.blur) / self.pairs))

    @property
    def rounding_share(self) -> float:
        """The share of the observed variance that comes from rounded times."""
        return min((self.rounding_sd_kt / self.observed_sd_kt) ** 2, 1)

    @cached_property
    def _weighed(self) -> dict[str, list[rivals.Weighed]]:
        return {
            form: [rivals.weighed(self.departures, shape) for shape in shapes]
            for form, shapes in speeds.SHAPES.items()
        }

    def candidates(
        self, size: int, start: float = 0.5, form: str | None = None
    ) -> list[speeds.Difference]:
        """Distributions that could have given the sample: of one form's shapes, or of all."""
        forms = [form] if form else speeds.FORMS
        return speeds.differences([one for f in forms for one in self._weighed[f]], size, start)

    @cached_property
    def medians(self) -> dict[str, Mixture]:
        """The median of all the candidates, written in each form."""
        candidates = self.candidates(400)
        return {form: speeds.median_mixture(candidates, form) for form in speeds.FORMS}

    def density_as_timed(self, mixture: Mixture, differences_kt: Values) -> Values:
        """The density that a mixture gives the observed differences, rounding included."""
        at, seen = np.asarray(differences_kt)[:, None], self.differences
        return rivals.blurred_density(mixture, at, seen.blur) @ seen.counts[0] / self.pairs


def speed_differences(sample: Sample) -> Speeds | None:
    """The speeds of the sample's successive flights, or None if there is too little to fit."""
    pairs = separations.speed_differences(sample.traffic)
    values = pairs["difference_kt"].to_numpy(float)
    if len(values) < deviations.FEWEST_FOR_A_FIT or np.abs(values).max() < 1e-6:
        return None
    rounding_kt, one_day = pairs["rounding_kt"].to_numpy(), np.zeros(len(values), int)
    binned = speeds.bin_speeds(values, one_day, rounding_kt=rounding_kt, times=4)
    flights = separations.speed_departures(sample.traffic)
    own, days = flights["departure_kt"].to_numpy(), sample.day_of(flights)
    errors = speeds.departure_errors(own, flights["neighbours"].to_numpy(), days, values)
    tail = np.geomspace(max(1 / len(values), 1e-4), 0.5, 40)
    chances = np.concatenate([tail, 1 - tail[-2::-1]])
    return Speeds(
        len(values),
        binned,
        speeds.bin_speeds(
            own, days, rounding_kt=flights["rounding_kt"].to_numpy(), times=2, errors=errors
        ),
        {form: speeds.best_fit(binned, form) for form in speeds.FORMS},
        _histogram(values, rounding_kt),
        (chances, np.quantile(values, chances)),
    )


def _histogram(values: np.ndarray, rounding_kt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each bin is a whole number of the steps that a minute makes, or some would stand empty."""
    reach, step = np.abs(values).max(), max(np.sqrt(3) * np.median(rounding_kt), 1e-9)
    width = step * np.ceil(reach / 15.5 / step)
    each_side = np.ceil(reach / width - 0.5)
    return np.histogram(values, width * np.arange(-each_side - 0.5, each_side + 1), density=True)
