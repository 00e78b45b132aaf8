"""Risk by FIR, on one route through three FIRs whose hours are known by hand."""

import json
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest

from crmlib import assess, shipped
from crmlib.errors import InputError
from tests.support.chapters import run_cells
from tests.support.editions import lookup, merged, near, ocean, published, write
from tests.support.made_up_tracks import PERIOD, fly

FIXES = {"AWEST": 80, "BWEST": 84, "CEAST": 86, "DEAST": 92}
FIRS = ["WEST", "MID", "EAST"]
#: At 8 minutes for a degree, 240 flights fly 32, 16 and 48 minutes in the three FIRs.
HOURS = {"WEST": 128, "MID": 64, "EAST": 192}
LOG = """Date,FIR,Error by,Fix,Latitude,Longitude,Category,Deviation (ft),Duration (s)
2024-01-10,MID,WEST,BWEST,,,E,1000,60
2024-02-10,MID,EAST,CEAST,,,E,1000,30
2024-02-20,MID,WEST,BWEST,,,E,1000,20
2024-03-10,WEST,MID,BWEST,,,E,1000,10
"""
CLEAN = Path(__file__).parents[3] / "shared" / "cases" / "three-centres" / "clean"


def records():
    rows = []
    for number in range(240):
        fixes = list(FIXES)[:: -1 if number % 2 else 1]
        entry = pd.Timestamp("2024-03-01") + pd.Timedelta(minutes=21 * number)
        for ends in pairwise(fixes):
            start, end = (
                entry + pd.Timedelta(minutes=8 * abs(FIXES[fix] - FIXES[fixes[0]])) for fix in ends
            )
            level = 340 if number % 2 else 330
            row = {"FIR": FIRS[min(map(list(FIXES).index, ends))], "Date": f"{start:%Y-%m-%d}"}
            row |= {"Call Sign": f"XAA{number}", "Aircraft Type": "B772", "Route": "L1"}
            row |= {"Entry Fix": ends[0], "Entry Time": f"{start:%H:%M}", "Entry Level": level}
            rows.append(
                row | {"Exit Fix": ends[1], "Exit Time": f"{end:%H:%M}", "Exit Level": level}
            )
    return pd.DataFrame(rows)


