"""From the rows of a traffic sample to flights, with every row accounted for."""

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import OUTSIDE, Table
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import codes
from crmlib.traffic.geodesy import bearing_deg
from crmlib.traffic.network import DIRECT, Network
from crmlib.traffic.records.itineraries import Paths
from crmlib.traffic.records.joins import Chains, join
from crmlib.traffic.records.legs import Points, fix_table, fly, leg_table
from crmlib.traffic.records.screening import Account, refuse_levels, screen
from crmlib.traffic.sample import SECONDS_PER_DAY, Traffic, within

_DESCRIPTIONS = (
    *("fir", "call_sign", "registration", "icao24", "aircraft_type", "origin", "destination"),
    *("pbn_approval", "datalink_equipped", "datalink_logon", "reduced_minimum"),
)


def build_traffic(
    records: Table,
    network: Network,
    period: Period,
    flight_levels: tuple[int, int] = (290, 410),
    speed_limits_kt: tuple[float, float] = (300, 700),
) -> Traffic:
    """The flights that enter in the period. The ledger gains the rows set aside or repaired."""
    frame = records.frame.reset_index(drop=True)
    if frame.empty:
        raise records.ledger.nothing_read()
    entry_time = frame["entry_time"].to_numpy("datetime64[s]")
    start_s = (entry_time - np.datetime64(period.start, "s")).astype(float)
    period_s = period.days * SECONDS_PER_DAY
    in_period = (start_s >= 0) & (start_s < period_s)
    if not in_period.any():
        raise _other_dates(records, period)

    # A record just outside the period may be part of a flight that is inside, and the reverse.
    near = (start_s >= -SECONDS_PER_DAY) & (start_s < period_s + SECONDS_PER_DAY)
    account = Account(frame)
    screened, paths = screen(
        frame if near.all() else frame[near],
        *(start_s[near], in_period[near], network, flight_levels, speed_limits_kt, account),
    )
    chains = join(screened, frame, paths, speed_limits_kt, account)
    unjoined = in_period.copy()
    unjoined[chains.records.row] = False
    outside = screened[~screened.in_scope & unjoined[screened.row]]
    refuse_levels(outside, paths, flight_levels, account)
    del screened
    chains = _entering_in(period, chains, in_period, entry_time, account)
    ledger = records.ledger.extended(account.set_aside, account.repairs)

    points = fly(chains, paths)
    in_scope = within(points.level, flight_levels)
    day = (points.time_s[points.first] // SECONDS_PER_DAY).astype(np.int32)
    flights = _flight_table(frame, chains, points, paths, day)
    firs = frame["fir"].array.take(chains.records.row)
    del chains
    legs = leg_table(points, paths, in_scope, day, firs)
    fix_times = fix_table(points, paths, in_scope, day, flights["speed_kt"].to_numpy())
    if DIRECT in paths.route.categories:  # Flights off the routes neither queue nor run abreast.
        fix_times = fix_times[fix_times["route"] != DIRECT].reset_index(drop=True)
    network, legs["segment"] = paths.network.tidied(legs["segment"].to_numpy())
    return Traffic("sample", period, network, ledger, flights, legs, fix_times)


def operators(call_signs: pd.Series) -> pd.Categorical:
    """The airline designator that starts each call sign, or 'Other' where there is none."""
    call_signs = call_signs.astype("category")
    which, starts = pd.factorize(pd.Series(call_signs.cat.categories, dtype="str").str[:5])
    pattern = r"^([A-Z]{3}(?=[A-Z]?[ -]?\d)|[A-Z]{2}(?=[ -]?\d))"
    names = pd.Categorical([*pd.Series(starts).str.extract(pattern)[0].fillna("Other"), "Other"])
    names = names[np.append(which, len(starts))]
    used = np.bincount(names.codes[codes(call_signs)], minlength=len(names.categories))
    return names.remove_categories(names.categories[used == 0])[codes(call_signs)]


def _other_dates(records: Table, period: Period) -> InputError:
    times = records.frame["entry_time"]
    first, last = times.min(), times.max()
    problem = (
        f"there is no flight in {period.label}: "
        f"the flights are dated {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    )
    held = "..".join(dict.fromkeys([f"{first:%Y-%m}", f"{last:%Y-%m}"]))
    cure = f"Correct the period, or add 'sample_period: {held}' to use this sample for it."
    return records.ledger.error(problem, cure)


def _entering_in(
    period: Period, chains: Chains, in_period: np.ndarray, entry_time: np.ndarray, account: Account
) -> Chains:
    """Keep the flights whose first record is in the period; set all other rows aside."""
    rows, starts = chains.records.row, chains.skip == 0
    entry = rows[starts][np.cumsum(starts) - 1]
    kept = in_period[entry]
    outside = account.used.copy()
    outside[rows[kept]] = False
    entered = entry_time.copy()
    entered[rows] = entry_time[entry]
    which, days = pd.factorize(entered[outside].astype("datetime64[D]").astype(np.int64))
    dates = pd.array(days.astype("datetime64[D]").astype(str), dtype="str")
    reason = "The flight entered on " + dates + f", outside {period.label}."
    note = OUTSIDE, "Date", dates.take(which), reason.take(which)
    account.refuse(np.flatnonzero(outside), *note, unusable=False)
    return chains if kept.all() else Chains(chains.records[kept], chains.skip[kept])


def _flight_table(
    frame: pd.DataFrame, chains: Chains, points: Points, paths: Paths, day: np.ndarray
) -> pd.DataFrame:
    starts = chains.skip == 0
    described = frame[[name for name in ("entry_time", *_DESCRIPTIONS) if name in frame]]
    flights = described.take(chains.records.row[starts]).reset_index(drop=True)
    _complete(flights, described, chains.records.row[~starts], (np.cumsum(starts) - 1)[~starts])
    entry, exit_ = points.at[points.first], points.at[points.last]
    hours = (points.time_s[points.last] - points.time_s[points.first]) / SECONDS_PER_HOUR
    flights.insert(0, "day", day)
    return flights.assign(
        operator=operators(flights["call_sign"]),
        route=paths.route[entry],
        exit_route=paths.route[exit_],
        entry_fix=paths.fix[entry],
        exit_fix=paths.fix[exit_],
        entry_level=points.level[points.first],
        exit_level=points.level[points.last],
        direction=_directions(paths.network, paths.fix.codes[entry], paths.fix.codes[exit_]),
        distance_nm=points.distance_nm,
        hours=hours,
        speed_kt=points.distance_nm / hours,
    )


def _complete(
    flights: pd.DataFrame, described: pd.DataFrame, rows: np.ndarray, flight: np.ndarray
) -> None:
    """Fill what a flight's first record leaves blank from its later ones."""
    for name in described:
        later = described[name].array[rows]
        fills = flights[name].array[flight].isna() & ~later.isna()
        if fills.any():
            column = flights[name].array.copy()
            column[flight[fills][::-1]] = later[fills][::-1]
            flights[name] = column


def _directions(network: Network, entry: np.ndarray, exit_: np.ndarray) -> pd.Categorical:
    """As in the table of cruising levels, tracks from 000° to 179° are eastbound."""
    places = network.fixes.to_numpy()
    which, pairs = pd.factorize(entry.astype(np.int64) * len(places) + exit_)
    track = bearing_deg(*places[pairs // len(places)].T, *places[pairs % len(places)].T)
    westbound = (np.round(track, 6) % 360 >= 180).astype(np.int8)
    return pd.Categorical.from_codes(westbound[which], ["Eastbound", "Westbound"])
