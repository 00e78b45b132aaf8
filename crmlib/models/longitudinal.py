"""Longitudinal collision risk by the overtake model.

Equation numbers are those of Appendix B in BOBASMA, *Airspace Analysis of Bay of Bengal Arabian Sea
Indian Ocean Region and Safety Assessment of RNP10 Routes*, RASMAG/16.
"""

import numpy as np

from crmlib.models.arrays import Values
from crmlib.models.distributions import Mixture
from crmlib.models.speeds import Difference
from crmlib.models.units import NM_PER_MINUTE


def overtake_risk(
    *,
    same_route_overlap: Values,
    same_level_overlap: Values,
    aircraft_length_nm: Values,
    aircraft_wingspan_nm: Values,
    aircraft_height_nm: Values,
    overtaking_speed_kt: Values,
    cross_track_speed_kt: Values,
    vertical_speed_kt: Values,
    overtakes: Values,
) -> Values:
    """Fatal accidents per flight hour (equation 4). `overtakes` is from `expected_overtakes`.

    Nax = Py(0) Pz(0) (2λx / ẋ) (ẋ/2λx + ẏ/2λy + ż/2λz) Σ 2 Q(k) P(K > k)
    """
    hours_alongside = 2 * aircraft_length_nm / overtaking_speed_kt
    entries_per_hour = (
        overtaking_speed_kt / (2 * aircraft_length_nm)
        + cross_track_speed_kt / (2 * aircraft_wingspan_nm)
        + vertical_speed_kt / (2 * aircraft_height_nm)
    )
    return same_route_overlap * same_level_overlap * hours_alongside * entries_per_hour * overtakes


def loss_probability(
    separation_nm: Values, speed_differences_kt: Mixture | Difference, intervention_hours: Values
) -> Values:
    """P(K > k): the chance that the follower gains k NM before control intervenes (section 3.6).

    P(K > k) = P(V′ − V > k / T₀)
    """
    return speed_differences_kt.survival(separation_nm / intervention_hours)


def slow_leader_hours(separation_nm: Values, intervention_hours: Values) -> Values:
    """The time that stands for T₀ if a gap is measured at the leader's own speed. It is our own.

    A gap of g hours is counted as k = g V. But the leader of a pair that closes at v flies at about
    V − v/2, and is caught if v T₀ > g (V − v/2). That is v > k / (T₀ + g/2).
    """
    return intervention_hours + separation_nm / NM_PER_MINUTE / 60 / 2


def expected_overtakes(shares: Values, loss_probabilities: Values) -> Values:
    """Σ 2 Q(k) P(K > k) over the last axis: the bracket of equation 4."""
    return np.sum(2 * shares * loss_probabilities, axis=-1)


def least_overtaking_speed(
    *, minimum_nm: Values, slowest_speed_kt: Values, longest_leg_nm: Values
) -> Values:
    """ẋ, in knots: the least that closes the minimum between two reports (section 3.3).

    ẋ = m v₀ / (d − m), for d > m.
    """
    return minimum_nm * slowest_speed_kt / (longest_leg_nm - minimum_nm)
