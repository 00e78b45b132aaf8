"""Tidy tables of an edition's inputs. One that the edition has no data for has no rows."""

from functools import cached_property

import pandas as pd

from crmlib.assessment import results
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.exposure import located
from crmlib.inputs.kinds import causes
from crmlib.inputs.kinds.causes import NOT_GIVEN
from crmlib.inputs.tables import ledger
from crmlib.inputs.tables.sheet_rows import HIDDEN
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.counts.separations import entry_gaps
from crmlib.traffic.sample import cruising_level
from crmlib.words import listed

_FLIGHTS = (
    "day entry_time fir call_sign operator aircraft_type origin destination route exit_route "
    "entry_fix exit_fix entry_level exit_level direction distance_nm hours speed_kt pbn_approval "
    "datalink_equipped datalink_logon reduced_minimum"
)


def with_columns(frame: pd.DataFrame | None, names: str) -> pd.DataFrame:
    """A table that has at least these columns, which are blank where it lacked them."""
    frame = pd.DataFrame() if frame is None else frame
    return frame.reindex(columns=list(dict.fromkeys([*names.split(), *frame.columns])))


def described(events: pd.DataFrame, data: Data, meanings: dict[str, str]) -> pd.DataFrame:
    """Reports with their `named_cause`, their day or month as `when`, and their fix's position."""
    names = {code: f"{code}: {meaning}" for code, meaning in meanings.items()}
    days = pd.to_datetime(events["date"]).dt.strftime("%Y-%m-%d")
    return located(events, data.network).assign(
        named_cause=events["cause"].astype("str").replace(names).fillna(NOT_GIVEN),
        when=days.fillna(events["month"].astype("str")),
    )


