"""From a grid and its header to the rows that are data."""

from collections import Counter

import numpy as np

from crmlib.errors import InputError
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.files.grid import Body, Cells, Grid, Notes
from crmlib.inputs.tables import layouts
from crmlib.inputs.tables.clutter import find_clutter
from crmlib.inputs.tables.header import Header, find_header, is_numeric
from crmlib.inputs.tables.headings import Layout
from crmlib.inputs.tables.sheet import Sheet, place

#: A cell merged down one of these columns speaks for each row. A merged count does not.
_SHARED = ("year", "month", "date", "fir", "route", "route_a", "route_b", "case")
_LISTED = 20
#: The kind under which the ledger lists a sheet's hidden rows.
HIDDEN = "Hidden rows counted"


def data_rows(
    file: InputFile,
    grid: Grid,
    header: Header,
    layout: Layout,
    notes: Notes,
    last: Sheet | None,
    whole: bool = False,
) -> Sheet:
    """The sheet's data. What is left out goes into `notes`. It may be a piece after the `last`."""
    if last is not None and (last.file.name, last.name) != (file.name, grid.name):
        last = None
    first_row = header.end + 1 if last is None else last.next_row
    width = len(header.headings)
    bulk = {i for name, i in header.positions.items() if (c := layout.column(name)) and c.bulk}
    unused = set(range(width)) - set(header.positions.values())
    body = grid.body(header.end, width, bulk | unused)
    _check_clashes(file, grid, header, body, layout)
    _check_above(file, grid, header, layout)
    _unmerge(body, header)

    def is_header(row: list[str]) -> bool:
        return not layout.missing(find_header([row], layout, file.source.columns).positions)

    clutter = find_clutter(body.columns, grid.head, header, layout, is_header)
    if file.source.skip_hidden:
        shown = {index: one for index, one in clutter.items() if one[0] != "other header"}
        clutter |= {index: ("hidden", "") for index in body.hidden if index not in shown}
    for index, (kind, text) in clutter.items():
        if kind == "other header":
            where = place(grid.name, first_row + index)
            problem = f"a second header, unlike the first, starts here: {text[:80]}"
            cure = "Put the rows from here on in a sheet or file of their own."
            raise InputError(file.name, where, problem, cure)
    left_out = (_unread(grid, header, unused) if last is None else []) + _listed(clutter, first_row)
    notes += [(file.name, grid.name, why) for why in left_out]
    keep = np.ones(len(body.columns[0]), bool)
    keep[list(clutter)] = False
    kept = np.flatnonzero(keep).astype(np.int32)
    columns = {
        name: body.columns[index].take(kept) if clutter else body.columns[index]
        for name, index in header.positions.items()
    }
    sheet = Sheet(file, grid.name, layout, header, columns, kept + first_row, grid.delimiter)
    sheet.next_row = first_row + len(keep)
    sheet.as_sent = [cells.take(kept) for cells in body.columns] if whole else []
    if last is not None:
        sheet.follows, sheet.settled = True, last.settled
    above = (" ".join(filter(None, row)) for row in grid.head[: header.top])
    below = (text for kind, text in clutter.values() if kind == "note")
    sheet.titles = [grid.name, *grid.titles, *above, *below]
    _list_hidden(sheet, grid.hidden, grid.hidden | np.isin(kept, body.hidden))
    if body.widths is not None:
        _check_widths(sheet, body.columns[width:], body.widths[kept], kept)
    return sheet


def _list_hidden(sheet: Sheet, whole: bool, hidden: np.ndarray) -> None:
    """Logs hide their past months, so hidden rows count. But one may be a forgotten draft."""
    if count := int(hidden.sum()):
        rows = f"{count:,} {'' if whole else 'hidden '}row{'s were' if count > 1 else ' was'}"
        reason = (
            f"{'The sheet is hidden, and its ' * whole}{rows} counted. "
            "To leave out what is hidden, give this input 'skip_hidden: true' in the edition"
        )
        sheet.remark(np.arange(len(sheet)) == hidden.argmax(), "", HIDDEN, reason)


def _check_clashes(file: InputFile, grid: Grid, header: Header, body: Body, layout: Layout) -> None:
    for name, first, second in header.clashes:
        if name in layouts.MAY_REPEAT and layout.column("same_as"):
            continue
        if not body.columns[first].strings().equals(body.columns[second].strings()):
            problem = (
                f"columns {first + 1} ('{header.headings[first]}') and {second + 1} "
                f"('{header.headings[second]}') could each be '{name}'"
            )
            cure = f"Rename one, or choose in the edition with 'columns: {{{name}: HEADING}}'."
            raise InputError(file.name, place(grid.name, header.end), problem, cure)


def _check_above(file: InputFile, grid: Grid, header: Header, layout: Layout) -> None:
    """Data above the header, as when the header has been sorted in with the rows, is no title."""
    for index, row in enumerate(grid.head[: header.top]):
        named = {name: row[i] for name, i in header.positions.items() if row[i : i + 1] > [""]}
        numbering = row == [str(number + 1) for number in range(len(row))]
        if sum(map(is_numeric, named.values())) > 1 and not (layout.missing(named) or numbering):
            problem = f"this looks like data, but the header is below it, in row {header.top + 1}"
            cure = "Move the header above all the rows."
            raise InputError(file.name, place(grid.name, index + 1), problem, cure)


def _unmerge(body: Body, header: Header) -> None:
    shared = {header.positions[name] for name in _SHARED if name in header.positions}
    for column, top, bottom in body.merged:
        if column in shared and (codes := body.columns[column].codes) is not None:
            codes[top : bottom + 1] = codes[top]


def _check_widths(sheet: Sheet, beyond: list[Cells], widths: np.ndarray, kept: np.ndarray) -> None:
    """A cell too many or too few may have pushed the others into the wrong columns."""
    positions = sheet.header.positions
    last = max(positions, key=positions.__getitem__)
    for cells in beyond:
        reason = "The row has more cells than the header, so they may be in the wrong columns"
        sheet.refuse(cells.filled()[kept], last, "Too many cells", reason)
    short = widths <= positions[last]
    if sheet.delimiter == " ":
        reason = "The row has fewer cells than the header, and spaces do not show which is missing"
        sheet.refuse(widths < len(sheet.header.headings), last, "Too few cells", reason)
    sheet.remark(short, last, "Short row", "The row ends early: its last cells were taken as blank")


def _unread(grid: Grid, header: Header, unused: set[int]) -> list[str]:
    reasons = []
    for index, row in enumerate(grid.head[: header.top]):
        if text := " ".join(filter(None, row)):
            reasons.append(f"Row {index + 1} is a title above the header: {text[:80]}")
    if headings := [header.headings[index] for index in sorted(unused) if header.headings[index]]:
        reasons.append(f"Columns not used: {', '.join(headings)}")
    return reasons


def _listed(clutter: dict[int, tuple[str, str]], first_row: int) -> list[str]:
    reasons = []
    counts = Counter(kind for kind, _ in clutter.values())
    listed = [(i, entry) for i, entry in clutter.items() if entry[0] in ("total", "note")]
    for index, (kind, text) in listed[:_LISTED]:
        reasons.append(f"Row {first_row + index} is a {kind}: {text[:80]}")
    tallies = {
        "Further totals and notes": len(listed[_LISTED:]),
        "Rows that repeat the header or title": counts["header"],
        "Hidden rows": counts["hidden"],
        "Blank rows": counts["blank"],
    }
    return reasons + [f"{what}: {count:,}" for what, count in tallies.items() if count]
