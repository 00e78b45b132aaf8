"""A batch of tracks as timed legs of level flight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.inputs.period import Period
from crmlib.models.units import LEVEL_SPACING_FT, SECONDS_PER_HOUR
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.geodesy import (
    Floats,
    bearing_deg,
    between,
    positions,
    unit_vectors,
    wrap_degrees,
)
from crmlib.traffic.neighbours import LEVEL_STEP, Indices, spread
from crmlib.traffic.sample import SECONDS_PER_DAY
from crmlib.traffic.tracks.cleaning import Fate, Reports, clean
from crmlib.traffic.tracks.spool import Batch

#: Between reports that are further apart than this, the way is cut into legs no longer.
LONGEST_LEG_S = 60.0

#: An aircraft unheard for longer than this, and than three longest gaps, is on another flight.
FLIGHT_GAP_S = 1800.0

#: Reports further apart than this are sparse. `benchmarks/thinning.py` measures what they hide.
SPARSE_S = 90.0

#: An aircraft this close to a flight level is on it.
LEVEL_TOLERANCE_FT = 200.0

#: Track and speed are measured over at least this distance, or noise would swamp them.
BASELINE_NM = 2.0

#: A flight's reported track is used if, on the whole, its positions bear it out this closely.
_BORNE_OUT_DEG = 2.0

_ROUNDING_S = 1e-4
_CLIMB_FT_PER_S = 1000 / 60


@dataclass(frozen=True)
class Rules:
    """What the edition says of tracks."""

    period: Period
    flight_levels: tuple[int, int]
    speed_limits_kt: tuple[float, float]
    longest_gap_s: float = LONGEST_LEG_S
    airspaces: Airspaces | None = None

    @property
    def flight_gap_s(self) -> float:
        return max(FLIGHT_GAP_S, 3 * self.longest_gap_s)

    @property
    def gap_in_words(self) -> str:
        gap_s = self.longest_gap_s
        return f"{gap_s:g} s" if gap_s <= 60 else f"{gap_s / 60:g} minutes"


@dataclass(frozen=True)
class Flown:
    """What a batch shows.

    Besides the usual columns, `legs` have track_deg, speed_kt, who, and reported (at the start).
    `steps` has two reports of each track in scope, a minute or more apart if it has such.
    """

    batch: Batch
    fate: np.ndarray
    legs: pd.DataFrame
    steps: np.ndarray
    usual_gap_s: float
    shortfall: dict[str, float]


def fly(batch: Batch, rules: Rules) -> Flown:
    """Join successive reports of a flight that are both within 200 ft of one flight level."""
    reports = batch.reports
    level, on_level, in_levels = _levels(reports["altitude_ft"], rules.flight_levels)
    sound, fate = clean(reports, batch.track, rules.speed_limits_kt[1])
    linked = _link(sound, fate, rules)

    held = np.where(on_level & in_levels, level, -1)[sound.row]
    start = np.flatnonzero(linked & (held[:-1] == held[1:]) & (held[1:] >= 0))
    begins = _flights_begin(sound, start, rules.flight_gap_s)
    entry_s = sound.time_s[start[begins]][np.cumsum(begins) - 1]
    in_period = _within(entry_s, rules.period)

    dated = _within(reports["time_s"], rules.period)
    fate[~in_levels] = Fate.OUT_OF_LEVELS
    fate[~dated] = Fate.OUT_OF_PERIOD
    for chosen, outcome in ((~in_period, Fate.OUT_OF_PERIOD), (in_period, Fate.USED)):
        fate[sound.row[start[chosen]]] = fate[sound.row[start[chosen] + 1]] = outcome
    in_scope = in_levels & dated
    shortfall = _shortfall(sound, start, reports["altitude_ft"], in_scope, on_level)

    start, begins, legs = start[in_period], begins[in_period], pd.DataFrame()
    if len(start):
        legs, rows = _legs(sound, linked, start, begins, held[start]), sound.row[start]
        legs["track_deg"] = _best_track_deg(legs, reports["track_deg"][rows])
        legs = _along_great_circles(legs.assign(who=reports["who"][rows], reported=True))
    gaps_s = np.diff(sound.time_s)[sound.continues][:10_000]
    usual_gap_s = float(np.median(gaps_s)) if len(gaps_s) else 0.0
    return Flown(batch, fate, legs, _steps(batch, in_scope), usual_gap_s, shortfall)


def _levels(
    altitude_ft: Floats, flight_levels: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nearest flight level, whether the report is on it, and whether it is in scope."""
    nearest = np.rint(altitude_ft / LEVEL_SPACING_FT)
    # Half a foot allows for altitudes that have been through metres.
    on_level = np.abs(altitude_ft - nearest * LEVEL_SPACING_FT) < LEVEL_TOLERANCE_FT + 0.5
    level = (nearest * LEVEL_STEP).astype(np.int16)
    return level, on_level, (level >= flight_levels[0]) & (level <= flight_levels[1])


