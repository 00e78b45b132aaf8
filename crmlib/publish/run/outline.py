"""All that a build needs of an assessment, so that the next can do without it, and pandas."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crmlib.inputs.edition.settings import Edition
from crmlib.publish.contents import Contents, Run
from crmlib.publish.run.cache import Keys, shown_files
from crmlib.publish.run.digests import Read, digests
from crmlib.publish.run.store import Store
from crmlib.report.markup import one_line
from crmlib.report.topics import APPENDICES, guide_to

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment
    from crmlib.assessment.region.region import Region

RESULTS, _SET_ASIDE = "results.json", "set-aside.csv"


@dataclass
class Outline:
    """The runs that make a book, on the assessment with this key. The course has no edition."""

    key: str
    contents: Contents
    runs: dict[str, Run]
    edition: Edition | None = None
    #: The environment in which a kernel finds the assessment.
    variables: dict[str, str] = field(default_factory=dict)
    #: Files that go into the book's folder as they are.
    files: list[Path] = field(default_factory=list)
    #: What an index page says of the book.
    summary: dict[str, Any] = field(default_factory=dict)
    #: The agency's texts, their images and the logo.
    read: Read = field(default_factory=dict)
    #: A regional report takes only its templates from the edition.
    region: "Region | None" = None

    @property
    def subject(self) -> "Region | Edition | None":
        return self.region or self.edition

    @property
    def title(self) -> str:
        return one_line(self.subject.title) if self.subject else ""


def outline_of(edition: Edition | None, contents: Contents, keys: Keys, store: Store) -> Outline:
    """From the store, as far as it can be. Raises InputError for bad inputs or texts."""
    if not edition:
        return Outline(keys.assessment, contents, contents.chapters_for(None))
    folder = store.path("assessment")
    is_saved = store.recall(keys.assessment)
    if is_saved and (outline := store.recall(keys.outline)):
        return outline

    from crmlib.assessment import snapshot
    from crmlib.assessment.assess import assess
    from crmlib.report.prose import check_texts

    assessment = snapshot.load(folder) if is_saved else assess(edition)
    if not is_saved:
        snapshot.save(assessment, folder)
        assessment.write_results(folder / RESULTS)
        assessment.write_set_aside(folder / _SET_ASIDE)
        store.keep(keys.assessment, True, digests(folder.iterdir()))
    runs = contents.chapters_for(assessment)
    outline = Outline(
        keys.assessment,
        contents,
        runs,
        edition,
        {snapshot.ENVIRONMENT_VARIABLE: str(folder), APPENDICES: json.dumps(guide_to(runs))},
        [folder / RESULTS, folder / _SET_ASIDE],
        _summary(assessment),
        digests([*check_texts(assessment), *shown_files(edition)]),
    )
    store.keep(keys.outline, outline, outline.read)
    return outline


def regional_outline(
    region: "Region", edition: Edition | None, contents: Contents, keys: Keys, store: Store
) -> Outline:
    from crmlib.assessment.region.region import ENVIRONMENT_VARIABLE

    results = store.path(RESULTS)
    results.write_bytes(region.as_json().encode())
    verdicts = [
        {"label": mean.label, "verdict": mean.remark, "standing": (mean.standing or "").title()}
        for mean in region.means.values()
    ]
    variables, runs = {ENVIRONMENT_VARIABLE: str(results)}, contents.chapters_for(None)
    summary = {"verdicts": verdicts, "title": region.title}
    return Outline(
        keys.assessment, contents, runs, edition, variables, [results], summary, {}, region
    )


def _summary(assessment: "Assessment") -> dict[str, Any]:
    edition = assessment.edition
    keys = ("key", "label", "risk", "tls")
    verdicts = [
        {key: getattr(line, key) for key in keys}
        | {"verdict": line.verdict or "", "standing": line.standing_in_words}
        for line in assessment.verdicts()
    ]
    return {
        "region": edition.region,
        "period": str(edition.period),
        "notice": edition.notice,
        "verdicts": verdicts,
        "caveats": assessment.caveats if verdicts else [],
    }
