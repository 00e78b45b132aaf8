"""What an agency's text may quote: the results, and what another period's results could hold.

A text is written once and built every month, so a figure that this period lacks is no mistake.
"""

from itertools import product
from typing import TYPE_CHECKING, Any

from crmlib.assessment.topics import topics
from crmlib.inputs.glossary import GLOSSARY, SECTIONS
from crmlib.inputs.kinds import causes

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

_OF_ANY_SECTION = (
    "name risk tls verdict standing deciding_doubt risk_with_doubts risk_with_excluded "
    "interval.low interval.high"
)
_OTHERS = {
    "traffic": "days used unusable unusable_share repairs",
    "previous": " ".join(["label", *SECTIONS]),
}
_OF_PARAMETER = ("", ".value", ".unit", ".source", ".basis", ".estimate")
_OF_REPORTS = ("reports", "with_duration", "seconds", "levels_crossed", "risk")


def figures_of(assessment: "Assessment") -> dict[str, Any]:
    """By dotted name. A missing figure is None."""
    found = assessment.quotable()
    names = [f"{part}.{key}" for part, keys in _OTHERS.items() for key in keys.split()]
    for section, topic in topics().items():
        keys = topic.quotable.split()
        if not topic.models:
            names += [f"{section}.{key}" for key in keys]
            continue
        keys += _OF_ANY_SECTION.split()
        keys += [f"parameters.{name}{part}" for name, part in product(GLOSSARY, _OF_PARAMETER)]
        cases = [case.name for case in assessment.edition.cases(section) if case.name]
        for owner in (section, *(f"{section}.cases.{name}" for name in cases)):
            names += [f"{owner}.{key}" for key in keys]
    return dict.fromkeys(names) | _without_reports(assessment, found) | found


def _without_reports(assessment: "Assessment", found: dict[str, Any]) -> dict[str, int | None]:
    """Causes, fixes and months have 0 if reports were read and none is theirs."""
    network, edition = assessment.data.network, assessment.edition
    groups = {
        "cause": [*(edition.causes.height or causes.HEIGHT), "Not given"],
        "fix": list(network.fixes.index) if network else [],
        "month": edition.period.rolling(12).keys(),
    }
    none: dict[str, int | None] = dict.fromkeys(_OF_REPORTS, 0 if assessment.origins else None)
    if found.get("vertical.operational_risk") is None:
        none["risk"] = None
    return {
        f"vertical.reports_by_{group}.{member}.{key}": value
        for group, members in groups.items()
        for member, (key, value) in product(members, none.items())
    }