def _within(time_s: Floats, period: Period) -> np.ndarray:
    return (time_s >= 0) & (time_s < period.days * SECONDS_PER_DAY)


def _link(sound: Reports, fate: np.ndarray, rules: Rules) -> np.ndarray:
    """Whether each report joins the next. Those that join none have their fate noted.

    An aircraft that gets too short a way in minutes did not fly straight there.
    """
    (slowest_kt, fastest_kt), gap_s = rules.speed_limits_kt, np.diff(sound.time_s)
    linked = sound.continues & ~sound.jumps(fastest_kt)
    linked &= gap_s < rules.longest_gap_s + _ROUNDING_S
    straight = sound.step_nm >= slowest_kt / SECONDS_PER_HOUR * gap_s
    linked &= straight | (gap_s < LONGEST_LEG_S + _ROUNDING_S)
    either = np.pad(linked, 1)
    fate[sound.row[~(either[:-1] | either[1:])[: len(sound.row)]]] = Fate.ISOLATED
    return linked


def _flights_begin(sound: Reports, start: Indices, flight_gap_s: float) -> np.ndarray:
    """Which legs are the first of a flight: of a track, or after it has long left the levels."""
    gap_s = np.diff(sound.time_s[start], prepend=-np.inf)
    return (np.diff(sound.track[start], prepend=-1) != 0) | (gap_s > flight_gap_s)


