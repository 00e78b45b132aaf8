import numpy as np
import plotly.graph_objects as go

from crmlib.course.sliders import add_slider
from crmlib.report.style import figure


def _powers(power):
    x = np.array([1.0, 2.0, 3.0])
    return [go.Scatter(x=x, y=x**power, name=f"Power {power}")]


def test_each_step_redraws_only_its_own_traces_and_only_what_changes():
    fig = figure().add_scatter(x=[0], y=[0], name="Fixed")
    slider = add_slider(fig, _powers, [1, 2, 3], start=2, title="Power").layout.sliders[0]

    assert [step.label for step in slider.steps] == ["1", "2", "3"]
    assert slider.steps[2].args == ({"y": [[1, 8, 27]], "name": ["Power 3"]}, (1,))


def test_the_figure_starts_at_the_sliders_position():
    fig = add_slider(figure(), _powers, [1, 2, 3], start=2, title="Power")

    assert fig.layout.sliders[0].active == 1
    assert list(fig.data[0].y) == [1, 4, 9]


def test_tiny_values_and_gaps_survive():
    def draw(scale):
        return [go.Scatter(y=[1.234567e-15 * scale, None, float("nan")])]

    fig = add_slider(figure(), draw, [1, 2], start=1, title="Scale")

    assert fig.layout.sliders[0].steps[1].args[0] == {"y": [[2.4691e-15, None, None]]}
