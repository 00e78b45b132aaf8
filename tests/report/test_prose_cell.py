import re

import nbformat
import numpy as np
import pandas as pd
import papermill
import plotly.graph_objects as go
import pytest

from crmlib import shipped
from crmlib.errors import InputError
from crmlib.inputs.period import Period
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.compose import compose
from crmlib.report.blocks import Box, Figure, Heading, Items, Markdown, collected
from crmlib.report.commonmark import plain
from crmlib.report.kit import figure, joined, said, symbols
from crmlib.report.prose_cell import show_prose
from tests.support.notebooks import AWKWARD, code, markdown, write_notebook

FRAME = pd.DataFrame({"name": ["a_b", "c"], "count": [1, 2]})


def blocks(text, **names):
    with collected() as shown:
        show_prose(f"%%prose\n{text}", names, "own.ipynb", 3)
    return shown


def reads(text, **names):
    return plain("\n\n".join(block.markdown() for block in blocks(text, **names)))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (AWKWARD, AWKWARD),
        (np.float64(1.04405e-9), "1.04 × 10⁻⁹"),
        (np.int32(31857), "31,857"),
        (np.array(2.5), "2.5"),
        (0, "0"),
        (np.False_, "no"),
        *((missing, "not assessed") for missing in (None, np.nan, pd.NA, pd.NaT)),
        (pd.Timestamp("2024-03-01"), "1 March 2024"),
        (np.datetime64("2024-03-01T10:30:00.000000000"), "1 March 2024, 10:30"),
        (Period.parse("2011-12"), "December 2011"),
        (pd.Series(["*a*", "b", 1000]), "*a*, b and 1,000"),
    ],
)
def test_a_gap_writes_any_value(value, expected):
    assert reads("It is {{ value }} here.", value=value) == f"It is {expected} here."


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        ("1 | count('fix', 'fixes')", "1 fix"),
        ("3000 | count('flight')", "3,000 flights"),
        ("frame | count('row')", "2 rows"),
        ("0 | count('error', zero='no')", "no errors"),
        ("[2 | verb('is'), 2 | verb('lies'), 2 | verb('carries')]", "are, lie and carry"),
        ("[2 | verb('passes'), 2 | verb('goes'), 1 | verb('has')]", "pass, go and has"),
        ("['a', 'b', 'c'] | listed('or', ';')", "a; b; or c"),
        ("0.125 | percent", "12.5%"),
        ("0.9999 | percent", "99.99%"),
        ("1.0001 | percent", "100.01%"),
        ("1 | percent", "100%"),
        ("(1 - 1e-9) | percent", "over 99.999%"),
        ("1e-9 | percent", "under 0.001%"),
        ("34392.86 | percent", "34,400 times"),
        ("1.7196e-4 | against(5e-9)", "34,400 times"),
        ("2.25e-9 | against(5e-9)", "45% of"),
        ("46.4e-9 | against(5e-9)", "9.28 times"),
        ("1.0002 | times", "1.0002 times"),
        ("1 | share(0)", "not assessed"),
        ("115 | change(100)", "up 15%"),
        ("100.01 | change(100)", "up less than 0.1%"),
        ("40 | change(50, 'rose', 'fell')", "fell by 20%"),
        ("1e-4 | change(down='fall')", "fall by a factor of 10,000"),
        (
            "[0 | change(2), 2 | change(0), 2 | change(2)]",
            "down to zero, up from zero and unchanged",
        ),
        ("2 | change(none)", "not assessed"),
        ("3.12e-11 | nano", "0.0312 × 10⁻⁹"),
        ("2.5e-8 | nano", "25 × 10⁻⁹"),
        ("(1.2, 3.4) | interval", "1.2 to 3.4"),
        ("1.2 | interval(none)", "not assessed"),
        ("['2011-12' | month, '2011-12' | short_month]", "December 2011 and Dec 2011"),
        ("[9 | clock, 24 | clock, 27 | clock]", "09:00, 24:00 and 03:00"),
        ("[2011 | string, 3 | decimals(1)]", "2011 and 3.0"),
        ("'*' ~ 1e-9", "*1 × 10⁻⁹"),
        ("frame.count.sum()", "3"),
    ],
)
def test_filters(gap, expected):
    assert reads("{{ " + gap + " }}", frame=FRAME) == expected


def test_a_name_from_the_data_does_not_hide_a_method():
    assert reads("{{ n.sum() }} {{ n.sum }}", n=pd.Series({"sum": 1, "b": 2})) == "3 1"


@pytest.mark.parametrize("value", [0, np.nan, pd.NA, None, "", FRAME[:0], np.array([])])
def test_what_is_empty_or_missing_is_false(value):
    text = "{% if x or not frame %}a{% else %}b{% endif %}{{ 'c' if x }}{{ 'd' if not x }}"
    assert reads(text, x=value, frame=FRAME) == "bd"
    assert reads("{{ x or 'other' }} {{ 'words' or x }}", x=value) == "other words"
    assert reads("{{ 'a' if x or frame and frame or x }}", x=value, frame=FRAME) == "a"


