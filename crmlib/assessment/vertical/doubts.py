"""Checks of a vertical case: its passings, its flight hours and its height deviation reports."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import gammainc

from crmlib.assessment.doubts import months
from crmlib.assessment.doubts.finding import (
    AGREEMENT,
    FEW_PAIRS,
    HOURS,
    NOTABLE,
    Bound,
    Finding,
    in_words,
    rise,
    small_sample,
)
from crmlib.assessment.doubts.senders import senders_of
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.longitudinal.doubts import losses_of_separation
from crmlib.assessment.vertical import silences
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.assessment.vertical.formula import BY_HIGHER, EQUIVALENT, ON_ROUTES
from crmlib.assessment.vertical.height_reports import Reports
from crmlib.models.arrays import Values
from crmlib.models.units import LEVEL_SPACING_FT
from crmlib.traffic.counts.conflicts import HEAD_ON
from crmlib.words import listed

MODELS = "models-disagree"
_FEW_HOURS = 1000
#: A sample with less than both of these is a moment, and stands for no other.
_SCANT_PASSINGS, _SCANT_HOURS = 10, 100
#: Sound durations are so brief less often than this.
_BY_CHANCE = 0.01
#: No flight reaches another level and returns in so few seconds.
_TOO_BRIEF_S = 10
#: A sender's deviations last at least the first on average, and need not outlast the second.
_MEAN_S = 8, 60


def of(data: Data, case: VerticalCase) -> Iterator[Finding]:
    yield from _passings(data, case)
    yield from _at_one_level(data, case)
    if (reports := case.evidence.reports) is None or "operational_risk" not in case.risks:
        return
    yield from silences.of(data, reports)
    yield from months.copied(data, "height_deviations", operational=True)
    if len(reports.events):
        yield from _durations(data, case, reports)
        yield from _levels_on_the_way(case)
        yield from _units(data, case)
        yield from _metres(data, case)
        yield from _hours(case)
        yield from _other_model(case)
    if len(strays := months.strays(data, "height_deviations")):
        seconds = float(strays["duration_s"].sum())
        yield months.misdated(strays, _at_a_level(case, seconds) if seconds else None)


def notes(case: VerticalCase) -> Iterator[str]:
    p = case.parameters
    counted = case.evidence.counted
    if counted and p[HOURS] < (hours := counted.daily["hours"].sum()) and len(counted.days) < 367:
        yield f"The annual flight hours are fewer than the sample's own {hours:,.0f}."
    said = {doubt.sentence for doubt in case.doubts}
    if (both := case.comparison) and both.is_large and both.sentence not in said:
        yield both.sentence
    if case.model != case.settings.operational_model and case.risks.get("operational_risk"):
        yield (
            "No flights pass 1,000 ft apart, so the pooled model has nothing to stand on. The "
            "operational risk is that of the encounter model."
        )
    if "missing_duration_s" in p:
        seconds = p["missing_duration_s"]
        yield f"Height deviations with no duration are assumed to last {seconds:g} s."


def _more(case: VerticalCase, seconds: Values = 0.0, levels: Values = 0.0) -> Bound:
    """Each report with so many more seconds off level, and levels crossed."""
    parts = case.prices.of(np.asarray(seconds), np.asarray(levels))
    return Bound(add={name: float(np.sum(part)) for name, part in parts.items()})


def _at_a_level(case: VerticalCase, seconds: float) -> Bound | None:
    """So much more time at an occupied level. Unbounded while the flight hours are unknown."""
    return Bound(add=case.prices.at_a_level(seconds)) if HOURS in case.parameters else None


def _passings(data: Data, case: VerticalCase) -> Iterator[Finding]:
    counted, table = case.evidence.counted, case.by_month()
    if not case.grows_with_traffic or table is None:
        return
    if counted:
        hours = counted.daily["hours"].sum()
        passings = float(counted.daily["opposite"].sum() + counted.daily["same"].sum())
        if (passings < FEW_PAIRS and not counted.levels_apart) or hours < _FEW_HOURS:
            yield small_sample(
                case,
                f"{passings:g} passing{'s' * (passings != 1)} in {hours:,.0f} flight hours.",
                scant=passings < _SCANT_PASSINGS and hours < _SCANT_HOURS,
            )
    elif absent := sorted(set(data.edition.traffic_period.keys()) - set(table.index)):
        frequencies = table["equivalent"].dropna()
        spread = frequencies.max() / frequencies.min() if frequencies.min() > 0 else 1
        yield Finding(
            "missing-passing-months",
            f"The table of passing frequencies lacks {in_words(absent)}, which may hold the worst "
            "month.",
            "Add those months.",
            Bound(traffic=spread) if spread > 1 else None,
        )


def _at_one_level(data: Data, case: VerticalCase) -> Iterator[Finding]:
    """Flights that seem to meet head-on were most likely a level apart, and so passed.

    A flight that is recorded a level too high also loses its passings with the level below, so each
    such meeting stands for two.
    """
    counted, events = case.evidence.counted, losses_of_separation(data, case.settings)
    if counted is None or events is None or EQUIVALENT not in case.grows_with_traffic:
        return
    if count := int((events["kind"] == HEAD_ON).sum()):
        added, values = {EQUIVALENT: 2 * 2 * count / counted.daily["hours"].sum()}, case.values()
        if ON_ROUTES in case.parameters:  # A flight one level off meets them all on one side.
            added[ON_ROUTES] = added[EQUIVALENT] * case.prices.hours_in_overlap(values)
        bound = Bound(add=added)
        yield Finding(
            "levels-misrecorded",
            f"Flights meet head-on at one level {count:,} time{'s' * (count > 1)}. If their levels "
            "are wrong, they are passings that the vertical risk lacks.",
            "Check the levels of those flights.",
            bound,
            slight=rise(case, bound) <= 1 + NOTABLE,
        )


def _durations(data: Data, case: VerticalCase, reports: Reports) -> Iterator[Finding]:
    """Each report with no time is given the longest that is known, at its own height."""
    events, on_file = case.events, data.tables["height_deviations"].frame
    assert events is not None
    known = [rows["duration_s"].max() for rows in (events, on_file)]
    longest = next((seconds for seconds in known if seconds > 0), None)
    blank = reports.without_duration & ("missing_duration_s" not in case.parameters)
    zero = (events["duration_s"] == 0) & (events["levels_crossed"] == 0)
    for code, chosen, gives, cure in (
        ("missing-durations", blank, "no duration", "assume one ('missing_duration_s'), even 0"),
        ("zero-durations", zero, "a duration of 0", "leave blank those that are not known"),
    ):
        if count := int(chosen.sum()):
            yield Finding(
                code,
                f"{count} of the {len(events)} height deviations give{'s' * (count == 1)} {gives}, "
                f"and add{'s' * (count == 1)} no risk."
                + (f" The longest that is known lasted {longest:,.0f} s." if longest else ""),
                f"Enter the durations, or {cure}.",
                _more(case, seconds=chosen * longest) if longest else None,
                operational=True,
            )


def _levels_on_the_way(case: VerticalCase) -> Iterator[Finding]:
    """A flight that ends over a level away flew through it, unless it was there all along."""
    assert case.events is not None
    events = case.events
    levels = (np.ceil(events["deviation_ft"].abs() / LEVEL_SPACING_FT) - 1).clip(0).fillna(0)
    levels = levels.mask(events["crossings_stated"] | events["coordination"], 0)
    if count := int((levels > 0).sum()):
        yield Finding(
            "levels-crossed-not-given",
            f"{count} of the {len(events)} height deviations went past another level, but "
            f"give{'s' * (count == 1)} no count of levels crossed.",
            "Enter the levels crossed, even 0.",
            _more(case, levels=levels),
        )


def _other_model(case: VerticalCase) -> Iterator[Finding]:
    if (compared := case.comparison) is None:
        return
    cure = "Say which model suits this airspace, and choose it ('operational_model')."
    if compared.other > compared.judged:
        switch = Bound(add={BY_HIGHER: 1.0})
        yield Finding(MODELS, compared.sentence, cure, switch, slight=not compared.is_large)
    else:
        total = case.risks.get("technical_risk", 0.0) + compared.other
        yield Finding(MODELS, compared.sentence, cure, at_best={"risk": total})


def _from_senders(
    data: Data, events: pd.DataFrame, is_odd: Callable[[str, pd.DataFrame, pd.DataFrame], bool]
) -> tuple[pd.Series, list[str]]:
    """Marks the events of each sender and each file that is odd, and names those.

    `is_odd` takes a name, its timed deviations of whatever month, and those of the others.
    """
    rows = data.tables["height_deviations"].frame
    rows = rows[(rows["deviation_ft"].abs() > 0) & (rows["duration_s"] > 0)]
    chosen, names = pd.Series(False, events.index), list[str]()
    for key in (senders_of, lambda frame: frame["file"].astype("str")):
        of_event = key(events)
        for name, own in rows.groupby(key(rows)):
            counted = (of_event == name) & ~chosen
            if counted.any() and is_odd(str(name), own, rows.drop(own.index)):
                chosen, names = chosen | counted, [*names, str(name)]
    return chosen, names


def _units(data: Data, case: VerticalCase) -> Iterator[Finding]:
    assert case.events is not None
    events, repairs = case.events, data.ledgers["height_deviations"].repairs
    no_unit = set(repairs.loc[repairs["kind"] == "Unit assumed", "file"])

    def too_brief(name: str, *both: pd.DataFrame) -> bool:
        own, others = (
            rows.loc[rows["deviation_ft"].abs() >= LEVEL_SPACING_FT, "duration_s"] for rows in both
        )
        brief = own.quantile(0.75) < _TOO_BRIEF_S
        return brief and (name in no_unit or _past_chance(own, others))

    chosen, names = _from_senders(data, events, too_brief)
    if names:
        yield Finding(
            "duration-unit",
            f"Most deviations of a whole level from {listed(names)} are said to have lasted under "
            f"{_TOO_BRIEF_S} s. If those are minutes, their risk is sixty times too low.",
            "Ask the sender. If they are minutes, head the column 'Duration (min)', or write "
            "'2 min' in each cell. If they are seconds, say so in the edition ('answers').",
            _more(case, seconds=59 * events["seconds"] * chosen),
        )


def _past_chance(own: pd.Series, others: pd.Series) -> bool:
    """Whether so small a sum is seldom seen of exponential times like the others'."""
    mean_s = np.clip(others.median() if len(others) > 2 else 0, *_MEAN_S)
    chance = gammainc(len(own), own.clip(upper=_MEAN_S[1]).sum() / mean_s)
    return len(own) > 1 and chance < _BY_CHANCE


