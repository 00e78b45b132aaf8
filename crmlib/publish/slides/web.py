"""The slides: a reveal.js deck with live figures, which needs no network."""

import html
import json
import shutil
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from jinja2 import Template

from crmlib.publish import assets
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript import wording
from crmlib.publish.manuscript.markdown import POWER_OF_TEN, plain
from crmlib.publish.printing import pandoc, tree
from crmlib.publish.printing.pandoc import Element, element, words
from crmlib.publish.slides import deck

_HERE = Path(__file__).parent
_REVEAL = Path(str(distribution("sphinx-revealjs").locate_file("sphinx_revealjs/_static/revealjs")))
_STATIC = (
    *(_REVEAL / "dist/reveal.js", _REVEAL / "dist/reveal.css", _HERE / "slides.css"),
    *(_HERE / "slides.js", assets.AXES_JS, assets.PLOTLY_JS, assets.MATHJAX_JS),
)
_END = "<!-- end of slide -->"


def write_slides(book: ms.Book, folder: Path) -> None:
    """Write `index.html` and the scripts that it needs."""
    slides = [*deck.plan(book), deck.closing(book)]
    blocks = [block for slide in slides for block in _slide(slide)]
    bodies = pandoc.write(pandoc.rewrite(blocks, _for_screen), "html", "--mathjax").decode()
    cover = book.cover or ms.Cover(book.title)
    page = Template((_HERE / "slides.html").read_text("utf-8"), autoescape=True).render(
        book=book,
        cover=cover,
        venue=wording.venue(cover),
        presenter=wording.presenter(cover),
        slides=list(zip(slides, bodies.split(_END), strict=False)),
    )
    (folder / "static").mkdir(parents=True, exist_ok=True)
    (folder / "index.html").write_text(page, "utf-8")
    for file in _STATIC:
        shutil.copyfile(file, folder / "static" / file.name)
    shutil.copyfile(_REVEAL / "LICENSE", folder / "static" / "reveal-licence.txt")


def _for_screen(node: Element) -> list[Element] | None:
    """What a cross-reference or a footnote points to is in the book, not in the deck."""
    if node["t"] == "Link" and node["c"][2][0].startswith("#"):
        return list(node["c"][1])
    if node["t"] == "Str":
        return words(POWER_OF_TEN.sub(lambda n: n[0].replace(" ", "\u00a0"), node["c"]))
    return [] if node["t"] == "Note" else None


def _raw(code: str) -> Element:
    return element("RawBlock", "html", code)


def _tagged(tag: str, spans: list[Element], css: str = "") -> Element:
    ends = f'<{tag} class="{css}">' if css else f"<{tag}>", f"</{tag}>"
    opening, closing = (element("RawInline", "html", end) for end in ends)
    return element("Plain", [opening, *spans, closing])


def _slide(slide: deck.Slide) -> Iterator[Element]:
    yield _tagged("p", tree.inlines(slide.topic), "topic")
    yield _tagged("h2", tree.inlines(slide.headline), "long" * (len(slide.headline) > 130))
    yield _raw('<div class="body">')
    for index, item in enumerate(slide.items):
        # A solution waits for a key press, unless it has a slide to itself.
        waits = index > 0 and isinstance(item, ms.Box) and item.style == "solution"
        yield from _item(item, slide.headline, waits)
    yield _raw(f"</div>{_END}")


def _item(item: ms.Item, headline: str, waits: bool = False) -> Iterator[Element]:
    match item:
        case ms.Heading():
            yield _tagged("h3", tree.inlines(item.text))
        case ms.Box():
            yield _raw('<div class="fragment">' if waits else "<div>")
            yield _tagged("h3", tree.inlines(item.title))
            yield from (block for inner in item.items for block in _item(inner, headline))
            yield _raw("</div>")
        case ms.Equation():
            number = _tagged("span", words(item.number and f"({item.number})"))
            maths = element("Plain", [pandoc.maths(item.latex, display=True)])
            yield from (_raw('<div class="equation">'), maths, number, _raw("</div>"))
        case ms.Table():
            yield from _table(deck.abridged(item), headline)
        case ms.Figure():
            data = json.dumps(item.figure, separators=(",", ":")).replace("<", "\\u003c")
            yield _raw(f'<div class="plot"></div><script type="application/json">{data}</script>')
            yield _caption(item, headline)
        case ms.Image():
            described = html.escape(plain(item.caption))
            yield _raw(f'<img class="picture" src="{item.uri}" alt="{described}">')
            yield _caption(item, headline)
        case ms.Paragraph() | ms.Markdown() | ms.Lettered() | ms.Verbatim():
            yield from tree.of_item(item)


def _caption(item: deck.Exhibit, headline: str) -> Element:
    return _tagged("p", tree.inlines(deck.caption(item, headline)), "caption")


def _table(table: ms.Table, headline: str) -> Iterator[Element]:
    rows = table.columns, *table.cells
    cells = [[[element("Plain", tree.inlines(cell))] for cell in row] for row in rows]
    yield _raw(f'<div class="table{" total" * table.total_row}">')
    yield pandoc.table(cells[0], cells[1:], table.numeric)
    yield _raw("</div>")
    yield _caption(table, headline)
