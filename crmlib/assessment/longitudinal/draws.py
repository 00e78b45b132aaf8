"""Draws of the longitudinal evidence, with what a thin sample may have failed to show."""

import numpy as np

from crmlib.assessment.core.resampling import Draws, ratio
from crmlib.assessment.longitudinal.separations import LongitudinalEvidence


def gaps(
    seen: LongitudinalEvidence, minimum_nm: float, kept: np.ndarray, draws: Draws
) -> tuple[np.ndarray, np.ndarray] | None:
    """The distances of the `kept` k and of one unseen gap, and draws of their shares.

    The shortest gaps carry the risk, and a thin sample may lack them. So half the draws add a gap,
    as far under the shortest as the fifth shortest is over it. None without flight records.
    """
    found = seen.separations
    if found is None or found.daily is None or found.daily_total is None or found.days is None:
        return None
    counts, total = found.daily.sum(axis=0), found.daily_total.sum()
    if (weights := draws.days(found.days, len(found.daily))) is None:
        draws.note("the number of short initial separations")
        shares = draws.stream("gaps").gamma(counts[kept], size=(draws.size, kept.sum())) / total
    else:
        draws.note("the day-to-day variation of the initial separations")
        shares = ratio(weights, found.daily[:, kept], found.daily_total)
    shortest, fifth = found.minutes[0] + counts.cumsum().searchsorted([1, 5])
    distances = seen.separations_nm(
        minimum_nm, np.append(found.minutes[kept], 2 * shortest - fifth)
    )
    return distances, np.column_stack([shares, draws.count(0, "unseen gap") / total])
