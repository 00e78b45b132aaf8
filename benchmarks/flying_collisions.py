"""Fly pairs of aircraft past each other with their errors, and count their collisions.

A collision is found by geometry alone: two bodies that were apart come to touch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.flying_airspace import NM_PER_FOOT, Airspace, Paths, Stream, heading_of

#: About five times an airliner's length and span, and three times its height.
LENGTH_NM, WINGSPAN_NM, HEIGHT_NM = 0.2, 0.18, 0.03
_STEP_HOURS = 15 / 3600
_SHORTEST_PERIOD_HOURS = 2 / 60
_MEETINGS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Wander:
    """An aircraft's error on one axis, in NM: a sine wave of random size and phase.

    At any moment it is normal, but for a share of flights, whose error is double exponential.
    """

    sd: float
    #: The mean size of the rate at which two aircraft's errors part.
    relative_speed_kt: float
    wide_share: float = 0.0
    wide_scale: float = 0.0

    def draw(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Rows of amplitude, radians an hour and phase."""
        # A normal whose variance is exponential is a double exponential.
        wide = self.wide_scale * np.sqrt(2 * rng.exponential(size=size))
        sd = np.where(rng.random(size) < self.wide_share, wide, self.sd)
        turning = self.relative_speed_kt * np.sqrt(np.pi) / 2 / sd
        turning = np.minimum(turning, 2 * np.pi / _SHORTEST_PERIOD_HOURS)
        return np.array([sd * rng.rayleigh(size=size), turning, rng.uniform(0, 2 * np.pi, size)])

    @property
    def reach(self) -> float:
        """Two errors hardly ever differ by more."""
        return max(4 * np.sqrt(2) * self.sd, 12 * self.wide_scale)


