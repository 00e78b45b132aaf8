"""Maps that need no network: land, routes and points on plain axes of longitude and latitude."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from crmlib.report import land, style
from crmlib.report.markup import number
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.geodesy import between, positions, unit_vectors
from crmlib.traffic.network import Network

CREDIT = "Land from Natural Earth. Not for navigation."

SHAPE = 1.45  # The view's width over its height.
_SMALLEST_DEG = 2.0
_LINE_WIDTHS = (1.0, 2.2, 3.8, 6.0)
_STEP_NM = 150  # A great circle is drawn in straight steps of about this length.
_MOST_NAMED_ROUTES, _MOST_NAMED_FIXES, _MOST_FIXES = 40, 16, 400
_LARGEST_MARKER = 30
_SYMBOLS = ("circle", "diamond", "square")
_DENSITY_COLUMNS = 110
_FIR_COLOUR = "#8166C4"  # No marker or route has it.


@dataclass
class Map:
    """A figure, and the view that it shows. `east` is above 180 in a view across that meridian."""

    figure: go.Figure
    west: float
    east: float
    south: float
    north: float
    #: Where the names of FIRs stand.
    named: list[tuple[float, float]] = field(default_factory=list)

    def x(self, longitudes: ArrayLike) -> np.ndarray:
        """Longitudes as this map's x axis has them."""
        start = (self.west + self.east) / 2 - 180
        return (np.asarray(longitudes, float) - start) % 360 + start

    def add_boundaries(self, airspaces: Airspaces) -> "Map":
        """Draw the FIRs that are in view, and name each in its widest part."""
        import shapely

        view = self.west, self.east, self.south, self.north
        parts = airspaces.between(*view)
        if not parts:
            return self
        # A shared edge is drawn once, or its dashes would fill in. The view's own edge is not.
        frame = shapely.box(*(view[n] for n in (0, 2, 1, 3))).boundary
        edges = shapely.union_all([part.boundary for part in parts.values()]).difference(frame)
        lines = shapely.line_merge(edges).simplify((self.east - self.west) / 2000)
        points = [
            np.vstack([line.coords, [np.nan] * 2])
            for line in shapely.get_parts(lines)
            if line.length
        ]
        x, y = np.vstack([np.empty((0, 2)), *points]).astype(np.float32).T
        line = {"color": _FIR_COLOUR, "width": 1.3, "dash": "dash"}
        self.figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            line=line,
            name="FIR boundary",
            hoverinfo="skip",
            showlegend=True,
        )
        for name, part in parts.items():
            x, y = shapely.maximum_inscribed_circle(part).coords[0]
            if self._room(x, y, self.named):
                self.figure.add_scatter(
                    x=[round(x, 3)],
                    y=[round(y, 3)],
                    text=[style.label(name)],
                    mode="text",
                    textfont={"size": 12, "color": _FIR_COLOUR},
                    hoverinfo="skip",
                    showlegend=False,
                )
        return self

    def add_routes(
        self, network: Network, weights: "pd.Series | None" = None, unit: str = "flights"
    ) -> "Map":
        """Draw the routes: thin and grey, or as wide as each segment's weight."""
        segments = network.segments
        if weights is None:
            self._add_lines(segments, style.GREY, 1.0, None)
        else:
            weight = pd.Series(weights).reindex(segments.index).fillna(0).to_numpy()
            self._add_lines(segments[weight == 0], style.GREY, 0.8, f"No {unit}", "dot")
            edges = _class_edges(weight.max())
            for low, high, width in zip(edges, edges[1:], _LINE_WIDTHS, strict=False):
                span = f"{number(low + 1)}–{number(high)}" if high > low + 1 else number(high)
                chosen = segments[(weight > low) & (weight <= high)]
                self._add_lines(chosen, style.PALETTE[0], width, f"{span} {unit}")
        self._add_names(network, with_fixes=weights is not None)
        return self

    def add_points(
        self,
        latitudes: ArrayLike,
        longitudes: ArrayLike,
        sizes: ArrayLike | None = None,
        names: Collection[object] | None = None,
        label: str | None = None,
        colour: str | None = None,
        symbol: str | None = None,
        among: ArrayLike | None = None,
    ) -> "Map":
        """Draw markers whose areas go with `sizes`, on the scale of those that they are `among`.

        `names` show under the pointer.
        """
        y = np.asarray(latitudes, float)
        size = np.ones(len(y)) if sizes is None else np.nan_to_num(np.asarray(sizes, float))
        every = size if among is None else np.asarray(among, float)
        across = np.full(len(y), 10.0)
        if len(set(every)) > 1:
            across = _LARGEST_MARKER * np.sqrt(size / (every.max() or 1))
        drawn = sum(trace.meta == "points" for trace in self.figure.data)
        self.figure.add_scatter(
            x=self.x(longitudes).round(3),
            y=y.round(3),
            mode="markers",
            marker={
                "size": np.maximum(across, 5).round(1),
                "color": colour or style.PALETTE[(1 + drawn) % len(style.PALETTE)],
                "symbol": symbol or _SYMBOLS[drawn % len(_SYMBOLS)],
                "opacity": 0.8,
                "line": {"width": 1, "color": style.GREY},
            },
            hovertext=None if names is None else [style.label(name) for name in names],
            hoverinfo="skip" if names is None else "text",
            name=style.label(label or ""),
            showlegend=bool(label),
            meta="points",
        )
        return self

    def add_density(self, places: pd.DataFrame, weight: str, title: str) -> pd.DataFrame:
        """Shade square cells by the sum of a column. Returns each shaded cell's place and sum."""
        x_edges = np.linspace(self.west, self.east, _DENSITY_COLUMNS + 1)
        y_edges = np.linspace(self.south, self.north, round(_DENSITY_COLUMNS / SHAPE) + 1)
        points = places["latitude"], self.x(places["longitude"])
        sums = np.histogram2d(*points, (y_edges, x_edges), weights=places[weight])[0]
        x, y = ((edges[:-1] + edges[1:]).round(3) / 2 for edges in (x_edges, y_edges))
        self.figure.add_heatmap(
            x=x,
            y=y,
            z=np.where(sums > 0, sums, np.nan).astype(np.float32),
            zmin=0,
            zmax=float(np.quantile(sums[sums > 0], 0.98)),
            colorscale=style.SCALE,
            colorbar={"title": {"text": title}, "thickness": 14},
            hovertemplate="%{z:,.1f}<extra></extra>",
            hoverongaps=False,
        )
        row, column = np.nonzero(sums)
        cells = {"latitude": y[row], "longitude": x[column], weight: sums[row, column]}
        return pd.DataFrame(cells).assign(across_nm=60 * np.diff(y_edges)[0])

    def _add_lines(
        self,
        segments: pd.DataFrame,
        colour: str,
        width: float,
        name: str | None,
        dash: str = "solid",
    ) -> None:
        if segments.empty:
            return
        # Each segment's points along its great circle, and one more that breaks the line.
        steps = np.ceil(segments["length_nm"].to_numpy() / _STEP_NM).clip(1).astype(int)
        which = np.repeat(np.arange(len(steps)), steps + 2)
        fraction = np.concatenate([np.arange(n + 2) / n for n in steps])
        a, b = (unit_vectors(segments[f"lat_{end}"], segments[f"lon_{end}"]) for end in "ab")
        y, longitudes = positions(between(a[which], b[which], fraction.clip(0, 1)))
        x = np.where(fraction > 1, np.nan, self.x(longitudes))
        x[1:][np.abs(np.diff(x)) > 180] = np.nan
        self.figure.add_scatter(
            x=x.astype(np.float32),
            y=np.where(np.isnan(x), np.nan, y).astype(np.float32),
            mode="lines",
            line={"color": colour, "width": width, "dash": dash},
            name=name,
            showlegend=name is not None,
            hoverinfo="skip",
        )

    def _add_names(self, network: Network, with_fixes: bool) -> None:
        """Name the routes and fixes where there is room; otherwise only under the pointer."""
        fixes = network.fixes.assign(x=self.x(network.fixes["longitude"]))
        taken = list(self.named)
        if with_fixes and len(fixes) <= _MOST_FIXES:
            few = len(fixes) <= _MOST_NAMED_FIXES
            places = zip(fixes.index, fixes["x"], fixes["latitude"], strict=True)
            self.figure.add_scatter(
                x=fixes["x"].round(3),
                y=fixes["latitude"].round(3),
                mode="markers+text" if few else "markers",
                marker={"size": 4, "color": style.PALETTE[1]},
                text=[
                    style.label(fix) if few and self._room(x, y, taken) else ""
                    for fix, x, y in places
                ],
                textposition="bottom center",
                textfont={"size": 9, "color": style.GREY},
                hovertext=[style.label(fix) for fix in fixes.index],
                hoverinfo="text",
                showlegend=False,
            )
        if len(network.routes) > _MOST_NAMED_ROUTES:
            return
        named = []
        for route, names in network.routes.items():
            spots = (spot for spot in self._spots(network, names) if self._room(*spot, taken))
            if spot := next(spots, None):
                named.append((*spot, style.label(route)))
        if named:
            x, y, text = zip(*named, strict=True)
            self.figure.add_scatter(
                x=np.round(x, 3),
                y=np.round(y, 3),
                text=text,
                mode="text",
                textfont={"size": 11},
                hoverinfo="skip",
                showlegend=False,
            )

    def _spots(self, network: Network, fixes: Sequence[str]) -> list[tuple[float, float]]:
        """Where a route's name could stand: beyond either end, or above a long segment."""
        size = np.array([self.east - self.west, self.north - self.south])
        spots = []
        for end, inner in ((fixes[0], fixes[1]), (fixes[-1], fixes[-2])):
            if sum(end in others for others in network.routes.values()) == 1:
                at, before = (
                    np.array([self.x(x), y]) for y, x in map(network.position, (end, inner))
                )
                outward = (at - before) / size
                spots.append(at + outward / (np.hypot(*outward) or 1) * size * [0.045, 0.035])
        ids = [network.segment(a, b)[0] for a, b in pairwise(fixes)]
        own = network.segments.loc[ids].sort_values("length_nm", ascending=False)
        own = own.iloc[np.argsort([len(routes) for routes in own["routes"]], kind="stable")]
        a, b = (unit_vectors(own[f"lat_{end}"], own[f"lon_{end}"]) for end in "ab")
        along = [positions(between(a, b, np.full(len(own), share))) for share in (0.5, 0.25, 0.75)]
        spots += [(self.x(x[n]), y[n] + size[1] / 40) for n in range(len(own)) for y, x in along]
        return [(float(x), float(y)) for x, y in spots]

    def _room(self, x: float, y: float, taken: list[tuple[float, float]]) -> bool:
        """Claim the room for a name, if no other has it."""
        width, height = (self.east - self.west) / 13, (self.north - self.south) / 28
        if any(abs(x - a) < width and abs(y - b) < height for a, b in taken):
            return False
        taken.append((x, y))
        return True


