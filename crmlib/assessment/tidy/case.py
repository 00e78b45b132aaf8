"""Tidy tables of one case. One that its evidence does not give has no rows."""

from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.lateral.tables import LateralTables
from crmlib.assessment.operational import origins
from crmlib.assessment.studies import risk_shares
from crmlib.assessment.tidy.data import described, with_columns
from crmlib.inputs.kinds import causes
from crmlib.words import lowered


class CaseTables(LateralTables):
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

    @property
    def monthly_passings(self) -> pd.DataFrame:
        months = with_columns(self._case.by_month(), "hours opposite same equivalent")
        return months.rename_axis("month").reset_index()

    @property
    def passings(self) -> pd.DataFrame:
        counted = self._case.evidence.counted
        return with_columns(counted and counted.segments, "place hours opposite same")

    @property
    def crossings(self) -> pd.DataFrame:
        angles = with_columns(self._case.angles, "crossing_occupancy")[["crossing_occupancy"]]
        return angles.set_axis(["occupancy"], axis="columns").rename_axis("angle_deg").reset_index()

    @property
    def height_reports(self) -> pd.DataFrame:
        """The reports that count, each with its `risk`, `share` of the whole, and `hot_spot`."""
        case, found = self._case, self._assessment.origins
        names = "date month cause boundary fix latitude longitude deviation_ft duration_s seconds"
        events = with_columns(case.events, f"{names} levels_crossed timed distance_ft overlap")
        events["risk"] = case.event_risks() if len(events) else 0.0
        events["hot_spot"] = pd.Series(found and found.hot_spots.of_reports, dtype="str")
        meanings = self._data.edition.causes.height or causes.HEIGHT
        return _with_shares(described(events, self._data, meanings))

    def height_reports_by(self, column: str) -> pd.DataFrame:
        """Reports, with_duration, seconds, levels_crossed, risk and share, by a column of theirs.

        By fix, it also has rate_per_flight.
        """
        events, found = self.height_reports, self._assessment.origins
        table = _with_shares(origins.totals(events.astype({column: "str"}), column))
        if column == "fix":
            table["rate_per_flight"] = found.by["fix"]["rate_per_flight"] if found else np.nan
        return table


def _with_shares(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(share=frame["risk"] / (frame["risk"].sum() or np.nan))


def _histogram(found: tuple[np.ndarray, np.ndarray] | None, name: str) -> pd.DataFrame:
    heights, edges = found or (np.array([]), np.array([]))
    return pd.DataFrame({name: (edges[1:] + edges[:-1]) / 2, "density": heights})


def _source(parameter: Any) -> str:
    source = parameter.source
    if estimate := parameter.overrides:
        source += f". Estimate: {lowered(estimate.source)}"
    return source if parameter.used else f"{source}. For information only"
