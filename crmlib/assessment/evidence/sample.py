"""A period's traffic, read once, with whatever has been counted from it."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from crmlib.assessment.core.parameters import Found
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.edition.sections import Settings
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.edition.source import INSIDE, InputFile
from crmlib.inputs.kinds.traffic_sample import read_traffic
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Ledger
from crmlib.inputs.tables.versions import read_latest, refuse_contradictions
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.network import Network
from crmlib.traffic.records.flights import build_traffic
from crmlib.traffic.sample import Traffic

T = TypeVar("T")

# Monthly books share their samples. The oldest go when those kept hold more rows than this.
_KEPT_ROWS = 1_500_000
_kept: "OrderedDict[Hashable, Sample]" = OrderedDict()


@dataclass(eq=False)
class Sample:
    """Traffic, and the counts already made from it."""

    traffic: Traffic
    #: For each month that the files hold, on how many of its days they have a record.
    days_on_file: dict[str, int] = field(default_factory=dict)
    #: The rows that could be read, by fir, file and date. `sender` is the fir, if one was named.
    sent: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: Of a traffic sample, by fir: its rows, and those used, set aside as no_loss, and unusable.
    by_sender: pd.DataFrame = field(default_factory=pd.DataFrame)
    _counted: dict[Hashable, Any] = field(default_factory=dict)

    def count(self, estimator: Callable[..., T], *args: Any) -> T:
        """`estimator(self, *args)`, worked out once."""
        key = (estimator.__module__, estimator.__qualname__, repr(args))
        if key not in self._counted:
            self._counted[key] = estimator(self, *args)
        return self._counted[key]

    def of(self, settings: Settings) -> "Sample":
        """The part on a case's routes and levels."""
        return self.count(_part, settings.routes, settings.flight_levels)

    @cached_property
    def period(self) -> Period:
        return self.traffic.period

    @cached_property
    def hours(self) -> float:
        return self.traffic.hours

    @property
    def annual_hours(self) -> Found | None:
        """The flight hours of twelve months, at the sample's rate."""
        if not self.hours:
            return None
        days = int(np.ptp(self.days)) + 1
        span = f"{days} whole day{'s' * (days > 1)}"
        source = f"Scaled up from {self.hours:,.0f} hours, taken as {span}"
        return Found(self.hours * 365.25 / days, source)

    @cached_property
    def flights(self) -> int:
        return len(self.traffic.flights)

    @cached_property
    def is_tracks(self) -> bool:
        return self.traffic.kind == "tracks"

    @cached_property
    def days(self) -> np.ndarray:
        """The days, counted from the period's start, on which some flight entered."""
        return np.unique(self.day_of(self.traffic.flights))

    def day_of(self, frame: pd.DataFrame) -> np.ndarray:
        """Each row's day. What a flight does after the period's end belongs to its last day."""
        return np.clip(frame["day"].to_numpy(dtype=np.int64), 0, self.period.days - 1)

    def daily(self, frame: pd.DataFrame, column: str) -> np.ndarray:
        """A column's total on each day of the period."""
        return np.bincount(self.day_of(frame), frame[column].to_numpy(float), self.period.days)

    @cached_property
    def month_of_day(self) -> np.ndarray:
        months = self.period.months()
        return np.repeat(self.period.keys(), [month.days for month in months])


def _part(sample: Sample, routes: list[str] | None, levels: tuple[int, int] | None) -> Sample:
    traffic = sample.traffic.select(routes, levels)
    return sample if traffic is sample.traffic else Sample(traffic)


