"""Tidy tables of a whole assessment: its inputs, its risks and the studies made on them."""

from collections import defaultdict
from dataclasses import fields
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core.case import Case
from crmlib.assessment.core.doubt import INTERVALS
from crmlib.assessment.studies.headroom import Headroom
from crmlib.assessment.studies.scenarios import Outcome
from crmlib.assessment.studies.trend import Point
from crmlib.assessment.tidy.case import CaseTables
from crmlib.assessment.tidy.centres import CentreTables
from crmlib.assessment.tidy.data import DataTables, with_columns
from crmlib.assessment.topics import model_of, topics
from crmlib.inputs.glossary import GLOSSARY


class Tables(DataTables, CentreTables):
    """`assessment.tables`."""

    def __init__(self, assessment: Any) -> None:
        super().__init__(assessment.data)
        self._assessment = assessment

    def of(self, case: Case) -> CaseTables:
        return model_of(case.section, case.settings).tables(case, self._assessment)

    @property
    def risks(self) -> pd.DataFrame:
        assessment, previous = self._assessment, self._assessment.previous
        before = [
            record.risks.get(part) if record else None
            for section in assessment.sections.values()
            for case in section.cases
            for record in [previous and previous.record(case, section)]
            for part in case.targets
        ]
        lines = assessment.verdicts()
        names = "key label risk tls interval verdict standing standing_in_words risk_with_doubts"
        frame = _frame(lines, names.split()).assign(previous=np.array(before, float))
        deciding = [line.doubt and line.doubt.sentence for line in lines]
        return _with_ends(frame.assign(doubt=pd.Series(deciding, dtype="str")))

    @property
    def doubts(self) -> pd.DataFrame:
        """Each doubt once: code, title, sentence, cure, answer, `at_worst` and `at_best` (a risk by
        each label that has a bound), and whether it `counts` towards a provisional verdict.
        """
        best: dict[str, dict[str, float]] = defaultdict(dict)
        counting = set()
        for case in self._assessment.cases:
            for one, part in product(case.doubts, case.targets):
                breach = case.risks.get(part, 0) > (case.targets[part] or np.inf)
                bears = part in one.risks and (one.material or one.risks[part])
                if case.doubt_on(part) and (part in one.at_best if breach else bears):
                    counting.add(one.sentence)
                if one.at_best.get(part):
                    best[one.sentence][case.label(part)] = one.at_best[part]
        rows = [
            (
                *(one.code, one.title, one.sentence, one.cure_in_words, one.answer),
                {label: risk for label, risk in bounds.items() if risk},
                best[one.sentence],
                not one.answer and one.sentence in counting,
                one.code in INTERVALS,
            )
            for one, bounds in self._assessment.doubts
        ]
        names = "code title sentence cure answer at_worst at_best counts of_interval"
        return pd.DataFrame(rows, columns=names.split()).astype(
            {"counts": bool, "of_interval": bool}
        )

    @property
    def parameters(self) -> pd.DataFrame:
        parts = [
            self.of(case).parameters.assign(
                risk=case.section.capitalize() + f" ({case.name})" * bool(case.name)
            )
            for case in self._assessment.cases
        ]
        names = "name symbol meaning words value unit source basis used estimate risk"
        return with_columns(pd.concat(parts, ignore_index=True) if parts else None, names)

    @property
    def excluded(self) -> pd.DataFrame:
        """The reports that were ruled out: kind, when, fir, fix, cause, reason, file and row."""
        reports = self._assessment.excluded.reports
        return reports.assign(when=reports["date"].fillna(reports["month"]))

    @property
    def risks_with_excluded(self) -> pd.DataFrame:
        """The `risk`, `with_excluded` and `tls` of each section that excluded reports bear on."""
        sections, columns = self._assessment.sections, ["risk", "with_excluded", "tls"]
        rows = {
            name: (sections[name].risk(), risk, sections[name].highest().settings.tls)
            for name, risk in self._assessment.excluded.risks.items()
        }
        return pd.DataFrame.from_dict(rows, "index", float, columns).rename_axis("section")

    @property
    def published(self) -> pd.DataFrame:
        """Each risk that a recomputed paper prints for this period: label, printed and risk."""
        edition = self._data.edition
        paper = edition.published if edition.period == edition.own_period else None
        rows = [
            (section.highest().label(), getattr(paper, name, None), section.risk())
            for name, section in self._assessment.sections.items()
        ]
        return pd.DataFrame(rows, columns=["label", "printed", "risk"]).dropna(subset="printed")

    @property
    def trend(self) -> pd.DataFrame:
        frame = _frame(self._assessment.trend, [field.name for field in fields(Point)])
        return _with_ends(frame.astype({"month": "str"}))

    @property
    def changes(self) -> pd.DataFrame:
        rows = [
            (
                one.label,
                name,
                one.values_before[name],
                one.values_after[name],
                effect,
                one.before,
                one.after,
            )
            for one in self._assessment.changes
            for name, effect in one.causes.items()
        ]
        return _explained(
            pd.DataFrame(
                rows,
                columns=["label", "name", "before", "after", "effect", "risk_before", "risk_after"],
            )
        )

    @property
    def sensitivity(self) -> pd.DataFrame:
        rows = [
            (one.label, one.risk, one.tls, name, *ends)
            for one in self._assessment.sensitivities
            for name, ends in one.swings.items()
        ]
        return _explained(
            pd.DataFrame(rows, columns=["label", "risk", "tls", "name", "lower", "higher"])
        )

    @property
    def headroom(self) -> pd.DataFrame:
        return _frame(self._assessment.headroom, [field.name for field in fields(Headroom)])

    @property
    def scenarios(self) -> pd.DataFrame:
        frame = _frame(self._assessment.scenarios, [field.name for field in fields(Outcome)])
        return frame.astype({"risk": float})


@cache
def all_tables() -> type[Tables]:
    """`Tables`, with those that the topics add."""
    return type("Tables", (*(one.tables for one in topics().values() if one.tables), Tables), {})


def _frame(records: list[Any], names: list[str]) -> pd.DataFrame:
    return pd.DataFrame([[getattr(one, name) for name in names] for one in records], columns=names)


def _explained(frame: pd.DataFrame) -> pd.DataFrame:
    """Each parameter's `name` with its meaning, alone and as `words` for a sentence."""
    terms = [GLOSSARY[name] for name in frame["name"]]
    return frame.assign(meaning=[t.meaning for t in terms], words=[t.in_words for t in terms])


def _with_ends(frame: pd.DataFrame) -> pd.DataFrame:
    """The column `interval` as `low` and `high`."""
    ends = np.array([pair or (np.nan, np.nan) for pair in frame["interval"]]).reshape(-1, 2)
    frame = frame.drop(columns="interval").astype({"risk": float, "tls": float})
    return frame.assign(low=ends[:, 0], high=ends[:, 1])
