"""Plotly's colours and colour scales."""

import colorsys
import re
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba

from crmlib.publish.printing.plots.spec import Json, UnprintableError, floats, get, is_array

Rgba = tuple[float, float, float, float]
CLEAR: Rgba = (0, 0, 0, 0)


def rgba(colour: Any, opacity: float = 1) -> Rgba:
    """A CSS colour, or one that has been through here before."""
    if colour is None or colour == "transparent":
        return CLEAR
    if isinstance(colour, str) and (call := re.fullmatch(r"(rgb|hsl)a?\((.*)\)", colour.strip())):
        parts = re.findall(r"([\d.e-]+)(%?)", call[2])
        scales = (255, 255, 255, 1) if call[1] == "rgb" else (360, 100, 100, 1)
        colour = [
            min(float(part) / (100 if percent else scale), 1)
            for (part, percent), scale in zip(parts, scales, strict=False)
        ]
        if call[1] == "hsl":
            colour[:3] = colorsys.hls_to_rgb(colour[0], colour[2], colour[1])
    try:
        red, green, blue, alpha = to_rgba(
            colour.replace(" ", "") if type(colour) is str else colour
        )
    except ValueError:
        raise UnprintableError(f"the colour '{colour}'") from None
    return red, green, blue, alpha * opacity


def ink_on(colour: Any) -> str:
    """Black or white, whichever can be read on this colour."""
    red, green, blue, alpha = colour
    return "white" if alpha * (1 - 0.3 * red - 0.59 * green - 0.11 * blue) > 0.5 else "black"


class Scales:
    """The colour scales of a figure, and those among them that want a colour bar."""

    def __init__(self, traces: list[Json], layout: Json) -> None:
        self._traces, self._layout = traces, layout
        self.bars: dict[Any, tuple[ScalarMappable, Json]] = {}

    def of(self, owner: Json, letter: str) -> ScalarMappable:
        """The scale of a heat map (`letter` z) or of a marker (c)."""
        owners, shown = [owner], letter == "z"
        if name := owner.get("coloraxis"):
            every = [*self._traces, *(trace.get("marker", {}) for trace in self._traces)]
            owners = [other for other in every if other.get("coloraxis") == name]
            owner, letter, shown = self._layout.get(name, {}), "c", True
        values = np.concatenate([floats(o.get("z", o.get("color", []))).ravel() for o in owners])
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if values.size else (0, 1)
        if (middle := owner.get(f"{letter}mid")) is not None:
            reach = max(high - middle, middle - low)
            low, high = middle - reach, middle + reach
        low, high = owner.get(f"{letter}min", low), owner.get(f"{letter}max", high)
        norm = Normalize(low, high) if high > low else Normalize(low - 0.5, low + 0.5)
        scale = ScalarMappable(norm, self._map(owner))
        if owner.get("showscale", shown):
            self.bars[name or id(owner)] = scale, owner.get("colorbar", {})
        return scale

    def marker(self, marker: Json, default: Any, count: int, opacity: float) -> np.ndarray:
        """The colour of each marker or bar."""
        colour = marker.get("color", default)
        if isinstance(colour, str) or colour is default:
            colours = np.array([rgba(colour)], dtype=float)
        elif is_array(colour) and not any(isinstance(item, str) for item in colour):
            colours = np.array(self.of(marker, "c").to_rgba(floats(colour)))
        else:
            colours = np.array([rgba(item) for item in colour], dtype=float)
        colours = np.resize(colours, (count, 4))
        colours[:, 3] *= opacity * np.resize(floats(marker.get("opacity", 1)), count)
        return colours

    def _map(self, owner: Json) -> Any:
        stops = owner.get("colorscale") or get(self._layout, "colorscale.sequential")
        if stops is None or isinstance(stops, str):
            named = {name.lower(): name for name in colormaps}
            colours = colormaps[named.get(str(stops).lower(), "viridis")]
        else:
            colours = LinearSegmentedColormap.from_list("", [(at, rgba(c)) for at, c in stops])
        return colours.reversed() if owner.get("reversescale") else colours
