"""Whether damage to sound inputs can turn a breach into a firm 'Below TLS'.

    python -m benchmarks.damage [--seeds 5]

Each seed simulates a sound month. Every target is then set so that the month's own estimate is 1.2
times it. Each damage is done at a random strength, alone and with another, and assessed as a user
would. The same month is also assessed whole, and with 3% of its rows unusable, against wider
targets. `benchmarks.damage_centres` does the like to one centre of three.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.assess import Assessment
from crmlib.course.month import MONTHS, PERIOD, Month, sound_month

BREACH = 1.2
Random = np.random.Generator
Damage = Callable[[Month, Random], None]
DAMAGES: dict[str, Damage] = {}


def damage(function: Damage) -> Damage:
    DAMAGES[function.__name__.replace("_", " ")] = function
    return function


def _some(table: pd.DataFrame, random: Random, least: float = 0.15, most: float = 0.7) -> Any:
    return random.random(len(table)) < random.uniform(least, most)


def _factor(random: Random) -> float:
    return float(np.exp(random.uniform(np.log(1.2), np.log(100))))


@damage
def rows_unusable(given: Month, random: Random) -> None:
    given.traffic.loc[_some(given.traffic, random), "entry_time"] = "25:99"


@damage
def rows_deleted(given: Month, random: Random) -> None:
    given.traffic = given.traffic[~_some(given.traffic, random)]


@damage
def rows_of_one_route_unusable(given: Month, random: Random) -> None:
    chosen = _some(given.traffic, random, 0.3, 0.95) & (given.traffic["route"] == "B")
    given.traffic.loc[chosen, "exit_fix"] = "NOWHERE"


@damage
def rows_in_another_year(given: Month, random: Random) -> None:
    chosen = _some(given.traffic, random)
    given.traffic.loc[chosen, "date"] = given.traffic["date"].str.replace("2024", "2023")


@damage
def levels_typed_out_of_scope(given: Month, random: Random) -> None:
    given.traffic.loc[_some(given.traffic, random), "entry_level"] = 270


@damage
def levels_rounded(given: Month, random: Random) -> None:
    chosen = _some(given.traffic, random, 0.3, 0.9) & (given.traffic["entry_level"] % 20 == 0)
    given.traffic.loc[chosen, "entry_level"] += 10


@damage
def one_direction_sent(given: Month, random: Random) -> None:
    given.traffic = given.traffic[~given.traffic["entry_fix"].str.endswith(("EAST", "NORTH"))]


@damage
def a_route_not_sent(given: Month, random: Random) -> None:
    given.traffic = given.traffic[given.traffic["route"] != random.choice([*"ABCX"])]


@damage
def a_route_sent_in_part(given: Month, random: Random) -> None:
    chosen = _some(given.traffic, random, 0.3, 0.9) & (given.traffic["route"] == "B")
    given.traffic = given.traffic[~chosen]


@damage
def a_route_sent_for_one_direction(given: Month, random: Random) -> None:
    given.traffic = given.traffic[given.traffic["entry_fix"] != random.choice(["BWEST", "BEAST"])]


@damage
def a_route_sent_for_some_days(given: Month, random: Random) -> None:
    late = given.traffic["date"].str[-2:].astype(int) > random.integers(3, 20)
    given.traffic = given.traffic[~(late & (given.traffic["route"] == "B"))]


@damage
def levels_not_sent(given: Month, random: Random) -> None:
    lost = random.choice(np.arange(320, 400, 10), random.integers(1, 4))
    given.traffic = given.traffic[~given.traffic["entry_level"].isin(lost)]


@damage
def busiest_hours_not_sent(given: Month, random: Random) -> None:
    hour = given.traffic["entry_time"].str[:2]
    given.traffic = given.traffic[~hour.isin(hour.value_counts().index[: random.integers(2, 12)])]


@damage
def busiest_days_not_sent(given: Month, random: Random) -> None:
    day = given.traffic["date"]
    given.traffic = given.traffic[~day.isin(day.value_counts().index[: random.integers(3, 26)])]


@damage
def operators_not_sent(given: Month, random: Random) -> None:
    operator = given.traffic["call_sign"].str[:3]
    given.traffic = given.traffic[
        ~operator.isin(operator.value_counts().index[: random.integers(1, 6)])
    ]


@damage
def times_worked_out_from_one_speed(given: Month, random: Random) -> None:
    entry = pd.to_datetime(given.traffic["entry_time"], format="%H:%M", errors="coerce")
    minutes = pd.to_timedelta(np.where(given.traffic["route"] == "X", 68, 75), "min")
    given.traffic["exit_time"] = (entry + minutes).dt.strftime("%H:%M")


@damage
def aircraft_types_unknown(given: Month, random: Random) -> None:
    large = given.traffic["aircraft_type"].isin(["B77W", "A388", "B744", "A359", "B789", "A333"])
    given.traffic.loc[large, "aircraft_type"] = "ZZZZ"


@damage
def one_track_under_two_names(given: Month, random: Random) -> None:
    twin = given.routes[given.routes["route"] == "B"].assign(route="UB")
    given.routes = pd.concat([given.routes, twin])
    chosen = _some(given.traffic, random) & (given.traffic["route"] == "B")
    given.traffic.loc[chosen, "route"] = "UB"


@damage
def a_pair_of_routes_left_out(given: Month, random: Random) -> None:
    del given.edition["lateral"]["route_pairs"][random.integers(2)]


@damage
def spacing_overstated(given: Month, random: Random) -> None:
    given.edition["lateral"]["separation_nm"] = random.uniform(55, 125)


@damage
def minimum_overstated(given: Month, random: Random) -> None:
    given.edition["longitudinal"]["minimum_nm"] = random.uniform(70, 120)


@damage
def speed_limits_narrowed(given: Month, random: Random) -> None:
    given.edition["speed_limits_kt"] = [random.uniform(440, 465), random.uniform(490, 510)]


@damage
def hours_overstated(given: Month, random: Random) -> None:
    given.edition["vertical"]["assume"]["annual_flight_hours"] *= _factor(random)


@damage
def occupancy_assumed_too_low(given: Month, random: Random) -> None:
    given.edition["lateral"]["assume"] = {"occupancy_same": random.uniform(0, 0.02)}


@damage
def returns_overstated(given: Month, random: Random) -> None:
    given.monitoring["flights"] = (given.monitoring["flights"] * _factor(random)).astype(int)


@damage
def returns_of_other_months_overstated(given: Month, random: Random) -> None:
    earlier = given.monitoring["month"] < str(PERIOD)
    given.monitoring.loc[earlier, "flights"] *= random.integers(2, 20)


@damage
def returns_as_running_totals(given: Month, random: Random) -> None:
    given.monitoring["flights"] = given.monitoring["flights"].cumsum()


@damage
def returns_with_an_lld_not_sent(given: Month, random: Random) -> None:
    given.monitoring = given.monitoring[given.monitoring["lld"] == 0]


@damage
def lld_left_blank(given: Month, random: Random) -> None:
    given.monitoring["lld"] = given.monitoring["lld"].where(given.monitoring["lld"] == 0)


@damage
def height_reports_blank(given: Month, random: Random) -> None:
    given.height_deviations = given.height_deviations[:0]


@damage
def height_reports_out_of_date(given: Month, random: Random) -> None:
    reports = given.height_deviations
    given.height_deviations = reports[reports["date"] < MONTHS[random.integers(1, 10)]]


@damage
def height_reports_of_some_months_not_sent(given: Month, random: Random) -> None:
    reports, lost = given.height_deviations, random.choice(MONTHS, random.integers(3, 9), False)
    given.height_deviations = reports[~reports["date"].str[:7].isin(lost)]


@damage
def height_reports_misdated(given: Month, random: Random) -> None:
    reports = given.height_deviations
    reports.loc[_some(reports, random), "date"] = reports["date"].str.replace("202", "201")


@damage
def durations_left_blank(given: Month, random: Random) -> None:
    reports = given.height_deviations
    reports.loc[_some(reports, random, 0.3, 1.1), "duration (s)"] = random.choice([np.nan, 0])


@damage
def durations_in_minutes(given: Month, random: Random) -> None:
    reports = given.height_deviations
    reports["duration (s)"] = np.ceil(reports["duration (s)"] / 60)


@damage
def deviations_in_metres(given: Month, random: Random) -> None:
    reports = given.height_deviations
    reports["deviation (ft)"] = reports["deviation (ft)"] * 3 // 10


@damage
def height_reports_ruled_out_without_reason(given: Month, random: Random) -> None:
    reports = given.height_deviations
    reports["excluded"] = np.where(_some(reports, random), "Yes", "")


def with_targets(month: Any, sound: Assessment, multiple: float) -> Any:
    """A copy whose targets are this multiple of the sound month's estimates."""
    made = month.copy()
    for line in sound.verdicts():
        if line.tls and line.risk:
            section, part = line.key.split(".")
            made.edition[section][part.replace("risk", "tls")] = line.risk * multiple
    return made


