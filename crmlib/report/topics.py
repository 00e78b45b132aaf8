"""Which chapters an assessment calls for, and for which of its cases, by what each declares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crmlib import shipped
from crmlib.inputs.chapters.declaration import Declaration, declared
from crmlib.inputs.chapters.toc import Toc

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

#: The variable in which a build gives a kernel the book's appendices.
APPENDICES = "CRMBOOK_APPENDICES"


@dataclass(frozen=True)
class Run:
    """One run of a chapter's notebook: for the whole edition, or for the case with this key."""

    chapter: str
    source: Path
    case: str | None = None
    title: str = ""
    #: That of the notebook that the contents list, and that of the one that is run.
    listed: Declaration = field(default_factory=Declaration, compare=False)
    declaration: Declaration = field(default_factory=Declaration, compare=False)

    @property
    def label(self) -> str:
        return f"ch-{self.chapter.lower().replace(' ', '-')}"


def runs_of(toc: Toc, assessment: "Assessment | None") -> dict[str, Run]:
    """The runs that make the book, by the name of the notebook that each one writes."""
    runs: dict[str, Run] = {}
    for name, path in toc.chapters().items():
        listed = declared(path, toc.root)
        if assessment and not _holds(listed, "when", assessment):
            continue
        own = [
            Run(name, source, key, title, listed, declaration)
            for source in (path, *map(toc.notebook, listed.joined_by))
            for declaration in [declared(source, toc.root)]
            for key, title in _titles(declaration, assessment).items()
        ]
        runs |= {f"{name}.{n}" if n > 1 else name: run for n, run in enumerate(own, 1)}
    return runs


def guide_to(runs: Mapping[str, Run]) -> list[tuple[str, str, str | None]]:
    """The declared name, the label and the guide's words of each appendix."""
    _, *later = {run.chapter: run for run in runs.values()}.values()
    return [(r.listed.name or "", r.label, r.listed.guide) for r in later if r.listed.numbered]


def keyed_cases(assessment: "Assessment") -> dict[str, Any]:
    """Every case by its key, such as 'lateral-2' for the second of its section."""
    return {
        f"{name}-{number}": case
        for name, section in assessment.sections.items()
        for number, case in enumerate(section.cases, 1)
    }


def cases_of(chapter: Declaration, assessment: "Assessment") -> dict[str, Any]:
    """The cases that meet a chapter's condition, by key."""
    from crmlib.assessment.evidence.deviations import settled_model  # It loads pandas.

    modelled = [case for case in assessment.cases if settled_model(case.parameters)]
    measured = modelled or [case for case in assessment.cases if case.evidence.measured][:1]
    return {
        key: case
        for key, case in keyed_cases(assessment).items()
        if _holds(chapter, "cases", assessment, case=case, cases_with_deviations=measured)
    }


def usual(name: str, toc: Toc) -> Declaration:
    """The declaration that gives the cases of a notebook by this name: its own, or else ours."""
    own = declared(toc.notebook(name), toc.root)
    return own if own.cases else declared(Toc(shipped.ROOT).notebook(name))


def is_wanted(chapter: str, assessment: "Assessment") -> bool:
    """Whether the assessment gives the shipped chapter of this name anything to say."""
    return any(run.chapter == chapter for run in runs_of(Toc(shipped.ROOT), assessment).values())


def _titles(chapter: Declaration, assessment: "Assessment | None") -> dict[Any, str]:
    if not (assessment and chapter.cases):
        return {None: ""}
    cases = cases_of(chapter, assessment)
    mixed = len({case.section for case in cases.values()}) > 1
    return {key: case.label() if mixed else case.name or "" for key, case in cases.items()}


def _holds(chapter: Declaration, key: str, assessment: "Assessment", **names: Any) -> bool:
    from jinja2 import StrictUndefined
    from jinja2.sandbox import ImmutableSandboxedEnvironment

    if (condition := getattr(chapter, key)) is None:
        return True
    names |= {"assessment": assessment, "edition": assessment.edition, "tables": assessment.tables}
    try:
        jinja = ImmutableSandboxedEnvironment(undefined=StrictUndefined)
        return bool(jinja.compile_expression(condition, undefined_to_none=False)(names))
    except Exception as error:  # Whatever it is, it lies in what the chapter's author wrote.
        cure = f"Write a condition on {', '.join(names)}. Test a table with '| length'."
        raise chapter.error(key, f"'{condition}' cannot be decided ({error})", cure) from None
