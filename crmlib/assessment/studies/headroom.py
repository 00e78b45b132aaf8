"""How far each risk is from its target, in terms that a meeting can act on."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from crmlib.assessment.core.case import Case
from crmlib.assessment.topics import model_of
from crmlib.inputs.edition.settings import Edition


@dataclass(frozen=True)
class Headroom:
    """A figure that does not apply to a risk, or cannot be found, is None.

    `traffic_factor` is the multiple of the sample's traffic at which the target is reached, and
    `year` the year in which it is. `further_deviations` and `further_seconds` would breach it.
    """

    key: str
    label: str
    traffic_factor: float
    year: int | None
    least_spacing_nm: float | None = None
    least_minimum_nm: float | None = None
    further_deviations: int | None = None
    further_seconds: float | None = None


def of(case: Case, edition: Edition) -> list[Headroom]:
    found = []
    for part, tls in case.targets.items():
        if not (tls and (risk := case.risks.get(part))):
            continue
        # Twice the traffic gives every flight twice the neighbours, and so twice the risk.
        factor = tls / risk
        years = (math.log(tls) - math.log(risk)) / math.log1p(edition.growth_percent_per_year / 100)
        year = int((edition.traffic_period.last + 0.5) / 12 + years) if factor >= 1 else None
        limits = model_of(case.section, case.settings).limits(case) if part == "risk" else {}
        found.append(
            Headroom(f"{case.section}.{part}", case.label(part), min(factor, 1e300), year, **limits)
        )
    return found


def least_setting(case: Case, name: str) -> float | None:
    """The least distance, to a tenth of a mile and up to 500 NM, that meets the target."""
    tls = case.settings.tls
    tenths = first(lambda n: case.changed(None, **{name: n / 10}).risks["risk"] <= tls, 5000)
    return tenths and tenths / 10


def first(holds: Callable[[int], bool], most: int) -> int | None:
    """The least whole number from 1 to `most` from which on something holds."""
    if most < 1 or not holds(most):
        return None
    low, high = 0, most
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
