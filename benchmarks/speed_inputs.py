"""Seeded, simulated inputs for the speed benchmark. Each function returns its edition's file."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import yaml
from pyarrow import csv

from crmlib.traffic.geodesy import bearing_deg, between, distance_nm, positions, unit_vectors

PERIOD = pd.Period("2024-03")

#: About as busy as a Bay of Bengal route. More flights get more routes.
FLIGHTS_PER_ROUTE = 2500

_TYPES = np.array(["B77W", "A333", "B789", "A359", "A320", "B738", "A388", "A21N"])
_AIRPORTS = np.array(["WSSS", "VOMM", "OMDB", "WMKK", "VTBS", "VABB", "OTHH", "VCBI"])
_LEVELS = {True: np.arange(290, 411, 20), False: np.arange(300, 401, 20)}
_MINUTES = PERIOD.days_in_month * 1440
_CLOCK = np.array([f"{minute // 60:02d}:{minute % 60:02d}" for minute in range(1440)])
_SLOT_MINUTES = 10
_REPORT_S = 10
#: What one airspace has in a day.
_DAILY_REPORTS = 192_000


def write_flights(
    folder: Path, flights: int, routes: int = 0, reports: int = 0, approvals: int = 0, firs: int = 0
) -> Path:
    """A month's traffic sample with its routes and reports, for all three risks.

    `reports` is the number of height deviations, and of LLD and LLE, in two years. The routes are
    shared among so many `firs`, each of which makes its own returns.
    """
    random = np.random.default_rng(1)
    count = routes or -(-flights // FLIGHTS_PER_ROUTE)
    each = -(-flights // routes) if routes else FLIGHTS_PER_ROUTE
    network = pd.concat(_route(number) for number in range(count))
    sample = pd.concat(_flights(fixes, each, random) for _, fixes in network.groupby("route"))
    sample = sample.iloc[:flights].sort_values(["Date", "Entry Time"], ignore_index=True)
    sample.insert(1, "Call Sign", _call_signs(np.arange(flights)))
    sample.insert(2, "Registration", np.char.mod("ZZ%04d", random.integers(0, 9000, flights)))
    sample.loc[random.random(flights) < 0.002, "Exit Time"] = "14:4)"
    months = pd.period_range(end=PERIOD, periods=24)
    tables = {
        "traffic": sample,
        "routes": network,
        "monitoring": pd.DataFrame(
            {"Month": months.astype(str), "FIR": "ALL", "Flights": flights, "LLD": 1, "LLE": 0}
        ),
        "height_deviations": pd.DataFrame(
            {"Date": months.strftime("%Y-%m-15"), "Category": "E"}
            | {"Deviation (ft)": 1000, "Duration (s)": 60}
        ),
    }
    sections = ["lateral", "longitudinal", "vertical"]
    if firs:
        names = np.array([f"FIR {_letters(number, 2)}" for number in range(firs)])
        sample["FIR"] = names[pd.factorize(sample["Route"])[0] % firs]
        tables["height_deviations"]["FIR"] = np.resize(names, len(months))
        returns = tables["monitoring"].drop(columns="FIR").assign(Flights=flights // firs)
        returns = returns.merge(pd.Series(names, name="FIR"), how="cross")
        tables["monitoring"] = returns.assign(LLD=(returns["FIR"] == names[0]).astype(int))
    if reports:
        tables |= _reports(reports, network, months, random)
    if approvals:
        tables["approvals"] = _approvals(approvals, random)
        sections.append("approvals")
    return _write(folder, tables, tuple(sections))


def _reports(
    size: int, network: pd.DataFrame, months: pd.PeriodIndex, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Reports near the fixes, at hand-overs among twenty FIRs."""
    days = pd.date_range(months[0].start_time, months[-1].end_time).strftime("%Y-%m-%d")
    near = network[["latitude", "longitude"]].sample(size, replace=True, random_state=random)
    report = (near.reset_index(drop=True) + random.normal(0, 0.3, (size, 2))).round(3)
    firs = np.array([f"FIR {_letters(number, 2)}" for number in range(21)])
    own = random.integers(0, 20, size)
    report = report.assign(
        date=random.choice(days, size),
        fir=firs[own],
        from_fir=firs[own + 1],
        cause=random.choice(list("ABCDEEEF"), size),
        duration_s=random.integers(1, 600, size),
    )
    return {
        "height_deviations": report.assign(
            deviation_ft=random.choice([-2000, -1000, 400, 1000], size),
            levels_crossed=random.integers(0, 3, size),
        ),
        "deviation_events": report.assign(kind=random.choice(["LLD", "LLE"], size)),
    }


