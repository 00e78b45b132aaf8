"""Finding a table's header among titles, on one row or two."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest

from crmlib.inputs.tables import zones
from crmlib.inputs.tables.headings import Layout, Match, is_annotation, unit_of, words

_NUMERIC = re.compile(r"[-+−(]?[.,]?\d(?!(st|nd|rd|th)\b)", re.IGNORECASE)
_MAPPED = -1


@dataclass
class Header:
    """Rows `top` to `end` − 1 of a sheet, and where each recognised column is."""

    top: int
    end: int
    headings: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    clashes: list[tuple[str, int, int]] = field(default_factory=list)


def is_numeric(cell: str) -> bool:
    """Whether a cell starts as a number, date or time does."""
    return bool(_NUMERIC.match(cell))


def find_header(head: list[list[str]], layout: Layout, mapping: Mapping[str, str]) -> Header:
    """The first header that has every required column, or else the nearest thing to one."""
    mapped = {words(text): name for name, text in mapping.items() if layout.column(name)}
    best, complete = Header(0, 0, []), None
    for top, row in enumerate(head):
        if complete is not None and top > complete + 1:
            break
        if not any(row) or (not mapped and 2 * sum(map(is_numeric, row)) > len(row)):
            continue
        for header in _readings(head, top, layout, mapped):
            if _merit(header, layout) > _merit(best, layout):
                best = header
        if complete is None and not layout.missing(best.positions):
            complete = top
    return best


def _merit(header: Header, layout: Layout) -> tuple[bool, int, int]:
    clashes = len(header.clashes)
    return not layout.missing(header.positions), len(header.positions) + clashes, -clashes


def _readings(
    head: list[list[str]], top: int, layout: Layout, mapped: Mapping[tuple[str, ...], str]
) -> list[Header]:
    """This row as a header: alone, with a row of units, and as the upper of two rows."""
    upper = head[top]
    lower = head[top + 1] if top + 1 < len(head) else []
    single = _recognise(top, top + 1, [[cell] for cell in upper], layout, mapped)
    if not any(lower) or any(map(is_numeric, lower)):
        return [single]
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if all(map(is_annotation, lower)):
        units = [
            [f"{name} ({unit.strip('()[]')})" if words(unit) else name] for name, unit in pairs
        ]
        return [_recognise(top, top + 2, units, layout, mapped)]
    # A title, or a form's 'FIR:' and its answer, is no part of the header below it.
    if sum(map(bool, upper)) < 2 or any(cell.endswith(":") for cell in upper):
        return [single]
    choices, group = [], ""
    for above, below in pairs:
        group = above or group
        # A heading over a group of columns is written only above the first of them.
        choices.append([f"{group} {below}".strip(), below] if below else [above])
    return [single, _recognise(top, top + 2, choices, layout, mapped)]


def _recognise(
    top: int,
    end: int,
    choices: list[list[str]],
    layout: Layout,
    mapped: Mapping[tuple[str, ...], str],
) -> Header:
    header = Header(top, end, [" ".join(texts[0].split()) for texts in choices])
    matches: list[tuple[int, int, str]] = []
    unnumbered: Counter[tuple[str, bool]] = Counter()
    for position, texts in enumerate(choices):
        for text in filter(None, texts):
            name = mapped.get(words(text))
            if match := Match(name, _MAPPED) if name else layout.match(text):
                name = match.name
                if name.endswith("_0"):
                    # Each fix may have its time twice, in UTC and in local time.
                    unnumbered[group := (name, bool(zones.of_heading(text)))] += 1
                    name = f"{name[:-1]}{unnumbered[group]}"
                matches.append((match.rank, position, name))
                break
    ranks: dict[str, int] = {}
    for rank, position, name in sorted(matches):
        # In a table of segments, a heading's second use is for the far end.
        if ranks.get(name) == rank and layout.column(f"to_{name}"):
            name = f"to_{name}"
        if name not in ranks:
            ranks[name] = rank
            header.positions[name], header.units[name] = position, unit_of(choices[position][0])
        elif ranks[name] == rank:
            header.clashes.append((name, header.positions[name], position))
    return header
