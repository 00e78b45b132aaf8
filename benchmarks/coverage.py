"""How often the 95% intervals hold the true risk, and how often a verdict is firm.

    python -m benchmarks.coverage [--runs 60] [--seed 0] [SAMPLE ...]

Each run writes a fresh sample of a simulated airspace, and assesses the files as a user would.
The exit status is 1 if a cell misses its target by more than chance explains.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import binom

import crmlib
from benchmarks import coverage_inputs
from benchmarks.coverage_truth import ENCOUNTER, World, true_risks
from crmlib.assessment.assess import Assessment
from crmlib.assessment.core.case import ABOVE, BELOW, Case, Verdict
from crmlib.assessment.core.doubt import FIRM
from crmlib.assessment.doubts.weighing import weigh

ORDINARY = World("ordinary", 31, 120, lld=4, lhd=24, measured=5000)
THIN = World("thin", 31, 480, lld=0.5, lhd=4, measured=150)
WEEK = World("week", 7, 120, lld=4, lhd=24, measured=600)
TRACKS = World("tracks", 5, 120, lld=4, lhd=24, measured=0)
MAIN = [ORDINARY, THIN, WEEK, TRACKS]
#: The true risk over the TLS.
BREACH, FIFTH, TENTH = 1.2, 0.2, 0.1
LEAST_COVERAGE, MOST_WRONG = 0.93, 0.05
#: A cell misses its target if one that just met it would fare so badly less often than this.
BY_CHANCE = 0.01


def trial(world: World, seed: int) -> list[dict[str, object]]:
    """For each risk: its estimate and interval over the truth, and where its verdict is firm."""
    truth, rng = true_risks(world), np.random.default_rng([seed, *world.name.encode()])
    targets = {label: risk / BREACH for label, risk in truth.items()}
    with tempfile.TemporaryDirectory() as folder:
        edition = coverage_inputs.write(world, targets, rng, Path(folder))
        assessment = crmlib.assess(edition)
    lines = [line for line in assessment.verdicts() if line.label in truth]
    breach = _firm(assessment.cases)
    fifth = relaxed(assessment, assessment.cases, BREACH / FIFTH)
    # What is firm under one target is firm under a higher one.
    rest = [case for case in assessment.cases if (case.verdict, case.standing) != (BELOW, FIRM)]
    firm = {"breach": breach, "fifth": fifth, "alarm": _firm(assessment.cases, ABOVE)}
    firm["tenth"] = fifth | relaxed(assessment, rest, FIFTH / TENTH)
    met, part = assessment.sections["vertical"].cases[0], "operational_risk_encounter"
    lines.append(Verdict(part, ENCOUNTER, met.risks[part], None, met.intervals.get(part)))
    rows = []
    for line in lines:
        found = np.array([line.risk, *(line.interval or (None, None))], float) / truth[line.label]
        rows.append(
            {"sample": world.name, "seed": seed, "risk": line.label}
            | dict(zip(("estimate", "low", "high"), found, strict=True))
            | {name: float(line.label in labels) for name, labels in firm.items() if line.tls}
        )
    return rows


def relaxed(assessment: Assessment, cases: list[Case], factor: float) -> set[str]:
    """Raise these cases' targets by a factor, and return the risks that are then firmly below.

    No estimate or interval depends on a target, so only the doubts are weighed again.
    """
    for case in cases:
        targets = case.settings.model_dump(include={"tls", "technical_tls"})
        raised = {name: tls * factor for name, tls in targets.items()}
        case.settings = case.settings.model_copy(update=raised)
    if cases:
        weigh(assessment.data, cases, None)
    return _firm(cases)


def _firm(cases: list[Case], verdict: str = BELOW) -> set[str]:
    lines = (line for case in cases for line in case.verdicts())
    return {line.label for line in lines if (line.verdict, line.standing) == (verdict, FIRM)}


def trials(world: World, seeds: Iterable[int]) -> pd.DataFrame:
    """A row for each run and risk. A run that gives no interval does not cover the truth."""
    found = pd.DataFrame([row for seed in seeds for row in trial(world, seed)])
    return found.assign(covers=(found["low"] <= 1) & (found["high"] >= 1))


def report(found: pd.DataFrame) -> bool:
    """Print the tables of the manual, with a miss in bold. Return whether there is none."""
    cells = found.groupby(["risk", "sample"], sort=False)
    columns = ["covers", "breach", "fifth", "tenth", "alarm"]
    shares, runs = cells[columns].mean(), cells.size()
    text = shares.dropna(how="all").map("{:.0%}".format, na_action="ignore")
    missed = False
    for name, failing, most in (
        ("covers", 1 - shares["covers"], 1 - LEAST_COVERAGE),
        ("breach", shares["breach"], MOST_WRONG),
        ("alarm", shares["alarm"], MOST_WRONG),
    ):
        miss = (failing * runs).round() > binom.isf(BY_CHANCE, runs, most)
        text[name] = text[name].mask(miss, "**" + text[name] + "**")
        missed |= bool(miss.any())
    _print("The interval holds the truth", text["covers"])
    _print(
        f"Firm and wrong: Below TLS at {BREACH} times the TLS; Above TLS at a fifth of it",
        text["breach"] + "; " + text["alarm"],
    )
    _print(
        "A firm Below TLS, at a fifth of the TLS; at a tenth", text["fifth"] + "; " + text["tenth"]
    )
    top = cells["high"].median().map("{:.3g}".format)
    _print("The median top of the interval, over the truth", top)
    return not missed


def _print(title: str, cells: pd.Series) -> None:
    cells = cells.dropna()
    risks, samples = (cells.index.unique(level) for level in ("risk", "sample"))
    print(f"\n### {title}\n\n| Risk | {' | '.join(samples.str.capitalize())} |")
    print(f"|---|{'--:|' * len(samples)}")
    for risk in risks:
        print(f"| {risk} | {' | '.join(cells.get((risk, one), '–') for one in samples)} |")


def main() -> None:
    worlds = {world.name: world for world in MAIN}
    parser = argparse.ArgumentParser(description="Measure the intervals and the firm verdicts.")
    parser.add_argument("samples", nargs="*", help=f"of {', '.join(worlds)}; all by default")
    parser.add_argument("--runs", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0, help="that of the first run")
    asked = parser.parse_args()
    if unknown := set(asked.samples) - set(worlds):
        parser.error(f"there is no sample called {', '.join(sorted(unknown))}")
    seeds = range(asked.seed, asked.seed + asked.runs)
    found = pd.concat(trials(worlds[name], seeds) for name in asked.samples or worlds)
    sys.exit(not report(found))


if __name__ == "__main__":
    main()
