"""Heat-map traces."""

import numpy as np

from crmlib.publish.printing.plots.axis import Axis, coordinates
from crmlib.publish.printing.plots.colours import ink_on
from crmlib.publish.printing.plots.panel import Panel
from crmlib.publish.printing.plots.spec import Json, floats, is_array
from crmlib.publish.printing.plots.text import point_text

_MOST_VECTOR_CELLS = 2500


def draw_heatmaps(panel: Panel) -> None:
    for trace in panel.of_type("heatmap"):
        if not len(trace.get("z", [])):
            continue
        x, y, cells = _grid(trace, panel.x, panel.y)
        across, up = _edges(x, cells.shape[1], panel.x), _edges(y, cells.shape[0], panel.y)
        scale = panel.scales.of(trace, "z")
        mesh = panel.ax.pcolormesh(across, up, cells, cmap=scale.cmap, zorder=1.8)
        mesh.set_norm(scale.norm)
        # An edge of the cell's own colour hides the seams that PDF viewers draw between cells.
        mesh.set(edgecolor="white" if trace.get("xgap") else "face", linewidth=0.4)
        mesh.set(rasterized=cells.size > _MOST_VECTOR_CELLS, in_layout=False)
        panel.x.cover(across, 0)
        panel.y.cover(up, 0)
        if "texttemplate" in trace:
            for row, column in np.argwhere(np.isfinite(cells)):
                value = cells[row, column]
                centre = across[column : column + 2].mean(), up[row : row + 2].mean()
                font = {"color": ink_on(scale.to_rgba(value)), "size": 10}
                panel.write(point_text(trace, (row, column), z=value), centre, (0, 0), 0, font)


def _grid(trace: Json, across: Axis, up: Axis) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions of the columns and rows, in order, and the cells."""
    if is_array(trace["z"][0]):
        cells = np.array([floats(row) for row in trace["z"]])
        cells = cells.T if trace.get("transpose") else cells
        x = across.place(coordinates(trace, "x", cells.shape[1]))
        y = up.place(coordinates(trace, "y", cells.shape[0]))
        if (len(y), len(x)) != cells.shape:
            return x, y, cells
        return np.sort(x), np.sort(y), cells[np.argsort(y)][:, np.argsort(x)]
    x, columns = np.unique(across.place(trace["x"]), return_inverse=True)
    y, rows = np.unique(up.place(trace["y"]), return_inverse=True)
    cells = np.full((len(y), len(x)), np.nan)
    cells[rows, columns] = floats(trace["z"])
    return x, y, cells


def _edges(positions: np.ndarray, count: int, axis: Axis) -> np.ndarray:
    if len(positions) > count:
        return positions[: count + 1]
    centres = np.log10(positions) if axis.kind == "log" else positions
    halves = np.diff(centres) / 2 if count > 1 else np.array([0.5])
    edges = np.array([centres[0] - halves[0], *(centres[:-1] + halves), centres[-1] + halves[-1]])
    return 10**edges if axis.kind == "log" else edges
