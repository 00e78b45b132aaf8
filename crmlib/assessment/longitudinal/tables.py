"""Tidy tables of a longitudinal case, and of the losses of separation."""

from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.evidence.deviations import NAMES
from crmlib.assessment.longitudinal.doubts import losses_of_separation
from crmlib.assessment.longitudinal.overtake import speed_parameters
from crmlib.assessment.tidy.case import CaseTables, histogram
from crmlib.assessment.tidy.data import with_columns


class LongitudinalTables(CaseTables):
    @property
    def separations(self) -> pd.DataFrame:
        seen = self._case.evidence
        if (gaps := seen.separations) is None:
            return with_columns(None, "minutes distance_nm share gaps")
        columns = {
            "minutes": gaps.minutes,
            "distance_nm": seen.separations_nm(seen.minimum_nm),
            "share": gaps.shares,
            "gaps": np.nan if gaps.daily is None else gaps.daily.sum(axis=0),
        }
        return pd.DataFrame(columns)

    @property
    def speed_differences(self) -> pd.DataFrame:
        speeds = self._case.evidence.speeds
        return histogram(speeds and speeds.histogram, "difference_kt")

    @property
    def speed_quantiles(self) -> pd.DataFrame:
        speeds = self._case.evidence.speeds
        chances, observed = speeds.quantiles if speeds else ([], [])
        return pd.DataFrame({"probability": chances, "difference_kt": observed})

    @property
    def speed_fits(self) -> pd.DataFrame:
        """Each form's best fit, after the mixture in use if that is neither."""
        case, speeds = self._case, self._case.evidence.speeds
        fits = speeds.fits if speeds else {}
        rows = [
            {
                "name": NAMES[form].capitalize(),
                "basis": "best fit",
                "mixture": fit.mixture,
                "parameters": speed_parameters(form, fit.mixture),
                "aic_above_best": fit.aic - fits[speeds.best].aic,
            }
            for form, fit in fits.items()
        ]
        if mixture := case.speed_mixture:
            p, names = case.parameters, speed_parameters(case.speed_model, mixture)
            used = {"mixture": mixture, "parameters": {name: p[name] for name in names}}
            if any(map(p.assumed, names)):
                rows.insert(0, used | {"name": "As assumed", "basis": "assumed"})
            elif not case.settings.speed_model:
                rows.insert(0, used | {"name": "Median of all fits", "basis": "median"})
        found = with_columns(pd.DataFrame(rows), "name basis mixture parameters aic_above_best")
        return found.assign(risk=[case.risk and case.risk_under(row["mixture"]) for row in rows])

    @property
    def speed_curves(self) -> pd.DataFrame:
        """What each of `speed_fits` would show if timed as the sample was, rounding included."""
        case, speeds = self._case, self._case.evidence.speeds
        if not case.speed_mixture:
            return with_columns(None, "name difference_kt density")
        reach = np.hypot(
            case.speed_mixture.quantile(0.9995), 3.3 * speeds.rounding_sd_kt if speeds else 0
        )
        at = np.linspace(-reach, reach, 161)
        curves = {
            fit.name: speeds.density_as_timed(fit.mixture, at)
            if speeds
            else fit.mixture.density(at)
            for fit in self.speed_fits.itertuples()
        }
        wide = pd.DataFrame(curves, pd.Index(at, name="difference_kt")).reset_index()
        return wide.melt("difference_kt", var_name="name", value_name="density")

    @property
    def speed_quantile_fits(self) -> pd.DataFrame:
        """The quantiles of the same, against those observed."""
        if not (speeds := self._case.evidence.speeds):
            return with_columns(None, "name observed_kt fitted_kt")
        chances, observed = speeds.quantiles
        edges = np.linspace(-4, 0, 1001) * np.abs(observed).max()
        found = {}
        for fit in self.speed_fits.itertuples():
            masses = np.cumsum(speeds.density_as_timed(fit.mixture, (edges[1:] + edges[:-1]) / 2))
            below = np.interp(np.minimum(chances, 1 - chances), masses / masses[-1] / 2, edges[1:])
            found[fit.name] = np.where(chances > 0.5, -below, below)
        wide = pd.DataFrame(found).assign(observed_kt=observed)
        return wide.melt("observed_kt", var_name="name", value_name="fitted_kt")


class Losses:
    """What `assessment.tables` gains."""

    _assessment: Any

    @property
    def losses_of_separation(self) -> pd.DataFrame:
        """Gaps under the minimum, overtakes and head-on passings at one level, in order of time:
        kind, time, place, level, the call signs `first` and `second`, and gap_minutes.
        """
        cases = self._assessment.edition.cases("longitudinal")
        seen = [losses_of_separation(self._assessment.data, settings) for settings in cases]
        names = "kind time place level first second gap_minutes"
        every = pd.concat([with_columns(events, names) for events in seen or [None]])
        return every.drop_duplicates().sort_values("time", kind="stable", ignore_index=True)
