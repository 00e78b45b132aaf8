"""How often the 95% intervals hold the true risk, in a simulated airspace whose truth is known.

    python -m benchmarks.coverage [--runs 300]

Each run writes a fresh month of flights and a year of reports, and assesses them as a user would.
The true parameters follow from the generating process by hand, with no estimator involved.
"""

import argparse
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import crmlib
from crmlib.models import lateral, longitudinal, vertical

LENGTH_NM, SPEED_KT, LEAST_GAP_MINUTES = 600.4, 480.0, 7
#: On most days speeds are alike. On the others they spread twice as wide.
SPREADS_KT, SPREAD_CHANCES = np.array([9.0, 18.0]), np.array([0.7, 0.3])
FLIGHTS_MONITORED, ANNUAL_HOURS = 60_000, 100_000
MEDIAN_SECONDS, LOG_SD_SECONDS = 40.0, 0.8
X, Y, Z = 0.034, 0.032, 0.0095

#: Route, entry fix, exit fix and level. Odd levels go east, even ones west, and C crosses north.
STREAMS = [
    (route, *((f"{route}W", f"{route}E") if level % 20 else (f"{route}E", f"{route}W")), level)
    for route in "AB"
    for level in range(330, 390, 10)
] + [("C", "CS", "CN", 350)]

ROUTES = """route,fix,latitude,longitude
A,AW,-0.4164,80
A,AE,-0.4164,90
B,BW,0.4164,80
B,BE,0.4164,90
C,CS,-5,85
C,CN,5,85
"""
EDITION = f"""region: Simulated
period: 2024-03
simulated: true
inputs: {{traffic: t.csv, routes: r.csv, monitoring: m.csv, height_deviations: h.csv}}
assume: {{aircraft_length_nm: {X}, aircraft_wingspan_nm: {Y}, aircraft_height_nm: {Z}}}
lateral:
  route_pairs: [{{routes: [A, B], fixes: [[AW, BW], [AE, BE]]}}]
longitudinal:
  assume: {{overtaking_speed_kt: 50}}
vertical:
  assume: {{annual_flight_hours: {ANNUAL_HOURS}}}
"""
RISKS = {
    "lateral.risk": "Lateral",
    "longitudinal.risk": "Longitudinal",
    "vertical.technical_risk": "Vertical, technical",
    "vertical.operational_risk": "Vertical, operational",
    "vertical.risk": "Vertical, total",
}


@dataclass(frozen=True)
class World:
    """How much there is to count. Deviations are the expected numbers in a year."""

    name: str
    days: int
    mean_gap_minutes: float
    lateral_deviations: float
    height_deviations: float


ORDINARY = World("31 days, 4,800 flights, 4 LLD, 24 LHD", 31, 120, 4, 24)
WORLDS = [
    ORDINARY,
    World("31 days, 1,200 flights, 0.5 LLD, 4 LHD", 31, 480, 0.5, 4),
    World("7 days, 1,100 flights, 4 LLD, 24 LHD", 7, 120, 4, 24),
]