def load_sample(edition: Edition, kind: str, network: Network | None) -> Sample:
    """The edition's `traffic` or `tracks`, over every level that one of its cases asks for."""
    files, period = edition.files(kind), edition.traffic_period
    limits = (edition.levels_in_use, edition.speed_limits_kt)
    wanted = network and sorted((route, *sorted(fixes)) for route, fixes in network.wanted.items())
    stamps = map(_stamp, [*files, *edition.files("routes")])
    airspaces = Airspaces.of(edition) if kind == "tracks" else None
    key = (kind, period, limits, edition.longest_gap_minutes, repr((wanted, airspaces)), *stamps)
    if key not in _kept:
        while sum(kept.traffic.ledger.rows for kept in _kept.values()) > _KEPT_ROWS:
            _kept.popitem(last=False)
        if kind == "tracks":
            traffic, dates = _tracks(edition, files, network, airspaces)
            senders = pd.DataFrame(
                {"fir": [f.source.fir for f in files], "file": [f.name for f in files]}
            )
            days = pd.DataFrame({"date": np.unique(dates.astype("datetime64[D]")), "rows": 1})
            sent = senders.merge(days, how="cross").assign(sender=lambda frame: frame["fir"])
        else:
            records = read_latest(files, lambda some: read_traffic(some, period, limits[0]))
            sent = _sent(records.frame, files, period)
            dates = records.frame["entry_time"].dropna().to_numpy()
            pa.default_memory_pool().release_unused()  # The text that was read.
            traffic = build_traffic(records, network or Network.empty(), period, *limits)
            if network is None and traffic.flights.empty:
                problem = "traffic cannot be placed without routes"
                cure = "Add 'routes:', a table of each route's fixes with their positions."
                raise edition.error(("inputs", "traffic"), problem, cure)
        _kept[key] = Sample(traffic, _days_on_file(dates), sent)
        if kind == "traffic":
            _kept[key].by_sender = _by_sender(records.frame, traffic.ledger)
    _kept.move_to_end(key)
    return _kept[key]


def _tracks(
    edition: Edition,
    files: Sequence[InputFile],
    network: Network | None,
    airspaces: Airspaces | None,
) -> tuple[Traffic, np.ndarray]:
    from crmlib.inputs.kinds.tracks import read_tracks
    from crmlib.traffic.tracks.flights import build_from_tracks
    from crmlib.traffic.tracks.legs import Rules

    period, levels = edition.traffic_period, edition.levels_in_use
    rules = Rules(
        period, levels, edition.speed_limits_kt, 60 * edition.longest_gap_minutes, airspaces
    )
    return build_from_tracks(
        lambda sink: read_tracks(files, period, levels, sink).ledger, network, rules
    )


def _sent(records: pd.DataFrame, files: Sequence[InputFile], period: Period) -> pd.DataFrame:
    """The records by fir, file and date. Stops where one sender's files contradict each other."""
    sent = records.groupby(["fir", "file", "date"], observed=True).size().reset_index(name="rows")
    sent = sent.astype({"fir": "str", "file": "str"})
    # A row that names no FIR bears its file's name.
    stems = {fir_key(InputFile.at(name.split(INSIDE)[-1]).stem) for name in set(sent["file"])}
    stems -= {key for file in files for key in file.firs}
    named = [fir for fir in set(sent["fir"]) if fir_key(fir) not in stems]
    sent["sender"] = sent["fir"].where(sent["fir"].isin(named))
    senders = records["fir"].cat.set_categories(named)
    in_period = sent["date"].between(pd.Timestamp(period.start), pd.Timestamp(period.end), "left")
    refuse_contradictions(records.assign(sender=senders), sent[in_period])
    return sent


def _by_sender(records: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    place = ["file", "sheet", "row"]
    near = records.loc[records["row"].isin(ledger.set_aside["row"].unique()), [*place, "fir"]]
    aside = pd.concat([near, ledger.refused]).merge(ledger.set_aside[[*place, "unusable"]])
    lost = aside.groupby("fir", observed=True)["unusable"].agg(aside="size", unusable="sum")
    read = [one["fir"].value_counts().rename(index=str) for one in (records, ledger.refused)]
    table = pd.concat(read).groupby(level=0).sum().to_frame("rows").join(lost).fillna(0).astype(int)
    table = table.assign(
        used=table["rows"] - table["aside"], no_loss=table["aside"] - table["unusable"]
    )
    return table[table["rows"] > 0]


def _stamp(file: InputFile) -> Hashable:
    status = file.path.stat()
    settings = (file.source.model_dump_json(), *file.firs.items(), *map(_stamp, file.replaced))
    return (file.path, file.name, status.st_mtime_ns, status.st_size, *settings)


def _days_on_file(times: np.ndarray) -> dict[str, int]:
    days = pd.unique(times.astype("datetime64[D]").view(np.int64))
    months, counts = np.unique(
        days.astype("datetime64[D]").astype("datetime64[M]"), return_counts=True
    )
    return dict(zip(map(str, months), counts.tolist(), strict=True))
