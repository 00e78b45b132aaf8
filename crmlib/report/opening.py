"""How a chapter gets its assessment or region, and the case that it is run for."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from crmlib import shipped
from crmlib.assessment import snapshot
from crmlib.assessment.assess import Assessment, assess
from crmlib.assessment.core.case import Case
from crmlib.assessment.region import members, region, stored
from crmlib.assessment.region.region import Region
from crmlib.assessment.topics import make_case
from crmlib.assessment.topics import topics as topics_declared
from crmlib.errors import InputError, suggest
from crmlib.inputs.chapters.declaration import declared
from crmlib.inputs.chapters.toc import Toc
from crmlib.inputs.edition.loading import load_edition
from crmlib.inputs.edition.rooms import rooms
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.edition.workspace import default_editions, portable_name, workspace_of
from crmlib.inputs.glossary import SECTIONS
from crmlib.report import topics
from crmlib.report.blocks import Box, show
from crmlib.report.markup import escape
from crmlib.report.worksheet import is_run_by_hand


def open_assessment(
    edition: str | Path | Assessment | None = None, period: str | None = None
) -> Assessment:
    """The assessment that the build has already made of this edition and period, or a new one.

    With no edition it is the workspace's, as for `crmbook build`.
    """
    if isinstance(edition, Assessment):
        return edition
    wanted = load_edition(edition or default_editions(workspace_of(Path.cwd()))[0], period)
    if is_run_by_hand():
        show(_introduction(wanted))
    if folder := os.environ.get(snapshot.ENVIRONMENT_VARIABLE):
        made = snapshot.load(Path(folder))
        if (made.edition.path, made.period) == (wanted.path, wanted.period):
            return made
    return assess(wanted)


def _introduction(edition: Edition) -> Box:
    """A book's cover says whose figures these are. A chapter on its own must say so itself."""
    lines = [escape(edition.title), edition.notice or ""]
    root = workspace_of(Path.cwd())
    if not edition.path.is_relative_to(root) and root != shipped.ROOT:
        lines.append("**This is not your workspace's edition.** For that, set `edition = None`.")
    return Box(f"Edition: {escape(portable_name(edition.path))}", lines, "note")


def open_region(names: list[str]) -> Region:
    """The region that the build has already gathered, or else these editions and results files."""
    if made := os.environ.get(region.ENVIRONMENT_VARIABLE):
        return Region.load(Path(made))
    return Region.of([_member(name) for name in names])


def _member(name: str) -> members.Member:
    try:
        if name.lower().endswith(".json"):
            return members.reported(*stored.read(Path(name)))
        return members.reported(stored.parse(assess(name).results(), Path(name)))
    except InputError as error:
        return members.absent(error, Path(name))


def open_case(assessment: Assessment, notebook: str, name: str | None = None) -> Case:
    """One of a notebook's cases: the first, or the one with this name or key ('lateral-2')."""
    if case := topics.keyed_cases(assessment).get(str(name)):
        return case
    toc = _contents(assessment)
    listed = (declared(path, toc.root) for path in toc.chapters().values())
    own = next((one for one in listed if one.name == notebook and one.cases), None)
    if not (cases := topics.cases_of(own or topics.usual(notebook, toc), assessment)):
        return _trial_case(assessment, notebook)
    named = cases | {case.name: case for case in reversed(cases.values()) if case.name}
    if name is not None and str(name) not in named:
        problem = f"'{notebook}' has no case '{name}'"
        raise InputError(assessment.edition.path, None, problem, suggest(str(name), named))
    return named[next(iter(cases)) if name is None else str(name)]


def open_table(assessment: Assessment, name: str) -> pd.DataFrame:
    """The usable rows of a table that a chapter declares, each with its file, sheet and row."""
    if name not in assessment.data.own:
        cure = (
            f"Add 'own_inputs: {{{name}: FILE}}', or leave the chapter out of such a book with "
            f""""when": "'{name}' in edition.own_inputs" in its metadata."""
        )
        raise InputError(assessment.edition.path, None, f"it names no file of '{name}'", cure)
    return assessment.data.own[name].frame.copy()


def appendices(assessment: Assessment) -> pd.DataFrame:
    """The `label` and `guide` of each appendix in the book, in order, by its declared name."""
    if built := os.environ.get(topics.APPENDICES):
        rows = json.loads(built)
    else:
        rows = topics.guide_to(topics.runs_of(_contents(assessment), assessment))
    return pd.DataFrame(rows, columns=["name", "label", "guide"]).set_index("name")


def is_in_book(chapter: str, assessment: Assessment) -> bool:
    return chapter in appendices(assessment).index


def _contents(assessment: Assessment) -> Toc:
    """The workspace that the notebook runs in, or else that of its edition."""
    here = workspace_of(Path.cwd())
    return Toc(here if Path.cwd().is_relative_to(here) else workspace_of(assessment.edition.path))


def _trial_case(assessment: Assessment, notebook: str) -> Case:
    """A build leaves out a notebook that has no case. Opened by hand, it still runs."""
    models = ((name, model) for name in SECTIONS for model in topics_declared()[name].models)
    section, model = next((pair for pair in models if notebook in pair), (SECTIONS[-1], ""))
    keys: Any = rooms()[section].case
    settings = keys(model=model) if "model" in keys.model_fields else keys()
    text = (
        "This edition does not ask for what this notebook works out. What follows rests on default "
        "settings, and is no part of its book."
    )
    show(Box("Not in this edition", text, "warning"))
    return make_case(assessment.data, section, settings)
