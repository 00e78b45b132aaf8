"""What each reported error met, for the encounter model."""

from typing import Any

import pandas as pd

from crmlib.assessment.evidence.sample import Sample
from crmlib.traffic.moved.exposure import Exposure, Move, exposures
from crmlib.traffic.network import Network

_SAID = ("latitude", "longitude", "fir", "from_fir", "to_fir", "expected_level", "direction")


def located(events: pd.DataFrame, network: Network | None) -> pd.DataFrame:
    """Reports, each at its own position or else at that of its fix."""
    places = events[["latitude", "longitude"]].astype(float)
    if network is not None:
        fixes = network.fixes.reindex(events["fix"].astype("str")).set_axis(events.index)
        places = places.fillna(fixes[["latitude", "longitude"]])
    return events.assign(**places)


def met(sample: Sample, reports: pd.DataFrame, **moves: Any) -> pd.DataFrame:
    """The fields of `Exposure` for each report, on its index. The sample must have legs.

    `moves` are the fields of `Move` that say where the errors led, each one value or a column.
    """
    said = located(reports, sample.traffic.network).reindex(columns=_SAID).assign(**moves)
    said = said.astype(object).where(said.notna(), None)
    asked = [
        Move(
            None if north is None or east is None else (north, east),
            to_fir or fir,
            from_fir,
            level and int(level + 5) // 10,
            direction,
            **dict(zip(moves, move, strict=True)),
        )
        for north, east, fir, from_fir, to_fir, level, direction, *move in said.to_numpy().tolist()
    ]
    known = sample.count(_known)
    if new := [move for move in dict.fromkeys(asked) if move not in known]:
        known.update(zip(new, exposures(sample.traffic, new), strict=True))
    found = pd.DataFrame([known[move] for move in asked], reports.index, Exposure._fields)
    return found.astype(dict.fromkeys(Exposure._fields[:-2], float) | {"widened": bool})


def _known(sample: Sample) -> dict[Move, Exposure]:
    """The months of a trend and the scenarios share what was counted."""
    return {}
