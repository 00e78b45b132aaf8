"""X-Plane's airway files: format 640, and format 1100 with its files of fixes and navaids."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.edition.source import InputFile, xplane_format
from crmlib.inputs.files import archives, decoding
from crmlib.inputs.files.grid import Limits
from crmlib.inputs.tables.duplicates import row_error
from crmlib.inputs.tables.layouts import ROUTES
from crmlib.inputs.tables.ledger import FILES, SET_ASIDE, Ledger, Table, listing

_ENDS = [end + name for end in ("", "to_") for name in ("fix", "latitude", "longitude")]
_NUMBER = r"[-+]?\d+(?:\.\d*)?"
_PLACE = rf"({_NUMBER}) ({_NUMBER})"
#: A line of each kind of file, with single spaces.
_LINES = {
    "640": re.compile(rf"(\S+) {_PLACE} (\S+) {_PLACE} [12] \d+ \d+ (.+)"),
    "1100": re.compile(r"(\S+) (\S+) (\d+) (\S+) (\S+) (\d+) [NFB] [12] \d+ \d+ (.+)"),
    "fixes": re.compile(rf"{_PLACE} (\S+)(?: (\S+) (\S+).*)?"),
    "navaids": re.compile(rf"(\d+) {_PLACE} \S+ \S+ \S+ \S+ (\S+)(?: (\S+))?(?: (\S+))?.*"),
}
#: An airway's end is a fix (11), an NDB (2), or a VOR (3), for which a DME (12, 13) may stand.
_FIX, _ENDS_AT = "11", {"2": "2", "3": "3", "12": "3", "13": "3"}

Key = tuple[str, str, str]


@dataclass
class _File:
    name: str
    sha256: str
    kind: str
    lines: dict[int, tuple[str, ...]]


def read_airways(files: Sequence[InputFile]) -> Table:
    """One row for each segment of each route. One whose end is in no file is set aside."""
    read = [_read(file) for file in files]
    places = {key: place for _, key, place in sorted(_places(read), reverse=True)}
    found, lost = [], []
    for file in (file for file in read if file.kind.isdigit()):
        if file.kind == "1100" and not places:
            problem = "an airway file of format 1100 has no positions"
            cure = "Put earth_fix.dat and earth_nav.dat beside it, or list them under 'routes'."
            raise InputError(file.name, None, problem, cure)
        for row, cells in file.lines.items():
            ends: tuple = cells[:6]
            if file.kind == "1100":
                a, b = cells[:3], cells[3:6]
                if a not in places or b not in places:
                    fix = (a if a not in places else b)[0]
                    reason = f"No file of fixes or navaids gives the position of {fix}"
                    lost.append((file.name, "", row, "No position", "Fix", fix, reason, False))
                    continue
                ends = (a[0], *places[a], b[0], *places[b])
            found += [(route, *ends, file.name, "", row) for route in cells[6].split("-")]
    if not any(file.kind.isdigit() for file in read):
        cure = "Name the airway file, earth_awy.dat, under 'routes'."
        raise InputError(read[0].name, None, f"this file has {read[0].kind}, but no routes", cure)
    frame = pd.DataFrame(found, columns=["route", *_ENDS, "file", "sheet", "row"])
    frame = frame.astype({name: float for name in _ENDS if "fix" not in name})
    impossible = (frame[_ENDS[1::3]].abs() > 90).join(frame[_ENDS[2::3]].abs() > 180).any(axis=1)
    if impossible.any():
        raise row_error(frame[impossible].iloc[0], "a position is impossible", "Correct the line.")
    listed = [(file.name, "", None, file.sha256, len(file.lines)) for file in read]
    return Table(frame, Ledger(listing(listed, FILES)).extended([listing(lost, SET_ASIDE)]))


def _read(file: InputFile) -> _File:
    limits = Limits(file.name, ROUTES.max_rows)
    with decoding.opened(file, limits) as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
        with archives.decompressed(stream, file.name, limits) as plain:
            text = plain.read().decode(errors="replace").upper()
    lines = {row: " ".join(line.split()) for row, line in enumerate(text.splitlines(), 1)}
    top = next(row for row, line in lines.items() if "VERSION" in line)
    lines = {row: line for row, line in lines.items() if row > top and line not in ("", "99")}
    first = next(iter(lines.values()), "")
    # An empty file can only be of fixes or navaids that are not needed.
    kind = next((kind for kind in ("640", "1100", "navaids") if _LINES[kind].fullmatch(first)), "")
    kind = kind or ("640" if xplane_format(file.path) == 640 else "fixes")
    cells = {}
    for row, line in lines.items():
        if not (match := _LINES[kind].fullmatch(line)):
            what = f"airways of format {kind}" if kind.isdigit() else kind
            problem = f"'{line[:80]}' is not a line of X-Plane's {what}"
            raise InputError(file.name, f"row {row}", problem, "Correct the line, or remove it.")
        cells[row] = match.groups("")
    return _File(file.name, digest, kind, cells)


def _places(files: list[_File]) -> Iterator[tuple[tuple[bool, bool], Key, tuple[str, str]]]:
    """Each fix and navaid by name, region and type. An en-route one ranks first, and a DME last."""
    for file in files:
        for cells in file.lines.values() if file.kind in ("fixes", "navaids") else ():
            code, latitude, longitude, name, area, region = (_FIX, *cells)[-6:]
            if kind := _FIX if file.kind == "fixes" else _ENDS_AT.get(code):
                yield (area != "ENRT", kind != code), (name, region, kind), (latitude, longitude)
