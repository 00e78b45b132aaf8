"""Tidy tables of a vertical case. One that its evidence does not give has no rows."""

from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core.case import Section
from crmlib.assessment.studies import by_fir
from crmlib.assessment.tidy.case import CaseTables
from crmlib.assessment.tidy.data import described, in_words, with_columns
from crmlib.assessment.vertical import origins
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.assessment.vertical.formula import equivalent_of
from crmlib.inputs.kinds import causes
from crmlib.traffic.moved.exposure import Exposure


class VerticalTables(CaseTables):
    _case: VerticalCase

    def _spots(self) -> pd.DataFrame | None:
        """Each segment's and each crossing's share of the technical risk, over the whole sample."""
        case = self._case
        if (
            not (total := case.risks.get("technical_risk"))
            or (counted := case.evidence.counted) is None
        ):
            return None
        segments, crossings = counted.segments, counted.crossings
        passed = equivalent_of(case.parameters.values(), segments["opposite"], segments["same"])
        crossed = case.crossing_risk(crossings["angle_deg"].to_numpy(float), crossings["hours"])
        area = counted.from_tracks
        spots = pd.concat(
            rows.assign(kind=kind, share=weight / weight.sum() * case.risks[part] / total)
            for rows, weight, kind, part in (
                (segments, passed, "Passings" if area else "Segment", "technical_risk_same_route"),
                (
                    crossings,
                    crossed,
                    "Crossings" if area else "Crossing",
                    "technical_risk_crossing",
                ),
            )
        )
        keys = ["place", "kind", "latitude", "longitude"]
        return spots.groupby(keys, observed=True)["share"].sum().reset_index()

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
    def levels_met(self) -> pd.DataFrame:
        names = " ".join(["report up crossed distance_ft seconds levels", *Exposure._fields])
        levels = with_columns(self._case.evidence.met and self._case.levels_met, names)
        return levels.astype({"crossed": bool, "widened": bool})

    @property
    def height_reports(self) -> pd.DataFrame:
        """The reports that count, each with its `risk`, `share` of the whole, and `hot_spot`."""
        case, found, data = self._case, self._assessment.origins, self._assessment.data
        names = "date month cause boundary fix latitude longitude deviation_ft duration_s seconds"
        events = with_columns(case.events, f"{names} levels_crossed timed distance_ft overlap")
        events["risk"] = case.event_risks() if len(events) else 0.0
        events["hot_spot"] = pd.Series(found and found.hot_spots.of_reports, dtype="str")
        return _with_shares(described(events, data, data.edition.causes.height or causes.HEIGHT))

    def height_reports_by(self, column: str) -> pd.DataFrame:
        """Reports, with_duration, seconds, levels_crossed, risk and share, by a column of theirs.

        By fix, it also has rate_per_flight.
        """
        events, found = self.height_reports, self._assessment.origins
        table = _with_shares(origins.totals(events.astype({column: "str"}), column))
        if column == "fix":
            table["rate_per_flight"] = found.by["fix"]["rate_per_flight"] if found else np.nan
        return table

    @property
    def height_months(self) -> pd.DataFrame:
        """The same for each month of the window, with what is `filed`. None if undated."""
        months, reports = self.height_reports_by("month"), self._case.evidence.reports
        if reports is None or not reports.dated or months.empty:
            return months[:0].assign(filed="")
        months = months.reindex(reports.covered, fill_value=0)
        months.loc[:, ["risk", "share"]] *= 1 if "operational_risk" in self._case.risks else np.nan
        heard = [months["reports"] > 0, months.index.isin(reports.nil_months)]
        months["filed"] = np.select(heard, ["Reports", "Nil return"], "No report")
        return months.reindex(reports.window.keys()).fillna({"filed": "Missing"})


class HotSpotTables:
    """What `assessment.tables` gains."""

    _assessment: Any

    @property
    def hot_spots(self) -> pd.DataFrame:
        """The hot spots and those that have cleared, with their `firs` and `fixes` in words."""
        found = self._assessment.origins
        names = "name firs fixes latitude longitude reports risk status"
        return in_words(with_columns(found and found.hot_spots.table, names), "firs", "fixes")

    @property
    def vertical_firs(self) -> pd.DataFrame:
        """Each FIR's part of the vertical risk, and its own risk on its own hours."""
        return by_fir.tidy(self._assessment.vertical_by_fir)

    @property
    def vertical_caused(self) -> pd.DataFrame:
        """The height reports that each FIR caused for each, with their part of the risk."""
        found = self._assessment.vertical_by_fir
        return with_columns(found and found.caused, "caused_by fir reports contribution")

    @property
    def operational_models(self) -> pd.DataFrame:
        """Each case whose two operational models differ more than twofold, with why in words."""
        rows = [
            (case.name, both.judged, both.other, both.sentence)
            for case in self._assessment.sections.get("vertical", Section([])).cases
            if (both := case.comparison) and both.is_large
        ]
        return pd.DataFrame(rows, columns=["case", "judged", "other", "sentence"])


def _with_shares(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(share=frame["risk"] / (frame["risk"].sum() or np.nan))
