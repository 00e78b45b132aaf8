"""Flights moved onto, or through, the routes beside their own."""

import numpy as np
import pandas as pd

from crmlib.traffic.counts.encounters import RADIUS_NM, dot
from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats, track_offsets_nm
from crmlib.traffic.moved.meetings import Movers
from crmlib.traffic.moved.streams import Arcs, segment_arcs
from crmlib.traffic.sample import Traffic

#: A deviation that ends this near to a route is a stay on it.
STAY_NM = 10.0
_PARALLEL_DEG, _PART_NM = 15.0, 25.0


def moved_aside(traffic: Traffic, movers: Movers, aside_nm: Floats, through: np.ndarray) -> Movers:
    """Each part of a leg, on the route where its request's deviation ends or on those it crosses.

    A deviation has no side, so it is shared between the sides on which it reaches a route.
    """
    arc, used = pd.factorize(movers.legs["arc"])
    parts, arcs = _beside(traffic, movers.arcs[used.to_numpy()], aside_nm.max())
    legs = movers.legs.assign(whole=arc, mover=np.arange(len(arc))).drop(columns="arc")
    legs = legs.merge(parts, on="whole")
    size_nm, crossing = aside_nm[legs["request"]], through[legs["request"]]
    off_nm = (legs["apart_nm"] - size_nm).abs()
    nearest = off_nm == off_nm.groupby([legs["mover"], legs["part"], legs["side"]]).transform("min")
    stays = nearest & (off_nm <= STAY_NM) & (off_nm < size_nm)
    crossed = ~stays & (legs["apart_nm"] < size_nm)
    sides = legs["side"].where(stays | crossed).groupby([legs["mover"], legs["part"]])
    legs = legs.assign(weight=1 / sides.transform("nunique"))[np.where(crossing, crossed, stays)]
    seconds = legs["end_s"] - legs["start_s"]
    times = {f"{end}_s": legs["start_s"] + legs[end] * seconds for end in ("start", "end")}
    return Movers(legs.assign(**times).sort_values("mover"), arcs)


def _beside(traffic: Traffic, arcs: Arcs, reach_nm: float) -> tuple[pd.DataFrame, Arcs]:
    """For each part of these arcs, each parallel route abeam of it, and the part as moved there."""
    from scipy.spatial import KDTree

    assert traffic.network is not None
    routes = segment_arcs(traffic)[: traffic.network.first_direct]
    whole, start, end = arcs.cut(_PART_NM)
    a, b, middle = (arcs.at(whole, share) for share in (start, end, (start + end) / 2))
    of_point, points = routes.points()
    near = KDTree(middle * EARTH_RADIUS_NM).sparse_distance_matrix(
        KDTree(points), reach_nm + STAY_NM + RADIUS_NM, output_type="ndarray"
    )
    pairs = np.unique(near["i"].astype(np.int64) * len(points) + of_point[near["j"]])
    part, segment = np.divmod(pairs, len(points))
    route = routes[segment]
    along_nm, right_nm = track_offsets_nm(route.a, route.b, middle[part])
    pole, own = _pole(route.a, route.b), _pole(a[part], b[part])
    cosine = dot(pole, own)
    found = pd.DataFrame(
        {
            "part": part,
            "arc": np.arange(len(part)),
            "side": np.sign(right_nm * cosine),
            "apart_nm": abs(right_nm),
        }
    )
    abeam = (along_nm >= 0) & (along_nm <= route.length_nm) & (abs(right_nm) > RADIUS_NM)
    found = found[abeam & (abs(cosine) >= np.cos(np.radians(_PARALLEL_DEG)))]
    found = found.sort_values(["part", "side", "apart_nm"])
    # Routes within a corridor of each other are one track, and so are segments that meet abeam.
    found = found[~(found.groupby(["part", "side"])["apart_nm"].diff() <= RADIUS_NM)]
    found = found.assign(whole=whole[found["part"]], start=start[found["part"]])
    found = found.assign(end=end[found["part"]])
    ends = (one[part] - dot(one[part], pole)[:, None] * pole for one in (a, b))
    return found, Arcs(*map(_unit, ends))


def _pole(a: Floats, b: Floats) -> Floats:
    return _unit(np.cross(a, b))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
