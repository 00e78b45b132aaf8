"""Whether one centre's slip, among others' sound data, can turn a breach into a firm 'Below TLS'.

    python -m benchmarks.damage_centres [--seeds 2]

The sound month of `benchmarks.damage` is shared among three centres, each with its own sample, its
returns and its monthly height files. West hands the parallel routes over to East, and South has
the route that crosses them. Each damage is done to East's tables alone.
"""

import argparse
import copy
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from benchmarks import damage
from benchmarks.damage import BREACH, Random, outcomes, with_targets
from crmlib.assessment.assess import Assessment, assess
from crmlib.course.month import MONTHS, Month, sound_month
from crmlib.inputs.edition.settings import SECTIONS

#: The share of the parallel routes that lies west of the hand-over.
_WESTERN = 0.4
#: The damages of `benchmarks.damage` that one centre can do to its own tables.
_OWN = (
    *("rows unusable", "rows deleted", "rows of one route unusable", "rows in another year"),
    *("levels typed out of scope", "a route sent in part", "a route sent for some days"),
    *("levels not sent", "busiest hours not sent", "busiest days not sent", "operators not sent"),
    *("returns overstated", "returns as running totals", "returns with an lld not sent"),
    *("lld left blank", "height reports blank", "height reports out of date"),
    *("height reports of some months not sent", "height reports misdated"),
    *("durations left blank", "durations in minutes", "deviations in metres"),
)


@dataclass
class Centres:
    """An edition, and each centre's tables. A height report's `filed` is the month of its file."""

    edition: dict[str, Any]
    sent: dict[str, Month] = field(default_factory=dict)

    def copy(self) -> "Centres":
        return copy.deepcopy(self)

    def assess(self, *sections: str) -> Assessment:
        unwanted = set(SECTIONS) - set(sections or SECTIONS)
        edition = {key: value for key, value in self.edition.items() if key not in unwanted}
        names = {"traffic": "{}.csv", "monitoring": "returns-{}.csv"}
        names["height_deviations"] = "heights-{}-{{period}}.csv"
        inputs = {
            kind: [{"path": name.format(fir), "fir": fir} for fir in self.sent]
            for kind, name in names.items()
        }
        edition["inputs"] = inputs | {"routes": "routes.csv"}
        tables = {"routes.csv": self.sent["West"].routes}
        for fir, own in self.sent.items():
            tables |= {f"{fir}.csv": own.traffic, f"returns-{fir}.csv": own.monitoring}
            for month, rows in own.height_deviations.groupby("filed"):
                tables[f"heights-{fir}-{month}.csv"] = rows.drop(columns="filed")
        with tempfile.TemporaryDirectory() as folder:
            for name, table in tables.items():
                if len(table):
                    table.to_csv(Path(folder, name), index=False)
            path = Path(folder, "edition.yml")
            path.write_text(yaml.safe_dump(edition), encoding="utf-8")
            return assess(path)


