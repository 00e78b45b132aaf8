"""The edition: a region, its inputs and its assumptions."""

import os
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from crmlib.errors import InputError, suggest
from crmlib.inputs.edition.firs import Firs, fir_key, named_in, spellings
from crmlib.inputs.edition.rooms import Input, rooms, with_fields
from crmlib.inputs.edition.schema import (
    Assume,
    Levels,
    Mistake,
    Model,
    Months,
    Name,
    Open,
    Share,
    Span,
    assume_for,
)
from crmlib.inputs.edition.sections import Dimensions, Settings
from crmlib.inputs.edition.sent_again import latest
from crmlib.inputs.edition.source import InputFile, Source, Sources, companions
from crmlib.inputs.glossary import SECTIONS
from crmlib.inputs.kinds import causes
from crmlib.inputs.period import Period

Keys = tuple[str | int, ...]
_KINDS = "crmlib.inputs.kinds"
#: Every kind of input: those that several topics draw on, and then each topic's own.
INPUTS = {
    "traffic": Input(
        "Traffic sample data: one row for each flight.", template=f"{_KINDS}.templates:TRAFFIC"
    ),
    "tracks": Input("Surveillance position reports."),
    "routes": Input(
        "Routes' fixes in order, segments, or X-Plane airways.", f"{_KINDS}.routes:read_routes"
    ),
    "aircraft": Input(
        "Dimensions that extend the built-in table.", f"{_KINDS}.aircraft:read_aircraft"
    ),
    "monitoring": Input(
        "Flights monitored, LLD and LLE by month and FIR.",
        f"{_KINDS}.reports:read_monitoring",
        "reports",
        f"{_KINDS}.templates:MONITORING",
    ),
    "deviation_events": Input(
        "LLD and LLE reports, one row each.",
        f"{_KINDS}.reports:read_deviation_events",
        "reports",
        f"{_KINDS}.templates:DEVIATION_EVENTS",
    ),
    "cross_track_deviations": Input(
        "Measured cross-track deviations.",
        f"{_KINDS}.reports:read_cross_track_deviations",
        "summary",
    ),
    "fleet": Input(
        "Summary table: flights by aircraft type.", f"{_KINDS}.summaries:read_fleet", "summary"
    ),
} | {kind: one for keys in rooms().values() for kind, one in keys.inputs.items()}


def _optional(kind: Any, description: str) -> tuple[Any, Any]:
    return kind | None, Field(None, description=description)


@with_fields(
    {kind: (Sources, Field([], description=one.description)) for kind, one in INPUTS.items()}
)
class Inputs(Open):
    """The input files. Each is a path, a source, or a list of them."""

    @property
    def has_deviations(self) -> bool:
        """Whether cross-track deviations are measured."""
        return bool(self.cross_track_deviations or (self.tracks and self.routes))


class Paper(Model):
    """The working paper's cover block."""

    organisation: str | None = Field(None, description="The letterhead.")
    logo: str | None = Field(None, description="A PNG or JPEG image for the letterhead.")
    number: str | None = Field(None, description="The paper's number: `RASMAG/30 – WP/12`.")
    meeting: str | None = Field(None, description="The meeting's full name.")
    place: str | None = Field(None, description="Where it meets.")
    date: str | None = Field(None, description="When it meets, as it should be printed.")
    agenda_item: str | None = Field(None, description="The agenda item's number and name.")
    title: str | None = Field(None, description="The title. `{period}` becomes the period.")
    presenter: str | None = Field(None, description="Who presents the paper.")
    word_reference: str | None = Field(None, description="A .docx whose styles Word files take.")
    powerpoint_reference: str | None = Field(
        None, description="A .pptx or .potx whose layouts PowerPoint files take."
    )


class Text(Model):
    """Markdown files with the agency's own words."""

    introduction: str | None = Field(None, description="Opens the introduction.")
    background: str | None = Field(None, description="A section after the introduction.")
    airspace: str | None = Field(None, description="Opens the airspace analysis.")
    discussion: str | None = Field(None, description="Follows the risk table.")
    actions: str | None = Field(None, description="Follows the actions by the meeting.")


@with_fields(
    {name: _optional(Share, f"Its {name} risk, in total.") for name in SECTIONS}
    | {key: one for keys in rooms().values() for key, one in keys.previous.items()}
)
class Previous(Open):
    """The report before this one."""

    label: str | None = Field(None, description="What to call it: `RASMAG/20`.")
    results: str | None = Field(
        None, description="Its results file. `{previous}` becomes the month before the period."
    )


