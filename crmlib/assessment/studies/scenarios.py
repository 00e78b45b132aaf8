"""The risks under the changes that an edition names, beside the base case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.lateral.case import CORE_AND_TAIL, OVERLAP, LateralCase
from crmlib.assessment.longitudinal.ads_c import AdsCCase
from crmlib.assessment.longitudinal.overtake import OvertakeCase
from crmlib.assessment.sections import make_case
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.assessment.vertical.formula import EQUIVALENT, OPPOSITE, SAME, equivalent_of
from crmlib.inputs.edition.sections import Scenario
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


class _Unanswerable(Exception):
    """The model in use cannot show the effect of this change."""


def outcomes(data: Data, base: Case, scenario: Scenario) -> list[Outcome]:
    notes: list[str] = []
    try:
        case = _with_settings(data, base, getattr(scenario, base.section))
        values = case.values()
        if scenario.offsets or scenario.one_way_routes:
            values |= _with_procedures(case, scenario, notes)
        risks = {part: float(risk) for part, risk in case.formula(values).items() if risk == risk}
        notes += case.wants() if base.risks.keys() - risks.keys() else []
        if isinstance(case, LateralCase) and case.operational_risk:
            notes.append("Deviations that reached another route are priced on today's routes.")
        targets = case.targets
    except _Unanswerable as reason:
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


def _with_settings(data: Data, base: Case, changes: Any) -> Case:
    if changes is None:
        return base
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
    if isinstance(case, LateralCase) and OVERLAP not in changes.assume:
        if not case.modelled and moved & {"separation_nm", "rnp_nm", "deviation_model"}:
            raise _Unanswerable("The lateral overlap is assumed, so it cannot follow this change.")
        fixed_core = case.model != CORE_AND_TAIL or case.parameters.assumed("core_rate_per_nm")
        if fixed_core and "rnp_nm" in moved:
            raise _Unanswerable("The lateral deviations are fitted or assumed, not set by the RNP.")
    if isinstance(case, OvertakeCase) and moved & {"rnp_nm", "reporting_interval_minutes"}:
        raise _Unanswerable("The overtake model has no RNP or reporting interval. Use ADS-C.")
    return case


def _with_procedures(case: Case, scenario: Scenario, notes: list[str]) -> dict[str, Values]:
    """The direct parameters that offsets or one-way routes change."""
    if not case.risks:
        return {}
    if isinstance(case, LateralCase):
        return _lateral(case, scenario, notes)
    if isinstance(case, VerticalCase):
        return _vertical(case, scenario, notes)
    if not scenario.offsets:
        return {}
    if isinstance(case, AdsCCase):
        notes.append("The ADS-C model gives offsets no credit.")
        return {}
    assert isinstance(case, OvertakeCase)
    return {"same_route_overlap": _same_route_overlaps(case, scenario.offsets, notes)[1]}


def _lateral(case: LateralCase, scenario: Scenario, notes: list[str]) -> dict[str, Values]:
    p = case.parameters
    same, opposite = p["occupancy_same"], p["occupancy_opposite"]
    if scenario.one_way_routes and same:
        if "ground_speed_kt" not in p:
            raise _Unanswerable("The lateral risk of one-way routes needs a ground speed.")
        notes.append("Neighbouring one-way routes run opposite ways, and share their levels.")
        same, opposite = 0.0, same + opposite
    if scenario.offsets:
        if not (case.modelled and case.mixture):
            raise _Unanswerable("The lateral overlap is assumed, so it cannot follow offsets.")
        sizes = {"separation_nm": p["separation_nm"], "wingspan_nm": p["aircraft_wingspan_nm"]}
        # Each direction has its own overlap, which is carried here as a factor on its occupancy.
        same, opposite = (
            share
            * offset_overlap(case.mixture, scenario.offsets, opposite=head_on, **sizes)
            / max(p[OVERLAP], 1e-300)
            for share, head_on in ((same, False), (opposite, True))
        )
    return {"occupancy_same": same, "occupancy_opposite": opposite}


def _vertical(case: VerticalCase, scenario: Scenario, notes: list[str]) -> dict[str, Values]:
    p = case.parameters
    opposite, same = p[OPPOSITE], p[SAME]
    if not case.knows_directions:
        notes.append(
            "Only the equivalent passing frequency is known; all of it is taken as opposite."
        )
        opposite, same = p[EQUIVALENT], 0.0
    if scenario.one_way_routes:
        notes.append(
            "On one-way routes, flights that passed head-on now follow each other, and pass at "
            "their relative speed."
        )
        opposite, same = 0.0, same + opposite * p["relative_speed_kt"] / (2 * p["ground_speed_kt"])
    if scenario.offsets:
        if case.evidence.counted and case.evidence.counted.from_tracks:
            raise _Unanswerable("Tracks already hold whatever offsets were flown.")
        head_on, following = _same_route_overlaps(case, scenario.offsets, notes)
        opposite, same = (
            opposite * head_on / p["same_route_overlap"],
            same * following / p["same_route_overlap"],
        )
    return {EQUIVALENT: equivalent_of(p.values(), opposite, same), SAME: same}


def _same_route_overlaps(
    case: OvertakeCase | VerticalCase, offsets: dict[float, float], notes: list[str]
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
