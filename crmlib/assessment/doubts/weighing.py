"""From the findings of every check to each case's doubts, with the analyst's answers."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from crmlib.assessment.core.case import Case
from crmlib.assessment.core.doubt import INTERVAL, LOW_INTERVAL, RAISED_INTERVAL, Doubt
from crmlib.assessment.doubts import assumptions, notes, reports, sample
from crmlib.assessment.doubts.finding import (
    Bound,
    Finding,
    risks_under,
    traffic_under,
)
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import within_fir
from crmlib.assessment.studies.change import Previous
from crmlib.assessment.topics import asked, model_of

_MORE_DATA = "Assess more traffic, or more months of reports."


@dataclass(frozen=True)
class Review:
    """`caveats` are the open doubts about the inputs, and then the `notes`, as sentences.

    A note bears on no risk that was assessed. `unmatched` are the answers that met no doubt.
    """

    caveats: list[str]
    notes: list[str]
    unmatched: list[str]


def weigh(data: Data, cases: list[Case], previous: Previous | None) -> Review:
    """Check the inputs, and give each case its `doubts` and `risks_against`."""
    edition, used = data.edition, set[str]()
    firs = dict.fromkeys(case.settings.fir for case in cases) or {None: None}
    of_traffic = {fir: [*sample.of(within_fir(data, fir), previous, fir)] for fir in firs}
    every = [one for some in of_traffic.values() for one in some]

    def keys_of(code: str, section: str | None) -> list[str]:
        return [key for key in (f"{section}.{code}", code) if key in edition.answers_in_force]

    def answer(code: str, section: str | None) -> str | None:
        used.update(keys := keys_of(code, section))
        return edition.answers_in_force[keys[0]] if keys else None

    caveats, weighed, common = [], set[str](), {one.sentence for one in every}
    for case in (case for case in cases if case.risks):
        shared = of_traffic[case.settings.fir]
        open_ = (one for one in shared if not (one.slight or keys_of(one.code, case.section)))
        findings = [*_findings(within_fir(data, case.settings.fir), case, shared, previous)]
        findings += assumptions.overridden(case, [one.bound for one in open_ if one.bound])
        for one in _settle(case, findings, partial(answer, section=case.section)):
            name = f"{case.name}: " * bool(case.name and one.sentence not in common)
            caveats.append(f"{name}{one.sentence} {one.cure}")
        weighed |= {doubt.code for doubt in case.doubts}
    # What is amiss with the sample is said even where no risk could be worked out from it.
    unweighed = [one for one in every if not (one.code in weighed or one.slight or one.through)]
    remarks = [one.sentence for one in unweighed if not answer(one.code, None)]
    unmatched = [key for key in edition.answers_in_force if key not in used]
    remarks += notes.of(data, cases)
    remarks += [f"The edition's answer to '{key}' matches no doubt." for key in unmatched]
    return Review([*dict.fromkeys(caveats + remarks)], [*dict.fromkeys(remarks)], unmatched)


def _settle(
    case: Case, findings: list[Finding], answer: Callable[[str], str | None]
) -> list[Finding]:
    """Give the case its doubts, and return the findings that stay open."""
    doubts = [
        (one, replace(doubt, answer=answer(one.code)))
        for one in findings
        if (doubt := _doubt(case, one))
    ]
    open_ = [one for one, doubt in doubts if not doubt.answer]
    notable = [one for one in open_ if not one.slight]
    # Slight findings count only where they tip a verdict: those that do so alone, or else all.
    before, at_worst = _breaches(case, notable), _breaches(case, open_)
    if before == at_worst:
        open_ = notable
    else:
        alone = [o for o in open_ if not o.slight or _breaches(case, [*notable, o]) != before]
        open_ = alone if _breaches(case, alone) == at_worst else open_
    case.doubts = [doubt for one, doubt in doubts if doubt.answer or one in open_]
    case.risks_against = _together(case, open_)
    for doubt in _of_intervals(case, [one.bound for one in notable if one.bound]):
        case.doubts.append(replace(doubt, answer=answer(doubt.code)))
    return open_


def _findings(
    data: Data, case: Case, shared: list[Finding], previous: Previous | None
) -> Iterator[Finding]:
    model = model_of(case.section, case.settings)
    counts = case.grows_with_traffic
    yield from (model.weighed(data, case, one) for one in shared if one.lowers(counts))
    yield from model.checks(data, case)
    for topic in asked(data).values():
        yield from topic.checks(data, case)
    yield from reports.excluded(data, case)
    yield from assumptions.of(data, case, previous)


def _doubt(case: Case, finding: Finding) -> Doubt | None:
    """The finding as it bears on this case, or None if it could raise none of its risks."""
    risks: dict[str, float | None] = {}
    if finding.at_best:
        return _on_a_breach(case, finding.code, finding.sentence, finding.cure, finding.at_best)
    if finding.bound:
        found = risks_under(case, [finding.bound])
        risks |= {part: risk for part, risk in found.items() if risk > case.risks[part] * 1.000001}
    else:
        spared = "technical_risk" if finding.operational else "operational_risk"
        risks |= {part: None for part in case.targets if part in case.risks and part != spared}
    material = finding.material and not finding.bound
    at_best = {part: 0.0 for part in risks if finding.either_way and _is_breach(case, part)}
    doubt = Doubt(finding.code, finding.sentence, finding.cure, risks, material, None, at_best)
    return doubt if risks else None


def _is_breach(case: Case, part: str) -> bool:
    return bool((tls := case.targets[part]) and case.risks.get(part, 0) > tls)


def _on_a_breach(
    case: Case, code: str, sentence: str, cure: str, at_best: Mapping[str, float]
) -> Doubt | None:
    """A doubt on those risks that are above their targets, and at best would not be."""
    clears = {
        part: at_best[part]
        for part, tls in case.targets.items()
        if tls and _is_breach(case, part) and at_best.get(part, math.inf) <= tls
    }
    worst = {part: case.intervals.get(part, (0, case.risks[part]))[1] for part in clears}
    return Doubt(code, sentence, cure, {**worst}, at_best=clears) if clears else None


def _together(case: Case, findings: list[Finding]) -> dict[str, float]:
    bounds = [one.bound for one in findings if one.bound]
    found = [risks_under(case, some) for some in (bounds, *([bound] for bound in bounds))]
    return {part: max(risks[part] for risks in found) for part in found[0]}


def _breaches(case: Case, findings: list[Finding]) -> list[str]:
    risks = _together(case, findings)
    return [part for part, tls in case.targets.items() if tls and risks.get(part, 0) > tls]


def _of_intervals(case: Case, bounds: list[Bound]) -> Iterator[Doubt]:
    """An interval is that of the flights that are left, so it too is raised for those lost."""
    whole = risks_under(case, [Bound(traffic=traffic_under(bounds))])
    tops: dict[str, dict[str, float | None]] = {INTERVAL: {}, RAISED_INTERVAL: {}}
    for part, tls in case.targets.items():
        if tls and part in case.intervals and (risk := case.risks[part]) <= tls:
            if (top := case.intervals[part][1]) > tls:
                tops[INTERVAL][part] = top
            elif risk and (raised := top * whole[part] / risk) > tls:
                tops[RAISED_INTERVAL][part] = raised
    for code, when, cure in (
        (INTERVAL, "", _MORE_DATA),
        (RAISED_INTERVAL, " once the lost flights are restored", "Add the flights that are lost."),
    ):
        if tops[code]:
            said = f"The 95% interval reaches above the TLS{when}, so a breach cannot be ruled out."
            yield Doubt(code, said, cure, tops[code])
    said = "The 95% interval reaches below the TLS, so the breach may be one of chance."
    lows = {part: low for part, (low, _) in case.intervals.items()}
    if doubt := _on_a_breach(case, LOW_INTERVAL, said, _MORE_DATA, lows):
        yield doubt