def base_map(
    latitudes: ArrayLike, longitudes: ArrayLike, airspaces: Airspaces | None = None
) -> Map:
    """A map with land and any FIRs, just large enough for these positions."""
    y, x = np.asarray(latitudes, float), np.asarray(longitudes, float)
    y, x = y[np.isfinite(y)], x[np.isfinite(x)]
    if not (len(y) and len(x)):
        y, x = np.array([-60, 70]), np.arange(-175, 180, 10)
    west, east = _longitude_span(x)
    middle_x, middle_y = (west + east) / 2, (y.min() + y.max()) / 2
    # A degree of longitude is this much shorter than one of latitude, in the middle of the view.
    shrink = max(math.cos(math.radians(middle_y)), 0.25)
    height = 1.16 * max(np.ptp(y), (east - west) * shrink / SHAPE, _SMALLEST_DEG)
    width = min(height * SHAPE / shrink, 360)
    south, north = max(middle_y - height / 2, -90), min(middle_y + height / 2, 90)
    view = Map(style.figure(height=500), middle_x - width / 2, middle_x + width / 2, south, north)
    margin = width / 20
    shore = land.outlines(view.west - margin, view.east + margin, south - margin, north + margin)
    view.figure.add_scatter(
        x=shore[:, 0],
        y=shore[:, 1],
        mode="lines",
        fill="toself",
        fillcolor="rgba(138,147,155,0.18)",
        line={"color": "rgba(138,147,155,0.7)", "width": 0.6},
        hoverinfo="skip",
        showlegend=False,
    )
    frame = {"constrain": "domain", "mirror": True}
    view.figure.update_xaxes(title="Longitude", **_axis(view.west, view.east, "EW"), **frame)
    view.figure.update_yaxes(title="Latitude", **_axis(south, north, "NS"), **frame)
    view.figure.update_yaxes(scaleanchor="x", scaleratio=1 / shrink)
    view.figure.update_layout(hovermode="closest", legend_traceorder="normal")
    return view.add_boundaries(airspaces) if airspaces else view


