"""One event, however many reports: it counts once, by its final values or else its gravest."""

import re

import numpy as np
import pandas as pd

from crmlib.inputs.events import matching, parties
from crmlib.inputs.tables.duplicates import FOR_A_COPY, cited, copies, once_across_files, row_error
from crmlib.inputs.tables.ledger import Table, entries

#: The ledger's kinds: a report that is set aside, one that may repeat another, and a changed value.
SAME_EVENT, DOUBTFUL, FINAL_VALUE = "Same event", "Possible duplicate", "Final value"

#: What an event takes from its other reports, where the leading one is silent.
_SHARED = (
    *("month", "date", "clock_s", "event", "call_sign", "kind", "cause", "caused_by", "fix"),
    *("latitude", "longitude", "direction", "expected_level", "description", "duration_s"),
    "deviation_nm",
)
#: What is said about a report, and is no part of it.
_REMARKS = ("excluded", "upheld", "final", "ruling", "same_as", "reported_by")
#: The name of a file or sheet of rulings, and words that show it to come before them.
_SCRUTINY, _BEFORE = (
    "agreed|scrutin",
    r"(?:^|[^a-z])(?:before|pre|for|to|not|un)[ _-]?(?:agr|scr|fin)",
)
#: For ranking only: the overlap fades over so many feet, and a level crossed is worth so long.
_FADES_FT, _CROSSING_S = 100, 10
_SETTLE = "Under 'Same Event As', write '{}' if they are one event, or 'No'"


def merged(table: Table) -> Table:
    """Each event in the row of its leading report. Its other reports are marked `merged`."""
    frame = parties.spelt_alike(table.frame)
    finals = [name for name in frame if name.startswith("final_")]
    copy, turn = copies(frame, [*_REMARKS, *finals])
    table = once_across_files(Table(frame.assign(copy=copy, turn=turn), table.ledger))
    frame = _with_rulings(table.frame)
    nil = frame.get("nil", pd.Series(False, frame.index))
    reports = frame[~nil].reset_index(drop=True)
    found = matching.match(reports)
    event = _with_exclusions(reports, pd.Series(found.event))
    _refuse_strays(reports, event)

    ranked = _ranked(reports.assign(**_final_or(reports, reports[finals])))
    final = ranked[finals].groupby(event).transform("first")
    events = ranked.assign(**ranked.filter(_SHARED).groupby(event).transform("first"))
    events = parties.settled(events.assign(**_final_or(events, final)), event)
    lead = pd.Series(ranked.index, ranked.index).groupby(event).transform("first").sort_index()
    others = lead != lead.index
    events = events.sort_index().assign(merged=others)
    # The other reports stay in their own months, to show that their centres reported.
    events["month"] = events["month"].mask(others & reports["month"].notna(), reports["month"])
    events["excluded"] = events["excluded"].groupby(event).transform("first").mask(others)

    reason = "It reports the event that is counted in " + cited(reports.loc[lead[others]])
    aside = entries(reports[others], SAME_EVENT, "", "", reason, unusable=False)
    repairs = [
        *_changes(reports, final.sort_index(), ~others),
        *_doubts(reports, found, event),
    ]
    events = events.set_axis(frame.index[~nil])[~(others & reports["ruling"]).to_numpy()]
    rows = pd.concat([events, frame[nil].assign(merged=False)])[events.columns].sort_index()
    rows = rows.drop(columns=[*finals, "upheld", "final", "ruling", "same_as", "copy", "turn"])
    return Table(rows.reset_index(drop=True), table.ledger.extended([aside], repairs))


def _final_or(reports: pd.DataFrame, final: pd.DataFrame) -> dict[str, pd.Series]:
    """Each column that can have final values, with them wherever they are filled."""
    names = (name.removeprefix("final_") for name in final.columns)
    return {name: final[f"final_{name}"].fillna(reports[name]) for name in names}


def _with_rulings(frame: pd.DataFrame) -> pd.DataFrame:
    """Mark the rows of a scrutiny group's files, and take all that a final row says as final.

    A centre may call its own month's file 'final', so that word counts only for a known number.
    """
    title = frame["file"].astype("str").str.replace(r".*/", "", regex=True)
    title = (title + " " + frame["sheet"].astype("str")).str.lower()
    again = frame["event"].notna() & frame["event"].duplicated(keep=False)
    named = title.str.contains(_SCRUTINY) | (title.str.contains("final") & again)
    ruling = frame["ruling"] | (named & ~title.str.contains(_BEFORE))
    final = frame["final"] | ruling
    values = {
        name: frame[name].fillna(frame[name.removeprefix("final_")].where(final))
        for name in frame
        if name.startswith("final_")
    }
    return frame.assign(**values, final=final, ruling=ruling)


