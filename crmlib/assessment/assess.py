"""An edition and a period, assessed."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from crmlib.assessment import results
from crmlib.assessment.core.case import Case, Section, Verdict
from crmlib.assessment.core.doubt import Doubt
from crmlib.assessment.doubts import weighing
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import of_edition
from crmlib.assessment.sections import assess_sections
from crmlib.assessment.studies import change, excluded, headroom, scenarios, sensitivity, trend
from crmlib.assessment.tidy.book import all_tables
from crmlib.assessment.topics import asked, topics
from crmlib.inputs.edition.loading import load_edition
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.period import Period
from crmlib.inputs.tables import ledger


@dataclass(eq=False, repr=False)
class Assessment:
    """The risks of one edition and period, with all that they rest on."""

    data: Data
    sections: dict[str, Section]
    previous: change.Previous | None

    def __post_init__(self) -> None:
        self.review = weighing.weigh(self.data, self.cases, self.previous)

    @property
    def edition(self) -> Edition:
        return self.data.edition

    @property
    def period(self) -> Period:
        return self.edition.period

    @property
    def cases(self) -> list[Case]:
        return [case for section in self.sections.values() for case in section.cases]

    @property
    def has_risk(self) -> bool:
        """Whether any risk could be worked out."""
        return any(case.risks.get(part) for case in self.cases for part in case.targets)

    def verdicts(self) -> list[Verdict]:
        """The lines of the risk table."""
        return [line for case in self.cases for line in case.verdicts()]

    @property
    def doubts(self) -> list[tuple[Doubt, dict[str, float | None]]]:
        """Each doubt once, with its bound on each verdict that it bears on, by the line's label.

        Those that decide a verdict come first, and those that are answered last.
        """
        found: dict[tuple[str, str | None], tuple[Doubt, dict[str, float | None]]] = {}
        for case in self.cases:
            for doubt in case.doubts:
                bounds = found.setdefault((doubt.sentence, doubt.answer), (doubt, {}))[1]
                bounds |= {
                    case.label(p): risk for p, risk in doubt.risks.items() if case.targets[p]
                }
        deciding = {line.doubt.sentence for line in self.verdicts() if line.doubt}
        return sorted(
            found.values(), key=lambda one: (bool(one[0].answer), one[0].sentence not in deciding)
        )

    @property
    def caveats(self) -> list[str]:
        """What a reader of the verdicts must also know."""
        return self.review.caveats

    def __getattr__(self, name: str) -> Any:
        """A study that some topic declares, such as `origins` or `approvals`."""
        for topic in topics().values():
            if name in topic.studies:
                return vars(self).setdefault(name, topic.studies[name](self))
        raise AttributeError(f"an assessment has no '{name}'")

    @cached_property
    def excluded(self) -> excluded.Excluded:
        """The reports that a scrutiny group ruled out, and the risks with them."""
        return excluded.gather(self.data)

    @cached_property
    def trend(self) -> list[trend.Point]:
        return trend.points(self.data, self.sections)

    @cached_property
    def sensitivities(self) -> list[sensitivity.Sensitivity]:
        return [one for case in self.cases for one in sensitivity.of(case)]

    @cached_property
    def headroom(self) -> list[headroom.Headroom]:
        return [room for case in self.cases for room in headroom.of(case, self.edition)]

    @cached_property
    def scenarios(self) -> list[scenarios.Outcome]:
        return [
            outcome
            for scenario in self.edition.scenarios
            for case in self.cases
            for outcome in scenarios.outcomes(self.data, case, scenario)
        ]

    @cached_property
    def changes(self) -> list[change.Change]:
        """The change since the previous report, split among its causes."""
        return change.split(self.previous, self.sections) if self.previous else []

    @property
    def tables(self) -> Any:
        """The inputs, risks and studies as tidy DataFrames."""
        return all_tables()(self)

    def results(self) -> dict[str, Any]:
        """The contents of the results file."""
        edition, previous = self.edition, self.previous
        return {
            "format": change.RESULTS_FORMAT,
            "edition": edition.name,
            "region": edition.region,
            "period": str(edition.period),
            "sample_period": str(edition.traffic_period),
            "simulated": edition.simulated,
            "traffic": results.of_traffic(self.data),
            "firs": results.of_firs(self.data, self.tables.owed),
            **{
                name: self._results_of(name) | one.results(self)
                for name, one in asked(self.data).items()
            },
            "excluded_reports": results.records(self.excluded.reports),
            "caveats": self.caveats,
            "unmatched_answers": self.review.unmatched,
            "previous": previous
            and {"label": previous.label}
            | {
                name: r.risks.get("risk")
                for (name, case), r in sorted(previous.records.items(), key=str)
                if not case
            },
            "changes": [asdict(one) for one in self.changes],
            "trend": [
                asdict(point)
                | {"month": str(point.month), "interval": results.as_list(point.interval)}
                for point in self.trend
            ],
            "sensitivity": [
                asdict(one) | {"swings": {name: list(ends) for name, ends in one.swings.items()}}
                for one in self.sensitivities
            ],
            "headroom": [asdict(room) for room in self.headroom],
            "scenarios": [asdict(outcome) for outcome in self.scenarios],
            "inputs": results.inputs(self.data),
            "replaced_files": results.records(self.tables.replaced),
            "versions": results.versions(),
        }

    def _results_of(self, name: str) -> dict[str, Any]:
        if name not in self.sections:
            return {}
        found = results.of_section(self.sections[name])
        return found | {"risk_with_excluded": self.excluded.risks.get(name, found["risk"])}

    def results_json(self) -> str:
        return json.dumps(self.results(), indent=2, allow_nan=False) + "\n"

    def write_results(self, path: Path) -> None:
        path.write_text(self.results_json(), encoding="utf-8", newline="\n")

    def write_set_aside(self, path: Path) -> None:
        """List the rows set aside and the repairs, for the centres that sent them."""
        ledger.write_csv(self.data.ledgers, path)

    def quotable(self) -> dict[str, float | int | str | None]:
        """The figures that an agency's own words may quote, by dotted name."""
        return results.quotable(self.results())

    def __repr__(self) -> str:
        verdicts = ", ".join(f"{name}: {one.verdict}" for name, one in self.sections.items())
        return f"<Assessment of {self.edition.region}, {self.period.label}. {verdicts}>"


def assess(edition: str | Path | Edition, period: str | Period | None = None) -> Assessment:
    """Assess an edition, given by path or by name, for its own period or for another.

    Raises InputError for input that cannot be used.
    """
    loaded = load_edition(edition, period)
    previous = change.read_previous(loaded)
    data = of_edition(Data.read(loaded))
    return Assessment(data, assess_sections(data), previous)
