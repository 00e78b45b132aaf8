"""Which slides a book gets, and how they look in Chromium."""

import shutil

import pytest

from crmlib import shipped
from crmlib.publish.manuscript import items as ms
from crmlib.publish.slides.deck import plan
from crmlib.publish.slides.web import write_slides
from crmlib.report import style
from tests.support import manuscripts as made
from tests.support.decks import opened

NAME = f"{made.AWKWARD} </script> \\(x\\) {made.ASIAN}"
CHAPTERS = ("airspace", "lateral", "longitudinal", "vertical")


def book_of(figures, findings, *more):
    """Four chapters with so many figures each, of which the first few have a finding."""
    chapters = [ms.Chapter("summary", "Working paper", [])]
    for name in CHAPTERS:
        items = [
            ms.Figure({}, "Caption", f"fig-{name}-{n}", f"{name} {n}." if n < findings else None)
            for n in range(figures)
        ]
        chapters.append(ms.Chapter(name, name, items))
    chapters[-1].items += more
    return made.numbered(ms.Book("A paper", chapters))


def headlines(book):
    return [slide.headline for slide in plan(book)]


def test_a_full_book_is_cut_to_twenty_slides_evenly_and_in_order():
    # The title and closing slides leave 18: five from two chapters, and four from the other two.
    counts = dict(zip(CHAPTERS, (5, 5, 4, 4), strict=True))
    expected = [f"{name} {n}" for name in CHAPTERS for n in range(counts[name])]
    assert headlines(book_of(9, 9)) == expected


def test_the_papers_own_findings_go_in_before_any_appendixs():
    book = book_of(9, 9)
    book.chapters[0].items += [ms.Figure({}, "", f"fig-{n}", f"Paper {n}") for n in range(14)]
    expected = [*(f"Paper {n}" for n in range(14)), *(f"{name} 0" for name in CHAPTERS)]
    assert headlines(book) == expected


def test_figures_without_a_finding_only_fill_a_thin_deck():
    assert "Caption" not in headlines(book_of(9, 3))
    assert headlines(book_of(9, 1)).count("Caption") == 12 - 2 - 4


@pytest.mark.parametrize(
    "added",
    [
        [ms.Code("px.bar(title='Mine')"), ms.Figure({}, "Mine")],
        [ms.Code("show(Figure(fig, 'Mine', 'fig-mine'))"), ms.Figure({}, "Mine", "fig-mine")],
        [ms.Code("table(mine, 'Mine')"), made.table(["Fix"], [["IDASO"]], "Mine")],
    ],
)
def test_an_analysts_figure_displaces_a_finding(added):
    found = headlines(book_of(9, 9, *added))
    assert (found[-1], len(found)) == ("Mine", 18)


@pytest.mark.parametrize("label", ["fig-density", "fig-density-lateral-2", "fig-tornado-3"])
def test_a_shipped_figure_is_not_the_analysts_for_being_recoloured(label):
    edited = ms.Code("figure(px.bar(color_discrete_sequence=['red']), 'Red')")
    assert "Red" not in headlines(book_of(9, 9, edited, ms.Figure({}, "Red", label)))


def test_the_actions_keep_their_lead_across_a_folded_cell():
    lead, asked = ms.Paragraph("The meeting is invited to:"), ms.Lettered(["note it."] * 20)
    (slide,) = plan(made.paper_with(ms.Heading("Action", 2), lead, ms.Code("items()"), asked))
    assert (slide.headline, slide.items) == ("Action", [lead, asked])


def test_a_lesson_gives_its_aims_figure_exercise_and_solution():
    assert headlines(made.course()) == ["Overlap", "Flights", "Exercise 1"]
    question, solution = plan(made.course())[-1].items
    assert (question.text, solution.style) == ("Double the occupancy.", "solution")


def test_the_deck_in_a_browser(browser, tmp_path):
    write_slides(made.paper(NAME), tmp_path)
    with opened(browser, tmp_path) as page:
        slides = page.locator("section").all_text_contents()
        assert len(slides) == 12
        assert all(made.NOTICE in slide for slide in slides)
        assert page.locator("h1").first.text_content() == f"Safety of {NAME}"
        assert "7% were unusable" in slides[2]
        assert "read Appendix A." in slides[-2]
        titles = page.locator("h2").all_text_contents()
        assert {f"Risk rose in {NAME}", "Weather deviations"} <= set(titles)
        assert NAME in page.locator("td").all_text_contents()
        assert page.locator(".legendtext").all_text_contents() == [NAME]
        assert page.locator("mjx-container svg").count() == 3
        assert "the first 10 of 90 rows" in "".join(slides)
        page.keyboard.press("ArrowRight")
        assert page.locator("section.present h2").text_content() == "Summary"


def test_a_short_log_axis_and_a_wide_table_stay_legible(browser, tmp_path):
    figure = style.figure(log_y=True).add_scatter(x=[1, 2], y=[4e-10, 5.2e-9])
    wide = made.table([f"Quantity{n}" for n in range(24)], [[1] * 24], "Wide")
    write_slides(made.paper_with(ms.Figure(made.plot(figure), "Trend"), wide), tmp_path)
    with opened(browser, tmp_path) as page:
        labels = page.locator(".ytick text")
        shown = [text.replace("\u200b", "") for text in labels.all_text_contents()]
        assert shown == ["5×10−10", "10−9", "2×10−9", "5×10−9"]
        zoom = "plot => Plotly.relayout(plot, {'yaxis.range': [0, 0.3]})"
        page.locator(".plot").evaluate(zoom)
        labels.get_by_text("1.4").wait_for(state="attached")
        assert "the first 10 of 24 columns" in page.locator(".caption").last.text_content()


def test_a_renamed_appendix_is_still_not_the_analysts(tmp_path):
    source = shutil.copy(shipped.ROOT / "chapters/lateral.ipynb", tmp_path / "spacing.ipynb")
    book = book_of(9, 9)
    expected = headlines(book)
    book.chapters[2].name, book.chapters[2].sources = "spacing", [source]
    assert headlines(book) == expected
