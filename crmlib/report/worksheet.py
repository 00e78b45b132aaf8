"""A case's parameters, as a chapter works with them."""

import math
from numbers import Real
from typing import Any

from crmlib.assessment.core.case import Case
from crmlib.assessment.region.region import Region
from crmlib.inputs.glossary import GLOSSARY
from crmlib.report.blocks import Box, show
from crmlib.report.markup import Markup, escape, number
from crmlib.words import lowered

#: The revision of the library's sums. It rises when one is corrected that a chapter works too.
SUMS = 2


class TwoAnswersError(Exception):
    """A chapter's calculation differs from the assessment's."""


class Worksheet(dict[str, Any]):
    """Each parameter's value by name. One that the inputs lack is NaN, as is all that follows.

    `sums` is the revision of the library's sums that the chapter was written for.
    """

    def __init__(self, case: Case, sums: int = 1) -> None:
        self._given, self._sums = case.values(), sums
        super().__init__(self._given)
        self._case, self._settled = case, case.parameters.settled

    def __missing__(self, name: str) -> float:
        if name not in GLOSSARY:
            raise KeyError(name)
        return math.nan

    def __setitem__(self, name: str, value: Any) -> None:
        super().__setitem__(name, value)
        if name in GLOSSARY and name in self._edited() and is_run_by_hand():
            text = f"You have set {self.quote(name)}. Every sum that now uses it is a trial."
            show(Box("A trial, not the result", text, "warning"))

    def known(self, name: str) -> bool:
        """Whether the parameter table gives it."""
        return name in self._settled

    def assumed(self, name: str) -> bool:
        return self._case.parameters.assumed(name)

    def estimate(self, name: str) -> float:
        """Its value or, where the edition assumes one, any estimate that was replaced."""
        found = self._settled.get(name)
        return (found.overrides or found).value if found else math.nan

    def quote(self, name: str) -> str:
        """'$S_y$ = 50 NM'."""
        term = GLOSSARY[name]
        value = self[name] if name in self._edited() else self._case.parameters[name]
        return Markup(f"${term.symbol}$ = {number(value)} {term.unit}".strip())

    def source(self, name: str) -> str:
        """Where it comes from, to stand within a sentence."""
        if name in self._edited():
            return "changed in this notebook"
        return escape(lowered(self._settled[name].source))

    def cite(self, name: str) -> str:
        """'$S_y$ = 50 NM (set in the edition)'."""
        return Markup(f"{self.quote(name)} ({self.source(name)})")

    def confirm(self, **worked_out: Any) -> None:
        """Stop unless these risks and parameters are the assessment's, which `results.json` holds.

        Where the edition assumes a parameter, it is compared with the estimate that was replaced.
        Two differences get a box instead: a sum of an earlier revision, and a trial by hand.
        """
        for name, value in worked_out.items():
            expected, what = self._expected(name)
            unknown = math.isnan(value) and (math.isnan(expected) or self.assumed(name))
            if unknown or math.isclose(value, expected, rel_tol=1e-9):
                continue
            # Of the indirect parameters, a chapter's risk reads only those of crossings.
            edited = [
                key
                for key in self._edited()
                if name in GLOSSARY or key in self._case.direct or key.startswith("crossing_")
            ]
            if edited or self._sums >= SUMS:
                _refuse_or_try(what, value, expected, self._cure([*edited, name]))
            else:
                text = (
                    f"The sum here makes the {what} {_figure(value)}. It was written for an "
                    "earlier crmbook, some of whose sums have since been corrected. "
                    f"**The result is {_figure(expected)}**, which the summary and the tables use. "
                    "`crmbook upgrade` gives a chapter that works it."
                )
                show(Box("Superseded", text, "warning"))

    def _edited(self) -> list[str]:
        return [k for k, given in self._given.items() if not _same(self[k], given)]

    def _expected(self, name: str) -> tuple[float, str]:
        if name not in GLOSSARY:
            what = f"{self._case.section} risk" if name == "risk" else name.replace("_", " ")
            return self._case.risks.get(name, math.nan), what
        return self.estimate(name), GLOSSARY[name].in_words

    def _cure(self, suspects: list[str]) -> str:
        section = self._case.section
        names = [n for n in suspects if n in GLOSSARY and section in GLOSSARY[n].sections]
        return (
            f"assume the value in the edition instead: under '{section}:', "
            f"add 'assume: {{{names[0] if names else 'NAME'}: {{value: …, source: …}}}}'"
        )


def confirm_regional(region: Region, **worked_out: float) -> None:
    """Stop unless these vertical risks are those that the region's `results.json` holds."""
    for name, value in worked_out.items():
        expected = region.means[f"vertical.{name}"].risk or 0
        if not math.isclose(value, expected, rel_tol=1e-9):
            cure = "to weight a member otherwise, assume 'annual_flight_hours' in its edition"
            _refuse_or_try(f"regional {name.replace('_', ' ')}", value, expected, cure)


def _refuse_or_try(what: str, value: float, expected: float, cure: str) -> None:
    if not is_run_by_hand():
        raise TwoAnswersError(
            f"this chapter makes the {what} {number(value, 6)}, but the assessment makes it "
            f"{number(expected, 6)}, and a book holds one answer. Undo the change, and {cure}."
        )
    text = (
        f"Your change makes the {what} **{_figure(value)}**. The assessment's is still "
        f"{_figure(expected)}, and its tables, verdicts and charts have not moved.",
        f"A build would stop here. Before you build, undo the change, and {escape(cure)}.",
    )
    show(Box("A trial, not the result", text, "warning"))


def is_run_by_hand() -> bool:
    """A front end tells the kernel that someone could answer a prompt. No batch runner does."""
    from IPython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def _same(value: Any, given: Any) -> bool:
    return value is given or (isinstance(value, Real) and value == given)


def _figure(value: float) -> str:
    return "not assessed" if math.isnan(value) else number(value, 4)
