"""Boundaries as files hold them, and the positions that they take in."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from crmlib.errors import InputError
from crmlib.inputs.edition.loading import load_edition
from crmlib.report import maps
from crmlib.traffic.airspaces import Airspaces
from tests.support.editions import write


def read(folder, text, name="b.geojson", firs=({"name": "OCEAN"},)):
    keys = {"region": "X", "period": "2024-03", "firs": [one | {"boundary": name} for one in firs]}
    return Airspaces.of(load_edition(write(folder, keys, {name: text})))


def shape(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def box(west, east, south=-10, north=10):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def inside(airspaces, *places):
    return list(pd.notna(airspaces.at(*np.array(places).T)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("b.geojson", json.dumps(shape("Polygon", [box(170, -170)]))),
        ("b.geojson", json.dumps(shape("Polygon", [box(170, 190)]))),
        ("b.json", json.dumps(shape("MultiPolygon", [[box(170, 180)], [box(-180, -170)]]))),
        ("b.csv", "Latitude,Longitude\n10S,170E\n10S,170W\n10N,170W\n10N,170E\n"),
        ("b.csv", "Seq,Lat,Lon\n1,-10,170\n3,10,-170\n2,-10,-170\n4,10,170\n"),
    ],
    ids=["jumps", "runs on", "cut in two", "table", "numbered"],
)
def test_a_boundary_may_cross_180(tmp_path, name, text):
    airspaces = read(tmp_path, text, name)
    assert all(inside(airspaces, (0, 171), (0, 180), (0, -180), (9, -171)))
    assert not any(inside(airspaces, (0, 0), (0, 169), (0, -169), (11, 180), (np.nan, np.nan)))


def test_a_ragged_boundary_across_180_against_another_library(tmp_path):
    random = np.random.default_rng(3)
    angles = np.sort(random.uniform(0, 2 * np.pi, 40))
    ring = [182, 30] + random.uniform(5, 20, (40, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    points = random.uniform([160, 8], [204, 52], (2000, 2))
    wrapped = np.c_[(ring[:, 0] + 180) % 360 - 180, ring[:, 1]]
    airspaces = read(tmp_path, json.dumps(shape("Polygon", [wrapped.tolist()])))
    found = airspaces.at(points[:, 1], (points[:, 0] + 180) % 360 - 180)
    assert list(pd.notna(found)) == list(Path(ring).contains_points(points))


def test_a_hole_and_a_pole(tmp_path):
    holed = read(tmp_path, json.dumps(shape("Polygon", [box(0, 30), box(10, 20, -5, 5)])))
    assert inside(holed, (0, 5), (0, 15)) == [True, False]
    for ring in ([[0, 70], [120, 70], [-120, 70]], box(-180, 180, 70, 90)):
        polar = read(tmp_path, json.dumps(shape("Polygon", [ring])))
        assert inside(polar, (80, 5), (80, -179), (60, 5)) == [True, True, False]


def test_each_fir_takes_its_own_from_a_file_of_many(tmp_path):
    features = [
        shape("Polygon", [box(0, 10)], ICAOCODE="XXWW"),
        shape("Polygon", [box(10, 20)], FIRname="East FIR"),
        shape("Polygon", [box(20, 30)], FIRname="Far"),
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    airspaces = read(tmp_path, text, firs=[{"name": "West", "icao": "XXWW"}, {"name": "East"}])
    assert list(airspaces.at([0, 0, 0], [5, 15, 25]).add_categories("").fillna("")) == [
        "West",
        "East",
        "",
    ]
    with pytest.raises(InputError, match="no boundary is named 'OCEAN'"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("b.geojson", "{\n,", "line 2: this cannot be read as GeoJSON"),
        ("b.geojson", json.dumps(shape("Point", [1, 2])), "there is no polygon"),
        (
            "b.geojson",
            json.dumps(shape("Polygon", [box(0, 5, 100, 110)])),
            "longitude comes before",
        ),
        ("b.csv", "Latitude,Longitude\n0,0\n1,1\n", "under three points"),
        ("b.csv", "Latitude,Longitude\n0,0\n9,9\n0,9\n9,0\n", "crosses itself"),
    ],
)
def test_a_faulty_boundary_is_refused(tmp_path, name, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, name)


def test_a_map_across_180_draws_the_boundary_whole_and_names_it(tmp_path):
    halves = shape("MultiPolygon", [[box(170, 180)], [box(-180, -170)]])
    view = maps.base_map([-20, 20], [160, -160], read(tmp_path, json.dumps(halves)))
    _, line, name = view.figure.data
    corners = {(x, y) for x, y in zip(line.x, line.y, strict=True) if x == x}
    assert {(170, -10), (190, -10), (190, 10), (170, 10)} <= corners
    assert np.nansum(np.hypot(np.diff(line.x), np.diff(line.y))) == pytest.approx(80)
    assert (name.text, name.x[0]) == (("OCEAN",), pytest.approx(180, abs=0.1))
