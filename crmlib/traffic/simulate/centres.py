"""Simulated flights as centres would send them: each in its own form, with typical faults."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.inputs.period import Period
from crmlib.traffic.network import Network
from crmlib.traffic.simulate.flights import MINUTES_PER_DAY

#: Each fault's share of the faulty rows.
_FAULTS = {
    "unreadable time": 0.10,
    "unknown fix": 0.10,
    "wrong hour": 0.12,
    "wrong route": 0.13,
    "unknown type": 0.05,
    "duplicate": 0.15,
    "handed over": 0.25,
    "below the levels": 0.05,
    "month before": 0.05,
}
_COLUMNS = {
    "date": ("Date", "Date (dd/mm/yyyy)", "DATE"),
    "call_sign": ("Call Sign", "Aircraft Call Sign", "CALL_SIGN"),
    "registration": ("Registration", "Aircraft Registration Number", "REGISTRATION"),
    "aircraft_type": ("Aircraft Type", "Aircraft Type", "AC_TYPE"),
    "origin": ("Origin", "Origin Aerodrome", "FROM"),
    "destination": ("Destination", "Destination Aerodrome", "TO"),
    "entry_fix": ("Entry Fix", "Entry Fix", "ENTRY_POINT"),
    "entry_minute": ("Entry Time", "Time at Entry Fix (UTC)", "ENTRY_TIME"),
    "entry_level": ("Entry Level", "Flight Level at Entry Fix", "ENTRY_LEVEL"),
    "route": ("Route", "Route after Entry Fix", "ROUTE"),
    "exit_fix": ("Exit Fix", "Exit Fix", "EXIT_POINT"),
    "exit_minute": ("Exit Time", "Time at Exit Fix (UTC)", "EXIT_TIME"),
    "exit_level": ("Exit Level", "Flight Level at Exit Fix", "EXIT_LEVEL"),
    "pbn_approval": ("PBN Approval", "PBN Approval Type", "APPROVAL"),
    "datalink_equipped": ("Data Link Equipped", "Data Link Equipped", "DATALINK"),
    "datalink_logon": ("Data Link Logon", "Data Link Logon", "LOGON"),
    "reduced_minimum": ("Reduced Minimum", "Reduced Minimum Used", "REDUCED_MINIMUM"),
    "inner_fix": (None, "Fix 1", None),
    "inner_minute": (None, "Time 1", None),
}


@dataclass(frozen=True)
class Form:
    """A centre's habits. `headings` picks one of the three wordings of each column."""

    suffix: str
    headings: int
    date: str
    time: str
    level: str
    delimiter: str = ","


FORMS = (
    Form(".csv", 0, "%Y-%m-%d", "{:02}:{:02}", "{}"),
    Form(".xlsx", 1, "%d/%m/%Y", "{:02}{:02}", "FL{}"),
    Form(".txt", 2, "%d-%b-%y", "{:02}{:02}Z", "F{}", delimiter=";"),
)


