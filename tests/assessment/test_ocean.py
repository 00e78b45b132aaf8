"""The made-up ocean against its brute-force figures, and the results file's contract."""

import hashlib
import json

import pytest

from crmlib import assess
from crmlib.assessment import snapshot
from tests.support.editions import OCEAN, lookup, near, ocean

EXPECTED = json.loads((OCEAN / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def assessment():
    return assess(OCEAN / "edition.yml")


@pytest.fixture(scope="module")
def results(assessment):
    return json.loads(assessment.results_json())


@pytest.mark.parametrize("key", EXPECTED)
def test_expected_figure(results, key):
    assert lookup(results, key) == near(EXPECTED[key]["value"], EXPECTED[key]["relative_tolerance"])


def test_contract(results):
    assert results["format"] == 1
    assert (results["traffic"]["rows"], results["traffic"]["set_aside"]) == (3000, 0)
    assert results["lateral"]["verdict"] == "Above TLS"
    for name in ("lateral", "longitudinal", "vertical"):
        section = results[name]
        assert section["interval"][0] <= section["risk"] <= section["interval"][1]
        assert section["tls"] == 5e-9
        assert all(one["source"] and "unit" in one for one in section["parameters"].values())
    vertical = results["vertical"]
    assert vertical["risk"] == near(vertical["technical_risk"] + vertical["operational_risk"])
    assert "Amai and Nagaoka" in vertical["parameters"]["same_route_overlap"]["source"]
    hashes = {one["file"]: one["sha256"] for one in results["inputs"]}
    assert len(hashes) == 5
    for name, digest in hashes.items():
        assert digest == hashlib.sha256((OCEAN / name).read_bytes()).hexdigest()


def test_the_same_inputs_give_the_same_numbers(tmp_path, results):
    again = assess(ocean(tmp_path, intervals=None)).results()
    for key in ("traffic", "lateral", "longitudinal", "vertical", "trend", "headroom"):
        assert again[key] == results[key]


def test_a_snapshot_restores_everything(tmp_path, assessment, results):
    snapshot.save(assessment, tmp_path)
    restored = snapshot.load(tmp_path)
    assert restored.results() == results
    assert len(restored.data.traffic.flights) == 3000


def test_quotable_names(assessment):
    quotable = assessment.quotable()
    assert quotable["traffic.flights"] == 3000
    assert quotable["lateral.parameters.separation_nm"] == 50
    assert quotable["lateral.interval.low"] < quotable["lateral.risk"]


def test_cases_have_their_own_routes_and_levels(tmp_path):
    cases = [
        {"name": "All"},
        {"name": "One route", "routes": ["L901"]},
        {"name": "Empty", "flight_levels": [140, 200]},
    ]
    found = assess(ocean(tmp_path, lateral=None, longitudinal=None, vertical={"cases": cases}))
    whole, one, empty = found.sections["vertical"].cases
    rows = (OCEAN / "traffic.csv").read_text(encoding="utf-8")
    assert whole.risks["technical_risk_same_route"] == near(9.322425e-10, 2e-3)
    assert f"{rows.count(',L901,'):,} flights" in one.parameters.settled["ground_speed_kt"].source
    assert empty.verdict == "Not assessed"
    assert (found.results()["vertical"]["risk"], found.sections["vertical"].verdict) == (
        None,
        "Not assessed",
    )
