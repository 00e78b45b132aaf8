"""Tidy tables of what each centre sent, and what it owes."""

from datetime import date, timedelta
from functools import cached_property

import pandas as pd

from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.receipts import NOTHING, known
from crmlib.inputs.edition.settings import INPUTS
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.period import Period

#: What a centre calls each input that it sends.
TITLES = {
    "traffic": "Traffic sample",
    "tracks": "Surveillance tracks",
    "monitoring": "Monitoring returns",
    "deviation_events": "LLD and LLE reports",
    "height_deviations": "Height deviation reports",
}


class CentreTables:
    _data: Data

    @property
    def receipts(self) -> pd.DataFrame:
        return self._data.receipts.assign(title=self._data.receipts["input"].map(TITLES))

    @property
    def samples(self) -> pd.DataFrame:
        data, counts = self._data, ["rows", "used", "no_loss", "unusable"]
        if (sample := data.samples.get("traffic")) is None:
            rows = flown = pd.DataFrame()
        else:
            sent, crossed = sample.by_sender, sample.traffic.by_fir
            senders, firs = (
                known(one.index.to_series(), data.spellings) for one in (sent, crossed)
            )
            rows = sent.groupby(senders.fillna(ALL_FIRS)).sum()
            flown = crossed.groupby(firs.where(firs.isin(senders)).fillna(ALL_FIRS)).sum()
        came = data.receipts[data.receipts["input"] == "traffic"].groupby("fir", sort=False)
        table = came.agg(days=("days", "sum"), owed=("owed", "any"))
        table = table.join(rows.reindex(columns=counts)).join(
            flown.reindex(columns=["flights", "hours"])
        )
        table = table[table["owed"] | table[["rows", "flights"]].notna().any(axis="columns")]
        table = table.fillna(0).astype(dict.fromkeys([*counts, "flights"], int))
        table = table.rename(index={ALL_FIRS: "Not named"} if len(table) > 1 else {})
        states = {fir.name: fir.state for fir in data.edition.firs}
        return table.reset_index().assign(state=lambda frame: frame["fir"].map(states))

    @cached_property
    def owed(self) -> pd.DataFrame:
        rows, every = [], self._data.receipts
        short = every[every["owed"] | every["missing_days"].map(bool).astype(bool)]
        for (fir, kind), months in short.groupby(["fir", "input"], sort=False):
            due = months[months["owed"]]
            for first, last in _runs([d for m in due["month"] for d in _days_of(Period.parse(m))]):
                span = Period.parse(f"{first:%Y-%m}..{last:%Y-%m}")
                within = due[due["month"].isin(span.keys())]
                files = ", ".join(dict.fromkeys(within["awaited"].sum())) or None
                part = bool((within["status"] != NOTHING).any())
                rows.append((fir, kind, first, last, span.label, files, not part))
            missing = [date.fromisoformat(day) for days in months["missing_days"] for day in days]
            for first, last in _runs(missing):
                rows.append((fir, kind, first, last, _in_words(first, last), None, False))
        frame = pd.DataFrame(
            rows, columns=["fir", "input", "first", "last", "when", "awaited", "whole"]
        )
        return frame.assign(title=frame["input"].map(TITLES))

    @property
    def replaced(self) -> pd.DataFrame:
        edition = self._data.edition
        rows = [
            (kind, file.source.fir, old.name, file.name, bool(file.source.replaces))
            for kind in (*INPUTS, *edition.own_inputs)
            for file in edition.files(kind)
            for old in file.replaced
        ]
        return pd.DataFrame(rows, columns=["input", "fir", "file", "replaced_by", "stated"])


def _days_of(months: Period) -> list[date]:
    return [months.start + timedelta(day) for day in range(months.days)]


def _runs(days: list[date]) -> list[tuple[date, date]]:
    """The first and last of each run of days."""
    every, one = set(days), timedelta(1)
    firsts = [day for day in days if day - one not in every]
    return list(zip(firsts, [day for day in days if day + one not in every], strict=True))


def _in_words(first: date, last: date) -> str:
    start, end = (f"{day.day} {Period.parse(f'{day:%Y-%m}').label}" for day in (first, last))
    if first.replace(day=1) == last.replace(day=1):
        return end if first == last else f"{first.day} to {end}"
    return f"{start} to {end}"