@dataclass(frozen=True)
class Navigation:
    """How well aircraft keep their track and level."""

    across: Wander = Wander(0.4, 11.6)
    height: Wander = Wander(140 * NM_PER_FOOT, 1.5)
    #: The shares of flights that keep 0, 1, 2... NM to the right.
    offsets: tuple[float, ...] = (1.0,)
    #: The scale of a steady, double exponential error along the track.
    along_scale_nm: float = 0.0
    #: Aircraft are boxes on parallel tracks and cylinders on others, or cylinders on all.
    cylinders: bool = False

    def draw_offsets(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return rng.choice(len(self.offsets), size, p=self.offsets)


@dataclass(frozen=True)
class Meetings:
    """Spells in which one aircraft is cleared to be near another.

    `gap` is the second's place less the first's as the spell starts, and `velocity` its rate. Their
    rows are ahead of the first, to its left and above it. `turn` is the angle between the tracks.
    """

    hours: np.ndarray
    turn: np.ndarray
    gap: np.ndarray
    velocity: np.ndarray

    def __len__(self) -> int:
        return len(self.hours)

    def __getitem__(self, rows: np.ndarray | slice) -> "Meetings":
        return Meetings(*(column[..., rows] for column in vars(self).values()))

    @staticmethod
    def join(parts: list["Meetings"]) -> "Meetings":
        none = Meetings(np.empty(0), np.empty(0), np.empty((3, 0)), np.empty((3, 0)))
        columns = zip(*(vars(part).values() for part in [none, *parts]), strict=True)
        return Meetings(*(np.concatenate(column, axis=-1) for column in columns))

    def within_reach(self, navigation: Navigation) -> "Meetings":
        """The parts of these spells in which errors could bring the two together."""
        aside = LENGTH_NM + navigation.across.reach + 2 * (len(navigation.offsets) - 1)
        ahead = np.where(_parallel(self.turn), LENGTH_NM + 12 * navigation.along_scale_nm, aside)
        reach = np.array(np.broadcast_arrays(ahead, aside, HEIGHT_NM + navigation.height.reach))
        # The margin lets a spell start just before the bodies can touch.
        opens, closes = _between(self.gap, self.velocity, reach * 1.001)
        start, end = np.maximum(opens.max(axis=0), 0), np.minimum(closes.min(axis=0), self.hours)
        near, start, end = self[start < end], start[start < end], end[start < end]
        return Meetings(end - start, near.turn, near.gap + near.velocity * start, near.velocity)


def meetings(
    airspace: Airspace,
    movers: Paths,
    flights: Paths,
    navigation: Navigation,
    counts: Callable[[Stream, Stream], bool],
) -> Meetings:
    """Every meeting of one of `movers` with one of `flights`, if their two streams count."""
    streams, found = airspace.streams, []
    headings = np.array([heading_of(airspace, stream) for stream in streams])
    edges = np.searchsorted(flights.stream, np.arange(len(streams) + 1))
    heights = np.sort([movers.place[2], movers.at(movers.end)[2]], axis=0)
    heights += np.array([[-1], [1]]) * (HEIGHT_NM + navigation.height.reach)
    for number, stream in enumerate(streams):
        others = flights[np.arange(edges[number], edges[number + 1])]
        if not len(others):
            continue
        wanted = np.array([counts(own, stream) for own in streams])[movers.stream]
        level = others.place[2, 0]
        near = movers[np.flatnonzero(wanted & (heights[0] < level) & (level < heights[1]))]
        first = np.searchsorted(others.start, near.start - others.hours.max())
        rows, steps = spread(np.searchsorted(others.start, near.end) - first)
        one, other = near[rows], others[first[rows] + steps]
        start, heading = np.maximum(one.start, other.start), headings[one.stream]
        pairs = Meetings(
            np.minimum(one.end, other.end) - start,
            headings[number] - heading,
            _seen_from(heading, other.at(start) - one.at(start)),
            _seen_from(heading, other.velocity - one.velocity),
        )
        found.append(pairs.within_reach(navigation))
    return Meetings.join(found)


def collisions(pairs: Meetings, navigation: Navigation, rng: np.random.Generator) -> int:
    """Fly each meeting once, with fresh errors."""
    starts = range(0, len(pairs), _MEETINGS_AT_ONCE)
    return sum(_fly(pairs[n : n + _MEETINGS_AT_ONCE], navigation, rng) for n in starts)


def spread(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number as many times as its count, and beside it 0, 1, 2..."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _fly(pairs: Meetings, navigation: Navigation, rng: np.random.Generator) -> int:
    size = len(pairs)
    across = np.array([navigation.across.draw(size, rng) for _ in range(2)])
    height = np.array([navigation.height.draw(size, rng) for _ in range(2)])
    offset = navigation.draw_offsets(2 * size, rng).reshape(2, size)
    along = np.subtract(*rng.laplace(0, navigation.along_scale_nm, (2, size)))

    # To save time, a pair is not flown if it is too far apart sideways for its errors.
    aside = pairs.gap[1] + pairs.velocity[1] * pairs.hours / 2
    slack = np.abs(pairs.velocity[1]) * pairs.hours / 2 + (across[:, 0] + offset).sum(axis=0)
    steps = np.ceil(pairs.hours / _STEP_HOURS).astype(int)
    rows, step = spread(np.where(np.abs(aside) <= slack + LENGTH_NM, steps + 1, 0))
    pairs, time = pairs[rows], step * (pairs.hours / steps)[rows]

    left = _wave(across[..., rows], time) - offset[:, rows]
    up = _wave(height[..., rows], time)
    gap = pairs.gap + pairs.velocity * time
    gap[0] += along[rows] - left[1] * np.sin(pairs.turn)
    gap[1] += left[1] * np.cos(pairs.turn) - left[0]
    gap[2] += up[1] - up[0]
    ends = np.flatnonzero(step)
    round_ = navigation.cylinders | ~_parallel(pairs.turn[ends])
    return int(touches(gap[:, ends - 1], gap[:, ends], round_).sum())


def touches(before: np.ndarray, after: np.ndarray, cylinder: np.ndarray) -> np.ndarray:
    """Whether a straight move from one gap to another brings two bodies into a new contact."""
    move = after - before
    opens, closes = _between(before, move, np.array([[LENGTH_NM], [WINGSPAN_NM], [HEIGHT_NM]]))
    flat, moved = before[:2, cylinder], move[:2, cylinder]
    squared = np.maximum((moved**2).sum(axis=0), 1e-300)
    nearest = -(flat * moved).sum(axis=0) / squared
    inside = LENGTH_NM**2 - ((flat + nearest * moved) ** 2).sum(axis=0)
    half = np.sqrt(np.maximum(inside, 0) / squared)
    opens[:2, cylinder], closes[:2, cylinder] = nearest - half, nearest + half
    contact = opens.max(axis=0)
    return (contact >= 0) & (contact < 1) & (contact < closes.min(axis=0))


def _between(gap: np.ndarray, rate: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """When a steadily changing gap comes within ±size, and when it leaves."""
    rate = np.where(rate == 0, 1e-30, rate)
    one, other = (-size - gap) / rate, (size - gap) / rate
    return np.minimum(one, other), np.maximum(one, other)


def _wave(errors: np.ndarray, time: np.ndarray) -> np.ndarray:
    return errors[:, 0] * np.cos(errors[:, 1] * time + errors[:, 2])


def _parallel(turn: np.ndarray) -> np.ndarray:
    return np.abs(np.sin(turn)) < 1e-9


def _seen_from(heading: np.ndarray, vector: np.ndarray) -> np.ndarray:
    cos, sin, (x, y, z) = np.cos(heading), np.sin(heading), vector
    return np.array([x * cos + y * sin, y * cos - x * sin, z])