def _times(traffic: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    entry, exit_ = (
        pd.to_datetime(traffic["date"] + " " + traffic[f"{end}_time"]) for end in ("entry", "exit")
    )
    return entry, exit_.where(exit_ > entry, exit_ + pd.Timedelta(days=1))


def _timed(traffic: pd.DataFrame, entry: pd.Series, exit_: pd.Series) -> pd.DataFrame:
    return traffic.assign(
        date=entry.dt.strftime("%Y-%m-%d"),
        entry_time=entry.dt.strftime("%H:%M"),
        exit_time=exit_.dt.strftime("%H:%M"),
    )


def sound_centres(seed: int, flights: int = 4000) -> Centres:
    month, random = sound_month(seed, flights), np.random.default_rng(seed)
    crossing = month.traffic["route"] == "X"
    rows = month.traffic[~crossing]
    (entry, exit_), eastbound = _times(rows), rows["entry_fix"].str.endswith("WEST")
    handed = (entry + (exit_ - entry) * np.where(eastbound, _WESTERN, 1 - _WESTERN)).dt.round("min")
    first = _timed(rows, entry, handed).assign(exit_fix=rows["route"] + "MID")
    second = _timed(rows, handed, exit_).assign(entry_fix=rows["route"] + "MID")
    samples = {
        "West": pd.concat([first[eastbound], second[~eastbound]]),
        "East": pd.concat([first[~eastbound], second[eastbound]]),
        "South": month.traffic[crossing],
    }
    reports = month.height_deviations.assign(filed=lambda rows: rows["date"].str[:7])
    whose = np.resize(["West", "East", "South", "East"], len(reports))
    made = Centres(month.edition)
    for fir, sample in samples.items():
        returns = month.monitoring.assign(
            flights=np.append(random.poisson(len(sample), 11), len(sample)),
            lld=month.monitoring["lld"] * (fir == "East"),
        )
        tables = (sample, month.routes, returns, reports[whose == fir])
        made.sent[fir] = Month({}, *(table.reset_index(drop=True) for table in tables))
    return made


DAMAGES: dict[str, Callable[[Month, Random], None]] = {name: damage.DAMAGES[name] for name in _OWN}


def slip(function: damage.Damage) -> damage.Damage:
    DAMAGES[function.__name__.replace("_", " ")] = function
    return function


@slip
def no_sample_sent(given: Month, random: Random) -> None:
    given.traffic = given.traffic[:0]


@slip
def no_returns_sent(given: Month, random: Random) -> None:
    given.monitoring = given.monitoring[:0]


@slip
def one_direction_sent(given: Month, random: Random) -> None:
    given.traffic = given.traffic[given.traffic["entry_fix"].str.endswith("MID")]


@slip
def nearly_all_of_a_route_unusable(given: Month, random: Random) -> None:
    chosen = (random.random(len(given.traffic)) < 0.97) & (given.traffic["route"] == "B")
    given.traffic.loc[chosen, "entry_time"] = "25:99"


@slip
def half_pasted_twice(given: Month, random: Random) -> None:
    half = given.traffic.sort_values("call_sign")[: len(given.traffic) // 2]
    given.traffic = pd.concat([half, half])


@slip
def clock_in_local_time(given: Month, random: Random) -> None:
    ahead = pd.Timedelta(hours=random.choice([-5, 1, 5.5, 8]))
    entry, exit_ = _times(given.traffic)
    given.traffic = _timed(given.traffic, entry + ahead, exit_ + ahead)


def _gravest_month(reports: pd.DataFrame) -> str:
    """The month with the most time off level, but for the first."""
    return str(reports.groupby("filed")["duration (s)"].sum()[1:].idxmax())


def _last_month_again(given: Month, *, redated: bool) -> None:
    reports = given.height_deviations
    month = _gravest_month(reports)
    again = reports[reports["filed"] == MONTHS[MONTHS.index(month) - 1]].assign(filed=month)
    if redated:
        again["date"] = month + again["date"].str[7:]
    given.height_deviations = pd.concat([reports[reports["filed"] != month], again])


@slip
def a_height_file_not_sent(given: Month, random: Random) -> None:
    reports = given.height_deviations
    given.height_deviations = reports[reports["filed"] != _gravest_month(reports)]


@slip
def a_height_file_copied(given: Month, random: Random) -> None:
    _last_month_again(given, redated=False)


@slip
def a_height_file_copied_and_redated(given: Month, random: Random) -> None:
    _last_month_again(given, redated=True)


@slip
def height_reports_a_year_out(given: Month, random: Random) -> None:
    reports = given.height_deviations
    longest = reports["duration (s)"].nlargest(8).index
    dates = pd.to_datetime(reports["date"][longest]) + pd.DateOffset(years=random.choice([-1, 1]))
    reports.loc[longest, "date"] = dates.dt.strftime("%Y-%m-%d")


def damaged(centres: Centres, name: str, random: Random) -> Centres:
    made = centres.copy()
    DAMAGES[name](made.sent["East"], random)
    return made


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    tally = {"A breach, with one centre's damage": Counter[str](), "Sound": Counter[str]()}
    of_breach, of_sound = tally.values()
    for seed in range(parser.parse_args().seeds):
        centres, random = sound_centres(seed), np.random.default_rng(seed)
        sound = centres.assess()
        of_sound.update(outcomes(with_targets(centres, sound, 3).assess()).values())
        print(f"Seed {seed}, sound: {sound.caveats or 'no doubt of the inputs'}", flush=True)
        breach = with_targets(centres, sound, 1 / BREACH)
        for name in DAMAGES:
            found = outcomes(damaged(breach, name, random).assess())
            of_breach.update(found.values())
            if hidden := [label for label, outcome in found.items() if outcome == "firm"]:
                print(f"Seed {seed}, {name}: firm for {'; '.join(hidden)}", flush=True)
    damage.print_table(tally)


if __name__ == "__main__":
    main()
