"""A workspace's table of contents."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from crmlib import shipped
from crmlib.errors import InputError
from crmlib.inputs.edition.workspace import read_yaml

SUFFIXES = (".ipynb", ".md")
#: The regional report's notebook, and its folder.
REGIONAL = "consolidated"
_COURSE = Path("chapters/learn")


@dataclass(frozen=True)
class Toc:
    """The folder `root` with a `_toc.yml` and chapters, for a report or for the course."""

    root: Path
    course: bool = False
    regional: bool = False

    @classmethod
    def near(cls, folder: Path, course: bool = False) -> Self:
        """The workspace at this folder or up to two above it, or else the chapters that ship."""
        for root in (folder, *folder.parents[:2]):
            contents = cls(root, course)
            if contents.toc.is_file() and (root / "chapters").is_dir():
                return contents
        return cls(shipped.ROOT, course)

    @property
    def toc(self) -> Path:
        return (self.root / _COURSE if self.course else self.root) / "_toc.yml"

    @property
    def folder(self) -> Path:
        """Where its chapters usually lie."""
        return self.root / (_COURSE if self.course else "chapters")

    def chapters(self) -> dict[str, Path]:
        """Each chapter's file by name, in the order of the table of contents."""
        if self.regional:
            return {REGIONAL: self.notebook(REGIONAL)}
        toc, found = read_yaml(self.toc), dict[str, Path]()
        if "root" not in toc:
            raise InputError(self.toc, None, "it has no first chapter", "Add a line 'root:'.")
        for path in self._listed(toc):
            name = path.stem
            # On Windows, names that differ only in case are one file.
            if name.lower() in map(str.lower, found) or (found and name.lower() == "index"):
                problem = f"the name '{name}' is taken by another chapter"
                raise InputError(self.toc, None, problem, "List it once, or rename its file.")
            found[name] = path
        return found

    def notebook(self, name: str) -> Path:
        """The workspace's notebook of this name, or else the one that ships."""
        own = self.folder / f"{name}.ipynb"
        return own if own.is_file() else shipped.ROOT / "chapters" / own.name

    def _listed(self, entry: Any) -> Iterator[Path]:
        if isinstance(entry, list):
            for part in entry:
                yield from self._listed(part)
        if not isinstance(entry, dict):
            cure = "Write each chapter as '- file: chapters/name'."
            if isinstance(entry, str):
                raise InputError(self.toc, None, f"'{entry}' is not an entry", cure)
            return
        if name := entry.get("root") or entry.get("file"):
            yield self._file(str(name))
        if pattern := entry.get("glob"):
            matches = (self.toc.parent.glob(f"{pattern}{suffix}") for suffix in SUFFIXES)
            yield from sorted(path for paths in matches for path in paths)
        for key in ("parts", "subtrees", "chapters", "sections", "entries"):
            yield from self._listed(entry.get(key))

    def _file(self, name: str) -> Path:
        for spelt in (name, *(name + suffix for suffix in SUFFIXES)):
            if spelt.endswith(SUFFIXES) and (self.toc.parent / spelt).is_file():
                return self.toc.parent / spelt
        cure = "Correct the name, or add the notebook or Markdown file."
        raise InputError(self.toc, None, f"there is no chapter '{name}'", cure)
