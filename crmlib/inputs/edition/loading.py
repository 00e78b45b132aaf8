"""Reading an edition's YAML file, with errors that name the line."""

import codecs
import hashlib
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from crmlib import shipped
from crmlib.errors import InputError, suggest
from crmlib.inputs.edition.rooms import rooms
from crmlib.inputs.edition.schema import Mistake
from crmlib.inputs.edition.settings import Edition, Keys, error_at
from crmlib.inputs.edition.workspace import workspace_of
from crmlib.inputs.glossary import GLOSSARY
from crmlib.inputs.period import Period

_MOST_ENTRIES = 200_000


def load_edition(edition: str | Path | Edition, period: str | Period | None = None) -> Edition:
    """Load an edition by its path, or by name if it ships, optionally for another period."""
    if isinstance(edition, Edition):
        return edition.at(period)
    path = find_edition(edition)
    lines: dict[Keys, int] = {}
    data = _plain(_compose(path), (), lines, path)
    try:
        loaded = Edition.model_validate(data)
    except ValidationError as error:
        raise error_at(path, lines, *explain(error.errors()[0])) from None
    loaded._path, loaded._lines, loaded._written_for = path, lines, loaded.period
    loaded._sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    return loaded.at(period)


def find_edition(edition: str | Path) -> Path:
    """The file of an edition: a path, else a name in `params/`, else a name that ships."""
    path, editions = Path(edition), shipped.editions()
    for candidate in (path, Path("params") / f"{edition}.yml", editions.get(str(edition))):
        if candidate and candidate.is_file():
            return candidate.resolve()
    # A notebook anywhere in a workspace may be given a path from its root.
    if (root := workspace_of(Path.cwd())) in Path.cwd().parents:
        for candidate in (root / path, root / "params" / f"{edition}.yml"):
            if candidate.is_file():
                return candidate.resolve()
    cure = f"Give the path of a YAML file, or an edition that ships. {suggest(path.stem, editions)}"
    raise InputError(edition, None, "there is no such edition", cure)


def _compose(path: Path) -> yaml.Node:
    try:
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        root = yaml.compose(raw.decode("utf-16" if wide else "utf-8-sig"), Loader=yaml.SafeLoader)
    except OSError as error:
        raise InputError(path, None, f"cannot be read ({error.strerror})", "Check it.") from None
    except RecursionError:
        raise InputError(path, None, "it is nested too deeply", "Close its brackets.") from None
    except UnicodeDecodeError as error:
        place = f"line {raw[: error.start].count(10) + 1}"
        raise InputError(path, place, "this is not UTF-8 text", "Save it as UTF-8.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            path,
            f"line {mark.line + 1}" if mark else None,
            f"this is not valid YAML ({getattr(error, 'problem', 'a forbidden character')})",
            "Indent with spaces, and put quotes round text that holds ':', '#' or '{'.",
        ) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(
            path, None, "this is not an edition", "Start with 'region:' and 'period:'."
        )
    return root


def _plain(node: yaml.Node, keys: Keys, lines: dict[Keys, int], path: Path) -> Any:
    """The node with every scalar left as typed.

    The schema converts them, because YAML's own guesses would make text of 5e-9, a date of
    2011-12-01 and a truth value of a fix named NO.
    """
    lines.setdefault(keys, node.start_mark.line + 1)
    if len(keys) > 20 or len(lines) > _MOST_ENTRIES:
        raise InputError(path, None, "its aliases repeat without end", "Write the values out.")
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*keys, i), lines, path) for i, item in enumerate(node.value)]
    if not isinstance(node, yaml.MappingNode):
        return node.value
    mapping: dict[str, Any] = {}
    seen: set[str] = set()
    for key_node, value in node.value:
        key = str(key_node.value)
        lines[(*keys, key)] = key_node.start_mark.line + 1
        if key in seen:
            raise error_at(path, lines, (*keys, key), f"'{key}' is given twice", "Keep one.")
        seen.add(key)
        if key == "<<" and isinstance(value, yaml.MappingNode):
            mapping = {**_plain(value, (*keys, key), lines, path), **mapping}
        elif not value.tag.endswith(":null"):
            mapping[key] = _plain(value, (*keys, key), lines, path)
        elif not keys and key in rooms() and not value.value:
            mapping[key] = {}  # A bare `vertical:` asks for the section.
        elif key in GLOSSARY or keys[-1:] in (("assume",), ("answers",)):
            # A default must not quietly stand in for a figure that someone meant to fill in.
            raise error_at(
                path, lines, (*keys, key), "no value is given", "Give one, or remove the key."
            )
    return mapping


def explain(error: Any) -> tuple[Keys, str, str]:
    """Where one of pydantic's errors lies, its problem and its cure."""
    keys, cause = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, Mistake):
        return (*keys, cause.key) if cause.key else keys, cause.problem, cause.cure
    if cause is not None:
        return keys, str(cause), "Correct it."
    if error["type"] == "missing":
        lacking = f"'{keys[-1]}'" if isinstance(keys[-1], str) else "a value"
        return keys[:-1], f"{lacking} is missing", "Add it."
    wanted = {
        "model_type": "a set of 'key: value' lines",
        "dict_type": "a set of 'key: value' lines",
        "list_type": "a list in square brackets",
        "tuple_type": "two values in square brackets",
        "too_long": "two values in square brackets",
        "float_parsing": "a number, with a decimal point and no unit",
        "int_parsing": "a whole number",
        "string_type": "text, in quotes if it starts with '{' or '['",
    }.get(error["type"])
    cure = f"Give {wanted}." if wanted else f"{error['msg'].replace('Input', 'It')}."
    return keys, f"{error['input']!r} does not fit here", cure
