"""A book's folder, and how a new book takes the place of the old without harm to anything.

A book is made under `.crmbook/`, beside the finished one. Once it is whole its folder is renamed
`ready`, and only then are its files moved into place. A build that is killed before that has
changed nothing, and one that is killed during the moves is completed by the next.
If a move is refused, those before it are taken back.
"""

import itertools
import json
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from crmlib.errors import InputError
from crmlib.publish.run.digests import Read, digest

_PRIVATE, _RECORD, _OLD = ".crmbook", "record.json", ".old"
_PAUSES_S = (0.05, 0.1, 0.25, 0.5, 1.0)


@dataclass
class Record:
    """What a book was made from (`key`, `read`), what it holds, and its line in an index."""

    key: str = ""
    formats: list[str] = field(default_factory=list)
    read: Read = field(default_factory=dict)
    written: Read = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, path: Path) -> "Record":
        try:
            return cls(**json.loads(path.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return cls()


class BookFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / _PRIVATE
        self._ready = self._private / "ready"

    def record(self) -> Record:
        return Record.load(self._private / _RECORD)

    def is_intact(self) -> bool:
        """Whether every file of the last book is as it was written."""
        written = self.record().written.items()
        unsettled = (self._ready / _RECORD).exists()
        return not unsettled and all(digest(self.path / name) == sha for name, sha in written)

    @contextmanager
    def locked(self, on_wait: Callable[[], None]) -> Iterator[list[str]]:
        """Keep other builds out, and settle what a killed one left. Yields notes for the user."""
        with holding(open_lock(self.path, "lock"), on_wait):
            notes = self._move_in() if (self._ready / _RECORD).exists() else []
            for leftover in (self._ready, *self._private.glob("work-*")):
                shutil.rmtree(leftover, ignore_errors=True)
            yield notes

    @contextmanager
    def workshop(self) -> Iterator[Path]:
        """An empty folder on the same disk as the book."""
        # Not mkdtemp: on Windows its files would stay private to this user once moved out.
        work = self._private / f"work-{secrets.token_hex(4)}"
        work.mkdir()
        try:
            yield work
        finally:
            shutil.rmtree(work, ignore_errors=True)

    def publish(self, made: Path, record: Record) -> list[str]:
        """Put the book in the folder `made` in place. Returns notes for the user."""
        files = sorted(path for path in made.rglob("*") if path.is_file())
        record.written = {path.relative_to(made).as_posix(): digest(path) for path in files}
        for name in {*record.written, *self.record().written}:
            self._check_folders(self.path / name)
        (made / _RECORD).write_text(json.dumps(asdict(record), indent=1), encoding="utf-8")
        patiently(self.path, made.rename, self._ready)
        try:
            return self._move_in()
        except InputError:
            (self._ready / _RECORD).unlink()
            shutil.rmtree(self._ready, ignore_errors=True)
            raise

    def _check_folders(self, path: Path) -> None:
        for parent in path.relative_to(self.path).parents:
            if (self.path / parent).is_file():
                problem = "this file is where the book needs a folder"
                raise InputError(self.path / parent, None, problem, "Move it, or use --out.")
            if (self.path / parent).is_dir() and not os.access(self.path / parent, os.W_OK):
                cure = "Allow writing to it, or use --out."
                raise InputError(self.path / parent, None, "this folder is read-only", cure)

    def _move_in(self) -> list[str]:
        """Make every move, or if one is refused take back those before it."""
        old, new = self.record(), Record.load(self._ready / _RECORD)
        # All reading is done first, so that the moves follow each other within a moment.
        changed = (name for name, sha in new.written.items() if digest(self.path / name) != sha)
        due = [name for name in changed if (self._ready / name).exists()]
        gone = sorted(old.written.keys() - new.written.keys())
        spare = {name: self._spare(name) for name in (*due, *gone) if (self.path / name).exists()}
        edited = {name for name, copy in spare.items() if digest(copy) != old.written.get(name)}
        notes = []
        with ExitStack() as undo:
            for name in due:
                source, target = self._ready / name, self.path / name
                if name in edited:
                    notes.append(move_aside(target, undo))
                if target.exists():
                    _move(source, target, target)
                    undo.callback(_move, spare[name], target, target)
                    undo.callback(shutil.copyfile, target, source)
                else:
                    _move(source, target, target, undo)
            for name in gone:
                if name in edited:
                    notes.append(f"{name} belongs to an earlier book. It was edited, and is kept.")
                elif name in spare:
                    _move(self.path / name, spare[name], self.path / name, undo)
            _move(self._ready / _RECORD, self._private / _RECORD, self._private / _RECORD)
            undo.pop_all()
        for parent in (parent for name in gone for parent in Path(name).parents[:-1]):
            with suppress(OSError):
                (self.path / parent).rmdir()
        shutil.rmtree(self._ready, ignore_errors=True)
        return notes

    def _spare(self, name: str) -> Path:
        """A copy of a file that is about to be replaced or removed."""
        path, copy = self.path / name, self._ready / _OLD / name
        # This finds a file that Word has open, but not one that a viewer merely reads.
        patiently(path, lambda: path.open("r+b").close())
        copy.parent.mkdir(parents=True, exist_ok=True)
        patiently(path, shutil.copy2, path, copy)
        return copy


def patiently(path: Path, action: Callable[..., object], *arguments: object) -> None:
    """Do something to `path` that Windows refuses while another program has it open.

    A virus scanner or an indexer soon lets go. Raises InputError if the refusal lasts.
    """
    for pause_s in (*_PAUSES_S, None):
        try:
            action(*arguments)
            return
        except OSError as error:
            if pause_s is None or not isinstance(error, PermissionError):
                problem = f"this cannot be replaced ({error.strerror})"
                cure = "Close it or move it, and build again. The last book is as it was."
                raise InputError(path, None, problem, cure) from None
            time.sleep(pause_s)


def _move(source: Path, target: Path, blamed: Path, undo: ExitStack | None = None) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    patiently(blamed, source.replace, target)
    if undo:
        undo.callback(_move, target, source, blamed)


@contextmanager
def holding(lock: BaseFileLock, on_wait: Callable[[], None]) -> Iterator[None]:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def open_lock(folder: Path, name: str) -> BaseFileLock:
    """A lock among the folder's bookkeeping. Raises InputError if nothing can be written there."""
    path = folder / _PRIVATE / name
    lock = FileLock(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(Timeout), lock.acquire(timeout=0):
            pass
    except OSError as error:
        problem = f"a book cannot be written here ({error.strerror})"
        raise InputError(folder, None, problem, "Give another folder with --out.") from None
    return lock


def move_aside(path: Path, undo: ExitStack | None = None) -> str:
    """Rename a file of the user's that is in a build's way. Returns a note that says so."""
    names = (path.with_stem(f"{path.stem}.kept-{n}") for n in itertools.count(1))
    _move(path, kept := next(name for name in names if not name.exists()), path, undo)
    return f"{path} was written or edited by someone else, and is kept as {kept.name}."
