"""The edition's FIRs, and the one name that each goes by."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from crmlib.inputs.edition.schema import Mistake, Model


def name_words(text: str) -> list[str]:
    """The runs of letters and of digits in a name, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", bare.casefold())


@lru_cache(maxsize=4096)
def fir_key(name: str) -> str:
    """The same for names that differ only in case, accents, spacing or a word such as 'FIR'."""
    words = name_words(name)
    return "".join([word for word in words if word not in ("fir", "acc")] or words) or name


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


class Fir(Model):
    """A flight information region, whose centre sends data. Its name alone may stand for it."""

    name: str = Field(min_length=1, description="Its name in the book and the results file.")
    icao: str | None = Field(None, description="Its location indicator: `VOMF`.")
    other_names: Annotated[
        list[str], BeforeValidator(as_list, json_schema_input_type=str | list[str])
    ] = Field([], description="What else the inputs call it.")
    state: str | None = Field(None, description="The State that provides its service.")
    boundary: str | None = Field(None, description="A GeoJSON file, or a table of points.")

    @property
    def names(self) -> list[str]:
        return [self.name, *filter(None, [self.icao]), *self.other_names]


def _entries(value: Any) -> Any:
    return [{"name": entry} if isinstance(entry, str) else entry for entry in as_list(value)]


def _distinct(firs: list[Fir]) -> list[Fir]:
    owners: dict[str, Fir] = {}
    for fir in firs:
        for name in fir.names:
            if (owner := owners.setdefault(fir_key(name), fir)) is not fir:
                problem = f"'{name}' is already a name of {owner.name}"
                raise Mistake(problem, "List each FIR once, with names of its own.")
    return firs


Firs = Annotated[
    list[Fir],
    BeforeValidator(_entries, json_schema_input_type=list[str | Fir]),
    AfterValidator(_distinct),
]


def spellings(firs: Iterable[Fir], others: Iterable[str] = ()) -> dict[str, str]:
    """The one name for each `fir_key`: the listed FIR's, or else the first of the others."""
    known = {fir_key(name): fir.name for fir in firs for name in fir.names}
    for name in others:
        known.setdefault(fir_key(name), name)
    return known


def named_in(path: str, known: Mapping[str, str]) -> str | None:
    """The one FIR whose name is in a file's name, or else in that of a folder above it."""
    for part in reversed(path.split("/")):
        words = name_words(part)
        spans = [(i, j) for j in range(len(words) + 1) for i in range(j)]
        spans = [(i, j) for i, j in spans if "".join(words[i:j]) in known]
        # 'South West' does not name West.
        whole = [s for s in spans if not any(o != s and o[0] <= s[0] < s[1] <= o[1] for o in spans)]
        if found := {known["".join(words[i:j])] for i, j in whole}:
            return found.pop() if len(found) == 1 else None
    return None