def with_centres(flights: pd.DataFrame, network: Network, centres: int) -> pd.DataFrame:
    """Add `centre`, a number. The routes are shared out from north to south."""
    north = [network.fixes.loc[fixes, "latitude"].mean() for fixes in network.routes.values()]
    rank = np.argsort(np.argsort(np.negative(north), kind="stable"))
    return flights.assign(centre=(rank * centres // len(rank))[flights["route"].cat.codes])


def with_faults(
    flights: pd.DataFrame, share: float, centres: int, lowest_level: int, seed: int
) -> pd.DataFrame:
    """Give a share of the flights one fault each. `smudged` marks an unreadable entry time."""
    random = np.random.default_rng([seed, 1])
    chances = [*(share * part for part in _FAULTS.values()), 1 - share]
    drawn = random.choice(len(chances), len(flights), p=chances)
    has = {fault: drawn == number for number, fault in enumerate(_FAULTS)}
    rows = flights.assign(smudged=has["unreadable time"])
    rows.loc[has["wrong hour"], "exit_minute"] += 5 * 60
    for fault, name, spoil in (
        ("unknown fix", "exit_fix", lambda fix: f"{fix[:-1]}?"),
        ("wrong route", "route", lambda route: f"{route}0"),
        ("unknown type", "aircraft_type", lambda _: "ZZZZ"),
    ):
        rows[name] = _spoilt(rows[name], has[fault], spoil)

    # A flight that is handed over halfway is reported in two parts, by two centres.
    handed = has["handed over"] & rows["inner_fix"].notna().to_numpy()
    onward = rows[handed].assign(centre=lambda part: (part["centre"] + 1) % centres)
    onward = onward.assign(
        entry_fix=onward["inner_fix"],
        entry_minute=onward["inner_minute"],
        entry_level=onward["exit_level"],
    )
    rows["exit_fix"] = _replaced(rows["exit_fix"], handed, rows["inner_fix"][handed])
    rows.loc[handed, "exit_minute"] = rows["inner_minute"]
    low = rows[has["below the levels"]].assign(entry_level=max(lowest_level - 40, 50))
    early = rows[has["month before"]].copy()
    shift = (early["entry_minute"] // MINUTES_PER_DAY + 2) * MINUTES_PER_DAY
    for name in ("entry_minute", "inner_minute", "exit_minute"):
        early[name] -= shift
    extras = [onward, rows[has["duplicate"]], low.assign(exit_level=low["entry_level"]), early]
    rows.loc[handed, "inner_fix"] = onward["inner_fix"] = np.nan
    extras = [extra.astype(rows.dtypes.to_dict()) for extra in extras]
    return pd.concat([rows, *extras]).sort_values("entry_minute", kind="stable", ignore_index=True)


def _spoilt(names: pd.Series, chosen: np.ndarray, spoil: Callable[[str], str]) -> pd.Series:
    return _replaced(names, chosen, names[chosen].astype("str").map(spoil))


def _replaced(names: pd.Series, chosen: np.ndarray, values: pd.Series) -> pd.Series:
    names = names.cat.add_categories(sorted(set(values) - set(names.cat.categories)))
    names[chosen] = values.astype("str").to_numpy()
    return names


def as_typed(rows: pd.DataFrame, period: Period, form: Form) -> pd.DataFrame:
    """The cells of a centre's file, under its headings."""
    day = (rows["entry_minute"] // MINUTES_PER_DAY).to_numpy()
    first = pd.Timestamp(period.start)
    clocks = [form.time.format(*divmod(minute, 60)) for minute in range(MINUTES_PER_DAY)]
    cells = {"date": _each(day, lambda n: f"{first + pd.Timedelta(days=n):{form.date}}")}
    for name, column in rows.items():
        if name.endswith("_minute"):
            cells[name] = pd.Categorical.from_codes(column % MINUTES_PER_DAY, clocks)
        elif name.endswith("_level"):
            cells[name] = _each(column.to_numpy(), form.level.format)
        elif column.dtype == bool:
            cells[name] = pd.Categorical.from_codes(column.astype(int), ["N", "Y"])
        else:
            cells[name] = column.array
    cells["inner_minute"][rows["inner_fix"].isna().to_numpy()] = np.nan
    entry = pd.Series(cells["entry_minute"])
    smudged = rows["smudged"].to_numpy()
    cells["entry_minute"] = _spoilt(entry, smudged, lambda time: f"{time[:3]})").array
    wording = {name: headings[form.headings] for name, headings in _COLUMNS.items()}
    return pd.DataFrame({heading: cells[name] for name, heading in wording.items() if heading})


def _each(values: np.ndarray, spell: Callable[[int], str]) -> pd.Categorical:
    which, distinct = pd.factorize(values)
    return pd.Categorical([spell(int(value)) for value in distinct])[which]
