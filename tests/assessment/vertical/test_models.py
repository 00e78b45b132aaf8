"""The two operational models, and what their difference does to a verdict."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crmlib import assess
from tests.support.editions import head_on_tracks, lookup, near, published, write

SHAPES = Path(__file__).parents[4] / "shared/cases/airspace-shapes"
ROUTES = "route,fix,latitude,longitude\nL1,AW,0,80\nL1,AM,0,84\nL1,AE,0,88\n"
HEADINGS = "Date,Category,Deviation (ft),Duration (s),Levels crossed,Expected level,Fix\n"
SIZES = {"aircraft_length_nm": 0.03, "aircraft_wingspan_nm": 0.03, "aircraft_height_nm": 0.01}
HOURS = 1e6
#: K(opp) at 480 kt, with ż of 1.5 kt and of 10 kt.
K_LEVEL, K_CLIMB = (1 + 0.03 / 960 * (11.6 / 0.03 + kt / 0.01) for kt in (1.5, 10))


def airspace(folder, lanes, *reports, **vertical):
    """A route of 480 NM, with a flight an hour in each lane: a level, eastbound or not, minutes."""
    rows = [
        (
            f"XAA{level}{hour}",
            "L1",
            *(("AW", "AE") if east else ("AE", "AW")),
            level,
            start,
            minutes,
        )
        for level, east, minutes in lanes
        for hour in range(31 * 24)
        for start in [
            pd.Timestamp("2024-03-01")
            + pd.Timedelta(minutes=60 * hour + hour // 24 * {330: 2, 340: 14, 350: 22}[level] % 60)
        ]
    ]
    sample = pd.DataFrame(rows, columns=["Call sign", "Route", "Entry fix", "Exit fix", *"lsm"])
    level, start, minutes = (sample.pop(name) for name in "lsm")
    sample["Date"], sample["Entry time"] = start.dt.date, start.dt.strftime("%H:%M")
    sample["Exit time"] = (start + pd.to_timedelta(minutes, "min")).dt.strftime("%H:%M")
    sample["Entry level"] = sample["Exit level"] = level
    nil = [f"{month}-01,NIL,,,,," for month in pd.period_range(end="2024-03", periods=12, freq="M")]
    heights = HEADINGS + "\n".join([*nil, *(f"2024-03-02,{report}" for report in reports)])
    files = {"t.csv": sample.to_csv(index=False), "r.csv": ROUTES, "h.csv": heights}
    assume = SIZES | {"same_route_overlap": 0.1, "same_level_overlap": 0.5}
    edition = {
        "region": "X",
        "period": "2024-03",
        "inputs": {"traffic": "t.csv", "routes": "r.csv", "height_deviations": "h.csv"},
        "vertical": {"assume": assume | {"annual_flight_hours": HOURS}, **vertical},
        "answers": {"hours-above-sample": "A round figure.", "one-direction": "By design."},
    }
    return assess(write(folder, edition, files))


def codes(found):
    return {doubt["code"]: doubt for doubt in found["doubts"] if not doubt["answer"]}


TWO_WAY = [(330, True, 60), (340, False, 60)]
ONE_WAY = [(330, True, 60), (350, True, 64)]


def test_a_stay_and_a_level_crossed_by_hand(tmp_path):
    stay = airspace(tmp_path, TWO_WAY, "E,1000,360,0,330,AM").results()["vertical"]
    # A tenth of an hour, at two head-on passings an hour.
    assert stay["operational_risk_encounter"] == near(
        2 * 0.1 * 0.1 * 0.5 * 2 * K_LEVEL / HOURS, 0.02
    )
    crossed = airspace(tmp_path, TWO_WAY, "A,2000,0,1,330,AM").results()["vertical"]
    overlap_hours = 2 * 0.01 / 10  # With no factor Pz(0).
    expected = 2 * overlap_hours * 0.1 * 2 * K_CLIMB / HOURS
    assert crossed["operational_risk_encounter"] == near(expected, 0.02)
    # The pooled model takes the mean over the levels above and below, of which one is empty.
    assert crossed["operational_risk_pooled"] == near(expected / 2, 0.02)


def test_a_stay_between_levels_is_priced_at_both(tmp_path):
    lanes = [*TWO_WAY, (350, False, 60)]
    risks = [
        airspace(tmp_path, lanes, f"E,{feet},360,0,330,AM").results()["vertical"]
        for feet in (1000, 1500)
    ]
    ratio = risks[1]["operational_risk_encounter"] / risks[0]["operational_risk_encounter"]
    assert ratio == near(2 * 7.8e-4 / 0.5, 0.02)


def test_levels_that_are_never_adjacent_give_zero_with_a_limit_and_the_other_model(tmp_path):
    assessment = airspace(tmp_path, ONE_WAY, "E,2000,360,0,330,AM")
    found = assessment.results()["vertical"]
    assert (found["technical_risk"], found["technical_verdict"]) == (0, "Below TLS")
    assert 0 == found["technical_interval"][0] < found["technical_interval"][1] < 1e-10
    assert (found["operational_model"], found["operational_risk_pooled"]) == ("encounter", None)
    # The stream above is 30 kt slower, with one flight in 450 NM.
    passing = 30 / 450 * (1 + 0.03 / 30 * (11.6 / 0.03 + 1.5 / 0.01))
    assert found["operational_risk"] == near(2 * 0.1 * 0.1 * 0.5 * passing / HOURS, 0.03)
    assert "nothing to stand on" in " ".join(assessment.caveats)
    assert "small-sample" not in codes(found)


@pytest.mark.parametrize(
    ("model", "verdict"), [("pooled", "Above TLS"), ("encounter", "Below TLS")]
)
def test_a_verdict_that_the_other_model_would_turn_is_provisional(tmp_path, model, verdict):
    # Two levels up there is nobody head-on. So many reports leave the intervals narrow.
    lanes, reports = [*TWO_WAY, (350, True, 64)], [f"E,2000,{100 + n},0,330,AM" for n in range(60)]
    found = airspace(
        tmp_path, lanes, *reports, operational_model=model, tls=1e-7, technical_tls=1e-7
    )
    found = found.results()["vertical"]
    assert found["operational_risk"] == found[f"operational_risk_{model}"]
    assert found["operational_interval"] == found[f"operational_interval_{model}"]
    assert (found["verdict"], found["standing"]) == (verdict, "provisional")
    assert found["deciding_doubt"] == "models-disagree"
    assert "at other levels" in codes(found)["models-disagree"]["sentence"]


def test_a_twofold_difference_is_said_even_where_it_decides_nothing(tmp_path):
    found = airspace(
        tmp_path, [*TWO_WAY, (350, True, 64)], "E,2000,60,0,330,AM", tls=1e-5, technical_tls=1e-5
    )
    assert found.sections["vertical"].standing == "firm"
    assert "times the operational risk of the encounter model" in " ".join(found.caveats)


def test_the_encounter_model_needs_flights(tmp_path):
    path = published("japan-rvsm-2005", tmp_path, vertical={"operational_model": "encounter"})
    found = assess(path).results()["vertical"]
    assert (found["risk"], found["operational_risk_pooled"]) == (None, near(2.601e-9, 1e-3))
    assert "flight records or tracks" in found["needs"][0]


def test_a_report_with_no_level_in_scope_is_set_aside(tmp_path):
    reports = ["E,1000,60,0,250,AM", "E,-1000,60,0,290,AM", "E,1000,60,0,280,AM"]
    reports += ["A,-3000,60,2,300,AM"]  # It crossed FL290 on its way to FL270.
    assessment = airspace(tmp_path, TWO_WAY, *reports)
    aside = assessment.tables.set_aside.query("input == 'height_deviations'")
    assert aside[["row", "value"]].to_numpy().tolist() == [[14, "FL260"], [15, "FL280"]]
    assert assessment.results()["vertical"]["height_deviations"] == 2


def test_a_level_passed_with_no_count_is_a_bounded_doubt(tmp_path):
    def found(cause, count):
        return airspace(tmp_path, TWO_WAY, f"{cause},1500,60,{count},330,AM").results()["vertical"]

    assert codes(found("A", ""))["levels-crossed-not-given"]["risk"] == near(found("A", 1)["risk"])
    assert "levels-crossed-not-given" not in codes(found("A", 0)) | codes(found("E", ""))


def test_one_passing_is_no_firm_breach(tmp_path):
    found = assess(head_on_tracks(tmp_path, np.zeros(1))).results()["vertical"]
    assert (found["technical_verdict"], found["technical_standing"]) == ("Above TLS", "provisional")
    assert found["deciding_doubt"] == "small-sample"


def test_a_breach_whose_interval_reaches_below_the_target_is_provisional(tmp_path):
    def found(tls):
        one = airspace(tmp_path, TWO_WAY, "E,1000,360,0,330,AM", tls=tls, technical_tls=1e-8)
        return one.results()["vertical"]

    # One report leaves the rate of them uncertain twentyfold, but not the technical risk.
    assert found(1.2e-8)["deciding_doubt"] == "interval-reaches-below-tls"
    assert (found(2e-9)["verdict"], found(2e-9)["standing"]) == ("Above TLS", "firm")


@pytest.mark.skipif(not SHAPES.is_dir(), reason="the cases of airspace shapes are not at hand")
@pytest.mark.parametrize("case", sorted(SHAPES.glob("*/")), ids=lambda case: case.name)
def test_shapes_that_were_counted_pair_by_pair(case):
    results = assess(case / "edition.yml").results()
    for key, truth in json.loads((case / "expected.json").read_bytes()).items():
        assert lookup(results, key) == near(truth["value"], truth["relative_tolerance"])
