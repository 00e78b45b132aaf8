"""Tracks that keep to routes which the routes file lacks."""

import numpy as np
import pandas as pd
import pytest

from tests.support.editions import case_of, write
from tests.support.made_up_tracks import PERIOD, fly


@pytest.mark.parametrize(("widest_nm", "code"), [(12, "tracks-off-route"), (3, None)])
def test_a_breach_from_flights_far_off_the_route_is_provisional(tmp_path, widest_nm, code):
    norths = np.linspace(-widest_nm, widest_nm, 40) / 60
    reports = pd.concat(
        fly(f"a{n:05x}", [(north, 80), (north, 82)], start_s=900 * n, step_s=30)
        for n, north in enumerate(norths)
    )
    reports["timestamp"] = pd.Timestamp(PERIOD.start) + pd.to_timedelta(reports.pop("time_s"), "s")
    files = {
        "t.csv": reports.rename(columns={"altitude_ft": "altitude"}).to_csv(index=False),
        "r.csv": "route,fix,latitude,longitude\nL1,AWEST,0,80\nL1,AEAST,0,82\n",
    }
    given = {"occupancy_same": 0.1, "occupancy_opposite": 0, "relative_speed_kt": 20}
    edition = {
        "region": "X",
        "period": str(PERIOD),
        "inputs": {"tracks": "t.csv", "routes": "r.csv"},
        "lateral": {"separation_nm": 5, "assume": given},
    }
    case = case_of(write(tmp_path, edition, files), "lateral")
    assert case.verdict == "Above TLS"
    assert getattr(case.doubt, "code", None) == code
