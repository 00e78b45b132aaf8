"""Which routes run side by side, and which of their fixes are abeam of each other."""

import numpy as np

from crmlib.traffic.geodesy import EARTH_RADIUS_NM, Floats, track_offsets_nm
from crmlib.traffic.network import Network

#: Routes whose tracks differ by more than this cross or diverge.
_PARALLEL_DEG = 15.0
#: Routes nearer than this coincide.
_COINCIDENT_NM = 1.0
#: Beyond this many times the separation, there is room for another route between.
_WIDEST = 1.9


def find_route_pairs(network: Network, separation_nm: float) -> list[tuple[str, str]]:
    """Parallel routes under 1.9 separations apart, with no parallel route between them."""
    names = sorted(route for route, fixes in network.routes.items() if len(fixes) > 1)
    widest_nm, found = _WIDEST * separation_nm, set()
    for route in names:
        right_nm = np.array([_beside(network, route, other) for other in names])
        for side_nm in (right_nm, -right_nm):
            near_nm = np.where((side_nm > _COINCIDENT_NM) & (side_nm < widest_nm), side_nm, np.inf)
            nearest = near_nm < near_nm.min(axis=0) + _COINCIDENT_NM
            for other in np.flatnonzero(nearest.any(axis=1)):
                found.add((min(route, names[other]), max(route, names[other])))
    return [pair for pair in sorted(found) if _abeam(network, *pair, widest_nm, staggered=True)]


def homologous_fixes(
    network: Network, route_a: str, route_b: str, separation_nm: float
) -> list[tuple[str, str]]:
    """Fixes that are each other's nearest where two routes are parallel.

    They are within 45° of abeam and 1.9 separations of each other's route. Where there are none,
    the first of those limits is dropped, and then both.
    """
    widest_nm = _WIDEST * separation_nm
    return (
        _abeam(network, route_a, route_b, widest_nm, staggered=False)
        or _abeam(network, route_a, route_b, widest_nm, staggered=True)
        or _abeam(network, route_a, route_b, np.inf, staggered=True)
    )


def alignment(network: Network, a: tuple[str, str], b: tuple[str, str]) -> tuple[bool, float]:
    """Whether two routes are listed the same way round at a fix of each, and their spacing there.

    `a` and `b` are each a route and a fix on it.
    """
    (pole_a, at_a), (pole_b, at_b) = (
        (_poles(network, route)[network.routes[route].index(fix)], network.vectors([fix])[0])
        for route, fix in (a, b)
    )
    across = np.arcsin(np.clip([pole_a @ at_b, pole_b @ at_a], -1, 1))
    return bool(pole_a @ pole_b >= 0), float(abs(across).mean() * EARTH_RADIUS_NM)


def _abeam(
    network: Network, route_a: str, route_b: str, widest_nm: float, staggered: bool
) -> list[tuple[str, str]]:
    fixes_a, fixes_b = network.routes[route_a], network.routes[route_b]
    if min(len(fixes_a), len(fixes_b)) < 2:
        return []
    apart = np.linalg.norm(network.vectors(fixes_a)[:, None] - network.vectors(fixes_b), axis=-1)
    apart_nm = np.round(2 * np.arcsin(np.minimum(apart / 2, 1)) * EARTH_RADIUS_NM, 3)
    from_a, from_b = _beside(network, route_a, route_b), _beside(network, route_b, route_a)
    found = []
    for a, b in enumerate(apart_nm.argmin(axis=1)):
        spacing_nm = np.fmin(abs(from_a[a]), abs(from_b[b]))
        if (
            apart_nm[:, b].argmin() == a
            and _COINCIDENT_NM < spacing_nm < widest_nm
            and fixes_a[a] not in fixes_b
            and fixes_b[b] not in fixes_a
            and (staggered or apart_nm[a, b] <= spacing_nm * np.sqrt(2))
        ):
            found.append((fixes_a[a], fixes_b[b]))
    return found


def _segment_poles(points: Floats) -> Floats:
    poles = np.cross(points[:-1], points[1:])
    return poles / np.maximum(np.linalg.norm(poles, axis=-1, keepdims=True), 1e-15)


def _poles(network: Network, route: str) -> Floats:
    """The pole of a route's mean track at each of its fixes."""
    poles = _segment_poles(network.vectors(network.routes[route]))
    mean = np.vstack([poles[:1], poles]) + np.vstack([poles, poles[-1:]])
    return mean / np.maximum(np.linalg.norm(mean, axis=-1, keepdims=True), 1e-15)


def _beside(network: Network, route: str, other: str) -> Floats:
    """How far another route is to the right at each fix of one. NaN where it is not parallel."""
    here, there = (network.vectors(network.routes[name]) for name in (route, other))
    with np.errstate(invalid="ignore"):  # Two fixes of a route may be at one place.
        along_nm, right_nm = track_offsets_nm(there[:-1], there[1:], here[:, None])
        length_nm, _ = track_offsets_nm(there[:-1], there[1:], there[1:])
    beyond_nm = np.maximum(np.maximum(-along_nm, along_nm - length_nm), 0)
    # At a bend, either of the fix's two segments may be the parallel one.
    poles = _segment_poles(here)
    cosines = np.stack([np.vstack([poles[:1], poles]), np.vstack([poles, poles[-1:]])])
    cosines = cosines @ _segment_poles(there).T
    cosine = np.where(abs(cosines[0]) > abs(cosines[1]), cosines[0], cosines[1])
    parallel = (abs(cosine) >= np.cos(np.radians(_PARALLEL_DEG))) & (beyond_nm <= abs(right_nm))
    distance_nm = np.where(parallel, np.hypot(right_nm, beyond_nm), np.inf)
    nearest = np.arange(len(here)), distance_nm.argmin(axis=1)
    seen_nm = -right_nm[nearest] * np.sign(cosine[nearest])
    on_it = np.isin(network.routes[route], network.routes[other])
    return np.where(parallel[nearest] & ~on_it, seen_nm, np.nan)
