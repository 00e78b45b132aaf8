"""Tidy tables of one case. One that its evidence does not give has no rows."""

from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.lateral.tables import LateralTables
from crmlib.assessment.studies import risk_shares
from crmlib.assessment.tidy.data import with_columns
from crmlib.assessment.vertical.tables import VerticalTables
from crmlib.words import lowered


class CaseTables(VerticalTables, LateralTables):
    def __init__(self, case: Any, assessment: Any) -> None:
        self._case, self._assessment, self._data = case, assessment, assessment.data

    @property
    def parameters(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "name": one.name,
                "symbol": f"${one.term.symbol}$",
                "meaning": one.term.meaning,
                "words": one.term.in_words,
                "value": one.value,
                "unit": one.term.unit,
                "source": _source(one),
                "basis": one.basis,
                "used": one.used,
                "estimate": one.overrides.value if one.overrides else np.nan,
            }
            for one in self._case.parameters.settled.values()
            if one.used or one.basis != "default"
        )

    @property
    def places(self) -> pd.DataFrame:
        case, spots = self._case, None
        if case.section == "lateral":
            spots = risk_shares.of_lateral(case, self._data.network)
        elif case.section == "vertical":
            spots = risk_shares.of_vertical(case)
        return with_columns(spots, " ".join(risk_shares.COLUMNS))

    @property
    def measured_deviations(self) -> pd.DataFrame:
        measured = self._case.evidence.measured
        return _histogram(measured and measured.histogram, "size_nm")

    @property
    def separations(self) -> pd.DataFrame:
        seen = self._case.evidence
        if (gaps := seen.separations) is None:
            return with_columns(None, "minutes distance_nm share")
        distances = seen.separations_nm(seen.minimum_nm)
        return pd.DataFrame(
            {"minutes": gaps.minutes, "distance_nm": distances, "share": gaps.shares}
        )

    @property
    def speed_differences(self) -> pd.DataFrame:
        speeds = self._case.evidence.speeds
        return _histogram(speeds and speeds.histogram, "difference_kt")

    @property
    def speed_quantiles(self) -> pd.DataFrame:
        speeds = self._case.evidence.speeds
        chances, observed = speeds.quantiles if speeds else ([], [])
        return pd.DataFrame({"probability": chances, "difference_kt": observed})


def _histogram(found: tuple[np.ndarray, np.ndarray] | None, name: str) -> pd.DataFrame:
    heights, edges = found or (np.array([]), np.array([]))
    return pd.DataFrame({name: (edges[1:] + edges[:-1]) / 2, "density": heights})


def _source(parameter: Any) -> str:
    source = parameter.source
    if estimate := parameter.overrides:
        source += f". Estimate: {lowered(estimate.source)}"
    return source if parameter.used else f"{source}. For information only"
