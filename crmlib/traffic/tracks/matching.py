"""Which segments of the routes each track follows.

The choice is made for a flight's whole way along a segment, not report by report. A large
deviation then stays with its route, and does not become a small one from the next.
"""

import numpy as np
import pandas as pd

from crmlib.traffic.counts.encounters import SAME_TRACK_DEG, dot, pole_of_track
from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats, between, unit_vectors
from crmlib.traffic.memory import remembered
from crmlib.traffic.neighbours import Indices, spread, threads
from crmlib.traffic.network import Network

#: A flight that is never this close to a segment does not follow it.
CORRIDOR_NM = 25.0

#: It must go along the segment for this distance, or for half its length if that is less.
SHORTEST_PASSAGE_NM = 20.0

_PROBE_S = 30.0
_STRETCH_NM = 20.0
_ALIGNED_DEG = 60.0
_TURN_NM = 1.0
_BATCH = 100_000


def passages(legs: pd.DataFrame, network: Network) -> pd.DataFrame:
    """One row for each segment that a flight follows, in order of flight, then time.

    The columns are flight, segment, forward, route, first and last (rows of `legs`), and
    offset_nm, the flight's median distance from the centre line.
    """
    flight = legs["flight"].to_numpy()
    slot = legs["start_s"].to_numpy() // _PROBE_S
    ends = np.diff(flight, prepend=-1) | np.diff(flight, append=-1)
    probes = np.flatnonzero((ends != 0) | (np.diff(slot, prepend=-1) != 0))
    # Batches hold whole flights.
    cuts = np.unique(np.searchsorted(flight[probes], flight[probes[::_BATCH]]))
    corridors = corridors_of(network)
    starts = [legs[name].to_numpy() for name in ("lat_start", "lon_start", "track_deg")]
    start_s, segments = legs["start_s"].to_numpy(), network.segments

    def match(rows: Indices) -> pd.DataFrame:
        beside = corridors.alongside(*(column[rows] for column in starts))
        leg = rows[beside.pop("probe").to_numpy()]
        return _best(_followed(beside.assign(leg=leg, flight=flight[leg]), segments), start_s)

    with threads() as pool:
        found = list(pool.map(match, np.split(probes, cuts[1:])))
    followed = pd.concat(found).sort_values(["first", "last"], ignore_index=True)
    return followed.assign(route=_routes(followed, network))


class Corridors:
    """The segments, cut into stretches that a k-d tree can search."""

    def __init__(self, network: Network) -> None:
        from scipy.spatial import KDTree

        length_nm = network.segments["length_nm"].to_numpy(float)
        counts = np.ceil(length_nm / _STRETCH_NM).astype(np.intp)
        segment, part = spread(counts)
        a, b = network.ends[:, segment]
        middles = between(a, b, (part + 0.5) / counts[segment])
        left = np.cross(a, b)
        self._left = left / np.linalg.norm(left, axis=1, keepdims=True)
        self._ahead = np.cross(self._left, middles)
        self._half_nm = length_nm[segment] / counts[segment] / 2
        self._segment, self._middle_nm = segment, (2 * part + 1) * self._half_nm
        self._tree = KDTree(middles * EARTH_RADIUS_NM)

    def reach(self, latitude: Floats, longitude: Floats) -> np.ndarray:
        """Whether each position is in about the corridor of some segment."""
        points = unit_vectors(latitude, longitude) * EARTH_RADIUS_NM
        return self._tree.query(points, distance_upper_bound=2 * CORRIDOR_NM)[0] < np.inf

    def alongside(self, latitude: Floats, longitude: Floats, track_deg: Floats) -> pd.DataFrame:
        """Each of these probes with each segment beside it that runs roughly its way."""
        from scipy.spatial import KDTree

        points = unit_vectors(latitude, longitude) * EARTH_RADIUS_NM
        close = KDTree(points, balanced_tree=False).sparse_distance_matrix(
            self._tree, 1.01 * np.hypot(CORRIDOR_NM, _STRETCH_NM / 2), output_type="ndarray"
        )
        ahead_nm = dot(points[close["i"]], self._ahead[close["j"]])
        abeam = np.abs(ahead_nm) <= self._half_nm[close["j"]]
        probe, stretch = close["i"][abeam], close["j"][abeam]
        left = self._left[stretch]
        right_nm = -dot(points[probe], left)
        cosine = dot(pole_of_track(latitude, longitude, track_deg)[probe], left)
        beside = (np.abs(cosine) > np.cos(np.radians(_ALIGNED_DEG))) & (abs(right_nm) < CORRIDOR_NM)
        columns = {
            "probe": probe,
            "segment": self._segment[stretch],
            "forward": cosine > 0,
            "along_nm": self._middle_nm[stretch] + ahead_nm[abeam],
            "right_nm": right_nm,
        }
        return pd.DataFrame({name: values[beside] for name, values in columns.items()})


corridors_of = remembered(Corridors)


def _followed(beside: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """The passages that are long enough, and that run along their segment and not across it."""
    beside = beside.sort_values("leg", ignore_index=True)
    beside["offset_nm"] = beside["right_nm"].abs()
    groups = beside.groupby(["flight", "segment", "forward"])
    found = groups.agg(first=("leg", "min"), last=("leg", "max"), offset_nm=("offset_nm", "median"))
    places = groups[["along_nm", "right_nm"]]
    moved = (places.last() - places.first()).abs()
    length_nm = segments["length_nm"].to_numpy()[found.index.get_level_values("segment")]
    long = moved["along_nm"] >= np.minimum(SHORTEST_PASSAGE_NM, length_nm / 2)
    widest_nm = _TURN_NM + moved["along_nm"] * np.tan(np.radians(SAME_TRACK_DEG))
    return found[long & (moved["right_nm"] <= widest_nm)].reset_index()


def _best(found: pd.DataFrame, start_s: Floats) -> pd.DataFrame:
    """Drop each passage that closer ones of the same flight mostly cover."""
    spans = pd.DataFrame(
        {
            "flight": found["flight"],
            "passage": found.index,
            "rank": found["offset_nm"].rank(method="first"),
            "from": start_s[found["first"].to_numpy()],
            "to": start_s[found["last"].to_numpy()],
        }
    )
    rivals = spans.merge(spans, on="flight")
    rivals = rivals[rivals["rank_y"] < rivals["rank_x"]]
    from_s = np.maximum(rivals["from_x"], rivals["from_y"])
    both_s = np.minimum(rivals["to_x"], rivals["to_y"]) - from_s
    covered_s = np.bincount(rivals["passage_x"], np.maximum(both_s, 0), len(found))
    return found[covered_s <= (spans["to"] - spans["from"]) / 2]


def _routes(followed: pd.DataFrame, network: Network) -> pd.Categorical:
    """Of the routes that share a segment, the one that the flight follows furthest."""
    names = pd.Index(list(network.routes))
    shared = network.segments[["routes", "length_nm"]].explode("routes")
    shared["route"] = names.get_indexer(shared.pop("routes"))
    choices = followed[["flight", "segment"]].join(shared, on="segment")
    choices["flown_nm"] = choices.groupby(["flight", "route"])["length_nm"].transform("sum")
    choices = choices.sort_values(["flown_nm", "route"], ascending=[False, True])
    chosen = choices.loc[~choices.index.duplicated(), "route"].sort_index()
    return pd.Categorical.from_codes(chosen.to_numpy(int), names)
