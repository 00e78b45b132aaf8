"""Which parts of a book become slides, and under what headlines."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile

from crmlib import shipped
from crmlib.inputs.chapters.declaration import declared
from crmlib.inputs.chapters.toc import REGIONAL
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript import wording
from crmlib.report.markup import escape

FEWEST_SLIDES, MOST_SLIDES = 12, 20
_MOST_ROWS, _MOST_COLUMNS = 10, 10
_MOST_LETTERS = 1000

Exhibit = ms.Table | ms.Figure | ms.Image


@dataclass
class Slide:
    """`topic` and `headline` are Markdown. `style` is title, section, warning, closing or none."""

    topic: str
    headline: str
    items: list[ms.Item]
    style: str = ""


@dataclass
class _Candidate:
    """Rank 0 is always shown, rank 1 if there is room, and the rest only to fill a thin deck."""

    slide: Slide
    rank: int
    turn: int = 0


class _Shipped:
    """The chapters that ship. Whatever else a book has is the analyst's, and is always shown."""

    def __init__(self) -> None:
        paths = sorted((shipped.ROOT / "chapters").glob("*.ipynb"))
        cells = (cell for path in paths for cell in json.loads(path.read_bytes())["cells"])
        self.names = {path.stem for path in paths}
        self._sources = {"", *("".join(cell["source"]).strip() for cell in cells)}
        labels = re.findall(r"\b(?:tab|fig)-(?:[\w-]|\{(?!%).*?\}+)+", " ".join(self._sources))
        # A label may hold a value in braces, and may be followed by the key of its case.
        stems = (".+".join(map(re.escape, re.split(r"\{+.*?\}+", label))) for label in labels)
        self._labels = re.compile(rf"({'|'.join(stems)})(-[a-z]+-\d+)?")

    def has(self, item: Exhibit, source: str) -> bool:
        """Its label still tells if its cell has been edited, or is a call of the first release."""
        return source in self._sources or bool(self._labels.fullmatch(item.label or ""))


def plan(book: ms.Book) -> list[Slide]:
    """The slides between the title slide and the closing one."""
    if book.course:
        return [slide for chapter in book.chapters[1:] for slide in _lesson(chapter)]
    standard = _Shipped()
    candidates = [found for chapter in book.chapters for found in _candidates(chapter, standard)]
    candidates += [_Candidate(slide, 0) for slide in _actions(book.chapters[0])]
    # The paper's own findings go in first, then every appendix's first before any one's second.
    order = sorted(range(len(candidates)), key=lambda i: (candidates[i].rank, candidates[i].turn))
    room = {0: len(candidates), 1: MOST_SLIDES - 2}
    chosen = [i for n, i in enumerate(order) if n < room.get(candidates[i].rank, FEWEST_SLIDES - 2)]
    return [candidates[index].slide for index in sorted(chosen)]


def closing(book: ms.Book) -> Slide:
    where = "the course" if book.course else book.cover and book.cover.number
    lead = f"The detail is in {escape(where or 'the working paper')}, *{escape(book.title)}*"
    contents = "\n".join(f"- {chapter.heading}" for chapter in book.chapters[1:])
    items: list[ms.Item] = [ms.Paragraph(lead), ms.Markdown(contents)]
    return Slide("", "Questions and discussion", items, "closing")


def abridged(table: ms.Table) -> ms.Table:
    """As much of a table as a slide holds. Its caption says if that is not all."""
    rows, parts = table.cells, []
    if len(rows) > _MOST_ROWS + 3:
        parts.append(f"{_MOST_ROWS} of {len(rows) - table.total_row} rows")
        rows = rows[:_MOST_ROWS] + rows[-1:] * table.total_row
    width = len(table.columns)
    if width > _MOST_COLUMNS + 2:
        parts.append(f"{_MOST_COLUMNS} of {width} columns")
        width = _MOST_COLUMNS
    cut = " and ".join(parts)
    return replace(
        table,
        columns=table.columns[:width],
        numeric=table.numeric[:width],
        cells=[row[:width] for row in rows],
        caption=f"{table.caption.removesuffix('.')} (the first {cut})" if cut else table.caption,
    )


def caption(item: Exhibit, headline: str) -> str:
    """An exhibit's number and caption, without what its slide's headline has said."""
    rest = item.caption.removeprefix(headline).lstrip(". ")
    said = not rest or rest.startswith("(the first")
    return ": ".join(filter(None, (wording.designation(item), rest if said else item.caption)))


def notes(book: ms.Book, slide: Slide) -> list[ms.Item]:
    """For the speaker: the chapter's words that cite or surround what a slide shows."""
    for chapter in book.chapters:
        for index, item in enumerate(chapter.items):
            if slide.items and any(inner is slide.items[0] for inner in ms.walk([item])):
                return _words_around(chapter.items, index, slide.items)
    return []


def _words_around(items: list[ms.Item], index: int, shown: list[ms.Item]) -> list[ms.Item]:
    prose = {
        n: item
        for n, item in enumerate(items)
        if isinstance(item, ms.Paragraph | ms.Markdown) and item not in shown
    }
    stops = [n for n, item in enumerate(items) if isinstance(item, ms.Heading | Exhibit)]
    start = max((n for n in stops if n < index), default=-1)
    end = min((n for n in stops if n > index), default=len(items))
    # What follows it leads to the next exhibit, if there is one in the section.
    end = index if end < len(items) and isinstance(items[end], Exhibit) else end
    link = f"](#{getattr(items[index], 'label', None)})"
    near = [item for n, item in prose.items() if start < n < end or link in item.text]
    return [*near] or [prose[n] for n in sorted(sorted(prose, key=lambda n: abs(n - index))[:2])]


