"""Surveillance tracks: one row for each position report."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from crmlib.inputs.cells import numbers, parsing, positions, timestamps
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.period import Period
from crmlib.inputs.tables.headings import words
from crmlib.inputs.tables.layouts import TRACKS
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import Sink, read_table
from crmlib.models.units import LEVEL_SPACING_FT, METRES_PER_FOOT, SECONDS_PER_HOUR

_IDENTITIES = ("icao24", "call_sign", "flight_id")
_DESCRIPTIONS = ("aircraft_type", "registration", "origin", "destination")
_NO_NAMES = pd.CategoricalDtype(pd.Index([], dtype="str"))
_FEET_PER = {"ft": 1.0, "m": 1 / METRES_PER_FOOT}
_UNIT_NAMES = {"ft": "feet", "m": "metres"}
#: The headings whose unit their source's documentation fixes.
_CONVENTIONS = {
    "altitude": ("ft", "the traffic library"),
    "altbaro": ("ft", "readsb"),
    "baroaltitude": ("m", "OpenSky"),
}
_LOWEST_FT, _HIGHEST_FT = -2000, 70_000
_CURE = "Give this input 'altitude_unit: ft' or 'altitude_unit: m' in the edition."


def read_tracks(
    files: Sequence[InputFile],
    period: Period,
    flight_levels: tuple[int, int] | None = None,
    sink: Sink | None = None,
) -> Table:
    """Every report that can be read, whatever its date or level.

    The columns are timestamp (UTC), latitude, longitude, altitude_ft, track_deg (may be NaN),
    icao24, call_sign, flight_id, aircraft_type, registration, origin, destination and fir. The
    period and `flight_levels` tell which of the rows that cannot be read were out of scope anyway.
    A `sink` is given the rows a piece at a time, and then none is kept.
    """
    said: set[str] = set()
    convert = partial(_reports, period=period, scope=flight_levels, said=said)
    return read_table(files, TRACKS, convert, sink)


def _reports(
    sheet: Sheet, period: Period, scope: tuple[int, int] | None, said: set[str]
) -> dict[str, Any]:
    """There may be a file for each flight, so a remark that has been `said` is not repeated."""
    time = _time(sheet, period)
    latitude, longitude = positions.read(sheet)
    altitude_ft = _altitude_ft(sheet, said)
    names = {name: _names(sheet, name) for name in (*_IDENTITIES, *_DESCRIPTIONS)}
    if "icao24" not in sheet and "flight_id" not in sheet:
        names |= _of_one_flight(sheet, names["call_sign"], time)
    nameless = np.all([names[name].codes < 0 for name in _IDENTITIES], axis=0)
    named_in = next(name for name in _IDENTITIES if name in sheet)
    sheet.refuse(nameless, named_in, "No identity", "The row does not say which aircraft it is")

    sheet.out_of_scope = (time < np.datetime64(period.start)) | (time >= np.datetime64(period.end))
    if "on_ground" in sheet:
        sheet.out_of_scope |= parsing.flags(sheet, "on_ground").to_numpy(bool, na_value=False)
    if scope:
        level = np.round(altitude_ft, -3) / 100
        sheet.out_of_scope |= (level < scope[0]) | (level > scope[1])
    return {
        "timestamp": time,
        "latitude": latitude,
        "longitude": longitude,
        "altitude_ft": altitude_ft,
        "track_deg": _track_deg(sheet),
        **names,
        "fir": parsing.text(sheet, "fir", sheet.file.source.fir or "Surveillance"),
    }


def _of_one_flight(
    sheet: Sheet, call_sign: pd.Categorical, time: np.ndarray
) -> dict[str, pd.Categorical]:
    """The name for blank rows, in a file with one call sign or none, and no two reports at once."""
    blank, known = call_sign.codes < 0, call_sign.categories
    if not blank.any() or len(known) > 1 or not pd.Index(time[~np.isnat(time)]).is_unique:
        return {}
    sheet.remark(blank, "call_sign", "One flight", "The row was taken as of the file's one flight")
    if len(known):
        return {"call_sign": call_sign.fillna(known[0])}
    return {"flight_id": parsing.categorical([sheet.file.name], np.zeros(len(sheet), np.int8))}


def _time(sheet: Sheet, period: Period) -> np.ndarray:
    """When the position was measured. OpenSky and receivers repeat an old one in each new state."""
    given = [name for name in ("position_time", "timestamp") if name in sheet]
    time = timestamps.read(sheet, given[0], period)
    if len(given) > 1 and np.isnat(time).any():
        time = np.where(np.isnat(time), timestamps.read(sheet, given[1], period), time)
    parsing.require(sheet, given[-1], np.isnat(time))
    if "position_age" in sheet and "position_time" not in sheet:
        age_s = np.nan_to_num(numbers.read(sheet, "position_age", 0, SECONDS_PER_HOUR))
        time = time - np.rint(1000 * age_s).astype("timedelta64[ms]")
    return time


def _names(sheet: Sheet, name: str) -> pd.Categorical:
    """Names, with the words that programs write for a missing one taken as blank."""
    if name not in sheet:
        return pd.Categorical.from_codes(np.full(len(sheet), -1, np.int8), dtype=_NO_NAMES)
    return parsing.categorical(*parsing.distinct(sheet, name))


def _track_deg(sheet: Sheet) -> np.ndarray:
    """The reported track. It is only a help, so a cell that is no angle costs no row."""
    column = sheet.cells("track")
    texts = column.values
    degrees = np.fmax(numbers.plain_floats(texts), numbers.plain_floats(texts, ","))
    return column.spread(np.where(np.abs(degrees) <= 360, degrees, np.nan).astype(np.float32))


def _altitude_ft(sheet: Sheet, said: set[str]) -> np.ndarray:
    if "altitude" not in sheet:
        texts = parsing.distinct(sheet, "flight_level")
        return 100 * parsing.parse(
            sheet, "flight_level", texts, _level, "level", "350", needed=True
        )
    column = sheet.cells("altitude")
    grounded = pc.replace_substring_regex(column.values, "(?i)^(ground|gnd)$", "0")
    sheet.columns["altitude"] = replace(column, values=grounded)
    values = numbers.read(sheet, "altitude", needed=True)
    if not sheet.settled.get("unit"):
        sheet.settled["unit"] = _unit(sheet, values[np.abs(values) > 0], said)
    altitude_ft = values * _FEET_PER[sheet.settled["unit"] or "ft"]
    impossible = (altitude_ft < _LOWEST_FT) | (altitude_ft > _HIGHEST_FT)
    sheet.refuse(impossible, "altitude", "Impossible altitude", "No airliner flies at '{value}'")
    return np.where(impossible, np.nan, altitude_ft)


def _level(text: str) -> float | None:
    match = re.fullmatch(r"(?:FL?)? ?(-?\d{1,3}(?:[.,]\d+)?)", text)
    return float(match[1].replace(",", ".")) if match else None


def _unit(sheet: Sheet, values: np.ndarray, said: set[str]) -> str | None:
    """The unit that the edition or the heading states, or else one that the data bear out."""
    stated, named = sheet.file.source.altitude_unit, sheet.unit("altitude")
    if named and (named not in _FEET_PER or (stated and stated != named)):
        problem = f"the heading says {named}" + (f", and the edition {stated}" if stated else "")
        raise sheet.error(None, "altitude", problem, "Give feet or metres, and say which once.")
    if stated or named or not len(values):
        return stated or named
    unit, source = _CONVENTIONS.get("".join(words(sheet.heading("altitude"))), (None, None))
    if source == "the traffic library" and "position" in sheet:
        source = "Flightradar24"
    too_high_for_metres = np.mean(values * _FEET_PER["m"] > _HIGHEST_FT) > 0.1
    if unit is None:
        if not too_high_for_metres:
            raise sheet.error(None, "altitude", "the altitude's unit is not stated", _CURE)
        unit, why = "ft", "they are too large to be metres"
    elif too_high_for_metres if unit == "m" else _on_levels_in_metres(values):
        usual, other = _UNIT_NAMES[unit], _UNIT_NAMES["ft" if unit == "m" else "m"]
        problem = f"{source} gives this column in {usual}, but these altitudes look like {other}"
        raise sheet.error(None, "altitude", problem, _CURE)
    else:
        why = f"{source} gives this column so"
    reason = f"The altitudes were read as {_UNIT_NAMES[unit]}, because {why}"
    first = (np.arange(len(sheet)) == 0) & (reason not in said)
    sheet.remark(first, "altitude", f"Altitudes read as {_UNIT_NAMES[unit]}", reason)
    said.add(reason)
    return unit


def _on_levels_in_metres(values: np.ndarray) -> bool:
    """Whether flights keep to flight levels if these are metres, and do not if they are feet."""

    def share_on_levels(altitude_ft: np.ndarray, lowest_ft: float) -> float:
        on_level = np.abs((altitude_ft + 50) % LEVEL_SPACING_FT) <= 100
        return float(np.mean(on_level & (altitude_ft > lowest_ft) & (altitude_ft < _HIGHEST_FT)))

    # A light aircraft's 7000 ft would be on FL230 in metres.
    as_feet = share_on_levels(values, 10_000)
    as_metres = share_on_levels(values * _FEET_PER["m"], 25_000)
    return as_metres > 0.2 and as_metres > 2 * as_feet
