"""Latitudes and longitudes, in decimal degrees or in degrees, minutes and seconds."""

import re

import numpy as np
import pyarrow.compute as pc

from crmlib.inputs.cells import numbers, parsing
from crmlib.inputs.tables.sheet import Sheet

EXCHANGE = (
    "Exchange the two headings, in the file or with 'columns:' in the edition. "
    "In one cell, put the latitude first."
)

_SIDES = {"latitude": "NS", "longitude": "EW"}
_EXAMPLES = {"latitude": "12.6597 or 123935N", "longitude": "83.5564 or 0833323E"}
_PAIRS = (
    re.compile(r"(\d[^NS]*[NS])[ ,;/-]*(\d.*[EWO])"),
    re.compile(r"([NS] ?\d[^EWO]*?)[ ,;/-]*([EWO].*)"),
    re.compile(r"[(\[]?([-+]?\d+\.\d+)[ ,;/]+([-+]?\d+\.\d+)[)\]]?"),
    re.compile(r"[(\[]?([-+]?\d+,\d+)[ ;/]+([-+]?\d+,\d+)[)\]]?"),
)
#: Where a cell must be a position, a whole number of degrees needs no decimal point.
_DECIMAL_PAIR = r"^[(\[]?(?P<latitude>[-+]?[\d.]+)(?:, ?|; ?| )(?P<longitude>[-+]?[\d.]+)[)\]]?$"
#: The signs of latitude and longitude for each letter of ARINC 424's five-character positions.
_QUADRANTS = {"N": (1, -1), "E": (1, 1), "S": (-1, 1), "W": (-1, -1)}


def read(sheet: Sheet, needed: bool = True, end: str = "") -> tuple[np.ndarray, np.ndarray]:
    """Degrees north and east, from two columns or from one 'position'. Longitude is ±180°.

    The columns' names start with `end`.
    """
    north, east, both = end + "latitude", end + "longitude", end + "position"
    _check_order(sheet, north, east, both)
    if both in sheet and not (north in sheet and east in sheet):
        latitude, longitude = _from_pairs(sheet, both, needed)
    else:
        latitude, longitude = (_from_column(sheet, end + axis, axis, needed) for axis in _SIDES)
        if not needed:
            parsing.require(sheet, north, np.isnan(latitude) & ~np.isnan(longitude))
            parsing.require(sheet, east, np.isnan(longitude) & ~np.isnan(latitude))
    if (longitude > 180).any():
        longitude = np.where(longitude > 180, longitude - 360, longitude)
    return latitude, longitude


def _check_order(sheet: Sheet, north: str, east: str, both: str) -> None:
    """Stop where most of the first positions are only possible the other way round."""
    first = np.arange(min(len(sheet), 200))
    if north in sheet and east in sheet:
        texts = [sheet.cells(name).take(first).strings() for name in (north, east)]
    else:
        north = both
        pairs = pc.extract_regex(sheet.cells(both).take(first).strings(), _DECIMAL_PAIR)
        texts = [pairs.field(axis) for axis in _SIDES]
    latitude, longitude = (np.abs(numbers.plain_floats(half)) for half in texts)
    if ((latitude > 90) & (latitude <= 180) & (longitude <= 90)).sum() > max(len(first) / 2, 1):
        problem = "latitude and longitude seem to be swapped: the latitudes are over 90°"
        raise sheet.error(None, north, problem, EXCHANGE)


def is_pair(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PAIRS)


def of_fix(name: str) -> tuple[float, float] | None:
    """The place of a fix that is written as a position: 46N078W, 4620N07805W, or ARINC's 4678N."""
    if code := re.fullmatch(r"([0-8]\d)(?:(\d\d)([NESW])|([NESW])([0-7]\d|80))", name):
        north, east = _QUADRANTS[code[3] or code[4]]
        return north * float(code[1]), east * float(code[2] or 100 + int(code[5]))
    # A flight plan puts a change of speed and level after the point.
    name = re.sub(r"/[NMK]\d{3,4}[FSAM]\d{3,4}$", "", name)
    for pair in filter(None, (pattern.fullmatch(name) for pattern in _PAIRS)):
        latitude, longitude = degrees(pair[1], "latitude"), degrees(pair[2], "longitude")
        if latitude is not None and longitude is not None:
            return latitude, longitude - 360 * (longitude > 180)
    return None


