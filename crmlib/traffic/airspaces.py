"""The boundaries of FIRs, and which of them a position is in."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crmlib.inputs.boundaries import read_boundaries
from crmlib.inputs.edition.settings import Edition


@dataclass(frozen=True, eq=False, repr=False)
class Airspaces:
    """`points` has fir, ring, hole, latitude and longitude. A hole follows the ring around it.

    An edge is straight in latitude and longitude, as in GeoJSON, and goes the shorter way round.
    """

    points: pd.DataFrame

    @classmethod
    def of(cls, edition: Edition) -> "Airspaces | None":
        """Those of the edition's FIRs, or None if none has a boundary."""
        points = read_boundaries(edition)
        return None if points is None else cls(points)

    def __repr__(self) -> str:
        """It differs with any point, as counts are kept under it."""
        return f"<Airspaces {hashlib.sha256(self.points.to_csv().encode()).hexdigest()[:16]}>"

    @cached_property
    def _shapes(self) -> dict[str, Any]:
        import shapely

        parts: dict[str, list[Any]] = {}
        for _, ring in self.points.groupby("ring", sort=False):
            own, area = parts.setdefault(ring["fir"].iloc[0], []), _enclosed(ring)
            own.append(own.pop().difference(area) if ring["hole"].iloc[0] else area)
        return {name: shapely.union_all(areas) for name, areas in parts.items()}

    def between(self, west: float, east: float, south: float, north: float) -> dict[str, Any]:
        """The part of each FIR in a box, as a shapely shape. Longitudes may run past 180°."""
        import shapely

        box = shapely.box(west, south, east, north)
        parts = {name: shape.intersection(box) for name, shape in self._shapes.items()}
        return {name: part for name, part in parts.items() if part.area}

    def at(self, latitude: ArrayLike, longitude: ArrayLike) -> pd.Categorical:
        """The FIR of each position, or none. What two FIRs share goes to the first listed."""
        import shapely

        y, x = np.asarray(latitude, float), np.asarray(longitude, float)
        found = np.full(len(y), -1)
        for number, shape in enumerate(self._shapes.values()):
            _, south, _, north = shape.bounds
            near = np.flatnonzero((found < 0) & (y >= south) & (y <= north))
            found[near[shapely.intersects_xy(shape, x[near], y[near])]] = number
        return pd.Categorical.from_codes(found, pd.Index(list(self._shapes), dtype="str"))


def _enclosed(ring: pd.DataFrame) -> Any:
    """The area in a ring, repeated each 360°, so that no meridian is an edge of the world."""
    import shapely

    x, y = (np.append(ring[name], ring[name].iloc[0]) for name in ("longitude", "latitude"))
    step = np.diff(x, prepend=x[0])
    # In a ring that touches a pole, a step from 180°W to 180°E is a whole parallel.
    whole = (abs(step) == 360) & (abs(y) == 90).any()
    x = x - 360 * np.cumsum(np.round(step / 360) * ~whole)
    if abs(x[-1] - x[0]) > 180:  # It goes round the nearer pole.
        x, y = np.append(x, x[[-1, 0]]), np.append(y, [np.copysign(90, y.mean())] * 2)
    turns = (shapely.Polygon(np.column_stack([x + turn, y])) for turn in range(-720, 721, 360))
    return shapely.union_all([shapely.make_valid(one, method="structure") for one in turns])
