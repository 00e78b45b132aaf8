"""Simulated airspaces, drawn at random, and the flights in them.

The world is flat: x runs east and y north, in NM. Times are hours, and speeds knots.
"""

from dataclasses import dataclass

import numpy as np

NM_PER_FOOT = 0.3048 / 1852
NM_PER_LEVEL = 100 * NM_PER_FOOT
LEVELS = (320, 330, 340, 350, 360, 370)
#: How a route uses its levels. Two-way routes give odd levels to one direction.
TWO_WAY, ONE_WAY, ONE_WAY_ALL_LEVELS = "two-way", "one-way", "one-way, all levels"
SPEED_KT = 480.0
SEGMENTS = 4


@dataclass(frozen=True)
class Route:
    """A straight route. Its heading is in radians, anticlockwise from east."""

    name: str
    use: str
    middle: tuple[float, float]
    heading: float
    length_nm: float

    @property
    def fixes(self) -> dict[str, np.ndarray]:
        along = np.linspace(-0.5, 0.5, SEGMENTS + 1) * self.length_nm
        places = self.middle + np.outer(along, [np.cos(self.heading), np.sin(self.heading)])
        letter = chr(ord("A") + int(self.name[1:]) % 100)
        return {f"SIM{letter}{'ABCDE'[n]}": place for n, place in enumerate(places)}


@dataclass(frozen=True)
class Stream:
    """The flights of one route, level and direction."""

    route: int
    level: int
    forward: bool
    per_hour: float
    peak_hour: float


@dataclass(frozen=True)
class Airspace:
    """The first `parallel` routes are side by side, from south to north. The rest cross them."""

    routes: list[Route]
    parallel: int
    spacing_nm: float
    streams: list[Stream]
    #: The flow at the daily peak is this much over the mean, as a share of it.
    peak: float
    wind_kt: float

    def __str__(self) -> str:
        uses = [route.use for route in self.routes[: self.parallel]]
        parts = [f"{uses.count(use)} {use}" for use in dict.fromkeys(sorted(uses, reverse=True))]
        if crossing := len(self.routes) - self.parallel:
            parts.append(f"{crossing} crossing")
        if len({stream.per_hour for stream in self.streams}) > 1:
            parts.append("uneven")
        return "; ".join(parts + ["peaks"] * (self.peak > 0))


@dataclass(frozen=True)
class Shape:
    """What is fixed of an airspace that is drawn. Each pair is a range, with both its ends."""

    uses: tuple[str, ...] = (TWO_WAY, ONE_WAY, ONE_WAY_ALL_LEVELS)
    parallel: tuple[int, int] = (1, 6)
    crossing: tuple[int, int] = (0, 0)
    spacing_nm: tuple[int, int] = (30, 60)
    length_nm: tuple[int, int] = (500, 800)
    per_hour: float = 1.0
    even: bool = False

    def draw(self, rng: np.random.Generator) -> Airspace:
        """An airspace with each of `uses` on some route, as far as its routes go."""
        parallel, crossing, spacing, length = (
            int(rng.integers(low, high + 1))
            for low, high in (self.parallel, self.crossing, self.spacing_nm, self.length_nm)
        )
        uses = rng.permutation(np.resize(self.uses, parallel))
        north = spacing * (np.arange(parallel) - (parallel - 1) / 2)
        routes = [Route(f"L{100 + n}", uses[n], (0, north[n]), 0, length) for n in range(parallel)]
        for n in range(parallel, parallel + crossing):
            middle, heading = (rng.uniform(-0.2, 0.2) * length, 0), rng.uniform(30, 80)
            heading = np.radians(heading if n % 2 else 180 - heading)
            routes.append(Route(f"M{100 + n}", TWO_WAY, middle, heading, 500))
        streams = [one for n in range(len(routes)) for one in self._streams(n, routes[n].use, rng)]
        peak = rng.uniform(0.5, 1) if rng.random() < 0.7 else 0.0
        return Airspace(routes, parallel, spacing, streams, peak, rng.uniform(0, 30))

    def _streams(self, route: int, use: str, rng: np.random.Generator) -> list[Stream]:
        """One-way neighbours run opposite ways. Each direction of a route has its own peak."""
        load, peaks = rng.uniform(0.3, 1.7), rng.normal(12, 3, 2)
        streams = []
        for level in LEVELS:
            odd = level % 20 == 10
            forward = odd if use == TWO_WAY else route % 2 == 0
            share = 1 if self.even else load * rng.uniform(0.4, 1.6)
            if odd or use != ONE_WAY:
                streams.append(
                    Stream(route, level, forward, self.per_hour * share, peaks[+forward])
                )
        return streams


