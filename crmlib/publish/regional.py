"""The regional report's job, gathered from the books just built and other agencies' results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from crmlib.assessment.region import members, stored
from crmlib.assessment.region.region import Region
from crmlib.errors import InputError
from crmlib.inputs.chapters.toc import REGIONAL
from crmlib.inputs.edition.settings import Edition
from crmlib.publish.book import Job, Outcome
from crmlib.publish.contents import Contents
from crmlib.publish.run.outline import RESULTS


def plan_region(
    given: Mapping[str, Edition | InputError | Path], outcomes: Sequence[Outcome], root: Path
) -> tuple[Job, list[InputError]]:
    """The job, and the errors of the results files among the members.

    It takes its workspace and its Word and PowerPoint templates from the first edition to be built.
    """
    latest = {one.job.edition.path: one for one in outcomes if one.job.edition}
    found, errors = [], []
    for name, member in given.items():
        if isinstance(member, InputError):
            found.append(members.absent(member, Path(name)))
        elif isinstance(member, Edition) and (error := latest[member.path].error):
            found.append(members.absent(error, member.path, member.region))
        else:
            path = member if isinstance(member, Path) else latest[member.path].job.out / RESULTS
            try:
                found.append(members.reported(*stored.read(path)))
            except InputError as unread:
                found.append(members.absent(unread, path))
                errors.append(unread)
    sources = [
        str(one.path if isinstance(one, Edition) else Path(n).resolve()) for n, one in given.items()
    ]
    editions = [one.job.edition for one in latest.values() if one.job.edition and one.record]
    region = Region.of(found, editions).model_copy(update={"sources": sources})
    first = next(iter(editions), None)
    contents = Contents.near(first.path.parent if first else Path.cwd())
    return Job(first, replace(contents, regional=True), root / REGIONAL, region), errors
