"""What a file's name says: its month, and which version it is of what."""

import re
from dataclasses import dataclass

from crmlib.inputs.period import MONTH_NAMES

_SUFFIXES = re.compile(
    r"(?i)(\.(csv|tsv|txt|tab|dat|xls[xmb]?|ods|jsonl?|ndjson|html?|xml|parquet|zip|tar|tgz))?"
    r"(\.(gz|bz2|xz))?$"
)
#: Each series of marks. A number or letter after one gives its place in the series. 'New' and
#: 'old' are none, as they as often mean other rows.
_SERIES = {
    "version": r"v|ver|version",
    "revision": r"rev|revised|revision|revisad[oa]",
    "amendment": r"amdt|amend|amended|amendment",
    "correction": r"corr|corrected|correction|corregid[oa]|corrigid[oa]|corrig[eé]e?|fixed",
    "update": r"updated|actualizad[oa]|atualizad[oa]",
    "resending": r"re-?sent|re-?send|re-?submitted|re-?submission|re-?issued?|replacement",
    "final": r"final",
    "draft": r"draft|orig|original|superseded|provisional|preliminary",
}
_NUMBERED = ("version", "revision", "amendment")
_EDGE = r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z])))"
_PLACE = r"\d\d?(?:\.\d\d?)?(?!\d)"
_MARKS = {
    series: re.compile(
        rf"(?i){_EDGE}(?:{words})"
        + (rf"(?:[ _.-]?({_PLACE}|[a-f]))?" if series in _NUMBERED else rf"({_PLACE})?")
        + r"(?![^\W\d_])"
    )
    for series, words in _SERIES.items()
}
_MONTHS = [f"{name[:3]}(?:{name[3:]})?".lower() for name in MONTH_NAMES]
_MONTH, _YEAR = f"(?<![a-z])(?:{'|'.join(_MONTHS)}|sept)(?![a-z])", r"(?<!\d)20\d\d"
_DATED = [
    re.compile(rf"(?P<year>{_YEAR})[-_./ ]?(?P<month>0[1-9]|1[0-2])(?:[0-3]\d)?(?!\d)"),
    re.compile(rf"(?P<month>{_MONTH})[-_. ]?(?P<year>{_YEAR})(?!\d)"),
    re.compile(rf"(?P<year>{_YEAR})[-_./ ]?(?P<month>{_MONTH})"),
]


def month_in(name: str) -> str | None:
    """The month that a path names, as 'YYYY-MM'. None if it names none, or several."""
    text, found = name.lower(), set()
    for match in (match for pattern in _DATED for match in pattern.finditer(text)):
        month = match["month"]
        number = int(month) if month.isdigit() else [m[:3] for m in _MONTHS].index(month[:3]) + 1
        found.add(f"{match['year']}-{number:02}")
    several = len({word[:3] for word in re.findall(_MONTH, text)}) > 1
    return found.pop() if len(found) == 1 and not several else None


@dataclass(frozen=True)
class Version:
    """A name less its suffixes and marks, and its place in each series of marks that it bears."""

    unmarked: str
    marks: dict[str, tuple[int, ...]]

    @classmethod
    def of(cls, name: str, final: bool = True) -> "Version":
        """Without `final`, that word is no mark."""
        text, marks = _SUFFIXES.sub("", name, count=1), {}
        for series, pattern in _MARKS.items():
            found = [one for one in pattern.finditer(text) if one[0].lower() != "v"]
            if found and (final or series != "final"):
                place = found[-1][1] or "1"
                parts = [ord(place.lower()) - 96] if place.isalpha() else place.split(".")
                marks[series] = tuple(map(int, parts))
                text = f"{text[: found[-1].start()]} {text[found[-1].end() :]}"
        return cls(re.sub(r"\(\s*\)|\[\s*]", "", text).strip(" _-.") if marks else text, marks)

    def follows(self, other: "Version") -> bool:
        """Whether this is known to be the later. Of 'v2' and 'corrected', neither is."""
        if self._standing != other._standing:
            return self._standing > other._standing
        ahead = all(self.marks.get(series, ()) >= at for series, at in other.marks.items())
        return ahead and self.marks != other.marks

    @property
    def _standing(self) -> int:
        return -1 if "draft" in self.marks else int("final" in self.marks)
