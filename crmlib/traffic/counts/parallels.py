"""Which routes run side by side, and which of their fixes are abeam of each other."""

from dataclasses import dataclass, fields

import numpy as np

from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats
from crmlib.traffic.memory import remembered
from crmlib.traffic.network import Network

#: Routes whose tracks differ by more than this cross or diverge.
_PARALLEL_DEG = 15.0
#: Routes nearer than this coincide.
_COINCIDENT_NM = 1.0
#: Beyond this many times the separation, there is room for another route between.
_WIDEST = 1.9


@dataclass
class _Arcs:
    """Segments as unit vectors: the middle, the track there, and the pole to the left."""

    middle: Floats
    ahead: Floats
    left: Floats
    half_nm: Floats

    def __getitem__(self, chosen: np.ndarray) -> "_Arcs":
        return _Arcs(*(getattr(self, part.name)[chosen] for part in fields(self)))


class _Shape:
    """A route's fixes, the poles of the segments before and after each, and its segments."""

    def __init__(self, points: Floats) -> None:
        starts, ends = points[:-1], points[1:]
        left, chord = _unit(np.cross(starts, ends)), ends - starts
        self.points = points
        self.poles = np.stack([np.vstack([left[:1], left]), np.vstack([left, left[-1:]])])
        self.arcs = _Arcs(_unit(starts + ends), _unit(chord), left, _arc_nm(chord) / 2)

    def beside(self, arcs: _Arcs) -> tuple[Floats, Floats]:
        """From each fix to each segment: how far to the right its track is, and how far it is.

        Both are infinite unless it is parallel, and some of it is within 45° of abeam.
        """
        along = np.arctan2(self.points @ arcs.ahead.T, self.points @ arcs.middle.T)
        beyond_nm = np.maximum(abs(along) * EARTH_RADIUS_NM - arcs.half_nm, 0)
        left_nm = np.arcsin((self.points @ arcs.left.T).clip(-1, 1)) * EARTH_RADIUS_NM
        # At a bend, either of the fix's two segments may be the parallel one.
        before, after = self.poles @ arcs.left.T
        cosine = np.where(abs(before) > abs(after), before, after)
        seen = (abs(cosine) >= np.cos(np.radians(_PARALLEL_DEG))) & (beyond_nm <= abs(left_nm))
        right_nm = np.where(seen, left_nm * np.sign(cosine), np.inf)
        return right_nm, np.hypot(right_nm, beyond_nm)


def find_route_pairs(network: Network, separation_nm: float) -> list[tuple[str, str]]:
    """Parallel routes under 1.9 separations apart, with no parallel route between them."""
    from scipy.spatial import KDTree

    names = sorted(route for route, fixes in network.routes.items() if len(fixes) > 1)
    shapes, widest_nm = [_shape(network, route) for route in names], _WIDEST * separation_nm
    if not shapes:
        return []
    parts = ([getattr(shape.arcs, part.name) for shape in shapes] for part in fields(_Arcs))
    arcs = _Arcs(*map(np.concatenate, parts))
    owner = np.repeat(np.arange(len(names)), [len(shape.points) - 1 for shape in shapes])
    reach = np.minimum((arcs.half_nm + 2 * widest_nm) / EARTH_RADIUS_NM, np.pi)
    route_of = [number for number, shape in enumerate(shapes) for _ in shape.points]
    fixes = KDTree(np.concatenate([shape.points for shape in shapes]))
    nearby: list[list[int]] = [[] for _ in shapes]
    for arc, some in enumerate(fixes.query_ball_point(arcs.middle, 2 * np.sin(reach / 2))):
        for number in {route_of[fix] for fix in some} - {owner[arc]}:
            nearby[number].append(arc)
    found = set()
    for number, shape in enumerate(shapes):
        near = np.array(nearby[number], np.intp)
        right_nm, _ = shape.beside(arcs[near])
        for side_nm in (right_nm, -right_nm):
            near_nm = np.where((side_nm > _COINCIDENT_NM) & (side_nm < widest_nm), side_nm, np.inf)
            least_nm = near_nm.min(axis=1, keepdims=True, initial=np.inf)
            for other in owner[near][(near_nm < least_nm + _COINCIDENT_NM).any(axis=0)]:
                found.add((names[min(number, other)], names[max(number, other)]))
    return [
        pair
        for pair in sorted(found)
        if any(spacing_nm < widest_nm for _, spacing_nm, _ in _nearest_fixes(network, *pair))
    ]


