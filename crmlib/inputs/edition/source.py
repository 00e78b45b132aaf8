"""An input as the edition names it, and the files that it stands for."""

import glob
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from crmlib.inputs.edition.file_names import Version, month_in
from crmlib.inputs.edition.firs import as_list
from crmlib.inputs.edition.schema import Mistake, Model
from crmlib.inputs.period import Period

#: Parts an archive's name from its member's.
INSIDE = " > "


def _hours_ahead(value: Any) -> Any:
    """+05:30 or UTC-3 as hours."""
    text = re.sub(r"(?i)^(utc|gmt)|\s", "", str(value)).replace("−", "-") or "0"
    if clock := re.fullmatch(r"([-+]?)(\d\d?):?([0-5]\d)", text):
        text = f"{clock[1]}{int(clock[2]) + int(clock[3]) / 60}"
    if not re.fullmatch(r"[-+]?\d+(\.\d+)?", text) or abs(float(text)) > 14:
        cure = "Give the hours ahead of UTC, such as +8, -3 or +05:30."
        raise Mistake(f"'{value}' is not an offset from UTC", cure)
    return float(text)


Offset = Annotated[float, BeforeValidator(_hours_ahead, json_schema_input_type=float | str)]


class Source(Model):
    """A file, or a pattern of files, and how to read it where that cannot be told."""

    path: str = Field(min_length=1, description="Takes `*`, `?`, `**` and `{period}`.")
    fir: str | None = Field(None, description="The FIR or centre that sent it.")
    replaces: Annotated[
        list[str], BeforeValidator(as_list, json_schema_input_type=str | list[str])
    ] = Field([], description="The earlier files that it is [sent in place of](centres.md).")
    sheet: str | None = Field(None, description="Read only this sheet of a workbook.")
    member: str | None = Field(
        None, description="Read only these files of a zip or tar archive: `*/traffic*.csv`."
    )
    columns: dict[str, str] = Field(
        {}, description="The heading of each column that is not recognised: `{entry_fix: PT1}`."
    )
    date_order: Literal["day-first", "month-first"] | None = Field(
        None, description="How to read 01/02/2024 where the period does not settle it."
    )
    utc_offset: Offset | None = Field(
        None, description="The hours by which its dates and times are ahead of UTC: `+05:30`."
    )
    skip_hidden: bool = Field(False, description="Leave out a workbook's hidden sheets and rows.")
    encoding: str | None = Field(None, description="The code page of a text file: `cp1252`.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    altitude_unit: Literal["ft", "m"] | None = Field(
        None, description="Tracks: the unit of altitude, where the column's name does not fix it."
    )

    def find(self, folder: Path, period: Period) -> list[Path]:
        """The files that exist for these months, in order of name."""
        found: set[Path] = set()
        for name in {self.path.replace("{period}", key) for key in (*period.keys(), str(period))}:
            name = name.replace("\\", "/")
            if (folder / name).is_file():
                found.add(folder / name)
                continue
            matches = glob.glob(name, root_dir=folder, recursive=True)  # noqa: PTH207
            # An open workbook leaves a lock file beside it.
            paths = (folder / match for match in matches if not Path(match).name.startswith("~$"))
            found.update(path for path in paths if path.is_file())
        return sorted(found)


@dataclass(frozen=True)
class InputFile:
    """One file to read. `name` is its path as the edition spells it, for the book's pages."""

    path: Path
    name: str
    source: Source
    #: The one name of each FIR that the edition knows, by its `fir_key`.
    firs: Mapping[str, str] = field(default_factory=dict)
    #: Its earlier versions, which are not counted.
    replaced: tuple["InputFile", ...] = ()

    @cached_property
    def month(self) -> str | None:
        """The month in its path, as 'YYYY-MM'."""
        return month_in(self.name)

    @property
    def stem(self) -> str:
        """Its own name, less suffixes and marks of a version."""
        return Version.of(self.path.name).unmarked or self.path.stem

    @classmethod
    def at(cls, path: Path | str, **options: Any) -> "InputFile":
        """A file outside any edition."""
        return cls(Path(path), Path(path).name, Source(path=str(path), **options))

    def inside(self, member: str) -> "InputFile":
        """A file in this archive. Its `path` only names it."""
        return replace(self, path=self.path / member, name=f"{self.name}{INSIDE}{member}")


def xplane_format(path: Path) -> int | None:
    """The number of the format, if this is a file of X-Plane's navigation data."""
    try:
        with path.open("rb") as stream:
            top = re.match(rb"(?i)(?:\xef\xbb\xbf)?[IA]?\s*(\d{3,4})\s+version\b", stream.read(40))
    except OSError:  # The reader will say why.
        return None
    return int(top[1]) if top else None


def companions(path: Path) -> list[Path]:
    """The files of fixes and navaids beside an X-Plane airway file that has no positions."""
    if "awy" not in path.name.lower() or (xplane_format(path) or 0) < 1100:
        return []
    names = [re.sub("awy", kind, path.name.lower()) for kind in ("fix", "nav")]
    return sorted(other for other in path.parent.iterdir() if other.name.lower() in names)


def _listed(value: Any) -> Any:
    return [{"path": entry} if isinstance(entry, str) else entry for entry in as_list(value)]


Sources = Annotated[
    list[Source], BeforeValidator(_listed, json_schema_input_type=str | Source | list[str | Source])
]
