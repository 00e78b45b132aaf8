"""The previous report's risks, and which parameters account for the change since."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crmlib.assessment.core.case import Case, Section
from crmlib.assessment.topics import topics
from crmlib.errors import InputError
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.glossary import SECTIONS
from crmlib.inputs.period import Period

RESULTS_FORMAT = 1


@dataclass(frozen=True)
class Record:
    """What the previous results file says of one case."""

    model: str | None
    risks: dict[str, float]
    values: dict[str, float]


@dataclass(frozen=True)
class Previous:
    """`records` are by section and case name. The name None is the section as a whole.

    `kept` is what each topic recalls of it, or None where the report does not say.
    """

    label: str
    records: dict[tuple[str, str | None], Record]
    kept: dict[str, Any]
    flights_a_day: float | None = None

    def record(self, case: Case, section: Section) -> Record | None:
        """The case's own record, or for the highest case, the section's."""
        whole = self.records.get((case.section, None)) if case is section.highest() else None
        return (self.records.get((case.section, case.name)) if case.name else None) or whole


@dataclass(frozen=True)
class Change:
    """`causes` maps parameter names to their parts of the change, which add up to it."""

    key: str
    label: str
    before: float
    after: float
    causes: dict[str, float]
    values_before: dict[str, float]
    values_after: dict[str, float]


def read_previous(edition: Edition) -> Previous | None:
    """The previous report, from its results file. A risk given in the edition takes its place."""
    if (given := edition.previous) is None:
        return None
    label, records = given.label, dict[tuple[str, str | None], Record]()
    kept, daily = _recalled({}, given), None
    if path := edition.previous_results():
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            if stored["format"] != RESULTS_FORMAT:
                problem = f"its format, {stored['format']!r}, is not one that this crmbook reads"
                raise InputError(path, "format", problem, "Upgrade crmbook.")
            label = label or Period.parse(stored["period"]).label
            for name in set(SECTIONS) & set(stored):
                records[name, None] = _record(stored[name])
                records |= {(name, c["name"]): _record(c) for c in stored[name].get("cases", [])}
            kept = _recalled(stored, given)
            if (traffic := stored.get("traffic") or {}).get("days"):
                daily = traffic["flights"] / traffic["days"]
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else None
            cure = "Give the results.json of the previous book."
            raise InputError(path, place, "this is not a crmbook results file", cure) from None
    for name in SECTIONS:
        if (risk := getattr(given, name)) is not None:
            records = {key: record for key, record in records.items() if key[0] != name}
            records[name, None] = Record(None, {"risk": risk}, {})
    if not records and all(one is None for one in kept.values()):
        return None
    return Previous(label or "Previous report", records, kept, daily)


def _recalled(stored: dict[str, Any], given: Any) -> dict[str, Any]:
    return {name: topic.recall(stored.get(name, {}), given) for name, topic in topics().items()}


def _record(stored: dict[str, Any]) -> Record:
    parts = ("risk", "technical_risk", "operational_risk")
    parameters = stored.get("parameters", {})
    return Record(
        stored.get("model"),
        {part: float(stored[part]) for part in parts if stored.get(part) is not None},
        {name: float(one["value"]) for name, one in parameters.items() if one.get("used", True)},
    )


def split(previous: Previous, sections: dict[str, Section]) -> list[Change]:
    changes = []
    for section in sections.values():
        for case in section.cases:
            record = previous.record(case, section)
            shared = [
                p
                for p in ("risk", "technical_risk")
                if record and p in record.risks and p in case.risks
            ]
            if record and shared and (one := _split(case, record, shared[0])):
                changes.append(one)
    return changes


def _split(case: Case, record: Record, part: str) -> Change | None:
    """Shapley's split: each parameter's effect, averaged over every order of changing them."""
    after = case.values()
    # A parameter that the file lacks multiplied zero there. Some are themselves that zero.
    before = after | dict.fromkeys(case.absent_is_zero, 0.0) | record.values
    if not math.isclose(case.formula(before)[part], record.risks[part], rel_tol=1e-6):
        return None  # It was worked out by another model, or its parameters are not on file.
    moved = [
        name
        for name in case.direct
        if math.isfinite(after[name]) and not math.isclose(before[name], after[name], rel_tol=1e-12)
    ]
    # Those of a model that is not judged move nothing, and each would double the work.
    moved = [name for name in moved if _moves(case, part, name, before, after)]
    subsets = np.arange(2 ** len(moved))
    is_new = {name: (subsets >> bit) & 1 == 1 for bit, name in enumerate(moved)}
    mixed = {name: np.where(new, after[name], before[name]) for name, new in is_new.items()}
    risks, sizes = case.formula(after | mixed)[part], np.bitwise_count(subsets)
    weights = np.array([1 / (len(moved) * math.comb(len(moved) - 1, k)) for k in range(len(moved))])
    causes = {
        name: float(weights[sizes[~new]] @ (risks[new] - risks[~new]))
        for name, new in is_new.items()
        if np.ndim(risks)
    }
    causes = {
        name: causes[name] for name in sorted(causes, key=lambda n: -abs(causes[n])) if causes[name]
    }
    return Change(
        f"{case.section}.{part}",
        case.label(part),
        record.risks[part],
        case.risks[part],
        causes,
        {name: before[name] for name in causes},
        {name: after[name] for name in causes},
    )


def _moves(case: Case, part: str, name: str, *ends: dict[str, Any]) -> bool:
    risks = ({case.formula(base | {name: end[name]})[part] for end in ends} for base in ends)
    return any(len(two) > 1 for two in risks)
