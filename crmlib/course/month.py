"""A sound month of simulated inputs, held as tables so that they are easy to damage."""

import copy
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import yaml

from crmlib.assessment.assess import Assessment, assess
from crmlib.inputs.edition.settings import SECTIONS
from crmlib.inputs.period import Period
from crmlib.traffic.network import Network
from crmlib.traffic.simulate.flights import Airspace, simulate_flights

PERIOD = Period.parse("2024-03")
MONTHS = PERIOD.rolling(12).keys()
#: Three parallel routes 50 NM apart, and one that crosses them.
_ROUTES = [
    *(
        (name, f"{name}{end}", row * 50 / 60.04, longitude)
        for row, name in enumerate("ABC")
        for end, longitude in (("WEST", 80), ("MID", 84), ("EAST", 90))
    ),
    ("X", "XSOUTH", -4, 84),
    *(("X", f"{name}MID", row * 50 / 60.04, 84) for row, name in enumerate("ABC")),
    ("X", "XNORTH", 5, 84),
]


@dataclass
class Month:
    """An edition, and each of its tables."""

    edition: dict[str, Any]
    traffic: pd.DataFrame
    routes: pd.DataFrame
    monitoring: pd.DataFrame
    height_deviations: pd.DataFrame

    def copy(self) -> Self:
        return copy.deepcopy(self)

    def assess(self, *sections: str) -> Assessment:
        """Write the files and assess them as any others: for these sections, or else for all."""
        tables = {kind: table for kind, table in vars(self).items() if kind != "edition"}
        unwanted = set(SECTIONS) - set(sections or SECTIONS)
        edition = {key: value for key, value in self.edition.items() if key not in unwanted}
        edition["inputs"] = {kind: f"{kind}.csv" for kind in tables}
        with tempfile.TemporaryDirectory() as folder:
            for kind, table in tables.items():
                table.to_csv(Path(folder, f"{kind}.csv"), index=False)
            path = Path(folder, "edition.yml")
            path.write_text(yaml.safe_dump(edition), encoding="utf-8")
            return assess(path)


def sound_month(seed: int, flights: int = 4000) -> Month:
    """A whole month of flights, with a year of returns and reports that agree with it."""
    random = np.random.default_rng(seed)
    routes = pd.DataFrame(_ROUTES, columns=["route", "fix", "latitude", "longitude"])
    flown = simulate_flights(Airspace(Network.from_frame(routes), PERIOD), flights, seed)
    traffic = flown[["call_sign", "aircraft_type", "route", "entry_fix", "exit_fix"]].astype("str")
    for end in ("entry", "exit"):
        time = pd.Timestamp(PERIOD.start) + pd.to_timedelta(flown[f"{end}_minute"], "min")
        traffic[f"{end}_time"] = time.dt.strftime("%H:%M")
        traffic["date"] = traffic.get("date", time.dt.strftime("%Y-%m-%d"))
    traffic["entry_level"] = flown["entry_level"].astype(int)
    monthly = np.append(random.poisson(flights, 11), flights)
    returns = {"month": MONTHS, "flights": monthly, "lld": random.poisson(0.4, 12), "lle": 0}
    reports = {
        "date": [f"{month}-{day:02}" for month in MONTHS for day in (5, 12, 19, 26)],
        "category": "E",
        "deviation (ft)": random.choice([1000, -1000, 2000], 48),
        "duration (s)": random.integers(20, 200, 48).astype(float),
    }
    hours = (flown["exit_minute"] - flown["entry_minute"]).sum() / 60 * 365.25 / PERIOD.days
    edition = {
        "region": "Simulated",
        "period": str(PERIOD),
        "simulated": True,
        "intervals": {"draws": 200},
        "lateral": {
            "separation_nm": 50,
            "route_pairs": [{"routes": [*two]} for two in ("AB", "BC")],
        },
        "longitudinal": {"minimum_nm": 50, "assume": {"intervention_hours": 0.5}},
        "vertical": {"assume": {"annual_flight_hours": round(float(hours))}},
    }
    return Month(edition, traffic, routes, pd.DataFrame(returns), pd.DataFrame(reports))
