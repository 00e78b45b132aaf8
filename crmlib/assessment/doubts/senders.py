"""Checks of what each centre sent, from the ledger. The others' data cannot bound what it lacks."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from crmlib.assessment.doubts.finding import Finding, in_words
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.tables.ledger import OUTSIDE
from crmlib.words import listed

COPIED = "copied-month"
#: Two months do not agree by chance on so many days, among which are so many different counts.
_DAYS_ALIKE, _VARIED = 20, 6
_NAMED = 4


def owed(data: Data, kind: str) -> pd.DataFrame:
    """The ledger's rows of an input that are owed."""
    rows = data.receipts
    return rows[(rows["input"] == kind) & rows["owed"]]


def by_whom(rows: pd.DataFrame) -> str:
    """Rows of fir and month in words: 'May 2024 from East and West; June 2024 from East'."""
    firs: dict[str, list[str]] = {}
    for fir, own in rows.groupby("fir", sort=False)["month"]:
        firs.setdefault(in_words(sorted(set(own))), []).extend([str(fir)] * (fir != ALL_FIRS))
    return "; ".join(f"{when} from {listed(who)}" if who else when for when, who in firs.items())


def withheld(
    code: str, what: str, rows: pd.DataFrame, cure: str, operational: bool = False
) -> Finding:
    """The doubt for rows that are `owed`. A file that is awaited may have a mistyped path."""
    paths = [*dict.fromkeys(rows["awaited"].explode().dropna())]
    awaited = f" The edition lists {listed(paths[:_NAMED])}, which no file matches." * bool(paths)
    said = f"No {what} covers {by_whom(rows)}.{awaited} Nothing else says what it would hold."
    return Finding(code, said, cure, operational=operational)


def of(data: Data) -> Iterator[Finding]:
    """What is amiss with each centre's sample as a whole."""
    for kind, what in (("traffic", "traffic sample"), ("tracks", "file of tracks")):
        rows = owed(data, kind)
        # A month that nobody sampled leaves the others' rates as they are: see `missing-days`.
        came = data.receipts.query("input == @kind and rows > 0")["month"]
        if len(rows := rows[rows["month"].isin(came) | rows["awaited"].map(bool) | came.empty]):
            yield withheld("missing-samples", what, rows, "Obtain the samples that are owed.")
    if (sample := data.sample) and not sample.is_tracks:
        yield from sample.count(_copied)


def _copied(sample: Sample) -> list[Finding]:
    """Months in which a sender has as many rows as in another, day for day."""
    sent = sample.sent
    if sent.empty or (month := sent["date"].dt.strftime("%Y-%m")).nunique() < 2:
        return []
    found, days = [], [sent["sender"].fillna(ALL_FIRS), month, sent["date"].dt.day]
    for fir, own in sent["rows"].groupby(days).sum().groupby(level=0):
        table = own.droplevel(0).unstack(level=0)
        for first, second in combinations(table, 2):
            both = table[[first, second]].dropna()
            same = both.loc[both[first] == both[second], first]
            copied = len(same) >= max(_DAYS_ALIKE, 0.9 * len(both)) and same.nunique() >= _VARIED
            if copied and {first, second} & set(sample.period.keys()):
                found.append(copy_of("traffic sample", str(fir), str(first), str(second)))
    return found


def copy_of(what: str, fir: str, first: str, second: str, operational: bool = False) -> Finding:
    whose = f" from {fir}" * (fir != ALL_FIRS)
    return Finding(
        COPIED,
        f"The {what} of {in_words([second])}{whose} repeats that of {in_words([first])}, so one "
        "of those months may be missing.",
        "Ask for both months again.",
        operational=operational,
    )


def rows_by_fir(data: Data, sample: Sample) -> pd.DataFrame:
    """Each sender's `rows` of the period, as its returns would count, with those `lost` and `used`.

    A repeated row counts only where another FIR sent the first. What is known only by file, and a
    row with a blank FIR, is shared among the FIRs that the file names.
    """
    ledger, sent, period = sample.traffic.ledger, sample.sent, sample.period
    sent = sent.assign(fir=sent["fir"].map({f: data.fir_named(f) for f in set(sent["fir"])}))
    named = sent["fir"].isin(data.firs)
    sent = sent[named | ~named.groupby(sent["file"]).transform("any")]
    inside = sent["date"].between(pd.Timestamp(period.start), pd.Timestamp(period.end), "left")
    share = sent[inside].groupby(["file", "fir"])["rows"].sum()
    share = share / share.groupby("file").transform("sum")
    counts, repeats = sample.count(rows_by_file)
    sender = {file: fir for file, fir in share.index[share == 1] if fir in data.firs}
    own, other = (repeats[end].map(sender) for end in ("file", "first"))
    repeated = repeats[own.isna() | other.isna() | (own == other)].groupby("file")["rows"].sum()
    counts = counts.assign(rows=counts["rows"].sub(repeated, fill_value=0))
    # A file of which no row could be read is known by its name.
    unread = ledger.files[~ledger.files["file"].isin(share.index.get_level_values("file"))]
    names = [unread["file"], unread["fir"].fillna(unread["file"])]
    share = pd.concat([share, pd.Series(1.0, names).groupby(level=[0, 1]).first()])
    files, firs = (share.index.get_level_values(level) for level in (0, 1))
    return counts.loc[files].mul(share.to_numpy(), axis="index").groupby(firs).sum()


def rows_by_file(sample: Sample) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each file's rows of the period, those lost and those used; and its duplicates, by the file
    that has the `first`.
    """
    ledger = sample.traffic.ledger
    rows, tally = ledger.files.groupby("file")["rows"].sum(), ledger.tally

    def aside(chosen: pd.Series) -> pd.Series:
        return tally[chosen].groupby("file")["rows"].sum().reindex(rows.index, fill_value=0)

    counts = {
        "rows": rows - aside(tally["kind"] == OUTSIDE),
        "lost": aside(tally["unusable"]),
        "used": rows - aside(tally["rows"] > 0),
    }
    twice = ledger.set_aside[ledger.set_aside["kind"] == "Duplicate"]
    first = twice["reason"].str.replace(r"^.*? in row \d+ of |(, sheet .*)?\.$", "", regex=True)
    repeats = twice.groupby(["file", first.rename("first")]).size().reset_index(name="rows")
    return pd.DataFrame(counts), repeats


def senders_of(reports: pd.DataFrame) -> pd.Series:
    """The FIR that sent each report. A blank cell in a file of one FIR is that FIR's."""
    firs = reports.get("reported_by", reports["fir"]).fillna(reports["fir"]).astype("str")
    by_file = firs.groupby(reports["file"])
    return firs.fillna(by_file.transform("first").where(by_file.transform("nunique") == 1))