class DataTables:
    def __init__(self, data: Data) -> None:
        self._data = data

    @cached_property
    def flights(self) -> pd.DataFrame:
        traffic = self._data.traffic
        flights = with_columns(traffic and traffic.flights, _FLIGHTS)
        entered = pd.to_datetime(flights["entry_time"]).dt
        level = cruising_level(flights["entry_level"]).astype("Int64")
        return flights.assign(date=entered.normalize(), hour=entered.hour, level=level)

    @cached_property
    def legs(self) -> pd.DataFrame:
        if (traffic := self._data.traffic) is None:
            return with_columns(None, "flight fir route segment level direction hour hours")
        legs = traffic.legs
        return legs.assign(
            level=cruising_level(legs["level"]),
            direction=traffic.flights["direction"].array.take(legs["flight"]),
            hour=(legs["start_s"] // SECONDS_PER_HOUR % 24).astype("int8"),
            hours=(legs["end_s"] - legs["start_s"]) / SECONDS_PER_HOUR,
        )

    @property
    def track_minutes(self) -> pd.DataFrame:
        tracks = self._data.samples.get("tracks")
        if tracks is None or tracks.traffic.tallies is None:
            return with_columns(None, "latitude longitude minutes")
        return tracks.traffic.tallies.positions

    @property
    def followers(self) -> pd.DataFrame:
        traffic = self._data.traffic
        return self.flights.take(entry_gaps(traffic)["follower"] if traffic else [])

    def flights_on(self, routes: list[str]) -> pd.DataFrame:
        """The flights that use any of these routes."""
        flights, legs = self.flights, self.legs
        through = flights.index.isin(legs.loc[legs["route"].isin(routes), "flight"])
        return flights[flights["route"].isin(routes) | through]

    @property
    def received(self) -> pd.DataFrame:
        columns = ["fir", "rows", "used", "no_loss", "unusable", "flights", "days"]
        if (traffic := self._data.traffic) is None or traffic.kind != "sample":
            return pd.DataFrame(columns=columns)
        files, aside = traffic.ledger.files, traffic.ledger.set_aside
        lost = aside.groupby(["file", "sheet"])["unusable"].agg(aside="size", lost="sum")
        sheets = files.assign(fir=files["fir"].fillna(files["file"])).join(lost, ["file", "sheet"])
        senders = sheets.groupby("fir")[["rows", "aside", "lost"]].sum().astype(int)
        daily = traffic.flights.groupby(["fir", "day"]).size()
        firs, rows = daily.index.get_level_values("fir").astype("str"), []
        for name, read, left, unusable in senders.itertuples():
            # A sheet of several FIRs takes the flights of those that sent no sheet of their own.
            own = daily[firs.isin({name, *(set(name.split(", ")) - set(senders.index))})]
            days = own.index.get_level_values("day").nunique()
            rows.append((name, read, read - left, left - unusable, unusable, own.sum(), days))
        return pd.DataFrame(rows, columns=columns)

    @property
    def fleet(self) -> pd.DataFrame:
        names = "aircraft_type flights share length_m wingspan_m height_m stand_in"
        return with_columns(self._data.fleet, names)

    @property
    def returns(self) -> pd.DataFrame:
        returns = with_columns(self._data.monitoring, "month fir flights lld lle")
        return returns.astype({"month": "str", "fir": "str", "flights": float})

    @property
    def monthly_hours(self) -> pd.DataFrame:
        rows = with_columns(self._data.rows("passing_frequencies"), "month case hours")
        return rows[["month", "case", "hours"]].astype({"month": "str", "case": "str"})

    @property
    def _events(self) -> pd.DataFrame | None:
        table = self._data.tables.get("deviation_events")
        return table and table.frame

    @property
    def errors(self) -> pd.DataFrame:
        events = monitoring.within(self._events, self._data.monitoring_window)
        events = with_columns(events, "date month kind cause fix latitude longitude")
        meanings = self._data.edition.causes.horizontal or causes.HORIZONTAL
        return described(events, self._data, meanings)

    def error_codes(self) -> str | None:
        """'current' or 'older', if the reader needs to be told which causes the letters mean."""
        meanings = self._data.edition.causes.horizontal
        if meanings == causes.CURRENT_HORIZONTAL:
            return "current"
        differing = self.errors["cause"].astype("str").str.fullmatch("[F-J]").any()
        return "older" if meanings in (None, causes.HORIZONTAL) and differing else None

    @property
    def errors_by_cause(self) -> pd.DataFrame:
        """The LLD and LLE that were reported singly, and `All`, by `Cause`, most frequent first."""
        errors = self.errors
        counts = pd.crosstab(errors["named_cause"], errors["kind"].astype("str"))
        counts = counts.reindex(columns=["LLD", "LLE"], fill_value=0).rename_axis("Cause")
        counts["All"] = counts.sum(axis="columns")
        return counts.sort_values("All", ascending=False, kind="stable")

    @property
    def monthly_errors(self) -> pd.DataFrame:
        window = self._data.monitoring_window
        counts = monitoring.by_month(
            self._data.returns, self._events, window.rolling(len(window) + 11)
        )[["flights", "lld", "lle"]]
        yearly = counts.rolling(12, min_periods=1).sum().add_suffix("_in_year")
        yearly["months_on_file"] = counts["flights"].notna().rolling(12, min_periods=1).sum()
        reported = self._data.returns is not None or self._events is not None
        table = counts.join(yearly).tail(len(window) * reported).astype("Int64")
        return table.rename_axis("month").reset_index()

    @property
    def files(self) -> pd.DataFrame:
        return pd.DataFrame(results.inputs(self._data)).astype({"rows": "Int64"})

    @property
    def rows(self) -> pd.DataFrame:
        counts = [
            (kind, one.rows, one.used, one.aside, one.lost)
            for kind, one in self._data.ledgers.items()
        ]
        frame = pd.DataFrame(counts, columns=["input", "read", "used", "set_aside", "unusable"])
        return frame.assign(repairs=[len(one.repairs) for one in self._data.ledgers.values()])

    def _of_ledgers(self, part: str, columns: dict[str, str]) -> pd.DataFrame:
        parts = (getattr(one, part).assign(input=kind) for kind, one in self._data.ledgers.items())
        return ledger.stack(parts, {"input": "str", **columns})

    @property
    def set_aside(self) -> pd.DataFrame:
        return self._of_ledgers("set_aside", ledger.SET_ASIDE)

    @property
    def set_aside_counts(self) -> pd.DataFrame:
        return self._of_ledgers("tally", ledger.TALLY)

    @property
    def repairs(self) -> pd.DataFrame:
        return self._of_ledgers("repairs", ledger.REPAIRS)

    @property
    def hidden(self) -> pd.DataFrame:
        """Those of the `repairs` that say that hidden rows were read."""
        return self.repairs[self.repairs["kind"] == HIDDEN]

    @property
    def passed_over(self) -> pd.DataFrame:
        return self._of_ledgers("passed_over", ledger.PASSED_OVER)


def in_words(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Columns of lists as text. An empty list is missing."""
    texts = {name: [listed(one) or None for one in frame[name]] for name in columns}
    return frame.assign(**texts).astype(dict.fromkeys(columns, "str"))
