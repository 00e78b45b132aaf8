"""The slides for PowerPoint: real titles, text and tables, with the chapter's words as notes."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER as Kind
from pptx.oxml.xmlchemy import OxmlElement

from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript import wording
from crmlib.publish.manuscript.markdown import plain
from crmlib.publish.printing import columns, equations, tree
from crmlib.publish.printing.pandoc import element, words
from crmlib.publish.printing.pictures import Pictures
from crmlib.publish.printing.symbols import without_maths
from crmlib.publish.slides import deck, master, parts, text
from crmlib.publish.slides.parts import INSET_PT, Area
from crmlib.report.markup import escape

_FOOT_PT = 24
#: A taller chart would be shown small, with room to spare at its sides.
_TALLEST_PX = 400


def write_powerpoint(book: ms.Book, path: Path) -> list[str]:
    """Write the book's slides as a PowerPoint file, and return any warnings."""
    presentation = master.presentation(book.powerpoint_reference)
    cover = book.cover or ms.Cover(book.title)
    slides = [_opening(cover), *_adapted(deck.plan(book)), deck.closing(book)]
    shown = [list(_unboxed(slide.items)) for slide in slides]
    trees = [
        [
            tree.inlines(slide.headline),
            [_tree(item, slide.headline) for item in items],
            [block for item in deck.notes(book, slide) for block in _tree(item, "")],
        ]
        for slide, items in zip(slides, shown, strict=True)
    ]
    with (files := Pictures(book)):
        pictures = _pictures([cover.logo, *(item for items in shown for item in items)], files)
        choice = files.rasterise()
        for slide, items, content in zip(slides, shown, without_maths(trees), strict=True):
            headline, bodies, notes = content
            page, area = _new_slide(presentation, slide, headline, book)
            parts.stack(page, _parts(items, bodies, pictures), area)
            for shape in master.placeholders(page, *master.BODIES, Kind.PICTURE):
                if not (shape.has_text_frame and shape.text_frame.text):
                    shape.element.getparent().remove(shape.element)
            if notes and (frame := page.notes_slide.notes_text_frame):
                text.write(frame, list(text.lines(notes)), None)
        # An agency's template has its own logo, and may have anything in this place.
        if cover.logo and not book.powerpoint_reference:
            logo = pictures[id(cover.logo)]
            width = min(200, 70 * logo.drawn.width_pt / logo.drawn.height_pt)
            logo.put(presentation.slides[0], Area(79, 45, width, 70), 0)
    properties = presentation.core_properties
    properties.title, properties.author = book.title[:255], (cover.organisation or "")[:255]
    properties.comments = properties.last_modified_by = ""
    presentation.save(str(path))
    return choice.warnings("the PowerPoint file's figures")


def _opening(cover: ms.Cover) -> deck.Slide:
    lines = cover.organisation, cover.meeting, wording.venue(cover), wording.presenter(cover)
    items: list[ms.Item] = [ms.Paragraph(escape(line)) for line in lines if line]
    return deck.Slide("", escape(cover.title), items, "title")


def _adapted(slides: list[deck.Slide]) -> Iterator[deck.Slide]:
    """A solution gets a slide of its own, and a lesson its number in its first slide's title."""
    for slide in slides:
        *before, last = slide.items or [ms.Markdown("")]
        if before and isinstance(last, ms.Box) and last.style == "solution":
            yield from (replace(slide, items=before), replace(slide, items=[last]))
        elif slide.style == "section":
            yield replace(slide, topic="", headline=f"{slide.topic}: {slide.headline}")
        else:
            yield slide


def _unboxed(items: list[ms.Item]) -> Iterator[ms.Item]:
    for item in ms.walk(items):
        if isinstance(item, ms.Box):
            yield ms.Heading(item.title, 3)
        elif isinstance(item, ms.Table):
            yield deck.abridged(columns.with_a_column(item))
        elif not isinstance(item, ms.Code):
            yield item


def _tree(item: ms.Item, headline: str) -> list[Any]:
    """An item's blocks of text. A table's caption is followed by its rows."""
    match item:
        case ms.Heading():
            return [element("Para", [element("Strong", tree.inlines(item.text))])]
        case ms.Table() | ms.Figure() | ms.Image():
            rows = [item.columns, *item.cells] if isinstance(item, ms.Table) else []
            caption = element("Para", tree.inlines(deck.caption(item, headline)))
            return [caption, *([tree.inlines(cell) for cell in row] for row in rows)]
    return tree.of_item(item)