def box(name, west, east):
    ring = [[west, -5], [east, -5], [east, 5], [west, 5], [west, -5]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


BOUNDED = [{"name": name, "boundary": "firs.geojson"} for name in FIRS]


def edition(folder, log=LOG, sample=None, **changes):
    folder.mkdir(exist_ok=True)
    edges = pairwise(FIXES.values())
    files = {
        "traffic.csv": (records() if sample is None else sample).to_csv(index=False),
        "routes.csv": "route,fix,latitude,longitude\n"
        + "".join(f"L1,{fix},0,{east}\n" for fix, east in FIXES.items()),
        "log.csv": log,
        "firs.geojson": geojson(*(box(name, *next(edges)) for name in FIRS)),
    }
    inputs = {"traffic": "traffic.csv", "routes": "routes.csv", "height_deviations": "log.csv"}
    keys = {"region": "X", "period": "2024-03", "inputs": inputs, "vertical": {}}
    return write(folder, merged(keys | {"intervals": {"draws": 400}}, changes), files)


def column(by_fir, key):
    return {name: entry[key] for name, entry in by_fir.items()}


def test_a_few_rows_of_a_neighbours_route_move_no_boundary(tmp_path):
    sample = records()
    sample.loc[0, "FIR"] = "MID"  # One of WEST's 240 legs from AWEST.
    log = "Date,Fix,Category,Deviation (ft),Duration (s)\n" + "2024-01-10,AWEST,A,1000,60\n"
    vertical = assess(edition(tmp_path, sample=sample, log=log)).results()["vertical"]
    assert vertical["by_fir"]["WEST"]["reports"] == 1
    assert [spot["name"] for spot in vertical["hot_spots"]] == ["AWEST"]


def test_a_flight_counts_in_each_fir_that_it_crosses(tmp_path):
    results = assess(edition(tmp_path)).results()
    assert results["traffic"]["flights"] == 240
    assert column(results["firs"], "flights") == dict.fromkeys(FIRS, 240)
    assert column(results["firs"], "hours") == near(HOURS)


def test_an_fir_bears_its_reports_on_its_own_hours(tmp_path):
    vertical = assess(edition(tmp_path)).results()["vertical"]
    by_fir, technical = vertical["by_fir"], vertical["technical_risk"]
    assert column(by_fir, "reports") == {"WEST": 1, "MID": 3, "EAST": 0}
    assert column(by_fir, "caused") == {"WEST": 2, "MID": 1, "EAST": 1}
    each_second = vertical["operational_risk"] / 120
    for fir, seconds in {"WEST": 10, "MID": 110, "EAST": 0}.items():
        share, entry = HOURS[fir] / 384, by_fir[fir]
        assert entry["contribution"] == near(technical * share + seconds * each_second)
        assert entry["risk"] == near(technical + seconds * each_second / share)
        assert entry["interval"][0] <= entry["risk"] < entry["interval"][1]
    assert by_fir["WEST"]["caused_for"] == {
        "MID": {"reports": 2, "contribution": near(80 * each_second)}
    }


def test_an_fir_can_breach_where_the_region_does_not(tmp_path):
    risk = assess(edition(tmp_path)).results()["vertical"]["risk"]
    targets = {"tls": 2 * risk, "technical_tls": risk}
    vertical = assess(edition(tmp_path, vertical=targets)).results()["vertical"]
    assert vertical["verdict"] == vertical["by_fir"]["EAST"]["verdict"] == "Below TLS"
    assert vertical["by_fir"]["MID"]["verdict"] == "Above TLS"
    # No report in a year does not show that there can be none.
    assert vertical["by_fir"]["EAST"]["interval"][1] > 2 * risk
    assert vertical["by_fir"]["EAST"]["standing"] == "provisional"


@pytest.mark.parametrize("model", ["pooled", "encounter"])
def test_contributions_add_up_with_a_report_that_nothing_places(tmp_path, model):
    log = LOG + "2024-03-11,,,,,,A,1000,50\n2024-03-12,,,CEAST,,,A,1000,5\n"
    path = edition(
        tmp_path, log + "2024-03-13,,,DEAST,,,A,1000,5\n", vertical={"operational_model": model}
    )
    vertical = assess(path).results()["vertical"]
    assert sum(column(vertical["by_fir"], "contribution").values()) == near(vertical["risk"])
    # DEAST is only in one FIR, and CEAST is in two.
    assert column(vertical["by_fir"], "reports") == {"WEST": 1, "MID": 3, "EAST": 1, "Not given": 2}
    assert vertical["by_fir"]["Not given"]["risk"] is None


def test_an_fir_that_sent_no_traffic_has_no_risk_of_its_own(tmp_path):
    path = edition(tmp_path, sample=records().query("FIR == 'WEST'"), firs=FIRS)
    middle = assess(path).results()["vertical"]["by_fir"]["MID"]
    assert (middle["reports"], middle["risk"], middle["verdict"]) == (3, None, "Not assessed")


@pytest.mark.parametrize(
    "keys",
    [
        {"fir": "mid"},
        {"firs": ["MID"]},
        {"vertical": {"cases": [{"name": "One", "fir": "MID"}, {"name": "All"}]}},
    ],
    ids=["edition", "listed alone", "case"],
)
def test_one_fir_is_assessed_as_if_only_its_files_had_come(tmp_path, keys):
    own = "".join(line for line in LOG.splitlines(True) if ",WEST,MID," not in line)
    alone = edition(tmp_path / "alone", own, records().query("FIR == 'MID'"))
    expected = assess(alone).sections["vertical"].cases[0]
    found = assess(edition(tmp_path / "all", **keys))
    case = found.sections["vertical"].cases[0]
    assert len(case.events) == 3
    assert case.risks == near(expected.risks)
    assert found.results()["vertical"]["by_fir"]["MID"]["risk"] == near(expected.risk)


def test_the_paper_says_who_bore_the_risk_and_who_caused_it(tmp_path):
    log, sample = LOG + "2024-03-11,,,,,,A,1000,50\n", records().query("FIR != 'WEST'")
    found = assess(edition(tmp_path, log, sample, firs=BOUNDED))
    _, blocks = run_cells(shipped.ROOT / "chapters/summary.ipynb", found)
    tables = {block.label: block.frame for block in blocks if hasattr(block, "frame")}
    firs, caused = tables["tab-firs"].set_index("FIR"), tables["tab-caused"]
    assert firs["LHD"].to_dict() == {"WEST": 1, "MID": 3, "EAST": 0, "Not given": 1}
    assert firs.loc["WEST", "Verdict"] == "Not assessed"
    assert list(caused.iloc[0])[:3] == ["WEST", "MID", 2]
    words = " ".join(str(getattr(block, "text", "")) for block in blocks)
    assert "is above the TLS in MID" in words
    assert "The sample has no hours for WEST" in words


def test_an_unknown_fir_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'MID'"):
        assess(edition(tmp_path, fir="MIDD"))


def test_boundaries_place_a_regional_sample_and_reports_by_position(tmp_path):
    log = LOG + "2024-03-11,,,,2,91,A,1000,50\n2024-03-12,,,,2,84,A,1000,5\n"
    path = edition(tmp_path, log, records().drop(columns="FIR"), firs=BOUNDED)
    results = assess(path).results()
    assert column(results["firs"], "hours") == near(HOURS)
    reports = column(results["vertical"]["by_fir"], "reports")
    assert reports == {"WEST": 1, "MID": 3, "EAST": 1, "Not given": 1}


def test_a_case_of_one_fir_needs_traffic_that_can_be_told_apart(tmp_path):
    cases = {"cases": [{"name": "One", "fir": "MID"}, {"name": "All"}]}
    found = assess(edition(tmp_path, sample=records().drop(columns="FIR"), vertical=cases))
    assert found.sections["vertical"].cases[0].verdict == "Not assessed"


def test_boundaries_place_tracks_across_180(tmp_path):
    """Each flight has 2° in the first FIR, then 3° that span the meridian, then 1° in neither."""
    flights = [fly("a00001", [(0, 177), (0, -177)]), fly("a00002", [(0, -177), (0, 177)], 36_000)]
    reports = pd.concat(flights).rename(columns={"altitude_ft": "altitude"})
    reports["timestamp"] = pd.Timestamp(PERIOD.start) + pd.to_timedelta(reports.pop("time_s"), "s")
    files = {
        "t.csv": reports.to_csv(index=False),
        "firs.geojson": geojson(box("WEST", 170, 179), box("MID", 179, -178)),
    }
    keys = {"region": "X", "period": str(PERIOD), "inputs": {"tracks": "t.csv"}, "vertical": {}}
    firs = assess(write(tmp_path, keys | {"firs": BOUNDED[:2]}, files)).results()["firs"]
    assert column(firs, "hours") == near({"WEST": 2 * 120 / 480, "MID": 2 * 180 / 480}, 0.02)
    # They pass at 180°.
    for fir, passes in (("WEST", False), ("MID", True)):
        own = assess(write(tmp_path, keys | {"firs": BOUNDED[:2], "fir": fir})).results()
        assert own["traffic"]["hours"] == near(firs[fir]["hours"])
        assert bool(own["vertical"]["technical_risk"]) == passes


def test_lateral_deviations_are_borne_by_the_fir_that_had_them(tmp_path):
    sample = pd.read_csv(ocean(tmp_path).with_name("traffic.csv"))
    sample["FIR"] = sample["Route"].map({"L901": "SOUTH"}).fillna("NORTH")
    months = pd.period_range(end="2024-03", periods=12, freq="M")
    returns = "Month,FIR,Flights,LLD\n" + "".join(
        f"{month},{fir},2500,{int(fir == 'SOUTH' and month.month < 3)}\n"
        for month in months
        for fir in ("NORTH", "SOUTH")
    )
    files = {"traffic.csv": sample.to_csv(index=False), "monitoring.csv": returns}
    keys = {"inputs": {"traffic": "traffic.csv"}, "longitudinal": None, "vertical": None}
    lateral = assess(ocean(tmp_path, files, **keys)).results()["lateral"]
    by_fir = lateral["by_fir"]
    assert (by_fir["NORTH"]["reports"], by_fir["SOUTH"]["reports"]) == (0, 2)
    assert sum(column(by_fir, "contribution").values()) == near(lateral["risk"])
    assert by_fir["SOUTH"]["interval"][0] < by_fir["SOUTH"]["risk"] < by_fir["SOUTH"]["interval"][1]
    # An FIR with no LLD has the risk that the region would have with none.
    files["monitoring.csv"] = returns.replace(",1\n", ",0\n")
    assert by_fir["NORTH"]["risk"] == near(
        assess(ocean(tmp_path, files, **keys)).sections["lateral"].risk()
    )


def test_one_fir_is_doubted_where_its_routes_have_neighbours_in_another(tmp_path):
    """In the demonstration, the busy pair N571 and P574 lies astride a boundary."""
    keys = {"lateral": {"fir": "Centre B"}, "longitudinal": None, "vertical": None}
    found = assess(published("demo", tmp_path, scenarios=[], text={}, **keys))
    doubts = {doubt.code: (doubt, worst) for doubt, worst in found.doubts}
    doubt, worst = doubts["neighbours-in-another-fir"]
    assert "N571 and P574" in doubt.sentence
    assert worst["Lateral"] > 100 * found.sections["lateral"].risk()


@pytest.mark.skipif(not CLEAN.is_dir(), reason="The case of three centres is not beside the code.")
def test_the_case_of_three_centres():
    results = assess(CLEAN / "edition.yml").results()
    for key, one in json.loads((CLEAN / "expected.json").read_text(encoding="utf-8")).items():
        assert lookup(results, key) == near(one["value"], one["relative_tolerance"]), key


def test_the_ledger_is_of_the_files_as_they_were_read(tmp_path):
    expected = assess(ocean(tmp_path)).results()
    found = assess(ocean(tmp_path))
    for path in tmp_path.glob("*.csv"):
        path.unlink()
    assert found.results() == expected