def of_routes(
    network: Network, flights: "pd.Series | None" = None, airspaces: Airspaces | None = None
) -> go.Figure:
    """The routes, as wide as the `flights` on each segment if those are given."""
    view = base_map(network.fixes["latitude"], network.fixes["longitude"], airspaces)
    return view.add_routes(network, flights).figure


def of_places(
    places: pd.DataFrame,
    network: Network | None,
    size: str,
    name: str,
    airspaces: Airspaces | None = None,
) -> go.Figure:
    """Markers at each row's latitude and longitude, over the routes, with a shape for each `kind`.

    Among markers of one kind, area goes with the column `size`. `name` shows under the pointer.
    A column `group` gives those of one kind several colours, and names them in the legend.
    """
    places = places.assign(group=places.get("group", places["kind"]))
    everything = pd.concat([places, network.fixes]) if network else places
    view = base_map(everything["latitude"], everything["longitude"], airspaces)
    if network:
        view.add_routes(network)
    spots = places.groupby(
        ["kind", "group", "latitude", "longitude"], as_index=False, sort=False, observed=True
    ).agg(size=(size, "sum"), name=(name, lambda names: "; ".join(sorted(set(map(str, names))))))
    for (_, alike), symbol in zip(spots.groupby("kind", sort=False), cycle(_SYMBOLS)):
        for group, rows in alike.groupby("group", sort=False):
            rows = rows.sort_values("size", ascending=False)  # Small ones are drawn on top.
            y, x, sizes, names = (rows[key] for key in ("latitude", "longitude", "size", "name"))
            view.add_points(y, x, sizes, names, group, symbol=symbol, among=alike["size"])
    view.figure.update_layout(legend_itemsizing="constant")
    return view.figure


