import json

import pandas as pd
import pytest

from crmlib import InputError, assess
from crmlib.inputs.edition.loading import load_edition
from tests.support.editions import OCEAN, near, ocean

HEAD = "Date,FIR,Transferring FIR,Fix,Cause,Deviation (ft),Duration (s),Excluded\n"
REPORTS = (
    "2023-05-20,OCEAN,WEST,AWEST,E,1000,60,\n"
    "2023-05-21,West FIR,ocean,AWEST,E,1000,,No\n"
    "2023-06-22,OCEAN,WEST,BWEST,E,2000,20,\n"
    "2023-07-23,OCEAN,EAST,AEAST,E,1000,5,\n"
    "2023-07-24,OCEAN,EAST,OTHER,F,1000,5,\n"
    "2023-08-25,OCEAN,,,,1000,10,\n"
)
GROUPS = ("fix", "boundary", "cause", "month")


def results(folder, files, **changes):
    changes = {"longitudinal": None, "intervals": {"enabled": False}} | changes
    return json.loads(assess(ocean(folder, files, **changes)).results_json())


def vertical(folder, reports=REPORTS, **changes):
    files = {"height_deviations.csv": HEAD + reports}
    return results(folder, files, lateral=None, **changes)["vertical"]


def test_each_table_shares_out_the_operational_risk(tmp_path):
    found = vertical(tmp_path)
    # Every deviation is of whole levels, so each of the 100 seconds has the same risk.
    second = found["operational_risk"] / 100
    assert found["reports_by_boundary"] == {
        name: {
            **{"reports": reports, "with_duration": timed, "seconds": seconds},
            **{"levels_crossed": 0, "risk": near(seconds * second)},
        }
        for name, reports, timed, seconds in [
            ("OCEAN/West FIR", 3, 2, 80),
            ("EAST/OCEAN", 2, 2, 10),
            ("Not given", 1, 1, 10),
        ]
    }
    assert {k: v["seconds"] for k, v in found["reports_by_month"].items()} == {
        **{"2023-05": 60, "2023-06": 20, "2023-07": 10, "2023-08": 10}
    }
    assert list(found["reports_by_cause"]) == ["E", "Not given", "F"]

    sample = pd.read_csv(OCEAN / "traffic.csv")
    passing = (sample[["Entry Fix", "Exit Fix"]] == "AWEST").any(axis=1).sum()
    a_year = passing / sample["Date"].nunique() * 366
    assert found["reports_by_fix"]["AWEST"]["rate_per_flight"] == near(2 / a_year)
    assert found["reports_by_fix"]["OTHER"]["rate_per_flight"] is None


def test_the_risks_add_up_with_levels_crossed_and_assumed_durations(tmp_path):
    head = HEAD.replace("Excluded", "Levels crossed")
    reports = REPORTS.replace(",No", ",") + "2023-09-01,,,,B,,,3\n2023-09-02,,,,I,400,30,\n"
    assumed = {"assume": {"missing_duration_s": 7}}
    found = results(tmp_path, {"height_deviations.csv": head + reports}, vertical=assumed)[
        "vertical"
    ]
    for group in GROUPS:
        table = pd.DataFrame(found[f"reports_by_{group}"].values()).sum()
        assert table["risk"] == near(found["operational_risk"])
        assert table[["reports", "with_duration", "seconds"]].tolist() == [8, 6, 137]


def test_hot_spots_are_followed_from_the_previous_results(tmp_path):
    first = results(tmp_path, {"height_deviations.csv": HEAD + REPORTS}, lateral=None)
    # Of two clusters, the eastern has a third of the reports, which is not over a third.
    (spot,) = first["vertical"]["hot_spots"]
    assert (spot["firs"], spot["fixes"]) == (["OCEAN", "West FIR"], ["AWEST", "BWEST"])
    assert (spot["longitude"], spot["reports"], spot["status"]) == (80, 3, None)

    (tmp_path / "last.json").write_text(json.dumps(first), encoding="utf-8")
    east = "2023-09-01,OCEAN,EAST,AEAST,E,1000,1,\n2023-09-02,OCEAN,EAST,AEAST,E,1000,1,\n"
    previous = {"results": "last.json"}
    both = vertical(tmp_path, REPORTS.replace("West FIR", "WEST") + east, previous=previous)
    assert [(one["name"], one["status"]) for one in both["hot_spots"]] == [
        ("OCEAN/WEST", "continuing"),
        ("EAST/OCEAN", "new"),
    ]
    cleared = vertical(tmp_path, east, previous=previous)["hot_spots"][-1]
    assert cleared == spot | {"reports": 0, "risk": 0, "status": "cleared"}


