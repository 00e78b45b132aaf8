"""A fresh sample of a simulated airspace, and a year of its reports, written as a user's files."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks import coverage_truth as truth
from benchmarks.coverage_truth import World

FIXES = {
    "AW": (-0.4164, 80),
    "AE": (-0.4164, 90),
    "BW": (0.4164, 80),
    "BE": (0.4164, 90),
    "CS": (-5, 85),
    "CN": (5, 85),
}
_START = pd.Timestamp("2024-03-01")
_MONTHS = pd.period_range("2023-04", "2024-03", freq="M").astype(str)


def write(
    world: World,
    targets: dict[str, float],
    rng: np.random.Generator,
    folder: Path,
    overtake_only: bool = False,
) -> Path:
    """Write the inputs, and return the edition. `targets` has each risk's TLS, by its label."""
    routes = [(fix[0], fix, *place) for fix, place in FIXES.items()]
    tables = {"routes": pd.DataFrame(routes, columns=["route", "fix", "latitude", "longitude"])}
    flights = _flights(world, rng)
    if world.measured:
        tables["traffic"] = _records(flights)
    else:
        tables["tracks"] = _tracks(flights, rng)
    if not overtake_only:
        tables |= {"monitoring": _returns(world, rng), "height_deviations": _heights(world, rng)}
    if world.measured and not overtake_only:
        values, counts = np.unique(_deviations(world.measured, rng).round(2), return_counts=True)
        measured = {"deviation_nm": values, "count": counts, "case": "fitted"}
        tables["cross_track_deviations"] = pd.DataFrame(measured)
    inputs = {kind: f"{kind}.{'parquet' if kind == 'tracks' else 'csv'}" for kind in tables}
    for kind, table in tables.items():
        (table.to_parquet if kind == "tracks" else table.to_csv)(folder / inputs[kind], index=False)
    edition = folder / "edition.yml"
    settings = _settings(world, targets, overtake_only) | {"inputs": inputs}
    edition.write_text(yaml.safe_dump(settings), encoding="utf-8")
    return edition


def _settings(world: World, targets: dict[str, float], overtake_only: bool) -> dict[str, object]:
    def case(section: str, name: str, **settings: object) -> dict[str, object]:
        labels = {"tls": section}
        if section == "Vertical":
            labels = {"tls": "Vertical, total", "technical_tls": "Vertical, technical"}
        own = {key: targets.get(f"{label} ({name})") for key, label in labels.items()}
        return {"name": name, **settings} | {key: float(tls) for key, tls in own.items() if tls}

    overtake = case("Longitudinal", "overtake", assume=truth.OVERTAKE_ASSUMED)
    settings: dict[str, object] = {
        "region": "Simulated",
        "period": "2024-03",
        "simulated": True,
        "assume": truth.SIZES,
        "answers": {"slow-leaders": "The truth counts 8 NM a minute too."},
        "longitudinal": {"cases": [overtake]},
    }
    if overtake_only:
        return settings
    # A file of deviations gets its best fit. Tracks displace the reports only when told to.
    model = None if world.measured else "normal-double-exponential"
    ads_c = case("Longitudinal", "ADS-C", model="ads-c", assume={"pairs_per_hour": 1})
    vertical = ["reports", "fitted"] if world.measured else ["reports"]
    return settings | {
        "lateral": {
            "route_pairs": [{"routes": ["A", "B"], "fixes": [["AW", "BW"], ["AE", "BE"]]}],
            "cases": [case("Lateral", "reports"), case("Lateral", "fitted", deviation_model=model)],
        },
        "longitudinal": {"cases": [overtake, ads_c]},
        "vertical": {
            "assume": {"annual_flight_hours": world.annual_hours},
            "cases": [case("Vertical", name) for name in vertical],
        },
    }


