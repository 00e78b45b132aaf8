"""Screening the rows of a traffic sample, and keeping the account of each."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.tables.duplicates import cited
from crmlib.inputs.tables.ledger import entries
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import runs
from crmlib.traffic.network import Network
from crmlib.traffic.records.itineraries import Note, Paths, itineraries_of
from crmlib.traffic.sample import SECONDS_PER_DAY, within

#: Times are given to the minute, so a short stretch may seem this much too quick or too slow.
_CLOCK_SLACK_S = 60
#: No flight keeps up this speed this low. Its level has lost a digit, or is in hundreds of metres.
_CRUISE_KT, _TOO_LOW_TO_CRUISE = 350, 125


class Account:
    """The ledger entries that screening makes. `rows` are the frame's, indexed from 0."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.places = frame[["file", "sheet", "row"]]
        self.set_aside: list[pd.DataFrame] = []
        self._repairs: list[pd.DataFrame] = []
        self.used = np.ones(len(frame), dtype=bool)

    def refuse(self, rows: np.ndarray, *note: Any, unusable: Any = True) -> None:
        """Set rows aside. The note is kind, column, value and reason."""
        self.used[rows] = False
        if len(rows):
            self.set_aside.append(entries(self.places.iloc[rows], *note, unusable=unusable))

    def repair(self, rows: np.ndarray, *note: Any) -> None:
        if len(rows):
            self._repairs.append(entries(self.places.iloc[rows], *note))

    @property
    def repairs(self) -> list[pd.DataFrame]:
        """The repairs to rows that were used in the end."""
        return [listed[self.used[listed.index]] for listed in self._repairs]

    def cite(self, rows: np.ndarray) -> Any:
        """Each row as 'row 12 of file, sheet X'."""
        return cited(self.places.iloc[rows])


@dataclass
class Records:
    """Records with a path. The matrices have a column for entry, each inner fix and exit.

    `step` is the fix's place along the path, or −1. Times and levels not given are NaN.
    """

    row: np.ndarray
    path: np.ndarray
    step: np.ndarray
    time_s: np.ndarray
    level: np.ndarray
    #: Whether any of the record's levels is in scope.
    in_scope: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Records":
        index = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Records(*(getattr(self, part.name).take(index, axis=0) for part in fields(self)))

    def __len__(self) -> int:
        return len(self.row)


def plausible(distance_nm: Any, seconds: Any, limits_kt: tuple[float, float]) -> np.ndarray:
    """Whether part of a flight could have taken so long, allowing for times to the minute."""
    longest_s, shortest_s = (distance_nm / limit * SECONDS_PER_HOUR for limit in limits_kt)
    within = (seconds >= shortest_s - _CLOCK_SLACK_S) & (seconds <= longest_s + _CLOCK_SLACK_S)
    return np.asarray(within & (seconds > 0))


def screen(
    frame: pd.DataFrame,
    start_s: np.ndarray,
    in_period: np.ndarray,
    network: Network,
    flight_levels: tuple[int, int],
    speed_limits_kt: tuple[float, float],
    account: Account,
) -> tuple[Records, Paths]:
    """The rows that are on known routes and at a plausible speed.

    The frame's index gives each row's position in the account. A faulty row that is not
    `in_period` is dropped without an entry, which is left to the caller. A sound row at levels
    out of scope is kept, as it may be part of a flight in scope.
    """
    inner = [name.removeprefix("fix_") for name in frame if name.startswith("fix_")]
    rows = frame.index.to_numpy()
    itineraries, which, network = itineraries_of(frame, network)
    ways = sorted({one.way for one in itineraries if one.way}, key=lambda w: (w.fixes, w.routes))
    paths, number = Paths(network, ways), {way: index for index, way in enumerate(ways)}
    path = np.array([number[one.way] if one.way else -1 for one in itineraries], dtype=np.int32)
    steps = [
        [0, *one.steps, len(one.way.routes)] if one.way else [0, *[-1] * len(inner), 0]
        for one in itineraries
    ]
    step = np.array(steps, dtype=np.int16).reshape(-1, len(inner) + 2)[which]
    time_s, level = _times_and_levels(frame, inner, start_s, step)
    in_scope = np.logical_or.reduce([within(one, flight_levels) for one in level.T])
    records = Records(rows, path[which], step, time_s, level, in_scope)

    speed_kt = _speed_kt(records, paths)
    sound = (speed_kt >= speed_limits_kt[0]) & (speed_kt <= speed_limits_kt[1])
    sound &= in_scope | ~_mistyped(records.level, speed_kt)
    refuse_levels(records[~in_scope & ~sound & in_period], paths, flight_levels, account)
    faults, wanted = [[one.fault] if one.fault else [] for one in itineraries], in_scope & in_period
    account.refuse(*_noted(faults, which[wanted], rows[wanted]))
    repairs = [one.repairs for one in itineraries]
    account.repair(*_noted(repairs, which[in_period], rows[in_period]))
    _refuse_speeds(records[wanted & ~sound & (records.path >= 0)], paths, speed_limits_kt, account)
    records = records if sound.all() else records[sound]
    _drop_implausible_inner_times(records, paths, speed_limits_kt, account)
    return records, paths