def test_only_a_blank_line_ends_a_paragraph():
    text = "A\n{% if x %}B{% endif %}\n{% for r in frame %}\n    {{ r.name }}\n{% endfor %}\n.\n\nC"
    assert blocks(text, x=0, frame=FRAME) == [Markdown("A a\\_b c.\n\nC")]


def test_a_passage_goes_through_filters_and_conditions_as_its_words():
    text = """{% set nothing %}
{% if not n %}x{% endif %}
{% endset %}
{% set some %}
it has {% filter listed %}
- one ({{ n }})
- {{ n }}.5
{% endfilter %}
{% endset %}
{% if some and not nothing %}{{ some | capital }}.{% endif %}"""
    assert reads(text, n=2) == "It has one (2) and 2.5."


def test_tex_keeps_its_braces():
    tex = r"$x^{{2}} {#} {%} \frac{{{ a }}}{2}$, "
    [block] = blocks(tex + "{{ b }}", a=1234.0, b=symbols({"separation_nm": 50}))
    assert block.text == r"$x^{{2}} {#} {%} \frac{1{,}234}{2}$, $S_y$ = 50"


def test_headings_boxes_and_lists():
    text = """## Of {{ x }}
::: warning Take *care*
One.

{% if not x %}Two.{% endif %}
:::
::: note Empty
{% if not x %}Two.{% endif %}
:::
Do:
a) this;
{% if not x %}a) that;{% endif %}
a) {% filter listed %}
- one
{% if x %}- {{ x }}{% endif %}
{% endfilter %}."""
    assert blocks(text, x="_") == [
        Heading("Of \\_", 2),
        Box("Take *care*", ["One."], "warning"),
        Markdown("Do:"),
        Items(["this; and", "one and \\_."], lettered=True),
    ]


def test_a_passage_is_a_markdown_caption_and_a_plain_finding():
    text = "{% if x %}{% set words %}\nOf {{ x }},\nonce.\n{% endset %}{% endif %}"
    assert blocks(text, x="a_b") == []
    with collected() as shown:
        figure(go.Figure(), said.words, finding=said.words)
    assert (shown[0].caption, shown[0].finding) == ("Of a\\_b, once.", "Of a_b, once.")
    blocks(text, x="")
    assert said.words == ""


def test_a_loop_places_figures_between_its_paragraphs():
    text = "{% for n in (1, 2) %}Part {{ n }}\n{{ figure(chart, 'C', 'fig-' ~ n) }}\n{% endfor %}"
    chart = go.Figure()
    assert blocks(text, chart=chart) == [
        *(Markdown("Part 1"), Figure(chart, "C", "fig-1")),
        *(Markdown("Part 2"), Figure(chart, "C", "fig-2")),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ frme }}", "'frme' is not a known name. Did you mean 'frame'"),
        ("{{ frme | count('row') }}", "'frme' is not a known name"),
        ("{% if frme %}a{% endif %}", "'frme' is not a known name"),
        ("{% if frame.cont is known %}a{% endif %}", "Did you mean 'count'"),
        ("{% if frame.count > 1 %}a{% endif %}", "an answer for each row"),
        ("{{ frame }}", "a table or a function"),
        ("{{ frame.count.sum }}", "a table or a function"),
        ("{{ 1 / 2 | percent }}", "needs brackets"),
        ("{{ 1 | precent }}", "No filter named 'precent'"),
        ("{% if frame %}", "cannot be read"),
    ],
)
def test_a_fault_gives_its_chapter_cell_and_line(text, message):
    with pytest.raises(InputError, match=rf"own\.ipynb, cell 3, line 4: .*{re.escape(message)}"):
        blocks(f"One.\n\n{text}", frame=FRAME)


def test_a_number_is_said_and_a_guard_is_not():
    assert joined("It is", np.int64(1200), 0, False, None, np.nan, [], "NM.") == "It is 1,200 NM."


def test_plain_papermill_runs_prose_and_the_book_numbers_its_paragraphs(tmp_path):
    cells = [
        markdown("# Own"),
        code("import crmlib.report.kit\n\nflights = 3000"),
        code("%%prose\n## Traffic\n\nIt has {{ flights }} flights.\n\nThey cost $5."),
    ]
    source, done = write_notebook(tmp_path / "own.ipynb", *cells), tmp_path / "done.ipynb"
    papermill.execute_notebook(source, done, cwd=shipped.ROOT, progress_bar=False)
    items = compose({"own": done}).chapters[0].items
    paragraphs = [(i.number, plain(i.text)) for i in items if isinstance(i, ms.Paragraph)]
    assert paragraphs == [("1.1", "It has 3,000 flights."), ("1.2", "They cost $5.")]
    assert sum(isinstance(item, ms.Code) for item in items) == 1
    assert nbformat.read(done, 4).cells[-1].outputs[0].data["text/markdown"] == "## Traffic"
