"""What a reported error meets: the flights that fit its report, moved, among the traffic."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crmlib.inputs.edition.firs import fir_key
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.geodesy import EARTH_RADIUS_NM, unit_vectors
from crmlib.traffic.moved.meetings import CROSSING, OPPOSITE, SAME, Movers, meet
from crmlib.traffic.moved.sideways import moved_aside
from crmlib.traffic.moved.streams import Streams, evenly, streams_of
from crmlib.traffic.sample import Traffic

_QUADRANTS = {"E": (0, 1), "S": (1, 2), "W": (2, 3), "N": (3, 0)}
_RADII_NM = (4, 10, 25, 60, 150)
#: How the levels are widened: in words, and whether the level that was reached is kept.
_LEVELS = (("", True), ("nearby levels", True), ("any level", True), ("any level", False))
#: Fewer legs or hours than these are too few to stand for a report.
_FEW = (5, 0.5)
#: Where a place has so many legs and hours, a level with no traffic is not empty by chance.
_AMPLE = (100, 10.0)
#: With fewer pairs than this at the same time of day, those of every hour are taken.
_FEW_PAIRS = 20
#: The pairs tried for each move: the most, and the least however large the sample.
_MOST_PAIRS, _LEAST_PAIRS, _PAIRS_TIMES_LEGS = 16_000, 500, 2.5e9
_NOMINAL_KT = 480.0


class Move(NamedTuple):
    """What a report says of a flight, and where its error took it. None is not known.

    It went `up` so many levels, or `aside_nm` to a side. The second is a stay on the route that it
    reached or, if `through`, the crossing of those on the way.
    """

    position: tuple[float, float] | None = None
    fir: str | None = None
    from_fir: str | None = None
    level: int | None = None
    direction: str | None = None
    up: int = 0
    aside_nm: float = 0.0
    through: bool = False


class Exposure(NamedTuple):
    """For each hour so moved: the passings, and the crossing flights within Sh, with their speeds.

    `reached` is how many routes a lateral move meets on average. `flights` says in words which
    flights stood for the report, and `widened` whether they are more than fit it.
    """

    opposite: float
    same: float
    same_speed_kt: float
    crossing: float
    crossing_speed_kt: float
    reached: float
    flights: str
    widened: bool


class _Place(NamedTuple):
    """Sites, or all of them if None."""

    sites: tuple[int, ...] | None
    words: str
    widened: bool


def exposures(traffic: Traffic, moves: Sequence[Move]) -> list[Exposure]:
    """Each move's exposure. That of one does not depend on which others are asked for.

    Where too few flights fit, or a thin sample shows nobody to meet, the levels are widened and
    then the place. If nobody is met even then, half a head-on flight in the sample stands in.
    """
    streams, found = streams_of(traffic), dict[int, Exposure]()
    for places in _places(traffic, streams, moves, found):
        # Reports that come to the same sites and levels are counted once.
        asked = {n: moves[n]._replace(position=None, fir=None, from_fir=None) for n in places}
        distinct = list({(places[n].sites, asked[n]): None for n in places})
        counted = dict(zip(distinct, _at_places(traffic, streams, distinct), strict=True))
        for n, place in places.items():
            if one := counted[place.sites, asked[n]]:
                words = ", ".join(filter(None, [place.words, one.flights]))
                found[n] = one._replace(flights=words, widened=place.widened or one.widened)
    passings = unseen_passings(traffic) / 2
    unseen = Exposure(passings, 0, _NOMINAL_KT, 0, _NOMINAL_KT, 1, "too few to count", True)
    return [found.get(n, unseen) for n in range(len(moves))]


def unseen_passings(traffic: Traffic) -> float:
    """The passings an hour with a head-on stream of one flight in the whole sample."""
    streams = streams_of(traffic)
    return 2 / (24 * len(streams.days))


def _places(
    traffic: Traffic, streams: Streams, moves: Sequence[Move], found: dict[int, Exposure]
) -> Iterator[dict[int, _Place]]:
    """Ever wider places, each time for those of the moves that are not yet `found`."""
    radii = [nm for nm in _RADII_NM if streams.on_routes or nm >= streams.slack_nm / 2]
    for radius_nm in radii:
        placed = [n for n, move in enumerate(moves) if move.position and n not in found]
        if placed:
            points = unit_vectors(*np.array([moves[n].position for n in placed]).T)
            near = streams.sites_near(points * EARTH_RADIUS_NM, np.array(placed), radius_nm)
            exact = streams.on_routes and radius_nm == radii[0]
            words = "at its place" if exact else f"within {radius_nm} NM"
            sites: dict[int, list[int]] = {}
            for owner, site in near.to_numpy().tolist():
                sites.setdefault(owner, []).append(site)
            yield {n: _Place(tuple(own), words, radius_nm > 25) for n, own in sites.items()}
    ways = _ways(traffic) if streams.on_routes and len(found) < len(moves) else {}
    for at_boundary in (True, False):
        places = {}
        for n, move in enumerate(moves):
            own, other = (ways.get(fir_key(name or "")) for name in (move.fir, move.from_fir))
            if n not in found and own and (other or not at_boundary):
                fixes = {fix for ends in (other or {}).values() for fix in ends}
                chosen = [site for site, ends in own.items() if fixes & ends or not at_boundary]
                words = "at its boundary" if at_boundary else "in its FIR"
                wider = bool(move.position or (move.from_fir and not at_boundary))
                places[n] = _Place(tuple(chosen), words, wider)
        yield places
    yield {
        n: _Place(None, "anywhere", bool(move.position or move.fir))
        for n, move in enumerate(moves)
        if n not in found
    }


def _ways(traffic: Traffic) -> dict[str, dict[int, set[str]]]:
    """For each FIR that sent records: its segments, with their fixes."""
    assert traffic.network is not None
    ways: dict[str, dict[int, set[str]]] = {}
    flown = traffic.fir_segments.join(traffic.network.segments[["fix_a", "fix_b"]], "segment")
    for fir, segment, *ends in flown.itertuples(index=False):
        ways.setdefault(fir_key(fir), {})[segment] = set(ends)
    return ways


def _at_places(
    traffic: Traffic, streams: Streams, asked: list[tuple[tuple[int, ...] | None, Move]]
) -> list[Exposure | None]:
    """The exposure of each move at its sites, or None where a wider place is needed."""
    found: list[Exposure | None] = [None] * len(asked)
    if not asked:
        return found
    moves, every = pd.DataFrame([move for _, move in asked]), streams.lanes["site"].unique()
    moves["level"] = moves["level"].astype(float)
    sites = [every if own is None else own for own, _ in asked]
    request = np.arange(len(asked)).repeat([len(own) for own in sites])
    lanes = pd.DataFrame({"request": request, "site": np.concatenate(sites).astype(np.int64)})
    lanes = lanes.merge(streams.lanes, on="site").sort_values(["request", "key"])
    ample = _at_least(lanes, _AMPLE, len(asked))
    apart = (lanes["level"] - moves["level"].to_numpy()[lanes["request"]]).abs().fillna(0)
    heading = np.array(
        [[q in _QUADRANTS.get(m.direction or "", (q,)) for q in range(4)] for _, m in asked]
    )
    its_way = heading[lanes["request"], lanes["quadrant"]]
    fits = (its_way & (apart == 0), its_way & apart.isin([0, 2, 4]), its_way, its_way | True)
    waiting = np.ones(len(asked), dtype=bool)
    for step, (fit, (words, fixed)) in enumerate(zip(fits, _LEVELS, strict=True)):
        chosen = lanes[fit & waiting[lanes["request"]]]
        enough = _at_least(chosen, _FEW if fixed else (1, 0), len(asked))
        if not fixed:  # With few flights in all, a place gives way to a wider one if there is any.
            enough &= _at_least(chosen, _FEW, len(asked)) | [own is None for own, _ in asked]
        if enough.any():
            aims = moves.assign(level=moves["level"].where(np.full(len(moves), fixed)))
            rates = _count(traffic, streams, chosen[enough[chosen["request"]]], aims)
            nobody = rates[:, [0, 1, 3]].sum(axis=1) == 0
            settled = enough & (~nobody | ample | (rates[:, 5] == 0))
            for n in np.flatnonzero(settled):
                found[n] = Exposure._make([*rates[n].tolist(), words, step > 0])
            waiting &= ~settled
    return found


def _at_least(lanes: pd.DataFrame, least: tuple[int, float], requests: int) -> np.ndarray:
    legs, hours = (np.bincount(lanes["request"], lanes[n], requests) for n in ("size", "hours"))
    return (legs >= least[0]) & (hours >= least[1])


def _count(
    traffic: Traffic, streams: Streams, lanes: pd.DataFrame, moves: pd.DataFrame
) -> np.ndarray:
    """A row for each move, of the figures of `Exposure`."""
    pairs = int(np.clip(_PAIRS_TIMES_LEGS / len(streams.arc), _LEAST_PAIRS, _MOST_PAIRS))
    pairs *= 1 if streams.on_routes else 8  # Most pairs in neighbouring cells never meet.
    request, size, first, level = (
        lanes[n].to_numpy() for n in ("request", "size", "first", "level")
    )
    run, place, _ = evenly(request, size, pairs // (12 if streams.on_routes else 50))
    rows, request = streams.rows(first[run] + place), request[run]
    expected = moves["level"].to_numpy()[request]
    legs = pd.DataFrame(
        {
            "request": request,
            "flight": streams.flight[rows],
            "arc": streams.arc[rows].astype(np.int64),
            "level": np.where(np.isnan(expected), level[run], expected).astype(np.int64)
            + moves["up"].to_numpy()[request],
            "start_s": streams.start_s[rows],
            "end_s": streams.end_s[rows],
            "weight": 1.0,
        }
    )
    hours = np.maximum(_hours(legs, len(moves)), 1e-300)
    movers = Movers(legs, streams.arcs)
    if moves["aside_nm"].any():
        movers = moved_aside(
            traffic, movers, *(moves[n].to_numpy() for n in ("aside_nm", "through"))
        )
    totals = meet(streams, movers, len(moves), pairs, any_hour=False)
    if (again := movers.legs[(totals[2].sum(axis=1) < _FEW_PAIRS)[movers.legs["request"]]]).size:
        thin = again["request"].unique()
        totals[:, thin] = meet(streams, Movers(again, movers.arcs), len(moves), pairs, True)[
            :, thin
        ]
    amount, swept = totals[:2]
    speed_kt = np.divide(swept, amount, out=np.full_like(swept, _NOMINAL_KT), where=amount > 0)
    return np.column_stack(
        [
            swept[:, OPPOSITE] / hours,
            swept[:, SAME] / hours,
            speed_kt[:, SAME],
            amount[:, CROSSING] / hours,
            speed_kt[:, CROSSING],
            _hours(movers.legs, len(moves)) / hours,
        ]
    )


def _hours(legs: pd.DataFrame, requests: int) -> np.ndarray:
    seconds = (legs["end_s"] - legs["start_s"]) * legs["weight"]
    return np.bincount(legs["request"], seconds, requests) / SECONDS_PER_HOUR