def homologous_fixes(
    network: Network, route_a: str, route_b: str, separation_nm: float
) -> list[tuple[str, str]]:
    """Fixes that are each other's nearest where two routes are parallel.

    They are within 45° of abeam and 1.9 separations of each other's route. Where there are none,
    the first of those limits is dropped, and then both.
    """
    found = _nearest_fixes(network, route_a, route_b)
    close = [one for one in found if one[1] < _WIDEST * separation_nm]
    return [fixes for fixes, _, _ in [one for one in close if one[2]] or close or found]


def alignment(network: Network, a: tuple[str, str], b: tuple[str, str]) -> tuple[bool, float]:
    """Whether two routes are listed the same way round at a fix of each, and their spacing there.

    `a` and `b` are each a route and a fix on it.
    """
    poles, points = [], []
    for route, fix in (a, b):
        shape, place = _shape(network, route), network.routes[route].index(fix)
        poles.append(_unit(shape.poles[:, place].sum(axis=0)))
        points.append(shape.points[place])
    across = np.arcsin(np.minimum([abs(poles[0] @ points[1]), abs(poles[1] @ points[0])], 1))
    return bool(poles[0] @ poles[1] >= 0), float(across.sum() / 2 * EARTH_RADIUS_NM)


def side_of(network: Network, place: tuple[str, str], other: str, separation_nm: float) -> int:
    """1 if another route runs beside a place on its right, −1 on its left, and 0 if it does not."""
    route, fix = place
    right_nm = _right_nm(network, route, other)[network.routes[route].index(fix)]
    return int(np.sign(right_nm)) if _COINCIDENT_NM < abs(right_nm) < _WIDEST * separation_nm else 0


@remembered
def _right_nm(network: Network, route: str, other: str) -> Floats:
    """How far to the right of each fix another route runs. Infinite where it is not parallel."""
    right_nm, distance_nm = _shape(network, route).beside(_shape(network, other).arcs)
    return right_nm[np.arange(len(right_nm)), distance_nm.argmin(axis=1)]


@remembered
def _nearest_fixes(
    network: Network, route_a: str, route_b: str
) -> list[tuple[tuple[str, str], float, bool]]:
    """Fixes that are each other's nearest, the routes' spacing there, and whether abeam."""
    fixes_a, fixes_b = network.routes[route_a], network.routes[route_b]
    shape_a, shape_b = _shape(network, route_a), _shape(network, route_b)
    apart_nm = np.round(_arc_nm(shape_a.points[:, None] - shape_b.points), 3)
    from_a = abs(_right_nm(network, route_a, route_b))
    from_b = abs(_right_nm(network, route_b, route_a))
    found = []
    for a, b in enumerate(apart_nm.argmin(axis=1)):
        spacing_nm = min(from_a[a], from_b[b])
        shared = fixes_a[a] in fixes_b or fixes_b[b] in fixes_a
        if apart_nm[:, b].argmin() == a and _COINCIDENT_NM < spacing_nm < np.inf and not shared:
            abeam = apart_nm[a, b] <= spacing_nm * np.sqrt(2)
            found.append(((fixes_a[a], fixes_b[b]), spacing_nm, abeam))
    return found


@remembered
def _shape(network: Network, route: str) -> _Shape:
    return _Shape(network.vectors(network.routes[route]))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-15)


def _arc_nm(chords: Floats) -> Floats:
    return 2 * np.arcsin(np.minimum(np.linalg.norm(chords, axis=-1) / 2, 1)) * EARTH_RADIUS_NM
