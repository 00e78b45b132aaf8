"""A region's members side by side, and its vertical risk weighted by their flight hours."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from crmlib.assessment.core.case import ABOVE, BELOW, judge
from crmlib.assessment.core.doubt import FIRM, PROVISIONAL
from crmlib.assessment.region import stored
from crmlib.assessment.region.members import Line, Member
from crmlib.assessment.studies.change import RESULTS_FORMAT
from crmlib.inputs.edition.settings import Edition, Paper
from crmlib.inputs.period import Period
from crmlib.words import listed

#: Names the regional results file that a build has made for its notebook.
ENVIRONMENT_VARIABLE = "CRMBOOK_REGION"
_TECHNICAL, _TOTAL = "vertical.technical_risk", "vertical.risk"
_SHARED = ("organisation", "meeting", "place", "date")


class Mean(BaseModel):
    """A regional risk. `verdict` is "Above TLS" if the mean or any member is."""

    label: str
    risk: float | None
    tls: float
    verdict: str
    members_above: list[str]
    standing: str | None
    doubts: list[str]

    @property
    def remark(self) -> str:
        if self.members_above and judge(self.risk, self.tls) != ABOVE:
            return f"{ABOVE} in {listed(self.members_above)}"
        return self.verdict


class Region(BaseModel):
    members: list[Member]
    paper: Paper = Paper()
    notice: str | None = None
    #: The members' editions and results files, on this computer.
    sources: list[str] = Field([], exclude=True)

    @classmethod
    def of(cls, members: Sequence[Member], editions: Sequence[Edition] = ()) -> Self:
        """A member given twice counts once. The cover has what the editions' covers agree on."""
        distinct = list({one.model_dump_json(exclude={"sha256"}): one for one in members}.values())
        covers = {key: {getattr(one.paper, key) for one in editions} - {None} for key in _SHARED}
        shared = {key: texts.pop() for key, texts in covers.items() if len(texts) == 1}
        notice = next((one.notice for one in editions if one.notice), None)
        if any(one.simulated for one in distinct):
            notice = "Includes simulated data: this is not an assessment of any real region."
        return cls(members=_told_apart(distinct), paper=Paper(**shared), notice=notice)

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes())

    @property
    def period(self) -> Period | None:
        """From the earliest month of any member to the latest."""
        periods = [Period.parse(one.period) for one in self.members if one.period]
        if not periods:
            return None
        return Period(min(one.first for one in periods), max(one.last for one in periods))

    @property
    def title(self) -> str:
        return "Regional airspace safety report" + (f", {self.period.label}" if self.period else "")

    @cached_property
    def weighted(self) -> list[Member]:
        """The members that the regional vertical risk rests on."""
        return [one for one in self.members if one.flight_hours and one.highest(_TOTAL) is not None]

    @cached_property
    def means(self) -> dict[str, Mean]:
        """The technical and the total vertical risk. Empty if no member has a vertical section."""
        labels = {_TECHNICAL: "Vertical, technical", _TOTAL: "Vertical, total"}
        asked = any(one.lines(_TOTAL) for one in self.members)
        return {key: self._mean(key, label) for key, label in labels.items() if asked}

    def _mean(self, key: str, label: str) -> Mean:
        hours = [one.flight_hours or 0 for one in self.weighted]
        risks = [one.highest(key) or 0 for one in self.weighted]
        risk = float(np.average(risks, weights=hours)) if hours else None
        tls = min(line.tls for one in self.members for line in one.lines(key))
        above = [one.name for one in self.members if ABOVE in (x.verdict for x in one.lines(key))]
        verdict = ABOVE if above else judge(risk, tls)
        doubts = self._doubts(key) if verdict == BELOW else self._doubts_on_breach(key, above)
        return Mean(
            label=label,
            risk=risk,
            tls=tls,
            verdict=verdict,
            members_above=above,
            standing=(PROVISIONAL if doubts else FIRM) if verdict in (ABOVE, BELOW) else None,
            doubts=doubts,
        )

    def _doubts_on_breach(self, key: str, above: list[str]) -> list[str]:
        """One member's firm breach makes the region's firm."""
        lines = (line for one in self.members for line in one.lines(key) if line.verdict == ABOVE)
        doubted = above and all(line.standing == PROVISIONAL for line in lines)
        return [f"The breach is provisional in {listed(above)}."] if doubted else []

    def _doubts(self, key: str) -> list[str]:
        """What keeps a regional risk below its target from being firm."""
        counted = [one for one in self.members if one.state != "reported" or one.lines(key)]
        standings = {one.name: {line.standing for line in one.lines(key)} for one in self.weighted}
        found = {
            "It leaves out {}.": [one.name for one in counted if one.name not in standings],
            "The risk is provisional in {}.": [n for n in standings if PROVISIONAL in standings[n]],
            "No standing is stated for {}.": [n for n in standings if None in standings[n]],
        }
        doubts = [text.format(listed(names)) for text, names in found.items() if names]
        if len({one.last_month for one in self.weighted}) > 1:
            doubts.append("The members' periods end in different months.")
        return doubts

    @property
    def airspaces(self) -> pd.DataFrame:
        rows = [
            one.model_dump(include={"name", "state", "problem", "simulated", "flight_hours"})
            | {"period": one.period and Period.parse(one.period).label}
            | {"technical_risk": one.highest(_TECHNICAL), "risk": one.highest(_TOTAL)}
            | {"lists_hot_spots": one.hot_spots is not None, "sha256": one.sha256}
            for one in self.members
        ]
        numbers = dict.fromkeys(("flight_hours", "technical_risk", "risk"), float)
        return pd.DataFrame(rows).astype(numbers).rename(columns={"name": "airspace"})

    @property
    def risks(self) -> pd.DataFrame:
        return self._stacked("risks", Line).astype({"risk": float, "tls": float})

    @property
    def trend(self) -> pd.DataFrame:
        """The highest case in each month. A member with no trend has its one point."""
        months = {one.name: one.last_month for one in self.members}
        points, latest = self._stacked("trend", stored.Point), self.risks
        latest["month"] = latest["airspace"].map(months)
        every = pd.concat([points, latest[~latest["airspace"].isin(points["airspace"])]])
        every = every.astype({"risk": float, "tls": float}).dropna(subset="risk")
        by_month = every.groupby(["key", "airspace", "month"], as_index=False, sort=False)
        return by_month.agg(risk=("risk", "max"), tls=("tls", "min"))

    @property
    def hot_spots(self) -> pd.DataFrame:
        numbers = dict.fromkeys(("latitude", "longitude", "risk"), float)
        return self._stacked("hot_spots", stored.HotSpot).astype(numbers)

    def _stacked(self, part: str, kind: type[BaseModel]) -> pd.DataFrame:
        rows = [
            {"airspace": one.name, **row.model_dump()}
            for one in self.members
            for row in getattr(one, part) or []
        ]
        return pd.DataFrame(rows, columns=["airspace", *kind.model_fields])

    def results(self) -> dict[str, Any]:
        period = self.period and str(self.period)
        found: dict[str, Any] = {"format": RESULTS_FORMAT, "period": period}
        if self.means:
            technical, total = (mean.model_dump(exclude={"label"}) for mean in self.means.values())
            found["vertical"] = total | {f"technical_{key}": technical[key] for key in technical}
            found["vertical"] |= {
                "flight_hours": sum(one.flight_hours or 0 for one in self.weighted),
                "members": [one.name for one in self.weighted],
            }
        paper = self.paper.model_dump(exclude_none=True)
        return found | self.model_dump(mode="json") | {"paper": paper}

    def as_json(self) -> str:
        return json.dumps(self.results(), indent=1, ensure_ascii=False) + "\n"


def _told_apart(members: list[Member]) -> list[Member]:
    """Namesakes gain their periods, and then their numbers."""
    for details in ([one.period for one in members], range(1, len(members) + 1)):
        names = Counter(one.name for one in members)
        members = [
            one.model_copy(update={"name": f"{one.name} ({detail})"})
            if detail and names[one.name] > 1
            else one
            for one, detail in zip(members, details, strict=True)
        ]
    return members
