"""The 95% intervals. `benchmarks/coverage.py` measures their coverage at length."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks import coverage, coverage_inputs
from benchmarks.coverage_truth import Speeds
from crmlib import assess
from crmlib.assessment.core.resampling import Draws
from tests.support.editions import OCEAN, case_of, near, ocean, published

OVERTAKE = "Longitudinal (overtake)"


def test_an_ordinary_month_holds_a_known_truth_and_is_firm_with_room_to_spare():
    found = coverage.trials(coverage.ORDINARY, range(1000, 1005)).groupby("risk")
    # At a true coverage of 95%, three misses in five would happen once in 900 seeds.
    assert found["covers"].sum().min() >= 3
    assert found["breach"].sum().max() <= 1
    assert found["alarm"].sum().max() == 0
    assert found["tenth"].mean().dropna().min() >= 0.8
    assert found["high"].max()["Vertical, technical (reports)"] < 1.15


@pytest.mark.parametrize("seed", [1000, 1001])
def test_tracks_hold_a_known_truth(seed):
    found = coverage.trials(coverage.TRACKS, [seed]).set_index("risk")
    # One of eight 95% intervals misses on a third of the seeds, but seldom by much.
    assert len(found) == 8 and found["covers"].sum() >= 7, found
    assert (found["low"] < 1.1).all() and (found["high"] > 0.9).all(), found
    assert not found["breach"].any()
    # Five days of tracks count these well, so a wide interval cannot hide a wrong estimate.
    counted = found.loc[["Vertical, technical (reports)", "Longitudinal (ADS-C)"], "estimate"]
    assert counted.between(0.8, 1.25).all(), counted


def test_a_week_that_missed_the_rough_days_is_no_firm_below_tls(tmp_path):
    """The truth has three rough days in ten. One week in twelve has none, as here."""
    truth = coverage.true_risks(coverage.WEEK)[OVERTAKE]
    calm = coverage.World("calm", 7, 120, 4, 24, 600, Speeds((9,), (1,)))
    rng, targets = np.random.default_rng(1), {OVERTAKE: truth / 1.2}
    (line,) = assess(coverage_inputs.write(calm, targets, rng, tmp_path, True)).verdicts()
    assert line.risk < truth / 1000 < truth < line.interval[1]
    assert (line.verdict, line.standing) == ("Below TLS", "provisional")


def test_the_benchmark_judges_another_target_as_an_edition_would(tmp_path):
    truth = coverage.true_risks(coverage.THIN)

    def assessed(margin):
        (folder := tmp_path / str(margin)).mkdir()
        targets = {label: margin * risk for label, risk in truth.items()}
        rng = np.random.default_rng(2)
        return assess(coverage_inputs.write(coverage.THIN, targets, rng, folder))

    lines = [line for line in assessed(5).verdicts() if line.label in truth and line.tls]
    firm = {one.label for one in lines if (one.verdict, one.standing) == ("Below TLS", "firm")}
    assert 0 < len(firm) < len(lines)
    first = assessed(1)
    assert coverage.relaxed(first, first.cases, 5) & set(truth) == firm


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"model": "ads-c"},
        {"speed_model": "normal-double-exponential"},
        {"speed_model": "two-normals", "assume": {"speed_share": 0.5}},
    ],
)
def test_three_days_give_a_longitudinal_interval_wider_than_a_month(tmp_path, settings):
    rows = (OCEAN / "traffic.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    kept = [row for row in rows if row[:10] < "2024-03-04" or row is rows[0]]
    only = {"longitudinal": settings, "lateral": None, "vertical": None}
    month, days = (
        case_of(ocean(tmp_path / name, files, **only), "longitudinal")
        for name, files in (("month", {}), ("days", {"traffic.csv": "".join(kept)}))
    )
    assert 1 < month.intervals["risk"][1] / month.risk < days.intervals["risk"][1] / days.risk


def test_a_year_without_height_deviations_still_allows_for_some(tmp_path):
    def operational(rows):
        files = {"height_deviations.csv": "Date,Deviation (ft),Duration (s)\n" + rows}
        changes = {"lateral": None, "longitudinal": None, "intervals": {"draws": 20_000}}
        return case_of(ocean(tmp_path, files, **changes), "vertical")

    months = np.arange("2023-04", "2024-04", dtype="datetime64[M]")
    nil = operational("".join(f"{month}-01,NIL,\n" for month in months))
    one = operational("2024-01-20,1000,46\n").risks["operational_risk"]
    # No event in a year is as likely as 5% when -ln 0.05 are expected.
    assert nil.intervals["operational_risk"] == near((0, -math.log(0.05) * one), 0.1)
    assert nil.risks["operational_risk"] == 0


def test_proportions_follow_the_mid_p_limits():
    def limit(tail):
        return optimize.brentq(
            lambda p: stats.binom.cdf(2, 1000, p) + stats.binom.pmf(3, 1000, p) / 2 - tail,
            1e-6,
            0.1,
        )

    drawn = Draws(200_000, 1).proportion(3, 1000, "test")
    assert np.quantile(drawn, [0.025, 0.975]) == near([limit(0.975), limit(0.025)], 0.02)


def test_resampled_days_give_a_mean_its_standard_error():
    days = np.array([3.0, 9, 4, 12, 7, 0, 5])
    draws = Draws(100_000, 1)
    means = draws.days(np.arange(7), 7) @ days / 7
    assert means.std() == near(stats.sem(days), 0.01)
    assert stats.norm.isf(draws.tail) == near(2.447, 1e-3)  # Student's t, six degrees of freedom.


def test_summary_tables_give_what_they_allow_and_the_verdict_stays(tmp_path):
    bay = assess("bay-of-bengal-2011-12").results()
    assert bay["lateral"]["interval"][0] < bay["lateral"]["risk"]
    assert bay["longitudinal"]["interval"] is None
    total = assess("japan-rvsm-2005").verdicts()[-1]
    assert (total.verdict, total.interval_crosses_tls) == ("Below TLS", True)
    off = assess(published("japan-rvsm-2005", tmp_path, intervals={"enabled": False}))
    assert off.results()["vertical"]["interval"] is None
