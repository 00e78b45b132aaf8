"""What is counted from the legs of tracks while they are at hand. A month has too many to keep."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Ledger
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.traffic.arrays import codes
from crmlib.traffic.counts.crossings import crossing_encounters
from crmlib.traffic.counts.passings import abeam_passings
from crmlib.traffic.counts.places import cell_centres
from crmlib.traffic.neighbours import Indices
from crmlib.traffic.sample import Tallies, Traffic

#: About so many places are kept for the map.
_POSITIONS = 500_000
#: A piece is taken as straight for so long. Those of about so many reports are kept.
_PIECE_S, _PIECED = 120, 5_000_000

_AT_START = ["flight", "day", "segment", "forward", "route", "level", "fir", "track_deg"]
_AT_START += ["start_s", "lat_start", "lon_start"]
_MEASURED = ["day", "level", "route", "fir", "deviation_nm", "direct"]
_AT_END = ["end_s", "lat_end", "lon_end"]


class Tallier:
    """Takes the legs of whole flights, a batch at a time, out of so many reports in all."""

    def __init__(self, period: Period, reports: int) -> None:
        self._period, self._every = period, -(-reports // _POSITIONS)
        self._pieced = -(-reports // _PIECED)
        self._found: dict[str, list[pd.DataFrame]] = defaultdict(list)
        #: The legs that a later batch's may yet meet.
        self._recent = pd.DataFrame()
        self.shortfall: Counter[str] = Counter()

    def add(self, legs: pd.DataFrame, until_s: float) -> None:
        """No leg that is still to come starts before `until_s`."""
        measured = legs.loc[legs["deviation_nm"].notna(), _MEASURED]
        legs = legs[_AT_START + _AT_END]
        both = pd.concat([legs, self._recent], ignore_index=True) if len(self._recent) else legs
        seconds = (legs["end_s"] - legs["start_s"]).to_numpy()
        pieces = _stretches(legs, _PIECE_S)
        found = {
            "legs": _stretches(legs, SECONDS_PER_HOUR),
            "pieces": pieces[pieces["flight"] % self._pieced == 0],
            "flown": _by_cell(legs, seconds),
            "positions": _thinned(legs, seconds, self._every),
            "deviations": measured,
            **_meetings(both, len(legs), self._period),
        }
        for name, frame in found.items():
            self._found[name].append(frame)
        self._recent = both[both["end_s"] > until_s]

    def finished(self) -> tuple[pd.DataFrame, Tallies]:
        """The flights' stretches at one level, and all else that was counted."""
        whole = {name: pd.concat(parts, ignore_index=True) for name, parts in self._found.items()}
        return whole.pop("legs"), Tallies(**whole, shortfall=self.shortfall, swapped=None)


def _meetings(legs: pd.DataFrame, new: int, period: Period) -> dict[str, pd.DataFrame]:
    """The passings and crossings of the first so many legs. The rest have met each other."""
    none = pd.DataFrame()
    traffic = Traffic("tracks", period, None, Ledger(), none, legs, none)

    def own(pairs: pd.DataFrame) -> pd.DataFrame:
        pairs = pairs[(pairs["lower"] < new) | (pairs["upper"] < new)]
        lower, upper = (pairs.pop(side).to_numpy() for side in ("lower", "upper"))
        of_lower = {name: legs[name].array.take(lower) for name in ("level", "route", "fir")}
        return pairs.assign(**of_lower, upper_route=legs["route"].array.take(upper))

    passed = abeam_passings(traffic)
    north, east = (legs[name].to_numpy()[passed["lower"]] for name in ("lat_start", "lon_start"))
    crossed = own(crossing_encounters(traffic))
    crossed = crossed.assign(**cell_centres(crossed["latitude"], crossed["longitude"]))
    keys = ["day", "level", "route", "fir", "upper_route", "angle_deg", "latitude", "longitude"]
    return {
        "passed": own(passed.assign(latitude=north, longitude=east)),
        "crossed": crossed.groupby(keys, as_index=False, dropna=False)["hours"].sum(),
    }


def _runs(legs: pd.DataFrame, *others: np.ndarray) -> Indices:
    """The first of each run of legs with one flight, level, route and FIR, and these values."""
    begins = np.zeros(len(legs), bool)
    begins[0] = True
    names = codes(legs["route"]), codes(legs["fir"])
    for one in (legs["flight"].to_numpy(), legs["level"].to_numpy(), *names, *others):
        begins[1:] |= one[1:] != one[:-1]
    return np.flatnonzero(begins)


def _stretches(legs: pd.DataFrame, longest_s: float) -> pd.DataFrame:
    start_s, end_s = legs["start_s"].to_numpy(), legs["end_s"].to_numpy()
    unbroken = np.cumsum(start_s != np.roll(end_s, 1))
    first = _runs(legs, unbroken, np.floor(start_s / longest_s))
    last = np.append(first[1:], len(legs)) - 1
    return legs.iloc[first].assign(**{name: legs[name].to_numpy()[last] for name in _AT_END})


def _by_cell(legs: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    centres = cell_centres(legs["lat_start"], legs["lon_start"])
    first = _runs(legs, *centres.values())
    runs = legs[["day", "level", "route", "fir"]].iloc[first]
    runs = runs.assign(**{name: degrees[first] for name, degrees in centres.items()})
    hours = runs.assign(hours=np.add.reduceat(seconds, first) / SECONDS_PER_HOUR)
    return hours.groupby(list(runs), as_index=False, dropna=False).sum()


def _thinned(legs: pd.DataFrame, seconds: np.ndarray, every: int) -> pd.DataFrame:
    kept = np.arange(0, len(legs), every)
    columns = {
        "latitude": legs["lat_start"].to_numpy()[kept],
        "longitude": legs["lon_start"].to_numpy()[kept],
        "minutes": np.add.reduceat(seconds, kept) / 60,
    }
    return pd.DataFrame(columns)
