"""A Monte Carlo check of the risk equations: fly box-shaped aircraft, and count their collisions.

Two streams of aircraft fly round a loop, so that none enters or leaves. Each aircraft keeps its
own speed, and weaves about its track and its level. Nothing here comes from `crmlib.models`, and
no probability is worked out: a collision is found by geometry alone.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FACES = ("Nose to tail", "Side to side", "Top to bottom")

_NM_PER_FOOT = 0.3048 / 1852
_STREAM = 4  # Aircraft in each stream.
_STEPS, _STEP_HOURS = 60, 15 / 3600


@dataclass(frozen=True)
class Airspace:
    """Two streams of traffic, the second to one side of the first, above it, or both.

    The defaults are far from life. Errors are as large as the separation, so that collisions can
    be counted, and the boxes are shaped so that each pair of faces takes a fair share of them.
    """

    spacing_nm: float = 0.0
    spacing_ft: float = 0.0
    opposite: bool = False
    length_nm: float = 1.0
    wingspan_nm: float = 0.4
    height_ft: float = 140.0
    cross_track_sd_nm: float = 2.0
    height_sd_ft: float = 700.0
    cross_track_period_minutes: float = 10.0
    height_period_minutes: float = 12.0
    speed_kt: float = 480.0
    speed_sd_kt: float = 60.0
    loop_nm: float = 40.0
    window_nm: float = 10.0

    @property
    def box_nm(self) -> Floats:
        """An aircraft's length, wingspan and height."""
        return np.array([self.length_nm, self.wingspan_nm, self.height_ft * _NM_PER_FOOT])


@dataclass(frozen=True)
class Tally:
    """The collisions between the two streams, and what an observer would have measured."""

    #: A row for each independent run, and a column for each of `FACES`.
    collisions: NDArray[np.int64]
    flight_hours: float
    #: How many of the other stream are within the window of an aircraft, on average.
    occupancy: float
    #: How many of the other stream an aircraft passes in an hour.
    passing_frequency: float
    #: The mean size of a pair's relative velocity: along track, across it and vertically.
    relative_speeds_kt: Floats

    @property
    def by_face(self) -> Floats:
        """How many collisions began at each of `FACES`."""
        return self.collisions.sum(axis=0).astype(float)

    @property
    def errors_by_face(self) -> Floats:
        """The standard errors of `by_face`, from the scatter between runs."""
        return self.collisions.std(axis=0, ddof=1) * np.sqrt(len(self.collisions))

    @property
    def risk(self) -> float:
        """Accidents per flight hour. A collision is an accident to each of two aircraft."""
        return float(2 * self.collisions.sum() / self.flight_hours)

    @property
    def risk_error(self) -> float:
        """The standard error of `risk`."""
        totals = self.collisions.sum(axis=1)
        return float(2 * totals.std(ddof=1) * np.sqrt(len(totals)) / self.flight_hours)


def fly(airspace: Airspace, runs: int = 20_000, seed: int = 0) -> Tally:
    """Fly `runs` independent quarters of an hour, each with four aircraft in either stream.

    Aircraft move in straight lines for 15 seconds at a time, and pass through one another.
    """
    rng, loop, box = np.random.default_rng(seed), airspace.loop_nm, airspace.box_nm
    shape = (2, runs, _STREAM)
    speed = rng.normal(airspace.speed_kt, airspace.speed_sd_kt, shape)
    speed[1] *= -1 if airspace.opposite else 1
    start, closing = _gaps(rng.uniform(0, loop, shape)), _gaps(speed)
    stride = closing * _STEP_HOURS
    weave, turn = _weaves(airspace, rng, shape)
    apart = np.array([[airspace.spacing_nm], [airspace.spacing_ft * _NM_PER_FOOT]])
    drift = [np.abs(_gaps(moved)).mean() / _STEP_HOURS for moved in (weave * (turn - 1)).real]

    collisions, neighbours = np.zeros((runs, len(FACES)), dtype=np.int64), 0
    for step in range(_STEPS):
        along = start + step * stride
        along -= loop * np.rint(along / loop)
        neighbours += int(np.count_nonzero(np.abs(along) <= airspace.window_nm))
        near = np.abs(along + stride / 2) <= box[0] + np.abs(stride) / 2
        run, first, second = np.nonzero(near)
        ends, turned = [], weave * turn
        for ahead, errors in ((along[near], weave), ((along + stride)[near], turned)):
            aside = apart + errors.real[:, 1, run, second] - errors.real[:, 0, run, first]
            ends.append(np.vstack([ahead, aside]))
        hit, face = first_contact(ends[0], ends[1], box)
        np.add.at(collisions, (run[hit], face[hit]), 1)
        weave = turned

    hours = speed.size * _STEPS * _STEP_HOURS
    passings = np.abs(np.floor((start + _STEPS * stride) / loop) - np.floor(start / loop)).sum()
    return Tally(
        collisions=collisions,
        flight_hours=hours,
        occupancy=2 * neighbours / (speed.size * _STEPS),
        passing_frequency=float(2 * passings / hours),
        relative_speeds_kt=np.array([np.abs(closing).mean(), *drift]),
    )


def first_contact(
    before: Floats, after: Floats, box: Floats
) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Which pairs come into contact during a straight move, and on which axis they last close.

    `before` and `after` hold one centre's position relative to the other's: a row for each axis
    and a column for each pair. A pair that overlaps from the start has no new contact.
    """
    size, move = box[:, None], after - before
    with np.errstate(divide="ignore", invalid="ignore"):
        one, other = (-size - before) / move, (size - before) / move
    opens, closes = np.minimum(one, other), np.maximum(one, other)
    contact = opens.max(axis=0)
    return (contact >= 0) & (contact < 1) & (contact < closes.min(axis=0)), opens.argmax(axis=0)


def _gaps(values: Floats) -> Floats:
    """Each value of the second stream less each value of the first, within every run."""
    return values[1][:, None, :] - values[0][:, :, None]


def _weaves(
    airspace: Airspace, rng: np.random.Generator, shape: tuple[int, ...]
) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """Cross-track and height errors as turning complex numbers, and each one's turn in a step.

    The error is the real part: a sine wave whose random size and phase make it normal at any
    moment. Each aircraft has its own periods, within a quarter of the airspace's.
    """
    sd = np.reshape(
        [airspace.cross_track_sd_nm, airspace.height_sd_ft * _NM_PER_FOOT], (2, 1, 1, 1)
    )
    minutes = [airspace.cross_track_period_minutes, airspace.height_period_minutes]
    hours = np.reshape(minutes, sd.shape) / 60 * rng.uniform(0.75, 1.25, (2, *shape))
    weave = sd * (rng.normal(size=hours.shape) + 1j * rng.normal(size=hours.shape))
    return weave, np.exp(2j * np.pi * _STEP_HOURS / hours)
