"""The ways in which simulated flights come to meet, and the count of their collisions.

Control keeps apart the flights that it has cleared to one level of one route, or of two routes
that cross. Only `Following` lets it fail at that.
"""

from dataclasses import dataclass

import numpy as np

from benchmarks.flying_airspace import (
    NM_PER_FOOT,
    Airspace,
    Fleet,
    Paths,
    Stream,
    days_for,
    traffic,
)
from benchmarks.flying_collisions import Meetings, Navigation, collisions, meetings

#: Of each kind of blunder, so many befall the airspace in a year.
BLUNDERS_A_YEAR = 2000
CLIMB_KT, STRAY_KT = 10.0, 80.0
_FLIGHTS_A_ROUND = 60_000


@dataclass(frozen=True)
class World:
    airspace: Airspace
    fleet: Fleet
    navigation: Navigation


@dataclass(frozen=True)
class Wandering:
    """Navigation errors alone, `between` parallel "routes", one route's "levels" or "crossings"."""

    between: str

    def meet(self, world: World, flights: Paths, rng: np.random.Generator) -> Meetings:
        def counts(one: Stream, other: Stream) -> bool:
            parallel = max(one.route, other.route) < world.airspace.parallel
            if self.between == "routes":
                return parallel and one.route < other.route and one.level == other.level
            if self.between == "levels":
                return one.route == other.route and one.level < other.level
            return not parallel and one.route != other.route and one.level < other.level

        return meetings(world.airspace, flights, flights, world.navigation, counts)


@dataclass(frozen=True)
class Blunders:
    """Blunders as they befell: the flight, its move, and its stay where the move took it."""

    flights: Paths
    #: How far each goes, in NM: rows for east, north and up.
    shift: np.ndarray
    start: np.ndarray
    arrival: np.ndarray
    end: np.ndarray

    def paths(self) -> Paths:
        """The moves and the stays, but for those that take no time."""
        own, moving = self.flights, self.arrival - self.start
        rate = own.velocity + self.shift / np.maximum(moving, 1e-12)
        move = Paths(own.stream, self.start, self.arrival, own.at(self.start), rate)
        there = own.at(self.arrival) + self.shift
        both = Paths.join([move, Paths(own.stream, self.arrival, self.end, there, own.velocity)])
        return both[np.flatnonzero(both.hours > 0)]


@dataclass(frozen=True)
class Blunder:
    """A flight leaves its level or its route, until control notices and clears it safely back."""

    #: It goes up or down by one of these, or sideways by one of these multiples of the spacing.
    feet: tuple[int, ...] = ()
    spacings: tuple[float, ...] = ()
    stay_minutes: tuple[float, float] = (2, 12)
    #: It flies there. Otherwise it is there already, as after an error of coordination.
    moves: bool = False
    #: It befalls only the flights of the busiest route, in the upper half of the levels.
    hot_spot: bool = False

    def draw(
        self, airspace: Airspace, flights: Paths, n: int, rng: np.random.Generator
    ) -> Blunders:
        routes = np.array([stream.route for stream in airspace.streams])[flights.stream]
        weight = flights.hours
        if self.hot_spot:
            upper = flights.place[2] > 34_500 * NM_PER_FOOT
            weight = weight * upper * (routes == np.bincount(routes).argmax())
        chosen = np.sort(rng.choice(len(flights), n, p=weight / weight.sum()))
        own, route, side = flights[chosen], routes[chosen], rng.choice([-1, 1], n)
        shift = np.zeros((3, n))
        if self.feet:
            shift[2] = side * rng.choice(self.feet, n) * NM_PER_FOOT
        else:
            side = np.select([route == 0, route == airspace.parallel - 1], [1, -1], side)
            shift[1] = side * rng.choice(self.spacings, n) * airspace.spacing_nm
        moving = self.moves * (np.abs(shift[2]) / CLIMB_KT + np.abs(shift[1]) / STRAY_KT)
        staying = rng.uniform(*self.stay_minutes, n) / 60
        start = own.start + rng.random(n) * (own.hours - moving - staying)
        return Blunders(own, shift, start, start + moving, start + moving + staying)

    def meet(self, world: World, flights: Paths, rng: np.random.Generator) -> Meetings:
        """The meetings of as many blunders as there are flights."""

        def counts(own: Stream, other: Stream) -> bool:
            if self.spacings:
                return own.route != other.route and own.level == other.level
            if not self.stay_minutes[1] and abs(own.level - other.level) * 100 >= min(self.feet):
                return False  # With no stay, it is cleared to the level that it reaches.
            crosses = max(own.route, other.route) >= world.airspace.parallel
            return own.level != other.level and (crosses or own.route == other.route)

        movers = self.draw(world.airspace, flights, len(flights), rng).paths()
        return meetings(world.airspace, movers, flights, world.navigation, counts)


