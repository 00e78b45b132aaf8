"""Which workspace a folder is in, which editions it holds, and what to call one elsewhere."""

from pathlib import Path
from typing import Any

import yaml

from crmlib import shipped
from crmlib.errors import InputError


def workspace_of(folder: Path) -> Path:
    """The nearest folder, from this one up, that holds a book; or else the one that ships."""
    books = (f for f in (folder, *folder.parents) if (f / "_toc.yml").is_file())
    return next((f for f in books if (f / "chapters").is_dir()), shipped.ROOT)


def default_editions(root: Path) -> list[str]:
    """What a workspace is assessed on when no edition is named."""
    settings = read_yaml(config) if (config := root / "_config.yml").is_file() else {}
    if named := ((settings.get("sphinx") or {}).get("config") or {}).get("crmbook_edition"):
        paths = (root / named, root / "params" / f"{named}.yml")
        return [str(next((path for path in paths if path.is_file()), named))]
    own = sorted((root / "params").glob("*.y*ml")) or sorted(root.glob("[!_]*.y*ml"))
    usual = [path for path in own if path.stem == shipped.DEFAULT_EDITION]
    return [str(path) for path in usual or own] or [shipped.DEFAULT_EDITION]


def portable_name(path: Path) -> str:
    """What finds a file on another computer: a shipped name, its path in its workspace, or name."""
    if path in shipped.editions().values():
        return path.stem
    root = workspace_of(path.parent)
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.safe_load(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeDecodeError, yaml.YAMLError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}" if mark else None
        cure = "Check that it is there, is UTF-8 and is indented with spaces."
        raise InputError(path, place, "this cannot be read as YAML", cure) from None
    if not isinstance(content, dict | None):
        raise InputError(path, None, "this is not a set of 'key: value' lines", "Correct it.")
    return content or {}
