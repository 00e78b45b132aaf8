"""What a topic's room declares in its `topic.py`. The engine loops over these, and names none."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts.finding import Finding
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import within_fir
from crmlib.assessment.evidence.sample import Sample
from crmlib.inputs.edition.rooms import HOUSE, rooms
from crmlib.inputs.edition.settings import Scenario
from crmlib.models.arrays import Values


class Unanswerable(Exception):
    """The model in use cannot show the effect of a scenario."""


@dataclass(frozen=True)
class Model:
    """One way to work out a topic's risk."""

    case: type[Case]
    #: The evidence for a case with some settings, and the class of its tidy tables.
    gather: Callable[[Data, Any], Any]
    tables: type
    #: What could turn a case's verdict, and what else a reader should know.
    checks: Callable[[Data, Any], Iterable[Finding]]
    notes: Callable[[Any], Iterable[str]] = lambda case: ()
    #: A doubt about the traffic, as it bears on a case.
    weighed: Callable[[Data, Any, Finding], Finding] = lambda data, case, finding: finding
    #: The fields of `Headroom` that apply to a case.
    limits: Callable[[Any], dict[str, Any]] = lambda case: {}
    #: The direct parameters that a scenario changes, given the keys that it moved. It adds to a
    #: list of notes, or raises Unanswerable.
    under: Callable[[Any, Scenario, set[str], list[str]], dict[str, Values]] = lambda *_: {}


@dataclass(frozen=True)
class Topic:
    """A topic with a risk has `models`, of which the first is the default."""

    models: Mapping[str, Model] = field(default_factory=dict)
    #: The input whose single reports the risk rests on, and their kind.
    reports: tuple[str, str] | None = None
    #: A slow count of the traffic, which a thread makes while the other topics are assessed.
    ahead: Callable[[Sample], Any] | None = None
    #: Attributes that the assessment gains, each worked out from it once and on first use.
    studies: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    #: A class whose properties `assessment.tables` gains.
    tables: type | None = None
    #: From the assessment: further entries under its key in the results, and a line for `assess`.
    results: Callable[[Any], dict[str, Any]] = lambda assessment: {}
    says: Callable[[Any], str] = lambda assessment: ""
    #: Its results that an agency's text may quote, although some periods lack them.
    quotable: str = ""
    #: What it keeps of the previous report, from that one's results and the edition's `previous`.
    recall: Callable[[dict[str, Any], Any], Any] = lambda stored, given: None
    #: What it finds that could turn the verdict of any topic's case.
    checks: Callable[[Data, Case], Iterable[Finding]] = lambda data, case: ()


@cache
def topics() -> dict[str, Topic]:
    return {name: import_module(f"{HOUSE}.{name}.topic").TOPIC for name in rooms()}


def asked(data: Data) -> dict[str, Topic]:
    """The topics that the edition asks for."""
    return {name: one for name, one in topics().items() if getattr(data.edition, name) is not None}


def model_of(section: str, settings: Any) -> Model:
    models = topics()[section].models
    return models[getattr(settings, "model", next(iter(models)))]


def make_case(data: Data, section: str, settings: Any, as_flown: Any = None) -> Case:
    """One case. Its evidence is gathered under `as_flown`, where those settings differ."""
    model = model_of(section, settings)
    evidence = model.gather(within_fir(data, settings.fir), as_flown or settings)
    return model.case(evidence, settings)
