"""The Word file: the working paper ready to edit, in styles, lists, fields and native maths."""

import io
from collections.abc import Iterator
from pathlib import Path

import docx
from docx.document import Document

from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript import wording
from crmlib.publish.manuscript.cells import embedded
from crmlib.publish.manuscript.markdown import plain
from crmlib.publish.printing import columns, pandoc, tree
from crmlib.publish.printing.pandoc import Element, attributes, element, words
from crmlib.publish.printing.pictures import Picture, Pictures
from crmlib.publish.word import finish, reference

_BOX_INSET_PT = 24
#: LibreOffice sets maths at 12 pt in a table of any size, and cuts off what does not fit.
_MATHS_SCALE = 1.45
#: Columns are sized for Times. An agency's own face may be as wide as Arial.
_WIDE_FACE = 1.15
_TEXT_STYLES = dict(
    zip(columns.SIZES_PT, ("Table Text", "Table Text Small", "Table Text Smallest"), strict=True)
)


def write_word(book: ms.Book, path: Path) -> list[str]:
    """Write the book as a Word document, and return any warnings."""
    model = reference.reference(book.word_reference)
    with (pictures := Pictures(book)):
        blocks = _Writer(book, pictures, model).blocks()
        choice = pictures.rasterise()
        model.save(str(pictures.folder / "model.docx"))
        written = pandoc.write(blocks, "docx", "--reference-doc=model.docx", folder=pictures.folder)
    document = docx.Document(io.BytesIO(written))
    finish.finish(document)
    reference.add_margins(document, book)
    document.core_properties.title = book.title[:255]
    document.core_properties.author = ((book.cover and book.cover.organisation) or "")[:255]
    document.save(str(path))
    return choice.warnings("the Word file's figures")


def _styled(style: str, spans: list[Element]) -> Element:
    return element("Div", attributes(custom_style=style), [element("Para", spans)])


def _xml(code: str) -> Element:
    return element("RawInline", "openxml", code)


def _bookmarked(label: str | None, spans: list[Element]) -> list[Element]:
    return [element("Span", attributes(pandoc.anchor(label)), spans)] if label else spans


def _gap() -> Element:
    """Word joins tables that touch, and sets text hard against them."""
    return element(
        "RawBlock", "openxml", '<w:p><w:pPr><w:pStyle w:val="AfterTable"/></w:pPr></w:p>'
    )


def _counter(kind: str, number: str) -> list[Element]:
    """A number whose last part Word counts. Each appendix has sequences of its own."""
    prefix = number.rstrip("0123456789")
    name = f"{kind}_{prefix.strip('.')}" if prefix else kind
    field = reference.field(f"SEQ {name} \\* ARABIC", number[len(prefix) :])
    return [*words(prefix), _xml(field)]


def _image(picture: Picture, description: str) -> Element:
    size = {"width": picture.width_pt, "height": picture.height_pt}
    inches = {key: f"{points / 72:.3f}in" for key, points in size.items()}
    return element("Image", attributes(**inches), words(description), [picture.bitmap, ""])


