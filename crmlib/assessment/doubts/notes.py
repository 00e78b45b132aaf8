"""What a reader should know of how the inputs were taken, though it lowers no risk."""

from collections.abc import Iterator

from crmlib.assessment.core.case import Case
from crmlib.assessment.evidence import deviations
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import model_of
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
        for note in model_of(case.section, case.settings).notes(case):
            yield f"{case.name}: {note}" if case.name else note
