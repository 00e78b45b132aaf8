"""The five papers' figures, from the editions that ship.

Expected values are the papers' own or, where those do not follow from the papers' inputs, a
separate calculation's. Each tolerance is the rounding of the expected value unless it says why not.
"""

import dataclasses
import functools

import pytest

from crmlib import assess, shipped
from crmlib.assessment.published import comparisons
from tests.support.editions import case_of, lookup, near, published

BOB_2011, BOB_2010 = "bay-of-bengal-2011-12", "bay-of-bengal-2010-12"
JAPAN, INCHEON, SEA = "japan-rvsm-2005", "incheon-2012", "south-china-sea-2015"


@functools.cache
def results(name):
    return assess(name).results()


@functools.cache
def compared():
    return {(row.paper[-4:], row.figure): row for row in comparisons()}


@pytest.mark.parametrize(
    ("edition", "key", "expected", "tolerance"),
    [
        (BOB_2011, "lateral.flights_monitored", 363128, 0),
        (BOB_2011, "lateral.parameters.occupancy_same.value", 5056 / 56480, 1e-12),
        (BOB_2011, "lateral.parameters.aircraft_length_nm.value", 0.04065875, 1e-6),
        (BOB_2011, "lateral.parameters.aircraft_wingspan_nm.value", 0.04308855, 1e-6),
        (BOB_2011, "lateral.parameters.aircraft_height_nm.value", 0.01301296, 1e-6),
        (BOB_2011, "lateral.parameters.adjacent_route_overlap.value", 3.67207e-8, 2e-6),
        (BOB_2011, "lateral.parameters.tail_rate_per_nm.estimate", 0.025361, 2e-5),
        (BOB_2011, "lateral.risk", 1.04405e-9, 5e-6),
        (BOB_2011, "longitudinal.risk", 6.7326e-10, 1e-5),
        (BOB_2010, "lateral.parameters.gross_error_probability.value", 5.526927e-5, 1e-6),
        (BOB_2010, "lateral.parameters.adjacent_route_overlap.value", 4.31577e-8, 2e-6),
        (BOB_2010, "lateral.parameters.occupancy_same.value", 0.04880429, 1e-6),
        (BOB_2010, "lateral.risk", 8.73614e-10, 2e-6),
        (BOB_2010, "longitudinal.risk", 7.43608e-10, 2e-6),
        (INCHEON, "lateral.parameters.occupancy_opposite.value", 2 * 4373 / 80280, 1e-12),
        (INCHEON, "lateral.risk", 4.3255e-12, 2e-4),  # The reference took Ey as 0.10893.
        (SEA, "lateral.risk", 1.04987e-9, 5e-6),
        (SEA, "lateral.overlap_at_tls", 9.6202e-9, 1e-5),
        (SEA, "lateral.flights_monitored", 61596, 0),
        (SEA, "longitudinal.risk", 1.44e-9, 4e-3),
        (JAPAN, "vertical.parameters.factor_opposite.value", 1.01933, 5e-6),
        (JAPAN, "vertical.parameters.factor_same.value", 1.64221, 5e-6),
        (JAPAN, "vertical.parameters.same_route_overlap.value", 0.090740, 1e-5),
        (JAPAN, "vertical.parameters.passing_frequency_equivalent.value", 0.89, 0),
        # These references took Ph from the paper's table, which the formula meets within 0.6%.
        (JAPAN, "vertical.technical_risk_crossing", 1.287e-10, 6e-3),
        (JAPAN, "vertical.technical_risk", 1.528e-9, 6e-4),
        (JAPAN, "vertical.operational_risk", 2.601e-9, 6e-4),
        (JAPAN, "vertical.risk", 4.129e-9, 6e-4),
    ],
)
def test_results(edition, key, expected, tolerance):
    assert lookup(results(edition), key) == near(expected, tolerance)


@pytest.mark.parametrize(
    ("year", "figure", "expected", "tolerance"),
    [
        ("2011", "Share of Py(50) from the core", 0.88, 6e-3),
        ("2011", "Py(50), gross errors: 1", 3.93423e-8, 3e-6),
        ("2011", "Py(50), gross errors: 2", 4.16696e-8, 3e-6),
        ("2011", "Py(50), gross errors: 3", 4.38558e-8, 3e-6),
        ("2011", "Py(50) at the worst tail rate", 3.88126e-8, 3e-6),
        ("2011", "Lateral risk at the worst tail rate", 1.10353e-9, 5e-6),
        ("2011", "Pz(0), double exponential", 0.512887, 2e-6),
        ("2010", "Py(0) from the mixture", 0.0044686, 2e-5),
        ("2010", "Longitudinal risk with Pz(0) = 0.538", 1.10577e-9, 5e-6),
        ("2012", "Lateral risk, Y722", 1.4473e-12, 2e-4),
        ("2015", "Risk of a pair 50 NM apart, τ = 4 min", 6.900e-8, 3e-4),
        ("2015", "Risk of a pair 50 NM apart, τ = 10.5 min", 2.192e-7, 3e-4),
        ("2015", "Risk of a pair 50 NM apart, τ = 13.5 min", 3.742e-7, 3e-4),
        ("2015", "Risk of a pair 50 NM apart, weighted", 9.140e-8, 3e-4),
        ("2005", "Crossing risk at 85° to 95°", 1.14e-12, 5e-3),
    ],
)
def test_figures_beyond_the_results(year, figure, expected, tolerance):
    assert compared()[year, figure].recomputed == near(expected, tolerance)


def test_every_comparison_holds_and_every_difference_has_a_reason():
    for row in compared().values():
        assert row.as_expected, row
        assert row.agrees or row.remark, row
        assert not dataclasses.replace(row, recomputed=row.recomputed * 1.05).as_expected, row


def test_a_section_reports_each_case_and_the_highest():
    lateral = results(INCHEON)["lateral"]
    assert [case["name"] for case in lateral["cases"]] == ["Y711", "Y722"]
    assert lateral["risk"] == lateral["cases"][0]["risk"] > lateral["cases"][1]["risk"]


def test_editing_a_count_changes_the_risk(tmp_path):
    table = (shipped.ROOT / "data" / BOB_2011 / "proximate_counts.csv").read_text(encoding="utf-8")
    files = {"proximate_counts.csv": table.replace("SUGID,1464", "SUGID,2464")}
    case = case_of(published(BOB_2011, tmp_path, files), "lateral")
    assert case.risk == near(1.04405e-9 * 6056 / 5056, 1e-5)


def test_an_assumption_that_hides_a_breach_is_pointed_out():
    overlap = results(SEA)["lateral"]["parameters"]["adjacent_route_overlap"]
    assert overlap["value"] == 2.02e-9 < 9.6202e-9 < overlap["estimate"]
    assert "assumed overlap" in results(SEA)["caveats"][0]
