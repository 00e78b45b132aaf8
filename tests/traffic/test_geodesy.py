import numpy as np
import pytest
from pyproj import Geod

from crmlib.traffic import geodesy
from tests.support.samples import OCEAN, network

SPHERE = Geod(a=6_371_000, b=6_371_000)


@pytest.fixture
def ends():
    random = np.random.default_rng(1)
    return random.uniform([-80, -180] * 2, [80, 180] * 2, (200, 4)).T


def test_distance_and_bearing_agree_with_proj(ends):
    lat_a, lon_a, lat_b, lon_b = ends
    bearing, _, metres = SPHERE.inv(lon_a, lat_a, lon_b, lat_b)
    assert geodesy.distance_nm(*ends) == pytest.approx(metres / 1852, rel=1e-9)
    assert geodesy.bearing_deg(*ends) == pytest.approx(bearing % 360, abs=1e-8)


def test_a_point_between_two_lies_on_the_great_circle(ends):
    lat_a, lon_a, lat_b, lon_b = ends
    bearing, _, metres = SPHERE.inv(lon_a, lat_a, lon_b, lat_b)
    lon, lat, _ = SPHERE.fwd(lon_a, lat_a, bearing, 0.3 * metres)
    a, b = geodesy.unit_vectors(lat_a, lon_a), geodesy.unit_vectors(lat_b, lon_b)
    found = geodesy.positions(geodesy.between(a, b, np.full(200, 0.3)))
    assert np.array(found) == pytest.approx(np.array([lat, lon]), abs=1e-7)


def test_offsets_from_a_track_across_180_degrees():
    a, b, point = geodesy.unit_vectors([0, 0, -0.5], [179, -178, -179])
    degree_nm = 6371 / 1.852 * np.pi / 180
    assert geodesy.track_offsets_nm(a, b, point) == pytest.approx((2 * degree_nm, degree_nm / 2))


def test_routes_that_share_two_fixes_share_the_segment():
    shared = network(OCEAN | {"Q4": [("AE", 0, 90), ("AN", 0, 87), ("CS", -4, 84)]})
    assert len(shared.segments) == 3 + 2 + 3 + 1
    segment, forward = shared.segment("AE", "AN")
    assert not forward
    assert shared.segments.loc[segment, "routes"] == ("L1", "Q4")
