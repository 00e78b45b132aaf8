"""Each risk for the last twelve months, every point from its own window of reports."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from crmlib.assessment.core.case import Interval, Section
from crmlib.assessment.evidence.data import SUMMARIES, Data
from crmlib.assessment.sections import assess_section
from crmlib.assessment.topics import topics
from crmlib.errors import InputError
from crmlib.inputs.edition.settings import TREND_MONTHS
from crmlib.inputs.period import Period

TrafficOf = Literal["own", "held"]


@dataclass(frozen=True)
class Point:
    """One risk in one month.

    `short` marks a window with fewer months of reports than it should have. `traffic` says whether
    the traffic is the month's own, or the book's sample held fixed.
    """

    month: Period
    key: str
    label: str
    risk: float | None
    tls: float
    interval: Interval | None = None
    short: bool = False
    traffic: TrafficOf = "held"


def points(data: Data, sections: dict[str, Section]) -> list[Point]:
    """The points, from the first month of which anything is known. Empty if no risk can vary."""
    months = data.edition.period.rolling(TREND_MONTHS).months()
    own = {str(month) for month in months if _has_own_traffic(data, month)}
    cases = [case for section in sections.values() for case in section.cases if case.risks]
    monthly_tables = any(map(data.edition.is_monthly, SUMMARIES))
    if not (len(own) > 1 or monthly_tables or any(case.rests_on_months for case in cases)):
        return []
    first = min(_months_on_record(data) | own, default=str(months[-1]))
    months = [month for month in months[:-1] if str(month) >= first] + months[-1:]
    return [point for month in months for point in _points_of(data, sections, month)]


def _months_on_record(data: Data) -> set[str]:
    kinds = {"monitoring", "height_deviations", "passing_frequencies"} & set(data.tables)
    known = {month for kind in kinds for month in data.tables[kind].frame["month"].dropna()}
    for kind in filter(data.edition.is_monthly, SUMMARIES):
        months = data.edition.period.rolling(TREND_MONTHS).months()
        known |= {str(month) for month in months if data.edition.files(kind, month)}
    return known


def _has_own_traffic(data: Data, month: Period) -> bool:
    """Whether the month has a file of its own, or more than a spill-over in the book's files."""
    edition, sample = data.edition, data.sample
    if sample is None or edition.sample_period:
        return False
    kind = next(iter(data.samples))
    if edition.is_monthly(kind):
        return bool(edition.files(kind, month))
    if edition.period.first <= month.first <= edition.period.last:
        return str(month) in sample.days_on_file
    return sample.days_on_file.get(str(month), 0) >= max(sample.days_on_file.values()) / 2


def _assessed_in(
    data: Data, sections: dict[str, Section], month: Period, own_traffic: bool
) -> dict[str, Section]:
    """The sections as they stood in a month.

    A fault in that month's files is for its own book to report. Here it only leaves a gap.
    """
    edition, found = data.edition, dict[str, Section]()
    if month == edition.period or (month.last == edition.period.last and not own_traffic):
        return sections
    if not own_traffic and any(map(edition.is_monthly, data.samples)):
        return found
    with suppress(InputError):
        earlier = data.earlier(month, own_traffic=own_traffic)
        same_traffic = not (own_traffic or any(map(edition.is_monthly, SUMMARIES)))
        for name, section in sections.items():
            with suppress(InputError):
                unchanged = same_traffic and not topics()[name].reports
                found[name] = section if unchanged else assess_section(earlier, name)
    return found


def _points_of(data: Data, sections: dict[str, Section], month: Period) -> Iterator[Point]:
    own, period = _has_own_traffic(data, month), data.edition.period
    assessed = _assessed_in(data, sections, month, own)
    for name, section in sections.items():
        for index, base in enumerate(section.cases):
            case = assessed[name].cases[index] if name in assessed else None
            for part, tls in base.targets.items():
                if tls is None or part not in base.risks:
                    continue
                risk = case.risks.get(part) if case else None
                yield Point(
                    month,
                    f"{name}.{part}",
                    base.label(part),
                    risk,
                    tls,
                    case.intervals.get(part) if case else None,
                    bool(
                        case
                        and risk is not None
                        and case.lacks_months(part, len(period) * (not own))
                    ),
                    "own" if own else "held",
                )
