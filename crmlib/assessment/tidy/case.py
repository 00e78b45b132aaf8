"""Tidy tables of one case. One that its evidence does not give has no rows."""

from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.evidence import deviations
from crmlib.assessment.tidy.data import with_columns
from crmlib.words import lowered


class CaseTables:
    def __init__(self, case: Any, assessment: Any) -> None:
        self._case, self._assessment = case, assessment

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
        names = "place kind share latitude longitude"
        spots = with_columns(self._spots(), names)[names.split()]
        return spots[spots["share"] > 0].sort_values("share", ascending=False, ignore_index=True)

    def _spots(self) -> pd.DataFrame | None:
        """Where the risk lies, if the model can tell."""
        return None

    @property
    def measured_deviations(self) -> pd.DataFrame:
        measured = self._case.evidence.measured
        return histogram(measured and measured.histogram, "size_nm")

    @property
    def deviation_model(self) -> str | None:
        return deviations.settled_model(self._case.parameters)

    @property
    def deviation_parameters(self) -> list[str]:
        return list(deviations.PARAMETERS.get(self.deviation_model or "", ()))

    @property
    def offsets(self) -> dict[float, float]:
        case = self._case
        return deviations.offsets_of(case.parameters, self.deviation_model, case.evidence.measured)

    @property
    def deviation_fits(self) -> pd.DataFrame:
        case, measured = self._case, self._case.evidence.measured
        fits, wingspan_nm = (
            measured.fits if measured else {},
            case.parameters["aircraft_wingspan_nm"],
        )
        rows = (
            (
                deviations.NAMES[name].capitalize(),
                deviations.parameters_of(name, fit.mixture),
                round(fit.aic - fits[measured.best].aic, 1),
                float(fit.mixture.overlap(0.0, wingspan_nm)),
                fit.mixture,
            )
            for name, fit in fits.items()
        )
        return pd.DataFrame(rows, columns=["model", "parameters", "aic", "overlap", "mixture"])


def histogram(found: tuple[np.ndarray, np.ndarray] | None, name: str) -> pd.DataFrame:
    heights, edges = found or (np.array([]), np.array([]))
    return pd.DataFrame({name: (edges[1:] + edges[:-1]) / 2, "density": heights})


def _source(parameter: Any) -> str:
    source = parameter.source
    if estimate := parameter.overrides:
        source += f". Estimate: {lowered(estimate.source)}"
    return source if parameter.used else f"{source}. For information only"
