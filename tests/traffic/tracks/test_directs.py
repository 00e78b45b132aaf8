"""A flight cleared direct is left out of the deviations. One that strays is not."""

import numpy as np
import pandas as pd
import pytest

from crmlib.traffic.network import Network
from crmlib.traffic.tracks.deviations import cross_track_deviations
from tests.support.made_up_tracks import build, fly

NM = 1 / 60.0405
#: By miles north and longitude. The route steps 8 NM aside between B and E.
ROUTE = [(0, 78), (0, 80), (8, 82), (8, 84), (0, 86), (0, 88)]
NETWORK = Network.from_frame(
    pd.DataFrame(
        [
            ("L1", f"FIX{name}", nm * NM, east)
            for name, (nm, east) in zip("ABCDEF", ROUTE, strict=True)
        ],
        columns=["route", "fix", "latitude", "longitude"],
    )
)


def largest(points, **options):
    """The largest deviation that is kept, and the largest of all."""
    track = fly("1", [(nm * NM, east) for nm, east in points], **options)
    found = cross_track_deviations(build(track, network=NETWORK), directs=True)
    size = found["deviation_nm"].abs()
    return max(size[~found["direct"]], default=0), size.max()


@pytest.mark.parametrize("step_s", [10, 55])
@pytest.mark.parametrize(
    "points",
    [
        pytest.param([(0, 78), (0, 88)], id="past two bends"),
        pytest.param([(0, 88), (0, 78)], id="the other way"),
        pytest.param([*ROUTE[:2], *ROUTE[3:]], id="past one bend"),
        pytest.param([(0, 78), (0, 79), *ROUTE[2:]], id="from between fixes"),
        pytest.param([(0, 78), (0, 83)], id="out of coverage on the way"),
        pytest.param([(0, 83), (0, 88)], id="into coverage on the way"),
        pytest.param([(-6, 78), *ROUTE[1:]], id="joining"),
    ],
)
def test_a_direct_is_no_deviation(points, step_s):
    kept, of_all = largest(points, step_s=step_s)
    assert kept < 0.3 < 2 < of_all


@pytest.mark.parametrize("points", [[*ROUTE[:2], *ROUTE[3:]], [(0, 78), (0, 79), *ROUTE[2:]]])
def test_a_direct_flown_at_an_offset_leaves_only_the_offset(points):
    track = fly("1", [((nm - 2) * NM, east) for nm, east in points])
    kept = cross_track_deviations(build(track, network=NETWORK))["deviation_nm"]
    assert len(kept) > 5
    assert kept.to_numpy() == pytest.approx(2, abs=0.1)


def test_flights_that_wander_about_the_route_are_not_taken_for_directs():
    rng, tracks = np.random.default_rng(1), []
    for n in range(30):
        track = fly(f"{n:06x}", [(nm * NM, east) for nm, east in ROUTE], start_s=900 * n)
        track["latitude"] += rng.normal(0, 0.05 * NM, len(track)).cumsum()
        tracks.append(track)
    found = cross_track_deviations(build(*tracks, network=NETWORK), directs=True)
    assert found["deviation_nm"].std() > 0.5
    assert not found["direct"].any()


@pytest.mark.parametrize(
    "points",
    [
        pytest.param([(0, 78), (-4, 79), *ROUTE[1:]], id="strays and returns to the next fix"),
        pytest.param([*ROUTE[:4], (8, 86)], id="misses a turn"),
        pytest.param([*ROUTE[:2], (14, 82), *ROUTE[3:]], id="flies to a mistyped fix"),
        pytest.param([(nm + 6, east) for nm, east in ROUTE], id="keeps 6 NM off"),
        pytest.param([*ROUTE[:5], (5, 88)], id="drifts off"),
    ],
)
def test_a_navigation_error_is_kept(points):
    kept, of_all = largest(points)
    assert kept == of_all > 2
