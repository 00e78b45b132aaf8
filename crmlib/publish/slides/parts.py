"""What stands in the body of a PowerPoint slide, one above another. Lengths are in points."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from crmlib.publish.manuscript import items as ms
from crmlib.publish.printing import columns, equations, pictures, tree
from crmlib.publish.printing.pandoc import Element, element
from crmlib.publish.slides import master, text

#: What a text frame keeps free, across and down.
INSET_PT = 15, 8
_GAP_PT, _MARGIN_PT = 6, 5
#: PowerPoint's "Light Style 2", which takes the template's first accent colour.
_TABLE_STYLE = "{69012ECD-51FC-41F1-AA8D-1B2483CD663E}"


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def of(cls, shape: Any) -> "Area":
        return cls(*((getattr(shape, side) or 0) / Pt(1) for side in cls._fields))

    def emus(self) -> list[int]:
        return [Pt(length) for length in self]


@dataclass
class Text:
    """A caption is small and centred. Other text takes the layout's place for it, if it is free."""

    lines: list[text.Line]
    caption: bool = False

    def height(self, size: float, width: float) -> float:
        return text.height_pt(self.lines, self._size(size), width - INSET_PT[0]) + INSET_PT[1]

    def put(self, slide: Any, area: Area, size: float) -> None:
        free = [s for s in master.placeholders(slide, *master.BODIES) if not s.text_frame.text]
        shape = free[0] if free and not self.caption else slide.shapes.add_textbox(*area.emus())
        shape.left, shape.top, shape.width, shape.height = area.emus()
        shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
        align = PP_ALIGN.CENTER if self.caption else None
        text.write(shape.text_frame, self.lines, self._size(size), align)

    def _size(self, size: float) -> float:
        return min(size, 13) if self.caption else size


@dataclass
class Picture:
    """A figure takes what room is left. An equation is as large as the text."""

    folder: Path
    drawn: pictures.Picture
    description: str
    equation: bool = False

    def height(self, size: float, width: float) -> float:
        natural = self.drawn.height_pt * size / equations.SIZE_PT if self.equation else 9 * size
        return self.drawn.within(width, natural, most=math.inf).height_pt

    def put(self, slide: Any, area: Area, size: float) -> None:
        _, width, height = self.drawn.within(area.width, area.height, most=2.2)
        corner = area.left + (area.width - width) / 2, area.top + (area.height - height) / 2
        file = str(self.folder / self.drawn.bitmap)
        shape = slide.shapes.add_picture(file, *Area(*corner, width, height).emus())
        shape.element.nvPicPr.cNvPr.set("descr", tree.printable(self.description))


@dataclass
class Grid:
    """A table, with the spans of its headings and cells."""

    table: ms.Table
    cells: list[list[list[Element]]]

    def height(self, size: float, width: float) -> float:
        return sum(self._measure(size, width)[2])

    def put(self, slide: Any, area: Area, size: float) -> None:
        size, widths, heights = self._measure(size, area.width)
        spare = (area.height - sum(heights)) / len(heights)
        area = area._replace(left=area.left + (area.width - sum(widths)) / 2)
        grid = slide.shapes.add_table(len(heights), len(widths), *area.emus()).table
        grid._tbl.tblPr.find("{*}tableStyleId").text = _TABLE_STYLE
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Pt(width)
        for number, (row, cells) in enumerate(zip(grid.rows, self.cells, strict=True)):
            row.height = Pt(heights[number] + min(spare, 0.8 * size))
            total = self.table.total_row and number == len(heights) - 1
            for index, (cell, spans) in enumerate(zip(row.cells, cells, strict=True)):
                cell.margin_left = Pt(_MARGIN_PT + 1.5 * columns.indent_pt(self.table, index))
                cell.margin_right = Pt(_MARGIN_PT)
                cell.margin_top = cell.margin_bottom = Pt(0.2 * size)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                # An empty cell would take the template's size of type, and stretch its row.
                spans = spans or [element("Space")]
                line = text.Line([element("Strong", spans)] if total else spans)
                align = PP_ALIGN.RIGHT if self.table.numeric[index] else None
                text.write(cell.text_frame, [line], size, align)

    def _measure(self, size: float, width: float) -> tuple[float, list[float], list[float]]:
        """The size of type at which its columns fit, their widths, and the rows' heights."""
        room = width / text.WIDE_FACE
        for each in range(min(int(size), 20), 3, -1):
            size, wrapped, worst = each, min(each, 16), min(each, 12)
            parts = columns.fit(self.table, room, sizes_pt=(size, wrapped, worst))
            if len(parts) == 1 and parts[0].size_pt == size:
                break
        count = len(self.table.columns)
        fitted = parts[0].widths_pt if len(parts) == 1 else [room / count] * count
        widths = [text.WIDE_FACE * each for each in fitted]
        heights = [
            0.4 * size
            + max(
                text.height_pt([text.Line(spans)], size, each - 2 * _MARGIN_PT)
                for spans, each in zip(row, widths, strict=True)
            )
            for row in self.cells
        ]
        return size, widths, heights


Part = Text | Picture | Grid


def stack(slide: Any, parts: list[Part], area: Area) -> None:
    """Put parts down an area, in the largest type at which they fit."""
    for size in range(24, 6, -1):
        heights = [part.height(size, area.width) + _GAP_PT for part in parts]
        if (spare := area.height - sum(heights)) >= 0:
            break
    growing = [
        isinstance(part, Grid) or (isinstance(part, Picture) and not part.equation)
        for part in parts
    ]
    top = area.top
    for part, height, grows in zip(parts, heights, growing, strict=True):
        height += max(spare, 0) / sum(growing) if grows else 0
        part.put(slide, Area(area.left, top, area.width, height - _GAP_PT), size)
        top += height