def _candidates(chapter: ms.Chapter, standard: _Shipped) -> Iterator[_Candidate]:
    declares = chapter.sources and chapter.name != REGIONAL  # That of 0.2 declares no name.
    name = declared(chapter.sources[0]).name if declares else chapter.name
    own = name not in standard.names
    topic = "Overview" if name == "summary" else chapter.title
    if own:
        prose = [item for item in chapter.items if isinstance(item, ms.Paragraph | ms.Markdown)]
        opening = next(_pages(list(prose)), [])
        yield _Candidate(Slide(chapter.designation or "", chapter.title, opening), 0)
    shown = _without_code(chapter.items)
    turns = dict.fromkeys(range(5), 0)
    source, heading = "", chapter.title
    for item in chapter.items:
        source = item.source if isinstance(item, ms.Code) else source
        heading = item.text if isinstance(item, ms.Heading) else heading
        if isinstance(item, Exhibit):
            slides = [Slide(topic, _headline(item, heading), [item])]
            rank = _rank(item, own or bool(item.number and not standard.has(item, source)))
        elif isinstance(item, ms.Box) and name == "summary":
            slides, rank = _box(item, topic), 0 if item.style in ("summary", "warning") else 3
        elif isinstance(item, ms.Equation) and item.number:
            slides, rank = [Slide(topic, heading, _with_words(shown, shown.index(item)))], 3
        else:
            continue
        for slide in slides:
            turns[rank] += name != "summary"
            yield _Candidate(slide, rank, turns[rank])


def _rank(item: Exhibit, analysts: bool) -> int:
    # crmbook's own figures all have a caption and a label of their own.
    bare = isinstance(item, ms.Figure) and (item.label or "fig-number-").startswith("fig-number-")
    if analysts or bare:
        return 0
    if getattr(item, "finding", None):
        return 1
    return 4 if isinstance(item, ms.Table) or not item.number else 2


def _headline(item: Exhibit, otherwise: str) -> str:
    finding = getattr(item, "finding", None)
    headline = escape(finding) if finding else item.caption or otherwise
    return headline.removesuffix(".")


def _box(box: ms.Box, topic: str) -> list[Slide]:
    style = "warning" if box.style == "warning" else ""
    return [Slide(topic, box.title, page, style) for page in _pages(box.items)]


def _with_words(items: list[ms.Item], index: int) -> list[ms.Item]:
    """An equation, with the sentence that leads to it and the one that it interrupted."""
    before, after = items[max(index - 1, 0) : index], items[index + 1 : index + 2]
    lead = [item for item in before if isinstance(item, ms.Paragraph)]
    rest = [item for item in after if isinstance(item, ms.Paragraph) and item.text[0].islower()]
    return [*lead, items[index], *rest]


def _actions(chapter: ms.Chapter) -> Iterator[Slide]:
    """The words of the action by the meeting."""
    if heading := ms.action_heading(chapter.items):
        later = dropwhile(lambda item: item is not heading, chapter.items)
        words: list[ms.Item] = [item for item in later if not isinstance(item, Exhibit)]
        for page in _pages(words[1:]):
            yield Slide("Conclusion", heading.text, page)


def _without_code(items: list[ms.Item]) -> list[ms.Item]:
    return [item for item in items if not isinstance(item, ms.Code)]


def _pages(items: list[ms.Item]) -> Iterator[list[ms.Item]]:
    """Items in runs that each fit on a slide."""
    page: list[ms.Item] = []
    for item in _without_code(items):
        leads = page and getattr(page[-1], "text", "").endswith(":")
        if page and not leads and sum(map(_bulk, [*page, item])) > _MOST_LETTERS:
            yield page
            page = []
        page.append(item)
    if page:
        yield page


def _bulk(item: ms.Item) -> int:
    """About how many letters' room an item takes."""
    if isinstance(item, Exhibit):
        rows = len(item.cells) if isinstance(item, ms.Table) else 0
        return max(_MOST_LETTERS // 2 + 1, 75 * rows)
    if isinstance(item, ms.Box):
        return sum(map(_bulk, _without_code(item.items)))
    if isinstance(item, ms.Lettered):
        return sum(len(entry) + 50 for entry in item.items)
    return len(getattr(item, "text", " " * 150)) + 50


def _lesson(chapter: ms.Chapter) -> Iterator[Slide]:
    """A lesson's aims, equations, figures, tables with a finding, and exercises."""
    if not chapter.designation:
        return
    items = _without_code(chapter.items)
    boxes = [item for item in items if isinstance(item, ms.Box) and item.style != "solution"]
    yield Slide(chapter.designation, chapter.title, list(boxes[:1]), "section")
    heading, since = chapter.title, 0
    for index, item in enumerate(items):
        if isinstance(item, ms.Heading):
            heading, since = item.text, index + 1
        elif isinstance(item, ms.Equation) and item.number:
            yield Slide(chapter.heading, heading, _with_words(items, index))
        elif isinstance(item, ms.Figure | ms.Image) or (
            isinstance(item, ms.Table) and item.finding
        ):
            yield Slide(chapter.heading, _headline(item, heading), [item])
        elif isinstance(item, ms.Box) and item.style == "solution":
            for page in _pages([*items[since:index], item]):
                yield Slide(chapter.heading, heading, page)
            since = index + 1
        elif isinstance(item, ms.Box) and item is not boxes[0]:
            yield from _box(item, chapter.heading)
