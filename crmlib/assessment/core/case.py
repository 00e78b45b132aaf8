"""What the cases of all three sections have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from crmlib.assessment.core import resampling
from crmlib.assessment.core.doubt import FIRM, PROVISIONAL, Doubt, clearing, deciding
from crmlib.assessment.core.parameters import Parameters, Scale
from crmlib.assessment.core.resampling import Draws
from crmlib.inputs.edition.settings import Intervals
from crmlib.inputs.glossary import GLOSSARY
from crmlib.models.arrays import Values
from crmlib.words import listed

BELOW, ABOVE, NOT_ASSESSED = "Below TLS", "Above TLS", "Not assessed"
Interval = tuple[float, float]


def judge(risk: float | None, tls: float) -> str:
    if risk is None:
        return NOT_ASSESSED
    return BELOW if risk <= tls else ABOVE


def worst(verdicts: list[str]) -> str:
    """Several verdicts as one: any breach decides, and then any gap."""
    return next(verdict for verdict in (ABOVE, NOT_ASSESSED, BELOW) if verdict in verdicts)


def standing_of(verdict: str | None, doubt: Doubt | None) -> str | None:
    if verdict in (None, NOT_ASSESSED):
        return None
    return PROVISIONAL if doubt else FIRM


def common_doubt(verdict: str, lines: Iterable[Any]) -> Doubt | None:
    """The doubt on a verdict that several give together. One firm breach makes it firm."""
    doubts = [line.doubt for line in lines if line.verdict == verdict]
    return None if verdict == ABOVE and not all(doubts) else next(filter(None, doubts), None)


@dataclass(frozen=True)
class Verdict:
    """One line of the risk table. A part of a risk may have no target, and so no verdict.

    `doubt` is the one that keeps the verdict from being firm.
    """

    key: str
    label: str
    risk: float | None
    tls: float | None
    interval: Interval | None = None
    doubt: Doubt | None = None
    risk_with_doubts: float | None = None

    @property
    def verdict(self) -> str | None:
        if self.tls is None:
            return NOT_ASSESSED if self.risk is None else None
        return judge(self.risk, self.tls)

    @property
    def standing(self) -> str | None:
        return standing_of(self.verdict, self.doubt)

    @property
    def standing_in_words(self) -> str:
        """'Firm', or 'Provisional: lost rows'. Empty where there is no verdict."""
        return f"Provisional: {self.doubt.title}" if self.doubt else (self.standing or "").title()

    @property
    def interval_crosses_tls(self) -> bool:
        return bool(self.interval and self.tls and self.interval[0] <= self.tls < self.interval[1])


class Case(ABC):
    """One risk, worked out from what the data show (`evidence`) and the edition's settings.

    Gathering the evidence is the costly part. Making a case of it takes milliseconds, so the
    what-if studies simply make more.
    """

    section: ClassVar[str]
    #: The parameters that `formula` reads. The others act through these.
    direct: ClassVar[tuple[str, ...]]
    #: Risks that the results give with their intervals, besides those of the risk table.
    side_by_side: ClassVar[tuple[str, ...]] = ()
    #: The direct parameters that are zero where a results file lacks them.
    absent_is_zero: ClassVar[tuple[str, ...]] = ()

    def __init__(self, evidence: Any, settings: Any, scale: Scale | None = None) -> None:
        self.evidence, self.settings = evidence, settings
        self.parameters = Parameters(settings.assume, scale or {})
        self.intervals: dict[str, Interval] = {}
        self.varied: list[str] = []
        self.doubts: list[Doubt] = []
        #: Each risk if all the open doubts that can be bounded went against us at once.
        self.risks_against: dict[str, float] = {}
        self.settle()
        self.risks = {
            part: float(risk) for part, risk in self.formula(self.values()).items() if risk == risk
        }

    @abstractmethod
    def settle(self) -> None:
        """Give every parameter its value and source."""

    @staticmethod
    @abstractmethod
    def formula(values: Mapping[str, Values]) -> dict[str, Values]:
        """The `risk`, and any parts of it, from the direct parameters. NaN where one is NaN."""

    @abstractmethod
    def resampled(self, draws: Draws) -> dict[str, Values]:
        """Draws of those direct parameters that were estimated from a sample."""

    def results(self) -> dict[str, Any]:
        """The entries of the results file that only this kind of case has."""
        return {}

    @property
    @abstractmethod
    def grows_with_traffic(self) -> list[str]:
        """The direct parameters that were counted, and are in proportion to the traffic."""

    def restore(self, values: dict[str, Values], flown: float, lost: float) -> None:
        """Raise these values for so many times the traffic, of which a factor was seen to be lost.

        Flights lost at random lower a risk in proportion. They are seldom lost at random, so the
        pairs are restored in full, and the hours that they are divided by are not.
        """
        for name in self.grows_with_traffic:
            values[name] *= flown * lost
        if self.hours_grow and not self.parameters.assumed("annual_flight_hours"):
            values["annual_flight_hours"] *= flown

    @property
    def hours_grow(self) -> bool:
        """Whether more traffic would also give more flight hours to divide the reports by."""
        return False

    @property
    def rests_on_months(self) -> bool:
        """Whether the risk would differ in an earlier month, even with the same traffic."""
        return False

    def lacks_months(self, part: str, months: int) -> bool:
        """Whether a risk rests on fewer months than it should. So many of traffic are due."""
        return False

    def values(self) -> dict[str, Values]:
        """The direct parameters. One that is absent and not missed multiplies zero, so is 1."""
        absent = float("nan") if self.parameters.missing else 1.0
        return dict.fromkeys(self.direct, absent) | self.parameters.values()

    def add_intervals(self, options: Intervals) -> None:
        if options.enabled and self.risks:
            draws = Draws(options.draws, options.seed)
            risks = self.formula(self.values() | self.resampled(draws))
            found = {
                part: resampling.interval(risks[part], self.risks[part], draws.tail)
                for part in self.risks
            }
            self.intervals = {part: ends for part, ends in found.items() if ends}
            self.varied = draws.varied

    def changed(self, scale: Scale | None = None, **settings: Any) -> Self:
        """The same evidence with some parameters scaled, or some settings replaced."""
        return type(self)(self.evidence, self.settings.model_copy(update=settings), scale)

    @property
    def name(self) -> str | None:
        return self.settings.name

    @property
    def risk(self) -> float | None:
        return self.risks.get("risk")

    @property
    def targets(self) -> dict[str, float | None]:
        """Each risk that the table shows, with its target."""
        return {"risk": self.settings.tls}

    def label(self, part: str = "risk") -> str:
        kind = "" if len(self.targets) == 1 else {"risk": "total"}.get(part, part.split("_")[0])
        label = f"{self.section.capitalize()}, {kind}" if kind else self.section.capitalize()
        return f"{label} ({self.name})" if self.name else label

    def verdicts(self) -> list[Verdict]:
        return [
            Verdict(
                f"{self.section}.{part}",
                self.label(part),
                self.risks.get(part),
                tls,
                self.intervals.get(part),
                self.doubt_on(part),
                self.risks_against.get(part),
            )
            for part, tls in self.targets.items()
        ]

    @property
    def verdict(self) -> str:
        return worst(
            [judge(self.risks.get(part), tls) for part, tls in self.targets.items() if tls]
        )

    def doubt_on(self, part: str) -> Doubt | None:
        """The doubt that makes this risk's verdict provisional, if any does."""
        if not (tls := self.targets[part]) or part not in self.risks:
            return None
        if self.risks[part] > tls:
            return clearing(self.doubts, part)
        return deciding(self.doubts, part, self.risks_against.get(part, 0.0), tls)

    @property
    def doubt(self) -> Doubt | None:
        """The doubt that makes the case's verdict provisional, if any does."""
        return common_doubt(self.verdict, reversed(self.verdicts()))

    @property
    def standing(self) -> str | None:
        return standing_of(self.verdict, self.doubt)

    def wants(self) -> list[str]:
        """For each thing that is lacking, a sentence that says what would supply it."""
        grouped: dict[str, list[str]] = {}
        for name, needs in self.parameters.missing.items():
            grouped.setdefault(needs, []).extend([name] if GLOSSARY[name].sections else [])
        sentences = []
        for needs, names in grouped.items():
            meanings = listed(f"the {GLOSSARY[name].in_words}" for name in names)
            instead = f" The edition could instead assume {meanings}." if names else ""
            sentences.append(f"The assessment needs {needs}.{instead}")
        return sentences


@dataclass(frozen=True)
class Section:
    """The cases of one kind of risk."""

    cases: list[Any]

    @property
    def verdict(self) -> str:
        return worst([case.verdict for case in self.cases])

    @property
    def doubt(self) -> Doubt | None:
        return common_doubt(self.verdict, (self.highest(), *self.cases))

    @property
    def standing(self) -> str | None:
        return standing_of(self.verdict, self.doubt)

    def highest(self, part: str = "risk") -> Any:
        """The case with the highest such risk, or failing any, the highest technical risk."""
        return max(
            self.cases, key=lambda c: (c.risks.get(part, -1), c.risks.get("technical_risk", -1))
        )

    def risk(self, part: str = "risk") -> float | None:
        """The highest of the cases' risks. Unknown if one is, unless another is too high."""
        case = self.highest(part)
        risk, tls = case.risks.get(part), case.targets.get(part)
        whole = all(part in other.risks for other in self.cases)
        return risk if whole or (tls and judge(risk, tls) == ABOVE) else None
