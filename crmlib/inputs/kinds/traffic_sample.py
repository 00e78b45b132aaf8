"""Traffic sample data: one row for each flight through an FIR."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from crmlib.inputs.cells import clocks, dates, levels, offsets, parsing
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.period import Period
from crmlib.inputs.tables import zones
from crmlib.inputs.tables.layouts import TRAFFIC
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table

_NAMES = ("call_sign", "registration", "aircraft_type", "origin", "destination")
_FLAGS = ("datalink_equipped", "datalink_logon", "reduced_minimum")


def read_traffic(
    files: Sequence[InputFile], period: Period, flight_levels: tuple[int, int] | None = None
) -> Table:
    """Every flight that can be read, whatever its date or level.

    The period settles day and month. With `flight_levels`, it also tells which of the rows that
    cannot be read were out of scope anyway.
    """
    table = read_table(files, TRAFFIC, lambda sheet: _flights(sheet, period, flight_levels))
    table.frame["fir"] = parsing.one_spelling(table.frame["fir"])
    return table


def _flights(sheet: Sheet, period: Period, scope: tuple[int, int] | None) -> dict[str, Any]:
    days = _days(sheet, period)
    entry_fix = parsing.names(sheet, "entry_fix", needed=True)
    entry_time = days + _entry_s(sheet, days).round().astype("timedelta64[s]")
    utc_days = np.where(np.isnat(entry_time), days, entry_time).astype("M8[D]").astype("M8[s]")
    flights = {
        "fir": parsing.text(sheet, "fir", sheet.file.source.fir or sheet.file.stem),
        "date": utc_days,
        **{name: parsing.names(sheet, name) for name in (*_NAMES, "route", "exit_route")},
        **({"icao24": parsing.names(sheet, "icao24")} if "icao24" in sheet else {}),
        "entry_fix": entry_fix,
        "entry_time": entry_time,
        "entry_level": levels.read(sheet, "entry_level", needed=True),
        "exit_fix": parsing.names(sheet, "exit_fix", needed=True),
        "exit_clock_s": clocks.read(sheet, "exit_time", days=days),
        "exit_level": levels.read(sheet, "exit_level"),
        "pbn_approval": parsing.names(sheet, "pbn_approval"),
        **{name: parsing.flags(sheet, name) for name in _FLAGS},
        **_inner_fixes(sheet, days),
    }
    start, end = np.datetime64(period.start), np.datetime64(period.end)
    sheet.out_of_scope = (utc_days < start) | (utc_days >= end)
    if scope:
        first, last = flights["entry_level"], flights["exit_level"]
        sheet.out_of_scope |= np.maximum(first, last) < scope[0]
        sheet.out_of_scope |= np.minimum(first, last) > scope[1] + 1  # FL411 is a metric FL410.
    return flights


def _days(sheet: Sheet, period: Period) -> np.ndarray:
    days = dates.read(sheet, "date", period)
    stamped = dates.of_stamps(sheet, "entry_time", period)
    if "date" not in sheet and len(sheet) and np.isnat(stamped).all():
        problem = "there is no column for 'date', and the entry times do not give it"
        cure = "Add the column, or give its heading as 'columns: {date: YOUR HEADING}'."
        raise sheet.error(None, "date", problem, cure)
    # A flight's date can be that of its departure, the day before. A date further from it is
    # one that a program has put to a bare time.
    surer = np.isnat(days) | (abs(stamped - days) == np.timedelta64(1, "D"))
    days = np.where(surer, stamped, days)
    parsing.require(sheet, "date", np.isnat(days))
    return days


def _entry_s(sheet: Sheet, days: np.ndarray) -> np.ndarray:
    """The date is in the zone of the entry time, unless its own heading names another."""
    seconds = clocks.read(sheet, "entry_time", days=days)
    if zones.of_heading(sheet.heading("date")) is None:
        return seconds
    ahead = offsets.of_column(sheet, "date")
    if ahead == offsets.of_column(sheet, "entry_time"):
        return seconds
    return (seconds + ahead) % clocks.DAY_S - ahead


def _inner_fixes(sheet: Sheet, days: np.ndarray) -> dict[str, Any]:
    """The repeated groups, numbered from 1. A flight can do without one that is unreadable."""
    numbers = sorted(int(name[4:]) for name in sheet.columns if re.fullmatch(r"fix_\d+", name))
    for name in sheet.columns:
        spare = re.fullmatch(r"level_\d+", name) and int(name[6:]) not in numbers
        if spare and "exit_level" not in sheet:
            cure = "If it is the level at exit, head it 'Exit level'. If not, remove it."
            raise sheet.error(None, name, "this level belongs to no fix", cure)
    groups: dict[str, Any] = {}
    for index, number in enumerate(numbers, 1):
        groups[f"fix_{index}"] = parsing.names(sheet, f"fix_{number}")
        groups[f"clock_s_{index}"] = clocks.read(sheet, f"time_{number}", False, True, days)
        groups[f"level_{index}"] = levels.read(sheet, f"level_{number}", dispensable=True)
    return groups
