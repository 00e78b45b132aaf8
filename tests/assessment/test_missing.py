"""Missing is not zero: what lacks an input is not assessed, and what is doubtful says so."""

import pytest

from crmlib import assess
from tests.support.editions import OCEAN, case_of, near, ocean, published, write

HEIGHTS = "Date,Category,Deviation (ft),Duration (s),Levels crossed\n"
VERTICAL_ONLY = {"lateral": None, "longitudinal": None}
LATERAL_ONLY = {"vertical": None, "longitudinal": None}
TRAFFIC = (OCEAN / "traffic.csv").read_text(encoding="utf-8").splitlines(keepends=True)


def vertical(folder, reports, **changes):
    files = {"height_deviations.csv": HEIGHTS + reports}
    return assess(ocean(folder, files, **VERTICAL_ONLY, **changes))


def test_no_inputs_at_all(tmp_path):
    edition = {
        "region": "X",
        "period": "2024-03",
        "lateral": {},
        "longitudinal": {},
        "vertical": {},
    }
    results = assess(write(tmp_path, edition)).results()
    for name in ("lateral", "longitudinal", "vertical"):
        assert (results[name]["risk"], results[name]["verdict"]) == (None, "Not assessed")
        assert results[name]["needs"]


def test_a_section_not_asked_for_is_left_out():
    assert "vertical" not in assess("bay-of-bengal-2010-12").results()


def test_flights_that_never_meet_assess_nothing(tmp_path):
    found = assess(ocean(tmp_path, {"traffic.csv": "".join(TRAFFIC[:1] + TRAFFIC[1::700])}))
    assert {line.verdict for line in found.verdicts()} == {"Not assessed"}
    assert not found.has_risk


@pytest.mark.parametrize(
    "returns",
    [
        "Year,Month,FIR,Flights,LLD\n2022,1,OCEAN,5000,0\n",
        "Year,Month,FIR,Flights,LLD,LLE\n2024,3,OCEAN,5000,,0\n",
    ],
    ids=["outside the window", "blank LLD"],
)
def test_flights_without_a_known_count_of_errors_are_not_error_free(tmp_path, returns):
    case = case_of(ocean(tmp_path, {"monitoring.csv": returns}, **LATERAL_ONLY), "lateral")
    assert case.risk is None
    assert "monitoring returns" in case.wants()[0]


def test_a_missing_month_is_named_and_single_reports_count(tmp_path):
    files = {
        "monitoring.csv": "Month,FIR,Flights,LLD\n2024-01,O,1000,0\n2024-03,O,1000,1\n",
        "events.csv": "Date,Kind\n2024-01-15,LLD\n2024-01-16,LLE\n2024-03-20,LLD\n",
    }
    found = assess(
        ocean(tmp_path, files, inputs={"deviation_events": "events.csv"}, **LATERAL_ONLY)
    )
    lateral = found.results()["lateral"]
    assert (lateral["flights_monitored"], lateral["large_deviations"]) == (2000, 2)
    assert "April to December 2023; February 2024" in found.caveats[0]
    assert "disagree on the LLD of January 2024" in found.caveats[1]


def test_an_uncounted_direction_is_not_zero(tmp_path):
    changes = {"assume": {"occupancy_opposite": None}}
    assert (
        case_of(published("bay-of-bengal-2010-12", tmp_path, lateral=changes), "lateral").risk
        is None
    )


def test_no_reports_file_leaves_the_total_unassessed(tmp_path):
    path = ocean(tmp_path, inputs={"height_deviations": None}, **VERTICAL_ONLY)
    found = assess(path).results()["vertical"]
    assert (found["risk"], found["operational_risk"], found["verdict"]) == (
        None,
        None,
        "Not assessed",
    )
    assert found["technical_verdict"] == "Below TLS"


def test_a_technical_breach_decides_the_vertical_verdict(tmp_path):
    found = vertical(tmp_path, "", vertical={"technical_tls": 5e-10}).results()["vertical"]
    assert found["risk"] < found["tls"]
    assert found["verdict"] == "Above TLS"


def test_nil_returns_mean_zero(tmp_path):
    found = vertical(tmp_path, "").results()["vertical"]
    assert (found["operational_risk"], found["risk"]) == (0, found["technical_risk"])


def test_a_file_with_nothing_in_the_window_is_questioned(tmp_path):
    assert "up to date" in " ".join(vertical(tmp_path, "2021-05-20,E,1000,45,\n").caveats)


def test_a_report_with_a_mistyped_year_is_questioned(tmp_path):
    reports = "2032-08-10,E,1000,45,\n2024-01-20,E,1000,20,\n2022-11-02,E,1000,20,\n"
    (said,) = (one for one in vertical(tmp_path, reports).caveats if "is dated" in one)
    assert "row 2 of height_deviations.csv is dated August 2032" in said


