"""Recognising a column by what its heading means."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from crmlib.inputs.tables import zones


def _index(groups: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


_SYNONYMS = _index(
    {
        "": "at of the into in within rvsm airspace utc gmt z hhmm hhmmss ddhhmm hh mm ss dd yy "
        "yyyy for per de del da do en el la na em",
        "aircraft": "ac acft aeronave aeronaves anv",
        "entry": "ent entrada entering entrance ingreso",
        "exit": "sai saida sal salida exiting leaving",
        "fix": "point waypoint wpt wp pt fixo fijo punto ponto",
        "time": "hora horario",
        "level": "fl lvl nivel",
        "route": "airway awy aerovia ruta rota rte",
        "type": "tipo",
        "date": "fecha",
        "month": "mes",
        "year": "ano",
        "flights": "vuelos voos",
        "airport": "aerodrome aerodromo aeropuerto aeroporto",
        "origin": "origem origen departure dep",
        "destination": "destino dest arrival arr",
        "number": "no nr num numero",
        "latitude": "lat latitud",
        "longitude": "lon long lng longitud",
        "deviation": "deviations desvio desviacion",
        "duration": "duracion duracao",
        "opposite": "opp",
        "1": "first primer primero primeiro",
        "2": "second segundo",
        "3": "third tercer tercero terceiro",
        "4": "fourth",
        "5": "fifth",
        "6": "sixth",
    }
)
_UNITS = _index(
    {
        "ft": "ft feet foot pies pes pieds 英尺",
        "m": "m metres meters metre meter metros 米",
        "km": "km kilometres kilometers",
        "nm": "nm nmi",
        "s": "s sec secs second seconds seg segundos secondes 秒",
        "ms": "ms milliseconds",
        "min": "min mins minute minutes minutos mn 分 分钟 分鐘",
        "h": "h hr hrs hour hours horas",
        "%": "% percent pct percentage",
        "deg": "deg degree degrees",
        "rad": "rad radians",
    }
)
_REMARK = re.compile(r"\([^)]*\)|\[[^\]]*\]")
#: Words that make a column another quantity than the rest of its heading says.
_OTHER_QUANTITY = re.compile(r"(?i)\b(cumulative|running|rolling|ytd|gps|gnss|geometric)\b")


@dataclass(frozen=True)
class Column:
    """A column that an input may have.

    `aliases` are its headings, best first and parted by commas. `units` gives the factor for
    each unit that a heading may name. A `bulk` column has mostly distinct values.
    """

    name: str
    aliases: str
    units: Mapping[str, float] = field(default_factory=dict)
    bulk: bool = False


@dataclass(frozen=True)
class Match:
    """A heading's meaning. Of two headings with one meaning, the lower `rank` is taken."""

    name: str
    rank: int


@dataclass(frozen=True)
class Layout:
    """The columns of one input.

    `required` may offer a choice, as 'a|b', and starts with a column of numbers, dates or times,
    or else with one whose cells `data_pattern` tells from notes.
    `repeated` columns come in numbered groups: fix_1, fix_2. A bad cell is an error in a
    `strict` input, and sets its row aside in any other. With `piece_bytes`, a long table is read
    as several sheets of about that size.
    """

    name: str
    columns: tuple[Column, ...]
    required: tuple[str, ...]
    repeated: tuple[Column, ...] = ()
    strict: bool = True
    max_rows: int = 5_000_000
    piece_bytes: int = 0
    data_pattern: str | None = None

    def column(self, name: str) -> Column | None:
        """The column of this name; for fix_2, the repeated column fix."""
        stem, _, number = name.rpartition("_")
        repeated = (column for column in self.repeated if number.isdigit() and column.name == stem)
        return next(
            (column for column in self.columns if column.name == name), next(repeated, None)
        )

    def missing(self, names: Mapping[str, object]) -> list[str]:
        return [need for need in self.required if not any(n in names for n in need.split("|"))]

    def match(self, heading: str) -> Match | None:
        """What a heading means. A repeated column with no number gets the number 0."""
        if len(heading) > 200 or _OTHER_QUANTITY.search(heading):
            return None
        if zone := zones.of_heading(heading):
            # A column in UTC is preferred, and then one that states its offset.
            found = self.match(zones.without_zone(heading))
            if found and is_timed(found.name):
                return Match(found.name, found.rank + (2000 if zone == zones.UNKNOWN else 1000))
            if zone == zones.UNKNOWN:
                return None
        unit = unit_of(heading)
        for penalty, text in enumerate((heading, _REMARK.sub(" ", heading))):
            every = words(text)
            plain = tuple(w for w in every if _UNITS.get(w) != unit) if unit else every
            for tokens in (every, plain):
                if found := self._look_up(tokens):
                    return Match(found.name, 2 * found.rank + penalty)
        return None

    def _look_up(self, tokens: tuple[str, ...]) -> Match | None:
        meaning = _meaning(tokens)
        if found := self._aliases.get(meaning) or self._aliases.get("".join(tokens)):
            return found
        numbers = {word for word in meaning if word.isdigit()}
        if len(numbers) <= 1 and (found := self._repeated.get(meaning - numbers)):
            return Match(f"{found.name}_{int(numbers.pop()) if numbers else 0}", found.rank)
        return None

    @cached_property
    def _aliases(self) -> dict[frozenset[str] | str, Match]:
        return _by_alias(self.columns)

    @cached_property
    def _repeated(self) -> dict[frozenset[str] | str, Match]:
        return _by_alias(self.repeated)


def _by_alias(columns: tuple[Column, ...]) -> dict[frozenset[str] | str, Match]:
    """Each alias by its meaning, and by its letters run together."""
    found: dict[frozenset[str] | str, Match] = {}
    for column in columns:
        for rank, alias in enumerate([*column.aliases.split(","), column.name]):
            for key in (_meaning(words(alias)), "".join(words(alias))):
                if key:
                    found.setdefault(key, Match(column.name, rank))
    return found


def is_timed(name: str) -> bool:
    """Whether the column of this name holds dates or times, which have a zone."""
    return bool(re.fullmatch(r"date|\w+_time|time_\d+|timestamp", name))


def plain(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


@lru_cache(maxsize=20_000)
def words(heading: str) -> tuple[str, ...]:
    text = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading))
    text = re.sub(r"\ba/c\b", "aircraft", text)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    text = re.sub(r"flight[\W_]*level|nivel de (vuelo|voo)", "level", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+|%", text))


def _meaning(tokens: tuple[str, ...]) -> frozenset[str]:
    return frozenset(_SYNONYMS.get(word, word) for word in tokens) - {""}


def unit_of(heading: str) -> str | None:
    """The unit that a heading names in brackets, or as its last word."""
    remarks = [word for remark in _REMARK.findall(heading) for word in words(remark)]
    last = words(_REMARK.sub(" ", heading))[-1:]
    return next((_UNITS[word] for word in (*remarks, *last) if word in _UNITS), None)


def is_annotation(cell: str) -> bool:
    """Whether a cell under a heading only gives its unit or format: '(ft)', 'HHMM'."""
    text = _REMARK.sub(" ", zones.without_zone(cell))
    if re.search(r"\d", text) or re.fullmatch(r"\([\d.,]+\)", cell):
        return False
    return all(
        word in _UNITS or word in ("fl", "icao") or not _meaning((word,)) for word in words(text)
    )
