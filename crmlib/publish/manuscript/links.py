"""Links that follow the table of contents, whichever chapters it drops, renames or moves."""

import re
from collections.abc import Mapping
from pathlib import Path

from crmlib import shipped
from crmlib.inputs.chapters.declaration import declared
from crmlib.publish.manuscript import items as ms
from crmlib.publish.manuscript.earlier import mend_summary
from crmlib.publish.manuscript.markdown import CROSS_REFERENCE
from crmlib.publish.manuscript.numbering import keyless, namesake, rewrite_texts
from crmlib.report.topics import Run

_UNNAMED = {
    **{"Appendix": "an appendix", "Lesson": "a lesson", "Section": "a section", "": "a part"},
    **{"Table": "a table", "Figure": "a figure", "Equation": "an equation", "()": "an equation"},
}


def follow_contents(book: ms.Book, runs: Mapping[str, Run]) -> None:
    """Lead links to a renamed chapter, and make words of those into a chapter that is left out."""
    mend_summary(book.chapters[0], runs)
    items = (item for chapter in book.chapters for item in (chapter, *ms.walk(chapter.items)))
    labels = {label: "" for item in items if (label := getattr(item, "label", None))}
    renamed = {f"ch-{run.listed.name}".lower(): run.label for run in runs.values()}

    def followed(link: re.Match[str]) -> str:
        text, label = link["text"], link["label"]
        if label is None or namesake(label, labels) in labels:
            return link[0]
        if label in renamed:
            return f"[{text}](#{renamed[label]})"
        if not any(_holds(path, label) for path in _left_out(runs)):
            return link[0]  # It is mistyped, and numbering will say so.
        if text not in _UNNAMED:
            return text
        opens = re.search(r"(^|[.!?]\s+)$", link.string[: link.start()])
        return f"{_UNNAMED[text].capitalize() if opens else _UNNAMED[text]} (not in this book)"

    for chapter in book.chapters:
        rewrite_texts(chapter, lambda text: CROSS_REFERENCE.sub(followed, text))


def _left_out(runs: Mapping[str, Run]) -> list[Path]:
    """The chapters that ship, or lie beside the book's, and are not in the book."""
    used, names = {run.source for run in runs.values()}, {run.listed.name for run in runs.values()}
    folders = {shipped.ROOT / "chapters", *(path.parent for path in used)}
    files = {path for at in folders for kind in ("*.ipynb", "*.md") for path in at.glob(kind)}
    return [path for path in files - used if (declared(path).name or path.stem) not in names]


def _holds(chapter: Path, label: str) -> bool:
    """Whether it is the chapter's own label, or one that the chapter gives to something."""
    giving = rf"""(["'(]|: ){re.escape(keyless(label)[0])}(["')\\]|$)"""
    text = chapter.read_text(encoding="utf-8", errors="replace")
    return label == Run(chapter.stem, chapter).label or bool(re.search(giving, text, re.MULTILINE))
