"""The one table reader: any file, any sheet, down to named columns and a ledger."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from crmlib.inputs.cells import parsing
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.files import decoding
from crmlib.inputs.files.grid import HEAD_ROWS, MAX_COLUMNS, Cells, Limits, Notes
from crmlib.inputs.files.opening import Opener
from crmlib.inputs.tables import layouts
from crmlib.inputs.tables.header import Header, find_header
from crmlib.inputs.tables.headings import Layout
from crmlib.inputs.tables.ledger import FILES, PASSED_OVER, REFUSED, Ledger, Table, listing, stack
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.sheet_choice import data_sheets
from crmlib.inputs.tables.sheet_rows import data_rows
from crmlib.threads import ahead

Convert = Callable[[Sheet], Mapping[str, Any]]
#: Takes a sheet's rows that could be read, and the entries of those set aside.
Sink = Callable[[pd.DataFrame, list[pd.DataFrame]], None]


def read_table(
    files: Sequence[InputFile], layout: Layout, convert: Convert, sink: Sink | None = None
) -> Table:
    """Read every sheet of every file. `convert` turns a sheet's cells into columns of values.

    With a `sink`, no row is kept: the table's frame is empty, and its ledger sets none aside.
    """
    frames, set_aside, repairs, left = [], [], [], []
    listed: list[dict[str, Any]] = []  # Each sheet, over all its pieces.
    notes: Notes = []
    rows = 0
    sheets = (found for file in files for found in sheets_of(file, layout, notes))
    # An error must not leave the file open: Windows would then not let it be corrected.
    with closing(ahead(sheets) if sink else sheets) as coming:
        for digest, sheet in coming:
            Limits(sheet.file.name, layout.max_rows).check_rows(rows := rows + len(sheet))
            frame = _frame(sheet, convert)
            if sheet.refused.any():
                left += [] if sink else [frame[sheet.refused].reindex(columns=list(REFUSED))]
                frame = frame[~sheet.refused].reset_index(drop=True)
            if not sheet.follows:
                firs = set[str]()
                listed.append({"file": sheet.file.name, "sheet": sheet.name, "rows": 0})
            firs.update(frame["fir"].dropna().unique() if "fir" in frame else [])
            listed[-1].update(fir=", ".join(sorted(firs)) or sheet.file.source.fir, sha256=digest)
            listed[-1]["rows"] += len(sheet)
            refused = [
                entries.assign(unusable=entries["unusable"] & ~sheet.out_of_scope[entries["index"]])
                for entries in sheet.set_aside
            ]
            repairs += [e[e["general"] | ~sheet.refused[e["index"]]] for e in sheet.repairs]
            if sink:
                sink(frame, refused)
            else:
                frames.append(frame)
                set_aside += refused
    if not frames:
        blank = {column.name: Cells.blank(0) for column in layout.columns}
        header = Header(0, 0, [""], dict.fromkeys(blank, 0))
        nothing = Sheet(InputFile.at("none"), "", layout, header, blank, np.zeros(0, np.int32))
        frames.append(_frame(nothing, convert))
    account = Ledger(
        listing(listed, FILES), listing(notes, PASSED_OVER), refused=stack(left, REFUSED)
    )
    return Table(joined(frames), account.extended(set_aside, repairs))


def sheets_of(
    file: InputFile, layout: Layout, notes: Notes, whole: bool = False
) -> Iterator[tuple[str, Sheet]]:
    """A file's sheets of data, each with the file's SHA-256. `whole` keeps them `as_sent`."""

    def recognised(head: list[list[str]]) -> int:
        found = find_header(head, layout, file.source.columns).positions
        return len(found) + (0 if layout.missing(found) else MAX_COLUMNS)

    layouts.check_names(file, layout)
    limits, sheet = Limits(file.name, layout.max_rows, layout.piece_bytes), None
    with decoding.opened(file, limits) as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
        grids = Opener(limits, recognised, notes).grids(file, stream)
        for table in data_sheets(file, grids, layout, notes):
            sheet = data_rows(*table, layout, notes, sheet, whole)
            limits.check_rows(sheet.next_row - HEAD_ROWS)  # Blank ones too.
            yield digest, sheet


def _frame(sheet: Sheet, convert: Convert) -> pd.DataFrame:
    zeros = np.zeros(len(sheet), np.int8)
    origin = {
        "file": pd.Categorical.from_codes(zeros, pd.Index([sheet.file.name], dtype="str")),
        "sheet": pd.Categorical.from_codes(zeros, pd.Index([sheet.name], dtype="str")),
        "row": sheet.rows,
    }
    return respelt(pd.DataFrame({**convert(sheet), **origin}, copy=False), sheet.file.firs)


def respelt(frame: pd.DataFrame, firs: Mapping[str, str]) -> pd.DataFrame:
    """The frame with each FIR under its one name, in the columns `fir`, `*_fir` and `*_by`."""
    for name in [
        name for name in frame if firs and (name == "fir" or name.endswith(("_fir", "_by")))
    ]:
        column = frame[name].astype("category")
        written = list(column.cat.categories)
        if (spelt := [firs.get(fir_key(str(one)), one) for one in written]) != written:
            values = parsing.categorical([*spelt, ""], column.cat.codes.to_numpy())
            is_text = not isinstance(frame[name].dtype, pd.CategoricalDtype)
            frame = frame.assign(**{name: pd.array(values, "str") if is_text else values})
    return frame


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Frames one below another. Text stays categorical, and a column that one lacks is blank."""
    if len(frames) == 1:
        return frames[0]
    models = {name: frame[name].iloc[:0] for frame in frames for name in frame}
    columns = {}
    for name, model in models.items():
        parts = [frame[name] if name in frame else model.reindex(frame.index) for frame in frames]
        if isinstance(model.dtype, pd.CategoricalDtype):
            few = sum(len(part.cat.categories) for part in parts) <= parsing.MOST_SORTED
            columns[name] = union_categoricals(parts, sort_categories=few)
        else:
            columns[name] = pd.concat(parts, ignore_index=True)
    return pd.DataFrame(columns, copy=False)