@dataclass(frozen=True)
class Following:
    """Flights of one stream close on each other between the moments when control looks.

    It looks as the follower enters, and then at every report. If the pair is under the minimum, it
    parts them for good, which takes `delay_minutes`.
    """

    minimum_nm: float
    report_minutes: float
    delay_minutes: float = 0.0
    #: From the first report after entry, control sees all and lets no pair close.
    once: bool = False
    #: Each aircraft's speed error is drawn anew at every report. Otherwise it lasts the flight.
    fresh_speeds: bool = False

    def meet(self, world: World, flights: Paths, rng: np.random.Generator) -> Meetings:
        found = []
        for places_behind in range(1, len(flights)):
            leader = np.arange(len(flights) - places_behind)
            follower = leader + places_behind
            together = flights.stream[leader] == flights.stream[follower]
            together &= flights.start[follower] < flights.end[leader]
            if not together.any():
                break
            pair = flights[leader[together]], flights[follower[together]]
            found += self._spells(world, *pair, rng)
        return Meetings.join(found)

    def _spells(
        self, world: World, leader: Paths, follower: Paths, rng: np.random.Generator
    ) -> list[Meetings]:
        speed, behind = (np.linalg.norm(one.velocity, axis=0) for one in (leader, follower))
        gap, opening = speed * (follower.start - leader.start), speed - behind
        left = np.minimum(leader.end, follower.end) - follower.start
        interval, delay, found = self.report_minutes / 60, self.delay_minutes / 60, []
        while len(gap):
            next_gap = gap + opening * interval
            parted = self.once | (next_gap < self.minimum_nm)
            hours, none = np.minimum(interval + delay * parted, left), np.zeros(len(gap))
            spell = Meetings(hours, none, *(np.array([row, none, none]) for row in (gap, opening)))
            found.append(spell.within_reach(world.navigation))
            on = ~parted & (left > interval)
            gap, opening, left = next_gap[on], opening[on], left[on] - interval
            if self.fresh_speeds:
                opening = np.subtract(*(world.fleet.speed_errors(len(gap), rng) for _ in range(2)))
        return found


Hazard = Wandering | Blunder | Following


@dataclass(frozen=True)
class Count:
    collisions: int
    #: The flight hours in which so many collisions came.
    hours: float

    @property
    def risk(self) -> float:
        """Accidents per flight hour. A collision is an accident to each of two aircraft."""
        return 2 * self.collisions / self.hours


def count(world: World, hazard: Hazard, least: int, rng: np.random.Generator) -> Count:
    """Fly fresh traffic, round after round, until there have been `least` collisions.

    Where they are rare, a round's meetings are flown several times, each with fresh errors.
    """
    days, total, hours, repeats = days_for(world.airspace, _FLIGHTS_A_ROUND), 0, 0.0, 1
    while total < least:
        flights = traffic(world.airspace, world.fleet, days, rng)
        if not len(pairs := hazard.meet(world, flights, rng)):
            raise ValueError(f"no flights meet in this airspace: {world.airspace}")
        found = collisions(pairs[np.tile(np.arange(len(pairs)), repeats)], world.navigation, rng)
        flown = flights.hours.sum()
        if isinstance(hazard, Blunder):
            flown *= 365.25 / days * len(flights) / BLUNDERS_A_YEAR
        total, hours = total + found, hours + repeats * flown
        # A meeting that is flown until it has collided many times would count as many meetings.
        if found < min(least / 8, len(pairs) / 3):
            repeats *= 2
    return Count(total, hours)
