"""The longitudinal topic, with its headroom and its scenarios."""

from typing import Any

from crmlib.assessment.core.case import Case
from crmlib.assessment.longitudinal import doubts, separations
from crmlib.assessment.longitudinal.ads_c import AdsCCase
from crmlib.assessment.longitudinal.overtake import OvertakeCase
from crmlib.assessment.longitudinal.tables import LongitudinalTables, Losses
from crmlib.assessment.results import records
from crmlib.assessment.studies.headroom import least_setting
from crmlib.assessment.studies.scenarios import same_route_overlaps
from crmlib.assessment.topics import Model, Topic, Unanswerable
from crmlib.inputs.edition.settings import Scenario
from crmlib.models.arrays import Values

_MOST_EVENTS = 500


def _limits(case: Case) -> dict[str, Any]:
    return {"least_minimum_nm": least_setting(case, "minimum_nm")}


def _overtakes_under(
    case: OvertakeCase, scenario: Scenario, moved: set[str], notes: list[str]
) -> dict[str, Values]:
    if moved & {"rnp_nm", "reporting_interval_minutes"}:
        raise Unanswerable("The overtake model has no RNP or reporting interval. Use ADS-C.")
    if not (scenario.offsets and case.risks):
        return {}
    return {"same_route_overlap": same_route_overlaps(case, scenario.offsets, notes)[1]}


def _ads_c_under(
    case: AdsCCase, scenario: Scenario, moved: set[str], notes: list[str]
) -> dict[str, Values]:
    if scenario.offsets and case.risks:
        notes.append("The ADS-C model gives offsets no credit.")
    return {}


def _results(assessment: Any) -> dict[str, Any]:
    events = assessment.tables.losses_of_separation
    listed = events[:_MOST_EVENTS].astype({"time": "str"})
    return {"losses_of_separation": len(events), "separation_events": records(listed)}


_EITHER: dict[str, Any] = {
    "gather": separations.gather,
    "tables": LongitudinalTables,
    "limits": _limits,
}
TOPIC = Topic(
    {
        "overtake": Model(
            OvertakeCase, checks=doubts.of_overtakes, under=_overtakes_under, **_EITHER
        ),
        "ads-c": Model(AdsCCase, checks=doubts.of_ads_c, under=_ads_c_under, **_EITHER),
    },
    tables=Losses,
    results=_results,
    quotable="model speed_model gaps_under_minimum losses_of_separation speed_difference_sd_kt "
    "risk_until_next_report risk_with_slow_leaders",
)
