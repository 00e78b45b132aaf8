"""Models of cross-track deviations: fitted to measurements, or given by their parameters."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from crmlib.assessment.core import defaults
from crmlib.assessment.core.parameters import Found, Parameters
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.inputs.edition.schema import Assume
from crmlib.inputs.edition.sections import Settings
from crmlib.models import fitting, rivals
from crmlib.models.arrays import Values
from crmlib.models.distributions import DoubleExponential, Mixture, Normal
from crmlib.models.lateral import AboutOffsets, with_offsets
from crmlib.models.offsets import split_offsets

FAMILIES = {
    "normal-double-exponential": fitting.NORMAL_DOUBLE_EXPONENTIAL,
    "normal-mixture": fitting.TWO_NORMALS,
    "double-exponential": fitting.DOUBLE_EXPONENTIAL,
}
NAMES = {
    "core-and-tail": "double exponential core with a separated tail",
    "normal-double-exponential": "normal with double exponential",
    "normal-mixture": "mixture of two normals",
    "two-normals": "mixture of two normals",
    "double-exponential": "double exponential",
}
_SHARE, _CORE = "deviation_wide_share", "deviation_core_sd_nm"
_WIDE, _SCALE = "deviation_wide_sd_nm", "deviation_scale_nm"
PARAMETERS = {
    "normal-double-exponential": (_SHARE, _CORE, _SCALE),
    "normal-mixture": (_SHARE, _CORE, _WIDE),
    "double-exponential": (_SCALE,),
}
#: The tails that each model allows for. Those of deviations are often rare and very wide. A few
#: large values cannot tell a normal tail from an exponential one, so the safer has the better odds.
_SHAPES = {
    "normal-double-exponential": rivals.Shape(rivals.exponential_tail, (0.1, 200), rarity=0.3),
    "normal-mixture": rivals.Shape(rivals.two_normals, (1, 200), rarity=0.3, odds=0.1),
    "double-exponential": rivals.Shape(rivals.double_exponential),
}
FEWEST_FOR_A_FIT = 30


@dataclass(frozen=True)
class Measured:
    """Measured deviations about their offsets and their median, and each model's fit to them."""

    fits: dict[str, fitting.Fit]
    observations: int
    median_nm: float
    largest_nm: float
    #: The density of the deviations' size, and the edges of its bins.
    histogram: tuple[np.ndarray, np.ndarray]
    binned: fitting.Binned
    #: Whether each value is a measurement of its own. Successive reports of a track are not.
    independent: bool
    #: What each value counts for in an interval. Those along one flight count as one together.
    worth: float
    #: The share of the flights at each offset, by its distance in NM. Empty if none is seen.
    offsets: dict[float, float]
    #: The median distance from the centre line.
    typical_nm: float
    #: How many more measurements were left out, as those of flights cleared direct.
    directs: int = 0

    @property
    def best(self) -> str:
        return min(self.fits, key=lambda name: self.fits[name].aic)


def measure(values: np.ndarray, counts: np.ndarray, flights: int | None = None) -> Measured | None:
    """Fit every model, or return None if there is too little to fit.

    Values measured along tracks come with the number of their `flights`.
    """
    values, counts = values[counts > 0], counts[counts > 0]
    if counts.sum() < FEWEST_FOR_A_FIT or np.ptp(values) == 0:
        return None
    observations = int(counts.sum())
    worth = min(flights / observations, 1.0) if flights else 1.0
    typical_nm = float(np.quantile(abs(values), 0.5, weights=counts, method="inverted_cdf"))
    split = split_offsets(values, counts, worth)
    size, counts = np.abs(split.errors_nm), split.counts
    binned = fitting.bin_values(size, counts)
    edges = size.max() * np.sinh(np.linspace(0, 3, 41)) / math.sinh(3)
    edges[-1] = size.max()
    fits = {name: fitting.fit_mixture(binned, family) for name, family in FAMILIES.items()}
    return Measured(
        {n: replace(f, mixture=with_offsets(f.mixture, split.offsets)) for n, f in fits.items()},
        observations,
        split.bias_nm,
        float(size.max()),
        np.histogram(size, edges, weights=counts, density=True),
        fitting.bin_values(size, counts, bins=64),
        flights is None,
        worth,
        split.offsets,
        typical_nm,
    )


def measured(data: Data, settings: Settings) -> Measured | None:
    """A case's measured deviations: from their own file, or else from tracks along routes."""
    if (rows := data.rows("cross_track_deviations", settings)) is not None:
        if settings.routes:
            rows = rows[rows["route"].isna() | rows["route"].isin(settings.routes)]
        return _from_table(rows[["deviation_nm", "count"]].to_numpy(float).tobytes())
    if "tracks" in data.samples and data.network:
        return data.samples["tracks"].of(settings).count(_from_tracks)
    return None


@lru_cache(4)
def _from_table(rows: bytes) -> Measured | None:
    """Sections, scenarios and the months of a trend share the fits to one table."""
    values, counts = np.frombuffer(rows).reshape(-1, 2).T
    return measure(values, counts)


def _from_tracks(sample: Sample) -> Measured | None:
    from crmlib.traffic.tracks.deviations import cross_track_deviations

    rows = cross_track_deviations(sample.traffic, directs=True)
    values = rows.loc[~rows["direct"], "deviation_nm"].to_numpy(float)
    flights = sample.traffic.fix_times["flight"].nunique() * len(values) / max(len(rows), 1)
    found = measure(values, np.ones(len(values)), math.ceil(flights))
    return found and replace(found, directs=len(rows) - len(values))


