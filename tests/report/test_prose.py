import re

import pytest
from PIL import Image

from crmlib import assess
from crmlib.errors import InputError
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.cells import CellReader
from crmlib.publish.manuscript.markdown import plain, to_html
from crmlib.report.language.figures import figures_of
from crmlib.report.prose import Prose
from tests.support.notebooks import AWKWARD

FIGURES = {"lateral.risk": 1.04405e-9, "vertical.risk": None, "region": AWKWARD, "a_b.c_d": 31857}
FIGURES |= {"lateral.tls": 5e-9, "cases.A-1 (N/S)*.risk": 2e-9, "cases.A": 7, "events": 0}


@pytest.fixture
def read(tmp_path):
    """The manuscript's items for a file of the agency's words."""

    def items(text, encoding="utf-8"):
        path = tmp_path / "words.md"
        path.write_bytes(text.encode(encoding))
        return CellReader(tmp_path / "chapter.ipynb").read(Prose(path, FIGURES).markdown())

    return items


def test_figures_are_quoted_by_name(read):
    [paragraph] = read("*{{lateral.risk}}*, {{ vertical.risk }},\n{{ a_b.c_d }} in {{ region }}")
    assert plain(paragraph.text) == f"1.04 × 10⁻⁹, not assessed, 31,857 in {AWKWARD}"
    assert to_html(paragraph.text).startswith("<em>1.04 × 10⁻⁹</em>")


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        'a <img src="x.png" onerror="alert(1)">',
        ":::{include} secret.txt",
        "(label)=",
        "% not a comment",
        "{% for x in y %}",
        "It costs $5 and $10.",
    ],
)
def test_what_is_not_plain_markdown_shows_as_typed(read, text):
    [paragraph] = read(text)
    assert isinstance(paragraph, ms.Paragraph)
    assert plain(paragraph.text) == text
    assert "<" not in to_html(paragraph.text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{ (lateral.risk / lateral.tls) | percent }}", "20.9%"),
        ("{{ a_b.c_d-1857 }}, {{ 2 ** 3 + 1 }}, {{ (10 / 3) | round(1) }}", "30,000, 9, 3.3"),
        ("{{ cases.A-1 (N/S)*.risk }}, {{ cases.A-1 }}", "2 × 10⁻⁹, 6"),
        (r"{{ cases.A-1 (N/S)\*.risk * 2 }}, {{ a\_b.c\_d }}", "4 × 10⁻⁹, 31,857"),
        ("{{ [lateral.risk, lateral.tls] | max }}", "5 × 10⁻⁹"),
        ("{{ [lateral.risk, vertical.risk] | max }}", "not assessed"),
        ("{{ (vertical.risk * 2) | percent }}, {{ 1 / events }}", "not assessed, not assessed"),
        ("{{ 'region' }} {{ events | count('event', zero='no') }}", "region no events"),
        ("A\r\n{% if events %}\r\nB\r\n{% else %}\r\n    C\r\n{% endif %}\r\nD", "A C D"),
        ("{% if events == 0 %}\n    Indented\n{% endif %}", "Indented"),
        ("{% set part = lateral.risk / lateral.tls %}{{ part | against }} it", "20.9% of it"),
        ("{{ 'below' if lateral.tls < lateral.risk else 'above' }}", "above"),
        ("{{ 'below' if vertical.risk < lateral.tls else 'above' }}", "not assessed"),
        ("{% if vertical.risk < 1 %}below{% else %}above{% endif %}", "not assessed"),
        ("{% if vertical.risk is known and vertical.risk < 1 %}a{% else %}b{% endif %}", "b"),
        ("$x^{{2}} {#} {{ n }} = {{lateral.tls}}$", r"x^{{2}} {#} {{ n }} = 5 \times 10^{-9}"),
        ("`{{  lateral.risk }}` <!-- open", "{{  lateral.risk }} <!-- open"),
        ("{{ cases.A }}. That is all", "7. That is all"),
        ("{% if 1 / events > 2 %}a{% elif events %}b{% else %}c{% endif %}", "not assessed"),
        ("{{ 'a' if vertical.risk < 1 }}{% if events %}a{% else %}b{% endif %}", "b"),
        ("{% raw %}{{ region }}{% endraw %}", "{{ region }}"),
    ],
)
def test_sums_conditions_and_filters(read, text, expected):
    [paragraph] = read(text)
    assert plain(paragraph.text) == expected


