"""The page that lists a folder's books: regions, months, risks and verdicts."""

from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

from filelock import BaseFileLock
from jinja2 import Template

from crmlib.inputs.period import Period
from crmlib.publish.book import FORMATS, Outcome
from crmlib.publish.contents import REGIONAL
from crmlib.publish.run.staging import BookFolder, Record, move_aside, open_lock, patiently
from crmlib.report.markup import number

_SIGNATURE = b'<meta name="generator" content="crmbook">'
_SOURCE = Path(__file__).with_name("index.html.jinja").read_text("utf-8")
_PAGE = Template(_SOURCE, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def has_index(root: Path) -> bool:
    """Whether the folder holds an index that a build wrote."""
    path = root / "index.html"
    return path.is_file() and _SIGNATURE in path.read_bytes()


def index_lock(root: Path) -> BaseFileLock:
    """Raises InputError if no index can be written in the folder."""
    return open_lock(root, "index-lock")


def write_index(root: Path, outcomes: Sequence[Outcome], unread: Sequence[Exception]) -> list[str]:
    """List every book under `root`, those that just failed, and editions that were unreadable.

    Returns notes for the user.
    """
    path, notes = root / "index.html", []
    with index_lock(root) as lock:
        books, regional = _books(root, outcomes), _regional(root, outcomes)
        page = _PAGE.render(books=books, unread=unread, regional=regional, number=number).encode()
        if path.exists() and not has_index(root):
            notes.append(move_aside(path))
        if not path.exists() or path.read_bytes() != page:
            draft = Path(lock.lock_file).with_name("index")
            draft.write_bytes(page)
            patiently(path, draft.replace, path)
    return notes


def _books(root: Path, outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """The summary of each book with its files, or else its error."""
    books = {}
    for folder in (path for path in root.iterdir() if path.is_dir()):
        if "region" in (record := BookFolder(folder).record()).summary:
            period = Period.parse(record.summary["period"])
            books[folder] = record.summary | {"period": period, "files": _files(folder, record)}
    for outcome in outcomes:
        # The last good book of a month that has now failed is not passed off as current.
        if outcome.error and not outcome.job.region and (edition := outcome.job.edition):
            named = {"region": edition.region, "period": edition.period}
            books[outcome.job.out] = named | {"error": outcome.error, "verdicts": []}
    return sorted((books[folder] for folder in sorted(books)), key=itemgetter("period"))


def _regional(root: Path, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Links alone: its figures would not follow a member that is later rebuilt by itself."""
    record = BookFolder(root / REGIONAL).record()
    if error := next((one.error for one in outcomes if one.job.region), None):
        return {"error": error}
    return record.summary | {"files": _files(root / REGIONAL, record)}


def _files(folder: Path, record: Record) -> list[tuple[str, str]]:
    return [(FORMATS[name][0], f"{folder.name}/{FORMATS[name][1]}") for name in record.formats]