@dataclass(frozen=True)
class Fleet:
    """How flights differ in speed, and how closely control lets them follow at entry."""

    speed_spread_kt: float = 18.0
    #: The spread is the scale of a double exponential, and not a normal's standard deviation.
    exponential: bool = False
    least_gap_minutes: float = 7.0
    #: A flight that comes too soon waits for its gap. Otherwise it goes elsewhere.
    queue: bool = False

    def speed_errors(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return (rng.laplace if self.exponential else rng.normal)(0, self.speed_spread_kt, size)


@dataclass(frozen=True)
class Paths:
    """Stretches of straight and steady flight: a whole flight each, or a part of one.

    `place` is where one is at `start`. It and `velocity` have rows for x, y and height.
    """

    stream: np.ndarray
    start: np.ndarray
    end: np.ndarray
    place: np.ndarray
    velocity: np.ndarray

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: np.ndarray) -> "Paths":
        return Paths(*(column[..., rows] for column in vars(self).values()))

    def at(self, time: np.ndarray) -> np.ndarray:
        return self.place + self.velocity * (time - self.start)

    @property
    def hours(self) -> np.ndarray:
        return self.end - self.start

    @staticmethod
    def join(parts: list["Paths"]) -> "Paths":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Paths(*(np.concatenate(column, axis=-1) for column in columns))


def days_for(airspace: Airspace, flights: int) -> int:
    """The whole days in which about so many flights come."""
    return int(np.ceil(flights / 24 / sum(stream.per_hour for stream in airspace.streams)))


def heading_of(airspace: Airspace, stream: Stream) -> float:
    return airspace.routes[stream.route].heading + (0 if stream.forward else np.pi)


def traffic(airspace: Airspace, fleet: Fleet, days: int, rng: np.random.Generator) -> Paths:
    """Fresh flights as they are cleared, in order of stream and then of entry."""
    parts = []
    for number, stream in enumerate(airspace.streams):
        route, heading = airspace.routes[stream.route], heading_of(airspace, stream)
        start = _entries(stream, airspace.peak, fleet, 24 * days, rng)
        ahead = np.array([np.cos(heading), np.sin(heading), 0])
        speed = SPEED_KT + airspace.wind_kt * ahead[0] + fleet.speed_errors(len(start), rng)
        entry = np.array([*route.middle, stream.level * NM_PER_LEVEL]) - ahead * route.length_nm / 2
        place, velocity = np.outer(entry, np.ones(len(start))), np.outer(ahead, speed)
        end = start + route.length_nm / speed
        parts.append(Paths(np.full(len(start), number), start, end, place, velocity))
    return Paths.join(parts)


def _entries(
    stream: Stream, peak: float, fleet: Fleet, hours: float, rng: np.random.Generator
) -> np.ndarray:
    times = np.sort(rng.uniform(0, hours, rng.poisson(2 * stream.per_hour * hours)))
    flow = 1 + peak * np.cos((times - stream.peak_hour) * np.pi / 12)
    times, gap = times[rng.uniform(0, 2, len(times)) < flow], fleet.least_gap_minutes / 60
    if fleet.queue:
        slots = gap * np.arange(len(times))
        times = np.maximum.accumulate(times - slots) + slots
    else:
        times = times[np.diff(times, prepend=-np.inf) >= gap]
    return times[times < hours - 1 / 60]