def test_code_and_line_breaks_stay_as_typed(read):
    broken, code = read("One  \ntwo\n\n```\n{{ a }}  {% if b %}\n\n  c\n```")
    assert broken.text == "One\\\ntwo"
    assert code.text == "```\n{{ a }}  {% if b %}\n\n  c\n```"


def test_a_text_outlives_the_figures_of_its_period(tmp_path):
    (tmp_path / "edition.yml").write_text("region: X\nperiod: 2025-12\nvertical: {}", "utf-8")
    full, bare = assess("demo"), figures_of(assess(tmp_path / "edition.yml"))
    of_the_data = re.compile(r"reports_by|initial_separation\.|^firs\.|by_fir\.")
    assert [n for n in full.quotable() if n not in bare and not of_the_data.search(n)] == []

    cause, figures = "vertical.reports_by_cause.{}.reports".format, figures_of(full)
    reported = full.tables.of(full.origins.case).height_reports["cause"].tolist()
    assert "B" not in reported
    assert [figures[cause("B")], figures[cause("E")]] == [0, reported.count("E")]
    assert cause("Z") not in figures
    assert bare[cause("B")] is bare["lateral.risk"] is None


def test_a_role_is_only_text_and_code(read):
    [paragraph] = read("{download}`secret.txt`")
    assert to_html(paragraph.text) == "{download}<code>secret.txt</code>"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{ lateral.rsk }}", "Did you mean 'lateral.risk'"),
        ("{{ region.__class__ }}", "is not a figure"),
        ("{{ lateral.risk", "cannot be read"),
        ("{% if false %}{{ lateral.rsk }}{% endif %}", "Did you mean 'lateral.risk'"),
        ("{% if lateral.rsk > 1 %}a{% endif %}", "Did you mean 'lateral.risk'"),
        ("{% if lateral.risk %}a", "cannot be read"),
        ("{{ lateral.risk | precent }}", "Did you mean 'percent'"),
        ("{{ region | attr('upper') }}", "not a filter"),
        ("{{ region | markup }}", "not a filter"),
        ("{{ range(9) }}", "would run code"),
        ("{{ self }}", "is not a figure"),
        ("{{ 'a'.upper }}", "would run code"),
        ("{{ region['upper'] }}", "would run code"),
        ("{% for x in [1] %}a{% endfor %}", "would run code"),
        ("{% if true %}{% include 'words.md' %}{% endif %}", "would run code"),
        ("{% set a = [1, 1] %}", "would run code"),
        ("{{ 'a' * 9 }}", "needs numbers"),
        ("{{ 9 ** (9 ** 9) }}", "cannot be filled"),
        ("{{ 0.5 | number(999) }}", "at most 17 digits"),
        ("{% set a = 'ab' %}" + "{% set a = a ~ a %}" * 24, "too long"),
        ("{% set a = 'ab' %}" + "{% set a %}{{ a }}{{ a }}{% endset %}" * 24, "too long"),
        ("```{include} secret.txt\n```", "is a directive"),
        ("- ```{raw} html\n  ```", "is a directive"),
        ("![Map](https://example.org/map.png)", "not a file on this computer"),
        ("![Map](absent.png)", "there is no image"),
        ("![Map](words.md)", "not a PNG or JPEG"),
        ("[Press](javascript:alert(1))", "would not work"),
    ],
)
def test_a_fault_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=rf"words\.md, line 4: .*({message})"):
        read(f"<!-- A comment\nof two lines. -->\n\n{text}")


def test_headings_images_and_tables_become_the_books_own(read, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "radar map.png")
    heading, image, table, items = read(
        "# Coverage\n\n![Radar *cover*](<radar map.png>)\n\nTable: Centres\n\n"
        "| Centre | Risk |\n|---|---|\n| A\\|B | {{ lateral.risk }} |\n\n3. three\n   - nested\n"
    )
    assert (heading.text, heading.level) == ("Coverage", 3)
    assert image.caption == "Radar *cover*"
    assert image.data == (tmp_path / "radar map.png").read_bytes()
    assert (table.caption, table.values) == ("Centres", [["A|B", 1.04e-9]])
    assert items.text == "3. three\n   \n   - nested"


def test_notepads_encodings(read):
    assert read("São", "utf-16") == read("São", "utf-8-sig") == [ms.Paragraph("São")]
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read("São", "cp1252")