def _noted(notes: list[list[Note]], which: np.ndarray, rows: np.ndarray) -> tuple[Any, ...]:
    """Each row once for each note on its itinerary, and the parts of those notes."""
    count = np.array([len(some) for some in notes], dtype=np.int64)
    noted = count[which] > 0
    each = count[which[noted]]
    index = runs((np.cumsum(count) - count)[which[noted]], each)
    table = pd.DataFrame([note for some in notes for note in some], columns=Note._fields)
    parts = (table[part].astype("str").array.take(index) for part in table)
    return np.repeat(rows[noted], each), *parts


def _times_and_levels(
    frame: pd.DataFrame, inner: list[str], start_s: np.ndarray, step: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    clocks = frame[[*(f"clock_s_{n}" for n in inner), "exit_clock_s"]].to_numpy(float)
    later_s = start_s[:, None] + (clocks - start_s[:, None]) % SECONDS_PER_DAY
    time_s = np.column_stack([start_s, later_s])
    levels = frame[["entry_level", *(f"level_{n}" for n in inner), "exit_level"]]
    level = np.rint(levels.to_numpy(np.float32), order="C")
    time_s[step < 0] = level[step < 0] = np.nan
    blank = np.flatnonzero(np.isnan(level[:, -1]))
    latest = np.where(np.isnan(level[blank]), -1, step[blank]).argmax(axis=1)
    level[blank, -1] = level[blank, latest]
    return time_s, level


def _speed_kt(records: Records, paths: Paths) -> np.ndarray:
    """Each record's speed: 0 if it has no path."""
    seconds = np.maximum(records.time_s[:, -1] - records.time_s[:, 0], 1e-3)
    return np.append(paths.length_nm, 0)[records.path] / seconds * SECONDS_PER_HOUR


def _mistyped(level: np.ndarray, speed_kt: np.ndarray) -> np.ndarray:
    return (speed_kt > _CRUISE_KT) & ~np.logical_or.reduce(level.T > _TOO_LOW_TO_CRUISE)


def refuse_levels(records: Records, paths: Paths, scope: tuple[int, int], account: Account) -> None:
    """Set aside records whose levels are all out of scope."""
    rows, levels = records.row, "FL" + _whole(records.level[:, 0])
    wrong = _mistyped(records.level, _speed_kt(records, paths))
    reason = f"No flight cruises at over {_CRUISE_KT} kt so low. Write the level as F350 or S1070."
    account.refuse(rows[wrong], "Implausible level", "Entry level", levels[wrong], reason)
    reason = f"No level of the flight is within FL{scope[0]} to FL{scope[1]}."
    note = "Level out of scope", "Entry level", levels[~wrong], reason
    account.refuse(rows[~wrong], *note, unusable=False)


def _refuse_speeds(
    records: Records, paths: Paths, limits_kt: tuple[float, float], account: Account
) -> None:
    seconds = records.time_s[:, -1] - records.time_s[:, 0]
    flown = _whole(paths.length_nm[records.path]) + " NM in " + _whole(seconds / 60) + " minutes"
    speed = _whole(_speed_kt(records, paths))
    outside = f" kt, outside {limits_kt[0]:g} to {limits_kt[1]:g} kt."
    reason = np.where(seconds > 0, flown + " is " + speed + outside, flown)
    clock = _clock(records.time_s[:, -1])
    account.refuse(records.row, "Implausible speed", "Exit time", clock, reason)


def _drop_implausible_inner_times(
    records: Records, paths: Paths, limits_kt: tuple[float, float], account: Account
) -> None:
    """Keep an inner time only if it agrees with the entry, the exit and those kept before it."""
    first = paths.first[records.path]
    along_nm = [paths.along_nm[first + step] for step in records.step.T]
    for inner in range(1, len(along_nm) - 1):
        time_s = records.time_s[:, inner]
        given = np.flatnonzero(~np.isnan(time_s))
        bad = np.zeros(len(given), dtype=bool)
        for other in (*range(inner), -1):
            ahead_nm = along_nm[other][given] - along_nm[inner][given]
            seconds = (records.time_s[given, other] - time_s[given]) * np.sign(ahead_nm)
            bad |= ~plausible(abs(ahead_nm), seconds, limits_kt) & ~np.isnan(seconds)
        reason = "It gives an implausible speed; the flight is used without it."
        wrong = given[bad]
        note = "Inner time ignored", f"Time {inner}", _clock(time_s[wrong]), reason
        account.repair(records.row[wrong], *note)
        time_s[wrong] = np.nan


def _whole(values: np.ndarray) -> Any:
    return pd.array(np.rint(values).astype(np.int64)).astype("str")


def _clock(time_s: np.ndarray) -> np.ndarray:
    minute, distinct = pd.factorize((time_s % SECONDS_PER_DAY // 60).astype(int))
    return np.array([f"{one // 60:02}:{one % 60:02}" for one in distinct], dtype=object)[minute]
