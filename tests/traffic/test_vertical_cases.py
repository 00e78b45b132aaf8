"""The vertical estimators on two cases whose figures were counted elsewhere, pair by pair."""

import json
from pathlib import Path

import pytest

from crmlib.inputs.period import Period
from crmlib.inputs.routes import read_routes
from crmlib.inputs.source import InputFile
from crmlib.inputs.tracks import read_tracks
from crmlib.inputs.traffic_sample import read_traffic
from crmlib.traffic.crossings import crossing_time
from crmlib.traffic.flights import build_traffic
from crmlib.traffic.network import Network
from crmlib.traffic.passings import passings
from crmlib.traffic.tracks import build_from_tracks

CHECKOUT = Path(__file__).parents[2]
OCEAN = CHECKOUT / "tests/cases/made-up-ocean"
SWISS = CHECKOUT.parent / "shared/cases/swiss-tracks/tracks.csv.gz"
SCOPE = (290, 410), (300, 700)


def test_made_up_ocean():
    period = Period.parse("2024-03")
    network = Network.from_table(read_routes([InputFile.at(OCEAN / "routes.csv")], period))
    records = read_traffic([InputFile.at(OCEAN / "traffic.csv")], period)
    traffic = build_traffic(records, network, period, *SCOPE)
    passed, crossed = passings(traffic), crossing_time(traffic)
    expected = json.loads((OCEAN / "expected.json").read_text(encoding="utf-8"))
    for name, total in {
        "passing_frequency_opposite": passed["opposite"].sum(),
        "passing_frequency_same": passed["same"].sum(),
        "crossing_occupancy": crossed["hours"].sum(),
    }.items():
        figure = expected[f"vertical.parameters.{name}.value"]
        found = 2 * total / passed["hours"].sum()
        assert found == pytest.approx(figure["value"], rel=figure["relative_tolerance"]), name
    assert set(crossed["place"]) == {"AMIDL", "BMIDL"}


@pytest.mark.skipif(not SWISS.is_file(), reason="the Swiss ADS-B sample may not be redistributed")
def test_swiss_tracks():
    period = Period.parse("2018-08")
    traffic = build_from_tracks(read_tracks([InputFile.at(SWISS)], period), None, period, *SCOPE)
    lost = traffic.ledger.set_aside.query("unusable")
    # The brute force's 193.25 hours take in five minutes in which one position stands still.
    assert (traffic.ledger.rows, lost["kind"].tolist()) == (73_557, ["Frozen position"] * 30)
    assert traffic.hours + 5 / 60 == pytest.approx(193.25)
    # One pair is at the edge of 175°.
    assert passings(traffic)["opposite"].sum() == pytest.approx(15, abs=1)
    occupancy = 2 * crossing_time(traffic)["hours"].sum() / traffic.hours
    assert occupancy == pytest.approx(0.0297, rel=0.03)