def _pictures(items: list[ms.Item | None], files: Pictures) -> dict[int, parts.Picture]:
    """The picture of each figure, image and equation, by the item's identity."""
    drawings = equations.drawn([item for item in items if isinstance(item, ms.Equation)])
    found = {}
    for item in items:
        if isinstance(item, ms.Equation):
            drawn = files.add(ms.Image(next(drawings), ".svg"))
            found[id(item)] = parts.Picture(files.folder, drawn, item.latex, equation=True)
        elif isinstance(item, ms.Figure | ms.Image):
            drawn = files.add(_wide(item))
            found[id(item)] = parts.Picture(files.folder, drawn, plain(item.caption))
    return found


def _wide(item: ms.Figure | ms.Image) -> ms.Figure | ms.Image:
    layout = item.figure.get("layout", {}) if isinstance(item, ms.Figure) else {}
    is_map = "scaleanchor" in layout.get("yaxis", {})
    if isinstance(item, ms.Image) or is_map or layout.get("height", 0) <= _TALLEST_PX:
        return item
    return replace(item, figure={**item.figure, "layout": {**layout, "height": _TALLEST_PX}})


def _parts(
    items: list[ms.Item], trees: list[Any], pictures: dict[int, parts.Picture]
) -> list[parts.Part]:
    found: list[parts.Part] = []
    for item, blocks in zip(items, trees, strict=True):
        if isinstance(item, ms.Equation):
            found.append(pictures[id(item)])
        elif isinstance(item, deck.Exhibit):
            caption = [parts.Text([text.Line(blocks[0]["c"])], True)] if blocks[0]["c"] else []
            if isinstance(item, ms.Table):
                found += [*caption, parts.Grid(item, blocks[1:])]
            else:
                found += [pictures[id(item)], *caption]
        elif found and isinstance(found[-1], parts.Text) and not found[-1].caption:
            found[-1].lines += text.lines(blocks)
        elif blocks:
            found.append(parts.Text(list(text.lines(blocks))))
    return found


def _new_slide(presentation: Any, slide: deck.Slide, headline: Any, book: ms.Book) -> Any:
    """A slide with its title, notice and footer, and the area that is left for the rest."""
    layout = master.layout_for(presentation, opening=slide.style == "title")
    page = presentation.slides.add_slide(layout)
    title, lines = page.shapes.title, [text.Line(headline)]
    top = Area.of(title)
    room = (top.width - INSET_PT[0]) / 1.08, top.height - INSET_PT[1]  # It may be bold.
    size = text.largest_size_pt(lines, master.title_size_pt(layout), *room)
    text.write(title.text_frame, lines, size)
    for run in title.text_frame.paragraphs[0].runs if slide.style == "warning" else ():
        run.font.color.theme_color = MSO_THEME_COLOR.ACCENT_2
    below = top.top + top.height
    area = top._replace(top=below, height=0.9 * presentation.slide_height.pt - below)
    least = (0.15 if slide.style == "title" else 0.4) * presentation.slide_height.pt
    bodies = map(Area.of, master.placeholders(page, *master.BODIES))
    area = next((body for body in bodies if body.height > least), area)
    area = area._replace(height=area.height - _FOOT_PT)
    paper = book.cover.number if book.cover else None
    foot = (book.notice or "").removesuffix("."), paper, plain(slide.topic)
    if line := " · ".join(filter(None, foot)):
        below = area.top + area.height
        lines = [text.Line(words(line))]
        size = text.largest_size_pt(lines, 11, area.width - 80, _FOOT_PT)
        parts.Text(lines, True).put(page, area._replace(top=below, height=_FOOT_PT), size)
    _add_footer(page, len(presentation.slides))
    return page, area


def _add_footer(page: Any, number: int) -> None:
    """The layout's slide number, and its footer if the agency has worded one."""
    for model in master.placeholders(page.slide_layout, Kind.FOOTER):
        if model.text_frame.text:
            page.shapes.clone_placeholder(model)
            page.shapes[-1].text_frame.text = model.text_frame.text
    for model in master.placeholders(page.slide_layout, Kind.SLIDE_NUMBER):
        page.shapes.clone_placeholder(model)
        field = OxmlElement("a:fld")
        field.attrib.update({"id": "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}", "type": "slidenum"})
        field.append(shown := OxmlElement("a:t"))
        shown.text = str(number)
        page.shapes[-1].text_frame.paragraphs[0]._element.append(field)
