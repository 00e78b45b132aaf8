"""Routes: their fixes in order, with positions."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import numbers, parsing, positions
from crmlib.inputs.edition.source import InputFile, xplane_format
from crmlib.inputs.kinds.segments import SAME_PLACE_NM, chained, misplaced
from crmlib.inputs.kinds.xplane import read_airways
from crmlib.inputs.period import Period
from crmlib.inputs.tables.duplicates import once_each, row_error
from crmlib.inputs.tables.layouts import ROUTES
from crmlib.inputs.tables.ledger import Table, entries
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table

#: Routes that share a segment, in one cell.
_SEVERAL = r"[A-Z]+\d+[A-Z]?(?: ?[-/,; ] ?[A-Z]+\d+[A-Z]?)+"
#: No airway turns more sharply than this at a fix.
_SHARPEST_TURN_DEG = 135.0
_NM_PER_RADIAN = 60 * 180 / np.pi


def read_routes(files: Sequence[InputFile], period: Period | None = None) -> Table:
    """Each route's fixes in order. Those made from segments are only `offered` to the traffic."""
    airways = [file for file in files if xplane_format(file.path)]
    table = read_table([file for file in files if file not in airways], ROUTES, _fixes)
    frame, account = table.frame.astype({"route": "str", "fix": "str"}), table.ledger
    paired = frame["to_fix"].notna()
    routes = [re.findall(r"\w+", n) if re.fullmatch(_SEVERAL, n) else n for n in frame["route"]]
    segments = [frame.assign(route=routes, typed=True)[paired].explode("route")]
    if airways:
        read = read_airways(airways)
        account = account.joined(read.ledger)
        segments.append(read.frame.assign(typed=False))
    listed = _in_order(Table(frame[~paired].reset_index(drop=True), account))
    offered = chained(pd.concat(segments, ignore_index=True), listed.frame)
    parts = [listed.frame[offered.columns].assign(offered=False), offered.assign(offered=True)]
    return Table(pd.concat(parts if len(offered) else parts[:1], ignore_index=True), listed.ledger)


def _in_order(table: Table) -> Table:
    """Each route's fixes: by their sequence numbers if they have them, or else as listed."""
    table = once_each(table, ["route", "fix"])
    frame = table.frame
    _check_positions(frame)
    points, sequence = _vectors(frame), frame["sequence"].to_numpy(float)
    order, repairs = list[int](), []
    for name, rows in frame.groupby("route", sort=False).indices.items():
        if len(rows) < 2:
            cure = "Add its other fixes, or correct the route's name."
            raise row_error(frame.iloc[rows[0]], f"route {name} has only one fix", cure)
        if not np.isnan(sequence[rows]).any():
            rows = rows[np.argsort(sequence[rows], kind="stable")]
        elif _doubles_back(points[rows]):
            along = rows[_along(points[rows])]
            if not _doubles_back(points[along]):
                rows, fixes = along, frame.iloc[along]
                reason = (
                    f"As listed, the route doubles back. It was read as {' '.join(fixes['fix'])}"
                )
                repairs.append(entries(fixes[:1], "Fixes put in order", "route", name, reason))
        order.extend(rows)
    ordered = frame.iloc[order].reset_index(drop=True).drop(columns="sequence")
    return Table(ordered, table.ledger.extended(repairs=repairs))


def _fixes(sheet: Sheet) -> dict[str, Any]:
    far = [name for name in sheet.columns if name.startswith("to_")]
    placed = "to_position" in far or {"to_latitude", "to_longitude"} <= set(far)
    if far and not (placed and "to_fix" in far):
        # A list of fixes may well have a column that only names the next one.
        if far != ["to_fix"]:
            problem = "a segment needs a name, a latitude and a longitude for each of its two ends"
            cure = "Head the columns From, From Lat, From Lon, To, To Lat and To Lon."
            raise sheet.error(None, far[0], problem, cure)
        del sheet.columns[far.pop()]
    latitude, longitude = positions.read(sheet)
    to_latitude, to_longitude = positions.read(sheet, bool(far), "to_")
    return {
        "route": parsing.names(sheet, "route", needed=True),
        "fix": parsing.names(sheet, "fix", needed=True),
        "latitude": latitude,
        "longitude": longitude,
        "sequence": numbers.read(sheet, "sequence", needed="sequence" in sheet and not far),
        "to_fix": parsing.names(sheet, "to_fix", needed=bool(far)),
        "to_latitude": to_latitude,
        "to_longitude": to_longitude,
    }


def _vectors(fixes: pd.DataFrame) -> np.ndarray:
    north, east = np.radians(fixes[["latitude", "longitude"]].to_numpy(float)).T
    level = np.cos(north)
    return np.column_stack([level * np.cos(east), level * np.sin(east), np.sin(north)])


def _check_positions(frame: pd.DataFrame) -> None:
    first = frame.drop_duplicates("fix").set_index("fix").loc[frame["fix"]]
    apart_nm = np.linalg.norm(_vectors(frame) - _vectors(first), axis=1) * _NM_PER_RADIAN
    for index in np.flatnonzero(apart_nm > SAME_PLACE_NM)[:1]:
        row, cure = frame.iloc[index], "Correct one position, or rename one of the two fixes."
        raise row_error(row, misplaced(row["fix"], apart_nm[index], first.iloc[index]), cure)


def _doubles_back(points: np.ndarray) -> bool:
    steps = np.diff(points, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    limit = np.cos(np.radians(_SHARPEST_TURN_DEG)) * lengths[:-1] * lengths[1:]
    return bool(((steps[:-1] * steps[1:]).sum(axis=1) < limit).any())


def _along(points: np.ndarray) -> list[int]:
    """From one end of a route, always on to the nearest fix that is left."""
    order = [int(np.argmin(points @ points[0]))]
    left = np.ones(len(points), bool)
    while len(order) < len(points):
        left[order[-1]] = False
        order.append(int(np.argmax(np.where(left, points @ points[order[-1]], -2))))
    return order if order[0] < order[-1] else order[::-1]
