"""Hold each model against the collisions that are counted in flown traffic.

    python -m benchmarks.flying [--airspaces 3] [--collisions 2000] [--seed 0] [GROUP ...]

Each case draws airspaces at random, and counts collisions in them without crmlib. Then it writes
the files that an agency would get, and assesses them as a user would. The exit status is 1 if a
model that claims to apply is not within 0.8 to 1.25 of a count.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import crmlib
from benchmarks import flying_cases as cases
from benchmarks import flying_editions, flying_files
from benchmarks.flying_airspace import SPEED_KT
from benchmarks.flying_cases import GROUPS, Case, Group
from benchmarks.flying_collisions import LENGTH_NM
from benchmarks.flying_hazards import Count, Following, World, count
from crmlib.assessment.assess import Assessment
from crmlib.models.vertical import CROSSING_RADIUS_NM

LOWEST, HIGHEST, FEWEST_COLLISIONS = 0.8, 1.25, 400
#: Where the results file has each model's risk.
_RESULTS = {
    cases.REICH: ("lateral", "risk"),
    cases.STRAYS: ("lateral", "operational_risk"),
    cases.SAME_ROUTE: ("vertical", "technical_risk_same_route"),
    cases.CROSSING: ("vertical", "technical_risk_crossing"),
    cases.POOLED: ("vertical", "operational_risk_pooled"),
    cases.ENCOUNTER: ("vertical", "operational_risk_encounter"),
    cases.PUBLISHED: ("longitudinal", "risk"),
}


@dataclass(frozen=True)
class Trial:
    world: World
    count: Count
    #: Each model's risk over the counted one. NaN where the model gave none.
    ratios: dict[str, float]


def trial(group: Group, case: Case, seed: int, collisions: int) -> Trial:
    """Draw one airspace, fly it, and assess it."""
    drawing, flying, sampling = np.random.default_rng([seed, *case.name.encode()]).spawn(3)
    world = World(case.shape.draw(drawing), case.fleet, case.navigation)
    counted = count(world, case.hazard, collisions, flying)
    sections = flying_editions.sections(world, case.hazard, sampling)
    with tempfile.TemporaryDirectory() as folder:
        files = flying_files.write(
            world, case.hazard, sections, case.located, sampling, Path(folder)
        )
        assessment = crmlib.assess(files)
        risks = {model: _risk(assessment, model, case, world) for model in group.models}
    return Trial(world, counted, {model: risk / counted.risk for model, risk in risks.items()})


def _risk(assessment: Assessment, model: str, case: Case, world: World) -> float:
    """A model's risk: from the results file, or with one of its factors put right."""
    assessed: Any = assessment.cases[0]
    if model in (cases.PER_HOUR, cases.SLOW_LEADERS):
        assert isinstance(case.hazard, Following)
        flight_hours = world.airspace.routes[0].length_nm / SPEED_KT
        hours_per_spell = flight_hours if case.hazard.once else case.hazard.report_minutes / 60
        risk = assessed.risk if model == cases.PER_HOUR else assessed.risk_with_slow_leaders
        return risk / hours_per_spell
    if model == cases.EVEN_SPREAD:
        angles, overlap = assessed.angles, (LENGTH_NM / CROSSING_RADIUS_NM) ** 2
        return float((angles["risk"] * overlap / angles["crossing_overlap"]).sum())
    section, key = _RESULTS[model]
    risk = assessment.results()[section].get(key)
    return np.nan if risk is None else risk


def agrees(ratio: float) -> bool:
    return LOWEST <= ratio <= HIGHEST


def report(group: Group, seeds: Iterable[int], collisions: int, each: bool) -> list[float]:
    """Print a group's table, and return the ratios of the models that claim to apply."""
    print(f"\n{group.title}\n\n| Case | Fewest collisions | {' | '.join(group.models)} |")
    print(f"|---|--:|{'--:|' * len(group.models)}")
    claimed = []
    for case in group.cases:
        trials = [trial(group, case, seed, collisions) for seed in seeds]
        claimed += [one.ratios[model] for one in trials for model in case.claims]
        rows = [(f"{case.name}: {one.world.airspace}", [one]) for one in trials]
        for name, shown in rows if each else [(case.name, trials)]:
            cells = [
                _cell([one.ratios[model] for one in shown], model in case.claims)
                for model in group.models
            ]
            fewest = min(one.count.collisions for one in shown)
            print(f"| {name} | {fewest:,} | {' | '.join(cells)} |", flush=True)
    return claimed


def _cell(ratios: list[float], claimed: bool) -> str:
    """The range of the ratios: in brackets if the model makes no claim, in bold if it misses."""
    ends = ("none" if np.isnan(end) else f"{end:.2f}" for end in np.sort(ratios)[[0, -1]])
    text = " to ".join(dict.fromkeys(ends))
    if not claimed:
        return f"({text})"
    return text if all(map(agrees, ratios)) else f"**{text}**"


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the models with counted collisions.")
    parser.add_argument("groups", nargs="*", help=f"of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--airspaces", type=int, default=3, help="how many to draw for each case")
    parser.add_argument("--collisions", type=int, default=2000, help="the fewest to count in each")
    parser.add_argument("--seed", type=int, default=0, help="that of the first airspace")
    parser.add_argument("--each", action="store_true", help="print a row for each airspace")
    asked = parser.parse_args()
    if unknown := set(asked.groups) - set(GROUPS):
        parser.error(f"there is no group called {', '.join(sorted(unknown))}")
    if asked.collisions < FEWEST_COLLISIONS or asked.airspaces < 1:
        parser.error(f"it takes an airspace, and {FEWEST_COLLISIONS} collisions, to judge a model")
    seeds, claimed = range(asked.seed, asked.seed + asked.airspaces), list[float]()
    for name in asked.groups or GROUPS:
        claimed += report(GROUPS[name], seeds, asked.collisions, asked.each)
    print(
        f"\n{sum(map(agrees, claimed))} of {len(claimed)} claims are within {LOWEST} to {HIGHEST}"
        f" of the count. They run from {np.nanmin(claimed):.2f} to {np.nanmax(claimed):.2f}."
    )
    sys.exit(not all(map(agrees, claimed)))


if __name__ == "__main__":
    main()
