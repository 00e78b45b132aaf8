"""Digests of what a build has read, to tell later whether it has changed."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

#: The digest of each file or folder, by its path.
Read = dict[str, str | None]
#: Stands for whatever a chapter reads that has not declared it. It never matches.
UNKNOWABLE: Read = {"": "unknowable"}


def key_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def digest(path: Path) -> str | None:
    """The SHA-256 of a file, or of the names in a folder. None if it cannot be read."""
    try:
        if path.is_dir():
            names = sorted(os.fsencode(entry.name) for entry in path.iterdir())
            return hashlib.sha256(b"/".join(names)).hexdigest()
        if not path.is_file():  # A pipe or a device might never end.
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def digests(paths: Iterable[Path]) -> Read:
    return {str(path): digest(path) for path in paths}


def unchanged(read: Read) -> bool:
    return all(digest(Path(name)) == sha for name, sha in read.items())
