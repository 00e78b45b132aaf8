"""The places by which passings and crossing time are summed, named as an analyst would."""

import numpy as np
import pandas as pd

from crmlib.traffic.geodesy import between, positions, unit_vectors, wrap_degrees
from crmlib.traffic.neighbours import Indices
from crmlib.traffic.network import Network

#: The side of the grid's cells, for tracks.
CELL_DEG = 0.5

_CELLS_AROUND = round(360 / CELL_DEG)
_ROUTES_NAMED = 2


def segment_places(network: Network) -> pd.DataFrame:
    """Each segment's place, "AWEST–AMIDL", with the latitude and longitude of its middle."""
    segments = network.segments
    a, b = network.ends
    latitude, longitude = positions(between(a, b, 0.5))
    place = segments["fix_a"].astype(str) + "–" + segments["fix_b"].astype(str)
    return pd.DataFrame({"place": place, "latitude": latitude, "longitude": longitude})


def cell_centres(latitude: pd.Series, longitude: pd.Series) -> dict[str, np.ndarray]:
    """The latitude and longitude of the centre of each position's grid cell."""
    axes = {"latitude": latitude.to_numpy(), "longitude": longitude.to_numpy()}
    return {name: np.rint(axis / CELL_DEG).astype("f4") * CELL_DEG for name, axis in axes.items()}


def cell_places(latitude: np.ndarray, longitude: np.ndarray) -> tuple[Indices, pd.DataFrame]:
    """Each position's row in a table of grid cells, named by their centres: "46.5°N 8.0°E"."""
    row = np.rint((latitude + 90) / CELL_DEG).astype(np.int32)
    column = np.rint(longitude / CELL_DEG).astype(np.int32) % _CELLS_AROUND
    index, cells = pd.factorize(row * _CELLS_AROUND + column, sort=True)
    north = cells // _CELLS_AROUND * CELL_DEG - 90
    east = wrap_degrees(cells % _CELLS_AROUND * CELL_DEG)
    names = [
        f"{abs(y):.1f}°{'S' if y < 0 else 'N'} {abs(x):.1f}°{'W' if x < 0 else 'E'}"
        for y, x in zip(north, east, strict=True)
    ]
    place = pd.array(names, dtype="str")
    return index, pd.DataFrame({"place": place, "latitude": north, "longitude": east})


def crossing_places(
    network: Network, one: Indices, other: Indices, latitude: np.ndarray, longitude: np.ndarray
) -> tuple[Indices, pd.DataFrame]:
    """Each encounter's row in a table of places, from its two segments and its position.

    Segments that share a fix meet at it. Any others meet at "L901 × P903 near AMIDL".
    """
    segments = network.segments
    keys = np.minimum(one, other).astype(np.int64) * len(segments) + np.maximum(one, other)
    meeting, keys = pd.factorize(keys, sort=True)
    centres = np.column_stack(
        [np.bincount(meeting, axis, len(keys)) for axis in unit_vectors(latitude, longitude).T]
    )
    ends = list(zip(segments["fix_a"], segments["fix_b"], strict=True))
    routes = [_routes(names) for names in segments["routes"]]
    vectors = dict(zip(network.fixes.index, network.vectors(network.fixes.index), strict=True))
    names = []
    for row, (a, b) in enumerate(zip(*np.divmod(keys, len(segments)), strict=True)):
        if shared := set(ends[a]) & set(ends[b]):
            names.append(fix := min(shared))
            centres[row] = vectors[fix]
        else:
            _, fix = max((vectors[fix] @ centres[row], fix) for fix in (*ends[a], *ends[b]))
            names.append(f"{' × '.join(sorted([routes[a], routes[b]]))} near {fix}")
    index, place = pd.factorize(pd.array(names, dtype="str"))
    north, east = positions(pd.DataFrame(centres).groupby(index).sum().to_numpy(float))
    return index[meeting], pd.DataFrame({"place": place, "latitude": north, "longitude": east})


def _routes(names: tuple[str, ...]) -> str:
    return "/".join(names[:_ROUTES_NAMED]) + ("/…" if len(names) > _ROUTES_NAMED else "")
