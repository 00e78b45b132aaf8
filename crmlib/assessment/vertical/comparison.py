"""How far the two operational models differ, and why."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from crmlib.assessment.vertical.formula import BY_ENCOUNTER, encounter_risks, pooled_risks
from crmlib.models.arrays import Values

_LARGE = 2.0
_WHY = {
    "crossings": "The difference lies mostly at crossings, where the encounter model counts the "
    "flights that cross at the reported places and levels.",
    "overlap": "The difference lies mostly at crossings. The pooled model takes their mean over "
    "the airspace, with a published chance of overlap that errs on the high side.",
    "levels": "The pooled model charges every deviation with the traffic 1,000 ft away. Most of "
    "these flights were at other levels, where they met {} traffic.",
    "places": "The pooled model charges every deviation with the airspace's mean traffic. Where "
    "these flights were, they met {} than that.",
}


class Comparison(NamedTuple):
    """The operational risk by the model that is judged and by the other, and both in words."""

    judged: float
    other: float
    sentence: str

    @property
    def is_large(self) -> bool:
        """Whether they differ more than twofold."""
        return max(self.judged, self.other) > _LARGE * min(self.judged, self.other)


def compare(values: Mapping[str, Values], further: bool) -> Comparison:
    """`further` is whether most of the time in overlap was not at an adjacent level."""
    pooled, met = np.array(pooled_risks(values)), np.array(encounter_risks(values))
    on_routes, at_crossings = abs(met - pooled)
    why = "levels" if further else "places"
    if at_crossings > on_routes:
        why = "crossings" if met[1] > pooled[1] else "overlap"
    low, high = sorted([pooled.sum(), met.sum()])
    names = ["pooled", "encounter"][:: 1 if high > pooled.sum() else -1]
    said = f"The {names[0]} model gives no operational risk, and the {names[1]} model gives some."
    if low:
        times = float(f"{high / low:.3g}")
        said = (
            f"The {names[1]} model gives {times:,.10g} times the operational risk of the "
            f"{names[0]} model."
        )
    said += " " + _WHY[why].format("more" if high > pooled.sum() else "less")
    risks = [float(pooled.sum()), float(met.sum())][:: -1 if values[BY_ENCOUNTER] else 1]
    return Comparison(risks[0], risks[1], said)
