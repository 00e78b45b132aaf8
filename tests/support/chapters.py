"""Chapters with their cells run in this process, which is far quicker than a build."""

from contextlib import chdir

import nbformat

from crmlib import assess, shipped
from crmlib.publish.contents import Contents
from crmlib.publish.manuscript.compose import compose
from crmlib.report.blocks import collected
from crmlib.report.prose_cell import run_cell
from tests.support.notebooks import shown


def run_cells(source, assessment, case_name=None, edit=str, **given):
    """The executed notebook, and its blocks. `edit` changes each cell's code first."""
    notebook, everything = nbformat.read(source, as_version=4), []
    names = {"edition": assessment, "period": None, "case_name": case_name, **given}
    for index, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
            with collected() as blocks, chdir(source.parent):
                run_cell(edit(cell.source), names, source.name, index)
            cell.outputs = shown(*blocks).outputs
            everything += blocks
    return notebook, everything


def manuscript(edition, folder, root=shipped.ROOT):
    """The book of an edition, by the chapters under `root`. Executed ones go into `folder`."""
    assessment, executed = assess(edition), {}
    runs = Contents(root).chapters_for(assessment)
    for name, run in runs.items():
        executed[name] = folder / f"{name}.ipynb"
        nbformat.write(run_cells(run.source, assessment, run.case)[0], executed[name])
    return compose(executed, "Title", None, runs=runs)


def words_of(thing):
    """The Markdown of a book, a chapter or an item, without its code."""
    if isinstance(thing, str):
        yield thing
    elif isinstance(thing, list):
        yield from (words for part in thing for words in words_of(part))
    else:
        for name in ("chapters", "text", "items", "caption", "columns", "cells"):
            yield from words_of(getattr(thing, name, []))
