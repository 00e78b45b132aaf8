"""Arguments and output that the commands share."""

from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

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
