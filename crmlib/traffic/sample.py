"""The traffic of a period, in the form that every estimator takes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Ledger
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import codes
from crmlib.traffic.network import Network

SECONDS_PER_DAY = 86_400
#: The frames of `Tallies` that have a day, level, route and fir.
TALLIED = ("flown", "passed", "crossed", "deviations", "pieces")
#: A centre with under this share of another's legs on a segment sent them by mistake.
_STRAYS = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Tallies:
    """What was counted from the legs between track reports.

    All frames but `positions` have day, level, route and fir. For a pair, those are the lower
    flight's, and upper_route is the other's.
    """

    #: The hours in each cell of the grid, at its latitude and longitude.
    flown: pd.DataFrame
    #: Each passing: latitude, longitude, opposite, count and distance_nm.
    passed: pd.DataFrame
    #: The hours of crossing pairs, by cell and angle_deg.
    crossed: pd.DataFrame
    #: Each deviation_nm measured against a route.
    deviations: pd.DataFrame
    #: The flights' ways in straight pieces of a minute or two, with the columns of their legs. Of a
    #: large sample, only some flights have them.
    pieces: pd.DataFrame
    #: For a map: places, each with the minutes of flight that it stands for.
    positions: pd.DataFrame
    #: Of all the tracks: unjoined_hours between reports that made no leg, sparse_hours between
    #: reports that were joined across minutes, and the aircraft heard_once.
    shortfall: Mapping[str, float]
    #: What suggests that latitude and longitude are swapped.
    swapped: str | None

    def select(
        self, routes: Collection[str] | None, levels: tuple[int, int] | None, fir: str | None = None
    ) -> "Tallies":
        def part(frame: pd.DataFrame) -> pd.DataFrame:
            chosen = _chosen(frame, routes, levels, fir)
            if "upper_route" in frame:
                upper = frame.assign(route=frame["upper_route"], level=frame["level"] + 10)
                chosen &= _chosen(upper, routes, levels)
            return frame[chosen].reset_index(drop=True)

        return replace(self, **{name: part(getattr(self, name)) for name in TALLIED})


@dataclass(eq=False, repr=False)
class Traffic:
    """Flights, and where and when they flew.

    Times ending in `_s` are seconds since the period's start, and `day` is the day of the
    flight's entry, counted from 0. Names are categorical.

    flights
        One row a flight, indexed from 0: day, entry_time, fir, call_sign, operator,
        aircraft_type, origin, destination, route, exit_route, entry_fix, exit_fix, entry_level,
        exit_level, direction, distance_nm, hours, speed_kt and the sample's optional columns.
    legs
        One row for each segment flown at a level in scope: flight, day, segment, forward (from
        the segment's `fix_a` to its `fix_b`), route, level, start_s, end_s and fir. Of tracks, a
        row is an unbroken stretch on one level and route in one FIR, cut at each hour of the
        clock. It has segment −1, and lat_start, lon_start, lat_end and lon_end.
    fix_times
        One row for each fix passed at a level in scope: flight, day, route, fix, time_s, level,
        forward (in the route's listed order), reported, entry (the flight's first fix) and
        speed_kt. Where a flight changes route it has a row on each.
    """

    kind: Literal["sample", "tracks"]
    period: Period
    network: Network | None
    ledger: Ledger
    flights: pd.DataFrame
    legs: pd.DataFrame
    fix_times: pd.DataFrame
    tallies: Tallies | None = None

    @property
    def hours(self) -> float:
        """Flight hours at the levels in scope."""
        return float((self.legs["end_s"] - self.legs["start_s"]).sum()) / SECONDS_PER_HOUR

    @cached_property
    def by_fir(self) -> pd.DataFrame:
        """Each FIR's flights, hours and days. A flight counts in each FIR that it crosses."""
        legs, fir = self.legs, codes(self.legs["fir"])
        flight, seconds = legs["flight"].to_numpy(), (legs["end_s"] - legs["start_s"]).to_numpy()
        enters = np.ones(len(legs), bool)
        enters[1:] = (fir[1:] != fir[:-1]) | (flight[1:] != flight[:-1])
        first = np.flatnonzero(enters)
        visits = legs[["fir", "flight", "day"]].take(first)
        visits["hours"] = np.add.reduceat(seconds, first) / SECONDS_PER_HOUR
        table = visits.groupby("fir", observed=True).agg(
            flights=("flight", "nunique"), hours=("hours", "sum"), days=("day", "nunique")
        )
        return table.set_axis(table.index.astype("str"))

    @cached_property
    def fir_segments(self) -> pd.DataFrame:
        """A row of fir and segment for each segment that is flown in an FIR.

        A few rows that a centre sent of its neighbour's routes do not make them its own.
        """
        firs, segment = self.legs["fir"].cat.categories, self.legs["segment"].to_numpy()
        fir = np.where(segment < 0, -1, codes(self.legs["fir"]))  # Tracks have no segments.
        segments = int(segment.max(initial=0)) + 1
        sent = [np.bincount(segment[fir == n], minlength=segments) for n in range(len(firs))]
        legs = np.reshape(sent, (len(firs), segments))
        owner, flown = np.nonzero(legs > _STRAYS * legs.max(axis=0, initial=0))
        return pd.DataFrame({"fir": pd.Categorical.from_codes(owner, firs), "segment": flown})

    def select(
        self,
        routes: Collection[str] | None = None,
        flight_levels: tuple[int, int] | None = None,
        fir: str | None = None,
    ) -> "Traffic":
        """What was flown on these routes and levels, in this FIR. Flights are numbered afresh."""
        on_leg = _chosen(self.legs, routes, flight_levels, fir)
        at_fix = _chosen(self.fix_times, routes, flight_levels)
        if on_leg.all() and at_fix.all():
            return self
        legs, fix_times = self.legs[on_leg], self.fix_times[at_fix]
        if fir is not None:
            fix_times = _passed_on(legs, fix_times)
        kept = np.zeros(len(self.flights), dtype=bool)
        for frame in (legs, fix_times):
            if len(frame):
                kept[frame["flight"].to_numpy()] = True
        number = np.cumsum(kept, dtype=np.int32) - 1
        legs, fix_times = (
            frame.assign(flight=number[frame["flight"].to_numpy()]) if len(frame) else frame
            for frame in (legs, fix_times)
        )
        if tallies := self.tallies and self.tallies.select(routes, flight_levels, fir):
            pieces = tallies.pieces.assign(flight=number[tallies.pieces["flight"].to_numpy()])
            tallies = replace(tallies, pieces=pieces)
        return replace(
            self,
            flights=self.flights[kept].reset_index(drop=True),
            legs=legs.reset_index(drop=True),
            fix_times=fix_times.reset_index(drop=True),
            tallies=tallies,
        )

    def __repr__(self) -> str:
        return f"<Traffic of {self.period}: {len(self.flights):,} flights, {self.hours:,.1f} hours>"


def within(level: np.ndarray, flight_levels: tuple[int, int]) -> np.ndarray:
    """Whether levels are in scope. FL411, China's 12,500 m, is as much in scope as FL410."""
    lowest, highest = flight_levels
    return (level >= lowest) & (level <= highest + (highest % 10 == 0))


def cruising_level(level: np.ndarray) -> np.ndarray:
    """The nearest thousand feet. One centre's FL331 and another's FL330 are one level."""
    return (level + 5) // 10 * 10


def _passed_on(legs: pd.DataFrame, fix_times: pd.DataFrame) -> pd.DataFrame:
    """The fixes on these legs, their ends included. Each flight enters at the first of them."""
    if legs.empty or fix_times.empty:
        return fix_times[:0]
    flight, time_s = (fix_times[name].to_numpy() for name in ("flight", "time_s"))
    starts = legs["flight"].to_numpy() + 1j * legs["start_s"].to_numpy()
    leg = np.searchsorted(starts, flight + 1j * time_s, side="right") - 1
    on = (leg >= 0) & (starts.real[leg] == flight) & (time_s <= legs["end_s"].to_numpy()[leg])
    return fix_times[on].assign(entry=np.diff(flight[on], prepend=-1) != 0)


def _chosen(
    frame: pd.DataFrame,
    routes: Collection[str] | None,
    flight_levels: tuple[int, int] | None,
    fir: str | None = None,
) -> np.ndarray:
    chosen = np.ones(len(frame), dtype=bool)
    if len(frame) and fir is not None:
        chosen &= (frame["fir"] == fir).to_numpy()
    if len(frame) and routes is not None:
        chosen &= frame["route"].isin(list(routes)).to_numpy()
    if len(frame) and flight_levels is not None:
        chosen &= within(frame["level"].to_numpy(), flight_levels)
    return chosen
