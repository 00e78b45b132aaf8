"""The risks under the changes that an edition names, beside the base case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import Unanswerable, make_case, model_of
from crmlib.inputs.edition.settings import Scenario
from crmlib.models.arrays import Values
from crmlib.models.distributions import DoubleExponential, Mixture, Normal
from crmlib.models.lateral import offset_overlap


@dataclass(frozen=True)
class Outcome:
    """One risk under one scenario. `notes` say what was assumed, or why there is no figure."""

    scenario: str
    key: str
    label: str
    base: float
    risk: float | None
    tls: float
    notes: list[str]


def outcomes(data: Data, base: Case, scenario: Scenario) -> list[Outcome]:
    notes: list[str] = []
    try:
        case, moved = _with_settings(data, base, getattr(scenario, base.section))
        values = case.values() | model_of(case.section, case.settings).under(
            case, scenario, moved, notes
        )
        risks = {part: float(risk) for part, risk in case.formula(values).items() if risk == risk}
        notes += case.wants() if base.risks.keys() - risks.keys() else []
        targets = case.targets
    except Unanswerable as reason:
        risks, notes, targets = {}, [str(reason)], base.targets
    return [
        Outcome(
            scenario.name,
            f"{base.section}.{part}",
            base.label(part),
            base.risks[part],
            risks.get(part),
            tls,
            notes,
        )
        for part, tls in targets.items()
        if tls and part in base.risks
    ]


def _with_settings(data: Data, base: Case, changes: Any) -> tuple[Case, set[str]]:
    """The case under these changes, and the keys that they move."""
    if changes is None:
        return base, set()
    settings = base.settings.overridden(changes)
    # The traffic was flown under the base case's spacing and minimum, and is counted as such.
    flown = {
        key: getattr(base.settings, key)
        for key in ("separation_nm", "minimum_nm")
        if hasattr(settings, key)
    }
    case = make_case(data, base.section, settings, settings.model_copy(update=flown))
    moved = {
        key
        for key in changes.model_fields_set
        if getattr(settings, key) != getattr(base.settings, key)
    }
    return case, moved


def same_route_overlaps(
    case: Any, offsets: dict[float, float], notes: list[str]
) -> tuple[float, float]:
    """Py(0) with offsets, for opposite and for same-direction pairs."""
    wingspan, mixture = case.parameters["aircraft_wingspan_nm"], case.deviation_mixture
    if mixture is None:
        notes.append(
            "With no deviation model, offsets act on Amai and Nagaoka's radar distribution, "
            "narrowed or widened to give the lateral overlap in use."
        )
        mixture = _radar_shape(case.parameters["same_route_overlap"], wingspan)
    head_on, following = (
        offset_overlap(mixture, offsets, separation_nm=0, wingspan_nm=wingspan, opposite=opposite)
        for opposite in (True, False)
    )
    return head_on, following


def _radar_shape(overlap: float, wingspan_nm: float) -> Mixture:
    share, sd, scale = defaults.RADAR_DEVIATIONS

    def stretched(factor: Values) -> Mixture:
        return Mixture.of(Normal(sd * factor), DoubleExponential(1 / (scale * factor)), share)

    factors = np.geomspace(1e4, 1e-3, 4000)
    return stretched(np.interp(overlap, stretched(factors).overlap(0.0, wingspan_nm), factors))
