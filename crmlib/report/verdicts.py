"""Verdicts and intervals in words."""

from crmlib.assessment.core.case import Interval, Verdict
from crmlib.assessment.core.doubt import INTERVAL, LOW_INTERVAL
from crmlib.report.markup import MISSING, number

UNIT = "fatal accidents per flight hour"


def span(interval: Interval | None) -> str:
    return f"{number(interval[0])} to {number(interval[1])}" if interval else MISSING


def remark(line: Verdict) -> str:
    """The verdict, which stays with the estimate even where its interval crosses the target."""
    if line.interval_crosses_tls and not (
        line.doubt and line.doubt.code in (INTERVAL, LOW_INTERVAL)
    ):
        return f"{line.verdict} (interval crosses TLS)"
    return line.verdict or MISSING


def risk_name(label: str) -> str:
    """A line's label in a sentence: 'Vertical, total (North)' is 'total vertical risk (North)'."""
    kind, bracket, case = label.partition(" (")
    return f"{' '.join(reversed(kind.lower().split(', ')))} risk{bracket}{case}"
