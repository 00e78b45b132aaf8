"""The technical vertical risk from surveillance tracks, and what they give the lateral."""

import numpy as np
import yaml

from tests.support.editions import OCEAN, case_of, head_on_tracks, near, write


def test_pairs_spread_evenly_over_the_corridor_by_hand(tmp_path):
    case = case_of(head_on_tracks(tmp_path, np.linspace(-4.95, 4.95, 100)), "vertical")
    # Each flight passes one other in 450 s, and the default wingspan is 0.0321 NM.
    frequency, overlap = 3600 / 450, 0.0321 / 5
    factor = 1 + 0.0364 / 960 * (11.6 / 0.0321 + 1.5 / 0.0101)
    assert case.parameters["passing_frequency_opposite"] == near(frequency, 1e-3)
    assert case.parameters["same_route_overlap"] == near(overlap, 0.02)
    assert case.risks["technical_risk"] == near(1.7e-8 * overlap * frequency * factor, 0.02)
    assert case.risk is None


def test_too_few_passings_to_fit_take_the_larger_of_the_default_and_the_share_seen(tmp_path):
    for abeam_nm, expected in (([1, 2, 3, 4], 0.2), ([0.01, -0.01, 3, 4], 0.5)):
        case = case_of(head_on_tracks(tmp_path, abeam_nm), "vertical")
        assert case.parameters["same_route_overlap"] == expected


def test_tracks_along_routes_do_not_displace_the_monitoring_returns(tmp_path):
    edition = yaml.safe_load(head_on_tracks(tmp_path, np.linspace(-1, 1, 40)).read_bytes())
    edition["inputs"]["routes"], edition["lateral"] = "r.csv", {}
    routes = {"r.csv": "route,fix,latitude,longitude\nL1,A,0,80\nL1,B,0,81\n"}
    assert case_of(write(tmp_path, edition, routes), "lateral").model != "core-and-tail"
    edition["inputs"]["monitoring"] = str(OCEAN / "monitoring.csv")
    assert case_of(write(tmp_path, edition), "lateral").model == "core-and-tail"
