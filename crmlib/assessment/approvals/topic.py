"""The approvals audit as a topic."""

from typing import Any

import pandas as pd

from crmlib.assessment.approvals.audit import COLUMNS, Audit, audit
from crmlib.assessment.tidy.data import in_words, with_columns
from crmlib.assessment.topics import Topic


class AuditTables:
    """What `assessment.tables` gains."""

    _assessment: Any

    @property
    def airframes(self) -> pd.DataFrame:
        """Those with no approval on file, by State and operator. State aircraft are `exempt`."""
        audit = self._assessment.approvals
        parts = audit and [audit.airframes.assign(exempt=False), audit.exempt.assign(exempt=True)]
        frame = with_columns(parts and pd.concat(parts, ignore_index=True), " ".join(COLUMNS))
        return in_words(with_columns(frame, "exempt").astype({"exempt": bool}), "near_matches")


def _audit(assessment: Any) -> Audit | None:
    if assessment.edition.approvals is None:
        return None
    return audit(assessment.data, assessment.previous and assessment.previous.kept["approvals"])


def _airframes(stored: dict[str, Any], given: Any) -> list[str] | None:
    if given.airframes is not None or not stored:
        return given.airframes
    found = stored["airframes"]
    return [str(one[key]) for one in found for key in ("registration", "icao24") if one[key]]


TOPIC = Topic(
    studies={"approvals": _audit},
    tables=AuditTables,
    results=lambda assessment: assessment.approvals.results(),
    says=lambda assessment: str(assessment.approvals),
    quotable="flights_checked flights_without flights_exempt flights_unidentified",
    recall=_airframes,
)
