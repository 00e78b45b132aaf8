"""How the airspace is used: routes, levels, speeds and city pairs."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.report import style
from crmlib.report.airspace_counts import (
    DIRECTIONS,
    MOST_SHOWN,
    by_direction,
    led_by,
    level_bars,
    level_findings,
    nearest_level,
    only_first,
    ranked,
    share,
    tenths,
)
from crmlib.report.blocks import Block, Figure, Heading, Paragraph, Table
from crmlib.report.markup import count, escape, number, ref
from crmlib.traffic.sample import Traffic

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

_MOST_ROUTES = 20
_MOST_PAIRS = 10


def routes(assessment: "Assessment") -> list[Block]:
    """Flights by route, and by route and level."""
    traffic = assessment.data.traffic
    if traffic is None or (counts := ranked(traffic.flights["route"])).empty:
        return []
    flights, total = traffic.flights, len(traffic.flights)
    if len(counts) == 1:
        text = f"The one route in use is {escape(counts.index[0])}."
    else:
        text = (
            f"Flights entered on {len(counts):,} routes ({ref('tab-air-routes')}), "
            f"{led_by(counts, total)}."
        )
    if changed := _changed_route(flights):
        text += f" {count(changed, 'flight')} ({share(changed, total)}) left on another route."
    if unrouted := total - counts.sum():
        text += f" {count(unrouted, 'flight')} ({share(unrouted, total)}) followed no listed route."
    text += f" {ref('fig-air-route-levels')} shows the levels at entry."
    shown = only_first(counts, _MOST_ROUTES, "routes")
    blocks: list[Block] = [Heading("Routes"), Paragraph(text)]
    if len(counts) > 1:
        table = _route_table(flights, counts)
        formats = {"Share": tenths, "Flights a day": "{:,.1f}".format}
        blocks.append(
            Table(table, "Flights by route of entry.", "tab-air-routes", formats, total_row=True)
        )
    figure = _route_levels(flights, counts.index[:_MOST_ROUTES])
    return [
        *blocks,
        Figure(figure, f"Flights by route and level at entry{shown}.", "fig-air-route-levels"),
    ]


def _changed_route(flights: pd.DataFrame) -> int:
    pairs = flights.groupby(["route", "exit_route"]).size()
    return int(sum(n for (first, last), n in pairs.items() if first != last))


def _route_table(flights: pd.DataFrame, counts: pd.Series) -> pd.DataFrame:
    table = by_direction(flights["route"], flights["direction"], None)
    table = table.set_axis(table.index.astype("str")).loc[counts.index]
    parts = [table[:_MOST_ROUTES]]
    if len(others := table[_MOST_ROUTES:]):
        parts.append(others.sum().to_frame(count(len(others), "other")).T)
    table = pd.concat([*parts, table.sum().to_frame("Total").T])
    table["Flights"] = table.sum(axis=1)
    table["Share"] = table["Flights"] / len(flights)
    table["Flights a day"] = table["Flights"] / flights["day"].nunique()
    return table.rename_axis("Route").reset_index()


def _route_levels(flights: pd.DataFrame, names: pd.Index) -> go.Figure:
    cells = flights.groupby([flights["route"], nearest_level(flights["entry_level"])]).size()
    table = cells.unstack().rename(index=str).loc[names[::-1]].dropna(axis=1, how="all")
    levels = list(range(table.columns.min(), table.columns.max() + 1, 10))
    figure = style.figure("Flight level", "Route", height=130 + 20 * max(len(names), 5))
    figure.add_heatmap(
        x=[str(level) for level in levels],
        y=[style.label(name) for name in table.index],
        z=table.reindex(columns=levels).to_numpy(float),
        zmin=0,
        zmax=float(table.max(axis=None)),
        colorscale=style.SCALE,
        colorbar={"title": {"text": "Flights"}, "thickness": 14},
        xgap=1,
        ygap=1,
        hoverongaps=False,
        hovertemplate="%{y}, FL%{x}: %{z:,} flights<extra></extra>",
    )
    figure.update_xaxes(type="category", showgrid=False)
    return figure.update_yaxes(type="category", dtick=1, showgrid=False)


def levels(assessment: "Assessment") -> list[Block]:
    """Flight hours at each level, by direction."""
    traffic = assessment.data.traffic
    if traffic is None or not traffic.hours > 0:
        return []
    table = _level_hours(traffic)
    hours, total = table.sum(axis=1), table.to_numpy().sum()
    eastbound = share(table[DIRECTIONS[0]].sum(), total)
    text = (
        f"{ref('fig-air-levels')} gives the hours flown at each level, of which {eastbound} were "
        f"eastbound. {level_findings(table)}"
    )
    odd = table.index % 20 == 10
    usual = table.loc[odd, DIRECTIONS[0]].sum() + table.loc[~odd, DIRECTIONS[1]].sum()
    text += (
        f" Flight at odd levels eastbound or even levels westbound made up {share(usual, total)} "
        "of the hours."
    )
    finding = (
        f"FL{hours.idxmax()} is the busiest level, with {share(hours.max(), total)} of the hours."
    )
    caption = (
        "Flight hours by level and direction. A flight's direction is that from entry to exit."
    )
    figure = Figure(level_bars(table, "Flight hours"), caption, "fig-air-levels", finding)
    return [Heading("Flight levels"), Paragraph(text), figure]


def _level_hours(traffic: Traffic) -> pd.DataFrame:
    legs = traffic.legs
    direction = pd.Series(traffic.flights["direction"].array.take(legs["flight"]), legs.index)
    hours = (legs["end_s"] - legs["start_s"]) / SECONDS_PER_HOUR
    return by_direction(nearest_level(legs["level"]), direction, hours)


def city_pairs(assessment: "Assessment") -> list[Block]:
    """The busiest pairs of aerodromes, both ways together."""
    if (traffic := assessment.data.traffic) is None:
        return []
    ways = traffic.flights.groupby(["origin", "destination"]).size()
    if ways.empty:
        return []
    names = pd.Series(["–".join(sorted(ends)) for ends in ways.index])
    pairs = ranked(names, pd.Series(ways.to_numpy()))
    first, total = pairs[:_MOST_PAIRS], pairs.sum()
    whose = "flights" if total == len(traffic.flights) else "flights whose aerodromes are known"
    heading = Heading("City pairs")
    if len(pairs) == 1:
        return [heading, Paragraph(f"All {whose} are on one city pair, {escape(pairs.index[0])}.")]
    text = (
        f"The {number(total)} {whose} join {len(pairs):,} pairs of aerodromes "
        f"({ref('tab-air-cities')}), {led_by(pairs, total)}."
    )
    if len(pairs) > _MOST_PAIRS:
        text += f" The first ten account for {share(first.sum(), total)}."
    table = pd.DataFrame({"City pair": first.index, "Flights": first, "Share": first / total})
    caption = f"Flights by city pair in either direction{only_first(pairs, _MOST_PAIRS, 'pairs')}."
    return [heading, Paragraph(text), Table(table, caption, "tab-air-cities", {"Share": tenths})]


def speeds(assessment: "Assessment") -> list[Block]:
    """Ground speeds, by route and direction."""
    if (traffic := assessment.data.traffic) is None or traffic.flights.empty:
        return []
    flights = traffic.flights
    speed = flights["speed_kt"]
    text = f"The mean ground speed is {speed.mean():.0f} kt"
    if len(flights) >= 20:
        low, high = speed.quantile([0.05, 0.95])
        text += f", and nine flights in ten lie between {low:.0f} and {high:.0f} kt"
    text += "."
    if len(means := speed.groupby(flights["direction"]).mean()) == 2:
        east, west = means[list(DIRECTIONS)]
        text += f" It is {east:.0f} kt eastbound and {west:.0f} kt westbound."
    counts = ranked(flights["route"])
    if counts.empty:
        return [Heading("Speeds"), Paragraph(text)]
    shown = counts.index[:MOST_SHOWN]
    text += f" {ref('fig-air-speeds')} gives the spread on each route."
    medians = speed.groupby(flights["route"]).median().rename(index=str)[counts[counts >= 20].index]
    if len(medians) > 1 and np.ptp(medians.round()) > 0:
        text += (
            f" Among routes with 20 flights or more, the median runs from {medians.min():.0f} kt "
            f"on {escape(medians.idxmin())} to {medians.max():.0f} kt "
            f"on {escape(medians.idxmax())}."
        )
    caption = (
        f"Ground speed by route of entry{only_first(counts, MOST_SHOWN, 'routes')}. Each box spans "
        "the middle half of the flights, and its whiskers the middle 90%."
    )
    figure = Figure(_speed_boxes(flights, shown), caption, "fig-air-speeds")
    return [Heading("Speeds"), Paragraph(text), figure]


def _speed_boxes(flights: pd.DataFrame, names: pd.Index) -> go.Figure:
    figure = style.figure("Route", "Ground speed (kt)")
    marks = {"lowerfence": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "upperfence": 0.95}
    flights = flights.loc[flights["route"].isin(names), ["route", "direction", "speed_kt"]]
    for direction, colour in zip(DIRECTIONS, style.PALETTE, strict=False):
        one_way = flights[flights["direction"] == direction]
        if len(one_way):
            table = one_way.groupby("route")["speed_kt"].quantile(list(marks.values())).unstack()
            figure.add_box(
                x=[style.label(name) for name in table.index],
                **{key: table[mark].round(1).tolist() for key, mark in marks.items()},
                name=direction,
                marker_color=colour,
                line_width=1.4,
            )
    order = [style.label(name) for name in names]
    figure.update_xaxes(type="category", categoryorder="array", categoryarray=order)
    return figure.update_layout(boxmode="group", showlegend=True)
