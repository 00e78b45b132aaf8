"""What a chapter says of itself, under the key `crmbook` of its metadata."""

import glob
import json
import math
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, ValidationError

from crmlib import shipped
from crmlib.errors import InputError, suggest
from crmlib.inputs.chapters.toc import Toc
from crmlib.inputs.edition.loading import explain
from crmlib.inputs.edition.schema import Mistake, Model
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.edition.workspace import read_yaml
from crmlib.models.units import METRES_PER_FOOT, METRES_PER_NM

#: Where a workspace records the chapters that it was given. Those made by 0.1 have no such file.
ORIGIN = Path("chapters/.origin.json")
#: The sizes of units that convert into each other.
UNITS: tuple[dict[str, float], ...] = (
    {"s": 1, "min": 60, "h": 3600},
    {"m": 1, "ft": METRES_PER_FOOT, "km": 1000, "nm": METRES_PER_NM},
)
_FIRST_CHAPTERS = ("summary", "airspace", "lateral", "longitudinal", "vertical", "whatif", "data")
#: The fingerprint of the summary of 0.1, which stays in the origin through every upgrade.
_FIRST_SUMMARY = "3034db7e3fb765ac4a81f22bb5d8bd86"
_FRONT_MATTER = re.compile(r"---\n(.*?\n)---\n", re.DOTALL)
_TITLE = re.compile(r"^# +(.*\S)", re.MULTILINE)
_Name = Annotated[str, Field(pattern=r"^[\w-]+$")]


class OwnColumn(Model):
    """A column of a chapter's own table. Its kind alone may stand in its place."""

    kind: Literal["text", "name", "number", "count", "date", "month", "time", "level", "yes-no"]
    headings: list[str] = Field([])
    required: bool = True
    unit: Literal["s", "min", "h", "m", "ft", "km", "nm"] | None = None
    least: float | None = None
    most: float = math.inf


def _usable(columns: dict[str, OwnColumn]) -> dict[str, OwnColumn]:
    for name in columns.keys() & {"file", "sheet", "row"}:
        raise Mistake(f"'{name}' is kept for where a row came from", "Rename the column.", name)
    if not any(column.required for column in columns.values()):
        raise Mistake("no column is required", "Require one, by which the table can be found.")
    return columns


_Column = Annotated[OwnColumn, BeforeValidator(lambda c: {"kind": c} if isinstance(c, str) else c)]


class Declaration(Model):
    """docs/own-chapters.md describes each key."""

    format: Literal[1, 2] = 1
    name: _Name | None = None
    when: str | None = None
    cases: str | None = None
    joined_by: list[_Name] = Field([])
    guide: str | None = None
    numbered: bool = True
    reads: list[str] | None = None
    shows_texts: bool = False
    inputs: dict[_Name, Annotated[dict[_Name, _Column], AfterValidator(_usable)]] = Field({})

    _path: Path = PrivateAttr(Path())

    def files(self) -> list[Path]:
        """The files and folders that `reads` names, with all that lies in those folders."""
        folder, found = self._path.parent, set[Path]()
        for pattern in self.reads or []:
            matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
            for path in (folder / name for name in matches or [pattern]):
                found |= {path, *path.rglob("*")}
        return sorted(path for path in found if "__pycache__" not in path.parts)

    def error(self, key: str, problem: str, cure: str) -> InputError:
        return InputError(self._path, f"metadata (crmbook.{key})", problem, cure)


def declared(path: Path, root: Path = shipped.ROOT) -> Declaration:
    """The declaration of a chapter of the workspace at `root`."""
    own, tags, title = _parts(path)
    if isinstance(own, dict):
        earlier = {} if own.get("format") == 2 else _as_given(path, tags, root)
        own = {"guide": f"covers “{title}”"} | earlier | own
    try:
        declaration = Declaration.model_validate(own)
    except ValidationError as error:
        keys, problem, cure = explain(error.errors()[0])
        place = ".".join(map(str, ("crmbook", *keys)))
        raise InputError(path, f"metadata ({place})", problem, cure) from None
    declaration._path = path
    return declaration


def own_tables(edition: Edition) -> dict[str, dict[str, OwnColumn]]:
    """The columns of each of an edition's `own_inputs`. A chapter in the contents has first say."""
    toc, tables = Toc.near(edition.path.parent), dict[str, dict[str, OwnColumn]]()
    if not edition.own_inputs:
        return {}
    listed = list(toc.chapters().values())
    for path in (*listed, *sorted(toc.folder.glob("*.ipynb"))):
        chapter = declared(path, toc.root)
        for name, columns in chapter.inputs.items():
            if tables.setdefault(name, columns) != columns and path in listed:
                problem = "another chapter gives this table other columns"
                raise chapter.error(f"inputs.{name}", problem, "Declare it in one chapter only.")
    for name in edition.own_inputs.keys() - tables.keys():
        cure = suggest(name, tables) if tables else "Declare it in a chapter's metadata."
        raise edition.error(("own_inputs", name), f"no chapter declares a table '{name}'", cure)
    return {name: tables[name] for name in edition.own_inputs}


def _parts(path: Path) -> tuple[Any, set[str], str]:
    """The metadata, the cells' dotted tags and the title."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".md":
            front = _FRONT_MATTER.match(text)
            metadata, cells = (front and yaml.safe_load(front[1])) or {}, []
            text = text[front.end() :] if front else text
        else:
            notebook = json.loads(text)
            metadata, cells = notebook["metadata"], notebook["cells"]
            text = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        tags = {tag for cell in cells for tag in cell["metadata"].get("tags", []) if "." in tag}
        title = _TITLE.search(text)
        return metadata.get("crmbook", {}), tags, title[1] if title else path.stem
    except (OSError, ValueError, LookupError, TypeError, AttributeError, yaml.YAMLError):
        return {}, set(), path.stem  # A build refuses a damaged chapter when it comes to run it.


def _as_given(path: Path, tags: set[str], root: Path) -> dict[str, Any]:
    """What a chapter of an earlier release would declare. Nothing, for one of the analyst's."""
    for name, entry in _earlier().items():
        given, keys = set(entry["tags"].split()), {"name": name} | entry
        del keys["tags"]
        renamed = tags == given and not path.with_stem(name).exists()
        if renamed or (name == path.stem and tags & given):
            return keys
        if name == path.stem and name in _FIRST_CHAPTERS and _is_from_first_release(root):
            return keys | {"cases": None, "joined_by": []}  # It works all its cases in one run.
    return {}


def _is_from_first_release(root: Path) -> bool:
    try:
        return (
            _FIRST_SUMMARY in json.loads((root / ORIGIN).read_bytes())["chapters"]["summary.ipynb"]
        )
    except (OSError, ValueError, LookupError, TypeError):
        return True


@cache
def _earlier() -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name("earlier.yml"))
