"""Surveillance reports as flights, taken a few hours at a time."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Generator
from dataclasses import replace
from tempfile import SpooledTemporaryFile

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.files.archives import scratch_space
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import OUTSIDE, Ledger
from crmlib.inputs.tables.table import Sink
from crmlib.models.units import LEVEL_SPACING_FT, SECONDS_PER_HOUR
from crmlib.threads import ahead
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.airways import narrowed
from crmlib.traffic.arrays import codes
from crmlib.traffic.geodesy import wrap_degrees
from crmlib.traffic.network import Network
from crmlib.traffic.records.flights import operators
from crmlib.traffic.sample import Traffic
from crmlib.traffic.tracks import routes, swaps
from crmlib.traffic.tracks.ledger import Account
from crmlib.traffic.tracks.legs import Flown, Rules, fly
from crmlib.traffic.tracks.matching import passages
from crmlib.traffic.tracks.spool import DESCRIPTIONS, Spool
from crmlib.traffic.tracks.tallying import Tallier

_IN_MEMORY_BYTES = 1 << 24


def build_from_tracks(
    read: Callable[[Sink], Ledger], network: Network | None, rules: Rules
) -> tuple[Traffic, np.ndarray]:
    """The level flight in scope that the reports show, and the dates that have a report.

    `read` hands the reports to a sink, in any order, and returns the account of its files.
    """
    account = Account(rules.period, rules.gap_in_words)
    with scratch_space("tracks"), SpooledTemporaryFile(_IN_MEMORY_BYTES) as scratch:
        spool = Spool(scratch, rules.period)

        def sink(frame: pd.DataFrame, refused: list[pd.DataFrame]) -> None:
            spool.add(frame)
            for entries in refused:
                account.add(entries)

        ledger = read(sink)
        if not spool.size:
            raise account.closed(ledger).nothing_read()
        return _traffic(spool, account, ledger, network, rules), spool.dates


def _traffic(
    spool: Spool, account: Account, ledger: Ledger, network: Network | None, rules: Rules
) -> Traffic:
    own_routes = None if network and network.offered else network
    if network and network.offered:
        network = _flown_of(network, spool, rules)
    tallier = Tallier(rules.period, spool.size)
    steps, gaps_s, fix_times = [], [], []
    flights: list[pd.DataFrame] = []
    for flown in ahead(_flown(spool, rules)):
        account.add_unused(flown.batch.reports, flown.fate, spool.names)
        steps.append(flown.steps)
        gaps_s.append(flown.usual_gap_s)
        tallier.shortfall.update(flown.shortfall)
        if len(flown.legs):
            own, before = _flights(flown, spool.names, rules.period), sum(map(len, flights))
            legs, times = routes.follow(own, flown.legs, network)
            legs["fir"] = _firs(legs, spool.names["fir"], rules.airspaces)
            tallier.add(legs.assign(flight=legs["flight"] + before), flown.batch.until_s)
            fix_times.append(times.assign(flight=times["flight"] + before))
            flights.append(own)

    ledger = account.closed(ledger)
    swapped = swaps.check(np.concatenate(steps), spool.names, own_routes, rules, ledger)
    if not flights:
        raise _no_legs(spool, ledger, rules, np.array(gaps_s))
    legs, tallies = tallier.finished()
    times = routes.joined_times(fix_times)
    named = routes.with_routes(_named(pd.concat(flights, ignore_index=True)), legs, times)
    tallies = replace(tallies, swapped=swapped)
    return Traffic("tracks", rules.period, network, ledger, named, legs, times, tallies)


def _flown(spool: Spool, rules: Rules) -> Generator[Flown, None, None]:
    lowest_ft = 100 * rules.flight_levels[0] - LEVEL_SPACING_FT
    return (fly(batch, rules) for batch in spool.batches(rules.flight_gap_s, lowest_ft))


def _flown_of(network: Network, spool: Spool, rules: Rules) -> Network:
    """Of the routes that a world-wide file offers, the stretches that the tracks follow."""
    flown: dict[str, Counter[str]] = defaultdict(Counter)
    for legs in (one.legs for one in ahead(_flown(spool, rules)) if len(one.legs)):
        followed = passages(legs, network).join(network.segments[["fix_a", "fix_b"]], "segment")
        for route, *ends in followed[["route", "fix_a", "fix_b"]].itertuples(index=False):
            flown[route].update(ends)
    return narrowed(network, flown)


def _flights(flown: Flown, names: pd.DataFrame, period: Period) -> pd.DataFrame:
    legs = flown.legs
    first = np.flatnonzero(np.diff(legs["flight"].to_numpy(), prepend=-1))
    entry, leaving = legs.iloc[first], legs.iloc[np.append(first[1:], len(legs)) - 1]
    leg_hours = (legs["end_s"] - legs["start_s"]).to_numpy() / SECONDS_PER_HOUR
    hours = np.add.reduceat(leg_hours, first)
    distance_nm = np.add.reduceat(leg_hours * legs["speed_kt"].to_numpy(), first)
    eastward = wrap_degrees(leaving["lon_end"].to_numpy() - entry["lon_start"].to_numpy())
    northward = leaving["lat_end"].to_numpy() > entry["lat_start"].to_numpy()
    westbound = np.where(eastward == 0, ~northward, eastward < 0).astype(np.int8)
    who = legs["who"].to_numpy()
    columns = {
        "day": entry["day"].to_numpy(),
        "entry_time": np.datetime64(period.start, "s") + entry["start_s"].to_numpy().astype(int),
        **{name: _known(names[name], who, first) for name in DESCRIPTIONS},
        "entry_level": entry["level"].to_numpy(float),
        "exit_level": leaving["level"].to_numpy(float),
        "direction": pd.Categorical.from_codes(westbound, ["Eastbound", "Westbound"]),
        "distance_nm": distance_nm,
        "hours": hours,
        "speed_kt": distance_nm / hours,
    }
    return pd.DataFrame(columns)


def _firs(legs: pd.DataFrame, senders: pd.Series, airspaces: Airspaces | None) -> pd.Categorical:
    """The FIR that each leg's middle is in. Outside every boundary it is its sender's.

    What a centre hears beyond its own boundary is in no FIR.
    """
    sent = senders.array.take(legs["who"].to_numpy())
    if airspaces is None:
        return sent
    eastward = wrap_degrees((legs["lon_end"] - legs["lon_start"]).to_numpy())
    inside = airspaces.at(
        (legs["lat_start"] + legs["lat_end"]) / 2, legs["lon_start"] + eastward / 2
    )
    unbounded = sent.categories.difference(inside.categories)
    own = sent.set_categories(unbounded).codes
    own = np.where(own < 0, -1, own.astype(int) + len(inside.categories))
    names = inside.categories.append(unbounded)
    return pd.Categorical.from_codes(np.where(inside.codes < 0, own, inside.codes), names)


def _known(column: pd.Series, who: np.ndarray, first: np.ndarray) -> pd.Categorical:
    """A value that some report of each flight gives."""
    given = np.maximum.reduceat(codes(column)[who], first)
    return pd.Categorical.from_codes(given, dtype=column.dtype)


def _named(flights: pd.DataFrame) -> pd.DataFrame:
    flights = flights.assign(**{n: flights[n].cat.remove_unused_categories() for n in DESCRIPTIONS})
    flights.insert(2 + len(DESCRIPTIONS), "operator", operators(flights["call_sign"]))
    return flights.rename_axis("flight")


def _no_legs(spool: Spool, ledger: Ledger, rules: Rules, gaps_s: np.ndarray) -> InputError:
    rows = ledger.tally.groupby("kind")["rows"].sum()
    if (outside := rows.get(OUTSIDE, 0)) == spool.size:
        held = f"the reports run from {spool.dates[0]} to {spool.dates[-1]}"
        cure = "Correct 'period', or name the tracks' own months in 'sample_period'."
        return ledger.error(f"no flight is in {rules.period.label}: {held}", cure)
    levels = "FL{} to FL{}".format(*rules.flight_levels)
    if outside + rows.get("Outside the levels", 0) == spool.size:
        held = f"the altitudes run from {spool.lowest_ft:,.0f} to {spool.highest_ft:,.0f} ft"
        cure = "Correct 'flight_levels', or the input's 'altitude_unit'."
        return ledger.error(f"no report is at {levels}: {held}", cure)
    problem = (
        f"no flight has two successive reports, at most {rules.gap_in_words} apart, "
        f"on one level of {levels}"
    )
    cure = (
        "Supply reports timed to the second, or state their longest gap in 'longest_gap_minutes'."
    )
    if (usual_s := gaps_s.max()) > rules.longest_gap_s:
        cure = (
            f"They are about {usual_s / 60:.3g} minutes apart: to join them, give the edition "
            f"'longest_gap_minutes: {math.ceil(usual_s / 60) + 1}'."
        )
    return ledger.error(problem, cure)
