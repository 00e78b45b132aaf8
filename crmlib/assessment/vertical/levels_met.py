"""The levels that each reported flight stayed at or crossed, and the traffic that it met there."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, copysign, floor, isnan

import pandas as pd

from crmlib.assessment.evidence import exposure
from crmlib.assessment.evidence.sample import Sample
from crmlib.models.units import LEVEL_SPACING_FT
from crmlib.traffic.moved.exposure import unseen_passings

#: A stay of unknown height may be so many levels away, up or down. The gravest is taken.
READINGS = (0, 1, 2)
_COLUMNS = ["report", "crossed", "reading", "up", "share", "distance_ft"]


@dataclass(frozen=True)
class Met:
    """`levels` has a row for each level of each report, with the fields of `Exposure`.

    It lies `up` so many levels, is `crossed` or else stayed at `distance_ft` from, and takes this
    `share` of the report under one `reading` of it. After the reports comes one that says nothing,
    which stands for any that is not on file.
    """

    levels: pd.DataFrame
    unseen_passings: float


def gather(sample: Sample, events: pd.DataFrame, whole: bool) -> Met:
    """The reports are of the whole airspace. In a part of it, their own levels may be absent."""
    said = events.reindex(range(len(events) + 1))
    sizes = (
        said[["deviation_ft", "levels_crossed", "coordination", "crossings_stated"]]
        .to_numpy(float)
        .tolist()
    )
    rows = [(n, *level) for n, size in enumerate(sizes) for level in _levels(*size)]
    levels = pd.DataFrame(rows, columns=_COLUMNS)
    reports = said.take(levels["report"]).reset_index(drop=True)
    if not whole:
        flown = sample.traffic.legs["level"]
        inside = (reports["expected_level"] + 10 * levels["up"]).between(flown.min(), flown.max())
        reports["expected_level"] = reports["expected_level"].where(inside)
    met = exposure.met(sample, reports, up=levels["up"])
    return Met(levels.join(met), sample.count(_unseen))


def _unseen(sample: Sample) -> float:
    return unseen_passings(sample.traffic)


def _levels(feet: float, crossed: float, coordination: float, stated: float) -> Iterator[tuple]:
    """A flight is kept apart from those at its own level, unless the centre does not know of it."""
    known = not isnan(feet) and bool(feet or coordination)
    if not known:
        for reading, away in enumerate(READINGS):
            ways = sorted({-away, away})
            yield from ((False, reading, up, 1 / len(ways), 0.0) for up in ways)
    else:
        levels = feet / LEVEL_SPACING_FT
        for up in sorted({floor(levels), ceil(levels)} - {0} or {0}):
            yield False, 0, up, 1.0, abs(feet - up * LEVEL_SPACING_FT)
    signs = [int(copysign(1, feet))] if known and feet else [-1, 1]
    for step in range(1, 1 + int(crossed > 0 and crossed)):
        yield from ((True, 0, sign * step, 1 / len(signs), 0.0) for sign in signs)
    if known and not (stated or coordination):  # For the doubt that it crossed these.
        passed = range(1, ceil(abs(feet) / LEVEL_SPACING_FT))
        yield from ((True, 0, signs[0] * step, 1.0, 0.0) for step in passed)
