"""What a reader should know of how the inputs were taken, though it lowers no risk."""

from collections.abc import Iterator

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts import months
from crmlib.assessment.evidence import deviations
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import model_of
from crmlib.inputs.tables.sheet_rows import HIDDEN


def of(data: Data, cases: list[Case]) -> Iterator[str]:
    for case in (case for case in cases if case.risks):
        yield from _eased(data, case)
    yield from months.notes(data)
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
        for note in model_of(case.section, case.settings).notes(case):
            yield f"{case.name}: {note}" if case.name else note


def _eased(data: Data, case: Case) -> Iterator[str]:
    """A target laxer than the standard one, and levels narrower than the edition's."""
    settings, of_case = case.settings, f" of {case.name}" * bool(case.name)
    for key, field in type(settings).model_fields.items():
        if key.endswith("tls") and (target := getattr(settings, key)) > field.default:
            part = key.removesuffix("tls").replace("_", " ")
            yield (
                f"The {part}{case.section} risk{of_case} is judged against a target of "
                f"{target * 1e9:,.4g} × 10⁻⁹, which is laxer than the standard "
                f"{field.default * 1e9:g} × 10⁻⁹."
            )
    (lowest, highest), (floor, ceiling) = settings.flight_levels, data.edition.flight_levels
    if lowest > floor or highest < ceiling:
        yield (
            f"The {case.section} risk{of_case} covers only FL{lowest} to FL{highest}, of the "
            f"FL{floor} to FL{ceiling} in scope."
        )
