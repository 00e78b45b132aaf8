"""`crmbook init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or existing folder.")],
    course: Annotated[
        bool, typer.Option("--course", help="Add the lessons, with their solutions apart.")
    ] = False,
) -> None:
    """Start a workspace: an edition, input templates, chapters and example data."""
    from crmlib.publish.workspace.create import EDITION, create_workspace

    create_workspace(folder, course)
    if course:
        typer.echo(f"The lessons are in {folder / 'lessons'}, and their solutions beside them.")
        typer.echo(f'Open them with: crmbook lab "{folder}"')
        return
    typer.echo(f"Made a workspace in {folder}")
    typer.echo("Run 'crmbook build' there for a book of the simulated example data.")
    typer.echo(f"Then point {Path(EDITION)} at your own files; README.md says what is where.")