@pytest.mark.parametrize("report", ["E,0,65,", "B,,65,", "E,0,65,\n2024-01-21,E,1000,,"])
def test_time_at_an_occupied_level(tmp_path, report):
    found = vertical(tmp_path, f"2024-01-20,{report}\n")
    assert found.cases[0].risks["operational_risk_same_route"] == near(1.3317206e-9, 2e-3)


def test_a_report_without_a_duration_may_be_given_one(tmp_path):
    assumed = {"assume": {"missing_duration_s": 65}}
    found = vertical(tmp_path, "2024-01-20,E,1000,,\n", vertical=assumed)
    # The ocean's own reports add up to 65 s at a wrong level.
    assert found.cases[0].risks["operational_risk_same_route"] == near(1.3317206e-9, 2e-3)
    assert "65 s" in found.caveats[-1]


def test_levels_crossed_by_hand(tmp_path):
    case = vertical(tmp_path, "2024-01-20,A,,,3\n").cases[0]
    hours, drift = 3 * 2 * 0.0095 / 10, 11.6 / 0.032 + 10 / 0.0095
    passings = 0.58569214 * (1 + 0.034 / (2 * 480.4905) * drift) + 0.003806727 * (
        1 + 0.034 / 28.9 * drift
    )
    expected = hours / 400_000 * 0.091 * passings
    assert case.risks["operational_risk_same_route"] == near(expected, 1e-4)


def test_annual_hours_are_scaled_from_the_sample_and_say_so(tmp_path):
    case = vertical(tmp_path, "", vertical={"assume": {"annual_flight_hours": None}}).cases[0]
    hours = case.parameters.settled["annual_flight_hours"]
    assert hours.value == near(3677.7 * 365.25 / 30)  # It flies on 30 days of March.
    assert "Scaled up" in hours.source


def test_lost_rows_and_short_gaps_stand_beside_the_verdict(tmp_path):
    spoilt = [row.replace("WEST", "NOWHERE") for row in TRAFFIC[1:121] if "WEST" in row]
    twin = TRAFFIC[200].replace("ZZ", "YY").replace(",X", ",Y", 1)
    rows = "".join([TRAFFIC[0], *spoilt, twin, *TRAFFIC[121:]])
    found = assess(ocean(tmp_path, {"traffic.csv": rows}, vertical=None))
    assert f"{len(spoilt) / (len(spoilt) + 2881):.1%} of the traffic rows" in found.caveats[0]
    assert found.results()["longitudinal"]["gaps_under_minimum"] == 1


def test_a_centre_that_sent_one_week_stands_beside_the_verdict(tmp_path):
    rows = [row for row in TRAFFIC if "L902" not in row or "2024-03-0" in row]
    found = assess(ocean(tmp_path, {"traffic.csv": "".join(rows)}, **LATERAL_ONLY))
    assert found.cases[0].verdict == "Below TLS"  # The whole month is above it.
    assert any("L902" in said and "every centre" in said for said in found.caveats)


@pytest.mark.parametrize(
    ("files", "changes", "said"),
    [
        (
            {"height_deviations.csv": "Date,Deviation (ft),Duration\n2024-01-20,1000,3\n"},
            VERTICAL_ONLY,
            "sixty times too low",
        ),
        (
            {},
            VERTICAL_ONLY | {"vertical": {"assume": {"annual_flight_hours": 400.000}}},
            "fewer than the sample's own 3,678",
        ),
        (
            {},
            LATERAL_ONLY
            | {
                "lateral": {
                    "route_pairs": [{"routes": ["L901", "L902"], "fixes": [["AWEST", "BEAST"]]}]
                }
            },
            "AWEST and BEAST are 602 NM apart",
        ),
    ],
)
def test_likely_slips_are_questioned(tmp_path, files, changes, said):
    assert any(said in caveat for caveat in assess(ocean(tmp_path, files, **changes)).caveats)


def test_tables_of_another_period_say_so():
    assert "those of" not in " ".join(assess("bay-of-bengal-2011-12").caveats)
    assert "those of December 2011" in assess("bay-of-bengal-2011-12", "2030-01").caveats[0]


def test_the_worst_month_is_used(tmp_path):
    thin = [row.replace("2024-03-", "2024-01-") for row in TRAFFIC[1::3]]
    files = {"traffic.csv": "".join(TRAFFIC + thin)}
    case = case_of(ocean(tmp_path, files, period="2024-01..2024-03", **VERTICAL_ONLY), "vertical")
    assert list(case.by_month().index) == ["2024-01", "2024-03"]
    assert case.parameters["passing_frequency_opposite"] == near(0.58569214, 1e-4)
