"""The edition's JSON Schema, and the reference page that is written from it."""

import json
from collections.abc import Iterator
from typing import Any

from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.glossary import GLOSSARY, SECTIONS

Schema = dict[str, Any]

_OPENING = """\
# The edition

To say what a book assesses, write an edition: one YAML file with a region, its inputs and its
assumptions. With a period it makes one book. This one asks for two risks:

```yaml
region: Bay of Bengal
period: 2025-12
inputs:
  traffic: ../data/traffic/{period}/*.xlsx
  routes: ../data/routes.csv
  monitoring: ../data/monitoring.xlsx
lateral:
  separation_nm: 50
  assume:
    same_level_overlap: {value: 0.538, source: EMA Handbook}
longitudinal:
```

A risk is assessed only if its section is there; a bare `longitudinal:` takes every default.
Paths are relative to the file. An unknown key is an error that suggests the nearest one.
[Inputs](inputs.md) describes the files, and the [tutorial](tutorial.md) writes a first edition.

`crmbook schema` prints the JSON Schema, which gives an editor completion and checking through
a first line such as `# yaml-language-server: $schema=edition.schema.json`. This page is the output
of `crmbook schema --markdown`.
"""
_ASSUMING = """\
## `assume`

A parameter is assumed if the edition says so, else estimated from the data, else a cited default.
An entry is a number or `{value: number, source: text}`. At the top of the edition it holds in
every section that uses it; a section, case or scenario overrides it. The results file uses the
same names.
"""
_TYPES = {"string": "text", "integer": "whole number", "number": "number"}
_BOUNDS = {
    "minimum": "from",
    "exclusiveMinimum": "above",
    "maximum": "up to",
    "exclusiveMaximum": "below",
}


def edition_schema() -> str:
    """The JSON Schema of an edition, as the text of a file."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(schema | Edition.model_json_schema(), indent=2, ensure_ascii=False) + "\n"


def edition_reference() -> str:
    """A Markdown page with every key and every parameter that can be assumed."""
    schema = Edition.model_json_schema()
    return "\n".join([_OPENING, *_Page(schema).tables(schema, ""), _ASSUMING, _parameters()])


class _Page:
    def __init__(self, schema: Schema) -> None:
        self._models: dict[str, Schema] = schema["$defs"]
        # A case or a scenario takes the keys of its section, which are listed once.
        self._homes = {f"{name.title()}Settings": name for name in SECTIONS}

    def tables(self, model: Schema, path: str) -> Iterator[str]:
        """The table of one group of keys, then those of the groups inside it."""
        inner = []
        for key, spec in model["properties"].items():
            for name in _references(spec):
                if name not in self._homes:
                    self._homes[name] = name if name == "Source" else f"{path}.{key}".lstrip(".")
                    inner.append(name)
        rows = [
            (f"`{key}`", self._kind(key, spec), _default(key, spec, model), self._meaning(spec))
            for key, spec in model["properties"].items()
        ]
        heading = f"`{path}`" if path.islower() else path or "Top level"
        table = _table(("Key", "Value", "Default", "Meaning"), rows)
        about = f"{model['description']}\n\n" if path else ""
        yield f"{'###' if '.' in path else '##'} {heading}\n\n{about}{table}"
        for name in inner:
            yield from self.tables(self._models[name], self._homes[name])

    def _meaning(self, spec: Schema) -> str:
        """Pydantic leaves out a key's description where it is the same as its model's."""
        return spec.get("description") or self._models[_references(spec)[0]]["description"]

    def _kind(self, key: str, spec: Schema) -> str:
        if key == "assume":
            return "[parameters](#assume)"
        if "$ref" in spec:
            home = self._homes[_references(spec)[0]]
            words = "source" if home == "Source" else f"keys of `{home}`"
            return f"[{words}](#{home.replace('.', '').lower()})"
        if "anyOf" in spec:
            if "Source" in _references(spec):
                return "path, [source](#source), or a list of them"
            choices = (one for one in spec["anyOf"] if one.get("type") != "null")
            return ", ".join(self._kind(key, one) for one in choices)
        if "enum" in spec or "const" in spec:
            return ", ".join(f"`{value}`" for value in spec.get("enum") or [spec["const"]])
        if "prefixItems" in spec:
            return f"two: {self._kind(key, spec['prefixItems'][0])}"
        if "items" in spec:
            return f"list of {self._kind(key, spec['items'])}"
        if "additionalProperties" in spec:
            return f"mapping to {self._kind(key, spec['additionalProperties'])}"
        bounds = (f"{word} {spec[name]:g}" for name, word in _BOUNDS.items() if name in spec)
        plain = "months" if "pattern" in spec else _TYPES.get(spec["type"], "`true`, `false`")
        return " ".join([plain, *bounds])


def _references(spec: Schema) -> list[str]:
    if "$ref" in spec:
        return [spec["$ref"].rsplit("/", 1)[1]]
    inner = [spec[key] for key in ("items", "additionalProperties") if spec.get(key)]
    parts = [*spec.get("anyOf", []), *inner]
    return [name for part in parts for name in _references(part)]


def _default(key: str, spec: Schema, model: Schema) -> str:
    value = spec.get("default")
    if key in model.get("required", []):
        return "required"
    if value is None or value == [] or isinstance(value, dict):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value).replace('e-0', 'e-')}`"


def _parameters() -> str:
    rows = [
        (f"`{name}`", f"${term.symbol}$", term.meaning, term.span, ", ".join(term.sections))
        for name, term in GLOSSARY.items()
        if term.sections
    ]
    return _table(("Name", "Symbol", "Meaning", "Value", "Sections"), rows)


def _table(headings: tuple[str, ...], rows: list[Any]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([(cell or "").replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)
