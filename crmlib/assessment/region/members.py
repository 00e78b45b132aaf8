"""One airspace of a region: its risks as its own report gave them, or why there are none."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from crmlib.assessment.core.case import ABOVE, BELOW, judge
from crmlib.assessment.core.doubt import FIRM, LOW_INTERVAL, PROVISIONAL
from crmlib.assessment.region import stored
from crmlib.errors import InputError

_DAYS_IN_YEAR = 365


class Line(BaseModel):
    """One risk. A file from before doubts were weighed may leave `standing` unknown."""

    key: str
    label: str
    risk: float | None
    tls: float
    interval: stored.Ends | None
    verdict: str
    standing: str | None
    doubt: str | None


class Member(BaseModel):
    name: str
    state: Literal["reported", "failed", "missing"] = "reported"
    problem: str | None = None
    period: str | None = None
    simulated: bool = False
    flight_hours: float | None = None
    risks: list[Line] = []
    trend: list[stored.Point] = []
    hot_spots: list[stored.HotSpot] | None = None
    caveats: list[str] = []
    sha256: str | None = None

    @property
    def last_month(self) -> str | None:
        return self.period and self.period[-7:]

    def lines(self, key: str) -> list[Line]:
        return [line for line in self.risks if line.key == key]

    def highest(self, key: str) -> float | None:
        """The highest of its cases, which a case without a risk might exceed."""
        risks = [line.risk for line in self.lines(key)]
        return None if None in risks or not risks else max(risk or 0.0 for risk in risks)


def reported(results: stored.Results, sha256: str | None = None) -> Member:
    return Member(
        name=results.region,
        period=results.period,
        simulated=results.simulated,
        flight_hours=_hours(results),
        risks=list(_lines(results)),
        trend=results.trend,
        hot_spots=results.vertical and results.vertical.hot_spots,
        caveats=results.caveats,
        sha256=sha256,
    )


def absent(error: Exception, source: Path, name: str | None = None) -> Member:
    """The member whose edition or results file this is. No path of this computer is given."""
    name = name or (source.resolve().parent.name if source.stem == "results" else source.stem)
    if not source.exists():
        return Member(name=name, state="missing", problem=f"There is no file {source.name}.")
    problem = "Its book could not be built."
    if isinstance(error, InputError):
        place = f", {error.place}" if error.place else ""
        problem = f"{Path(error.file).name}{place}: {error.problem.rstrip('.')}."
    return Member(name=name, state="failed", problem=problem)


def _hours(results: stored.Results) -> float | None:
    """A year's flight hours: as the vertical risk took them, or else scaled from the sample."""
    cases = (results.vertical.cases or [results.vertical]) if results.vertical else []
    stated = [one.value for case in cases if (one := case.parameters.get("annual_flight_hours"))]
    hours, days = results.traffic.hours, results.traffic.days
    scaled = hours * _DAYS_IN_YEAR / days if hours and days else None
    return max((one for one in stated if one and 0 < one < float("inf")), default=scaled)


def _lines(results: stored.Results) -> Iterator[Line]:
    for name in stored.PLAIN:
        section = getattr(results, name)
        for case in (section.cases or [section]) if section else []:
            yield _line(f"{name}.risk", name.capitalize(), case)
    for case in (results.vertical.cases or [results.vertical]) if results.vertical else []:
        technical = {
            "risk": case.technical_risk,
            "tls": case.technical_tls,
            "interval": case.technical_interval,
            "verdict": judge(case.technical_risk, case.technical_tls),
            "standing": case.technical_standing,
        }
        part = case.model_copy(update=technical)
        yield _line("vertical.technical_risk", "Vertical, technical", part)
        yield _line("vertical.risk", "Vertical, total", case)


def _line(key: str, label: str, case: stored.Case) -> Line:
    """The verdict follows from the numbers. The file's standing holds only for its own verdict."""
    verdict = judge(case.risk, case.tls)
    standing = case.standing if verdict == case.verdict else None
    doubt = next((one.sentence for one in case.doubts if one.code == case.deciding_doubt), None)
    answered = any(one.code == LOW_INTERVAL for one in case.doubts)
    if verdict == ABOVE and standing != PROVISIONAL:
        standing = FIRM
        if case.interval and case.interval[0] <= case.tls and not answered:  # An earlier release's.
            standing, doubt = PROVISIONAL, "The 95% interval reaches below the TLS."
    elif verdict == BELOW and not standing and case.interval and case.interval[1] > case.tls:
        standing, doubt = PROVISIONAL, "The 95% interval reaches above the TLS."
    return Line(
        key=key,
        label=f"{label} ({case.name})" if case.name else label,
        risk=case.risk,
        tls=case.tls,
        interval=case.interval,
        verdict=verdict,
        standing=standing,
        doubt=doubt if standing == PROVISIONAL else None,
    )
