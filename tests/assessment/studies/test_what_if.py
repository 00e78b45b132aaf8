"""Sensitivities, headroom, scenarios and hot spots, against hand calculations and fresh runs."""

import math

import pytest

from crmlib import assess
from tests.support.editions import OCEAN, case_of, near, ocean, published

BOB, JAPAN, SEA = "bay-of-bengal-2011-12", "japan-rvsm-2005", "south-china-sea-2015"


@pytest.fixture(scope="module")
def bay():
    return assess(BOB)


def test_sensitivity(bay, tmp_path):
    swings = bay.sensitivities[0].swings
    assert swings["occupancy_same"] == near((0.9 * 1.04405e-9, 1.1 * 1.04405e-9), 1e-5)
    assert next(iter(swings)) == "separation_nm"
    closer = case_of(published(BOB, tmp_path, lateral={"separation_nm": 45}), "lateral")
    assert swings["separation_nm"][0] == near(closer.risk)


def test_growth_and_its_year(bay):
    room = bay.headroom[0]
    assert room.traffic_factor == near(5 / 1.04405, 1e-5)
    assert room.year == int(2011.96 + math.log(5 / 1.04405) / math.log(1.05)) == 2044


def test_the_least_spacing_is_the_edge(bay, tmp_path):
    least = bay.headroom[0].least_spacing_nm
    verdicts = [
        case_of(published(BOB, tmp_path, lateral={"separation_nm": spacing}), "lateral").verdict
        for spacing in (least - 0.1, least)
    ]
    assert verdicts == ["Above TLS", "Below TLS"]


def test_the_least_minimum_is_the_edge(bay, tmp_path):
    least = bay.headroom[1].least_minimum_nm
    scenarios = [{"name": str(m), "longitudinal": {"minimum_nm": m}} for m in (least - 0.1, least)]
    found = assess(published(BOB, tmp_path, lateral=None, scenarios=scenarios)).scenarios
    assert found[0].risk > 5e-9 >= found[1].risk


def test_further_deviations_are_the_edge(bay, tmp_path):
    further, verdicts = bay.headroom[0].further_deviations, []
    for errors in (further - 1, further):
        files = {"monitoring.csv": f"Month,Flights,LLD\n2011-12,363128,{errors}\n"}
        verdicts.append(case_of(published(BOB, tmp_path, files), "lateral").verdict)
    assert verdicts == ["Below TLS", "Above TLS"]


def test_further_seconds():
    # The paper's 130 s at a wrong level give nearly all of its 2.601e-9, and 0.871e-9 is left.
    assert assess(JAPAN).headroom[1].further_seconds == near(130 * 0.871 / 2.601, 3e-3)


def test_a_larger_minimum_moves_every_gap(tmp_path):
    scenarios = [{"name": "58", "longitudinal": {"minimum_nm": 58}}]
    (found,) = assess(published(BOB, tmp_path, lateral=None, scenarios=scenarios)).scenarios
    # Table 4's Q(7), Q(8) and Q(9), each with the next row's P(K > k).
    before = 1.765069e-4 * 1.40443e-5 + 3.530139e-4 * 9.12675e-7 + 2.206337e-4 * 4.24022e-8
    after = 1.765069e-4 * 9.12675e-7 + 3.530139e-4 * 4.24022e-8 + 2.206337e-4 * 1.40523e-9
    assert found.risk / found.base == near(after / before, 2e-3)


def test_one_way_routes_and_offsets(tmp_path):
    scenarios = [
        {"name": "A", "one_way_routes": True},
        {"name": "B", "offsets": {0: 1}},
        {"name": "C", "offsets": {1: 1}},
    ]
    found = assess(published(JAPAN, tmp_path, scenarios=scenarios))
    one_way, none, all_right = (o.risk for o in found.scenarios if o.key.endswith("technical_risk"))
    crossing = found.cases[0].risks["technical_risk_crossing"]
    assert one_way - crossing == near(1.7e-8 * 0.090740 * 0.89 * 28.9 / 960 * 1.64221, 1e-4)
    assert none == near(1.528e-9, 6e-4)
    # Opposite flights are then 2 NM apart, where only the double exponential part has density.
    apart = (
        2 * 0.802 * 0.198 * math.exp(-2 / 3.6) / 7.2
        + 0.198**2 * (1 + 2 / 3.6) * math.exp(-2 / 3.6) / 14.4
    )
    assert all_right - crossing == near(1.7e-8 * 2 * 0.0321 * apart * 0.89 * 1.01933, 2e-3)


def test_a_change_that_the_model_cannot_show_gets_no_figure(tmp_path):
    scenarios = [
        {"name": "Closer", "lateral": {"separation_nm": 30}},
        {"name": "RNP 4", "longitudinal": {"rnp_nm": 4, "reporting_interval_minutes": 14}},
    ]
    closer, _, _, sharper = assess(published(SEA, tmp_path, scenarios=scenarios)).scenarios
    assert closer.risk is None
    assert "assumed" in closer.notes[0]
    direct = case_of(
        published(SEA, tmp_path, longitudinal=scenarios[1]["longitudinal"]), "longitudinal"
    )
    assert sharper.risk == near(direct.risk)
    assert sharper.risk < sharper.base


def test_ads_c_averages_over_observed_separations(tmp_path):
    files = {"q.csv": "Minutes,Q(k)\n7,0.25\n200,0.75\n"}
    settings = {"initial_separation_nm": None}
    path = published(
        SEA, tmp_path, files, inputs={"initial_separations": "q.csv"}, longitudinal=settings
    )
    observed = case_of(path, "longitudinal").risk
    fixed = case_of(
        published(SEA, tmp_path, longitudinal={"initial_separation_nm": [56, 56]}), "longitudinal"
    )
    assert observed == near(fixed.risk / 4)
    assert case_of(ocean(tmp_path, longitudinal={"model": "ads-c"}), "longitudinal").intervals


def test_shares_of_the_risk_by_place(bay):
    pairs = bay.tables.of(bay.cases[0]).places
    assert (pairs["place"][0], pairs["share"][0]) == ("NOBAT and SUGID", near(1464 / 5056))
    assessment = assess(OCEAN / "edition.yml")
    spots = assessment.tables.of(assessment.sections["vertical"].cases[0]).places
    assert spots["share"].sum() == near(1)
    assert set(spots.loc[spots["kind"] == "Crossing", "place"]) == {"AMIDL", "BMIDL"}
