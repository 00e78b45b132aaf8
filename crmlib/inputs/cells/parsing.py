"""Columns of names, words and yes-or-no answers, and the parsing of distinct values."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crmlib.inputs.edition.firs import fir_key as fir_key
from crmlib.inputs.files.grid import ERROR, Cells
from crmlib.inputs.tables.headings import plain
from crmlib.inputs.tables.sheet import Sheet

#: A column's distinct values, and each row's index among them.
Texts = tuple[list[str], np.ndarray]

#: Categories are put in alphabetical order, unless there are more than this.
MOST_SORTED = 20_000

_NO_NAME = frozenset(("", "-", "--", "---", "—", "?", "N/A", "#N/A", "NULL"))
#: NAN and NA are left out of the set above because a fix can be so named.
BLANK = _NO_NAME | {"NA", "N.A.", "NAN", "NAT", "NONE", "UNKNOWN", "UNK", "<NA>"}
#: Words for "none" that are also the names of fixes.
NAME_OR_NONE = frozenset(("NULL", "NONE", "NIL", "NAN", "NAT", "NA", "UNK"))

_PLACE = r"fix|route|position|counted_at"
_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]{1,2}")
_YES = frozenset(("y", "yes", "true", "t", "1", "1.0", "x", "si", "sim", "s", "✓", "verdadero"))
_NO = frozenset(("n", "no", "false", "f", "0", "0.0", "nao", "nil", "none", "falso"))


def clean(text: str) -> str:
    """Upper case with single spaces, less the marks that keep a spreadsheet's cell as text."""
    if text.isascii() and text.isalnum():
        return text.upper()
    text = " ".join(unicodedata.normalize("NFKC", text).split()).upper()
    text = text.replace("−", "-").replace("–", "-")
    text = re.sub(r"^([A-Z][A-Z0-9]+)\.$", r"\1", text)
    return re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", r"\1\2", text).strip()


def distinct(sheet: Sheet, name: str) -> Texts:
    """A column's distinct values, cleaned and with "" for a blank, and each row's index."""
    values, codes = sheet.cells(name).distinct()
    texts = ("" if (text := clean(value)) in BLANK else text for value in values)
    return [f"{float(text):.15g}" if _EXPONENT.fullmatch(text) else text for text in texts], codes


def parse(
    sheet: Sheet,
    name: str,
    texts: Texts,
    read: Callable[[str], float | None],
    what: str,
    example: str,
    needed: bool = False,
    dispensable: bool = False,
) -> np.ndarray:
    """Apply `read` to each distinct value; NaN for a blank.

    Where `read` gives None, the row is refused or, if the cell is `dispensable`, used without it.
    """
    values, codes = texts
    results = [read(value) if value else math.nan for value in values]
    bad = np.array([result is None for result in results], bool)
    reason = f"'{{value}}' is not a {what} such as {example}"
    if dispensable:
        sheet.repair(bad[codes], name, f"Unreadable {what} ignored", reason)
    else:
        sheet.refuse(bad[codes], name, f"Unreadable {what}", reason)
    if needed:
        require(sheet, name, np.array([not value for value in values], bool)[codes])
    return np.array(results, float)[codes]


def require(sheet: Sheet, name: str, blank: np.ndarray) -> None:
    what = re.sub(r" (nm|ft|m|s|deg)$", "", name.replace("_", " "))
    sheet.refuse(blank, name, f"No {what}", f"The row has no {what}")


def categorical(values: list[str], codes: np.ndarray) -> pd.Categorical:
    """A column of text from values that may repeat; "" is missing."""
    return _categorical(Cells(pa.array(values, pa.string()), codes))


def _categorical(column: Cells) -> pd.Categorical:
    encoded = pc.if_else(pc.equal(column.values, ""), None, column.values).dictionary_encode()
    codes, known = encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary
    if len(known) <= MOST_SORTED:
        order = pc.sort_indices(known).to_numpy()
        codes, known = np.append(np.argsort(order), -1)[codes], known.take(order)
    dtype = pd.CategoricalDtype(pd.Index(pd.array(known, dtype="str")))
    return pd.Categorical.from_codes(column.spread(codes), dtype=dtype, validate=False)


def _less_errors(sheet: Sheet, name: str, needed: bool) -> Cells:
    """#REF! is no name. A flight can do without most names, and any row without its prose."""
    cells = sheet.cells(name)
    if not pc.starts_with(cells.values, "#").true_count:
        return cells
    broken = pc.match_substring_regex(cells.values, ERROR)
    reason = "'{value}' is a spreadsheet's error"
    if needed or (sheet.layout.strict and name != "description"):
        sheet.refuse(cells.spread(broken), name, "Error in a cell", reason)
    else:
        sheet.repair(cells.spread(broken), name, "Error ignored", reason)
    return Cells(pc.if_else(broken, "", cells.values), cells.codes)


def means_none(sheet: Sheet, word: str) -> bool:
    """Whether the sheet has this word in a column that holds no names of places."""
    others = (cells for name, cells in sheet.columns.items() if not re.search(_PLACE, name))
    return any(
        pc.equal(pc.ascii_upper(cells.compact().values), word).true_count for cells in others
    )


def names(sheet: Sheet, name: str, needed: bool = False) -> pd.Categorical:
    """Fixes, routes, types and call signs: upper case.

    NULL is a name where a row needs a fix, or where the sheet does not write it for a blank.
    """
    source = _less_errors(sheet, name, needed).compact()
    texts = pc.ascii_upper(source.values)
    # There can be a million call signs, so only the untidy ones pass through Python.
    untidy, null = pc.invert(pc.ascii_is_alnum(texts)), pc.equal(texts, "NULL")
    if null.true_count:
        named = bool(re.search(_PLACE, name)) and (
            (needed and "fix" in name)
            or ((needed or "fix" in name) and not means_none(sheet, "NULL"))
        )
        untidy = untidy if named else pc.or_(untidy, null)
    if untidy.true_count:
        values, codes = Cells(texts.filter(untidy)).distinct()
        tidied = ["" if (text := clean(value)) in _NO_NAME else text for value in values]
        texts = pc.replace_with_mask(texts, untidy, pa.array(tidied, pa.string()).take(codes))
    column = _categorical(Cells(texts, source.codes))
    if needed:
        require(sheet, name, column.codes < 0)
    return column


def text(sheet: Sheet, name: str, default: str | None = None) -> pd.Categorical:
    """Words as they were written, with single spaces."""
    values, codes = _less_errors(sheet, name, False).distinct()
    values = [unicodedata.normalize("NFC", " ".join(value.split())) for value in values]
    return categorical([default or "" if v.upper() in _NO_NAME else v for v in values], codes)


def one_spelling(column: pd.Series) -> pd.Categorical:
    """Each FIR spelt in one way."""
    spellings: dict[str, str] = {}
    known = list(column.cat.categories)
    for name in sorted(known, key=lambda name: (name.islower(), name.isupper())):
        spellings.setdefault(fir_key(name), name)
    return categorical(
        [*(spellings[fir_key(name)] for name in known), ""], column.cat.codes.to_numpy()
    )


def flags(sheet: Sheet, name: str) -> pd.arrays.BooleanArray:
    """Yes or no; missing where the cell is blank or says neither."""

    def read(value: str) -> float | None:
        word = plain(value)
        return 1.0 if word in _YES else 0.0 if word in _NO else None

    answers = parse(sheet, name, distinct(sheet, name), read, "reply", "Y or N", dispensable=True)
    return pd.arrays.BooleanArray(answers == 1, np.isnan(answers))
