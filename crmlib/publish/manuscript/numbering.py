"""The numbers of chapters, sections, paragraphs, figures, tables and equations, for all formats.

In the working paper, paragraph 2.1 is in section 2, beside Figure 1. In Appendix B, paragraph
B.2.1 is in section B.2, beside Figure B1. A lesson numbers no paragraphs, and has Figure 3.1.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from crmlib.errors import InputError, suggest
from crmlib.inputs.glossary import SECTIONS
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.markdown import CROSS_REFERENCE
from crmlib.publish.manuscript.places import written_at
from crmlib.report.markup import LABEL_KINDS

_KINDS = {ms.Table: "tab", ms.Figure: "fig", ms.Image: "fig", ms.Equation: "eq"}
#: A link with one of these as its whole text is given the number of what it points to.
_PLACEHOLDERS = {"", "Section", "Lesson", *LABEL_KINDS.values()}
_CASE_KEY = re.compile(rf"(.+)-({'|'.join(SECTIONS)})-\d+")


def number_book(book: ms.Book, sources: Mapping[str, Path], texts: Sequence[Path] = ()) -> None:
    """Number everything and complete the cross-references.

    Errors name a chapter's source, or the one of the agency's `texts` that holds the fault.
    """
    later = [chapter for chapter in book.chapters[1:] if chapter.numbered]
    for index, chapter in enumerate(later, 1):
        mark = str(index) if book.course else _letters(index)
        chapter.designation = f"{'Lesson' if book.course else 'Appendix'} {mark}"
        _number_text(chapter, f"{mark}.", paragraphs=not book.course)
        _number_exhibits(chapter, f"{mark}." if book.course else mark)
    if not book.course:
        _number_text(book.chapters[0], "", paragraphs=True)
    # Chapters without a letter share one run of numbers.
    rest = [item for chapter in book.chapters if not chapter.designation for item in chapter.items]
    _number_exhibits(ms.Chapter("", "", rest), "")
    names = _names(book, sources)
    for chapter in book.chapters:
        rewrite_texts(chapter, _resolver(names, sources[chapter.name], texts))


def rewrite_texts(chapter: ms.Chapter, change: Callable[[str], str]) -> None:
    """Apply a change to all the Markdown of a chapter that can hold a cross-reference."""

    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return [changed(entry) for entry in value]
        return change(value) if "](#" in value else value

    for item in ms.walk(chapter.items):
        fields = ["text", "title", "caption", "columns", "cells"]
        for field in ["items"] if isinstance(item, ms.Lettered) else fields:
            if hasattr(item, field) and not isinstance(item, ms.Verbatim):
                setattr(item, field, changed(getattr(item, field)))


def _letters(index: int) -> str:
    return _letters((index - 1) // 26) + chr(ord("A") + (index - 1) % 26) if index else ""


def _number_text(chapter: ms.Chapter, prefix: str, paragraphs: bool) -> None:
    sectioned = any(isinstance(item, ms.Heading) and item.level == 2 for item in chapter.items)
    section, paragraph, previous = 0, 0, None
    for item in chapter.items:
        if isinstance(item, ms.Heading) and item.level == 2:
            section, paragraph = section + 1, 0
            item.number = f"{prefix}{section}"
        elif isinstance(item, ms.Paragraph) and paragraphs and (section or not sectioned):
            finishes_a_sentence = isinstance(previous, ms.Equation) and item.text[0].islower()
            if not finishes_a_sentence:
                paragraph += 1
                item.number = f"{prefix}{f'{section}.' if section else ''}{paragraph}"
        previous = previous if isinstance(item, ms.Code) else item


def _number_exhibits(chapter: ms.Chapter, prefix: str) -> None:
    counts = Counter[str]()
    for item in ms.walk(chapter.items):
        if not isinstance(item, ms.Table | ms.Figure | ms.Image | ms.Equation):
            continue
        if item.label or getattr(item, "caption", None) or isinstance(item, ms.Figure):
            kind = _KINDS[type(item)]
            counts[kind] += 1
            item.number = f"{prefix}{counts[kind]}"
            item.label = item.label or f"{kind}-number-{item.number.lower().replace('.', '-')}"


def _names(book: ms.Book, sources: Mapping[str, Path]) -> dict[str, str]:
    """What a cross-reference calls each label."""
    names = {chapter.label: chapter.designation or chapter.title for chapter in book.chapters}
    for chapter in book.chapters:
        for item in ms.walk(chapter.items):
            if not isinstance(item, ms.Heading | ms.Table | ms.Figure | ms.Image | ms.Equation):
                continue
            if item.label in names:
                problem = f"the label '{item.label}' is used twice in the book"
                raise InputError(sources[chapter.name], None, problem, "Rename one of them.")
            if item.label and isinstance(item, ms.Heading):
                names[item.label] = f"Section {item.number}" if item.number else item.text
            elif item.label:
                shown = f"({item.number})" if isinstance(item, ms.Equation) else item.number
                names[item.label] = f"{LABEL_KINDS[_KINDS[type(item)]]} {shown}"
    return names


def _resolver(names: dict[str, str], source: Path, texts: Sequence[Path]) -> Callable[[str], str]:
    def resolve(link: re.Match[str]) -> str:
        text, label = link["text"], link["label"]
        if label is None:
            return link[0]
        label = label if label in names else namesake(label, names)
        if label not in names:
            problem = f"it refers to '{label}', which is not in this book"
            file, place = written_at(f"(#{label})", [*texts, source]) or (source, None)
            raise InputError(file, place, problem, suggest(label, names))
        if text == "()":
            text = names[label].removeprefix("Equation ")
        return f"[{names[label] if text in _PLACEHOLDERS else text}](#{label})"

    return lambda text: CROSS_REFERENCE.sub(resolve, text)


def namesake(label: str, names: dict[str, str]) -> str:
    """What cases share has the first one's key. A link that names no case is to the first, too."""
    stem, section = keyless(label)
    alike = (name for name in names if keyless(name)[0] == stem)
    return next((name for name in alike if not section or keyless(name)[1] in ("", section)), label)


def keyless(label: str) -> tuple[str, str]:
    found = _CASE_KEY.fullmatch(label)
    return (found[1], found[2]) if found else (label, "")
