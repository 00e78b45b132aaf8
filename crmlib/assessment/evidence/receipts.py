"""The ledger of what came: for each FIR, input and month."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from crmlib.inputs.edition.file_names import month_in
from crmlib.inputs.edition.firs import fir_key, named_in
from crmlib.inputs.edition.settings import INPUTS, Edition
from crmlib.inputs.edition.source import INSIDE, InputFile, Source
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Table

DATA, NIL, REPLACED, NOTHING = "data", "nil", "replaced", "nothing"
COLUMNS = [
    *("fir", "input", "month", "status", "rows", "days", "missing_days"),
    *("files", "replaced", "awaited", "owed"),
]


def reported(table: Table, firs: Mapping[str, str]) -> pd.DataFrame:
    """A table of reports or returns as its centres sent it: fir, file, month, rows and nil.

    A report is its sender's, wherever its risk was borne.
    """
    frame = table.frame
    if "flights" in frame:
        frame = frame.dropna(subset=["flights", "lld", "lle"], how="all")
    says_nil = table.ledger.refused.merge(table.ledger.set_aside.query("kind == 'Nil return'"))
    frame = pd.concat([frame, says_nil.assign(nil=True)], ignore_index=True)
    frame = frame.reindex(columns=["file", "month", "fir", "reported_by", "nil", "merged"])
    nil = frame["nil"].eq(True) & ~frame["merged"].eq(True)
    sender, own = (known(frame[name], firs) for name in ("reported_by", "fir"))
    rows = frame[["file", "month"]].assign(fir=sender.fillna(own), rows=~nil, nil=nil)
    return rows.astype({"file": "str", "month": "str", "rows": int})


def known(names: pd.Series, firs: Mapping[str, str]) -> pd.Series:
    """Each name as its FIR goes by, or blank if it is no FIR's."""
    spelt = {name: firs.get(fir_key(name)) for name in set(names.dropna())}
    return names.astype(object).map(spelt).astype("str")


def side_by_side(sent: pd.DataFrame) -> list[str]:
    """The names of files that name no FIR, if they cover the same days and so are centres' own."""
    days = sent[["fir", "date"]].drop_duplicates()
    shared = days["date"].duplicated(keep=False).groupby(days["fir"]).mean()
    return (
        list(shared.index) if (shared >= 0.5).all() and not any(map(month_in, shared.index)) else []
    )


