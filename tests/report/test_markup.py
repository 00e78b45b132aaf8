import math
import string

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crmlib.report.commonmark import Node, parser
from crmlib.report.markup import count, escape, listed, number, percent, pipe_table

typed = st.text(string.punctuation + "ab1 é한", min_size=1, max_size=12).map(str.strip).filter(bool)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.04405e-9, "1.04 × 10⁻⁹"),
        (9.996e-10, "1.00 × 10⁻⁹"),
        (5e-9, "5 × 10⁻⁹"),
        (5.001e-9, "5.00 × 10⁻⁹"),
        (0.08951, "0.0895"),
        (0.00099996, "0.00100"),
        (31857, "31,857"),
        (31857.4, "31,857"),
        (100.0, "100"),
        (-0.5, "−0.5"),
        (0.0, "0"),
        (2.5e12, "2.5 × 10¹²"),
        (math.inf, "∞"),
        (math.nan, "–"),
        (None, "–"),
        (pd.NA, "–"),
    ],
)
def test_number(value, text):
    assert number(value) == text


def test_phrases():
    assert [percent(0.07), percent(0.12345), percent(None)] == ["7%", "12.3%", "–"]
    assert [count(1, "flight"), count(3000, "flight")] == ["1 flight", "3,000 flights"]
    assert [listed("a"), listed("ab"), listed("abc")] == ["a", "a and b", "a, b and c"]


def _leaves(source):
    return [node for node in Node(parser().parse(source)).walk() if not node.children]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(typed)
def test_escaped_text_parses_as_that_text_alone_and_in_a_table(text):
    for source in (escape(text), pipe_table([escape(text)], [False], [])):
        assert [(leaf.type, leaf.content) for leaf in _leaves(source)] == [("text", text)]


def test_a_line_break_in_a_name_cannot_start_a_block():
    assert [leaf.content for leaf in _leaves(escape("a\n\n```{raw} html"))] == ["a ```{raw} html"]
