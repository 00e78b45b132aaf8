"""A simulated airspace's known parameters, and the risks that follow from them.

Nothing here comes from `crmlib`. The equations are written out again, and their integrals are
plain sums over fine grids.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

LENGTH_NM, SPEED_KT, LEAST_GAP_MINUTES = 600.4, 480.0, 7
X, Y, Z = 0.034, 0.032, 0.0095
OVERTAKING_KT, CLIMB_KT = 50, 10
#: What the editions assume, since the truth takes it as given.
SIZES = {"aircraft_length_nm": X, "aircraft_wingspan_nm": Y, "aircraft_height_nm": Z}
OVERTAKE_ASSUMED = {"overtaking_speed_kt": OVERTAKING_KT, "intervention_hours": 0.5}
#: A height deviation is as likely to be 400 ft up, a whole level up, or a flight through a level.
#: The first two have lognormal durations.
MEDIAN_SECONDS, LOG_SD_SECONDS = 40.0, 0.8
#: Cross-track deviations are normal, but for a share that are double exponential.
CORE_SD_NM, WIDE_SHARE, WIDE_SCALE_NM = 0.3, 0.03, 5.5
ENCOUNTER = "Vertical, operational by encounter (reports)"
#: Route, entry fix, exit fix and level. Odd levels go east, even ones west, and C crosses north.
STREAMS = [
    (route, *((f"{route}W", f"{route}E") if level % 20 else (f"{route}E", f"{route}W")), level)
    for route in "AB"
    for level in range(330, 390, 10)
] + [("C", "CS", "CN", 350)]


@dataclass(frozen=True)
class Speeds:
    """Speeds are normal. Each day, or else each flight, has one of these standard deviations."""

    sds_kt: tuple[float, ...]
    chances: tuple[float, ...]
    by_day: bool = False

    def differences(self) -> tuple[np.ndarray, np.ndarray]:
        """The standard deviations of the difference of two flights, and their chances."""
        sds, chances = np.array(self.sds_kt), np.array(self.chances)
        if self.by_day:
            return math.sqrt(2) * sds, chances
        return np.hypot(sds[:, None], sds).ravel(), np.outer(chances, chances).ravel()


@dataclass(frozen=True)
class World:
    """How much there is to count. `lld` and `lhd` are the expected numbers in a year."""

    name: str
    days: int
    mean_gap_minutes: float
    lld: float
    lhd: float
    #: How many cross-track deviations are measured. With none, the flights come as tracks.
    measured: int
    speeds: Speeds = Speeds((9, 18), (0.7, 0.3), by_day=True)

    @property
    def monthly_flights(self) -> int:
        return round(len(STREAMS) * 30.5 * 1440 / self.mean_gap_minutes)

    @property
    def annual_hours(self) -> int:
        return round(12 * self.monthly_flights * LENGTH_NM / SPEED_KT)


@cache
def true_risks(world: World) -> dict[str, float]:
    """Each risk, by its label in the risk table."""
    across, (adjacent, same) = _lateral_per_overlap(world), _measured_overlaps()
    seconds = world.lhd * MEDIAN_SECONDS * math.exp(LOG_SD_SECONDS**2 / 2)
    # Tracks measure Py(0). A traffic sample without measurements takes it to be 0.2.
    usual = 0.2 if world.measured else same
    technical = _vertical_per_overlap(world, usual) * 1.7e-8
    off_level = (0.538 + 2.7e-4) / 3 * seconds / 3600 / world.annual_hours
    crossing = world.lhd / 3 * 2 * Z / CLIMB_KT / world.annual_hours  # It takes no factor Pz(0).
    operational, encounter = (
        model(world, usual) * off_level + model(world, usual, CLIMB_KT) * crossing
        for model in (_vertical_per_overlap, _encounter_per_overlap)
    )
    return {
        "Lateral (reports)": across * _worst_overlap(world.lld / 12 / world.monthly_flights),
        "Lateral (fitted)": across * adjacent,
        "Longitudinal (overtake)": _overtake(world, usual),
        "Longitudinal (ADS-C)": _ads_c(world),
        "Vertical, technical (reports)": technical,
        "Vertical, technical (fitted)": _vertical_per_overlap(world, same) * 1.7e-8,
        "Vertical, operational (reports)": operational,
        ENCOUNTER: encounter,
        "Vertical, total (reports)": technical + operational,
    }


_STEP_NM = 0.02
_ACROSS_NM = np.arange(-400, 400, _STEP_NM) + _STEP_NM / 2


def _overlap(density: np.ndarray, apart_nm: float) -> float:
    """Py, for a wingspan that is small beside the deviations."""
    shift = round(apart_nm / _STEP_NM)
    return 2 * Y * _STEP_NM * float(density[shift:] @ density[: len(density) - shift])


def _measured_overlaps() -> tuple[float, float]:
    core = np.exp(-((_ACROSS_NM / CORE_SD_NM) ** 2) / 2) / CORE_SD_NM / math.sqrt(2 * math.pi)
    wide = np.exp(-np.abs(_ACROSS_NM) / WIDE_SCALE_NM) / 2 / WIDE_SCALE_NM
    density = (1 - WIDE_SHARE) * core + WIDE_SHARE * wide
    return _overlap(density, 50), _overlap(density, 0)


def _worst_overlap(alpha: float) -> float:
    """Py(50) of an RNP 10 core, with the tail beyond 10 NM that makes it greatest."""
    off, rate = np.abs(_ACROSS_NM), -math.log(0.05) / 10
    core = (1 - alpha) * rate / 2 * np.exp(-rate * off)
    return max(
        _overlap(core + alpha * (off > 10) * gamma / 2 * np.exp(-gamma * (off - 10)), 50)
        for gamma in np.geomspace(0.015, 0.05, 40)
    )


def _lateral_per_overlap(world: World) -> float:
    sds, chances = world.speeds.differences()
    relative_kt = chances @ sds * math.sqrt(2 / math.pi)
    occupancy = 20 / world.mean_gap_minutes  # A flight's neighbours, in a 20-minute window.
    return 0.538 * X / 80 * occupancy * (relative_kt / (2 * X) + 75 / (2 * Y) + 1.5 / (2 * Z))


def gap_shares(mean_minutes: float, longest: int, rounded: bool) -> tuple[np.ndarray, np.ndarray]:
    """The distance of each gap of whole minutes, and its share.

    Exact times give the gap rounded down. With rounded times, the leader's part of a minute adds.
    """
    k = np.arange(LEAST_GAP_MINUTES, longest + 2)
    part = (np.arange(100) + 0.5)[:, None] / 100 * rounded
    longer = np.exp(-np.maximum(k - k[0] - part, 0) / (mean_minutes - LEAST_GAP_MINUTES))
    return 8.0 * k[:-1], -np.diff(longer.mean(axis=0))


def _overtake(world: World, same_route_overlap: float) -> float:
    distances, shares = gap_shares(world.mean_gap_minutes, 20, rounded=bool(world.measured))
    sds, chances = world.speeds.differences()
    overtakes = 2 * shares @ ndtr(-(distances[:, None] / 0.5) / sds) @ chances
    return overtake_risk(same_route_overlap, overtakes)


def overtake_risk(same_route_overlap: float, overtakes: float) -> float:
    entries = OVERTAKING_KT / (2 * X) + 1 / (2 * Y) + 1.5 / (2 * Z)
    return same_route_overlap * 0.538 * 2 * X / OVERTAKING_KT * entries * overtakes


def _ads_c(world: World) -> float:
    """SEASMA's three ways of intervening, with reports every 27 minutes."""
    distances, shares = gap_shares(world.mean_gap_minutes, 30, rounded=bool(world.measured))
    closing_kt = np.arange(-300, 300, 0.5) + 0.25
    reach = np.abs(closing_kt) / 5.82
    chances = 0.5 * (1 + reach) * np.exp(-reach) / (4 * 5.82)
    entries = 2 * np.abs(closing_kt) / (math.pi * X) + 1.5 / (2 * Z)
    scale, total = 10 / -math.log(0.05), 0.0
    for weight, seconds in ((0.9025, 240), (0.0475, 630), (0.05, 810)):
        hours = 27 / 60 + seconds / 3600
        times = (np.arange(100) + 0.5) / 100 * hours
        apart = np.abs(distances[:, None, None] - closing_kt[:, None] * times) / scale
        overlap = math.pi * X**2 / (16 * scale**2) * np.exp(-apart) * (apart + 1)
        total += weight * hours * shares @ overlap.mean(axis=-1) @ (chances * entries)
    return 2 * 0.538 * total


