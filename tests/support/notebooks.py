"""Small notebooks for tests, with the outputs that a kernel would give them."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from crmlib.report.blocks import METADATA_KEY

#: A name with every character that some format gives a meaning to.
AWKWARD = r"São <b>&amp; $x$ #1 @a *b* _c_ {d} \e =f |g| [h](i) `j` --k 'l'"

markdown = new_markdown_cell


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def shown(*blocks, tags=()):
    """A code cell that has shown these blocks."""
    cell = code("show(blocks)", *tags)
    cell.outputs = [
        new_output("display_data", data, metadata={METADATA_KEY: details})
        for block in blocks
        for data, details in block.outputs()
    ]
    return cell


def displayed(data):
    """A code cell that has displayed this data, by MIME type."""
    cell = code("anything")
    cell.outputs = [new_output("display_data", data)]
    return cell


def write_notebook(path, *cells, **metadata):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path.parent.mkdir(parents=True, exist_ok=True)
    notebook = new_notebook(cells=list(cells), metadata={"kernelspec": kernel, **metadata})
    nbformat.write(notebook, path)
    return path


def append(path, *cells):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells += cells
    nbformat.write(notebook, path)
