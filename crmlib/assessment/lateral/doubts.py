"""Checks of a lateral case against the geometry of its routes, and of its model of deviations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from crmlib.assessment.doubts.finding import (
    FEW_PAIRS,
    NOTABLE,
    Bound,
    Finding,
    in_words,
    rise,
    small_sample,
)
from crmlib.assessment.doubts.sample import SHORT_OF_RETURNS
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import region_of
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.lateral import returns
from crmlib.assessment.lateral.case import CORE_AND_TAIL, OVERLAP, LateralCase
from crmlib.assessment.lateral.occupancy import Proximity, count_proximity
from crmlib.inputs.edition.sections import RoutePair
from crmlib.traffic.counts.parallels import alignment, find_route_pairs, homologous_fixes
from crmlib.traffic.counts.same_track import first_name
from crmlib.traffic.network import Network
from crmlib.words import listed


def of(data: Data, case: LateralCase) -> Iterator[Finding]:
    counted = case.evidence.proximity
    if counted and counted.pairs < FEW_PAIRS and case.grows_with_traffic:
        yield small_sample(case, f"the number of proximate pairs is only {counted.pairs:.0f}.")
    if counted and (sample := data.on_routes(case.settings)) and data.network:
        yield from _spacing(data.network, case, counted)
        if case.grows_with_traffic:
            yield from _fixes(data.network, case, counted.places)
            yield from _pairs(data, sample, case, counted.places)
    if case.settings.fir and case.risk is not None and case.grows_with_traffic:
        yield from _across_the_boundary(data, case)
    yield from _model(case)
    yield from returns.of(data, case)


def notes(case: LateralCase) -> Iterator[str]:
    seen = case.evidence.monitored
    if case.rests_on_reports and seen.months_disputed:
        yield (
            "The returns and the single reports disagree on the LLD of "
            f"{in_words(seen.months_disputed)}. The larger count is used."
        )
    if case.modelled and case.model != CORE_AND_TAIL and seen.deviations:
        yield (
            "The lateral overlap comes from the fitted deviations alone. The "
            f"{seen.deviations} LLD on record count only if they are among those measured."
        )


def on_the_worst_route(data: Data, case: LateralCase, finding: Finding) -> Finding:
    """A finding of missing flights, bounded for a lateral risk as if all had flown where pairs form
    most readily. Had they all flown a quiet route, its pairs would grow many times over.
    """
    bound, sample = finding.bound, data.on_routes(case.settings)
    if not (bound and sample):
        return finding
    if (counted := case.evidence.proximity) is None or not counted.pairs:
        return finding
    places, flights = counted.places, sample.count(_flights_by_route)
    near = counted.near.sum(axis=1)
    routes = pd.concat(near.set_axis(places[f"route_{end}"]) for end in "ab").groupby(level=0)
    # How fast the pairs and the passings grow with the flights, if all are added to one route.
    # A route with few pairs may be one that lost nearly all, so it gets their upper limit.
    pairs = routes.sum() / near.sum() * counted.pairs
    pairs = pairs.mask(pairs < FEW_PAIRS, gammaincinv(pairs + 1, 0.975))
    of_pairs = pairs / counted.pairs / flights[flights > 0] * sample.flights
    fixes = pd.concat(places[f"fix_{end}"].set_axis(places[f"route_{end}"]) for end in "ab")
    of_passings = fixes.groupby(level=0).nunique() / counted.totals["passings"] * sample.flights
    if finding.code == SHORT_OF_RETURNS:
        more = bound.traffic - 1
        beyond = ((1 + more * of_pairs) / (1 + more * of_passings)).max() / bound.traffic
    else:
        beyond = (1 + (bound.lost - 1) * of_pairs.max()) / bound.lost**2
    scale = dict.fromkeys(case.grows_with_traffic, beyond) if beyond > 1 else {}
    return replace(finding, bound=replace(bound, scale=scale))


def _flights_by_route(sample: Sample) -> pd.Series:
    counts = sample.traffic.flights["route"].value_counts()
    return counts.set_axis(counts.index.astype("str"))


def _overlap_factor(case: LateralCase, spacing_nm: pd.Series) -> np.ndarray:
    """How many times the overlap in use each spacing gives. A wider spacing gets no credit."""
    apart_nm = spacing_nm.round(1).clip(0.1, case.settings.separation_nm)
    overlaps = {nm: case.changed(separation_nm=nm).parameters[OVERLAP] for nm in set(apart_nm)}
    return apart_nm.map(overlaps).to_numpy(float) / max(case.parameters[OVERLAP], 1e-300)


def _as_counted_at(case: LateralCase, counted: Proximity, weights: np.ndarray | float) -> Bound:
    """The move to the occupancies of these places, with their pairs so weighted."""
    shares = counted.near.mul(weights, axis="index").sum() / max(counted.totals["passings"], 1)
    found = {
        name: shares[name.replace("occupancy", "aircraft")] for name in case.grows_with_traffic
    }
    return Bound.towards(case, found)


def _spacing(network: Network, case: LateralCase, counted: Proximity) -> Iterator[Finding]:
    """If two routes come closer than at any fix that is counted, all their pairs are put there."""
    stated, places = case.settings.separation_nm, counted.places
    found = [*places[["spacing_nm", "fix_a", "fix_b"]].itertuples(index=False, name=None)]
    apart_nm = places["spacing_nm"].copy()
    for a, b in (pair.routes for pair in case.settings.route_pairs if pair.fixes):
        own = (places["route_a"] == a) & (places["route_b"] == b)
        for fix_a, fix_b in homologous_fixes(network, a, b, stated):
            found.append((nm := alignment(network, (a, fix_a), (b, fix_b))[1], fix_a, fix_b))
            if nm < apart_nm[own].min():
                apart_nm[own] = nm
    least_nm, fix_a, fix_b = min(found)
    if round(least_nm) >= stated:
        return
    bound = None
    if case.modelled:
        near = counted.near.sum(axis=1) + 1e-9
        bound = Bound(scale={OVERLAP: np.average(_overlap_factor(case, apart_nm), weights=near)})
    yield Finding(
        "routes-closer",
        f"{fix_a} and {fix_b} are {least_nm:.0f} NM apart, less than the {stated:g} NM for which "
        "the lateral risk is worked out.",
        "Correct the spacing ('separation_nm') or the positions, or give these routes a case.",
        bound,
        material=least_nm < 0.9 * stated and "separation_nm" in case.settings.model_fields_set,
        slight=least_nm >= (1 - NOTABLE) * stated,
    )


def _fixes(network: Network, case: LateralCase, places: pd.DataFrame) -> Iterator[Finding]:
    for place in places.itertuples():
        apart_nm = network.distance_nm(place.fix_a, place.fix_b)
        if apart_nm > 3 * max(place.spacing_nm, case.settings.separation_nm):
            yield Finding(
                "fixes-not-abeam",
                f"{place.fix_a} and {place.fix_b} are {apart_nm:,.0f} NM apart, but the occupancy "
                "is counted as if they were abeam.",
                "Check the pairs of fixes.",
            )
            return


def _pairs(
    data: Data, sample: Sample, case: LateralCase, places: pd.DataFrame
) -> Iterator[Finding]:
    """The edition's pairs of routes beside those that the geometry gives."""
    settings, network = case.settings, sample.traffic.network
    assert network is not None
    flown = sample.count(_tracks_flown)
    named = sorted({*places["route_a"], *places["route_b"]})
    idle = [route for route in named if not _track(network, route) & flown]
    if idle and not settings.fir:  # One FIR need not hold every route.
        yield Finding(
            "route-without-flights",
            f"No flight is on {listed(idle)}, which the lateral risk pairs with a neighbour.",
            "Add its traffic, or take it out of the pairs ('route_pairs').",
        )
    if not settings.route_pairs:
        return
    parallel = [
        routes
        for routes in sample.count(_parallel, settings.separation_nm)
        if all(_track(network, route) & flown for route in routes)
    ]
    given = [pair.routes for one in data.edition.cases("lateral") for pair in one.route_pairs]

    def recount(pairs: list[RoutePair]) -> Proximity:
        window_minutes, separation_nm = settings.window_minutes, settings.separation_nm
        counted = sample.count(count_proximity, pairs, window_minutes, separation_nm)
        assert counted is not None
        return counted

    if absent := [pair for pair in parallel if not _among(network, pair, given)]:
        more = recount([*settings.route_pairs, *(RoutePair(routes=routes) for routes in absent)])
        weights = _overlap_factor(case, more.places["spacing_nm"])
        weights = np.where(more.places.index < len(places), 1, weights)
        bound = _as_counted_at(case, more, weights)
        if rise(case, bound) > 1 + NOTABLE:
            yield Finding(
                "unpaired-routes",
                f"{_named(absent)} are parallel and flown, but their occupancy is not counted.",
                "Add them to the pairs of routes ('route_pairs').",
                bound,
            )
    routes = list(zip(places["route_a"], places["route_b"], strict=True))
    apart = [pair for pair in dict.fromkeys(routes) if not _among(network, pair, parallel)]
    if 0 < len(apart) < len(set(routes)) and not idle:
        kept = [pair for pair in settings.route_pairs if pair.routes not in apart]
        if rise(case, bound := _as_counted_at(case, recount(kept), 1.0)) > 1 + NOTABLE:
            yield Finding(
                "pair-not-parallel",
                f"{_named(apart)} are not parallel neighbours, and dilute the occupancy.",
                "Take them out of the pairs of routes ('route_pairs').",
                bound,
            )


