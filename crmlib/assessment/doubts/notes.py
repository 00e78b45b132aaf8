"""What a reader should know of how the inputs were taken, though it lowers no risk."""

from collections.abc import Iterator

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts.finding import HOURS, in_words
from crmlib.assessment.evidence import deviations
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.lateral.case import CORE_AND_TAIL, LateralCase
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.inputs.tables.sheet_rows import HIDDEN


def of(data: Data, cases: list[Case]) -> Iterator[str]:
    for ledger in data.ledgers.values():
        for row in ledger.repairs[ledger.repairs["kind"] == HIDDEN].itertuples():
            sheet = f", sheet '{row.sheet}'" if row.sheet else ""
            yield f"{row.file}{sheet}: {row.reason}."
    if data.sample:
        shadowed = ["passing_frequencies", "crossing_occupancy"]
        shadowed += ["proximate_counts", "initial_separations"] if data.network else []
        for kind in (kind for kind in shadowed if kind in data.tables):
            yield f"The table of {kind.replace('_', ' ')} is not used, as flight records are given."
    if (table := data.tables.get("cross_track_deviations")) is not None:
        seen = int(table.frame["count"].sum())
        if seen < deviations.FEWEST_FOR_A_FIT:
            yield f"The {seen} measured cross-track deviations are too few to fit, so are not used."
    for case in (case for case in cases if case.risks):
        yield from (f"{case.name}: {note}" if case.name else note for note in _of_case(case))


def _of_case(case: Case) -> Iterator[str]:
    p = case.parameters
    if isinstance(case, LateralCase):
        seen = case.evidence.monitored
        if case.rests_on_reports and seen.months_disputed:
            yield (
                "The returns and the single reports disagree on the LLD of "
                f"{in_words(seen.months_disputed)}. The larger count is used."
            )
        if case.modelled and case.model != CORE_AND_TAIL and seen.deviations:
            yield (
                "The lateral overlap comes from the fitted deviations alone. The "
                f"{seen.deviations} LLD on record count only if they are among those measured."
            )
    if isinstance(case, VerticalCase):
        counted = case.evidence.counted
        if (
            counted
            and p[HOURS] < (hours := counted.daily["hours"].sum())
            and len(counted.days) < 367
        ):
            yield f"The annual flight hours are fewer than the sample's own {hours:,.0f}."
        said = {doubt.sentence for doubt in case.doubts}
        if (both := case.comparison) and both.is_large and both.sentence not in said:
            yield both.sentence
        if case.model != case.settings.operational_model and case.risks.get("operational_risk"):
            yield (
                "No flights pass 1,000 ft apart, so the pooled model has nothing to stand on. The "
                "operational risk is that of the encounter model."
            )
        if "missing_duration_s" in p:
            seconds = p["missing_duration_s"]
            yield f"Height deviations with no duration are assumed to last {seconds:g} s."
