"""Lines of homologous fixes across a system of parallel routes, at which each flight counts once.

Where a route has a neighbour with no fix on the line, the nearest pair of fixes that it does share
with that neighbour stands in. Its flights would otherwise seem to have neighbours on one side only.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from crmlib.traffic.counts.parallels import side_of
from crmlib.traffic.counts.same_track import Place, aliases, first_name
from crmlib.traffic.network import Network


def weights(
    network: Network, pairs: Sequence[tuple[Place, Place]], separation_nm: float
) -> tuple[np.ndarray, np.ndarray]:
    """How many lines each pair of fixes is in, and how often a flight at either end counts."""
    # Ends 2n and 2n + 1 are those of pair n.
    ends = [place for pair in pairs for place in pair]
    meeting = _meeting(network, ends, separation_nm)
    lines: dict[frozenset[int], dict[int, float]] = {}
    for first in range(0, len(ends), 2):
        shares, waiting = dict[int, float](), [first, first + 1]
        while waiting:
            if (end := waiting.pop()) not in shares:
                met = [other for other in meeting[end] if other not in shares]
                shares |= dict.fromkeys(met, 1 / len(met))
                waiting += [other ^ 1 for other in met]
        lines[frozenset(shares)] = shares
    times, counted = np.zeros((2, len(ends)))
    for shares in lines.values():
        times[list(shares)] += 1
        counted[list(shares)] += list(shares.values())
    return times[::2], counted.reshape(-1, 2)


def _meeting(network: Network, ends: list[Place], separation_nm: float) -> list[list[int]]:
    """For each end, the ends that hold its flights on a line: its own place's, and any stand-in."""
    at_place, names = defaultdict(list), defaultdict(list)
    on_route: dict[str, list[int]] = defaultdict(list)
    for alias, (first, _) in aliases(network).items():
        names[first].append(alias)
    for end, place in enumerate(ends):
        at_place[first_name(network, place)].append(end)
    for first, own in at_place.items():
        for route, _ in (first, *names[first]):
            on_route[route] += own
    meeting = {}
    for first, own in at_place.items():
        beyond = []
        for place in (first, *names[first]):
            sides = {
                end: side_of(network, place, ends[end ^ 1][0], separation_nm)
                for end in on_route[place[0]]
            }
            beyond += [end for end in sides if all(sides[end] * sides[one] < 0 for one in own)]
        beyond.sort(key=lambda end: network.distance_nm(first[1], ends[end][1]))
        meeting[first] = own + beyond[:1]
    return [meeting[first_name(network, place)] for place in ends]