def _across_the_boundary(data: Data, case: LateralCase) -> Iterator[Finding]:
    """One FIR's count misses the neighbours of its flights that fly in another."""
    settings = case.settings
    own, region = data.on_routes(settings), region_of(data).on_routes(settings)
    how = settings.route_pairs, settings.window_minutes, settings.separation_nm
    if not (own and region and (counted := region.count(count_proximity, *how))):
        return
    flown = pd.MultiIndex.from_frame(own.traffic.fix_times[["route", "fix"]].drop_duplicates())
    a, b = (
        pd.MultiIndex.from_frame(counted.places[[f"route_{end}", f"fix_{end}"]]).isin(flown)
        for end in "ab"
    )
    if not (a != b).any():
        return
    passings = counted.places.loc[a | b, "flights"].sum()
    bound = _as_counted_at(case, counted, (a | b) * counted.totals["passings"] / max(passings, 1))
    if rise(case, bound) > 1 + NOTABLE:
        pairs = counted.places.loc[a != b, ["route_a", "route_b"]].drop_duplicates()
        yield Finding(
            "neighbours-in-another-fir",
            f"{_named([*pairs.itertuples(index=False, name=None)])} lie on either side of the "
            f"boundary of {settings.fir}, so their occupancy is not counted.",
            "Assess the lateral risk of the whole region, which gives each FIR its part.",
            bound,
        )


