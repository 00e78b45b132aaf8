import json

import numpy as np
import pandas as pd
import pytest

from crmlib.report import style
from crmlib.report.blocks import PLOTLY_MIME, Box, Equation, Figure, Items, Table


def test_a_table_shows_rounded_text_and_keeps_its_values():
    frame = pd.DataFrame(
        {
            "Type": ["*B77W*", None],
            "Symbol": ["$P_y$", "$E$"],
            "Flights": np.array([31857, 2], dtype="int32"),
            "Risk": [1.04405e-9, np.nan],
            "Share": [0.25, np.nan],
            "Met": [True, False],
        }
    )
    table = Table(frame, "Risks", "tab-risks", {"Share": "{:.0%}".format}, markup=["Symbol"])
    [(data, details)] = table.outputs()
    assert details["cells"] == [
        [r"\*B77W\*", "$P_y$", "31,857", "1.04 × 10⁻⁹", "25%", "Yes"],
        ["–", "$E$", "2", "–", "–", "No"],
    ]
    assert json.loads(json.dumps(details["values"], allow_nan=False)) == [
        ["*B77W*", "$P_y$", 31857, 1.04405e-9, 0.25, "Yes"],
        [None, "$E$", 2, None, None, "No"],
    ]
    assert details["numeric"] == [False, False, True, True, True, False]
    assert "| – | $E$ | 2 | – | – | No |" in data["text/markdown"]


@pytest.mark.parametrize(
    ("block", "text"),
    [
        (Box("Summary", ["One.", "Two."]), "> **Summary**\n> \n> One.\n> \n> Two."),
        (Equation("a = b", "eq-a"), "$$\na = b\n$$"),
        (Items(["note", "agree"], lettered=True), "1. note\n1. agree"),
    ],
)
def test_a_notebook_gets_markdown_without_directives(block, text):
    assert [data for data, _ in block.outputs()] == [{"text/markdown": text}]


def test_a_figure_is_live_in_a_notebook_and_has_its_caption():
    figure = style.figure("Month", "Risk").add_scatter(x=[1, 2], y=[3, 4])
    (drawing, _), (caption, _) = Figure(figure, "The trend", "fig-trend").outputs()
    assert drawing[PLOTLY_MIME]["data"][0]["y"] == [3, 4]
    assert caption == {"text/markdown": "**Figure.** The trend"}


@pytest.mark.parametrize(("log", "position"), [(True, -8), (False, 1e-8)])
def test_the_label_of_the_tls_stands_on_its_line(log, position):
    layout = style.add_tls(style.figure(log_y=log), 1e-8).layout
    assert (layout.shapes[0].y0, layout.annotations[0].y) == (1e-8, position)
