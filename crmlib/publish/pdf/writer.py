"""The PDF: the manuscript through pandoc's tree to Typst, set with our own template."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typst

from crmlib.errors import InputError
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript import wording
from crmlib.publish.manuscript.cells import embedded
from crmlib.publish.manuscript.markdown import POWER_OF_TEN, plain
from crmlib.publish.pdf import pagination
from crmlib.publish.printing import columns, equations, fonts, pandoc, tree
from crmlib.publish.printing.pandoc import Element, element
from crmlib.publish.printing.pictures import Picture, Pictures

_TEXT_WIDTH_PT = 453.5
_BOX_INSET_PT = 24
_LONG_WORD = re.compile(rf"[!-~]{{{columns.LONGEST_WORD + 1},}}")


def write_pdf(book: ms.Book, path: Path) -> list[str]:
    """Write the book as a PDF, and return any warnings."""
    with (pictures := Pictures(book)):
        blocks = _Writer(pictures).book(book)
        body = pandoc.write(blocks, "typst").decode()
        cover = book.cover or ms.Cover(book.title)
        settings = {
            "title": book.title,
            "author": [cover.organisation] if cover.organisation else [],
            "number": cover.number,
            "notice": book.notice,
        }
        choice = fonts.choose(body + pictures.text + _arguments(**settings), pictures.folder)
        template = Path(__file__).with_name("paper.typ").read_text("utf-8")
        show = f"#show: paper.with({_arguments(**settings, fonts=choice.families)})"
        source = pictures.folder / "report.typ"
        source.write_text(f"{equations.PRELUDE}\n{template}\n{show}\n{body}", "utf-8")
        try:
            pagination.typeset(source, choice.fonts, path)
        except typst.TypstError as error:
            # Typst does not say where the fault is. If it is in maths, this names the piece.
            maths = [ms.Equation(node["c"][1]) for node in pandoc.find(blocks, "Math")]
            list(equations.drawn(maths))
            cure = "Check the images that were added last."
            problem = f"it cannot be typeset: {error.message}"
            raise InputError("The book's text", None, problem, cure) from None
    return choice.warnings("the PDF")


class _Code(str):
    """Typst code, as opposed to text."""


def _value(value: Any) -> str:
    """A Python value in Typst."""
    if isinstance(value, _Code):
        return str(value)
    if isinstance(value, str):
        escaped = tree.printable(value).replace("\\", "\\\\").replace('"', '\\"')
        return '"' + escaped.replace("\n", " ") + '"'
    if isinstance(value, list):
        return f"({''.join(f'{_value(entry)},' for entry in value)})"
    return str(value).lower()


def _arguments(*given: Any, **named: Any) -> str:
    pairs = (f"{key.replace('_', '-')}: {_value(value)}" for key, value in named.items())
    return ", ".join([*map(_value, given), *pairs])


def _points(length: float) -> _Code:
    return _Code(f"{length:.2f}pt")


def _label(label: str | None) -> _Code | None:
    return _Code(f"<{pandoc.anchor(label)}>") if label else None


def _image(picture: Picture, **more: str) -> _Code:
    return _Code(f"image({_arguments(picture.name, width=_points(picture.width_pt), **more)})")


def _raw(code: str) -> Element:
    return element("RawInline", "typst", code)


def _call(function: str, *arguments: Any) -> Element:
    """A call of the template. An argument that is a tuple of inlines becomes content."""
    spans = [_raw(f"#{function}(")]
    for argument in arguments:
        content = isinstance(argument, tuple)
        spans += [_raw("["), *argument, _raw("],")] if content else [_raw(f"{_value(argument)},")]
    return element("Plain", [*spans, _raw(")")])


def _around(opening: str, blocks: list[Element]) -> list[Element]:
    return [element("RawBlock", "typst", f"{opening}["), *blocks, element("RawBlock", "typst", "]")]


def _literal(text: str) -> str:
    """Text as Typst strings, in which nothing is markup. Numbers stay whole; long words may not."""
    pieces = POWER_OF_TEN.split(text)
    code = ""
    for index, piece in enumerate(pieces):
        if index % 3 == 1:
            code += f"#power({_arguments(piece, pieces[index + 1])});"
        elif index % 3 == 0 and piece:
            code += _breakable(piece, "#{};")
    return code


def _breakable(text: str, form: str) -> str:
    """Text in which a very long word may end a line anywhere, with no character added to it."""
    marked = _LONG_WORD.sub(lambda word: "\0".join(re.findall(".{1,4}", word[0])), text)
    return "#box();".join(form.format(_value(part)) for part in marked.split("\0"))


class _Writer:
    def __init__(self, pictures: Pictures) -> None:
        self._pictures = pictures
        self._keys = itertools.count()

    def book(self, book: ms.Book) -> list[Element]:
        blocks = [_call("title-page", book.title)] if book.course else []
        for index, chapter in enumerate(book.chapters):
            if chapter is book.chapters[-1]:
                blocks.append(element("RawBlock", "typst", "#show: last-chapter"))
            if index == 0 and not book.course:
                blocks.append(_call("target", _label(chapter.label)))
                blocks.append(self._cover(book.cover or ms.Cover(book.title), book.notice))
            else:
                title = chapter.heading if index else "Introduction"
                head = chapter.designation or plain(title)
                key = next(self._keys)
                blocks.append(_call("chapter", key, _label(chapter.label), head, _text(title)))
            blocks += self._items(chapter.items, _TEXT_WIDTH_PT)
        return list(pandoc.rewrite(blocks, self._typeset))

    def _typeset(self, node: Element) -> list[Element] | None:
        if node["t"] == "Str":
            return [_raw(_literal(node["c"]))]
        if node["t"] == "Code":
            return [_raw(_breakable(node["c"][1], "#raw({});"))]
        if node["t"] == "Image":
            picture = self._pictures.add(embedded(node["c"][2][0]))
            return [_raw(f"#box({_image(picture.within(0.85 * _TEXT_WIDTH_PT))});")]
        return None

    def _cover(self, cover: ms.Cover, notice: str | None) -> Element:
        arguments = _arguments(
            title=cover.title,
            logo=cover.logo and _image(self._pictures.logo(cover.logo), alt="Logo"),
            organisation=cover.organisation,
            number=cover.number,
            meeting=cover.meeting,
            venue=wording.venue(cover),
            agenda_item=wording.agenda_item(cover),
            presenter=wording.presenter(cover),
            notice=notice,
        )
        return element("RawBlock", "typst", f"#cover({arguments})")

    def _items(self, items: list[ms.Item], room_pt: float) -> Iterator[Element]:
        shown = [item for item in items if not (isinstance(item, ms.Code) and item.folded)]
        indent, waiting = False, None
        action = ms.action_heading(shown)
        for before, item, following in zip([None, *shown], shown, [*shown[1:], None], strict=False):
            indent = indent or (isinstance(item, ms.Paragraph) and item.number is not None)
            match item:
                case ms.Heading():
                    if item is action or isinstance(following, ms.Table | ms.Figure | ms.Image):
                        waiting = None
                    name = item.number, _label(item.label), _text(item.text)
                    yield _call("section", waiting, max(item.level, 2), *name)
                case ms.Paragraph():
                    leads = item.text.endswith(":") or isinstance(following, ms.Equation)
                    yield _call("paragraph", item.number, indent, leads, _text(item.text))
                case ms.Markdown() | ms.Lettered():
                    yield from _around(f"#indented({_value(indent)})", tree.of_item(item))
                case ms.Box():
                    inner = list(self._items(item.items, room_pt - _BOX_INSET_PT))
                    yield from _around(
                        f"#boxed({_arguments(item.style, plain(item.title))})", inner
                    )
                case ms.Equation():
                    maths = (pandoc.maths(item.latex, display=True),)
                    number = item.number and f"({item.number})"
                    yield _call("equation", number, _label(item.label), maths)
                case ms.Table():
                    yield from _table(columns.with_a_column(item), room_pt, self._keys)
                case ms.Figure() | ms.Image():
                    waiting = next(self._keys) if room_pt == _TEXT_WIDTH_PT else None
                    # Only a numbered picture can be found again, and none leaves its heading.
                    free = bool(item.number) and not isinstance(before, ms.Heading)
                    yield self._picture(item, room_pt, waiting, free)
                case _:
                    yield from tree.of_item(item)

    def _picture(
        self, item: ms.Figure | ms.Image, room_pt: float, key: int | None, free: bool
    ) -> Element:
        picture = self._pictures.add(item).within(room_pt)
        size = _points(picture.width_pt), _points(picture.height_pt)
        name = wording.designation(item), _label(item.label)
        alt = plain(item.caption) or None
        return _call("picture", key, free, *name, picture.name, *size, alt, _caption(item))


def _text(markdown: str) -> tuple[Element, ...]:
    return tuple(tree.inlines(markdown))


def _caption(item: ms.Table | ms.Figure | ms.Image) -> tuple[Element, ...]:
    return (*pandoc.words(": "), *_text(item.caption)) if item.caption else ()


def _table(table: ms.Table, room_pt: float, keys: Iterator[int]) -> Iterator[Element]:
    for index, part in enumerate(columns.fit(table, room_pt)):
        rows = [table.columns, *table.cells]
        letters = [len(row[column]) for row in rows for column in part.columns]
        short = len(rows) <= columns.SHORT_ROWS and sum(letters) < 900
        yield _call(
            "listing",
            next(keys),
            wording.designation(table),
            None if index else _label(table.label),
            _text(": further columns") if index else _caption(table),
            [_points(width) for width in part.widths_pt],
            [_points(columns.indent_pt(table, column)) for column in part.columns],
            [table.numeric[column] for column in part.columns],
            _points(part.size_pt),
            table.total_row,
            "table" if short else "row" if max(letters) < 500 else None,
            *(_text(row[column]) for row in rows for column in part.columns),
        )
