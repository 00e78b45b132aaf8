"""The five papers' printed figures, beside what their own inputs give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from crmlib import shipped
from crmlib.assessment.assess import assess
from crmlib.models import lateral
from crmlib.models.distributions import DoubleExponential, Mixture


@dataclass(frozen=True)
class Comparison:
    """A printed figure and its recomputed value.

    Where the printed figure does not follow from the paper's inputs, `remark` says why and
    `reference` is what a separate calculation gave. `tolerance` is relative, and is the rounding
    of the figure unless the remark explains a wider one.
    """

    paper: str
    figure: str
    printed: float | None
    recomputed: float
    tolerance: float = 1e-5
    reference: float | None = None
    remark: str = ""

    @property
    def agrees(self) -> bool:
        """Whether the printed figure is reproduced."""
        return self.printed is not None and self._near(self.printed)

    @property
    def as_expected(self) -> bool:
        """Whether the printed figure is reproduced or, where it cannot be, the reference."""
        return self.agrees if self.reference is None else self._near(self.reference)

    def _near(self, value: float) -> bool:
        return math.isclose(self.recomputed, value, rel_tol=self.tolerance)


def comparisons() -> list[Comparison]:
    """Recompute every figure from the editions that ship."""
    papers = (_bay_of_bengal_2011, _bay_of_bengal_2010, _incheon, _south_china_sea, _japan)
    return [row for paper in papers for row in paper()]


def _cases(edition: str) -> list[Any]:
    return assess(shipped.editions()[edition]).cases


def _furthest(printed: Sequence[float], recomputed: Any) -> tuple[float, float]:
    """The row of a table in which the two differ most."""
    row = int(np.argmax(np.abs(np.array(recomputed)[: len(printed)] / printed - 1)))
    return printed[row], float(np.array(recomputed)[row])


def _bay_of_bengal_2011() -> Iterator[Comparison]:
    row = partial(Comparison, "Bay of Bengal 2011")
    across, along = _cases("bay-of-bengal-2011-12")
    p = across.parameters
    yield row("Flights monitored", 363128, across.evidence.monitored.flights, 0)
    counted = "The table's count of proximate flights already holds both aircraft of a pair."
    yield row("Occupancy, same direction", 0.08951841, p["occupancy_same"], remark=counted)
    for name, printed in (("length", 0.04065875), ("wingspan", 0.04308855), ("height", 0.01301296)):
        yield row(f"Largest aircraft {name} (NM)", printed, p[f"aircraft_{name}_nm"])
    yield row("Py(50)", 3.67207e-8, p["adjacent_route_overlap"])
    yield row(
        "Share of Py(50) from the core",
        None,
        lateral.core_share(across.mixture, 50, p["aircraft_wingspan_nm"]),
        6e-3,
        0.88,
        "Most of the overlap comes from the assumed RNP 10 accuracy, not from reports.",
    )
    for errors, printed, exact in (
        (1, 3.93075e-8, 3.93423e-8),
        (2, 4.17581e-8, 4.16696e-8),
        (3, 4.39363e-8, 4.38558e-8),
    ):
        overlap = across.with_further_errors(errors)[1]
        remark = "Within 0.3%. The upper limit used here is exact."
        yield row(f"Py(50), gross errors: {errors}", printed, overlap, 1e-5, exact, remark)
    yield row("Lateral risk", 1.04405e-9, across.risk)
    worst = across.changed(assume={k: v for k, v in p.assume.items() if k != "tail_rate_per_nm"})
    remark = "The printed rate is not the maximum. The edition assumes it, as the paper does."
    rate = worst.parameters["tail_rate_per_nm"]
    yield row("Tail rate that maximises Py(50)", 0.0548971, rate, 1e-4, 0.025361, remark)
    overlap, remark = worst.parameters["adjacent_route_overlap"], "At the true maximum."
    yield row("Py(50) at the worst tail rate", 3.67207e-8, overlap, 1e-5, 3.88126e-8, remark)
    yield row(
        "Lateral risk at the worst tail rate", 1.04405e-9, worst.risk, 1e-5, 1.10353e-9, remark
    )
    heights = Mixture(((1.0, DoubleExponential(lateral.containment_rate(0.032915))),))
    overlap = float(heights.overlap(0.0, p["aircraft_height_nm"]))
    remark = "Does not follow from the paper's aircraft height. Unused: the paper takes 0.538."
    yield row("Pz(0), double exponential", 0.4230008, overlap, 1e-5, 0.512887, remark)
    table = (1.40443e-5, 9.12675e-7, 4.24022e-8, 1.40523e-9, 3.31628e-11, 5.56579e-13, 6.62902e-15)
    losses = _furthest(table, along.losses_under(along.speed_mixture))
    remark = "Beyond 104 NM the printed values are rounding error."
    yield row("P(K > k) to 104 NM, furthest row", *losses, 2e-3, remark=remark)
    yield row("Least overtaking speed (kt)", 50.847, _estimate(along, "overtaking_speed_kt"))
    yield row("Longitudinal risk", 6.7326e-10, along.risk)


def _estimate(case: Any, name: str) -> float:
    return case.parameters.settled[name].overrides.value


def _bay_of_bengal_2010() -> Iterator[Comparison]:
    row = partial(Comparison, "Bay of Bengal 2010")
    across, along = _cases("bay-of-bengal-2010-12")
    p = across.parameters
    yield row("Probability of a gross error", 5.526927e-5, p["gross_error_probability"])
    yield row("Py(50)", 4.31577e-8, p["adjacent_route_overlap"])
    yield row("Occupancy, same direction", 0.04880429, p["occupancy_same"])
    remark = "Does not follow from the printed parameters. The cause is unknown."
    yield row("Lateral risk", 8.95265e-10, across.risk, 1e-5, 8.73614e-10, remark)
    overlap = float(across.mixture.overlap(0.0, p["aircraft_wingspan_nm"]))
    remark = "Does not follow from the printed parameters. Unused: the slides take 0.2."
    yield row("Py(0) from the mixture", 0.004527846, overlap, 2e-5, 0.0044686, remark)
    table = (
        *(1.83061e-6, 1.88145e-7, 1.6016e-8, 1.16613e-9, 8.16394e-11, 7.35331e-12),
        *(1.04974e-12, 1.95268e-13, 3.89188e-14, 7.84075e-15, 1.58302e-15),
    )
    losses = _furthest(table, along.losses_under(along.speed_mixture))
    remark = "The mixture's parameters are not printed, and were recovered from this table."
    yield row("P(K > k), furthest row", *losses, 4e-4, remark=remark)
    yield row("Least overtaking speed (kt)", 97.67442, _estimate(along, "overtaking_speed_kt"))
    yield row("Longitudinal risk", 7.43608e-10, along.risk)
    risk = along.formula(along.values() | {"same_level_overlap": 0.538})["risk"]
    remark = "The slides use 0.538 in the lateral model, but 0.362 in this one."
    yield row("Longitudinal risk with Pz(0) = 0.538", None, risk, 1e-5, 1.10577e-9, remark)


def _incheon() -> Iterator[Comparison]:
    row = partial(Comparison, "Incheon 2012")
    south, north = _cases("incheon-2012")
    occupancy, remark = south.parameters["occupancy_opposite"], "Here the count is of pairs."
    yield row("Occupancy, opposite direction", 0.10894, occupancy, 5e-5, remark=remark)
    remark = "The overlap and the aircraft sizes are assumed as printed."
    yield row("Lateral risk, Y711", 4.33e-12, south.risk, 1.2e-3, remark=remark)
    yield row("Lateral risk, Y722", 1.45e-12, north.risk, 3.5e-3, remark=remark)


def _south_china_sea() -> Iterator[Comparison]:
    row = partial(Comparison, "South China Sea 2015")
    across, along = _cases("south-china-sea-2015")
    remark = "Does not follow from the report's table of parameters."
    yield row("Lateral risk", 0.66e-9, across.risk, 1e-5, 1.04987e-9, remark)
    yield row(
        "Py(50) that just meets the TLS", 2.02e-9, across.overlap_at_tls, 1e-5, 9.6202e-9, remark
    )
    flights, remark = across.evidence.monitored.flights, "The sum of the report's monthly counts."
    yield row("Flights in twelve months", 59795, flights, 0, 61596, remark)
    remark = (
        "Not reproducible: no initial separations are printed. Ours are uniform on 50 to 300 NM, "
        "with an aircraft height of 0.0101 NM."
    )
    yield row("Longitudinal risk", 0.38e-9, along.risk, 4e-3, 1.44e-9, remark)
    remark = "Our reading of the model, checked by a separate calculation."
    for case, reference in zip(
        [*along.interventions, None], (6.9e-8, 2.192e-7, 3.742e-7, 9.14e-8), strict=True
    ):
        which = f"τ = {sum(case.seconds.values()) / 60:g} min" if case else "weighted"
        risk = float(along.risk_at([50.0], case)[0])
        yield row(f"Risk of a pair 50 NM apart, {which}", None, risk, 3e-4, reference, remark)


def _japan() -> Iterator[Comparison]:
    row = partial(Comparison, "Japan RVSM 2005")
    (case,) = _cases("japan-rvsm-2005")
    p, angles = case.parameters, case.angles
    yield row("K(opp)", 1.02, p["factor_opposite"], 5e-3)
    yield row("K(same)", 1.64, p["factor_same"], 3e-3)
    yield row("Py(0)", 0.091, p["same_route_overlap"], 5.5e-3)
    half = [7.98e-4, 4.74e-4, 3.34e-4, 2.62e-4, 2.20e-4, 1.94e-4, 1.78e-4, 1.69e-4]
    overlaps = _furthest([*half, 1.67e-4, *half[::-1]], angles["crossing_overlap"])
    remark = "The paper omits the formula; ours reproduces all 17 rows within 0.6%."
    yield row("Ph(θ), furthest row", *overlaps, 6e-3, remark=remark)
    table = (
        *(115.6, 184.4, 260.2, 336.8, 412.1, 485.0, 554.5, 620.1, 681.2),
        *(737.2, 787.7, 832.3, 870.7, 902.5, 927.5, 945.5, 956.4),
    )
    speeds = _furthest(table, angles["crossing_speed_kt"])
    yield row("Relative speed at a crossing (kt), furthest row", *speeds, 0.1 / speeds[0])
    remark = "A misprint of the exponent."
    yield row("Crossing risk at 85° to 95°", 1.14e-13, angles["risk"][90], 6e-3, 1.14e-12, remark)
    yield row("Crossing risk", 1.3e-10, case.risks["technical_risk_crossing"], 0.039)
    remark = "From the worst month's passing frequency, 0.89."
    yield row("Technical risk", 1.5e-9, case.risks["technical_risk"], 0.033, remark=remark)
    yield row("Operational risk", 2.6e-9, case.risks["operational_risk"], 0.019)
    yield row("Total vertical risk", 4.1e-9, case.risk, 0.012)
