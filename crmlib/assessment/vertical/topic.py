"""The vertical topic, with its headroom and its scenarios."""

from typing import Any

from crmlib.assessment.evidence.firs import within_fir
from crmlib.assessment.studies.by_fir import results as fir_results
from crmlib.assessment.studies.scenarios import same_route_overlaps
from crmlib.assessment.topics import Model, Topic, Unanswerable
from crmlib.assessment.vertical import doubts, encounters, origins
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.assessment.vertical.formula import EQUIVALENT, ON_ROUTES, OPPOSITE, SAME, equivalent_of
from crmlib.assessment.vertical.prices import ENCOUNTER
from crmlib.assessment.vertical.tables import HotSpotTables, VerticalTables
from crmlib.inputs.edition.settings import Scenario
from crmlib.models.arrays import Values


def _limits(case: VerticalCase) -> dict[str, Any]:
    if "annual_flight_hours" not in case.parameters:
        return {}
    room, per_second = case.settings.tls - case.risks["risk"], float(case.risk_at_a_level(1.0))
    return {"further_seconds": room / per_second} if room >= 0 and per_second > 0 else {}


def _under(
    case: VerticalCase, scenario: Scenario, moved: set[str], notes: list[str]
) -> dict[str, Values]:
    if not (case.risks and (scenario.offsets or scenario.one_way_routes)):
        return {}
    p, changed = case.parameters, dict[str, Values]()
    if scenario.one_way_routes and case.model == ENCOUNTER and p[ON_ROUTES] > 0:
        raise Unanswerable(
            "The encounter model needs the traffic as one-way routes would carry it."
        )
    opposite, same = p[OPPOSITE], p[SAME]
    if not case.knows_directions:
        notes.append(
            "Only the equivalent passing frequency is known; all of it is taken as opposite."
        )
        opposite, same = p[EQUIVALENT], 0.0
    if scenario.one_way_routes:
        notes.append(
            "On one-way routes, flights that passed head-on now follow each other, and pass at "
            "their relative speed."
        )
        opposite, same = 0.0, same + opposite * p["relative_speed_kt"] / (2 * p["ground_speed_kt"])
    if scenario.offsets:
        if case.evidence.counted and case.evidence.counted.from_tracks:
            raise Unanswerable("Tracks already hold whatever offsets were flown.")
        head_on, following = same_route_overlaps(case, scenario.offsets, notes)
        opposite, same = (
            opposite * head_on / p["same_route_overlap"],
            same * following / p["same_route_overlap"],
        )
        if ON_ROUTES in p:  # It holds both directions, so it takes the overlap that gains least.
            changed[ON_ROUTES] = p[ON_ROUTES] * max(head_on, following) / p["same_route_overlap"]
    return changed | {EQUIVALENT: equivalent_of(p.values(), opposite, same), SAME: same}


def _origins(assessment: Any) -> origins.Origins | None:
    """Where the highest operational risk comes from, if height reports cover the window."""
    if "vertical" not in assessment.sections:
        return None
    case, previous = (
        assessment.sections["vertical"].highest("operational_risk"),
        assessment.previous,
    )
    data = within_fir(assessment.data, case.settings.fir)
    return origins.gather(data, case, previous and previous.kept["vertical"])


def _hot_spots(stored: dict[str, Any], given: Any) -> list[dict[str, Any]] | None:
    if given.hot_spots is not None:
        return [{"name": name} for name in given.hot_spots]
    if (spots := stored.get("hot_spots")) is None:
        return None
    return [spot | {"name": str(spot["name"])} for spot in spots if spot["status"] != "cleared"]


TOPIC = Topic(
    {
        "rvsm": Model(
            VerticalCase,
            encounters.gather,
            VerticalTables,
            doubts.of,
            doubts.notes,
            limits=_limits,
            under=_under,
        )
    },
    reports=("height_deviations", "LHD"),
    ahead=encounters.count_meetings,
    studies={"origins": _origins, "vertical_by_fir": origins.by_fir},
    tables=HotSpotTables,
    results=lambda assessment: (
        origins.results(assessment.origins) | fir_results(assessment.vertical_by_fir)
    ),
    quotable="technical_risk technical_risk_same_route technical_risk_crossing technical_tls "
    "technical_verdict technical_standing technical_interval.low technical_interval.high "
    "operational_risk operational_risk_same_route operational_risk_crossing operational_model "
    "operational_interval.low operational_interval.high height_deviations",
    recall=_hot_spots,
)