def _flights(world: World, rng: np.random.Generator) -> pd.DataFrame:
    """Each flight's stream, its time of entry in minutes, and its speed."""
    minutes, least = world.days * 1440, truth.LEAST_GAP_MINUTES
    size = (len(truth.STREAMS), int(2 * minutes / world.mean_gap_minutes) + 50)
    gaps = least + rng.exponential(world.mean_gap_minutes - least, size)
    times = np.cumsum(gaps, axis=1) - 10 * world.mean_gap_minutes
    inside = (times >= 0) & (times < minutes - 1)
    streams = pd.DataFrame(truth.STREAMS, columns=["route", "entry", "exit", "level"])
    flights = streams.take(np.nonzero(inside)[0]).reset_index(drop=True)
    speeds, entered = world.speeds, times[inside]
    sds = rng.choice(speeds.sds_kt, world.days if speeds.by_day else len(flights), p=speeds.chances)
    sds = sds[(entered // 1440).astype(int)] if speeds.by_day else sds
    names = "SIM" + flights.index.astype(str)
    return flights.assign(name=names, minute=entered, speed=rng.normal(truth.SPEED_KT, sds))


def _at(minutes: pd.Series) -> pd.Series:
    return _START + pd.to_timedelta((60 * minutes).round(), "s")


def _records(flights: pd.DataFrame) -> pd.DataFrame:
    """As centres send them, with the times in whole minutes."""
    entry = _at(flights["minute"].round()).astype(str)
    exit_ = _at((flights["minute"] + 60 * truth.LENGTH_NM / flights["speed"]).round()).astype(str)
    named = {"name": "Call Sign", "entry": "Entry Fix", "exit": "Exit Fix", "level": "Entry Level"}
    times = {"Date": entry.str[:10], "Entry Time": entry.str[11:], "Exit Time": exit_.str[11:]}
    return flights[["route", *named]].rename(columns=named).assign(**times)


def _deviations(size: int, rng: np.random.Generator) -> np.ndarray:
    wide, core = rng.laplace(0, truth.WIDE_SCALE_NM, size), rng.normal(0, truth.CORE_SD_NM, size)
    return np.where(rng.random(size) < truth.WIDE_SHARE, wide, core)


def _tracks(flights: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A report a minute. Each flight keeps its deviation all the way."""
    steps = np.arange(100)
    flown = (flights["speed"].to_numpy()[:, None] * steps / 60 / truth.LENGTH_NM).round(9)
    flight, step = np.nonzero(flown <= 1)
    start, end = (np.array([FIXES[fix] for fix in flights[name]]) for name in ("entry", "exit"))
    across = np.where(flights[["route"]] == "C", [0, 1], [1, 0])
    first = start + across * _deviations(len(flights), rng)[:, None] / 60.04
    places = first[flight] + (end - start)[flight] * flown[flight, step, None]
    rows = flights.take(flight).reset_index(drop=True)
    return pd.DataFrame(
        {
            "timestamp": _at(rows["minute"]) + pd.to_timedelta(step, "min"),
            "callsign": rows["name"],
            "latitude": places[:, 0],
            "longitude": places[:, 1],
            "flight_level": rows["level"],
        }
    )


def _returns(world: World, rng: np.random.Generator) -> pd.DataFrame:
    flights = world.monthly_flights
    errors = rng.binomial(flights, world.lld / 12 / flights, 12)
    return pd.DataFrame({"Month": _MONTHS, "Flights": flights, "LLD": errors})


def _heights(world: World, rng: np.random.Generator) -> pd.DataFrame:
    """The year's reports, and a NIL return for each month without one."""
    months = rng.choice(_MONTHS, rng.poisson(world.lhd))
    seconds = rng.lognormal(math.log(truth.MEDIAN_SECONDS), truth.LOG_SD_SECONDS, len(months))
    sizes = rng.choice([400, 1000, 0], len(months))
    rows = [
        (f"{month}-15", *((feet, round(lasted, 2), 0) if feet else (None, None, 1)))
        for month, lasted, feet in zip(months, seconds, sizes, strict=True)
    ]
    rows += [(f"{month}-15", "NIL", None, None) for month in _MONTHS if month not in months]
    return pd.DataFrame(rows, columns=["Date", "Deviation (ft)", "Duration (s)", "Levels crossed"])
