"""Longitudinal collision risk between periodic ADS-C position reports.

The model is Anderson's, as sections 3.2.2 to 3.2.6 of the appendix to *SEASMA Safety Report*
(RASMAG/21) give it. Anderson's own paper was not available, so these points are our reading: each
aircraft's speed error is double exponential; the distance is D = S − (V₁ − V₂) t; the relative
speed is |V₁ − V₂|; and t runs from 0 to T + τ.
"""

import math
from functools import cache

import numpy as np

from crmlib.models.arrays import Values
from crmlib.models.lateral import containment_rate


def horizontal_overlap(distance_nm: Values, *, diameter_nm: Values, rnp_nm: Values) -> Values:
    """HOP: the chance that two aircraft nominally `distance_nm` apart on one track overlap.

    HOP = π λxy² / (16 λ²) · exp(−|D|/λ) · (|D|/λ + 1), with λ = RNP / −ln 0.05. The report prints
    the exponent without its λ.
    """
    scale = 1 / containment_rate(rnp_nm)
    reach = np.abs(distance_nm) / scale
    return math.pi * diameter_nm**2 / (16 * scale**2) * np.exp(-reach) * (reach + 1)


def overlap_exposure(
    separation_nm: Values,
    *,
    hours: float,
    diameter_nm: float,
    rnp_nm: float,
    speed_error_scale_kt: float,
) -> tuple[Values, Values]:
    """The expected hours in horizontal overlap, and the NM of relative motion within them.

    They are ∫∫ HOP f dt dw and ∫∫ |w| HOP f dt dw, where w = V₁ − V₂ has the density f, for each
    initial separation. The integral over time is exact, and that over w is by quadrature.
    """
    start = np.asarray(separation_nm, dtype=float)[..., None]
    scale, spread = 1 / containment_rate(rnp_nm), speed_error_scale_kt

    def beyond(distance: Values) -> Values:
        """The integral of HOP / HOP(0) from this distance to infinity."""
        reach = np.abs(distance) / scale
        tail = scale * np.exp(-reach) * (reach + 2)
        return np.where(distance >= 0, tail, 4 * scale - tail)

    # The integrand turns sharply at w = 0 and where the gap just closes, so pieces end there.
    closing, (nodes, weights) = start / hours, _unit_quadrature()
    time = distance = 0.0
    for low, width in ((-50 * spread, 50 * spread), (0.0, closing), (closing, 50 * spread)):
        w = low + width * nodes
        density = (1 + np.abs(w) / spread) * np.exp(-np.abs(w) / spread) / (4 * spread)
        swept = np.abs(beyond(start - w * hours) - beyond(start)) * density * width * weights
        time, distance = time + np.sum(swept / np.abs(w), -1), distance + np.sum(swept, -1)
    peak = horizontal_overlap(0.0, diameter_nm=diameter_nm, rnp_nm=rnp_nm)
    return peak * time, peak * distance


def ads_c_risk(
    *,
    pairs_per_hour: Values,
    same_level_overlap: Values,
    aircraft_diameter_nm: Values,
    aircraft_height_nm: Values,
    vertical_speed_kt: Values,
    overlap_hours: Values,
    overlap_speed_kt: Values,
) -> Values:
    """Fatal accidents per flight hour (section 3.2.2).

    CR = 2 NP ∫∫∫ HOP Pz(0) (2 Vrel / πλxy + ż / 2λz) f₁ f₂ dt dV₁ dV₂. `overlap_hours` is the first
    result of `overlap_exposure`, and `overlap_speed_kt` is its second over its first.
    """
    sideways = 2 * overlap_speed_kt / (math.pi * aircraft_diameter_nm)
    upwards = vertical_speed_kt / (2 * aircraft_height_nm)
    return 2 * pairs_per_hour * same_level_overlap * overlap_hours * (sideways + upwards)


@cache
def _unit_quadrature() -> tuple[Values, Values]:
    nodes, weights = np.polynomial.legendre.leggauss(96)
    return (nodes + 1) / 2, weights / 2