@with_fields(
    {name: _optional(Share, f"The {name} risk that it prints, in total.") for name in SECTIONS}
)
class Published(Open):
    """The paper whose tables an edition recomputes."""

    citation: str = Field(description="Its author, title and meeting.")
    remarks: list[str] = Field([], description="Why printed and recomputed figures differ.")


class Flow(Model):
    """A group of routes that the airspace analysis describes together."""

    name: str = Field(description="Its name in the book.")
    routes: list[Name] = Field(min_length=1, description="Its routes.")


def _built_in_list(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given.lower() not in causes.HORIZONTAL_LISTS:
        cure = "Write 'current' (A to J), 'older' (A to I), or a table of codes and meanings."
        raise Mistake(f"there is no list of causes called '{given}'", cure)
    return causes.HORIZONTAL_LISTS[given.lower()]


class Causes(Model):
    """Cause codes and their meanings. A table given here replaces the built-in one."""

    height: dict[Name, str] | None = Field(None, description="For large height deviations.")
    horizontal: Annotated[
        dict[Name, str] | None,
        BeforeValidator(
            _built_in_list,
            json_schema_input_type=Literal["older", "current"] | dict[str, str] | None,
        ),
    ] = Field(None, description="For LLD and LLE: a table, or a built-in list. By default `older`.")


@with_fields(
    {
        name: _optional(rooms()[name].case, f"{name.title()} settings that change.")
        for name in SECTIONS
    }
)
class Scenario(Open):
    """A change to the airspace, shown beside the base case."""

    name: str = Field(description="Its name in the book.")
    offsets: dict[Annotated[float, Field(ge=0, le=10)], Share] | None = Field(
        None, description="Share of flights at each offset to the right, in NM: `{0: 0.5, 2: 0.5}`."
    )
    one_way_routes: bool = Field(
        False, description="Every route carries its traffic in one direction only."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.model_fields_set == {"name"}:
            raise Mistake("the scenario changes nothing", "Add a change, or remove it.")
        if self.offsets is not None and abs(sum(self.offsets.values()) - 1) > 0.011:
            raise Mistake("the shares do not add up to 1", "Correct them.", "offsets")
        return self


class Answer(Model):
    """Why a doubt need not count. The reason alone may stand in its place."""

    reason: str = Field(description="The book prints it beside the doubt.")
    period: Months | None = Field(None, description="The months that it holds for. All by default.")

    @model_validator(mode="before")
    @classmethod
    def _from_reason(cls, data: Any) -> Any:
        data = data if isinstance(data, dict | cls) else {"reason": data}
        if isinstance(data, dict) and not str(data.get("reason") or "").strip():
            raise Mistake("the answer gives no reason", "Say why the doubt need not count.")
        return data


class Intervals(Model):
    """The 95% intervals."""

    enabled: bool = Field(True, description="Whether to compute them.")
    draws: int = Field(1000, ge=100, le=100_000, description="How many resamples to draw.")
    seed: int = Field(2012, ge=0, description="The seed of the draws.")


@with_fields({name: _optional(keys.settings, keys.asks) for name, keys in rooms().items()})
class Edition(Open):
    """A region, its inputs and its assumptions. With a period, it makes one book."""

    region: str = Field(min_length=1, description="The airspace's name.")
    period: Months = Field(description="A month, `2011-12`, or a range, `2012-07..2012-12`.")
    sample_period: Months | None = Field(
        None, description="The traffic's own months, where they are not the period."
    )
    simulated: bool = Field(False, description="Marks every page as simulated.")
    published: Published | None = Field(None, description="Marks the book as a recomputation.")
    paper: Paper = Field(Paper(), description="The cover block.")
    text: Text = Field(Text(), description="The agency's own words.")
    previous: Previous | None = Field(None, description="The previous report.")
    firs: Firs = Field(
        [], description="The [FIRs](centres.md). By default, those that any input names."
    )
    fir: str | None = Field(None, description="Only this FIR's traffic, hours and reports count.")
    inputs: Inputs = Field(Inputs(), description="The input files.")
    own_inputs: dict[str, Sources] = Field(
        {}, description="The files of each table that [a chapter declares](own-chapters.md)."
    )
    columns: dict[str, str] = Field(
        {}, description="Headings that are not recognised, for all inputs: `{entry_fix: PT1}`."
    )
    flight_levels: Levels = Field((290, 410), description="The lowest and highest level in scope.")
    speed_limits_kt: Span = Field((300, 700), description="Slower or faster is implausible.")
    longest_gap_minutes: float = Field(
        1, gt=0, le=60, description="Tracks: reports further apart than this are not joined."
    )
    dimensions: Dimensions = Field(
        "mean", description="The traffic-weighted mean aircraft, or the largest of each dimension."
    )
    flows: list[Flow] = Field([], description="Traffic flows for the airspace analysis.")
    causes: Causes = Field(Causes(), description="Cause codes.")
    assume: Annotated[Assume, *assume_for(None)] = Field(
        {}, description="Parameters assumed in every section that uses them."
    )
    answers: dict[str, Answer] = Field(
        {}, description="Answers to [doubts](doubts.md), by code, such as `lost-rows`."
    )
    intervals: Intervals = Field(Intervals(), description="The 95% intervals.")
    growth_percent_per_year: float = Field(
        5, gt=0, le=100, description="The traffic growth assumed for headroom."
    )
    scenarios: list[Scenario] = Field([], description="Changes to show beside the base case.")

    _path: Path = PrivateAttr(Path("edition.yml"))
    _sha256: str = PrivateAttr("")
    _written_for: Period | None = PrivateAttr(None)
    _lines: dict[Keys, int] = PrivateAttr({})
    _seen: dict[tuple[str, Path, str], list[Path]] | None = PrivateAttr(None)

    @property
    def path(self) -> Path:
        """The edition's file."""
        return self._path

    @property
    def sha256(self) -> str:
        """The hash of the file as it was read."""
        return self._sha256

    @property
    def name(self) -> str:
        return self._path.stem

    @property
    def sections(self) -> list[str]:
        """The risks that the edition asks for."""
        return [section for section in SECTIONS if getattr(self, section) is not None]

    @property
    def title(self) -> str:
        title = self.paper.title or f"Airspace safety assessment: {self.region}, {{period}}"
        return title.replace("{period}", self.period.label)

    @property
    def notice(self) -> str | None:
        """What every page must say about the book's standing."""
        if self.simulated:
            return "Simulated data: this is not an assessment of any real airspace."
        if self.published:
            return "Recomputed from published tables. This is not an ICAO document."
        return None

    @property
    def answers_in_force(self) -> dict[str, str]:
        """The reason for each code that is answered for the whole period."""
        months = set(self.period.keys())
        return {
            code: answer.reason
            for code, answer in self.answers.items()
            if answer.period is None or months <= set(answer.period.keys())
        }

    @property
    def traffic_period(self) -> Period:
        return self.sample_period or self.period

    @property
    def fir_spellings(self) -> dict[str, str]:
        """The one name for each `fir_key` that the edition knows, as listed or as a sender."""
        senders = (source.fir for kind in INPUTS for source in self._sources(kind))
        return spellings(self.firs, filter(None, senders))

    def fir_named(self, name: str | None) -> str | None:
        """The name that a FIR goes by. One that the edition does not know stays as it is."""
        return name and self.fir_spellings.get(fir_key(name), name)

    def boundaries(self) -> dict[str, Path]:
        """The file of each FIR's boundary, where it has one."""
        return {
            fir.name: self.file(("firs", index, "boundary"), fir.boundary)
            for index, fir in enumerate(self.firs)
            if fir.boundary
        }

    def cases(self, section: str) -> list[Any]:
        """The settings of a section's cases, with whatever they inherit from the edition."""
        if getattr(self, section) is None:
            return []
        only = self.firs[0].name if len(self.firs) == 1 else None
        return [
            case.model_copy(
                update={
                    "assume": {**self.assume, **case.assume},
                    "dimensions": case.dimensions or self.dimensions,
                    "flight_levels": case.flight_levels or self.flight_levels,
                    "fir": self.fir_named(case.fir or self.fir or only),
                }
            )
            for case in getattr(self, section).each_case()
        ]

    def all_settings(self) -> Iterator[tuple[Keys, Settings]]:
        """Every section, case and scenario's change as written, with its keys."""
        for name in SECTIONS:
            if section := getattr(self, name):
                yield (name,), section
                yield from (((name, "cases", i), case) for i, case in enumerate(section.cases))
            for index, scenario in enumerate(self.scenarios):
                if change := getattr(scenario, name):
                    yield ("scenarios", index, name), change

    @property
    def levels_in_use(self) -> tuple[int, int]:
        """The edition's levels, widened to those of any topic or case."""
        every = [self, *(getattr(self, name) for name in rooms())]
        every += [one for _, one in self.all_settings()]
        spans = [levels for one in every if (levels := getattr(one, "flight_levels", None))]
        return min(low for low, _ in spans), max(high for _, high in spans)

    @property
    def fitted_deviation_model(self) -> str | None:
        """The lateral section's choice among the fits, which then gives Py(0) elsewhere too."""
        model = self.lateral.deviation_model if self.lateral else None
        return model if model != "core-and-tail" and self.inputs.has_deviations else None

    @property
    def own_period(self) -> Period:
        """The period that the file gives, whichever one is being assessed."""
        return self._written_for or self.period

    def is_monthly(self, kind: str) -> bool:
        """Whether an input has files of its own for each month."""
        named = any("{period}" in source.path for source in self._sources(kind))
        return named and (kind in _REPORTED or self.sample_period is None)

    @model_validator(mode="after")
    def _scenarios_change_sections_that_exist(self) -> Self:
        for scenario in self.scenarios:
            for name in set(SECTIONS) - set(self.sections):
                if getattr(scenario, name):
                    problem = f"scenario '{scenario.name}' changes a section that is not asked for"
                    raise Mistake(problem, f"Add '{name}:', or remove the change.", "scenarios")
        return self

    @model_validator(mode="after")
    def _firs_assessed_are_listed(self) -> Self:
        known = spellings(self.firs)
        for key, name in [("fir", self.fir), *((k[0], one.fir) for k, one in self.all_settings())]:
            if known and name and fir_key(name) not in known:
                cure = suggest(name, [fir.name for fir in self.firs])
                raise Mistake(f"'{name}' is not one of the edition's FIRs", cure, str(key))
        return self

    @model_validator(mode="after")
    def _topics_have_their_inputs(self) -> Self:
        for name in filter(partial(getattr, self), rooms()):
            for kinds, (problem, cure) in rooms()[name].needs.items():
                if not any(getattr(self.inputs, kind) for kind in kinds):
                    raise Mistake(problem, cure, name)
        return self

    @model_validator(mode="after")
    def _own_inputs_have_names_of_their_own(self) -> Self:
        for name in self.own_inputs.keys() & {"edition", *Inputs.model_fields}:
            cure = "Move it under 'inputs', or rename your table."
            raise Mistake(f"'{name}' is one of crmbook's inputs", cure, "own_inputs")
        return self

    def at(self, period: Period | str | None) -> "Edition":
        """The same edition for another period."""
        if not period:
            return self
        try:
            return self.model_copy(update={"period": Period.parse(period)})
        except ValueError as error:
            raise InputError(self.path, "--period", str(error), "Correct the period.") from None

    def pinned(self) -> "Edition":
        """A copy that looks for each source once, so that an assessment outlives its files."""
        copy = self.model_copy()
        copy._seen = {}
        return copy

    def _find(self, source: Source, folder: Path, months: Period) -> list[Path]:
        seen, key = {} if self._seen is None else self._seen, (source.path, folder, str(months))
        if key not in seen:
            seen[key] = source.find(folder, months)
        return list(seen[key])

    def error(self, keys: Keys, problem: str, cure: str) -> InputError:
        """An error at these keys of the edition's file."""
        return error_at(self.path, self._lines, keys, problem, cure)

    def file(self, keys: Keys, name: str) -> Path:
        """A single file that the edition names at these keys, such as the logo."""
        name = name.replace("{period}", str(self.period))
        if not (path := self.path.parent / name).is_file():
            raise self.error(keys, f"there is no file '{name}'", _RELATIVE)
        return path

    def files(self, kind: str, months: Period | None = None) -> list[InputFile]:
        """The files of one input, less those that others replace.

        `{period}` stands for each month that the input is needed for. Every source must have a
        file, unless it can be `awaited`, or `months` asks for whatever there is of other months.
        """
        folder, needed, firs = self.path.parent, months or self._months_of(kind), self.fir_spellings
        group, sources = "own_inputs" if kind in self.own_inputs else "inputs", self._sources(kind)
        matches = [self._find(source, folder, needed) for source in sources]
        # With no file at all and no centre to ask, a slip in the path is the likelier cause.
        can_wait = kind in SENT and (any(matches) or any(self._sender(s, s.path) for s in sources))
        found, stated = list[InputFile](), dict[Path, set[Path]]()
        parts: dict[Path, set[tuple[str | None, str | None]]] = {}
        for index, (source, paths) in enumerate(zip(sources, matches, strict=True)):
            if not (paths or months or can_wait):
                name = source.path.replace("{period}", str(needed))
                raise self.error((group, kind, index), f"no file matches '{name}'", _RELATIVE)
            stated |= self._replaced_by(source, needed, (group, kind, index, "replaces"))
            if kind == "routes":
                paths += [other for path in paths for other in companions(path)]
            for path in paths:
                # A file is read once, but each centre's sheet or member of it may be a source.
                read, part = parts.setdefault(path.resolve(), set()), (source.sheet, source.member)
                if not read or (any(part) and not read & {part, (None, None)}):
                    read.add(part)
                    name, columns = _spelt(path, folder), {**self.columns, **source.columns}
                    fir = self._sender(source, name) if kind in SENT else source.fir
                    own = source.model_copy(update={"columns": columns, "fir": fir})
                    found.append(InputFile(path, name, own, firs))
        return latest(found, stated, final=kind not in _REPORTED or kind == "monitoring")

    def awaited(self, kind: str) -> list[Source]:
        """An input's sources that match no file, each with its sender as `fir`."""
        return [
            source.model_copy(update={"fir": self._sender(source, source.path)})
            for source in self._sources(kind)
            if not self._find(source, self.path.parent, self._months_of(kind))
        ]

    def _sender(self, source: Source, name: str) -> str | None:
        """The FIR that a source gives, or else the listed one that its path names."""
        if source.fir or not self.firs:
            return self.fir_named(source.fir)
        return named_in(name, spellings(self.firs))

    def _replaced_by(self, source: Source, months: Period, keys: Keys) -> dict[Path, set[Path]]:
        """Each of a source's files, with those that it says it replaces, month by month."""
        folder, stated = self.path.parent, dict[Path, set[Path]]()
        spans = months.months() if "{period}" in source.path else [months]
        for name, span in product(source.replaces, spans):
            for path in self._find(source, folder, span):
                earlier = Source(path=name)
                old = self._find(earlier, folder, span) or self._find(earlier, path.parent, span)
                if not old and "{period}" not in name:
                    cure = "Give the earlier file's path, or remove 'replaces' if it is deleted."
                    raise self.error(keys, f"no file matches '{name}'", cure)
                if path not in old or len(old) > len(self._find(source, folder, span)):
                    others = {one.resolve() for one in old if one != path}
                    stated.setdefault(path.resolve(), set()).update(others)
        return stated

    def _sources(self, kind: str) -> Sources:
        return self.own_inputs[kind] if kind in self.own_inputs else getattr(self.inputs, kind)

    def _months_of(self, kind: str) -> Period:
        if kind in _REPORTED:
            cases = self.cases("lateral")
            longest = max([12, len(self.period), *(case.monitoring_months for case in cases)])
            return self.period.rolling(longest + TREND_MONTHS - 1)
        return self.period if kind in self.own_inputs else self.traffic_period

    def dependencies(self) -> list[Path]:
        """Every file that the book of this edition and period is made from, images aside."""
        trend = self.period.rolling(max(TREND_MONTHS, len(self.period)))
        paths = [self.path]
        for kind in (*Inputs.model_fields, *self.own_inputs):
            files = self.files(kind) + ([] if self.sample_period else self.files(kind, trend))
            paths += [one.path for file in files for one in (file, *file.replaced)]
        papers = "logo", "word_reference", "powerpoint_reference"
        for group, keys in (("paper", papers), ("text", Text.model_fields)):
            named = ((key, getattr(getattr(self, group), key)) for key in keys)
            paths += [self.file((group, key), name) for key, name in named if name]
        paths += self.boundaries().values()
        if previous := self.previous_results():
            paths.append(previous)
        return list(dict.fromkeys(paths))

    def previous_results(self) -> Path | None:
        """The previous report's results file. The first of a monthly series has none."""
        if not (self.previous and (name := self.previous.results)):
            return None
        before = Period(self.period.first - 1, self.period.first - 1)
        dated = name.replace("{previous}", str(before))
        if dated != name and not (self.path.parent / dated).is_file():
            return None
        return self.file(("previous", "results"), dated)


TREND_MONTHS = 12
_REPORTED = [kind for kind, one in INPUTS.items() if one.of == "reports"]
#: The inputs that centres send, of which a file can be owed.
SENT = ["traffic", "tracks", *_REPORTED]
_RELATIVE = "Paths are relative to the edition's file: correct the path or add the file."


def _spelt(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another drive.
        return path.as_posix()


def error_at(path: Path, lines: dict[Keys, int], keys: Keys, problem: str, cure: str) -> InputError:
    """An error that names the line of the deepest of these keys that the file has."""
    while keys and keys not in lines and (isinstance(keys[-1], int) or len(keys) > 1):
        keys = keys[:-1]
    dotted = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)[1:]
    place = f"line {lines[keys]} ({dotted})" if keys and keys in lines else dotted
    return InputError(path, place or None, problem, cure)
