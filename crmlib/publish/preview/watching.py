"""Building a book again whenever one of its sources is saved."""

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from watchfiles import watch

from crmlib.publish.book import Builder, Outcome

#: An edition may lie in a home folder. Those of known sources are watched besides these.
_MOST_FOLDERS = 300
#: A file that is saved during so many builds in a row is taken for a chapter's output.
_OUTPUT_STREAK = 4
_NO_SOURCES = ("_build", "__pycache__", "node_modules", "site-packages", "venv")


def keep_building(
    roots: list[Path], out: Path, builder: Builder, build: Callable[[], Outcome | None]
) -> None:
    """Call `build` now, and after each save under `roots` or of a file that the book reads.

    `build` gives None if it failed before any chapter ran. This ends only by an exception.
    """
    read, streaks = list[Path](), dict[str, int]()

    def folders() -> set[Path]:
        near = (folder for root in roots for folder in islice(_walk(root, out), _MOST_FOLDERS))
        known = [*builder.fingerprints.sources(), *read]
        found = {*near, *(path if path.is_dir() else path.parent for path in known)}
        return {folder.resolve() for folder in found if folder.is_dir()}

    while True:
        watched, due = folders(), True
        with closing(_saves(watched)) as saves:
            for saved in saves:
                if not (due or saved or not builder.fingerprints.are_steady()):
                    continue
                builder.fingerprints.forget()
                if (outcome := build()) and outcome.record:
                    read = [Path(name) for name in outcome.record.read if name]
                # A file saved meanwhile calls for another build, but a chapter's output must not
                # start them without end.
                meanwhile = next(saves, set())
                streaks = {n: 1 if n in saved else streaks.get(n, 0) + 1 for n in meanwhile}
                due = any(streak < _OUTPUT_STREAK for streak in streaks.values())
                if folders() != watched:
                    break


def _saves(folders: set[Path]) -> Generator[set[str], None, None]:
    """Several times a second, the files in these folders that have changed since the last time."""
    with suppress(FileNotFoundError):  # One of them has just been removed.
        for changes in watch(
            *folders,
            watch_filter=lambda _, path: not Path(path).name.startswith((".", "~", *_NO_SOURCES)),
            recursive=False,
            rust_timeout=300,
            yield_on_timeout=True,
            ignore_permission_denied=True,
        ):
            yield {path for _, path in changes}


def _walk(root: Path, out: Path) -> Iterator[Path]:
    """The folders under `root` that may hold sources, nearest first."""
    queue = [root]
    for folder in queue:
        yield folder
        with suppress(OSError), os.scandir(folder) as entries:
            inner = (Path(entry) for entry in entries if entry.is_dir(follow_symlinks=False))
            plain = (path for path in inner if not path.name.startswith((".", *_NO_SOURCES)))
            queue += sorted(path for path in plain if path != out)
