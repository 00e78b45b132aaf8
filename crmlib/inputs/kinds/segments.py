"""Routes from their segments, which may come in any order and from all over the world.

Fixes of one name in different places, and routes of one name that do not connect, are namesakes:
`CB`, `CB (2)`.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from crmlib.inputs.tables.duplicates import row_error, where

#: Positions of one fix may differ by this much, as sources round them differently.
SAME_PLACE_NM = 1.0
#: Two pieces of a typed route that end at fixes of one name, this near each other, are one route.
_SAME_REGION_NM = 1500.0

Place = tuple[float, float]
#: For each fix of a route, its neighbours, each with the row that joins them.
Links = dict[str, dict[str, int]]


def numbered(name: str, index: int) -> str:
    return f"{name} ({index + 1})" if index else name


def bare(name: str) -> str:
    """A name without its number among namesakes."""
    return re.sub(r" \(\d+\)$", "", name) if name.endswith(")") else name


def by_name(names: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in names:
        found.setdefault(bare(name), []).append(name)
    return found


def apart_nm(one: Place, other: Place) -> float:
    north, east = math.radians(one[0] - other[0]), math.radians(one[1] - other[1])
    shrink = math.cos(math.radians(one[0])) * math.cos(math.radians(other[0]))
    chord = math.sqrt(math.sin(north / 2) ** 2 + shrink * math.sin(east / 2) ** 2)
    return 120 * math.degrees(math.asin(min(chord, 1)))


def misplaced(fix: str, distance_nm: float, row: pd.Series) -> str:
    return f"fix {fix} is {distance_nm:,.0f} NM from its position in {where(row)}"


def chained(segments: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """Each route's fixes in order. Routes and fixes that are already `listed` keep their names."""
    known: dict[str, list[Place]] = defaultdict(list)
    places: dict[str, Place] = {}

    def fix_at(name: str, latitude: float, longitude: float) -> str:
        place, others = (latitude, longitude), known[name]
        same = (n for n, at in enumerate(others) if apart_nm(at, place) <= SAME_PLACE_NM)
        if (index := next(same, len(others))) == len(others):
            others.append(place)
            places[numbered(name, index)] = place
        return numbered(name, index)

    def fixes_of(frame: pd.DataFrame, end: str) -> list[str]:
        columns = (frame[end + name].tolist() for name in ("fix", "latitude", "longitude"))
        return list(map(fix_at, *columns))

    fixes_of(listed, "")
    routes: dict[str, Links] = defaultdict(lambda: defaultdict(dict))
    ends = zip(segments["route"], fixes_of(segments, ""), fixes_of(segments, "to_"), strict=True)
    for row, (route, a, b) in enumerate(ends):
        if a != b:
            routes[route][a][b] = routes[route][b][a] = row
    taken, typed, found = set(listed["route"]), segments["typed"].tolist(), []
    for route, links in sorted(routes.items()):
        _check_joints(links, places, segments, typed)
        pieces = sorted(_pieces(links, places), key=len, reverse=True)
        for index, piece in enumerate(pieces, start=route in taken):
            found += [(numbered(route, index), fix, *places[fix]) for fix in piece]
    return pd.DataFrame(found, columns=["route", "fix", "latitude", "longitude"])


def _pieces(links: Links, places: dict[str, Place]) -> Iterator[list[str]]:
    """Take the links apart into chains from west to east, which go straight on at a fork."""

    def detour_nm(before: str, at: str, after: str) -> float:
        a, b, c = places[before], places[at], places[after]
        return apart_nm(a, b) + apart_nm(b, c) - apart_nm(a, c)

    while starts := [(len(others), places[fix], fix) for fix, others in links.items()]:
        chain = [min(starts)[2]]
        while onward := sorted(links.get(at := chain[-1], {})):
            if onward[1:] and chain[1:]:
                onward.sort(key=lambda fix: detour_nm(chain[-2], at, fix))
            if (following := next((fix for fix in onward if fix not in chain), None)) is None:
                break
            for one, other in ((at, following), (following, at)):
                del links[one][other]
                if not links[one]:
                    del links[one]
            chain.append(following)
        eastward = (places[chain[-1]][1] - places[chain[0]][1]) % 360 < 180
        yield chain if eastward else chain[::-1]


def _check_joints(
    links: Links, places: dict[str, Place], segments: pd.DataFrame, typed: list[bool]
) -> None:
    """A table gives most fixes twice, and a slip in one position would cut the route in two."""
    ends = by_name(fix for fix, others in links.items() if len(others) == 1)
    for one, other, *_ in (some for some in ends.values() if some[1:]):
        ((before, first),), ((after, second),) = links[one].items(), links[other].items()
        if typed[second] and apart_nm(places[before], places[after]) < _SAME_REGION_NM:
            distance_nm = apart_nm(places[one], places[other])
            problem = misplaced(bare(one), distance_nm, segments.iloc[min(first, second)])
            raise row_error(segments.iloc[max(first, second)], problem, "Correct one position.")
