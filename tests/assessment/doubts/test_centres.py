"""One centre's slip does not hide behind the others' sound data."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.damage_centres import damaged, sound_centres
from crmlib.assessment.assess import assess
from tests.support.editions import write

MONTHS = [str(month) for month in pd.period_range(end="2024-03", periods=12, freq="M")]
ASSUMED = {"annual_flight_hours": 8e5, "passing_frequency_equivalent": 0.05}
HEADINGS = "Date,FIR,Cause,Deviation (ft),Duration (s)"


@pytest.fixture(scope="module")
def centres():
    made = sound_centres(seed=1, flights=2000)
    made.edition["intervals"] = {"enabled": False}
    return made


def doubts(found):
    return {doubt.code: doubt for doubt, _ in found.doubts}


def test_sound_centres_raise_no_doubt(centres):
    assert centres.assess("lateral", "vertical").caveats == []


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("no sample sent", "missing-samples"),
        ("no returns sent", "missing-returns"),
        ("one direction sent", "one-direction"),
        ("clock in local time", "clock-offset"),
    ],
)
def test_what_a_centre_withheld_has_no_bound(centres, name, code):
    doubt = doubts(damaged(centres, name, np.random.default_rng(0)).assess("lateral"))[code]
    assert doubt.material and "East" in doubt.sentence


def test_duplicates_are_not_traffic(centres):
    found = damaged(centres, "half pasted twice", np.random.default_rng(0)).assess("lateral")
    said = doubts(found)["sample-short-of-returns"].sentence
    assert "from East" in said and "2.0" in said


def test_nearly_all_of_one_route_cannot_be_restored(centres):
    made = centres.copy()
    for own in made.sent.values():
        on_b = own.traffic.index[own.traffic["route"] == "B"]
        own.traffic.loc[on_b[on_b % 20 > 0], "entry_time"] = "?"
    doubt = doubts(made.assess("vertical"))["lost-rows"]
    assert doubt.material and "nearly all of route B" in doubt.sentence


def test_a_clock_is_found_without_call_signs(centres):
    made = damaged(centres, "clock in local time", np.random.default_rng(0))
    for own in made.sent.values():
        own.traffic = own.traffic.drop(columns="call_sign")
    assert "8 h 00 min" in doubts(made.assess("lateral"))["clock-offset"].sentence


def test_files_that_share_an_airspace_by_week_are_judged_together(centres, tmp_path):
    own = centres.sent["West"]
    weeks = own.traffic.groupby(own.traffic["date"].str[-2:].astype(int) // 8)
    files = {f"week{week}.csv": rows.to_csv(index=False) for week, rows in weeks}
    edition = {"region": "X", "period": "2024-03", "vertical": {}, "intervals": {"enabled": False}}
    edition["inputs"] = {"traffic": "week*.csv", "routes": "routes.csv"}
    found = assess(write(tmp_path, edition, files | {"routes.csv": own.routes.to_csv(index=False)}))
    assert set(doubts(found)) <= {"small-sample"}


def test_a_sample_that_copies_another_month_is_found(centres):
    made = centres.copy()
    rows = made.sent["East"].traffic
    january = rows.assign(date=rows["date"].str.replace("-03-", "-01-"))
    made.sent["East"].traffic = pd.concat([january, rows])
    said = doubts(made.assess("lateral"))["copied-month"].sentence
    assert "March 2024 from East repeats that of January 2024" in said


def log(fir, months=MONTHS):
    """Two reports a month, all of different durations."""
    least = 70 if fir == "East" else 30
    return [
        f"{month}-{day},{fir},E,1000,{least + 2 * MONTHS.index(month) + day // 20}"
        for month in months
        for day in (12, 25)
    ]


def monthly(fir):
    return {f"{month}-{fir}.csv": log(fir, [month]) for month in MONTHS}


def heights(folder, files, paths="*.csv", **vertical):
    edition = {
        "region": "X",
        "period": "2024-03",
        "intervals": {"enabled": False},
        "inputs": {"height_deviations": paths},
        "vertical": {"assume": ASSUMED | {"crossing_occupancy": 0}, **vertical},
    }
    texts = {name: "\n".join([HEADINGS, *rows]) for name, rows in files.items()}
    return assess(write(folder, edition, texts))


SERIES = ["{period}-West.csv", "{period}-East.csv"]
JANUARY = log("East", ["2024-01"])


@pytest.mark.parametrize(
    ("february", "code"),
    [
        (log("East", ["2024-02"]), None),
        (None, "missing-height-months"),
        (JANUARY, "copied-month"),
        ([row.replace("2024-01", "2024-02") for row in JANUARY], "copied-month"),
        ([*log("East", ["2024-02"]), "2023-02-17,East,E,1000,4200"], "misdated-reports"),
    ],
)
def test_each_monthly_file_is_held_to_its_month(tmp_path, february, code):
    files = monthly("West") | monthly("East") | {"2024-02-East.csv": february}
    found = heights(tmp_path, {name: rows for name, rows in files.items() if rows}, SERIES)
    assert set(doubts(found)) == ({code} if code else set())


def test_a_running_log_sent_each_month_is_no_copy(tmp_path):
    events = [month for month in MONTHS if month != "2023-09"]
    files = {f"{m}-West.csv": log("West", [one for one in events if one <= m]) for m in MONTHS}
    assert doubts(heights(tmp_path, files, SERIES[:1])) == {}


@pytest.mark.parametrize("year", [2023, 2025])
@pytest.mark.parametrize("in_order", [True, False])
def test_a_year_that_is_one_out_is_found_in_a_single_log(tmp_path, year, in_order):
    rows = sorted([*log("West"), *log("East"), "2024-02-17,East,E,1000,4200"])
    rows = [row.replace("2024-02-17", f"{year}-02-17") for row in rows]
    found = heights(tmp_path, {"log.csv": sorted(rows) if in_order else rows})
    (case,) = found.cases
    more = doubts(found)["misdated-reports"].risks["risk"] - case.risk
    # 24 reports of 30 to 53 s, and 24 of 70 to 93 s.
    assert more / case.risks["operational_risk"] == pytest.approx(4200 / 2952, rel=0.01)


def test_a_blank_fir_does_not_hide_a_centre_that_stopped(tmp_path):
    rows = [*log("West"), *log("East", MONTHS[:4]), "2024-01-03,,E,1000,21"]
    doubt = doubts(heights(tmp_path, {"log.csv": rows}))["silent-centres"]
    assert doubt.material and "August 2023 to March 2024 from East" in doubt.sentence


def test_a_laxer_target_and_narrowed_levels_are_stated(tmp_path):
    files = {"log.csv": log("West")}
    assert heights(tmp_path, files, tls=1e-9).review.notes == []
    target, levels = heights(tmp_path, files, tls=5e-8, flight_levels=[350, 410]).review.notes
    assert "50 × 10⁻⁹, which is laxer than the standard 5 × 10⁻⁹" in target
    assert "only FL350 to FL410, of the FL290 to FL410" in levels