def spelt(latitude: float, longitude: float) -> str:
    """A position as ICAO spells it, with minutes and seconds only where it has any."""
    north, east = round(latitude * 3600), round(longitude * 3600)
    east = abs(east) if abs(east) == 180 * 3600 else east
    length = next(n for n, unit in ((2, 3600), (4, 60), (6, 1)) if not north % unit + east % unit)
    text = ""
    for seconds, extra, sides in ((north, 0, "NS"), (east, 1, "EW")):
        whole, rest = divmod(abs(seconds), 3600)
        digits = f"{whole:0{2 + extra}}{rest // 60:02}{rest % 60:02}"
        text += digits[: length + extra] + sides[seconds < 0]
    return text


def _from_pairs(sheet: Sheet, name: str, needed: bool) -> list[np.ndarray]:
    """Tracks have millions, so a column of plain decimal pairs is read by compiled code."""
    column = sheet.cells(name)
    pairs = pc.extract_regex(column.values, _DECIMAL_PAIR)
    if needed and not pairs.null_count:
        north, east = (numbers.plain_floats(pairs.field(axis)) for axis in _SIDES)
        if ((abs(north) <= 90) & (abs(east) <= 180)).all():
            return [column.spread(north), column.spread(east)]
    return [_from_pair(sheet, name, axis, needed) for axis in _SIDES]


def _from_pair(sheet: Sheet, name: str, axis: str, needed: bool) -> np.ndarray:
    patterns = (*_PAIRS, re.compile(_DECIMAL_PAIR)) if needed else _PAIRS

    def half(text: str) -> float | None:
        for pattern in patterns:
            if pair := pattern.fullmatch(text):
                return degrees(pair[1 if axis == "latitude" else 2], axis)
        # A report may give the name of a fix for its position.
        return None if needed else np.nan

    texts = parsing.distinct(sheet, name)
    return parsing.parse(sheet, name, texts, half, "position", "123935N 0833323E", needed)


def _from_column(sheet: Sheet, name: str, axis: str, needed: bool) -> np.ndarray:
    if sheet.unit(name) == "rad":
        raise sheet.error(None, name, "positions cannot be in radians", "Give them in degrees.")
    column = sheet.cells(name)
    mark = "," if any("," in text for text in column.values[:100].to_pylist()) else "."
    values = numbers.plain_floats(column.values, mark)
    low, high = (-90, 90) if axis == "latitude" else (-180, 360)
    blank = np.zeros(len(values), bool)
    if (odd := ~((values >= low) & (values <= high))).any():
        encoded = column.values.filter(odd).dictionary_encode()
        texts = [parsing.clean(text) for text in encoded.dictionary.to_pylist()]
        codes, values = encoded.indices.to_numpy(), values.copy()
        values[odd] = np.array([degrees(text, axis) for text in texts], float)[codes]
        blank[odd] = np.array([text in parsing.BLANK for text in texts])[codes]
    reason = f"'{{value}}' is not a {axis} such as {_EXAMPLES[axis]}"
    sheet.refuse(column.spread(np.isnan(values) & ~blank), name, "Unreadable position", reason)
    if needed:
        parsing.require(sheet, name, column.spread(blank))
    return column.spread(values)


def degrees(text: str, axis: str) -> float | None:
    """One coordinate; None if it is unreadable or impossible."""
    # O is west in Spanish and Portuguese; within the number it is what is left of º for °.
    text = re.sub(r"^O|O$", "W", text).replace("O", "°")
    text = re.sub(r"^([\d.,]+) ?-$", r"-\1", text)
    match = re.fullmatch(r"([NSEW+-]?) ?(\d[^A-Z]*?) ?([NSEW]?)", text)
    if not match or (match[1] and match[3]):
        return None
    side = match[1] or match[3] or "+"
    pieces = re.findall(r"\d+(?:\.\d+)?", match[2].replace(",", "."))
    if side not in _SIDES[axis] + "+-" or re.search(r"[^\d.,°'\"′″’”: -]|-$", match[2]):
        return None
    if len(pieces) == 1 and side.isalpha():
        pieces = _unpacked(pieces[0], axis)
    if not 1 <= len(pieces) <= 3 or any("." in piece for piece in pieces[:-1]):
        return None
    parts = [float(piece) for piece in pieces]
    value = sum(part / 60**power for power, part in enumerate(parts))
    limit = 90 if axis == "latitude" else 360 if side in "+E" else 180
    if value > limit or any(part >= 60 for part in parts[1:]):
        return None
    return -value if side in "SW-" else value


def _unpacked(digits: str, axis: str) -> list[str]:
    """123935 as 12, 39 and 35."""
    whole, point, fraction = digits.partition(".")
    pieces: list[str] = []
    while len(whole) > (2 if axis == "latitude" else 3):
        whole, pieces = whole[:-2], [whole[-2:], *pieces]
    pieces = [whole, *pieces]
    return [*pieces[:-1], pieces[-1] + point + fraction]
