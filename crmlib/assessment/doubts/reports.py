"""Checks of single reports, whatever they report."""

from collections.abc import Iterator
from dataclasses import replace

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts.finding import Bound, Finding
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import make_case, topics
from crmlib.inputs.kinds.reports import NO_REASON


def excluded(data: Data, case: Case) -> Iterator[Finding]:
    """A report is ruled out with a reason. One that has none is bounded by all that are out."""
    kind = (topics()[case.section].reports or [""])[0]
    if kind not in data.before_scrutiny:
        return
    rows = data.before_scrutiny[kind].frame
    rows = rows[rows["month"].isna() | rows["month"].isin(data.monitoring_window.keys())]
    if count := int((rows["excluded"] == NO_REASON).sum()):
        whole = replace(data, tables=data.tables | data.before_scrutiny, before_scrutiny={})
        yield Finding(
            "excluded-without-reason",
            f"{count} of the {kind.replace('_', ' ')} {'is' if count == 1 else 'are'} ruled out "
            "with no reason.",
            "Write the scrutiny group's reason in the 'Excluded' column.",
            Bound.towards(case, make_case(whole, case.section, case.settings).values()),
        )
