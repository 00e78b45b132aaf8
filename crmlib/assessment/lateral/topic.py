"""The lateral topic, with its headroom and its scenarios."""

from typing import Any

import pandas as pd

from crmlib.assessment.core.case import Section
from crmlib.assessment.lateral import by_fir, doubts, occupancy
from crmlib.assessment.lateral.case import CORE_AND_TAIL, OVERLAP, LateralCase
from crmlib.assessment.lateral.tables import LateralTables
from crmlib.assessment.studies.by_fir import results as fir_results
from crmlib.assessment.studies.by_fir import tidy
from crmlib.assessment.studies.headroom import first, least_setting
from crmlib.assessment.tidy.data import with_columns
from crmlib.assessment.topics import Model, Topic, Unanswerable
from crmlib.inputs.edition.settings import Scenario
from crmlib.models.arrays import Values
from crmlib.models.lateral import offset_overlap


class Strayed:
    """What `assessment.tables` gains."""

    _assessment: Any

    @property
    def strayed(self) -> pd.DataFrame:
        """Each case with an operational risk: its label, and that risk's share of the whole."""
        cases = self._assessment.sections.get("lateral", Section([])).cases
        rows = [(c.label(), c.operational_risk / c.risk) for c in cases if c.operational_risk]
        return pd.DataFrame(rows, columns=["label", "share"])

    @property
    def lateral_firs(self) -> pd.DataFrame:
        """Each FIR's part of the lateral risk, and its own risk on its own hours."""
        return tidy(self._assessment.lateral_by_fir)

    @property
    def lateral_caused(self) -> pd.DataFrame:
        """The LLD that each FIR caused for each, with their part of the risk."""
        found = self._assessment.lateral_by_fir
        return with_columns(found and found.caused, "caused_by fir reports contribution")


def _limits(case: LateralCase) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    tls, seen = case.settings.tls, case.evidence.monitored
    if case.modelled:
        limits["least_spacing_nm"] = least_setting(case, "separation_nm")
    if case.rests_on_reports and case.risks["risk"] <= tls:
        most = seen.flights - seen.deviations
        limits["further_deviations"] = first(lambda n: case.with_further_errors(n)[2] > tls, most)
    return limits


def _under(
    case: LateralCase, scenario: Scenario, moved: set[str], notes: list[str]
) -> dict[str, Values]:
    p = case.parameters
    if moved and OVERLAP not in scenario.lateral.assume:
        if not case.modelled and moved & {"separation_nm", "rnp_nm", "deviation_model"}:
            raise Unanswerable("The lateral overlap is assumed, so it cannot follow this change.")
        if "rnp_nm" in moved and (case.model != CORE_AND_TAIL or p.assumed("core_rate_per_nm")):
            raise Unanswerable("The lateral deviations are fitted or assumed, not set by the RNP.")
    if case.operational_risk:
        notes.append("Deviations that reached another route are priced on today's routes.")
    if not case.risks:
        return {}
    same, opposite = p["occupancy_same"], p["occupancy_opposite"]
    if scenario.one_way_routes and same:
        if "ground_speed_kt" not in p:
            raise Unanswerable("The lateral risk of one-way routes needs a ground speed.")
        notes.append("Neighbouring one-way routes run opposite ways, and share their levels.")
        same, opposite = 0.0, same + opposite
    if scenario.offsets:
        if not (case.modelled and case.mixture):
            raise Unanswerable("The lateral overlap is assumed, so it cannot follow offsets.")
        sizes = {"separation_nm": p["separation_nm"], "wingspan_nm": p["aircraft_wingspan_nm"]}
        # Each direction has its own overlap, which is carried here as a factor on its occupancy.
        same, opposite = (
            share
            * offset_overlap(case.mixture, scenario.offsets, opposite=head_on, **sizes)
            / max(p[OVERLAP], 1e-300)
            for share, head_on in ((same, False), (opposite, True))
        )
    return {"occupancy_same": same, "occupancy_opposite": opposite}


TOPIC = Topic(
    {
        "reich": Model(
            LateralCase,
            occupancy.gather,
            LateralTables,
            doubts.of,
            doubts.notes,
            doubts.on_the_worst_route,
            _limits,
            _under,
        )
    },
    reports=("deviation_events", "LLD"),
    studies={"lateral_by_fir": by_fir.gather},
    tables=Strayed,
    results=lambda assessment: fir_results(assessment.lateral_by_fir),
    quotable="deviation_model overlap_at_tls flights_monitored large_deviations "
    "operational_risk operational_interval.low operational_interval.high",
)
