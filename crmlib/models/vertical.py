"""Vertical collision risk in RVSM airspace.

Equation numbers are those of Amai and Nagaoka, *Airspace Safety Assessment for Implementation of
the Japanese Domestic Reduced Vertical Separation Minimum*.
"""

import math
from collections.abc import Mapping

import numpy as np

from crmlib.models.arrays import Values
from crmlib.models.units import LEVEL_SPACING_FT, SECONDS_PER_HOUR

#: Sh: crossing pairs are proximate within this distance.
CROSSING_RADIUS_NM = 5.0


def kinematic_factor(
    passing_speed_kt: Values,
    *,
    aircraft_length_nm: Values,
    aircraft_wingspan_nm: Values,
    aircraft_height_nm: Values,
    cross_track_speed_kt: Values,
    vertical_speed_kt: Values,
) -> Values:
    """K(same) for a passing speed of ΔV, and K(opp) for one of 2V (equations 4 and 5).

    K = 1 + (λx / passing speed) (ẏ/λy + ż/λz)
    """
    drift = cross_track_speed_kt / aircraft_wingspan_nm + vertical_speed_kt / aircraft_height_nm
    return 1 + aircraft_length_nm / passing_speed_kt * drift


def equivalent_passing_frequency(
    *, opposite: Values, same: Values, factor_opposite: Values, factor_same: Values
) -> Values:
    """Nx(eq) = Nx(opp) + Nx(same) K(same) / K(opp), per flight hour (equation 3)."""
    return opposite + same * factor_same / factor_opposite


def same_route_risk(
    *,
    vertical_overlap: Values,
    same_route_overlap: Values,
    passing_frequency_equivalent: Values,
    factor_opposite: Values,
) -> Values:
    """Fatal accidents per flight hour on one route: Pz Py(0) Nx(eq) K(opp) (equations 1 and 8).

    `vertical_overlap` is Pz(1000) for technical risk, and `operational_overlap` for operational.
    """
    return vertical_overlap * same_route_overlap * passing_frequency_equivalent * factor_opposite


def crossing_risk(
    *,
    vertical_overlap: Values,
    crossing_overlap: Values,
    crossing_occupancy: Values,
    crossing_speed_kt: Values,
    aircraft_diameter_nm: Values,
    aircraft_height_nm: Values,
    vertical_speed_kt: Values,
) -> Values:
    """Fatal accidents per flight hour at one crossing angle (a term of equations 6 and 9).

    Pz Ph(θ) Ez(θ) [2 ḣ(θ) / πλxy + ż / 2λz]
    """
    sideways = 2 * crossing_speed_kt / (math.pi * aircraft_diameter_nm)
    upwards = vertical_speed_kt / (2 * aircraft_height_nm)
    return vertical_overlap * crossing_overlap * crossing_occupancy * (sideways + upwards)


def crossing_speed(angle_deg: Values, fast_kt: Values, slow_kt: Values) -> Values:
    """ḣ(θ) = √(V₁² + V₂² − 2 V₁ V₂ cos θ), in knots."""
    return np.sqrt(fast_kt**2 + slow_kt**2 - 2 * fast_kt * slow_kt * np.cos(np.radians(angle_deg)))


def crossing_overlap(
    angle_deg: Values,
    *,
    diameter_nm: float,
    cross_track_sd_nm: float,
    radius_nm: float = CROSSING_RADIUS_NM,
) -> Values:
    """Ph(θ): the chance that a crossing pair within Sh of each other overlaps horizontally.

    The paper omits its formula; this one reproduces its Table 3. Each position error is normal,
    with standard deviation Sh/√6 along track. With h the density of the relative position,
    Ph = π λxy² h(0) / (the mass of h within Sh).
    """
    half = np.radians(np.asarray(angle_deg, dtype=float))[..., None] / 2
    along, across = radius_nm**2 / 6, cross_track_sd_nm**2
    # The principal axes of h bisect the two tracks.
    first = 2 * (along * np.cos(half) ** 2 + across * np.sin(half) ** 2)
    second = 2 * (along * np.sin(half) ** 2 + across * np.cos(half) ** 2)
    bearing = (np.arange(128) + 0.5) * math.pi / 256
    variance = first * np.cos(bearing) ** 2 + second * np.sin(bearing) ** 2
    mass = np.mean(-np.expm1(-(radius_nm**2) / (2 * variance)), axis=-1)
    peak = 1 / (2 * math.pi * np.sqrt(first * second)[..., 0])
    return math.pi * diameter_nm**2 * peak / mass


def distance_to_other_level(deviation_ft: Values) -> Values:
    """z, in feet: how far a deviating aircraft is from the nearest level that is not its own."""
    off = np.abs(deviation_ft)
    nearest = np.maximum(np.round(off / LEVEL_SPACING_FT), 1) * LEVEL_SPACING_FT
    return np.abs(nearest - off)


def interpolated_overlap(distance_ft: Values, known: Mapping[float, float]) -> Values:
    """Pz(z), with its logarithm interpolated between the `known` distances in feet."""
    distances = sorted(known)
    return np.exp(np.interp(distance_ft, distances, np.log([known[z] for z in distances])))


def operational_overlap(weighted_seconds: Values, flight_hours: Values) -> Values:
    """Σ Pz(zᵢ) Tᵢ / H, which takes the place of Pz(1000) in equations 8 and 9."""
    return weighted_seconds / SECONDS_PER_HOUR / flight_hours


def level_crossing_seconds(aircraft_height_nm: Values, climb_rate_kt: Values) -> Values:
    """2λz / climb rate: the time in vertical overlap while passing through one level.

    It takes no factor Pz(0): the aircraft sweeps across whoever is there, whatever their errors.
    The term is derived, and has not been checked against an ICAO text.
    """
    return 2 * aircraft_height_nm / climb_rate_kt * SECONDS_PER_HOUR
