"""Telling whether a book, or a part of it, would come out as it did. Nothing imports pandas."""

import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import crmlib
from crmlib import shipped
from crmlib.inputs.chapters.declaration import declared, own_tables
from crmlib.inputs.edition.settings import Edition
from crmlib.publish.contents import Contents
from crmlib.publish.run.digests import digest, digests, key_of


@dataclass(frozen=True)
class Keys:
    """Digests of all that is known beforehand to go into each part of a book.

    What only making a part reveals, such as an image that it shows, is recorded with the part.
    """

    assessment: str
    #: Of which chapters are run for which cases, and of the agency's texts.
    outline: str
    book: str


class Fingerprints:
    """Digests of sources for one run, so that a sample that twelve books share is read once."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[tuple[int, int] | None, str | None]] = {}
        package = Path(crmlib.__file__).parent
        own = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
        # Each such folder is named for a package and its version.
        installed = {path.name for entry in sys.path for path in Path(entry).glob("*.dist-info")}
        self._software = key_of(digests(own), sys.version, sorted(installed))

    def keys(self, edition: Edition | None, contents: Contents, region: str = "") -> Keys:
        """`region` is the results of a regional report."""
        if edition:
            shown, identity = (
                shown_files(edition),
                [edition.sha256, edition.period, own_tables(edition)],
            )
            inputs = [path for path in edition.dependencies() if path not in shown]
        else:  # The course works its examples on the editions that ship.
            shown, identity, inputs = [], [], _shipped_inputs()
        notebooks = contents.notebooks()
        settings = [contents.config, contents.toc, *contents.extras(), *_local_extensions(contents)]
        pages: list[object] = [*self._of([*settings, *notebooks])]
        assessment = key_of(identity, region, self._of(inputs), self._software)
        declarations = [declared(path, contents.root) for path in notebooks]
        for one in declarations:
            pages += [] if one.reads is None else [*self._of(one.files()), date.today()]
        outline = key_of(assessment, self._of(shown), contents, notebooks, declarations)
        return Keys(assessment, outline, key_of(outline, pages, contents.unlisted()))

    def are_steady(self) -> bool:
        """Whether no source has been saved since it was digested."""
        return all(_stamp(path) == stamp for path, (stamp, _) in list(self._known.items()))

    def sources(self) -> list[Path]:
        return list(self._known)

    def forget(self) -> None:
        """Start a new run. The software is still that which this process has loaded."""
        self._known.clear()

    def _of(self, paths: list[Path]) -> list[tuple[Path, str | None]]:
        for path in paths:
            if path not in self._known:
                self._known[path] = _stamp(path), digest(path)
        return [(path, self._known[path][1]) for path in paths]


def shown_files(edition: Edition) -> list[Path]:
    """The edition's files that no number depends on."""
    named = {("text", key): name for key, name in edition.text}
    files = ("logo", "word_reference", "powerpoint_reference")
    named |= {("paper", key): getattr(edition.paper, key) for key in files}
    return [edition.file(keys, name) for keys, name in named.items() if name]


def _local_extensions(contents: Contents) -> list[Path]:
    named = (contents.settings().get("sphinx") or {}).get("local_extensions") or {}
    places = [contents.root / folder / name for name, folder in named.items()]
    return [path for at in places for path in (at.with_suffix(".py"), *sorted(at.rglob("*.py")))]


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _shipped_inputs() -> list[Path]:
    found = (path for name in ("params", "data") for path in (shipped.ROOT / name).rglob("*"))
    return sorted(path for path in found if path.is_file())
