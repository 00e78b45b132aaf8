"""Records without call signs are joined by fix, time, level and type."""

import pytest

from crmlib.inputs.kinds.routes import read_routes
from crmlib.inputs.kinds.traffic_sample import read_traffic
from crmlib.traffic.network import Network
from crmlib.traffic.records.flights import build_traffic
from tests.support.tables import MARCH, saved

HEAD = "Date,FIR,Call Sign,Type,Entry Fix,Entry Time,Entry Level,Exit Fix,Exit Time\n"
#: Fixes 240 NM apart, named with words that elsewhere mean "none".
FIXES = ("NIL", "NULL", "NONE", "NAN")
WEST = "WEST,,B77W,NIL,0100,350,NULL,0130"


def traffic(folder, *records):
    routes = "".join(f"L1,{fix},0,{80 + 4 * n}\n" for n, fix in enumerate(FIXES))
    routes = saved(folder, "Route,Fix,Latitude,Longitude\n" + routes, "routes.csv")
    sample = saved(folder, HEAD + "".join(f"2024-03-05,{one}\n" for one in records))
    network = Network.from_table(read_routes([routes], MARCH))
    found = build_traffic(read_traffic([sample], MARCH), network, MARCH)
    assert found.ledger.lost == 0
    return found.flights[["entry_fix", "exit_fix"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("second", "flights"),
    [
        ("MID,,B77W,NULL,0133,350,NONE,0202", 1),
        ("MID,XAA1,,NULL,0129,350,NONE,0200", 1),
        ("WEST,,B77W,NULL,0130,350,NONE,0200", 1),
        ("MID,,B77W,NULL,0140,350,NONE,0210", 2),
        ("MID,,B77W,NULL,0130,370,NONE,0200", 2),
        ("MID,,A359,NULL,0130,350,NONE,0200", 2),
        ("MID,,B77W,NONE,0130,350,NAN,0200", 2),
        ("MID,,B77W,NULL,0130,350,NIL,0200", 2),
    ],
)
def test_two_records_are_one_flight_only_if_all_agree(tmp_path, second, flights):
    assert len(traffic(tmp_path, WEST, second)) == flights


def test_a_flight_is_followed_through_a_centre_that_gives_no_names(tmp_path):
    middle = "MID,,B77W,NULL,0130,350,NONE,0200"
    named = WEST.replace(",,", ",XAA1,")
    last = "EAST,XAA1,B77W,NONE,0201,350,NAN,0230"
    assert traffic(tmp_path, named, named, middle, middle, last) == [["NIL", "NAN"]]


def test_records_may_overlap(tmp_path):
    records = "WEST,,B77W,NIL,0100,350,NONE,0200", "MID,,B77W,NULL,0131,350,NAN,0230"
    assert traffic(tmp_path, *records) == [["NIL", "NAN"]]


def test_each_record_goes_on_in_the_nearest_in_time(tmp_path):
    behind = "WEST,,B77W,NIL,0104,350,NULL,0134"
    onward = "MID,,B77W,NULL,0134,350,NONE,0204", "MID,,B77W,NULL,0131,350,NAN,0230"
    assert traffic(tmp_path, WEST, behind, *onward) == [["NIL", "NAN"], ["NIL", "NONE"]]