@pytest.mark.parametrize(
    ("rule", "names"),
    [
        ({"by": "fix"}, ["AWEST"]),
        ({"share": 0.3}, ["OCEAN/West FIR", "EAST/OCEAN"]),
        ({"least_reports": 4}, []),
        ({"least_reports": 4, "risk": 1e-15}, ["OCEAN/West FIR", "EAST/OCEAN"]),
    ],
)
def test_an_edition_changes_the_rule(tmp_path, rule, names):
    found = vertical(tmp_path, vertical={"hot_spots": rule, "tls": 1e-6})
    assert [one["name"] for one in found["hot_spots"]] == names


def test_an_excluded_height_report_counts_only_in_the_risk_with_it(tmp_path):
    ruled_out = "2023-09-09,OCEAN,WEST,AWEST,E,1000,300,Flown as cleared\n"
    slight = "2023-09-10,OCEAN,,,I,50,0.0001,Under 300 ft\n"
    found = results(tmp_path, {"height_deviations.csv": HEAD + REPORTS + ruled_out + slight})
    without = vertical(tmp_path)
    assert {key: found["vertical"][key] for key in ("risk", "hot_spots", "reports_by_fix")} == {
        key: without[key] for key in ("risk", "hot_spots", "reports_by_fix")
    }
    with_it = without["technical_risk"] + 4 * without["operational_risk"]
    assert found["vertical"]["risk_with_excluded"] == near(with_it)
    listed = [(one["kind"], one["row"], one["reason"]) for one in found["excluded_reports"]]
    assert listed == [("LHD", 8, "Flown as cleared"), ("LHD", 9, "Under 300 ft")]


def test_a_boundary_may_have_one_column_and_an_exclusion_two(tmp_path):
    reports = (
        "Date,FIR,FIR boundary,Cause,Duration (s),Excluded,Reason for exclusion\n"
        "2023-09-01,Ocean,West - Ocean,E,5,N,Asked for by the centre\n"
        "2023-09-02,Ocean,Ocean./West,E,5,,\n2023-09-03,Ocean,,E,5,Y,\n"
        "2023-09-04,Ocean,,E,5,Y,Flown as cleared\n2023-09-05,Ocean,,E,5,,Not in our FIR\n"
    )
    found = results(tmp_path, {"height_deviations.csv": reports}, lateral=None)
    boundaries = found["vertical"]["reports_by_boundary"]
    assert {name: one["reports"] for name, one in boundaries.items()} == {"Ocean/West": 2}
    reasons = [one["reason"] for one in found["excluded_reports"]]
    assert reasons == ["No reason given", "Flown as cleared", "Not in our FIR"]


def test_a_later_log_excludes_a_report_of_an_earlier_one(tmp_path):
    row = "2023-09-09,OCEAN,WEST,AWEST,E,1000,300,"
    for reason, counted in (("Flown as cleared", 0), ("Duplicate", 1)):
        files = {"h1.csv": f"{HEAD}{row}\n", "h2.csv": f"{HEAD}{row}{reason}\n"}
        found = results(tmp_path, files, lateral=None, inputs={"height_deviations": "h?.csv"})
        assert found["vertical"]["height_deviations"] == counted


def test_an_excluded_lld_leaves_the_return_that_counts_it(tmp_path):
    def lateral(returned, *rulings):
        returns = f"Month,FIR,Flights,LLD\n2024-03,Ocean,50000,{returned}\n2024-03,West,100,1\n"
        rows = [f"2024-03-1{n},OCEAN,LLD,{ruling}\n" for n, ruling in enumerate(rulings)]
        files = {"monitoring.csv": returns, "e.csv": "Date,FIR,Kind,Excluded\n" + "".join(rows)}
        inputs = {"deviation_events": "e.csv"}
        return results(tmp_path, files, vertical=None, inputs=inputs)["lateral"]

    counted, excluded = lateral(2, "", ""), lateral(2, "", "Weather")
    assert (counted["large_deviations"], excluded["large_deviations"]) == (3, 2)
    assert excluded["risk"] < excluded["risk_with_excluded"] == counted["risk"]
    # This centre has left it out of its return already.
    assert lateral(1, "", "Weather")["risk"] == excluded["risk"]


def test_the_current_horizontal_causes_are_a_choice(tmp_path):
    assert load_edition(ocean(tmp_path)).causes.horizontal is None
    current = load_edition(ocean(tmp_path, causes={"horizontal": "Current"})).causes.horizontal
    assert "".join(current) == "ABCDEFGHIJ" and "weather" in current["H"]
    with pytest.raises(InputError, match="'current'"):
        load_edition(ocean(tmp_path, causes={"horizontal": "new"}))
