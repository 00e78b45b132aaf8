import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from crmlib.report import maps
from crmlib.traffic.network import Network

TOKYO, ANCHORAGE = (35.6, 139.8), (61.2, -150.0)


def on_land(view, latitude, longitude):
    shore = view.figure.data[0]
    points = np.column_stack([shore.x, shore.y])
    rings = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    rings = [ring[~np.isnan(ring[:, 0])] for ring in rings]
    place = (float(view.x(longitude)), latitude)
    return sum(Path(ring).contains_point(place) for ring in rings if len(ring)) % 2 == 1


@pytest.mark.parametrize(
    ("corners", "land", "water"),
    [
        ([(5, 78), (22, 98)], [(13, 78), (7.5, 80.7), (21, 96)], [(13, 87), (8, 79)]),
        ([TOKYO, ANCHORAGE], [(66, 175), (67, -178), (64, -152)], [(50, 180), (50, -160)]),
        ([(46, 6), (47.5, 10)], [(46.8, 8)], []),
        ([(35, 45), (48, 60)], [(40, 47), (43, 55)], [(42, 50.5)]),
        ([(-40, -60), (-75, 10)], [(-76, 0), (-38, -62)], [(-55, -20)]),
    ],
    ids=["Bay of Bengal", "across 180", "inland", "Caspian", "Antarctic"],
)
def test_land_and_water_are_where_an_atlas_has_them(corners, land, water):
    view = maps.base_map(*zip(*corners, strict=True))
    assert [on_land(view, *place) for place in land + water] == (
        [True] * len(land) + [False] * len(water)
    )


def test_a_route_across_180_is_one_great_circle():
    rows = [("R220", "WEST", *TOKYO), ("R220", "EAST", *ANCHORAGE)]
    network = Network.from_frame(
        pd.DataFrame(rows, columns=["route", "fix", "latitude", "longitude"])
    )
    view = maps.base_map(*zip(TOKYO, ANCHORAGE, strict=True)).add_routes(network)
    x, y = (np.array(values)[:-1] for values in (view.figure.data[1].x, view.figure.data[1].y))
    assert x[[0, -1]] == pytest.approx([139.8, 210])
    assert (np.diff(x) > 0).all()
    # A straight line on the chart would cross 180° at 50.3°N.
    assert np.interp(180, x, y) > 55
    assert "180°" in view.figure.layout.xaxis.ticktext


def test_even_the_whole_world_is_light():
    assert len(maps.base_map([], []).figure.to_json()) < 300_000


def test_circles_have_areas_in_proportion_and_inert_names():
    trace = maps.base_map([0], [0]).add_points([0, 1], [0, 1], [1, 4], ["<b>", "x"]).figure.data[-1]
    assert trace.marker.size[1] == 2 * trace.marker.size[0]
    assert trace.hovertext[0] == "&lt;b&gt;"
