"""What a check finds, and the risk if that goes against us."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from crmlib.assessment.core.case import Case
from crmlib.inputs.period import Period
from crmlib.models.arrays import Values

#: A smaller loss, or rise of a risk, than this share is no more than slight.
NOTABLE = 0.02
#: Two figures for one thing may differ by this factor for harmless reasons.
AGREEMENT = 1.25
FEW_PAIRS = 30
HOURS = "annual_flight_hours"


@dataclass(frozen=True)
class Bound:
    """How far a case's direct parameters could move against us."""

    #: The factor that restores flights which the sample is seen to have lost.
    lost: float = 1.0
    #: The multiple of the sample's traffic that another input gives. It takes in those lost.
    traffic: float = 1.0
    #: Whether that multiple comes on top of the others, which count these flights as sampled.
    further: bool = False
    scale: Mapping[str, float] = field(default_factory=dict)
    add: Mapping[str, float] = field(default_factory=dict)
    #: The annual flight hours that the sample implies, in place of more that are assumed.
    hours: float | None = None
    #: Risks that are known without the parameters.
    at_least: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def towards(cls, case: Case, values: Mapping[str, Values]) -> "Bound":
        """The move from a case's parameters to these values."""
        own = case.values()
        moves = {name: (own[name], float(values[name])) for name in case.direct if name in values}
        moves = {name: (old, new) for name, (old, new) in moves.items() if abs(new - old) > 0}
        return cls(
            scale={name: new / old for name, (old, new) in moves.items() if old},
            add={name: new for name, (old, new) in moves.items() if not old},
        )


@dataclass(frozen=True)
class Finding:
    """A doubt before it is weighed. With no `bound` it counts only if it is `material`."""

    code: str
    sentence: str
    cure: str
    bound: Bound | None = None
    material: bool = True
    #: Whether it leaves the technical part of a vertical risk untouched.
    operational: bool = False
    #: Whether sound data often show as much. It is then a doubt only where it tips a verdict.
    slight: bool = False
    #: Whether the risk may as well be too high, by any amount.
    either_way: bool = False
    #: In place of a bound: how low each risk could be. It is a doubt only on a breach.
    at_best: Mapping[str, float] = field(default_factory=dict)
    #: Of the traffic: the only counts that it could lower, if it spares some.
    through: tuple[str, ...] = ()

    def lowers(self, counts: Sequence[str]) -> bool:
        return any(name in (self.through or counts) for name in counts)


def small_sample(case: Case, detail: str, scant: bool = False) -> Finding:
    """An interval says how little is known. Without one, or of a `scant` sample, nothing does."""
    said, unknown = f"The sample is small: {detail}", not case.intervals
    cure = "Assess more traffic."
    return Finding("small-sample", said, cure, material=unknown, either_way=unknown or scant)


def traffic_under(bounds: Sequence[Bound]) -> float:
    """The multiple of the sample's traffic with all these bounds reached at once."""
    lost = math.prod(bound.lost for bound in bounds)
    most = max([lost, *(bound.traffic for bound in bounds if not bound.further)])
    return most * math.prod(bound.traffic for bound in bounds if bound.further)


def risks_under(case: Case, bounds: Sequence[Bound]) -> dict[str, float]:
    """Each risk of the table with all these bounds reached at once. None falls."""
    values = dict(case.values())
    for name, amount in (move for bound in bounds for move in bound.add.items()):
        values[name] += amount
    for name, factor in (move for bound in bounds for move in bound.scale.items()):
        values[name] *= factor
    lost, flown = math.prod(bound.lost for bound in bounds), traffic_under(bounds)
    case.restore(values, flown, lost)
    if implied := [
        bound.hours * (flown if case.hours_grow else 1) for bound in bounds if bound.hours
    ]:
        values[HOURS] = min([values[HOURS], *implied])
    found = case.formula(values)
    return {
        part: max(case.risks[part], float(found[part]), *(b.at_least.get(part, 0) for b in bounds))
        for part in case.targets
        if part in case.risks
    }


def rise(case: Case, bound: Bound) -> float:
    """The largest factor by which a bound raises a risk that has a target."""
    found = risks_under(case, [bound])
    judged = [part for part in found if case.targets[part]]
    return max((found[part] / max(case.risks[part], 1e-300) for part in judged), default=1.0)


def in_words(keys: Iterable[str]) -> str:
    """Months in words, with a run of them as a range."""
    runs: list[Period] = []
    for month in map(Period.parse, keys):
        joined = bool(runs) and runs[-1].last + 1 == month.first
        runs.append(Period(runs.pop().first, month.last) if joined else month)
    return "; ".join(run.label for run in runs)
