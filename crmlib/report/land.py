"""The outline of the land in a view. `land.txt` gives its origin."""

from functools import cache
from pathlib import Path

import numpy as np

#: Points closer than this share of the view's width are merged.
_DETAIL = 1 / 900


@cache
def _rings() -> list[np.ndarray]:
    with np.load(Path(__file__).with_name("land.npz")) as stored:
        return np.split(stored["centidegrees"] / 100, np.cumsum(stored["lengths"])[:-1])


def outlines(west: float, east: float, south: float, north: float) -> np.ndarray:
    """Rows of longitude and latitude, with a row of NaN after each ring.

    Longitudes may run past 180°, so that a view can lie across it.
    """
    low, high = np.array([west, south]), np.array([east, north])
    step = min(east - west, 360) * _DETAIL
    pieces = [np.empty((0, 2))]
    for ring in _rings():
        least, most = ring.min(axis=0), ring.max(axis=0)
        if (most - least).max() < 2 * step:
            continue
        for turn in (-360, 0, 360, 720):
            shift = np.array([turn, 0])
            if (most + shift > low).all() and (least + shift < high).all():
                points = _thinned(np.clip(ring + shift, low, high), low, high, step)
                if len(points) > 3:
                    pieces += [points, np.full((1, 2), np.nan)]
    return np.vstack(pieces).astype(np.float32)


def _thinned(points: np.ndarray, low: np.ndarray, high: np.ndarray, step: float) -> np.ndarray:
    """One point in each small square, and only the ends of each run along the view's edge."""
    squares = np.column_stack([points // step, points == low, points == high])
    moved = (np.diff(squares, axis=0) != 0).any(axis=1)
    points = np.vstack([points[np.append(True, moved)], points[:1]])
    edges = np.column_stack([points == low, points == high])
    within_run = (edges[:-2] & edges[1:-1] & edges[2:]).any(axis=1)
    return points[np.concatenate([[True], ~within_run, [True]])[: len(points)]]