@dataclass(eq=False)
class Account:
    """One input's rows, with fir, file, month, rows and either nil or, of a sample, date.

    `centres` are the FIRs from which it is expected.
    """

    edition: Edition
    kind: str
    months: Period
    rows: pd.DataFrame
    centres: list[str]
    spellings: Mapping[str, str]

    def __post_init__(self) -> None:
        self.files = {file.name: file for file in self.edition.files(self.kind)}
        self._months = self.months.keys()
        self.is_sample = INPUTS[self.kind].of == "sample"
        rows = self.rows.assign(file=[name.partition(INSIDE)[0] for name in self.rows["file"]])
        firs = rows["fir"].astype(object)
        paths = {name: file.source.path for name, file in self.files.items()}
        # Of several sources, one whose rows all name one FIR is that FIR's.
        named = firs.dropna().groupby(rows["file"].map(paths)).agg(set).to_dict()
        several = len(getattr(self.edition.inputs, self.kind)) > 1
        sole = {path: own.pop() for path, own in named.items() if several and len(own) == 1}
        self.senders = {
            name: file.source.fir or named_in(name, self.spellings) or sole.get(file.source.path)
            for name, file in self.files.items()
        }
        given = rows["file"].map(self.senders)
        # A blank cell in a file of one FIR is that FIR's.
        by_file = firs.groupby(rows["file"])
        firs = firs.fillna(by_file.transform("first").where(by_file.transform("nunique") == 1))
        self.rows = rows.assign(fir=firs.fillna(given).fillna(ALL_FIRS))
        self._came: dict[str, dict[str, list[Any]]] = {}
        for row in self.rows.itertuples():
            self._came.setdefault(str(row.fir), defaultdict(list))[str(row.month)].append(row)

    def entries(self, firs: list[str]) -> Iterator[dict[str, Any]]:
        unnamed = ALL_FIRS in set(self.rows["fir"]) or (self._pooled and not firs)
        unnamed = unnamed or any(one.fir is None for ones in self._awaited.values() for one in ones)
        for fir in dict.fromkeys([*firs, *[ALL_FIRS] * bool(unnamed)]):
            due = self._months_due(fir)
            for month in self._months:
                yield self._entry(fir, month, month in due)

    def _entry(self, fir: str, month: str, due: bool) -> dict[str, Any]:
        rows = self._came.get(fir, {}).get(month, [])
        own = [file for file in self._files_of(fir) if file.month == month]
        names = list(dict.fromkeys([*(row.file for row in rows), *(file.name for file in own)]))
        replaced = [old.name for name in names for old in self.files[name].replaced]
        # A month's own file of events, with none in it, says that there were none.
        says_none = len(rows) or (own and not self.is_sample and self.kind != "monitoring")
        status = NIL if says_none else NOTHING
        if count := sum(row.rows for row in rows):
            status = REPLACED if replaced else DATA
        heard = {str(row.date.date()) for row in rows} if self.is_sample and count else set()
        days = [f"{month}-{day + 1:02}" for day in range(Period.parse(month).days * bool(heard))]
        awaited = [
            one.path.replace("{period}", month)
            for one in self._awaited[month]
            if (one.fir or ALL_FIRS) == fir
        ]
        owed = bool(awaited) or (status == NOTHING and due)
        missing = [day for day in days if day not in heard]
        values = (fir, self.kind, month, status, count, len(heard), missing, names, replaced)
        return dict(zip(COLUMNS, (*values, awaited, owed), strict=True))

    def _files_of(self, fir: str) -> list[InputFile]:
        return [
            file for name, file in self.files.items() if (self.senders[name] or ALL_FIRS) == fir
        ]

    @cached_property
    def _awaited(self) -> dict[str, list[Source]]:
        """Each month's sources that have no file at all. One that names a month is that month's."""
        months, dated = self._months, []
        for one in self.edition.awaited(self.kind):
            fir = one.fir or named_in(one.path, self.spellings)
            dated.append((one.model_copy(update={"fir": fir}), month_in(one.path)))
        return {m: [one for one, own in dated if own == m or own not in months] for m in months}

    @cached_property
    def _pooled(self) -> list[InputFile]:
        """The files that are no one FIR's."""
        firs = self.rows.groupby("file")["fir"].agg(set)
        unsigned = self._files_of(ALL_FIRS)
        if self.is_sample or self.kind == "monitoring":
            return [file for file in unsigned if firs.get(file.name) == {ALL_FIRS}]
        return unsigned

    def _months_due(self, fir: str) -> list[str]:
        """The months that are owed if nothing came of them, as no other file may hold them."""
        came, own, every = self._came.get(fir, {}), self._files_of(fir), self._months
        if self.kind == "tracks":
            return every if own or came else []
        if self.is_sample or self.kind == "monitoring":
            if fir == ALL_FIRS:  # Rows without a FIR are owed only where none has one.
                return every if self._heard == {ALL_FIRS} else []
            expected = fir in self.centres and not self._may_hold_the_rest
            return every if own or came or expected else []
        # A running log is taken to be complete. Monthly files and NIL returns show their gaps.
        logs = own or self._pooled
        if logs and all(file.month for file in logs) and self._are_monthly(logs):
            return sorted(set(every) - {file.month for file in logs}) if own or came else []
        says_nil = any(row.nil for rows in came.values() for row in rows)
        if says_nil and 2 * len(came.keys() & every) >= len(every):
            return every if fir != ALL_FIRS or self._heard == {ALL_FIRS} else []
        return every if not (logs or came) and fir in self.centres else []

    @cached_property
    def _heard(self) -> set[str]:
        return set(self._came)

    @cached_property
    def _held(self) -> dict[str, set[str]]:
        """The months of each file's rows."""
        return self.rows.groupby("file")["month"].agg(set).to_dict()

    def _are_monthly(self, files: list[InputFile]) -> bool:
        """A log may be named for the month in which it was last sent."""
        return all(
            "{period}" in f.source.path or self._held.get(f.name, set()) <= {f.month} for f in files
        )

    @cached_property
    def _may_hold_the_rest(self) -> bool:
        """Whether the files that name no FIR can be those of all the centres that are silent."""
        named = self._heard - {ALL_FIRS}
        return bool(self._pooled) and (
            not named or len(self._pooled) >= len(set(self.centres) - named)
        )


def gather(
    edition: Edition,
    spellings: Mapping[str, str],
    rows: Mapping[str, pd.DataFrame],
    windows: Mapping[str, Period],
) -> pd.DataFrame:
    """The ledger. `rows` has each input that was read, and `windows` each that the edition has."""
    nothing = pd.DataFrame(columns=["fir", "file", "month", "rows", "nil", "date"])
    senders = {kind: _senders(edition, kind, rows.get(kind, nothing)) for kind in windows}

    def centres(kind: str) -> list[str]:
        if edition.fir or edition.firs:
            return (
                [str(edition.fir_named(edition.fir))]
                if edition.fir
                else [f.name for f in edition.firs]
            )
        # An input that shares no name with this one may call the same centres by others.
        return sorted({fir for some in senders.values() if some & senders[kind] for fir in some})

    accounts = (
        Account(edition, kind, months, rows.get(kind, nothing), centres(kind), spellings)
        for kind, months in windows.items()
    )
    firs = list(dict.fromkeys(spellings.values()))
    entries = [entry for account in accounts for entry in account.entries(firs)]
    return pd.DataFrame(entries, columns=COLUMNS).astype({"rows": int, "days": int, "owed": bool})


def _senders(edition: Edition, kind: str, rows: pd.DataFrame) -> set[str]:
    """The FIRs that send an input. One that is only named in a report may be a neighbour."""
    named = {edition.fir_named(source.fir) for source in getattr(edition.inputs, kind)}
    named |= set(rows["fir"].dropna()) if kind in ("traffic", "monitoring") else set()
    return set(filter(None, named))
