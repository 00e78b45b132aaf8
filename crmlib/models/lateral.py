"""Lateral collision risk between parallel routes.

Equation numbers are those of Appendix B in BOBASMA, *Airspace Analysis of Bay of Bengal Arabian Sea
Indian Ocean Region and Safety Assessment of RNP10 Routes*, RASMAG/16.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from crmlib.models.arrays import Values
from crmlib.models.distributions import DoubleExponential, Mixture, pair_overlap

#: A large lateral deviation (LLD) is reported from this size.
LLD_NM = 10.0
#: Between routes closer than this, an error too small to report can reach the next route.
CLOSE_ROUTES_NM = 15.0


def lateral_risk(
    *,
    adjacent_route_overlap: Values,
    same_level_overlap: Values,
    aircraft_length_nm: Values,
    aircraft_wingspan_nm: Values,
    aircraft_height_nm: Values,
    window_nm: Values,
    occupancy_same: Values,
    occupancy_opposite: Values,
    relative_speed_kt: Values,
    ground_speed_kt: Values,
    cross_track_speed_kt: Values,
    vertical_speed_kt: Values,
) -> Values:
    """Fatal accidents per flight hour, by the Reich model (equation 1).

    Nay = Py(Sy) Pz(0) (λx / Sx) { Ey(same) [ΔV/2λx + ẏ/2λy + ż/2λz]
                                 + Ey(opp) [2V/2λx + ẏ/2λy + ż/2λz] }
    """
    across = cross_track_speed_kt / (2 * aircraft_wingspan_nm)
    upwards = vertical_speed_kt / (2 * aircraft_height_nm)
    same = relative_speed_kt / (2 * aircraft_length_nm) + across + upwards
    opposite = 2 * ground_speed_kt / (2 * aircraft_length_nm) + across + upwards
    overlap = adjacent_route_overlap * same_level_overlap * aircraft_length_nm / window_nm
    return overlap * (occupancy_same * same + occupancy_opposite * opposite)


def containment_rate(bound: Values) -> Values:
    """The rate of the double exponential that stays within ±bound 95% of the time (section 2.4).

    β = −ln 0.05 / bound, per unit of `bound`.
    """
    return -math.log(0.05) / bound


def gross_error_upper_limit(errors: float, flights: float, confidence: float = 0.95) -> float:
    """α: the one-sided Clopper-Pearson upper limit for the probability of a gross error.

    With no error in N flights it is 1 − 0.05^(1/N) (section 2.4).
    """
    if errors >= flights:
        return 1.0
    return float(betaincinv(errors + 1, flights - errors, confidence))


def tail_start(*, separation_nm: float, rnp_nm: float) -> float:
    """μ, in NM. α counts LLD, so its tail starts where they do, unless the routes are close."""
    return LLD_NM if separation_nm >= CLOSE_ROUTES_NM else rnp_nm


def core_and_tail(
    *,
    gross_error_probability: Values,
    core_rate_per_nm: Values,
    tail_start_nm: float,
    tail_rate_per_nm: Values,
) -> Mixture:
    """Cross-track deviations as a double exponential core and a separated tail (equation 3).

    F = (1 − α) G + α H. The result's `overlap(Sy, λy)` is Py(Sy).
    """
    core, tail = (
        DoubleExponential(core_rate_per_nm),
        DoubleExponential(tail_rate_per_nm, tail_start_nm),
    )
    return Mixture.of(core, tail, gross_error_probability)


def core_share(deviations: Mixture, separation_nm: float, wingspan_nm: float) -> float:
    """The share of Py(Sy) in which both aircraft's errors come from the first component."""
    weight, core = deviations.parts[0]
    both = weight**2 * pair_overlap(core, core, separation_nm, wingspan_nm)
    total = deviations.overlap(separation_nm, wingspan_nm)
    return float(both / total) if total > 0 else 1.0


def worst_tail_rate(
    *,
    gross_error_probability: float,
    core_rate_per_nm: float,
    tail_start_nm: float,
    separation_nm: float,
    wingspan_nm: float,
) -> float:
    """γ, per NM: the tail rate that maximises Py(Sy), and so the cautious choice (section 2.4)."""
    alpha, core = gross_error_probability, DoubleExponential(core_rate_per_nm)
    low, high = 1e-2 / separation_nm, 1e3 / separation_nm
    for _ in range(5):  # Each pass narrows the grid fiftyfold round its best point.
        rates = np.geomspace(low, high, 101)
        tail = DoubleExponential(rates, tail_start_nm)
        # The part of Py that depends on γ, over α. The core's constant part would only blunt it.
        gain = 2 * (1 - alpha) * pair_overlap(core, tail, separation_nm, wingspan_nm)
        best = int(np.argmax(gain + alpha * pair_overlap(tail, tail, separation_nm, wingspan_nm)))
        low, high = rates[max(best - 1, 0)], rates[min(best + 1, 100)]
    return float(rates[best])


def overlap_meeting_target(*, adjacent_route_overlap: float, risk: float, tls: float) -> float:
    """The Py(Sy) at which the risk would equal the target. The risk is proportional to it."""
    return adjacent_route_overlap * tls / risk


def offset_overlap(
    deviations: Mixture,
    offsets: Mapping[float, Values],
    *,
    separation_nm: Values,
    wingspan_nm: Values,
    opposite: bool,
) -> Values:
    """Py when each flight keeps an offset to its right: `offsets` maps NM to share of flights.

    Offsets of a same-direction pair subtract. Those of an opposite pair add, and are taken to
    bring neighbouring routes closer, which is the worse of the two ways to arrange them.
    """
    chances: dict[float, Values] = defaultdict(float)
    for one, share in offsets.items():
        for other, other_share in offsets.items():
            chances[round(one + other if opposite else one - other, 6)] += share * other_share
    errors = Mixture(deviations.parts)
    overlaps = (
        chance * errors.overlap(separation_nm - shift, wingspan_nm)
        for shift, chance in chances.items()
    )
    return sum(overlaps) / sum(chances.values())


@dataclass(frozen=True)
class AboutOffsets(Mixture):
    """Errors about the offsets that flights keep. Only the overlap takes the offsets in."""

    offsets: Mapping[float, Values]
    opposite: bool = False

    def overlap(self, separation: Values, size: Values) -> Values:
        return offset_overlap(
            self, self.offsets, separation_nm=separation, wingspan_nm=size, opposite=self.opposite
        )


def with_offsets(
    errors: Mixture, offsets: Mapping[float, Values], *, opposite: bool = False
) -> Mixture:
    """Deviations that are these errors about these offsets, if there are any."""
    return AboutOffsets(errors.parts, offsets, opposite) if offsets else errors
