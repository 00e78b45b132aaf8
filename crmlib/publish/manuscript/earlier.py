"""Mending what the summary of crmbook 0.2 says, where a book has since come to differ."""

import re
from collections.abc import Mapping

from crmlib.publish.manuscript import items as ms
from crmlib.report.topics import Run, guide_to

_CLAUSE = re.compile(r"(?:and )?\[Appendix\]\(#(ch-[^\s)]+)\) (.*?)\.?")
_PROVISIONAL = re.compile(r"note that the (.+) (?:is|are) below the TLS only provisionally")


def mend_summary(summary: ms.Chapter, runs: Mapping[str, Run]) -> None:
    first = next(iter(runs.values())).listed
    if (first.name, first.format) != ("summary", 1):
        return
    _renew_guide(summary, runs)
    # It takes any provisional verdict for one below the TLS. A breach can be provisional too.
    for actions in (item for item in summary.items if isinstance(item, ms.Lettered)):
        if any(" above the TLS" in action for action in actions.items):
            either = r"note that the verdict on the \1 is provisional"
            actions.items = [_PROVISIONAL.sub(either, action) for action in actions.items]


def _renew_guide(summary: ms.Chapter, runs: Mapping[str, Run]) -> None:
    """It lists fixed appendices. List the book's, in its words where it has any."""
    for item in [one for one in summary.items if isinstance(one, ms.Paragraph)]:
        clauses = [_CLAUSE.fullmatch(clause) for clause in item.text.split("; ")]
        if len(clauses) < 2 or not all(clauses):
            continue
        own = {clause[1]: clause[2] for clause in clauses if clause}
        parts = [
            f"[Appendix](#{label}) {own.get(f'ch-{name}' if name else label, words)}"
            for name, label, words in guide_to(runs)
        ]
        item.text = "; and ".join(filter(None, ["; ".join(parts[:-1]), *parts[-1:]])) + "."
        if not parts:
            summary.items.remove(item)
