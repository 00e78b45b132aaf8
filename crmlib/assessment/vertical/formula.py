"""The vertical equations, put together on a case's named parameters."""

from collections.abc import Mapping

import numpy as np

from crmlib.assessment.core.parameters import apply
from crmlib.models import encounter, vertical
from crmlib.models.arrays import Values

OPPOSITE, SAME = "passing_frequency_opposite", "passing_frequency_same"
EQUIVALENT, OCCUPANCY = "passing_frequency_equivalent", "crossing_occupancy"
#: The encounter model's sums over a year's reports: along routes, and at crossings.
MET = ON_ROUTES, AT_CROSSINGS = "encounter_passings", "encounter_crossings"
#: Beside the parameters: 1 if the encounter model is the one that is judged, and 1 to take
#: whichever model gives more. Otherwise they are 0.
BY_ENCOUNTER, BY_HIGHER = "by_encounter", "by_higher"


def factors(values: Mapping[str, Values]) -> tuple[Values, Values]:
    """K(opp) and K(same)."""
    speeds = (2 * values["ground_speed_kt"], values["relative_speed_kt"])
    opposite, same = (apply(vertical.kinematic_factor, values, speed) for speed in speeds)
    return opposite, same


def equivalent_of(values: Mapping[str, Values], opposite: Values, same: Values) -> Values:
    factor_opposite, factor_same = factors(values)
    return vertical.equivalent_passing_frequency(
        opposite=opposite, same=same, factor_opposite=factor_opposite, factor_same=factor_same
    )


def _risks(values: Mapping[str, Values], overlap: Values) -> np.ndarray:
    """The risk on one route and that at crossings, for some probability of vertical overlap."""
    given = {**values, "vertical_overlap": overlap, "factor_opposite": factors(values)[0]}
    both = apply(vertical.same_route_risk, given), apply(vertical.crossing_risk, given)
    return np.array(np.broadcast_arrays(*both))


def _crossing_levels(values: Mapping[str, Values], levels: Values) -> np.ndarray:
    """The same two risks from flying through levels, at the climb rate."""
    seconds = vertical.level_crossing_seconds(values["aircraft_height_nm"], values["climb_rate_kt"])
    overlap = vertical.operational_overlap(levels * seconds, values["annual_flight_hours"])
    climbing = {**values, "vertical_speed_kt": values["climb_rate_kt"]}
    # The faster vertical motion raises K(same) far more than K(opp).
    gained = equivalent_of(climbing, 0.0, values[SAME]) - equivalent_of(values, 0.0, values[SAME])
    return _risks(climbing | {EQUIVALENT: values[EQUIVALENT] + gained}, overlap)


def pooled_risks(values: Mapping[str, Values]) -> tuple[Values, Values]:
    """The operational risk by the pooled model, on one route and at crossings."""
    off = vertical.operational_overlap(values["deviation_seconds"], values["annual_flight_hours"])
    level, through = _risks(values, off), _crossing_levels(values, values["levels_crossed"])
    return level[0] + through[0], level[1] + through[1]


def encounter_risks(values: Mapping[str, Values]) -> tuple[Values, Values]:
    """The same by the encounter model."""
    on_routes, at_crossings = (
        encounter.accident_rate(collisions, values["annual_flight_hours"])
        for collisions in (values["same_route_overlap"] * values[ON_ROUTES], values[AT_CROSSINGS])
    )
    return on_routes, at_crossings


def risks_of(values: Mapping[str, Values]) -> dict[str, Values]:
    """The total risk, and its technical and operational parts on one route and at crossings."""
    technical = _risks(values, values["adjacent_level_overlap"])
    pooled, met = pooled_risks(values), encounter_risks(values)
    judged = met if values[BY_ENCOUNTER] else pooled
    if values[BY_HIGHER]:
        judged = max(pooled, met, key=sum)
    # A sample too thin for the technical risk gives no operational one that could be judged.
    same_route, crossing = (one + 0 * technical[0] for one in judged)
    return {
        "risk": technical[0] + technical[1] + same_route + crossing,
        "technical_risk": technical[0] + technical[1],
        "operational_risk": same_route + crossing,
        "technical_risk_same_route": technical[0],
        "technical_risk_crossing": technical[1],
        "operational_risk_same_route": same_route,
        "operational_risk_crossing": crossing,
        "operational_risk_pooled": sum(pooled),
        "operational_risk_encounter": sum(met),
    }


def mean_crossing(occupancy: np.ndarray, terms: Mapping[str, Values]) -> dict[str, Values]:
    """The one Ph and relative speed that give the same risk as the sum over the angles."""
    overlap = occupancy @ terms["crossing_overlap"]
    swept = occupancy @ (terms["crossing_overlap"] * terms["crossing_speed_kt"])
    return {
        "crossing_overlap": overlap / np.maximum(occupancy.sum(axis=-1), 1e-300),
        "crossing_speed_kt": swept / np.maximum(overlap, 1e-300),
    }


def crossing_terms(values: Mapping[str, Values], angles_deg: Values) -> dict[str, Values]:
    """Ph(θ) and the relative speed at these angles."""
    return {
        "crossing_overlap": vertical.crossing_overlap(
            angles_deg,
            diameter_nm=values["aircraft_diameter_nm"],
            cross_track_sd_nm=values["crossing_cross_track_sd_nm"],
        ),
        "crossing_speed_kt": vertical.crossing_speed(
            angles_deg, values["crossing_fast_speed_kt"], values["crossing_slow_speed_kt"]
        ),
    }


def technical_crossing_risk(
    values: Mapping[str, Values], angles_deg: Values, occupancy: Values
) -> Values:
    """The technical risk of these occupancies at these angles."""
    given = {OCCUPANCY: occupancy, "vertical_overlap": values["adjacent_level_overlap"]}
    return apply(vertical.crossing_risk, {**values, **crossing_terms(values, angles_deg), **given})