def _metres(data: Data, case: VerticalCase) -> Iterator[Finding]:
    """A coordination error leaves a flight whole levels away, which is 300 m but not 300 ft."""

    def in_steps(name: str, own: pd.DataFrame, others: pd.DataFrame) -> bool:
        steps = own["deviation_ft"].abs() / 302.4  # Between 300 m and 1,000 ft.
        coordination = own["cause"].str.fullmatch(r"[EF]\d?", na=False)
        enough = coordination.sum() >= (2 if len(others) else 1)
        return enough and np.allclose(steps, steps.round(), rtol=0.01, atol=0)

    events = case.events
    assert events is not None
    chosen, names = _from_senders(data, events, in_steps)
    if names:
        yield Finding(
            "deviation-unit",
            f"Every timed height deviation from {listed(names)} is a multiple of 300, as whole "
            "levels are in metres. Read as feet, they add next to no risk.",
            "Put the right unit in the heading: (ft) or (m).",
            _at_a_level(case, events.loc[chosen & (events["distance_ft"] > 0), "seconds"].sum()),
            operational=True,
        )


def _hours(case: VerticalCase) -> Iterator[Finding]:
    hours = case.parameters.settled[HOURS]
    if (implied := hours.overrides) and hours.value > (1 + NOTABLE) * implied.value:
        yield Finding(
            "hours-above-sample",
            f"The edition assumes {hours.value:,.0f} flight hours a year, "
            f"{hours.value / implied.value:,.1f} times the {implied.value:,.0f} that the traffic "
            "implies. More hours lower the operational risk.",
            "Correct the hours ('annual_flight_hours'), or leave them to be estimated.",
            Bound(hours=implied.value),
            slight=hours.value <= AGREEMENT * implied.value,
        )
