"""The speeds behind the overtake risk, and the doubts about both longitudinal models."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import coverage_speeds
from crmlib import assess
from tests.support.editions import case_of, near, ocean, published, write

ONLY = {"lateral": None, "vertical": None}
BAY = "bay-of-bengal-2011-12"


def month(folder, legs_nm, unit="min", sd_kt=15.0, centres=1, **longitudinal):
    """A simulated month on a route for each leg. Each centre reports a part of every flight."""
    rng, rows, routes = np.random.default_rng(7), [], "route,fix,latitude,longitude\n"
    for number, leg_nm in enumerate(legs_nm):
        fixes = [f"{'ABC'[number]}{'PQR'[part]}XYZ" for part in range(centres + 1)]
        for part, fix in enumerate(fixes):
            routes += f"L{number},{fix},0,{30 * number + part * leg_nm / centres / 60.0405}\n"
        entered = np.cumsum(7 + rng.exponential(5, 3000))
        minutes = 60 * leg_nm / rng.normal(480, sd_kt, 3000)
        for part in range(centres):
            entry, leaving = (
                pd.Series(pd.to_datetime("2024-03") + pd.to_timedelta(at, "min")).dt.round(unit)
                for at in (entered + minutes * (part + end) / centres for end in (0, 1))
            )
            columns = {
                "Date": entry.dt.date,
                "Call Sign": [f"SI{'ABC'[number]}{flight}" for flight in range(3000)],
                **{"Route": f"L{number}", "Entry Fix": fixes[part], "Exit Fix": fixes[part + 1]},
                **{"Entry Level": 350, "Entry Time": entry.dt.time, "Exit Time": leaving.dt.time},
            }
            rows.append(pd.DataFrame(columns))
    edition = {
        "region": "Simulated",
        "period": "2024-03",
        "inputs": {"traffic": "traffic.csv", "routes": "routes.csv"},
        "assume": coverage_speeds.truth.SIZES,
        "longitudinal": longitudinal,
    }
    files = {"traffic.csv": pd.concat(rows).to_csv(index=False), "routes.csv": routes}
    return assess(write(folder, edition, files))


@pytest.mark.parametrize(
    ("legs_nm", "unit", "centres", "rounding_kt"),
    [
        # Four times, each uniform over a minute, at 480² / 150 / 60 = 25.6 kt a minute.
        ([150], "min", 1, 25.6 / math.sqrt(3)),
        ([150], "s", 1, 0),
        ([150], "min", 2, 25.6 / math.sqrt(3)),
        ([120, 600], "min", 1, math.sqrt((32**2 + 6.4**2) / 2 / 3)),
    ],
)
def test_the_spread_is_that_of_the_speeds_however_they_were_timed(
    tmp_path, legs_nm, unit, centres, rounding_kt
):
    found = month(tmp_path, legs_nm, unit, centres=centres)
    speeds, true_sd = found.cases[0].evidence.speeds, 15 * math.sqrt(2)
    assert speeds.rounding_sd_kt == pytest.approx(rounding_kt, abs=0.4)
    # The standard error is 2.4% where the rounding is greatest.
    assert found.results()["longitudinal"]["speed_difference_sd_kt"] == near(true_sd, 0.06)
    assert speeds.mean_size_kt == near(true_sd * math.sqrt(2 / math.pi), 0.06)


def test_times_worked_out_from_one_speed_are_seen_through_their_rounding(tmp_path):
    (case,) = month(tmp_path, [300], sd_kt=0.0).cases
    assert case.evidence.speeds.observed_sd_kt > 7
    assert case.standing == "provisional"
    assert [doubt.material for doubt in case.doubts if doubt.code == "speeds-rounded"] == [True]


def test_a_chosen_model_is_that_of_its_best_fit(tmp_path):
    for model, name in (
        ("two-normals", "first_sd_kt"),
        ("normal-double-exponential", "rate_per_kt"),
    ):
        changes = {"longitudinal": {"speed_model": model}, **ONLY}
        case = case_of(ocean(tmp_path, **changes), "longitudinal")
        assert f"speed_{name}" in case.parameters
        assert case.risk == near(case.risk_under(case.evidence.speeds.fits[model].mixture))


@pytest.mark.parametrize("tail", ["normal", "one-in-ten", "exponential"])
def test_the_estimate_stays_near_a_known_truth(tail):
    found = coverage_speeds.trials(tail, 300, range(1000, 1004))
    # If nine in ten are within ten, three misses in four would happen once in 270 seeds.
    assert found["estimate"].between(0.1, 10).sum() >= 2
    assert 0.2 < found["estimate"].median() < 5


def test_a_late_intervention_is_a_doubt_unless_the_edition_states_the_time(tmp_path):
    def bay(**assumed):
        return assess(published(BAY, tmp_path, longitudinal={"assume": assumed}))

    silent = bay(intervention_hours=None)
    (case,) = silent.sections["longitudinal"].cases
    gaps, hours = silent.tables.of(case).separations, 404 / 360

    def overtakes(hours):
        closing = gaps["distance_nm"].to_numpy()[:, None] / hours
        return gaps["share"] @ stats.norm.sf(closing / [9.581999, 27.11642]) @ [0.22456, 0.77544]

    late = 6.7326e-10 * overtakes(hours) / overtakes(0.5)
    assert silent.results()["longitudinal"]["risk_until_next_report"] == near(late, 1e-3)
    assert (case.standing, case.doubt.code) == ("provisional", "late-intervention")
    assert case.doubt.risks["risk"] == near(late, 1e-3)
    (stated,) = bay(intervention_hours=0.5).sections["longitudinal"].cases
    assert (stated.standing, stated.risk) == ("firm", case.risk)
    roomy = published(
        BAY, tmp_path, longitudinal={"tls": 2 * float(late), "assume": {"intervention_hours": None}}
    )
    assert not case_of(roomy, "longitudinal").doubts


def test_slow_leaders_are_priced_as_quadrature_over_both_speeds_has_it(tmp_path):
    sd = 15 * math.sqrt(2)
    assumed = {"speed_share": 0.5, "speed_first_sd_kt": sd, "speed_sd_kt": sd}
    (case,) = month(tmp_path, [600], assume=assumed | {"intervention_hours": 0.5}).cases
    # A leader at V is caught, from g hours behind, by a follower faster than V (1 + g / T0).
    leader, hours = np.linspace(300, 660, 3601), case.distances_nm[:, None] / 480
    caught = (
        stats.norm.sf(leader * (1 + hours / 0.5), 480, 15) @ stats.norm.pdf(leader, 480, 15) / 10
    )
    exact = case.risk * 2 * (case.shares @ caught) / case.parameters["overtakes"]
    assert case.risk_with_slow_leaders == near(exact, 0.15)
    assert case.risk < 5e-9 < exact
    assert "slow-leaders" in [doubt.code for doubt in case.doubts]


def test_the_reporting_intervals_in_an_hour_are_a_bounded_doubt(tmp_path):
    def sea(**changes):
        edition = published("south-china-sea-2015", tmp_path, longitudinal=changes)
        return case_of(edition, "longitudinal")

    case = sea(tls=2e-9)
    assert (case.standing, case.doubt.code) == ("provisional", "reporting-intervals")
    assert case.doubt.risks["risk"] == near(1.44e-9 * 60 / 27, 0.01)
    assert sea().standing == "firm"
    assert sea(tls=2e-9, assume={"pairs_per_hour": 1}).standing == "firm"