def implied_model(assume: Assume) -> str | None:
    """The model whose parameters the edition assumes."""
    if _WIDE in assume:
        return "normal-mixture"
    if _CORE in assume or _SHARE in assume:
        return "normal-double-exponential"
    return "double-exponential" if _SCALE in assume else None


def settled_model(parameters: Parameters) -> str | None:
    """The model, fitted or given, whose parameters a case has."""
    whole = (key for key, names in PARAMETERS.items() if all(one in parameters for one in names))
    return next(whole, None)


def parameters_of(model: str, mixture: Mixture) -> dict[str, float]:
    """A mixture's parameters, by their names in the glossary."""
    scales = [part.sd if isinstance(part, Normal) else 1 / part.rate for _, part in mixture.parts]
    values = [mixture.parts[-1][0], *scales] if len(scales) == 2 else scales
    return dict(zip(PARAMETERS[model], values, strict=True))


def mixture_of(model: str, worksheet: Any) -> Mixture:
    """A case's model with its offsets, as the chapters of crmbook 0.2 ask for it."""
    case = worksheet._case
    offsets = offsets_of(case.parameters, model, case.evidence.measured)
    return with_offsets(_errors(model, worksheet), offsets)


def _errors(model: str, values: dict[str, float]) -> Mixture:
    if model == "double-exponential":
        return Mixture(((1.0, DoubleExponential(1 / values[_SCALE])),))
    wide = (
        Normal(values[_WIDE])
        if model == "normal-mixture"
        else DoubleExponential(1 / values[_SCALE])
    )
    return Mixture.of(Normal(values[_CORE]), wide, values[_SHARE])


def settle_model(
    parameters: Parameters, model: str, found: Measured | None, *, used: bool
) -> Mixture | None:
    """Settle a model's parameters, and return the model if none is missing."""
    fitted = parameters_of(model, found.fits[model].mixture) if found else {}
    source = f"Maximum likelihood fit to {found.observations:,} deviations" if found else ""
    needs = f"at least {FEWEST_FOR_A_FIT} measured cross-track deviations"
    values = {
        name: parameters.settle(
            name, Found(fitted[name], source) if fitted else None, needs=needs, used=used
        )
        for name in PARAMETERS[model]
    }
    if any(map(math.isnan, values.values())):
        return None
    return with_offsets(_errors(model, values), offsets_of(parameters, model, found))


def offsets_of(
    parameters: Parameters, model: str | None, found: Measured | None
) -> dict[float, float]:
    """The offsets that a model's errors lie about. One that is wholly assumed has none."""
    fitted = not all(map(parameters.assumed, PARAMETERS.get(model or "", ())))
    return found.offsets if found and fitted else {}


def described(model: str, mixture: Mixture | None) -> str:
    """The source of an overlap that a model gives."""
    about = ", about the offsets flown" if isinstance(mixture, AboutOffsets) else ""
    return f"From the deviation model: {NAMES[model]}{about}"


def drawn_overlap(
    parameters: Parameters,
    chosen: str | None,
    found: Measured,
    separation_nm: float,
    draws: Draws,
    *,
    opposite: bool = False,
) -> Values:
    """Draws of Py at a separation, or None if the model is wholly assumed.

    They range over every model, unless one is `chosen`. One that is partly assumed is refitted.
    """
    model = _model_for(parameters, chosen, found)
    assert model is not None
    if not (fitted := [name for name in PARAMETERS[model] if not parameters.assumed(name)]):
        return None
    draws.note("the fit to the measured deviations")
    if len(fitted) < len(PARAMETERS[model]):
        again = draws.refitted(found.binned, found.fits[model], found.worth, "deviations")
        values = parameters_of(model, again)
        mixtures = [_errors(model, parameters.values() | {n: values[n] for n in fitted})]
    else:
        draws.note("a tail of the deviations that the sample may have missed")
        shapes = [_SHAPES[model]] if chosen else list(_SHAPES.values())
        mixtures = draws.tails(found.binned, shapes, found.worth, "deviations")
    if found.offsets:
        draws.note("the shares of the offsets")
    flights, rng = found.worth * found.observations, draws.stream("offsets")
    wingspan_nm, overlaps = parameters["aircraft_wingspan_nm"], []
    for errors in mixtures:
        rows = np.shape(errors.survival(0.0))
        offsets = {nm: rng.gamma(share * flights, size=rows) for nm, share in found.offsets.items()}
        one = with_offsets(errors, offsets, opposite=opposite)
        overlaps.append(one.overlap(separation_nm, wingspan_nm))
    return np.vstack(overlaps).ravel()


def _model_for(parameters: Parameters, model: str | None, found: Measured | None) -> str | None:
    return model or implied_model(parameters.assume) or (found.best if found else None)


def drawn_same_route_overlap(
    parameters: Parameters, model: str | None, found: Measured | None, draws: Draws
) -> dict[str, Values]:
    """Draws of Py(0), where it comes from a fit."""
    if found is None or parameters.assumed(name := "same_route_overlap"):
        return {}
    overlaps = drawn_overlap(parameters, model, found, 0.0, draws)
    return {} if overlaps is None else {name: overlaps}


def settle_same_route_overlap(
    parameters: Parameters, model: str | None, found: Measured | None
) -> Mixture | None:
    """Settle Py(0): from a deviation model if there is one, which is then returned."""
    name, model = "same_route_overlap", _model_for(parameters, model, found)
    if model is None:
        parameters.settle(name, default=defaults.SAME_ROUTE_OVERLAP)
        return None
    mixture = settle_model(parameters, model, found, used=not parameters.assumed(name))
    overlap = mixture.overlap(0.0, parameters["aircraft_wingspan_nm"]) if mixture else math.nan
    parameters.derive(name, overlap, described(model, mixture))
    return None if parameters.assumed(name) else mixture
