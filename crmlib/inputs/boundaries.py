"""The boundaries of FIRs, from GeoJSON or from a table of points."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.cells import numbers, parsing, positions
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.tables.headings import Column, Layout
from crmlib.inputs.tables.layouts import ROUTES
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table

BOUNDARIES = Layout(
    "boundaries",
    (
        Column("fir", "fir, fir name, acc, centre, center, airspace, name"),
        Column("part", "part, ring, polygon"),
        *(c for c in ROUTES.columns if c.name in ("sequence", "latitude", "longitude", "position")),
    ),
    required=("latitude|position", "longitude|position"),
)
_POINTS = ["fir", "ring", "hole", "latitude", "longitude"]
#: The words that may name its FIR, whether it is a hole, and rows of longitude and latitude.
Ring = tuple[tuple[str, ...], bool, np.ndarray]


def read_boundaries(edition: Edition) -> pd.DataFrame | None:
    """A row for each point of each ring of the edition's FIRs, or None if none has a boundary.

    From a file of several boundaries, an FIR takes those that bear one of its names.
    """
    paths, rings = edition.boundaries(), list[pd.DataFrame]()
    found = {path: _from_geojson(path) or _from_table(path) for path in set(paths.values())}
    for name, path in paths.items():
        firs = [set(map(edition.fir_named, words)) for words, _, _ in found[path]]
        own = [ring for ring, named in zip(found[path], firs, strict=True) if name in named]
        others = any(fir.name in named for fir in edition.firs for named in firs)
        alone = len({ring[0] for ring in found[path]}) == 1 and [*paths.values()].count(path) == 1
        if not own and (others or not alone):
            cure = "Give that name in a property or a column, or add the file's to 'other_names'."
            raise InputError(path.name, None, f"no boundary is named '{name}'", cure)
        for _, hole, points in own or found[path]:
            _check(points, path, f"the boundary of {name}")
            values = name, len(rings), hole, points[:, 1], points[:, 0]
            rings.append(pd.DataFrame(dict(zip(_POINTS, values, strict=True))))
    return pd.concat(rings, ignore_index=True) if rings else None


def _check(points: np.ndarray, path: Path, place: str) -> None:
    import shapely

    if not (abs(points) <= [360, 90]).all():
        cure = "Give degrees. In GeoJSON, longitude comes before latitude."
        raise InputError(path.name, place, "a point is not on the Earth", cure)
    if len(np.unique(points, axis=0)) < 3:
        raise InputError(path.name, place, "it has under three points", "Add its other corners.")
    x = np.unwrap(np.append(points[:, 0], points[0, 0]), period=360)
    if abs(x[-1] - x[0]) > 180 or (abs(points[:, 1]) == 90).any():  # It takes in a pole.
        return
    area = shapely.Polygon(np.column_stack([x[:-1], points[:, 1]]))
    # Published boundaries often have slivers where an edge runs back on itself. Those are let be.
    whole = shapely.make_valid(area).area
    if not abs(area.area - whole) < 0.01 * whole:
        cure = "List its points in order round the edge, and number any separate 'part'."
        raise InputError(path.name, place, "it crosses itself, or encloses nothing", cure)


def _from_table(path: Path) -> list[Ring]:
    def convert(sheet: Sheet) -> dict[str, Any]:
        latitude, longitude = positions.read(sheet)
        names = {name: parsing.text(sheet, name, "-") for name in ("fir", "part")}
        order = numbers.read(sheet, "sequence", 0, 1e9)
        return names | {"sequence": order, "latitude": latitude, "longitude": longitude}

    frame, rings = read_table([InputFile.at(path)], BOUNDARIES, convert).frame, list[Ring]()
    for (name, _, sheet), rows in frame.groupby(["fir", "part", "sheet"], sort=False):
        if rows["sequence"].notna().all():
            rows = rows.sort_values("sequence", kind="stable")
        words = (str(sheet if name == "-" else name),)
        rings.append((words, False, rows[["longitude", "latitude"]].to_numpy(float)))
    return rings


def _from_geojson(path: Path) -> list[Ring] | None:
    if path.suffix.lower() not in (".geojson", ".json"):
        return None
    cure = "Export it as polygons in longitude and latitude."
    try:
        if isinstance(top := json.loads(path.read_bytes()), list):  # Records of points.
            return None
        rings = list(_rings(top, ()))
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else None
        raise InputError(path.name, place, "this cannot be read as GeoJSON", cure) from None
    if not rings:
        raise InputError(path.name, None, "there is no polygon", cure)
    return rings


def _rings(node: dict[str, Any], words: tuple[str, ...]) -> Iterator[Ring]:
    """Points, which files hold for labels, are passed over. A line is taken as a ring."""
    said = [node.get("id"), *(node.get("properties") or {}).values()]
    words = tuple(one for one in said if isinstance(one, str)) or words
    for inner in (*node.get("features", []), *node.get("geometries", []), node.get("geometry")):
        yield from _rings(inner, words) if inner else ()
    lines = node.get("coordinates", [])
    polygons = {"Polygon": [lines], "MultiPolygon": lines, "LineString": [[lines]]}
    for polygon in polygons.get(node["type"], []):
        for number, ring in enumerate(polygon):
            yield words, number > 0, np.array([(x, y) for x, y, *_ in ring], float).reshape(-1, 2)
