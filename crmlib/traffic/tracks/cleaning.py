"""Tracks less the duplicates, spikes and frozen positions."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import runs
from crmlib.traffic.geodesy import Floats, distance_nm
from crmlib.traffic.neighbours import Indices

#: How far a position may be out, mostly through late time stamps, without being a jump.
POSITION_SLACK_NM = 1.0

#: A position repeated for longer than this is no longer being measured.
FROZEN_S = 60.0

#: No airliner's altitude changes faster than this, give or take the slack.
_STEEPEST_FT_PER_S, _ALTITUDE_SLACK_FT = 8000 / 60, 300.0

_LONGEST_SPIKES = (1, 2, 4, 8, 16)


class Fate(IntEnum):
    """What became of a report."""

    USED = 0
    OUT_OF_PERIOD = 1
    OUT_OF_LEVELS = 2
    NOT_LEVEL = 3
    DUPLICATE = 4
    CONFLICT = 5
    SPIKE = 6
    FROZEN = 7
    ISOLATED = 8
    ALTITUDE_SPIKE = 9


@dataclass(frozen=True)
class Reports:
    """Reports in order of track, then time. `row` is each one's position in its batch."""

    row: Indices
    track: Indices
    time_s: Floats
    latitude: Floats
    longitude: Floats
    step_nm: Floats  # From each report to the next.

    def without(self, unwanted: np.ndarray) -> "Reports":
        if not unwanted.any():
            return self
        kept = np.flatnonzero(~unwanted)
        step_nm, bridged = self.step_nm[kept[:-1]], np.flatnonzero(np.diff(kept) > 1)
        step_nm[bridged] = self.apart_nm(kept[bridged], kept[bridged + 1])
        where = self.latitude[kept], self.longitude[kept]
        return Reports(self.row[kept], self.track[kept], self.time_s[kept], *where, step_nm)

    def apart_nm(self, one: Indices, other: Indices) -> Floats:
        north, east = self.latitude, self.longitude
        return distance_nm(north[one], east[one], north[other], east[other], np.float32)

    @cached_property
    def continues(self) -> np.ndarray:
        """Whether the next report is of the same track."""
        return np.diff(self.track) == 0

    def jumps(self, fastest_kt: float) -> np.ndarray:
        """Whether the next report is of the same track, and too far away to be reached."""
        return self.continues & _too_far(self.step_nm, np.diff(self.time_s), fastest_kt)


def clean(batch: np.ndarray, track: Indices, fastest_kt: float) -> tuple[Reports, np.ndarray]:
    """The sound reports of a batch, and for each of its rows the `Fate` so far."""
    time_s, north, east = (batch[name].copy() for name in ("time_s", "latitude", "longitude"))
    step_nm = distance_nm(north[:-1], east[:-1], north[1:], east[1:], np.float32)
    reports = Reports(np.arange(len(batch)), track, time_s, north, east, step_nm)
    fate = np.full(len(batch), Fate.NOT_LEVEL, dtype=np.int8)

    repeated = np.append(False, reports.continues & (np.diff(reports.time_s) == 0))
    later = np.flatnonzero(repeated)
    kept = np.maximum.accumulate(np.where(repeated, 0, np.arange(len(repeated))))[later]
    elsewhere = reports.apart_nm(kept, later) > POSITION_SLACK_NM
    fate[reports.row[later]] = np.where(elsewhere, Fate.CONFLICT, Fate.DUPLICATE)
    reports = reports.without(repeated)

    finders: list[tuple[Fate, Callable[[Reports], np.ndarray]]] = [
        (Fate.FROZEN, _frozen),
        (Fate.SPIKE, partial(_position_spikes, fastest_kt)),
        (Fate.SPIKE, partial(_strays, fastest_kt)),
        (Fate.ALTITUDE_SPIKE, partial(_altitude_spikes, batch["altitude_ft"])),
    ]
    for reason, find in finders:
        unwanted = find(reports)
        fate[reports.row[unwanted]] = reason
        reports = reports.without(unwanted)
    return reports, fate


def _too_far(length_nm: Floats, duration_s: Floats, fastest_kt: float) -> np.ndarray:
    return length_nm > fastest_kt * duration_s / SECONDS_PER_HOUR + POSITION_SLACK_NM


def _frozen(reports: Reports) -> np.ndarray:
    """The repeats of a position that a receiver kept on giving after it lost the aircraft."""
    still = (np.diff(reports.latitude) == 0) & (np.diff(reports.longitude) == 0)
    edges = np.flatnonzero(np.diff(still & reports.continues, prepend=False, append=False))
    first, last = edges[::2], edges[1::2]
    long = reports.time_s[last] - reports.time_s[first] > FROZEN_S
    return _marked(len(reports.row), first[long], last[long])


def _position_spikes(fastest_kt: float, reports: Reports) -> np.ndarray:
    def apart(before: Indices, after: Indices) -> np.ndarray:
        duration_s = reports.time_s[after] - reports.time_s[before]
        return _too_far(reports.apart_nm(before, after), duration_s, fastest_kt)

    return _spikes(reports, np.flatnonzero(reports.jumps(fastest_kt)), apart)


def _altitude_spikes(altitudes_ft: Floats, reports: Reports) -> np.ndarray:
    """Left in, each would cut two legs out of a level flight, with any passing in them."""
    altitude_ft = altitudes_ft[reports.row]

    def apart(before: Indices, after: Indices) -> np.ndarray:
        return abs(altitude_ft[after] - altitude_ft[before]) > _ALTITUDE_SLACK_FT

    reach_ft = _STEEPEST_FT_PER_S * np.diff(reports.time_s) + _ALTITUDE_SLACK_FT
    jumps = reports.continues & (abs(np.diff(altitude_ft)) > reach_ft)
    return _spikes(reports, np.flatnonzero(jumps), apart)


def _spikes(
    reports: Reports, jumps: Indices, apart: Callable[[Indices, Indices], np.ndarray]
) -> np.ndarray:
    """Short runs of reports between two jumps, where the track goes on well without them."""
    spikes = np.zeros(len(reports.row), dtype=bool)
    for longest in _LONGEST_SPIKES:
        before, after = jumps[:-1], jumps[1:] + 1
        found = (after - before - 1 <= longest) & (reports.track[before] == reports.track[after])
        found &= ~apart(before, after)
        # Of runs that follow one another, every second is the true track between two spikes.
        index = np.arange(len(found))
        found &= (index - np.maximum.accumulate(np.where(found, -1, index))) % 2 == 1
        spikes |= _marked(len(spikes), before[found], after[found] - 1)
        jumps = np.delete(jumps, np.concatenate([index[found], index[found] + 1]))
    return spikes


def _strays(fastest_kt: float, reports: Reports) -> np.ndarray:
    """Reports that cannot be reached from any neighbour."""
    jumps = np.pad(reports.jumps(fastest_kt), 1)
    steps = np.pad(reports.continues, 1) & ~jumps
    return (jumps[:-1] | jumps[1:]) & ~(steps[:-1] | steps[1:])


def _marked(size: int, after: Indices, last: Indices) -> np.ndarray:
    """A mask of the runs that start after one index and end at another."""
    mask = np.zeros(size, dtype=bool)
    mask[runs(after + 1, last - after)] = True
    return mask
