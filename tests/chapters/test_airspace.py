"""The airspace chapter says what a count of the rows gives, and nothing where there are none."""

import json
import re

import pytest

from crmlib import assess, shipped
from crmlib.report.blocks import Figure, Table
from tests.support.chapters import run_cells

ROUTES = """route,fix,latitude,longitude
L1,AWEST,0,175
L1,AEAST,0,-177
L2,BWEST,1,175
L2,BEAST,1,-177
L3,CWEST,2,175
L3,CEAST,2,-177
"""
HEADER = (
    "Date,Call sign,Type,From,To,Entry fix,Entry time,Entry level,Route,Exit fix,Exit time,"
    "PBN,Data link,Logon,Reduced minimum\n"
)
# Eight degrees on the equator are 480 NM, so each flight of an hour is at 480 kt.
NORTH = """2024-03-01,XAA1,B772,AAAA,BBBB,AWEST,1000,350,L1,AEAST,1100,RNP10,Y,Y,N
2024-03-01,XAA2,B772,AAAA,BBBB,AWEST,1008,350,L1,AEAST,1108,RNP 10,Y,N,Y
2024-03-01,XAA3,A320,AAAA,BBBB,AWEST,1030,350,L1,AEAST,1130,RNP4,N,N,N
2024-03-02,XBB4,Z*9,BBBB,AAAA,AEAST,1000,360,L1,AWEST,1100,,Y,Y,N
2024-03-02,XBB5,A320,BBBB,AAAA,AEAST,14)0,360,L1,AWEST,1500,,,,
"""
SOUTH = "2024-03-01,XCC6,B772,CCCC,AAAA,BWEST,2000,370,L2,BEAST,2100,,,,\n"
EDITION = """region: Test ocean
period: 2024-03
inputs: {routes: routes.csv, traffic: [north.csv, south.csv]}
flows: [{name: Main, routes: [L1]}, {name: Both, routes: [L1, L2]}, {name: Idle, routes: [L3]}]
"""


def chapter(edition):
    return run_cells(shipped.ROOT / "chapters/airspace.ipynb", assess(edition))[1]


def written(folder, edition, **files):
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content, encoding="utf-8")
    (folder / "edition.yml").write_text(edition, encoding="utf-8")
    return chapter(folder / "edition.yml")


def prose(blocks):
    return "\n".join(block.markdown() for block in blocks)


def labelled(blocks, label):
    return next(block for block in blocks if getattr(block, "label", None) == label)


def assert_sound(blocks):
    """No missing value in print, and each figure and table is referred to."""
    assert not re.search(r"\b(nan|NaN|None|inf)\b|<NA>", prose(blocks))
    labels = [block.label for block in blocks if isinstance(block, Figure | Table)]
    assert sorted(labels) == sorted(set(re.findall(r"\(#((?:fig|tab)-[\w-]+)\)", prose(blocks))))


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ocean")
    return written(folder, EDITION, routes=ROUTES, north=HEADER + NORTH, south=HEADER + SOUTH)


@pytest.mark.parametrize(
    "sentence",
    [
        "5 flights on 2 days, with 5 hours of flight from FL290 to FL410",
        "The busiest segment is AWEST to AEAST on L1, with 4 flights",
        "The sample has no flight on L3.",
        "led by L1 (80%) and L2 (20%)",
        "Eastbound, the most used levels are FL350 (75%) and FL370 (25%)",
        "3 operators, led by XAA (60%), XBB (20%) and XCC (20%)",
        "not known for 1 flight (20%)",
        "| Z\\*9 | 1 | 20.0% |",
        "A flight that uses the routes of two flows counts in both.",
        "The sample has no flight on this flow's routes.",
        "Entries peak from 10:00 to 11:00 UTC, at 2 flights on an average day",
        "from 1 flight on 2 March 2024 to 4 on 1 March 2024",
        "led by AAAA–BBBB (80%)",
        "The mean ground speed is 480 kt",
        "stated for 60% of the flights. The most often stated are RNP 10 (66.7%) and RNP 4 (33.3%)",
        "Data link is carried on 75% of the 4 flights for which it is stated",
        "log-on was made by 66.7% of the 3 equipped flights",
        "the second used it in 50% of the 2 pairs",
    ],
)
def test_the_prose_states_what_the_rows_give(blocks, sentence):
    assert sentence in prose(blocks)


def test_the_tables_add_up(blocks):
    assert_sound(blocks)
    assert labelled(blocks, "tab-air-received").frame.to_numpy().tolist() == [
        ["north", 5, 4, 0, 1, 4, 4, 2],
        ["south", 1, 1, 0, 0, 1, 1, 1],
        ["Total", 6, 5, 0, 1, 5, 5, 2],
    ]
    assert labelled(blocks, "tab-air-flows").frame["Flights"].tolist() == [4, 5, 0]
    assert sum(isinstance(block, Figure) and bool(block.finding) for block in blocks) == 4


def test_one_flight_with_only_the_needed_columns(tmp_path):
    traffic = "Date,Entry fix,Entry time,Entry level,Exit fix,Exit time\n"
    traffic += "2024-03-01,AWEST,1000,350,AEAST,1100"
    edition = "region: X\nperiod: 2024-03\ninputs: {routes: routes.csv, traffic: traffic.csv}"
    blocks = written(tmp_path, edition, routes=ROUTES, traffic=traffic)
    assert_sound(blocks)
    assert not re.search("operator|aerodrome|PBN|link", prose(blocks))


def test_tracks_give_a_density_map_levels_and_hours(tmp_path):
    lines = [
        f"2024-03-01 10:{n:02}:00,abc123,0,{(179 + n * 0.13 + 180) % 360 - 180:.2f},35000"
        for n in range(31)
    ]
    tracks = "\n".join(["timestamp,icao24,latitude,longitude,altitude (ft)", *lines])
    blocks = written(tmp_path, "region: X\nperiod: 2024-03\ninputs: {tracks: t.csv}", t=tracks)
    assert_sound(blocks)
    assert "1 flight on 1 day, with 0.5 hours of level flight" in prose(blocks)
    assert "The busiest hour is 10:00 to 11:00 UTC, with 100%" in prose(blocks)
    minutes = labelled(blocks, "fig-air-density").figure.data[1].z
    assert minutes[minutes > 0].sum() == pytest.approx(30)


def test_an_edition_with_no_inputs_says_what_would_describe_it(tmp_path):
    blocks = written(tmp_path, "region: X\nperiod: 2024-03")
    assert len(blocks) == 1
    assert "cannot be described" in prose(blocks)


def test_summary_tables_give_the_papers_total():
    # BOBASMA's paper for RASMAG/16 prints 363,128 flights monitored in 18 months.
    text = prose(chapter("bay-of-bengal-2011-12"))
    assert "363,128 flights from Jul 2010 to Dec 2011" in text


@pytest.mark.parametrize("edition", shipped.editions())
def test_each_edition_that_ships_has_a_sound_and_light_chapter(edition):
    blocks = chapter(edition)
    assert_sound(blocks)
    assert sum(len(json.dumps(list(block.outputs()))) for block in blocks) < 400_000