def _vertical_per_overlap(world: World, same_route_overlap: float, up_kt: float = 1.5) -> float:
    """Ten pairs of streams meet head-on, and C crosses four streams that are 1,000 ft from it."""
    per_hour, hours = 60 / world.mean_gap_minutes, LENGTH_NM / SPEED_KT
    flown = len(STREAMS) * per_hour * hours
    passings = 2 * 10 * per_hour**2 * 2 * hours / flown
    head_on = same_route_overlap * passings * (1 + X / (2 * SPEED_KT) * (11.6 / Y + up_kt / Z))
    occupancy = 2 * 4 * per_hour**2 * math.pi * 5**2 / SPEED_KT**2 / flown
    variance = 5**2 / 6 + 0.132**2  # At right angles, the relative position is circular.
    overlap = X**2 / (2 * variance) / -math.expm1(-(5**2) / (2 * variance))
    entries = 2 * math.hypot(520, 440) / (math.pi * X) + up_kt / (2 * Z)
    return head_on + occupancy * overlap * entries


def _encounter_per_overlap(world: World, same_route_overlap: float, up_kt: float = 1.5) -> float:
    """Moved a level, ten of the streams meet another head-on, and there are four crossings."""
    per_hour = 60 / world.mean_gap_minutes / len(STREAMS)
    head_on = 10 * 2 * per_hour * (1 + X / (2 * SPEED_KT) * (11.6 / Y + up_kt / Z))
    overlapping = 4 * per_hour / SPEED_KT * math.pi * X**2 / LENGTH_NM
    entries = 2 * math.sqrt(2) * SPEED_KT / (math.pi * X) + up_kt / (2 * Z)
    return 2 * (same_route_overlap * head_on + overlapping * entries)
