"""What a topic lets an edition say, and where the topics are found.

A topic is a room of `crmlib.assessment` with two declarations. Its `keys.py` has `KEYS`, and needs
no pandas, so that an edition loads quickly. Its `topic.py` has `TOPIC`, which does the work.
"""

import math
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, create_model

M = TypeVar("M", bound=BaseModel)
HOUSE = "crmlib.assessment"


@dataclass(frozen=True)
class Term:
    """A parameter. `sections` are those whose `assume:` takes it; a setting, or a
    figure that only follows from others, has none.
    """

    meaning: str
    symbol: str
    unit: str
    sections: tuple[str, ...] = ()
    highest: float = math.inf
    may_be_zero: bool = False

    def admits(self, value: float) -> bool:
        return (value > 0 or (value == 0 and self.may_be_zero)) and value <= self.highest

    @property
    def in_words(self) -> str:
        """The meaning, as it stands within a sentence."""
        name, comma, detail = self.meaning.partition(", ")
        return name[0].lower() + name[1:] + (f" ({detail})" if comma else "")

    @property
    def span(self) -> str:
        """The admitted values, in words."""
        low = "0 or more" if self.may_be_zero else "above 0"
        high = "" if math.isinf(self.highest) else f" and at most {self.highest:g}"
        return f"{low}{high} {self.unit}".strip()


@dataclass(frozen=True)
class Input:
    """A kind of file. `reader` and `template` are named as 'module:name', and loaded on use.

    It is `of` the traffic's own months, a summary of those, or the reports of a rolling window.
    """

    description: str
    reader: str | None = None
    of: Literal["sample", "summary", "reports"] = "sample"
    template: str | None = None


@dataclass(frozen=True)
class Keys:
    """An edition asks for the topic with the key `name`, whose keys are those of `settings`."""

    name: str
    asks: str
    settings: type[BaseModel]
    #: Its place among the topics, in the edition and the book.
    rank: int
    #: A topic with a risk has cases. These are the keys of one, which a scenario may change too.
    case: type[BaseModel] | None = None
    inputs: Mapping[str, Input] = field(default_factory=dict)
    #: Its own parameters, and those of the common ones that it may assume.
    terms: Mapping[str, Term] = field(default_factory=dict)
    shares: tuple[str, ...] = ()
    #: What an edition may say of the previous report, as pydantic's fields.
    previous: Mapping[str, Any] = field(default_factory=dict)
    #: For each set of inputs of which it needs one: the problem if there is none, and the cure.
    needs: Mapping[tuple[str, ...], tuple[str, str]] = field(default_factory=dict)


@cache
def rooms() -> dict[str, Keys]:
    """Each topic's keys, by its name, which is also that of its room."""
    found = pkgutil.iter_modules(import_module(HOUSE).__path__, f"{HOUSE}.")
    declared = (f"{room.name}.keys" for room in found if room.ispkg)
    every = (import_module(name).KEYS for name in declared if find_spec(name))
    return {keys.name: keys for keys in sorted(every, key=lambda keys: keys.rank)}


def with_fields(fields: Mapping[str, Any]) -> Callable[[type[M]], type[M]]:
    """Give a model these fields too."""
    return lambda base: create_model(
        base.__name__, __base__=base, __module__=base.__module__, __doc__=base.__doc__, **fields
    )
