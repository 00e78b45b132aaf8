"""How steady the overtake estimate is, whatever the tail of the speeds and the length of the leg.

    python -m benchmarks.coverage_speeds [--runs 40] [--seed 0] [--legs 150 300 600] [TAIL ...]

Each run writes a simulated month of 4,800 flights, timed in whole minutes, and assesses the files
as a user would. The spread of the speeds is set so that the true risk is the TLS. That truth takes
nothing from `crmlib`.
"""

import argparse
import math
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.optimize import brentq
from scipy.signal import fftconvolve

import crmlib
from benchmarks import coverage_truth as truth

TLS, DAYS, MEAN_GAP_MINUTES, LEVELS = 5e-9, 31, 120, range(290, 420, 10)
#: A flight's own speed is of one of these kinds, each with its chance, law and relative width.
TAILS: dict[str, list[tuple[float, str, float]]] = {
    "normal": [(1.0, "normal", 1)],
    "rough-days": [(0.7, "normal", 1), (0.3, "normal", 2)],
    "three-in-ten": [(0.7, "normal", 1), (0.3, "normal", 1.6)],
    "one-in-ten": [(0.9, "normal", 1), (0.1, "normal", 2)],
    "one-in-thirty": [(0.97, "normal", 1), (0.03, "normal", 2.5)],
    "exponential": [(1.0, "laplace", 1)],
    "exponential-tail": [(0.8, "normal", 1), (0.2, "laplace", 1)],
}
_STEP = 0.01
_GRID = np.arange(-40, 40, _STEP) + _STEP / 2


def true_risk(tail: str, scale_kt: float) -> float:
    """The overtake risk, with the density of the difference by numerical convolution."""
    laws = {
        "normal": lambda x: np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi),
        "laplace": lambda x: np.exp(-np.abs(x)) / 2,
    }
    kinds = [(chance, laws[law](_GRID / width) / width) for chance, law, width in TAILS[tail]]
    if tail != "rough-days":  # There both flights of a pair are of the day's kind.
        kinds = [(1.0, np.sum([chance * density for chance, density in kinds], axis=0))]
    masses = np.sum([p * fftconvolve(one, one) for p, one in kinds], axis=0) * _STEP**2
    edges = 2 * _GRID[0] + _STEP * (np.arange(len(masses)) - 0.5)
    distances, shares = truth.gap_shares(MEAN_GAP_MINUTES, 20, rounded=True)
    losses = np.interp(distances / 0.5 / scale_kt, edges, np.cumsum(masses[::-1])[::-1])
    return truth.overtake_risk(0.2, 2 * shares @ losses)


@cache
def scale_at_tls(tail: str) -> float:
    return brentq(lambda scale: true_risk(tail, scale) - TLS, 3, 30)


def write(
    tail: str, scale_kt: float, leg_nm: float, rng: np.random.Generator, folder: Path
) -> Path:
    """A month on one route, under a wind that swings by 25 kt every five days."""
    least = truth.LEAST_GAP_MINUTES
    gaps = least + rng.exponential(MEAN_GAP_MINUTES - least, (len(LEVELS), 500))
    times = np.cumsum(gaps, axis=1) - 10 * MEAN_GAP_MINUTES
    inside = (times >= 0) & (times < DAYS * 1440 - 1)
    entered = times[inside]
    chances, laws, widths = zip(*TAILS[tail], strict=True)
    kind = rng.choice(len(chances), len(entered), p=chances)
    if tail == "rough-days":
        kind = kind[(entered // 1440).astype(int)]
    own = np.choose(kind, [getattr(rng, law)(size=len(kind)) for law in laws])
    wind = 25 * np.sin(2 * math.pi * (entered / 1440 / 5 + rng.random()))
    speeds = truth.SPEED_KT + wind + scale_kt * np.take(widths, kind) * own
    entry, leaving = (
        pd.Series(pd.Timestamp("2024-03-01") + pd.to_timedelta(minutes.round(), "min")).astype(str)
        for minutes in (entered, entered + 60 * leg_nm / speeds)
    )
    flights = {
        "Date": entry.str[:10],
        "Call Sign": [f"SIM{number}" for number in range(len(entry))],
        **{"Route": "A", "Entry Fix": "AW", "Exit Fix": "AE"},
        "Entry Level": np.take(LEVELS, np.nonzero(inside)[0]),
        "Entry Time": entry.str[11:16],
        "Exit Time": leaving.str[11:16],
    }
    pd.DataFrame(flights).to_csv(folder / "traffic.csv", index=False)
    routes = f"route,fix,latitude,longitude\nA,AW,0,80\nA,AE,0,{80 + leg_nm / 60.04}\n"
    (folder / "routes.csv").write_text(routes, encoding="utf-8")
    settings = {
        "region": "Simulated",
        "period": "2024-03",
        "simulated": True,
        "inputs": {"traffic": "traffic.csv", "routes": "routes.csv"},
        "assume": truth.SIZES,
        "longitudinal": {"assume": truth.OVERTAKE_ASSUMED},
    }
    (folder / "edition.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    return folder / "edition.yml"


def trials(tail: str, leg_nm: float, seeds: Iterable[int]) -> pd.DataFrame:
    """For each run, over the truth: the estimate, its interval, and the risk of the best fit."""
    rows = []
    for seed in seeds:
        rng = np.random.default_rng([seed, round(leg_nm), *tail.encode()])
        with tempfile.TemporaryDirectory() as folder:
            (case,) = crmlib.assess(
                write(tail, scale_at_tls(tail), leg_nm, rng, Path(folder))
            ).cases
        fitted = case.changed(speed_model=case.evidence.speeds.best).risk
        rows.append(np.array([case.risk, *case.intervals["risk"], fitted]) / TLS)
    found = pd.DataFrame(rows, columns=["estimate", "low", "high", "best_fit"])
    return found.assign(tail=tail, leg_nm=leg_nm)


def report(found: pd.DataFrame) -> None:
    """Print a table for each length of leg, and a row for all the runs."""

    def row(name: str, runs: pd.DataFrame) -> str:
        low, median, high = runs["estimate"].quantile([0.05, 0.5, 0.95])
        near = (runs[column].between(0.1, 10).mean() for column in ("estimate", "best_fit"))
        covers = ((runs["low"] <= 1) & (runs["high"] >= 1)).mean()
        shares = " | ".join(f"{share:.0%}" for share in (*near, covers))
        return f"| {name} | {median:.2g} | {low:.2g} to {high:.2g} | {shares} |"

    head = "Median | 5% to 95% | Within ten | Best fit within ten | Interval holds the truth"
    for leg_nm, of_leg in found.groupby("leg_nm"):
        print(f"\n| Legs of {leg_nm:g} NM | {head} |\n|---|{'--:|' * 5}")
        for tail, runs in of_leg.groupby("tail", sort=False):
            print(row(str(tail), runs))
        print(row("All", of_leg))
    print(f"\n{row('All legs', found)}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the steadiness of the overtake estimate.")
    parser.add_argument("tails", nargs="*", help=f"of {', '.join(TAILS)}; all by default")
    parser.add_argument("--legs", type=float, nargs="+", default=[150, 300, 600], help="in NM")
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0, help="that of the first run")
    asked = parser.parse_args()
    if unknown := set(asked.tails) - set(TAILS):
        parser.error(f"there is no tail called {', '.join(sorted(unknown))}")
    seeds = range(asked.seed, asked.seed + asked.runs)
    tails = asked.tails or TAILS
    report(pd.concat(trials(tail, leg, seeds) for leg in asked.legs for tail in tails))


if __name__ == "__main__":
    main()
