"""The files that an agency would get from a simulated airspace, and an edition that reads them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from benchmarks import flying_collisions as sizes
from benchmarks.flying_airspace import NM_PER_FOOT, SEGMENTS, Airspace, Paths, days_for, traffic
from benchmarks.flying_hazards import BLUNDERS_A_YEAR, Blunder, Hazard, World

_NM_PER_DEGREE = 60.04
_YEAR, _MONTH = pd.Timestamp("2025-01-01"), pd.Timestamp("2025-12-01")
_MOST_FLIGHTS = 40_000


def write(
    world: World,
    hazard: Hazard,
    sections: dict[str, Any],
    located: bool,
    rng: np.random.Generator,
    folder: Path,
) -> Path:
    """Write up to a month of fresh traffic and a year of reports, and return the edition.

    A report that is `located` gives its nearest fix and its levels.
    """
    airspace = world.airspace
    flights = traffic(airspace, world.fleet, min(days_for(airspace, _MOST_FLIGHTS), 31), rng)
    tables = {"routes": _routes(airspace), "traffic": _records(airspace, flights)}
    if isinstance(hazard, Blunder):
        kind = "height_deviations" if hazard.feet else "deviation_events"
        reports = _reports(world, hazard, rng)
        tables[kind] = reports if located else reports.filter(regex="^(?!Fix|.* level$)")
    for kind, table in tables.items():
        table.to_csv(folder / f"{kind}.csv", index=False)
    edition = {
        "region": "Simulated",
        "period": f"{_MONTH:%Y-%m}",
        "simulated": True,
        "inputs": {kind: f"{kind}.csv" for kind in tables},
        "intervals": {"enabled": False},
        "assume": {
            "aircraft_length_nm": sizes.LENGTH_NM,
            "aircraft_wingspan_nm": sizes.WINGSPAN_NM,
            "aircraft_height_nm": sizes.HEIGHT_NM,
        },
    }
    path = folder / "edition.yml"
    path.write_text(yaml.safe_dump(edition | sections), encoding="utf-8")
    return path


def _routes(airspace: Airspace) -> pd.DataFrame:
    rows = [
        (route.name, fix, north / _NM_PER_DEGREE, 80 + east / _NM_PER_DEGREE)
        for route in airspace.routes
        for fix, (east, north) in route.fixes.items()
    ]
    return pd.DataFrame(rows, columns=["route", "fix", "latitude", "longitude"]).round(5)


def _streams(airspace: Airspace, flights: Paths) -> tuple[pd.DataFrame, np.ndarray]:
    """Each flight's route and level, and its fixes in the order flown."""
    named, fixes = [], []
    for stream in airspace.streams:
        route = airspace.routes[stream.route]
        named.append({"route": route.name, "level": stream.level})
        fixes.append(list(route.fixes)[:: 1 if stream.forward else -1])
    own = pd.DataFrame(named).take(flights.stream).reset_index(drop=True)
    return own, np.array(fixes)[flights.stream]


def _records(airspace: Airspace, flights: Paths) -> pd.DataFrame:
    own, fixes = _streams(airspace, flights)
    entry, exit_ = (
        (_MONTH + pd.to_timedelta(np.rint(60 * hours), "min")).astype(str)
        for hours in (flights.start, flights.end)
    )
    columns = {
        "Date": entry.str[:10],
        "Call Sign": "SIM" + own.index.astype(str),
        "Route": own["route"],
        "Entry Fix": fixes[:, 0],
        "Entry Time": entry.str[11:16],
        "Entry Level": own["level"],
        "Exit Fix": fixes[:, -1],
        "Exit Time": exit_.str[11:16],
        "Exit Level": own["level"],
    }
    return pd.DataFrame(columns).take(np.argsort(flights.start))


def _reports(world: World, hazard: Blunder, rng: np.random.Generator) -> pd.DataFrame:
    """A year's blunders. They befall other flights than those of the traffic sample."""
    flights = traffic(world.airspace, world.fleet, 60, rng)
    seen = hazard.draw(world.airspace, flights, BLUNDERS_A_YEAR, rng)
    own, fixes = _streams(world.airspace, seen.flights)
    flown = ((seen.arrival + seen.end) / 2 - seen.flights.start) / seen.flights.hours
    reports = pd.DataFrame(
        {
            "Date": _YEAR + pd.to_timedelta(rng.integers(365, size=len(own)), "D"),
            "Fix": fixes[own.index, np.rint(flown * SEGMENTS).astype(int)],
            "Duration (s)": np.rint(3600 * (seen.end - seen.arrival)).astype(int),
            "Description": "Simulated event " + own.index.astype(str),
        }
    )
    if hazard.spacings:
        return reports.assign(**{"Kind": "LLD", "Deviation (NM)": np.abs(seen.shift[1])})
    feet = np.rint(seen.shift[2] / NM_PER_FOOT).astype(int)
    columns = {
        "Category": "A" if hazard.moves else "E",
        "Deviation (ft)": feet,
        "Levels crossed": hazard.moves * ((np.abs(feet) - 1) // 1000),
        "Expected level": own["level"],
        "Observed level": own["level"] + feet // 100,
    }
    return reports.assign(**columns)