def _legs(
    sound: Reports, linked: np.ndarray, start: Indices, begins: np.ndarray, level: np.ndarray
) -> pd.DataFrame:
    flight = np.cumsum(begins, dtype=np.int32) - 1
    day = (sound.time_s[start[begins]] // SECONDS_PER_DAY).astype(np.int32)
    track_deg, speed_kt = _velocities(sound, linked, start)
    columns = {
        "flight": flight,
        "day": day[flight],
        "segment": np.full(len(start), -1, dtype=np.int32),
        "forward": np.ones(len(start), dtype=bool),
        "level": level,
        "track_deg": track_deg.astype(np.float32),
        "speed_kt": speed_kt.astype(np.float32),
    }
    for end, report in (("start", start), ("end", start + 1)):
        columns[f"{end}_s"] = sound.time_s[report]
        columns[f"lat_{end}"] = sound.latitude[report]
        columns[f"lon_{end}"] = sound.longitude[report]
    return pd.DataFrame(columns, copy=False)


def _velocities(sound: Reports, linked: np.ndarray, start: Indices) -> tuple[Floats, Floats]:
    """Each leg's track and speed. A short leg takes in the reports on either side of it."""
    breaks = np.concatenate([[-1], np.flatnonzero(~linked), [len(linked)]])
    first, last, length_nm = start.copy(), start + 1, sound.step_nm[start]
    short = np.flatnonzero(length_nm < BASELINE_NM)
    for reach in (1, 2, 4, 8, 16, 32, 64):
        chain = np.searchsorted(breaks, start[short])
        first[short] = np.maximum(start[short] - reach, breaks[chain - 1] + 1)
        last[short] = np.minimum(start[short] + 1 + reach, breaks[chain])
        length_nm[short] = sound.apart_nm(first[short], last[short])
        short = short[length_nm[short] < BASELINE_NM]
    north, east = sound.latitude, sound.longitude
    track_deg = bearing_deg(north[first], east[first], north[last], east[last], np.float32)
    return track_deg, length_nm / (sound.time_s[last] - sound.time_s[first]) * SECONDS_PER_HOUR


def _best_track_deg(legs: pd.DataFrame, reported_deg: np.ndarray) -> np.ndarray:
    """The track reported at each leg's start, which is steadier than one from positions.

    A column so named may hold headings, radians or track numbers, so each flight's is tested.
    """
    measured_deg, flight = legs["track_deg"].to_numpy(), legs["flight"].to_numpy()
    known = ~np.isnan(reported_deg)
    error_deg = pd.Series(wrap_degrees(reported_deg[known] - measured_deg[known]))
    bias_deg, scatter_deg = (
        e.groupby(flight[known]).median() for e in (error_deg, error_deg.abs())
    )
    trusted = np.zeros(flight[-1] + 1, dtype=bool)
    trusted[bias_deg.index] = (bias_deg.abs() < _BORNE_OUT_DEG) & (scatter_deg < 3 * _BORNE_OUT_DEG)
    return np.where(known & trusted[flight], reported_deg % 360, measured_deg).astype(np.float32)


def _along_great_circles(legs: pd.DataFrame) -> pd.DataFrame:
    """Each long leg as equal short ones, so that it has its time and its track in each place."""
    start_s, end_s = legs["start_s"].to_numpy(), legs["end_s"].to_numpy()
    parts = np.ceil((end_s - start_s) / (LONGEST_LEG_S + _ROUNDING_S)).astype(np.intp)
    if (parts == 1).all():
        return legs
    leg, part = spread(parts)
    legs = legs.iloc[leg].reset_index(drop=True).assign(reported=part == 0)
    cut = np.flatnonzero(parts[leg] > 1)
    leg, part, long = leg[cut], part[cut], legs.iloc[cut]
    a, b = (unit_vectors(long[f"lat_{end}"], long[f"lon_{end}"]) for end in ("start", "end"))
    places = {}
    for end, share in (("start", part / parts[leg]), ("end", (part + 1) / parts[leg])):
        places[end] = positions(between(a, b, share))
        legs.loc[cut, f"lat_{end}"], legs.loc[cut, f"lon_{end}"] = places[end]
        legs.loc[cut, f"{end}_s"] = (1 - share) * start_s[leg] + share * end_s[leg]
    legs.loc[cut, "track_deg"] = bearing_deg(*places["start"], *places["end"]).astype(np.float32)
    return legs


def _shortfall(
    sound: Reports, start: Indices, altitude_ft: Floats, in_scope: np.ndarray, on_level: np.ndarray
) -> dict[str, float]:
    """What the legs, which begin at `start`, may have missed. `Tallies` names the parts."""
    gap_s, joined = np.diff(sound.time_s), np.zeros(len(sound.continues), bool)
    joined[start] = True
    long = np.flatnonzero(sound.continues & (gap_s > LONGEST_LEG_S + _ROUNDING_S))
    before, after = sound.row[long], sound.row[long + 1]
    counts = in_scope[before] | in_scope[after]
    level_s = gap_s[long] - np.abs(altitude_ft[after] - altitude_ft[before]) / _CLIMB_FT_PER_S
    sparse = counts & joined[long] & (gap_s[long] > SPARSE_S)
    either = np.pad(sound.continues, 1)
    alone = sound.row[~(either[:-1] | either[1:])[: len(sound.row)]]
    return {
        "unjoined_hours": level_s[counts & ~joined[long]].clip(0).sum() / SECONDS_PER_HOUR,
        "sparse_hours": gap_s[long[sparse]].sum() / SECONDS_PER_HOUR,
        "heard_once": (in_scope & on_level)[alone].sum(),
    }


def _steps(batch: Batch, in_scope: np.ndarray) -> np.ndarray:
    """They are taken before cleaning, which would drop those that are too fast."""
    rows = np.flatnonzero(in_scope)
    edges = np.append(np.flatnonzero(np.diff(batch.track[rows], prepend=-1)), len(rows))
    first, last, time_s = edges[:-1], edges[1:] - 1, batch.reports["time_s"][rows]
    middle = (first + last) // 2
    later = middle.copy()
    for reach in (1, 2, 4, 8, 16, 32, 64, 128):
        soon = time_s[later] - time_s[middle] < LONGEST_LEG_S
        later[soon] = np.minimum(middle + reach, last)[soon]
    pairs = np.column_stack([middle, later])[time_s[later] > time_s[middle]]
    return batch.reports[rows[pairs]]
