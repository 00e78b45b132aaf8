"""The operational lateral risk, against hand calculations on evenly flown routes."""

import pandas as pd
import pytest

from crmlib import assess, shipped
from tests.support.chapters import run_cells
from tests.support.editions import case_of, merged, near, published, write

X, Y, Z, PY, PZ = 0.034, 0.032, 0.0095, 0.1, 0.538
#: Flights a day on three routes 50 NM apart. Each takes an hour at 480 kt, L2's going west.
DAILY, DAYS = {"L1": 20, "L2": 30, "L3": 24}, 8
HOURS = sum(DAILY.values()) * 365.25
HEADING = "Date,Kind,Deviation (NM),Duration (s),Fix\n"


def edition(folder, events, **changes):
    routes = ["route,fix,latitude,longitude"]
    rows = ["Date,Call Sign,Entry Fix,Entry Time,Entry Level,Route,Exit Fix,Exit Time,Exit Level"]
    for n, (route, daily) in enumerate(DAILY.items()):
        fixes = [f"{name}FIX{'ABC'[n]}" for name in "WME"]
        routes += [f"{route},{f},{n * 50 / 60.0405},{80 + 3.9973 * i}" for i, f in enumerate(fixes)]
        start, _, end = fixes[::-1] if route == "L2" else fixes
        for flight in range(daily * DAYS):
            entry = pd.Timestamp("2025-12-01") + pd.Timedelta(days=flight / daily)
            entry += pd.Timedelta(minutes=flight * 7 % 41)
            leave = entry + pd.Timedelta(hours=1)
            rows.append(
                f"{entry:%Y-%m-%d},XAA{len(rows)},{start},{entry:%H:%M},350,{route},{end},{leave:%H:%M},350"
            )
    files = {"r.csv": "\n".join(routes), "t.csv": "\n".join(rows), "e.csv": HEADING + events}
    sizes = {"aircraft_length_nm": X, "aircraft_wingspan_nm": Y, "aircraft_height_nm": Z}
    settings = {
        "region": "X",
        "period": "2025-12",
        "inputs": {"traffic": "t.csv", "routes": "r.csv", "deviation_events": "e.csv"},
        "assume": sizes | {"same_route_overlap": PY},
        "lateral": {"assume": {"adjacent_route_overlap": 1e-9}},
    }
    return write(folder, merged(settings, changes), files)


def head_on(route, drift_kt):
    """n K. A flight against a stream passes twice as many an hour as go by a fix."""
    return 2 * DAILY[route] / 24 * (1 + X / 960 * (drift_kt / Y + 1.5 / Z))


STAY = 2 * 900 / 3600 * PY * PZ * head_on("L2", 11.6) / HOURS


@pytest.mark.parametrize("size_nm", [41, 50, 59])
def test_a_stay_on_the_next_route(tmp_path, size_nm):
    found = assess(edition(tmp_path, f"2025-04-07,LLD,{size_nm},900,MFIXA\n"))
    lateral = found.results()["lateral"]
    assert lateral["operational_risk"] == near(STAY, 0.06)
    low, high = lateral["operational_interval"]
    assert low < STAY / 5 < STAY * 3 < high
    assert "lld-reaches-next-route" not in [doubt["code"] for doubt in lateral["doubts"]]
    without = case_of(edition(tmp_path, "2025-04-07,LLD,15,900,MFIXA\n"), "lateral")
    assert without.operational_risk == 0
    assert lateral["risk"] == near(without.risk + lateral["operational_risk"])
    assert lateral["overlap_at_tls"] is None


def test_a_route_crossed_takes_no_lateral_overlap_and_no_duration(tmp_path):
    case = case_of(edition(tmp_path, "2025-04-07,LLD,75,,MFIXA\n"), "lateral")
    assert case.operational_risk == near(2 * (2 * Y / 80) * PZ * head_on("L2", 80) / HOURS, 0.06)
    assert "lld-reaches-next-route" not in [doubt.code for doubt in case.doubts]


def test_a_deviation_from_an_inner_route_is_shared_between_its_neighbours(tmp_path):
    case = case_of(edition(tmp_path, "2025-04-07,LLD,50,900,MFIXB\n"), "lateral")
    rate = (head_on("L1", 11.6) + head_on("L3", 11.6)) / 2
    assert case.operational_risk == near(STAY * rate / head_on("L2", 11.6), 0.06)


def test_the_overlap_at_the_target_leaves_room_for_the_operational_risk(tmp_path):
    path = edition(tmp_path, "2025-04-07,LLD,50,900,MFIXA\n", lateral={"tls": 1e-5})
    case = case_of(path, "lateral")
    assert case.risk_with(adjacent_route_overlap=case.overlap_at_tls) == near(1e-5)


def test_a_stay_with_no_duration_is_bounded_by_the_longest(tmp_path):
    untimed = "2025-06-01,LLD,50,,MFIXA\n"
    events, code = "2025-04-07,LLD,50,900,MFIXA\n" + untimed, "lld-reaches-next-route"
    case = case_of(edition(tmp_path, events), "lateral")
    (doubt,) = (doubt for doubt in case.doubts if doubt.code == code)
    assert doubt.risks["risk"] == near(case.risk + case.operational_risk)
    assumed = case_of(edition(tmp_path, events, assume={"missing_duration_s": 450}), "lateral")
    assert assumed.operational_risk == near(1.5 * case.operational_risk)
    assert code not in [doubt.code for doubt in assumed.doubts]
    alone = case_of(edition(tmp_path, untimed), "lateral")
    assert (alone.verdict, alone.doubt.code) == ("Below TLS", code)


def test_summary_tables_cannot_price_a_report(tmp_path):
    files = {"e.csv": HEADING + "2011-10-09,LLD,50 R,720,\n"}
    path = published("bay-of-bengal-2011-12", tmp_path, files, inputs={"deviation_events": "e.csv"})
    case = case_of(path, "lateral")
    assert case.operational_risk is None
    assert case.doubt.code == "lld-reaches-next-route"
    assert "50 NM off track for 720 s" in case.doubt.sentence


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ("2025-04-07,LLD,50,900,MFIXA\n2025-05-07,LLD,100,60,\n", "2 reached another route"),
        ("2025-04-07,LLD,75,,MFIXA\n", "Flights go through"),
        ("2025-04-07,LLD,50,,MFIXA\n", "No duration is given for 1 stay"),
        ("2025-04-07,LLD,,,MFIXA\n", "No size is given for 1 large lateral deviation"),
    ],
)
def test_the_chapter_works_the_same_risk(tmp_path, events, words):
    assessment = assess(edition(tmp_path, events))
    _, blocks = run_cells(shipped.ROOT / "chapters/lateral.ipynb", assessment, "lateral-1")
    assert words in " ".join(block.markdown() for block in blocks)
