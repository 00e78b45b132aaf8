"""Arguments and output that the commands share."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

EditionArgument = Annotated[
    str, typer.Argument(help="The path of an edition, or the name of one that ships.")
]
PeriodOption = Annotated[
    str | None, typer.Option(help="A month, 2025-03, or a range, 2025-01..2025-12.")
]


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print cells as typed. Only a terminal wraps them, so that a pipe gets one line a row."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from crmlib.report.markup import one_line

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for column in columns:
        table.add_column(column, overflow="fold")
    for row in rows:
        table.add_row(*(Text(one_line(cell)) for cell in row))
    console = Console()
    if console.is_terminal:
        console.print(table)
        return
    wide = Console(width=1000)
    with wide.capture() as captured:
        wide.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_receipts(assessment: "Assessment") -> None:
    """The files that were replaced, the reports that were excluded, and what is owed."""
    from crmlib.report.markup import one_line

    tables = assessment.tables
    for row in tables.replaced.itertuples():
        print(one_line(f"Replaced: {row.file} by {row.replaced_by}."))
    if kinds := assessment.excluded.reports["kind"].value_counts(sort=False).to_dict():
        total, each = sum(kinds.values()), ", ".join(f"{n:,} {k}" for k, n in kinds.items())
        print(f"{total:,} report{'s were' if total > 1 else ' was'} excluded ({each}).")
    for (fir, title), rows in tables.owed.groupby(["fir", "title"], sort=False):
        files = "".join(f" No file matches {name}." for name in rows["awaited"].dropna())
        print(one_line(f"{title} not received from {fir}: {'; '.join(rows['when'])}.{files}"))


def print_doubts(assessment: "Assessment") -> None:
    """Each doubt once, with its code, its bounds, and its cure or its answer. Then the notes."""
    from crmlib.report.markup import number, one_line

    for doubt, bounds in assessment.doubts:
        print(one_line(f"Doubt {doubt.code}: {doubt.sentence}"))
        at_worst = [f"{label} {number(risk)}" for label, risk in bounds.items() if risk]
        print(f"  At worst: {'; '.join(at_worst)}." if at_worst else "  It cannot be bounded.")
        print(f"  Answered: {one_line(doubt.answer)}" if doubt.answer else f"  Cure: {doubt.cure}")
    for note in assessment.review.notes:
        print(f"Note: {one_line(note)}")