def _with_exclusions(reports: pd.DataFrame, event: pd.Series) -> pd.Series:
    """Part an excluded report from its event, unless the ruling is on the event itself.

    It is so in a final row, or in a later version of the same report. Otherwise the report may
    have been ruled out only so that the other would count alone.
    """
    excluded = reports["excluded"].notna()
    version = reports.assign(
        of=event, source=reports.groupby(["file", "sheet"], observed=True).ngroup()
    )
    sent = version.groupby(["of", "event", "reported_by"], dropna=False)["source"]
    again = (sent.transform("nunique") > 1) & reports["event"].notna()
    upheld = (reports["upheld"] & reports["final"]).groupby(event).transform("any")
    binding = (reports["final"] | again) & ~reports["excluded"].str.contains(FOR_A_COPY) & ~upheld
    return event.mask(excluded & ~binding, len(event) + event.index.to_series())


def _refuse_strays(reports: pd.DataFrame, event: pd.Series) -> None:
    """A ruling that finds no report, and is too bare to be one, would be lost in silence."""
    known = reports[[name for name in ("month", "kind") if name in reports]].notna()
    bare = ~known.groupby(event).transform("any") & (known.any() | ("kind" in reports))
    if len(strays := reports[bare.any(axis=1) & reports["ruling"] & reports["excluded"].isna()]):
        cure = "Give the event's number as its report does, and its date."
        raise row_error(strays.iloc[0], "these final values fit no one report", cure)


def _ranked(reports: pd.DataFrame) -> pd.DataFrame:
    """A centre's report before a ruling, a final one before others, and then the gravest."""
    seconds = reports["duration_s"].fillna(0)
    if "deviation_nm" in reports:
        gravity = reports["deviation_nm"].fillna(0)
    else:
        feet = reports["deviation_ft"].abs().replace(0, np.nan).fillna(1000)
        clear_ft = abs(feet - 1000 * np.maximum(np.round(feet / 1000), 1))
        crossed = reports["levels_crossed"].fillna(np.ceil(feet / 1000) - 1)
        gravity = seconds * np.exp(-clear_ft / _FADES_FT) + _CROSSING_S * crossed
    return reports.iloc[np.lexsort((-seconds, -gravity, ~reports["final"], reports["ruling"]))]


def _changes(reports: pd.DataFrame, final: pd.DataFrame, leads: pd.Series) -> list[pd.DataFrame]:
    """An entry for each reported value that a final one overrides."""
    listed = []
    for name, values in _final_or(reports, final.dropna(axis="columns", how="all")).items():
        changed = leads & values.notna() & (values != reports[name])
        was, now = (
            one[changed].astype("str").str.removesuffix(".0") for one in (reports[name], values)
        )
        column = re.sub(r"_(s|ft|nm)$", r" (\1)", name).replace("_", " ").capitalize()
        reason = "The final value, " + now + ", is used"
        listed.append(entries(reports[changed], FINAL_VALUE, column, was.fillna(""), reason))
    return listed


def _doubts(reports: pd.DataFrame, found: matching.Matches, event: pd.Series) -> list[pd.DataFrame]:
    """Entries for the analyst, each on a report that counts and may repeat another."""
    counts = reports["excluded"].isna().groupby(event).transform("all")
    pairs = found.doubtful[:, counts.to_numpy()[found.doubtful].all(axis=0)]
    pairs = pairs[:, ~pd.DataFrame(np.sort(event.to_numpy()[pairs].T)).duplicated()]
    other = cited(reports.loc[pairs[0]])
    reason = [
        f"It may report the event in {one}, and both count. {_SETTLE.format(one)}" for one in other
    ]
    listed = [entries(reports.loc[pairs[1]], DOUBTFUL, "", "", reason)]

    alike = (reports["turn"] > 0) & counts & ~event.duplicated() & reports["same_as"].isna()
    words = f"An earlier row says the same, and both count. {_SETTLE.format('row N')}"
    listed.append(entries(reports[alike & ~reports.index.isin(pairs[1])], DOUBTFUL, "", "", words))

    unknown = reports.loc[found.unresolved]
    words = "It names no one other report, so this one counts. Write 'row N of FILE'"
    listed.append(entries(unknown, DOUBTFUL, "Same Event As", unknown["same_as"], words))

    ruled_out = reports["excluded"].notna() & ~reports["excluded"].str.contains(FOR_A_COPY)
    spared = counts & ruled_out.groupby(found.event).transform("any") & ~event.duplicated()
    words = "Another report of this event is excluded. This one counts unless it is excluded too"
    return [*listed, entries(reports[spared], DOUBTFUL, "", "", words)]