def _approvals(size: int, random: np.random.Generator) -> pd.DataFrame:
    """Each airframe has two approvals. A few of those that fly have none in force."""
    first = np.datetime64("2015-01-01") + random.integers(0, 3300, size)
    return pd.DataFrame(
        {
            "Registration": np.char.mod("ZZ%04d", np.arange(size) // 2 + 50),
            "Operator": np.char.mod("Operator %d", np.arange(size) // 40),
            "Approval date": first.astype(str),
            "Expiry date": (first + 3000).astype(str),
        }
    )


def write_tracks(folder: Path, reports: int) -> Path:
    """ADS-B reports every 10 s in a busy upper airspace 200 NM across, in order of time."""
    return _write(folder, {"tracks": _tracks(reports, 1)}, ("vertical",))


def write_days(folder: Path, daily: int, days: int) -> Path:
    """One file of days that are all alike, each with about so many reports.

    A busier day has more airspaces. Some flights cross each midnight.
    """
    edition = _write(folder, {"tracks": _tracks(daily, -(-daily // _DAILY_REPORTS))}, ("vertical",))
    header, day = (file := folder / "tracks.csv").read_bytes().split(b"\n", 1)
    dates = [
        f"\n{date} ".encode()
        for date in pd.period_range(PERIOD.start_time, periods=days + 1, freq="D")
    ]
    first, _, second = (b"\n" + day[:-1]).partition(dates[1])
    with file.open("wb") as stream:
        stream.write(header)
        for today, tomorrow in pairwise(dates):
            stream.write(first.replace(dates[0], today))
            stream.write(tomorrow + second.replace(dates[1], tomorrow) if second else b"")
    return edition


def _tracks(reports: int, airspaces: int) -> pd.DataFrame:
    random = np.random.default_rng(2)
    flights = reports // 100 + 1
    # Most flights keep near one of twelve lines; the others fly where they like.
    line = random.integers(0, 12, flights)
    scatter = np.where(random.random(flights) < 0.7, 0.01, 0.6)[:, None]
    sides = np.radians([15, 195]) + line[:, None] * np.radians([23, 31])
    sides = random.permuted(sides, axis=1) + random.normal(0, scatter, (flights, 2))
    north, east = 47 + 1.7 * np.cos(sides), 8 + 2.5 * np.sin(sides)
    east += 6 * (np.arange(flights) % airspaces)[:, None]
    speed_kt = random.normal(450, 25, flights)
    duration_s = distance_nm(north[:, 0], east[:, 0], north[:, 1], east[:, 1]) / speed_kt * 3600
    start_s = random.uniform(
        0, min(flights * 45 / airspaces, _MINUTES * 60 - 3600), flights
    ).astype(int)
    odd = (east[:, 1] > east[:, 0]) ^ (random.random(flights) < 0.1)
    level = np.where(odd, 310, 300) + 20 * random.integers(0, 6, flights)

    flight = np.repeat(np.arange(flights), (duration_s // _REPORT_S).astype(int))[:reports]
    elapsed_s = (np.arange(len(flight)) - np.searchsorted(flight, flight)) * _REPORT_S
    a, b = (unit_vectors(north[:, end], east[:, end])[flight] for end in (0, 1))
    latitude, longitude = positions(between(a, b, elapsed_s / duration_s[flight]))
    # A fifth of the flights are still climbing as they enter.
    below_ft = np.maximum(np.where(flight % 5 == 0, 8000, 0) - 25 * elapsed_s, 0)
    time = np.datetime64(PERIOD.start_time, "s") + start_s[flight] + elapsed_s
    latitude += np.where(random.random(len(flight)) < 1e-4, 1, random.normal(0, 1e-4, len(flight)))
    columns = {
        "timestamp": pd.Series(pa.array(time).cast(pa.string()), dtype="str") + "Z",
        "icao24": pd.array(np.char.mod("%06x", np.arange(flights) + 0x300000), "str")[flight],
        "callsign": pd.array(_call_signs(np.arange(flights)), "str")[flight],
        "latitude": latitude.round(5),
        "longitude": longitude.round(5),
        "altitude": 100.0 * level[flight] - below_ft + 25 * random.integers(-1, 2, len(flight)),
        "groundspeed": speed_kt.round(1)[flight],
        "track": bearing_deg(latitude, longitude, north[flight, 1], east[flight, 1]).round(1),
        "vertical_rate": np.where(below_ft > 0, 1500.0, 0.0),
    }
    return pd.DataFrame(columns).iloc[np.argsort(time, kind="stable")]


def _route(number: int) -> pd.DataFrame:
    """Routes come in tens: eight bent parallels 50 NM apart, and two that cross them all."""
    block, place = divmod(number, 10)
    band, block = divmod(block, 125)  # So many go round the world.
    south, west = -20 + 8 * (block % 5) + (0, 40, -40)[band], 100 + 14 * (block // 5)
    step = np.arange(6)
    if place < 8:
        latitude, longitude = place * 50 / 60 + np.array([0, 0, 0.3, 0.3, 0, 0]), 2.4 * step
    else:
        latitude, longitude = 1.4 * step - 0.5, (1 + 1.1 * step if place == 8 else 11 - 0.6 * step)
    columns = {
        "route": f"L{number + 1}",
        "fix": [_letters(6 * number + each, 5) for each in range(6)],
        "latitude": (south + latitude).round(5),
        "longitude": ((west + longitude + 180) % 360 - 180).round(5),
    }
    return pd.DataFrame(columns)


def _flights(fixes: pd.DataFrame, size: int, random: np.random.Generator) -> pd.DataFrame:
    """One route's flights. No two enter at one level within seven minutes."""
    slots = _MINUTES // _SLOT_MINUTES
    levels = np.concatenate(list(_LEVELS.values()))
    which, slot = np.divmod(random.choice(len(levels) * slots, size, replace=False), slots)
    level, entry = levels[which], slot * _SLOT_MINUTES + random.integers(0, 4, size)
    # A few fly against the rule for their level, so that there are same-direction passings too.
    forward = np.isin(level, _LEVELS[True]) ^ (random.random(size) < 0.03)
    north, east = fixes["latitude"].to_numpy(), fixes["longitude"].to_numpy()
    length_nm = distance_nm(north[:-1], east[:-1], north[1:], east[1:]).sum()
    leaves = entry + np.rint(60 * length_nm / random.normal(480, 18, size)).astype(int)
    first, last = fixes["fix"].iloc[[0, -1]]
    days = pd.period_range(PERIOD.start_time, periods=PERIOD.days_in_month, freq="D").astype(str)
    columns = {
        "Date": days[entry // 1440],
        "Aircraft Type": random.choice(_TYPES, size),
        "Origin": random.choice(_AIRPORTS[:4], size),
        "Destination": random.choice(_AIRPORTS[4:], size),
        "Entry Fix": np.where(forward, first, last),
        "Entry Time": _CLOCK[entry % 1440],
        "Entry Level": level,
        "Route": fixes["route"].iloc[0],
        "Exit Fix": np.where(forward, last, first),
        "Exit Time": _CLOCK[leaves % 1440],
        "Exit Level": np.where((random.random(size) < 0.1) & (level < 400), level + 20, level),
    }
    return pd.DataFrame(columns)


def _letters(number: int, length: int) -> str:
    return "".join(chr(ord("A") + number // 26**place % 26) for place in reversed(range(length)))


def _call_signs(flights: np.ndarray) -> np.ndarray:
    names = [f"X{_letters(number % 60, 2)}{number // 60 + 1}" for number in range(45_000)]
    return np.array(names)[flights % len(names)]


def _write(folder: Path, tables: dict[str, pd.DataFrame], sections: tuple[str, ...]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    for kind, table in tables.items():
        with (folder / f"{kind}.csv").open("wb") as stream:
            stream.write(",".join(table.columns).encode() + b"\n")
            csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), stream, options)
    edition = {
        "region": "Benchmark airspace",
        "period": str(PERIOD),
        "simulated": True,
        "inputs": {kind: f"{kind}.csv" for kind in tables},
        **{section: {} for section in sections},
    }
    (path := folder / "edition.yml").write_text(yaml.safe_dump(edition), encoding="utf-8")
    return path