def _longitude_span(longitudes: np.ndarray) -> tuple[float, float]:
    """The shortest run of longitude that holds them all: the circle, less its widest gap."""
    around = np.unique((longitudes + 180) % 360 - 180)
    gaps = np.diff(around, append=around[0] + 360)
    widest = len(gaps) - 1 - int(np.argmax(gaps[::-1]))
    west = float(around[(widest + 1) % len(around)])
    return west, west + 360 - float(gaps[widest])


def position_text(degrees: float, sides: str, decimals: int = 3) -> str:
    """A latitude (sides 'NS') or a longitude ('EW') in words: 12.5°N, 170°W."""
    degrees = round((degrees + 180) % 360 - 180, decimals)
    return f"{abs(degrees):g}°{'' if degrees in (0, -180) else sides[int(degrees < 0)]}"


def _axis(low: float, high: float, sides: str) -> dict[str, object]:
    step = next(step for step in (0.5, 1, 2, 5, 10, 20, 30, 60) if (high - low) / step <= 8)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    texts = [position_text(tick, sides) for tick in ticks]
    return {"range": [low, high], "tickvals": ticks, "ticktext": texts}


def _class_edges(largest: float) -> list[int]:
    """From 0 to `largest` in up to four round steps."""
    rough = max(largest / len(_LINE_WIDTHS), 1)
    power = 10 ** math.floor(math.log10(rough))
    step = next(int(n * power) for n in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if int(n * power) >= rough)
    return list(range(0, math.ceil(largest) + step, step))
