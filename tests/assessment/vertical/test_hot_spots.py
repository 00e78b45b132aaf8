"""A hot spot is one place, whether a report names its fix or its boundary."""

import pandas as pd
import pytest

from crmlib.assessment.vertical import hot_spots
from crmlib.assessment.vertical.keys import HotSpotRule

EDGE = "MID/WEST"
SEGMENTS = [("WEST", frozenset(("AWEST", "NOPEK"))), ("MID", frozenset(("NOPEK", "NOMAD")))]


def found(places, before=None, by="boundary", segments=()):
    """Reports of equal risk among four lone ones. Over 40% of them make a hot spot."""
    lone = [(name, None) for name in ("AAAAA", "BBBBB", "CCCCC", "DDDDD")]
    events = pd.DataFrame([*places, *lone], columns=["fix", "boundary"], dtype="str")
    texts = dict.fromkeys(("fir", "from_fir", "to_fir"), pd.Series(dtype="str"))
    events = events.assign(risk=1e-12, latitude=0.0, longitude=80.0, **texts)
    table = hot_spots.find(events, HotSpotRule(by=by, share=0.4), 5e-9, before, segments).table
    return table[["name", "reports", "status"]].fillna("").to_numpy().tolist()


@pytest.mark.parametrize(("by", "name"), [("boundary", EDGE), ("fix", "NOPEK")])
def test_reports_by_fix_and_by_boundary_are_one_cluster(by, name):
    apart = [("NOPEK", None), (None, EDGE)] * 2
    assert found([*apart, ("NOPEK", EDGE)], by=by) == [[name, 5, ""]]
    assert found(apart, by=by, segments=SEGMENTS) == [[name, 4, ""]]
    assert found(apart, by=by) == []


@pytest.mark.parametrize(
    ("place", "old", "name"),
    [
        (("NOPEK", EDGE), {"name": "nopek"}, EDGE),
        ((None, EDGE), {"name": "NOPEK", "fixes": ["NOPEK"], "firs": ["West", "Mid"]}, EDGE),
        (("NOPEK", None), {"name": "West/Mid", "fixes": ["NOPEK"]}, "NOPEK"),
    ],
)
def test_a_hot_spot_continues_under_its_other_name(place, old, name):
    assert found([place] * 4, [old]) == [[name, 4, "continuing"]]


def test_a_boundary_is_not_cleared_for_being_shared_among_its_fixes():
    places = [("NOPEK", EDGE), ("SULEN", EDGE)] * 2
    assert found(places, [{"name": EDGE}], by="fix") == [[EDGE, 4, "continuing"]]


def test_a_cleared_fix_keeps_the_reports_that_it_still_has():
    places = [("NOPEK", EDGE), *[("NOMAD", "EAST/MID")] * 4]
    assert found(places, [{"name": "NOPEK"}]) == [["EAST/MID", 4, "new"], ["NOPEK", 1, "cleared"]]
