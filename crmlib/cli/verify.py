"""`crmbook verify`."""

from typing import TYPE_CHECKING, Annotated

import typer

from crmlib.cli.terminal import print_table

if TYPE_CHECKING:
    from crmlib.assessment.published import Comparison

_COLUMNS = ["Paper", "Figure", "Printed", "Recomputed", "Result", "Remark"]


def verify(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print a Markdown table.")] = False,
) -> None:
    """Print each published figure beside its recomputed value."""
    from crmlib.assessment.published import comparisons
    from crmlib.report.markup import number, pipe_table

    found = comparisons()
    rows = [
        [
            row.paper,
            row.figure,
            number(row.printed, 6),
            number(row.recomputed, 6),
            _result(row),
            row.remark,
        ]
        for row in found
    ]
    if markdown:
        print(pipe_table(_COLUMNS, [name in ("Printed", "Recomputed") for name in _COLUMNS], rows))
    else:
        print_table(_COLUMNS, rows)
    if wrong := sum(not row.as_expected for row in found):
        typer.echo(f"{wrong} of {len(found)} figures are not as they should be.", err=True)
        raise typer.Exit(1)


def _result(row: "Comparison") -> str:
    if not row.as_expected:
        return "WRONG"
    if row.printed is None:
        return "Not printed"
    return "Agrees" if row.agrees else "Differs"
