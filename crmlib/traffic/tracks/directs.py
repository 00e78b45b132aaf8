"""Flights that were cleared direct to a fix, and so are off their route by no error.

A direct is a straight run to a fix of the flight's routes. It either leaves the route to cut a
bend, or joins it from elsewhere. A flight that strays and returns, or misses a turn, does neither.
"""

import numpy as np
import pandas as pd

from crmlib.traffic.geodesy import Floats, track_offsets_nm, unit_vectors
from crmlib.traffic.neighbours import Indices, spread
from crmlib.traffic.network import Network

#: A run is straight if it keeps this close to a great circle. Two that follow each other are one
#: if together they keep within the second figure.
_STRAIGHT_NM, _NOISY_NM = 0.5, 0.9
_SHORTEST_RUN_NM = 15.0
#: A run that stops this far short of its fix has begun the turn there.
_TURN_NM = 10.0
#: A flight this close to the centre line is on the route, at an offset or not.
_ON_ROUTE_NM = 2.5
#: A run cuts a bend if it is this much further off the route on its way than at both ends.
_BULGE_NM = 0.3
#: A run that joins the route was at least this far off it.
_JOINING_NM = 1.5
_PROBE_S = 30.0


def on_directs(
    legs: pd.DataFrame, right_nm: Floats, followed: pd.DataFrame, network: Network
) -> np.ndarray:
    """Whether each leg is part of a direct.

    `right_nm` is how far each of the `probes` starts from its route, and NaN for other legs.
    """
    flight, direct = legs["flight"].to_numpy(), np.zeros(len(legs), bool)
    rows = probes(legs)
    rows = rows[np.isin(flight[rows], flight[abs(right_nm) > _BULGE_NM])]
    if not len(rows):
        return direct
    points = unit_vectors(legs["lat_start"].to_numpy()[rows], legs["lon_start"].to_numpy()[rows])
    opens = np.diff(flight[rows], prepend=-1) != 0
    closes = np.roll(opens, -1)
    corners = _merged(points, _corners(points, opens | closes), opens | closes)
    # Only what a run's own wandering cannot explain is put down to the route.
    wander_nm = _wander_nm(points, corners)
    runs = pd.DataFrame(
        {
            "start": corners[:-1],
            "end": corners[1:],
            "left_nm": np.fmax.reduceat(-right_nm[rows], corners)[:-1] - wander_nm,
            "right_nm": np.fmax.reduceat(right_nm[rows], corners)[:-1] - wander_nm,
        }
    )
    drifts = runs["left_nm"] + runs["right_nm"] + wander_nm > _BULGE_NM
    runs = runs[~closes[corners[:-1]] & (drifts | np.isnan(right_nm[rows[corners[:-1]]]))]
    routes = followed[["flight", "route"]].drop_duplicates().astype({"route": "str"})
    fixes = routes.assign(fix=routes["route"].map(network.routes)).explode("fix")
    aims = runs.assign(flight=flight[rows[runs["start"]]]).merge(fixes, on="flight")
    if aims.empty:
        return direct
    start, end, most_left_nm, most_right_nm = (aims[name].to_numpy() for name in runs)
    length_nm = track_offsets_nm(points[start], points[end], points[end])[0]
    ahead_nm, aside_nm = track_offsets_nm(points[start], points[end], network.vectors(aims["fix"]))
    reached = (abs(ahead_nm - length_nm) <= _TURN_NM) | (closes[end] & (ahead_nm > length_nm))
    # The route may run straight on from the fix, or the flight may leave it there.
    reached |= (ahead_nm > _SHORTEST_RUN_NM) & (ahead_nm < length_nm)
    from_nm, miss_nm = right_nm[rows[start]], abs(aside_nm)
    cuts = (abs(from_nm) <= _ON_ROUTE_NM) & (np.minimum(miss_nm, abs(aside_nm + from_nm)) <= 1)
    bulges_nm = (
        most_left_nm - np.maximum(-from_nm, aside_nm),
        most_right_nm - np.maximum(from_nm, -aside_nm),
    )
    cuts &= np.maximum(*bulges_nm) > _BULGE_NM
    cuts &= _bends(aims, points, right_nm[rows], ahead_nm)
    joins = (opens[start] | np.isnan(from_nm)) & (miss_nm <= _STRAIGHT_NM)
    joins &= np.maximum(most_left_nm, most_right_nm) > _JOINING_NM
    found = (length_nm >= _SHORTEST_RUN_NM) & reached & (cuts | joins)
    first, last = rows[start[found]], rows[end[found]]
    share = np.minimum(ahead_nm / length_nm, 1)[found]
    run, place = spread(np.rint((last - first) * share).astype(np.intp) + 1)
    direct[first[run] + place] = True
    return direct


def _bends(aims: pd.DataFrame, points: Floats, right_nm: Floats, ahead_nm: Floats) -> np.ndarray:
    """Whether each run is furthest from its offset at the start before it comes to the fix."""
    start, end = aims["start"].to_numpy(), aims["end"].to_numpy()
    starts, which = np.unique(start, return_index=True)
    run, place = spread(end[which] - starts)
    rows = starts[run] + place
    off_nm = pd.Series(abs(right_nm[rows] - right_nm[starts[run]]), rows).fillna(0)
    furthest = off_nm.groupby(starts[run]).idxmax()[start].to_numpy()
    return track_offsets_nm(points[start], points[end], points[furthest])[0] < ahead_nm


def probes(legs: pd.DataFrame) -> Indices:
    """The legs that start at a reported position, thinned to two a minute."""
    rows = np.flatnonzero(legs["reported"])
    flight, slot = legs["flight"].to_numpy()[rows], legs["start_s"].to_numpy()[rows] // _PROBE_S
    return rows[(np.diff(flight, prepend=-1) != 0) | (np.diff(slot, prepend=-1) != 0)]


def _corners(points: Floats, corner: np.ndarray) -> Indices:
    """The ends of the straight runs, by Douglas and Peucker's method on all flights at once."""
    inner = np.flatnonzero(~corner)
    while len(inner):
        corners = np.flatnonzero(corner)
        run = np.searchsorted(corners, inner)
        ends = points[corners[run - 1]], points[corners[run]]
        off_nm = pd.Series(abs(track_offsets_nm(*ends, points[inner])[1]), inner).fillna(0)
        bent = off_nm.groupby(run).transform("max").to_numpy() > _STRAIGHT_NM
        corner[off_nm[bent].groupby(run[bent]).idxmax().to_numpy(np.intp)] = True
        inner = inner[bent & ~corner[inner]]
    return np.flatnonzero(corner)


def _merged(points: Floats, corners: Indices, is_end: np.ndarray) -> Indices:
    """The corners, less those that one noisy position put in the middle of a straight run."""
    for turn in range(6):
        tried = (np.arange(len(corners)) % 2 == turn % 2) & ~is_end[corners]
        wander_nm = _wander_nm(points, corners[~tried])
        run = np.searchsorted(corners[~tried], corners[tried]) - 1
        tried[tried] = wander_nm[run] <= _NOISY_NM
        corners = corners[~tried]
    return corners


def _wander_nm(points: Floats, corners: Indices) -> Floats:
    """How far each run strays from the great circle between its ends."""
    run = np.repeat(np.arange(len(corners) - 1), np.diff(corners))
    with np.errstate(invalid="ignore"):  # One flight may start where another ends.
        off_nm = track_offsets_nm(points[corners[run]], points[corners[run + 1]], points[:-1])[1]
    return np.maximum.reduceat(np.nan_to_num(abs(off_nm)), corners[:-1])