def write_month(world: World, seed: int, folder: Path) -> Path:
    rng = np.random.default_rng(seed)
    spread, minutes = rng.choice(SPREADS_KT, world.days, p=SPREAD_CHANCES), world.days * 1440
    parts = []
    for route, entry, exit_, level in STREAMS:
        size = int(2 * minutes / world.mean_gap_minutes) + 50
        gaps = LEAST_GAP_MINUTES + rng.exponential(world.mean_gap_minutes - LEAST_GAP_MINUTES, size)
        times = np.cumsum(gaps) - 10 * world.mean_gap_minutes
        times = times[(times >= 0) & (times < minutes - 1)]
        speeds = rng.normal(SPEED_KT, spread[(times // 1440).astype(int)])
        start, end = (
            pd.Timestamp("2024-03-01") + pd.to_timedelta(np.round(60 * t), "s")
            for t in (times, times + 60 * LENGTH_NM / speeds)
        )
        clocks = {"Entry Time": start.strftime("%H:%M:%S"), "Exit Time": end.strftime("%H:%M:%S")}
        places = {"Route": route, "Entry Fix": entry, "Exit Fix": exit_, "Entry Level": level}
        parts.append(pd.DataFrame({"Date": start.strftime("%Y-%m-%d"), **clocks, **places}))
    flights = pd.concat(parts, ignore_index=True)
    flights["Call Sign"] = "SIM" + flights.index.astype(str)
    flights.to_csv(folder / "t.csv", index=False)

    months = pd.period_range("2023-04", "2024-03", freq="M").astype(str)
    errors = rng.binomial(FLIGHTS_MONITORED // 12, world.lateral_deviations / FLIGHTS_MONITORED, 12)
    returns = {"Month": months, "Flights": FLIGHTS_MONITORED // 12, "LLD": errors}
    pd.DataFrame(returns).to_csv(folder / "m.csv", index=False)
    events = rng.poisson(world.height_deviations)
    reports = {
        "Date": [f"{month}-15" for month in rng.choice(months, events)],
        "Deviation (ft)": rng.choice([400, 1000], events),
        "Duration (s)": rng.lognormal(math.log(MEDIAN_SECONDS), LOG_SD_SECONDS, events).round(2),
    }
    pd.DataFrame(reports).to_csv(folder / "h.csv", index=False)
    (folder / "r.csv").write_text(ROUTES, encoding="utf-8")
    (folder / "edition.yml").write_text(EDITION, encoding="utf-8")
    return folder / "edition.yml"


def true_risks(world: World) -> dict[str, float]:
    """The risk equations at the true parameters."""
    per_hour, hours = 60 / world.mean_gap_minutes, LENGTH_NM / SPEED_KT
    size = {"aircraft_length_nm": X, "aircraft_wingspan_nm": Y, "aircraft_height_nm": Z}
    common = {"same_level_overlap": 0.538, "vertical_speed_kt": 1.5, **size}
    differences = math.sqrt(2) * SPREADS_KT

    shape = {
        "gross_error_probability": world.lateral_deviations / FLIGHTS_MONITORED,
        "core_rate_per_nm": lateral.containment_rate(10),
        "tail_start_nm": 10,
    }
    rate = lateral.worst_tail_rate(**shape, separation_nm=50, wingspan_nm=Y)
    across = lateral.lateral_risk(
        adjacent_route_overlap=lateral.core_and_tail(**shape, tail_rate_per_nm=rate).overlap(50, Y),
        window_nm=80,
        occupancy_same=per_hour * 20 / 60,  # The other route's flights in a 20-minute window.
        occupancy_opposite=0,
        relative_speed_kt=SPREAD_CHANCES @ differences * math.sqrt(2 / math.pi),
        ground_speed_kt=SPEED_KT,
        cross_track_speed_kt=75,
        **common,
    )

    k = np.arange(LEAST_GAP_MINUTES, 21)
    leaving = np.exp(-(np.r_[k, 21] - k[0]) / (world.mean_gap_minutes - LEAST_GAP_MINUTES))
    losses = ndtr(-(8 * k[:, None] / 0.5) / differences) @ SPREAD_CHANCES
    along = longitudinal.overtake_risk(
        same_route_overlap=0.2,
        overtaking_speed_kt=50,
        cross_track_speed_kt=1,
        overtakes=2 * -np.diff(leaving) @ losses,
        **common,
    )

    # Ten pairs of streams meet head-on, and C crosses four streams that are 1,000 ft from it.
    flown = len(STREAMS) * per_hour * hours
    passings = 2 * 10 * per_hour**2 * 2 * hours / flown
    occupancy = 2 * 4 * per_hour**2 * math.pi * 5**2 / SPEED_KT**2 / flown
    factor = vertical.kinematic_factor(
        2 * SPEED_KT, cross_track_speed_kt=11.6, vertical_speed_kt=1.5, **size
    )
    per_overlap = 0.2 * passings * factor + vertical.crossing_risk(
        vertical_overlap=1,
        crossing_overlap=vertical.crossing_overlap(90, diameter_nm=X, cross_track_sd_nm=0.132),
        crossing_occupancy=occupancy,
        crossing_speed_kt=math.hypot(520, 440),
        aircraft_diameter_nm=X,
        aircraft_height_nm=Z,
        vertical_speed_kt=1.5,
    )
    seconds = world.height_deviations * MEDIAN_SECONDS * math.exp(LOG_SD_SECONDS**2 / 2)
    operational = per_overlap * (0.538 + 2.7e-4) / 2 * seconds / 3600 / ANNUAL_HOURS
    technical = per_overlap * 1.7e-8
    return dict(
        zip(RISKS, (across, along, technical, operational, technical + operational), strict=True)
    )


def trials(world: World, runs: int) -> pd.DataFrame:
    """For each run and risk: the interval's ends over the truth. NaN where none was given."""
    truth, rows = true_risks(world), []
    for seed in range(runs):
        with tempfile.TemporaryDirectory() as folder:
            lines = crmlib.assess(write_month(world, seed, Path(folder))).verdicts()
        for line in lines:
            low, high = np.array(line.interval or (np.nan, np.nan)) / truth[line.key]
            rows.append((line.key, low, high))
    found = pd.DataFrame(rows, columns=["risk", "low", "high"])
    return found.assign(covers=(found["low"] <= 1) & (found["high"] >= 1))


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of the 95% intervals.")
    parser.add_argument("--runs", type=int, default=300)
    runs = parser.parse_args().runs
    print(f"| Sample | {' | '.join(RISKS.values())} |\n|---|{'--:|' * len(RISKS)}")
    for world in WORLDS:
        found, cells = trials(world, runs).dropna(), []
        for key in RISKS:
            given = found.loc[found["risk"] == key, "covers"]
            cells.append(f"{given.mean():.1%}" + f" of {len(given)}" * (len(given) < runs))
        print(f"| {world.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
