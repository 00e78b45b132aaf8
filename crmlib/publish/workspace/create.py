"""A new workspace: an edition, templates for centres, chapters to edit, and example data."""

from pathlib import Path
from tempfile import TemporaryDirectory

from crmlib import shipped
from crmlib.course.handout import handout
from crmlib.errors import InputError
from crmlib.inputs.edition.loading import load_edition
from crmlib.inputs.kinds.templates import write_templates
from crmlib.publish.contents import Contents
from crmlib.publish.workspace import origin
from crmlib.publish.workspace.reference import edition_schema
from crmlib.traffic.simulate.files import Request, simulated_files, write_files

EDITION = "params/edition.yml"
_STARTER = Path(__file__).with_name("starter")
_EXAMPLE = Request(flights=4000, seed=2, faults=0.005, report_months=24, approvals=True)


def create_workspace(folder: Path, course: bool = False) -> list[Path]:
    """Write the workspace's files, or none of them if any would replace one that is there.

    The `course` can also be added to a workspace that exists.
    """
    contents = handout() if course else {}
    if not (course and (folder / "_toc.yml").is_file()):
        contents |= _copies() | _chapters() | _generated()
    files = {folder / name: content for name, content in sorted(contents.items())}
    for parent in sorted({parent for path in files for parent in path.parents}):
        if parent.is_file():
            raise InputError(parent, None, "this is a file, not a folder", "Give another folder.")
    write_files(files, overwrite=False, cure="Nothing was changed. Give a new or empty folder.")
    return list(files)


def _copies() -> dict[Path, bytes]:
    book = Contents(shipped.ROOT)
    sources = {
        shipped.ROOT: [book.config, book.toc],
        _STARTER: [path for path in _STARTER.rglob("*") if path.is_file()],
    }
    return {
        path.relative_to(root): path.read_bytes()
        for root, paths in sources.items()
        for path in paths
    }


def _chapters() -> dict[Path, bytes]:
    files = {Path("chapters", name): content for name, content in origin.shipped_chapters().items()}
    return files | {origin.FILE: origin.Origin({}, [], {}).followed_by_shipped().encoded()}


def _generated() -> dict[Path, bytes]:
    example = simulated_files(load_edition(_STARTER / EDITION), _EXAMPLE)
    files = {Path("data/example", name): content for name, content in example.items()}
    files[origin.SCHEMA] = edition_schema().encode()
    with TemporaryDirectory() as scratch:
        for path in write_templates(Path(scratch)):
            files[Path("templates", path.name)] = path.read_bytes()
    return files
