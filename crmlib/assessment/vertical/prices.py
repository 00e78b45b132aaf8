"""What a second off level, and a level crossed, add to the sums of each operational model."""

from collections.abc import Callable, Mapping

import numpy as np

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.vertical.formula import MET
from crmlib.assessment.vertical.levels_met import READINGS, Met
from crmlib.models import encounter, vertical
from crmlib.models.arrays import Values
from crmlib.models.units import SECONDS_PER_HOUR

POOLED, ENCOUNTER = "pooled", "encounter"
#: The parameters in which each model adds up a year's reports.
SUMS = {POOLED: ("deviation_seconds", "levels_crossed"), ENCOUNTER: MET}
_EXPOSURE = ("opposite", "same", "same_speed_kt", "crossing", "crossing_speed_kt")


class Prices:
    """`overlap` is Pz at the nearest other level of each report, over so many `months`.

    `share` is, for each row of `met.levels`, its part of the report's time or of its levels
    crossed. It is 0 for a reading that was not taken.
    """

    def __init__(
        self,
        values: Mapping[str, Values],
        overlap_at: Callable[[Values], Values],
        overlap: np.ndarray,
        met: Met | None,
        months: int,
    ) -> None:
        self.to_a_year, self._overlap = 12 / months, np.append(overlap, overlap_at(0.0))
        self.each_level_s = vertical.level_crossing_seconds(
            values["aircraft_height_nm"], values["climb_rate_kt"]
        )
        self._prices: dict[str, np.ndarray] = {}
        if met is None:
            return
        level = {name: met.levels[name].to_numpy() for name in met.levels.columns[:-2]}
        report, crossed, reports = level["report"], level["crossed"], len(self._overlap)
        upwards_kt = np.where(crossed, values["climb_rate_kt"], values["vertical_speed_kt"])
        given = {**values, **{n: level[n] for n in _EXPOSURE}, "vertical_speed_kt": upwards_kt}
        rates = apply(encounter.passing_rate, given), apply(encounter.crossing_rate, given)
        levels = np.bincount(report, level["share"] * crossed)[report]
        share = level["share"] / np.where(crossed, np.maximum(levels, 1), 1)
        weight = share * np.where(crossed, self.each_level_s, overlap_at(level["distance_ft"]))
        risk = (
            weight
            * ~crossed
            * (np.nan_to_num(values.get("same_route_overlap", 1)) * rates[0] + rates[1])
        )
        cell, cells = report * len(READINGS) + level["reading"], reports * len(READINGS)
        gravest = np.bincount(cell, risk, cells).reshape(reports, -1).argmax(axis=1)
        taken = crossed | (level["reading"] == gravest[report])
        self.share = share * taken
        for name, rate in zip(MET, rates, strict=True):
            price = np.bincount(2 * report + crossed, weight * taken * rate, 2 * reports)
            self._prices[name] = price.reshape(-1, 2).T / SECONDS_PER_HOUR

    def of(self, seconds: np.ndarray, levels: np.ndarray) -> dict[str, np.ndarray]:
        """Each report's part of each sum, had it lasted so long and crossed so many levels."""
        parts = {"deviation_seconds": self._overlap[:-1] * seconds, "levels_crossed": levels}
        for name, (stay, crossing) in self._prices.items():
            parts[name] = stay[:-1] * seconds + crossing[:-1] * levels
        return {name: part * self.to_a_year for name, part in parts.items()}

    def at_a_level(self, seconds: Values) -> dict[str, Values]:
        """The sums of so much time at an occupied level, where nothing more is known."""
        met = {name: stay[-1] * seconds for name, (stay, _) in self._prices.items()}
        return {"deviation_seconds": self._overlap[-1] * seconds, "levels_crossed": 0.0} | met

    def hours_in_overlap(self, values: Mapping[str, Values]) -> Values:
        """The year's time in vertical overlap with some level."""
        seconds = values["deviation_seconds"] + values["levels_crossed"] * self.each_level_s
        return seconds / SECONDS_PER_HOUR
