"""Column widths and type sizes that make a table fit the page."""

import re
from dataclasses import dataclass

from crmlib.publish import manuscript as ms
from crmlib.publish.printing.tree import POWER_OF_TEN

#: A word longer than this, such as a checksum or a path, may be broken anywhere.
LONGEST_WORD = 30
SIZES_PT = (9.5, 8.5, 7.5)
#: A table of up to so many rows is kept on one page.
SHORT_ROWS = 15
INDENT_PT = 7.0
_PADDING_PT = 4.0

_COMMAND = re.compile(r"\\(?:mathrm|text|left|right|dot|bar|overline|hat)\b|\]\([^)]*\)|[{}_^]")


@dataclass
class Part:
    """Some columns of a table, as wide as the page at most."""

    columns: list[int]
    widths_pt: list[float]
    size_pt: float


def fit(table: ms.Table, room_pt: float) -> list[Part]:
    """The table in the largest type that suits it, or else in parts that share its first column."""
    needs = [_needs(table, column) for column in range(len(table.columns))]
    parts: list[list[int]] = [[0]] if needs else []
    for column in range(1, len(needs)):
        least = sum(_points(needs[each][0], SIZES_PT[-1]) for each in [*parts[-1], column])
        if least > room_pt and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(column)
    return [_part(columns, [needs[column] for column in columns], room_pt) for columns in parts]


def indent_pt(table: ms.Table, column: int) -> float:
    """Words are set off from the right-aligned numbers before them."""
    return INDENT_PT * (column > 0 and table.numeric[column - 1] and not table.numeric[column])


def _part(columns: list[int], needs: list[tuple[float, float, float]], room_pt: float) -> Part:
    for size in SIZES_PT:
        least, easy, most = (
            [_points(ems, size) for ems in row] for row in zip(*needs, strict=True)
        )
        if sum(easy) <= room_pt:
            break
    # Room goes first to whole words, then to short lines, then to cells on one line.
    widths = [width * min(1, room_pt / sum(least)) for width in least]
    for goal in (easy, most):
        wanted = [aim - width for aim, width in zip(goal, widths, strict=True)]
        share = min(1, (room_pt - sum(widths)) / (sum(wanted) or 1))
        widths = [width + share * more for width, more in zip(widths, wanted, strict=True)]
    stretch = room_pt / sum(widths) if sum(widths) > 0.6 * room_pt else 1.25
    return Part(columns, [width * stretch for width in widths], size)


def _needs(table: ms.Table, column: int) -> tuple[float, float, float]:
    """In ems: the widest word, a width that reads easily, and the widest cell."""
    heading = [1.1 * width for width in _word_widths(table.columns[column])]
    cells = [_word_widths(cell) for cell in {row[column] for row in table.cells}]
    least = max([1, *heading, *(width for cell in cells for width in cell)])
    longest = max((sum(cell) + 0.25 * (len(cell) - 1) for cell in cells), default=0)
    title = sum(heading) + 0.25 * len(heading)
    easy = max(least, min(longest, 9 + longest / 12), title / 3)
    indent = indent_pt(table, column) / SIZES_PT[-1]
    return least + indent, easy + indent, max(easy, longest, title) + indent


def _word_widths(text: str) -> list[float]:
    def joined(maths: re.Match[str]) -> str:
        return re.sub(r"\\[A-Za-z]+", "M", _COMMAND.sub("", maths[1])).replace(" ", "") + "ii"

    text = re.sub(r"(?<!\\)\$(.+?)(?<!\\)\$", joined, text)
    text = POWER_OF_TEN.sub(lambda number: number[0].replace(" ", "i"), text)
    text = re.sub(r"\]\([^)]*\)|\\(.)|[*`]", lambda mark: mark[1] or "", text)
    pieces = re.findall(r"[\u2e80-\ud7af]|[^ \u2e80-\ud7af]+", text)
    return [
        sum(map(_em, piece[start : start + step]))
        for piece in pieces
        for step in [LONGEST_WORD if len(piece) <= LONGEST_WORD else 12]
        for start in range(0, len(piece), step)
    ]


def _em(character: str) -> float:
    """A generous width for a character of a Times-like face."""
    if character in "ijltfrI.,:;'()[]/-⁻⁰¹²³⁴⁵⁶⁷⁸⁹":
        return 0.35
    if character in "mwMW%@&—" or ord(character) >= 0x2E80:
        return 0.95
    return 0.72 if character.isupper() else 0.52


def _points(ems: float, size_pt: float) -> float:
    return ems * size_pt + 2 * _PADDING_PT + 1