class _Writer:
    def __init__(self, book: ms.Book, pictures: Pictures, model: Document) -> None:
        self._book, self._pictures = book, pictures
        self._width_pt = reference.text_width(model).pt
        narrow = model.styles["Normal"].font.name == "Times New Roman"
        self._face_scale = 1 if narrow else _WIDE_FACE
        self._chapter = book.chapters[0]
        self._names = {
            f"#{pandoc.anchor(item.label)}": wording.designation(item)
            for chapter in book.chapters
            for item in ms.walk(chapter.items)
            if isinstance(item, ms.Table | ms.Figure | ms.Image) and item.label
        }

    def blocks(self) -> list[Element]:
        blocks: list[Element] = []
        for index, chapter in enumerate(self._book.chapters):
            self._chapter = chapter
            if index == 0:
                blocks += self._cover(self._book.cover or ms.Cover(self._book.title))
            else:
                name = attributes(pandoc.anchor(self._chapter.label))
                blocks.append(element("Header", 1, name, tree.inlines(self._chapter.heading)))
            blocks += self._items(self._chapter.items, self._width_pt)
        return list(pandoc.rewrite(blocks, self._typeset))

    def _typeset(self, node: Element) -> list[Element] | None:
        if node["t"] == "Str":
            return tree.with_superscripts(node["c"])
        if node["t"] == "Image" and (address := node["c"][2][0]).startswith("data:"):
            picture = self._pictures.add(embedded(address))
            return [_image(picture.within(0.85 * self._width_pt), "")]
        if node["t"] == "Link":
            _, spans, (address, _) = node["c"]
            if (name := self._names.get(address)) and spans == words(name):
                return [_xml(reference.field(f"REF {address[1:]} \\h \\* MERGEFORMAT", name))]
        return None

    def _cover(self, cover: ms.Cover) -> Iterator[Element]:
        def lines(**texts: str | None) -> list[Element]:
            pairs = texts.items()
            return [_styled(key.replace("_", " "), words(text)) for key, text in pairs if text]

        yield from lines(Paper_Number=cover.number)
        letterhead = lines(
            Organisation=cover.organisation, Meeting=cover.meeting, Venue=wording.venue(cover)
        )
        if cover.logo:
            logo = self._pictures.logo(cover.logo)
            share = (logo.width_pt + 16) / self._width_pt
            cells = [[_styled("Venue", [_image(logo, "Logo")])], letterhead]
            yield pandoc.table([], [cells], [False] * 2, [share, 1 - share], custom_style="Layout")
        else:
            yield from letterhead
        yield _styled("Agenda Item", words(wording.agenda_item(cover) or "\u00a0"))
        yield _styled("Title", _bookmarked(self._chapter.label, words(cover.title)))
        yield from lines(Subtitle=wording.presenter(cover), Cover_Notice=self._book.notice)

    def _items(self, items: list[ms.Item], room_pt: float) -> Iterator[Element]:
        body = "Body Text"
        for item in items:
            match item:
                case ms.Heading():
                    name = attributes(pandoc.anchor(item.label) if item.label else "")
                    yield element("Header", min(max(item.level, 2), 4), name, self._numbered(item))
                case ms.Paragraph():
                    yield _styled(
                        "Numbered Paragraph" if item.number else body, self._numbered(item)
                    )
                    body = "Body Text Indent" if item.number else body
                case ms.Box():
                    yield from (self._box(item, room_pt), _gap())
                case ms.Equation():
                    yield _equation(item)
                case ms.Table():
                    yield from _table(columns.with_a_column(item), room_pt / self._face_scale)
                case ms.Figure() | ms.Image():
                    image = _image(self._pictures.add(item).within(room_pt), plain(item.caption))
                    yield from (_styled("Figure", [image]), *_caption(item, "Image Caption"))
                case _:
                    yield from tree.of_item(item)

    def _numbered(self, item: ms.Heading | ms.Paragraph) -> list[Element]:
        if not item.number:
            return tree.inlines(item.text)
        designation = self._chapter.designation
        prefix = f"{designation.split()[-1]}." if designation else ""
        level = item.number.removeprefix(prefix).count(".")
        return [_xml(finish.number_mark(prefix, level)), *tree.inlines(item.text)]

    def _box(self, box: ms.Box, room_pt: float) -> Element:
        style = "Summary Title" if box.style == "summary" else "Box Title"
        content = [_styled(style, tree.inlines(box.title))]
        content += self._items(box.items, room_pt - _BOX_INSET_PT)
        return pandoc.table([], [[content]], [False], [1], custom_style=f"{box.style.title()}Box")


def _equation(equation: ms.Equation) -> Element:
    maths = _styled("Equation", [pandoc.maths(equation.latex, display=True)])
    if not equation.number:
        return maths
    number = [*words("("), *_counter("Equation", equation.number), *words(")")]
    cells = [[maths], [_styled("Equation", _bookmarked(equation.label, number))]]
    return pandoc.table([], [cells], [False, True], [0.92, 0.08], custom_style="Layout")


def _caption(item: ms.Table | ms.Figure | ms.Image, style: str) -> list[Element]:
    if not item.number:
        return []
    kind = "Table" if isinstance(item, ms.Table) else "Figure"
    name = _bookmarked(item.label, [*words(f"{kind} "), *_counter(kind, item.number)])
    rest = [*words(": "), *tree.inlines(item.caption)] if item.caption else []
    return [_styled(style, [*name, *rest])]


def _table(table: ms.Table, room_pt: float) -> Iterator[Element]:
    for index, part in enumerate(columns.fit(table, room_pt, _MATHS_SCALE)):
        if index == 0:
            yield from _caption(table, "Table Caption")
        elif table.number:
            yield _styled("Table Caption", words(f"Table {table.number}: further columns"))
        rows = [
            [tree.inlines(row[c]) for c in part.columns] for row in (table.columns, *table.cells)
        ]
        if table.total_row:
            rows[-1] = [[element("Strong", cell)] for cell in rows[-1]]
        style = _TEXT_STYLES[part.size_pt]
        cells = [[[_styled(style, cell or words("\u00a0"))] for cell in row] for row in rows]
        right = [table.numeric[column] for column in part.columns]
        yield pandoc.table(cells[0], cells[1:], right, [w / room_pt for w in part.widths_pt])
        yield _gap()
