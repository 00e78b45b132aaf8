"""Great-circle geometry on a 6371 km sphere. Angles are degrees; every function takes arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crmlib.models.units import METRES_PER_NM

Floats = NDArray[np.float64]

EARTH_RADIUS_NM = 6_371_000 / METRES_PER_NM


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Positions as points on the unit sphere, with x, y and z along the last axis."""
    phi, lam = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    cos_phi = np.cos(phi)
    return np.stack([cos_phi * np.cos(lam), cos_phi * np.sin(lam), np.sin(phi)], axis=-1)


def positions(vectors: Floats) -> tuple[Floats, Floats]:
    """The latitude and longitude of vectors of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def wrap_degrees(angle: ArrayLike) -> Floats:
    """The same angle, from −180 up to 180."""
    return (np.asarray(angle, dtype=float) + 180) % 360 - 180


def distance_nm(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """The great-circle distance, by the haversine formula."""
    phi_a, phi_b = np.radians(lat_a), np.radians(lat_b)
    across = np.sin(np.radians(np.subtract(lon_b, lon_a)) / 2) ** 2
    haversine = np.sin((phi_b - phi_a) / 2) ** 2 + np.cos(phi_a) * np.cos(phi_b) * across
    return 2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def bearing_deg(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """The true track on leaving a for b, from 0 up to 360."""
    phi_a, phi_b = np.radians(lat_a), np.radians(lat_b)
    turn = np.radians(np.subtract(lon_b, lon_a))
    east = np.sin(turn) * np.cos(phi_b)
    north = np.cos(phi_a) * np.sin(phi_b) - np.sin(phi_a) * np.cos(phi_b) * np.cos(turn)
    return np.degrees(np.arctan2(east, north)) % 360


def between(a: Floats, b: Floats, fraction: ArrayLike) -> Floats:
    """The unit vector a fraction of the way along the great circle from a to b."""
    share = np.asarray(fraction, dtype=float)[..., None]
    turns = 2 * np.arcsin(np.minimum(np.linalg.norm(a - b, axis=-1, keepdims=True) / 2, 1)) / np.pi
    # sin(f θ) / sin θ, written with sinc so that it holds where a and b coincide.
    weight_a = (1 - share) * np.sinc((1 - share) * turns)
    weight_b = share * np.sinc(share * turns)
    return (weight_a * a + weight_b * b) / np.sinc(turns)


def track_offsets_nm(a: Floats, b: Floats, point: Floats) -> tuple[Floats, Floats]:
    """How far a point is along the great circle from a to b, and how far to the right of it.

    All three are unit vectors, and a and b must differ.
    """
    left = np.cross(a, b)
    left /= np.linalg.norm(left, axis=-1, keepdims=True)
    along = np.arctan2((point * np.cross(left, a)).sum(axis=-1), (point * a).sum(axis=-1))
    right = -np.arcsin(np.clip((point * left).sum(axis=-1), -1, 1))
    return along * EARTH_RADIUS_NM, right * EARTH_RADIUS_NM
