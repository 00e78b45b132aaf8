"""The traffic in the airspace of each sender, so that one's gaps do not hide behind the others."""

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import codes
from crmlib.traffic.sample import Traffic


def stretches(traffic: Traffic) -> pd.DataFrame:
    """One row for each flight's stay with a sender. There are none with only one sender.

    A segment belongs to whoever sent most of its legs, so files that share an airspace by week or
    by direction are judged together. The columns are sender, flight, day, route, direction,
    entry_level, start_s, and the positions in the legs of the `first` and the `last`.
    """
    legs = traffic.legs
    if traffic.kind == "tracks" or legs.empty or len(legs["fir"].cat.categories) < 2:
        return pd.DataFrame()
    names, segment = legs["fir"].cat.categories, legs["segment"].to_numpy()
    cells = segment.astype(np.int64) * len(names) + codes(legs["fir"]).clip(0)
    sent = np.bincount(cells, minlength=(int(segment.max()) + 1) * len(names))
    sender = sent.reshape(-1, len(names)).argmax(axis=1).astype(np.int16)[segment]
    if sender.min() == sender.max():
        return pd.DataFrame()
    flight = legs["flight"].to_numpy()
    first = np.flatnonzero(np.append(True, (np.diff(flight) != 0) | (np.diff(sender) != 0)))
    own = legs[["flight", "day", "route", "level", "start_s"]].take(first).reset_index(drop=True)
    return own.rename(columns={"level": "entry_level"}).assign(
        sender=pd.Categorical.from_codes(sender[first], names),
        direction=traffic.flights["direction"].array.take(flight[first]),
        first=first,
        last=np.append(first[1:], len(legs)) - 1,
    )


def each(stays: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The `stretches` of each sender."""
    return {str(name): own for name, own in stays.groupby("sender")} if len(stays) else {}