def _parallel(sample: Sample, separation_nm: float) -> list[tuple[str, str]]:
    assert sample.traffic.network is not None
    return find_route_pairs(sample.traffic.network, separation_nm)


def _tracks_flown(sample: Sample) -> set[tuple[str, str]]:
    network = sample.traffic.network
    assert network is not None
    routes = sample.traffic.fix_times["route"].unique().dropna()
    return {place for route in routes for place in _track(network, route)}


def _track(network: Network, route: str) -> set[tuple[str, str]]:
    return {first_name(network, (route, fix)) for fix in network.routes[route]}


def _among(network: Network, pair: tuple[str, str], pairs: list[tuple[str, str]]) -> bool:
    """Whether one of the pairs is of these two tracks, under whatever names."""
    a, b = (_track(network, route) for route in pair)
    return any(
        a <= _track(network, one) and b <= _track(network, other)
        for two in pairs
        for one, other in (two, two[::-1])
    )


def _named(pairs: list[tuple[str, str]]) -> str:
    return "; ".join(map(listed, pairs[:3])) + f"; and {len(pairs) - 3} more pairs" * (
        len(pairs) > 3
    )


def _model(case: LateralCase) -> Iterator[Finding]:
    """The model of deviations in use, beside the others that the inputs support."""
    if not case.modelled:
        return
    measured, tls = case.evidence.measured, case.settings.tls
    if case.model != CORE_AND_TAIL:
        other = case.changed(deviation_model=CORE_AND_TAIL)
        if case.risks["risk"] <= tls < (other.risk or 0):
            yield Finding(
                "fit-below-reports",
                "By the RNP and the monitoring returns, the lateral risk is above the TLS.",
                "Use the core and tail ('deviation_model'), or show that the fit holds the LLD.",
                Bound.towards(case, other.values()),
            )
    if measured and (case.model != CORE_AND_TAIL or measured.independent):
        heaviest = max(case.overlap_of(fit.mixture) for fit in measured.fits.values())
        if case.risks["risk"] <= tls < case.risk_with(adjacent_route_overlap=heaviest):
            yield Finding(
                "heavier-tail",
                "A heavier-tailed fit to the deviations would put the lateral risk above the TLS.",
                "Measure more deviations, or choose that fit ('deviation_model').",
                Bound.towards(case, {OVERLAP: heaviest}),
            )
    # Two of the largest deviation seen would still not bridge the spacing.
    fitted = measured if case.model != CORE_AND_TAIL else None
    if fitted and case.parameters["separation_nm"] > 2 * fitted.largest_nm:
        yield Finding(
            "tail-extrapolated",
            f"The lateral overlap at {case.parameters['separation_nm']:g} NM extrapolates far past "
            f"the largest deviation seen, {fitted.largest_nm:.3g} NM.",
            "Add monitoring returns, which count the gross errors that a fit seldom sees.",
            material=False,
        )
