"""Cross-track deviations, as tracks measure them against the routes."""

import pandas as pd

from crmlib.traffic.sample import Traffic


def cross_track_deviations(traffic: Traffic, *, directs: bool = False) -> pd.DataFrame:
    """One row a measurement: day, route and deviation_nm, positive to the aircraft's right.

    Successive reports repeat each other, so a flight is measured once in about five minutes, and
    at least once on each segment that it follows. Empty without routes, and for a traffic sample.
    Flights cleared direct are left out, unless `directs` asks for them, marked in a column direct.
    """
    columns = ["day", "route", "deviation_nm", "direct"]
    found = traffic.tallies.deviations if traffic.tallies else pd.DataFrame(columns=columns)
    found = found[columns].astype({"deviation_nm": float, "direct": bool})
    return (found if directs else found[~found.pop("direct")]).reset_index(drop=True)