def damaged(month: Month, names: list[str], random: Random) -> Month:
    made = month.copy()
    for name in names:
        DAMAGES[name](made, random)
    return made


def with_rows_lost(month: Month, share: float) -> Month:
    month.traffic.loc[month.traffic.sample(frac=share, random_state=0).index, "entry_time"] = "?"
    return month


def outcomes(found: Assessment) -> dict[str, str]:
    """Each verdict by its label. One of 'Below TLS' is given as its standing."""
    return {
        line.label: str(line.standing if line.verdict == "Below TLS" else line.verdict)
        for line in found.verdicts()
        if line.tls
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(parser.parse_args().seeds):
        month, random = sound_month(seed), np.random.default_rng(seed)
        sound = month.assess()
        breach = with_targets(month, sound, 1 / BREACH)
        pairs = [[*map(str, random.choice([*DAMAGES], 2, False))] for _ in range(10)]
        for names in [*([name] for name in DAMAGES), *pairs]:
            found = outcomes(damaged(breach, names, random).assess())
            tally[f"A breach, {len(names)} of the damages"].update(found.values())
            if hidden := [label for label, outcome in found.items() if outcome == "firm"]:
                print(f"Seed {seed}, {' and '.join(names)}: firm for {'; '.join(hidden)}")
        for share, margin in ((0, 3), (0.03, 3), (0, 10)):
            lines = with_rows_lost(with_targets(month, sound, margin), share).assess().verdicts()
            name = f"Targets {margin} times the risk, {share:.0%} of rows lost"
            tally[name].update(str(line.standing) for line in lines if line.tls)
            for line in (line for line in lines if line.doubt):
                print(f"Seed {seed}, {name}: {line.label}. {line.standing_in_words}")
    print_table(tally)


def print_table(tally: dict[str, Counter[str]]) -> None:
    columns = ("Above TLS", "Not assessed", "provisional", "firm")
    print("| Inputs | Above TLS | Not assessed | Below, provisional | Below, firm |")
    print("|---|--:|--:|--:|--:|")
    for name, counts in tally.items():
        print(f"| {name} | {' | '.join(str(counts[column]) for column in columns)} |")


if __name__ == "__main__":
    main()
