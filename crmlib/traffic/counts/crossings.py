"""The time that flights on adjacent levels and crossing tracks spend near each other."""

import numpy as np
import pandas as pd

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.counts.encounters import encounters, on_one_track
from crmlib.traffic.counts.places import cell_places, crossing_places
from crmlib.traffic.sample import Traffic

_BIN_DEG = 10


def crossing_time(traffic: Traffic) -> pd.DataFrame:
    """The hours that pairs 1000 ft apart spend within 5 NM, on tracks 5° to 175° apart.

    Crossings count with or without a fix, and so do junctions and the bends of one route. The
    columns are day, angle_deg (the middle of a 10° bin), place, latitude, longitude and hours.
    Occupancy is twice these hours over the flight hours.
    """
    close = traffic.tallies.crossed if traffic.tallies else crossing_encounters(traffic)
    where = close["latitude"].to_numpy(), close["longitude"].to_numpy()
    if traffic.kind == "tracks" or traffic.network is None or close.empty:
        index, places = cell_places(*where)
    else:
        segment = traffic.legs["segment"].to_numpy()
        one, other = segment[close["lower"]], segment[close["upper"]]
        index, places = crossing_places(traffic.network, one, other, *where)
    each = close[["day", "angle_deg", "hours"]].assign(index=index)
    sums = each.groupby(["day", "angle_deg", "index"], as_index=False).sum().join(places, "index")
    return sums[["day", "angle_deg", "place", "latitude", "longitude", "hours"]]


def crossing_encounters(traffic: Traffic) -> pd.DataFrame:
    """The encounters on crossing tracks, with their hours and the middle of their angle's bin."""
    close = encounters(traffic)
    close = close[~on_one_track(close["angle_deg"].to_numpy())]
    middle = np.floor(close["angle_deg"] / _BIN_DEG + 0.5).astype(int) * _BIN_DEG
    return close.assign(
        day=close["day"].astype(int),
        angle_deg=middle.clip(upper=180 - _BIN_DEG),
        hours=close["close_s"] / SECONDS_PER_HOUR,
    )
