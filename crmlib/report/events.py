"""Reports and hot spots by cause and by place."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crmlib.assessment.assess import Assessment
from crmlib.report import maps
from crmlib.report.blocks import Block, Figure, Paragraph
from crmlib.report.markup import count, percent, ref
from crmlib.traffic.network import Network


def cause_names(events: pd.DataFrame, meanings: Mapping[str, str]) -> pd.Series:
    """'E: Coordination error' for each event. A code that the table lacks stands alone."""

    def name(code: object) -> str:
        if pd.isna(code):
            return "Not given"
        return f"{code}: {meanings[str(code)]}" if code in meanings else str(code)

    return pd.Series([name(code) for code in events["cause"]], events.index, dtype="str")


def map_around(network: Network | None, places: pd.DataFrame) -> maps.Map:
    """A map that holds these places, with the routes behind them."""
    everything = pd.concat([places, network.fixes]) if network else places
    view = maps.base_map(everything["latitude"], everything["longitude"])
    return view.add_routes(network) if network else view


def on_map(
    assessment: Assessment,
    events: pd.DataFrame,
    names: pd.Series,
    groups: Mapping[str, pd.Series],
    what: str,
    label: str,
    risks: pd.Series | None = None,
) -> list[Block]:
    """The events that give a position or a known fix. Markers grow with their count or risk."""
    network, places = assessment.data.network, events[["latitude", "longitude"]].astype(float)
    if network:
        fixes = network.fixes.reindex(events["fix"].astype("str")).set_axis(events.index)
        places = places.fillna(fixes[["latitude", "longitude"]])
    places = places.assign(name=names, size=1.0 if risks is None else risks).dropna()
    if places.empty:
        return []
    view = map_around(network, places)
    for group, members in groups.items():
        spots = places[members[places.index].to_numpy(bool)].groupby(
            ["latitude", "longitude"], as_index=False
        )
        spots = spots.agg({"size": "sum", "name": lambda texts: "; ".join(np.unique(texts))})
        if len(spots):
            view.add_points(
                spots["latitude"], spots["longitude"], spots["size"], spots["name"], group
            )
    text = f"{ref(label)} shows where they happened."
    if unplaced := len(events) - len(places):
        text += f" It leaves out {count(unplaced, 'report')} with no known position."
    grows = "number of reports" if risks is None else "risk"
    caption = f"Where the {what} happened. A marker grows with the {grows} there. {maps.CREDIT}"
    return [Paragraph(text), Figure(view.figure, caption, label)]


def spot_map(network: Network | None, spots: pd.DataFrame) -> go.Figure:
    """Hot spots, with a kind of marker for each kind of place."""
    view = map_around(network, spots)
    for kind, rows in spots.groupby("kind", sort=False):
        names = rows["place"].astype("str") + ": " + rows["share"].map(percent)
        view.add_points(rows["latitude"], rows["longitude"], rows["share"], names, str(kind))
    return view.figure
