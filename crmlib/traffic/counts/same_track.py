"""Routes that are one track where they pass a fix, whatever they and the fix are called."""

from collections import defaultdict

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import codes
from crmlib.traffic.geodesy import bearing_deg, wrap_degrees
from crmlib.traffic.memory import remembered
from crmlib.traffic.network import Network

#: A route and a fix on it.
Place = tuple[str, str]

#: Routes that leave a fix on bearings this close are one track there.
_SAME_BEARING_DEG = 0.5
#: Fixes are at one position if they agree to so many decimals of a degree.
_DECIMALS = 2


@remembered
def aliases(network: Network) -> dict[Place, tuple[Place, bool]]:
    """Each place that is another name for an earlier one: that one, and whether the two routes
    are listed the other way round.
    """
    at_position = defaultdict(list)
    for route, fixes in sorted(network.routes.items()):
        for fix in dict.fromkeys(fixes):
            position = tuple(round(part, _DECIMALS) for part in network.position(fix))
            at_position[position].append((route, fix))
    shared = (_among(network, places) for places in at_position.values() if len(places) > 1)
    return {alias: first for found in shared for alias, first in found.items()}


def first_name(network: Network, place: Place) -> Place:
    """The place under which a track's traffic is counted."""
    return aliases(network).get(place, (place, False))[0]


def is_reversed(network: Network, place: Place) -> bool:
    """Whether a route is listed the other way round from that of the place's first name."""
    return aliases(network).get(place, (place, False))[1]


def _among(network: Network, places: list[Place]) -> dict[Place, tuple[Place, bool]]:
    bearings = np.array([_bearings(network, *place) for place in places])
    # By one place, another, and whether it is the way back or on of each.
    turn = wrap_degrees(bearings[:, None, :, None] - bearings[None, :, None, :])
    agree = abs(turn) <= _SAME_BEARING_DEG
    found: dict[Place, tuple[Place, bool]] = {}
    for later, earlier, own, other in zip(*np.nonzero(agree), strict=True):
        if earlier < later and places[later] not in found:
            first, reversed_ = found.get(places[earlier], (places[earlier], False))
            found[places[later]] = first, reversed_ != bool(own != other)
    return found


def _bearings(network: Network, route: str, fix: str) -> list[float]:
    """Towards the route's fix before this one, and the one after. NaN at an end."""
    fixes = network.routes[route]
    index = fixes.index(fix)
    return [
        float(bearing_deg(*network.position(fix), *network.position(fixes[other])))
        if 0 <= other < len(fixes)
        else np.nan
        for other in (index - 1, index + 1)
    ]


def under_first_names(fix_times: pd.DataFrame, network: Network | None) -> pd.DataFrame:
    """`Traffic.fix_times`, with each track's traffic at a fix under one route and fix.

    A flight that changes from one of the track's names to another there keeps one row.
    """
    if network is None or fix_times.empty or not (others := aliases(network)):
        return fix_times
    routes, fixes = pd.Index(sorted(network.routes)), network.fixes.index
    names = list(others), [first for first, _ in others.values()]
    old, new = (
        routes.get_indexer([route for route, _ in places]) * len(fixes)
        + fixes.get_indexer([fix for _, fix in places])
        for places in names
    )
    route, fix = (fix_times[name].astype("category") for name in ("route", "fix"))
    place = routes.get_indexer(route.cat.categories)[codes(route)] * len(fixes)
    place += fixes.get_indexer(fix.cat.categories)[codes(fix)]
    which = pd.Index(old).get_indexer(place)
    if not len(renamed := np.flatnonzero(which >= 0)):
        return fix_times
    place[renamed] = new[which[renamed]]
    forward = fix_times["forward"].to_numpy(bool, copy=True)
    forward[renamed] ^= np.array([flipped for _, flipped in others.values()])[which[renamed]]
    again = (np.diff(place, prepend=-1) == 0) & (np.diff(fix_times["flight"], prepend=-1) == 0)
    return fix_times.assign(
        route=pd.Categorical.from_codes(place // len(fixes), routes),
        fix=pd.Categorical.from_codes(place % len(fixes), fixes),
        forward=forward,
    )[~again]
