"""Tidy tables of a lateral case, and of the deviations that any case may have measured."""

from typing import Any

import pandas as pd

from crmlib.assessment.evidence import deviations
from crmlib.assessment.lateral.occupancy import NEAR
from crmlib.assessment.tidy.data import with_columns


class LateralTables:
    _case: Any

    @property
    def proximity(self) -> pd.DataFrame:
        counted = self._case.evidence.proximity
        counts = ["spacing_nm", "passings", *NEAR, "flights", "lines"]
        names = " ".join(["route_a route_b fix_a fix_b counted_at", *counts])
        places = with_columns(counted and counted.places, names).reset_index(drop=True)
        fixes, routes = (
            places[f"{kind}_a"].astype("string") + " / " + places[f"{kind}_b"].astype("string")
            for kind in ("fix", "route")
        )
        # Each row's name tells it from the others.
        name = fixes.fillna(routes).fillna("Row")
        counted_at = places["counted_at"].astype("string").str.lower()
        for detail in (counted_at, routes, pd.Series(places.index + 1).astype("string")):
            longer = (name + " (" + detail + ")").fillna(name)
            name = name.where(~name.duplicated(keep=False), longer)
        return pd.DataFrame({"routes": routes, "fixes": name, **places[counts].astype(float)})

    @property
    def further_errors(self) -> pd.DataFrame:
        case = self._case
        counts = range(4 if case.risk and case.rests_on_reports else 0)
        rows = [(errors, *case.with_further_errors(errors)) for errors in counts]
        return pd.DataFrame(rows, columns=["errors", "alpha", "overlap", "risk"])

    @property
    def next_route(self) -> pd.DataFrame:
        names = "report month fix deviation_nm stay seconds reached opposite same same_speed_kt"
        names += " crossing crossing_speed_kt flights widened rate risk"
        priced = with_columns(self._case.priced, names)[names.split()]
        return priced.astype({"stay": bool, "widened": bool})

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
