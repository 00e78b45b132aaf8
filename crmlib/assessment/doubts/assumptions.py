"""Checks of what any case takes as given, against the data and the previous report."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts.finding import (
    AGREEMENT,
    HOURS,
    NOTABLE,
    Bound,
    Finding,
    rise,
    risks_under,
)
from crmlib.assessment.doubts.sample import unusable_share
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.fleet import SIZES
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.studies.change import Previous
from crmlib.models.units import METRES_PER_NM
from crmlib.traffic.arrays import codes
from crmlib.words import listed

#: A risk that falls by this factor from one report to the next may have lost an input.
_FALL = 2.0
#: This share of the flights may be of unknown type, or lack the navigation approval.
_FEW_FLIGHTS = 0.05
#: No offset puts a flight this far from its route.
_OFF_ROUTE_NM = 3.0


def of(data: Data, case: Case, previous: Previous | None) -> Iterator[Finding]:
    yield from _unknown_types(data, case)
    yield from _lost_deviations(data, case)
    if data.sample and data.sample.flights:
        yield from _rnp(data.sample.of(case.settings), case)
        yield from _other_names(data, case)
    if previous:
        yield from _fall(case, previous)


def overridden(case: Case, losses: list[Bound]) -> Iterator[Finding]:
    """Each assumption that gives a lower risk than the estimate which it replaces.

    An estimate that was counted is itself too low by the `losses` of the sample.
    """
    for name, parameter in case.parameters.settled.items():
        if not (parameter.overrides and parameter.used) or name == HOURS:
            continue
        others = {key: one for key, one in case.settings.assume.items() if key != name}
        estimated = case.changed(assume=others)
        bound = Bound.towards(case, estimated.values())
        if (factor := rise(case, bound)) > 1:
            if estimated.grows_with_traffic != case.grows_with_traffic:
                bound = replace(bound, at_least=risks_under(estimated, losses))
            what = "overlap probability" if "overlap" in name else "value"
            yield Finding(
                f"assumed-{name.replace('_', '-')}",
                f"The {case.section} verdict rests on an assumed {what}. The inputs' own estimate "
                f"of the {parameter.term.in_words} gives {factor:,.2f} times the risk.",
                f"Remove the assumption ('{name}'), or say why it holds.",
                bound,
                slight=rise(case, bound) <= AGREEMENT,
            )


def _unknown_types(data: Data, case: Case) -> Iterator[Finding]:
    p, fleet = case.parameters, data.fleet_of(case.settings)
    if fleet is None or not (estimated := [name for name in SIZES if not p.assumed(name)]):
        return
    if (share := fleet.loc[fleet["stand_in"].notna(), "share"].sum()) > _FEW_FLIGHTS:
        largest = {name: data.aircraft[SIZES[name]].max() / METRES_PER_NM for name in estimated}
        scale = {name: 1 + share * max(size / p[name] - 1, 0) for name, size in largest.items()}
        yield Finding(
            "unknown-types",
            f"The size of the aircraft is unknown for {share:.1%} of the flights.",
            "Add those types to a table of aircraft ('inputs: aircraft').",
            Bound.towards(case, case.changed(scale).values()),
        )


def _lost_deviations(data: Data, case: Case) -> Iterator[Finding]:
    """The measurements that could not be read may be the largest. Others may be of no route."""
    fitted = (p for p in case.parameters.settled.values() if p.name.startswith("deviation_"))
    if not any(p.used and p.source.startswith("Maximum likelihood") for p in fitted):
        return
    kind = "cross_track_deviations" if "cross_track_deviations" in data.tables else "tracks"
    between_routes = "adjacent_route_overlap" in case.direct
    if (share := unusable_share(data.ledgers[kind])) > NOTABLE:
        yield Finding(
            "lost-deviations",
            f"{share:.1%} of the rows that give the cross-track deviations were unusable.",
            "Correct the rows that 'crmbook check' lists.",
            material=kind != "tracks" and between_routes,
        )
    if kind == "tracks" and (off_nm := case.evidence.measured.typical_nm) > _OFF_ROUTE_NM:
        yield Finding(
            "tracks-off-route",
            f"Half the measured deviations are over {off_nm:.3g} NM, so many of these flights "
            "may be on routes that the routes file lacks.",
            "List every route that is flown, or assume the overlap.",
            # Wide deviations raise the overlap between routes, and lower that on one.
            at_best={"risk": 0.0} if between_routes else {},
        )


def _rnp(sample: Sample, case: Case) -> Iterator[Finding]:
    if not (used := case.parameters.settled.get("rnp_nm")) or not used.used:
        return
    shares = sample.count(_approvals)
    if (worse := shares[shares.index > used.value]).sum() > _FEW_FLIGHTS:
        worst = float(worse.index.max())
        yield Finding(
            "rnp-not-met",
            f"The {case.section} risk is worked out for RNP {used.value:g}, but {worse.sum():.0%} "
            f"of the flights are approved only for less, down to RNP {worst:g}.",
            "Correct the RNP ('rnp_nm'), or confine the case to the routes where it holds.",
            Bound.towards(case, case.changed(rnp_nm=worst).values()),
        )


def _approvals(sample: Sample) -> pd.Series:
    """The share of the flights by the best accuracy that they are approved for, in NM."""
    flights = sample.traffic.flights
    if "pbn_approval" not in flights or flights["pbn_approval"].isna().all():
        return pd.Series()
    counts = flights["pbn_approval"].value_counts()
    named = counts.index.astype("str").str.findall(r"RN(?:P|AV)[ -]?(\d+(?:\.\d+)?)")
    accuracy = [min(map(float, values), default=0.0) for values in named]
    return counts.groupby(accuracy).sum() / len(flights)


def _other_names(data: Data, case: Case) -> Iterator[Finding]:
    """A case that chooses its routes by name leaves out what flies them under another."""
    sample, routes = data.on_routes(case.settings), case.settings.routes
    if not (routes and sample and data.sample and case.grows_with_traffic) or sample.is_tracks:
        return
    share, names = data.sample.count(_left_out, routes)
    if share > NOTABLE:
        yield Finding(
            "same-track-left-out",
            f"{share:.0%} of the traffic on the segments of {listed(routes)} flies them as "
            f"{listed(names)}, and is not counted.",
            "Add those names to the case ('routes').",
            Bound(lost=1 / (1 - share)) if share < 1 else None,
        )


def _left_out(sample: Sample, routes: list[str]) -> tuple[float, list[str]]:
    legs, network = sample.traffic.legs, sample.traffic.network
    assert network is not None
    own = network.segments["routes"].map(lambda names: bool(set(names) & set(routes)))
    flown = legs.loc[own.to_numpy(bool)[legs["segment"]], "route"]
    others = flown[~flown.isin(routes)]
    names = flown.cat.categories[pd.unique(codes(others))]
    return len(others) / max(len(flown), 1), sorted(names)


def _fall(case: Case, previous: Previous) -> Iterator[Finding]:
    if not (record := previous.records.get((case.section, case.name))):
        return
    before = {
        part: risk
        for part, risk in record.risks.items()
        if case.targets.get(part) and risk > _FALL * case.risks.get(part, risk)
    }
    if before:
        yield Finding(
            "risk-fell",
            f"The {case.section} risk is less than half of that in the previous report.",
            "Check that no input has been lost or changed, and say why the risk fell.",
            Bound(at_least=before),
        )
