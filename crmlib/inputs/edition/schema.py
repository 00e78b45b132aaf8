"""The building blocks of the edition's schema."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from crmlib.errors import suggest
from crmlib.inputs.edition.rooms import Term
from crmlib.inputs.period import PATTERN, Period


def _glossary() -> dict[str, Term]:
    """It is gathered from the topics' rooms, which are themselves built of these blocks."""
    from crmlib.inputs.glossary import GLOSSARY

    return GLOSSARY


class Mistake(ValueError):
    """A fault in an edition, with its cure and the key that it lies under."""

    def __init__(self, problem: str, cure: str, key: str | None = None) -> None:
        super().__init__(problem)
        self.problem, self.cure, self.key = problem, cure, key


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    cure = suggest(str(key), cls.model_fields)
                    term = _glossary().get(key)
                    if term and term.sections and "assume" in cls.model_fields:
                        cure = "Put it under 'assume:'."
                    raise Mistake(f"unknown key '{key}'", cure, key)
            fields = cls.model_fields
            return {key: _as_chosen(value, fields[key].annotation) for key, value in data.items()}
        return data


class Open(Model):
    """A model to which the topics add keys."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def _as_chosen(value: Any, annotation: Any) -> Any:
    """A choice in the schema's spelling, whatever its case and spacing: 'ADS C' is 'ads-c'."""
    if isinstance(value, list):
        return [_as_chosen(item, annotation) for item in value]
    if not isinstance(value, str):
        return value
    choices = {_letters(choice): choice for choice in _choices(annotation)}
    return choices.get(_letters(value), value)


def _choices(annotation: Any) -> Iterator[str]:
    for part in get_args(annotation):
        yield from [str(part)] if get_origin(annotation) is Literal else _choices(part)


def _letters(text: str) -> str:
    return re.sub(r"[\s_–-]", "", text).casefold()


class Assumption(Model):
    """An assumed value, and where it comes from."""

    value: float
    source: str | None = None


def _ascending(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise Mistake("the first value is above the second", "Give the lower one first.")
    return pair


Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, le=1)]
Name = Annotated[str, AfterValidator(lambda name: name.strip().upper())]
Level = Annotated[int, Field(ge=0, le=700)]
Levels = Annotated[tuple[Level, Level], AfterValidator(_ascending)]
Span = Annotated[tuple[Positive, Positive], AfterValidator(_ascending)]
Months = Annotated[
    Period,
    PlainValidator(Period.parse),
    PlainSerializer(str),
    WithJsonSchema({"type": "string", "pattern": PATTERN}),
]
Assume = dict[str, Assumption]


def assume_for(section: str | None) -> tuple[PlainValidator, GetPydanticSchema]:
    """How the `assume:` of one section, or of the whole edition, is checked and described."""

    def assumable() -> dict[str, Term]:
        every = _glossary().items()
        return {
            name: term
            for name, term in every
            if term.sections and section in (None, *term.sections)
        }

    def read(entries: Any) -> Assume:
        terms = assumable()
        if not isinstance(entries, dict):
            raise Mistake("this is not a set of names and values", "Write 'name: value' lines.")
        assumed = {}
        for name, entry in entries.items():
            if name not in terms:
                cure = suggest(name, terms)
                if name in _glossary():
                    homes = " or ".join(_glossary()[name].sections)
                    cure = f"Move it to {homes}." if homes else "Set it in the section itself."
                raise Mistake(f"'{name}' cannot be assumed here", cure, name)
            try:
                one = Assumption.model_validate(
                    entry if isinstance(entry, dict | Assumption) else {"value": entry}
                )
            except ValueError:
                cure = "Give a number, or {value: a number, source: some text}."
                raise Mistake(f"{entry!r} is not an assumption", cure, name) from None
            if not terms[name].admits(one.value):
                cure = f"Give a value {terms[name].span}."
                raise Mistake(f"{one.value:g} is out of range", cure, name)
            assumed[name] = one
        return assumed

    def describe(*_: Any) -> dict[str, Any]:
        sourced = {
            "type": "object",
            "properties": {"value": {"type": "number"}, "source": {"type": "string"}},
            "required": ["value"],
            "additionalProperties": False,
        }
        properties = {
            name: {
                "description": f"{term.meaning}: {term.span}.",
                "anyOf": [{"type": "number"}, sourced],
            }
            for name, term in assumable().items()
        }
        return {"type": "object", "properties": properties, "additionalProperties": False}

    return PlainValidator(read), GetPydanticSchema(get_pydantic_json_schema=describe)
