"""Signs that flights are missing from a sample, although no row of it was unusable.

Occupancy and passing frequency fall with the share of flights that is missing.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crmlib.inputs.cells.date_spellings import month_number
from crmlib.inputs.edition.file_names import month_in
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import OUTSIDE
from crmlib.traffic.arrays import codes, pieces
from crmlib.traffic.counts import senders
from crmlib.traffic.sample import Traffic, cruising_level
from crmlib.words import listed, lowered

#: A smaller loss than this share is not worth a warning.
_NOTABLE = 0.02
#: With this many flights on its other days, a segment is not empty by chance.
_BUSY_SEGMENT = 10
#: A day is thin with under this share of a busy day's flights, if that has enough to tell.
_THIN, _BUSY_DAY = 0.5, 50
#: A day with under this share of the fullest day's legs has only strays, and was not sampled.
_STRAYS = 0.1
#: Aircraft come back. Winds and other routes may leave one direction this share of the other's
#: flights; with under the second share, the flights that are there say nothing of the rest.
_UNEVEN, _ONE_WAY = 3 / 4, 1 / 4
#: With over this share of a route's flights lost, those left say nothing of the rest.
NEARLY_ALL = 0.8
#: Flights that come at random leave whole days empty less often than this.
_BY_CHANCE = 1e-4
_SHEET_ROWS = (65_536, 1_048_576)
#: With over this share of the hours between sparse reports, the rest do not bound the risk.
_MOSTLY_DENSE = 0.25
_NAMED = 3
_EVERY_DAY = "Check that every centre sent every day."


class Sign(NamedTuple):
    """`share` is how many of all flights seem to be missing, if that can be told.

    Routes that are one-way `by_design` may show the same.
    """

    code: str
    sentence: str
    cure: str
    share: float | None
    by_design: bool = False


def signs(traffic: Traffic, stays: pd.DataFrame | None = None) -> list[Sign]:
    """What suggests that a centre, some days or some rows are missing.

    Days and directions are checked in all, and for each sender of the traffic's `stretches`. A
    sender's share is of its own flights.
    """
    stays = senders.stretches(traffic) if stays is None else stays
    sampled = np.bincount(traffic.flights["day"].clip(0), minlength=traffic.period.days)
    gaps = [*_idle_routes(traffic)] or [*_thin_days(sampled[sampled > 0])]
    ways, days = [*_one_way(traffic.flights)], sampled > _STRAYS * sampled.max()
    two_way = _two_way(stays) if len(stays) else None
    for name, own in senders.each(stays).items():
        daily = np.bincount(own["day"].clip(0), minlength=len(days))[days]
        gaps += [_of(name, sign) for sign in [*_empty_days(daily)] or _thin_days(daily)]
        ways += [_of(name, sign) for sign in _one_way(own, two_way)]
    levels = [*_off_levels(traffic), *_legless(traffic), *_of_tracks(traffic)]
    files = [*_idle_files(traffic), *_full_sheets(traffic), *_other_years(traffic)]
    return [*files, *_gravest(gaps), *levels, *_gravest(ways)]


def _of(sender: str, sign: Sign) -> Sign:
    return sign._replace(sentence=f"In the airspace of {sender}: {lowered(sign.sentence)}")


def _gravest(signs: list[Sign]) -> Iterator[Sign]:
    """Signs of one loss as one: the first, with the share and the words of any that is graver."""
    if signs:
        worst = max(signs, key=lambda sign: sign.share or 1)
        said = " ".join(dict.fromkeys([signs[0].sentence, worst.sentence]))
        yield signs[0]._replace(sentence=said, share=worst.share)


def _idle_files(traffic: Traffic) -> Iterator[Sign]:
    """Files with nothing of the period, unless they are other months of a series that has."""
    ledger = traffic.ledger
    rows = ledger.files.groupby("file")["rows"].sum()
    aside = ledger.tally
    outside = aside[(aside["kind"] == OUTSIDE) | aside["unusable"]].groupby("file")["rows"].sum()
    idle = rows == outside.reindex(rows.index, fill_value=0)
    sent = {series(name) for name in rows.index[~idle]}
    if names := [name for name in rows.index[idle] if not rows[name] or series(name) not in sent]:
        said = f"No flight of {traffic.period.label} comes from {_listed(names)}."
        yield Sign("idle-file", said, "Ask for the file again, or leave it out.", None)


def _full_sheets(traffic: Traffic) -> Iterator[Sign]:
    """A spreadsheet drops whatever lies past its last row. A few rows may be titles."""
    files = traffic.ledger.files
    for most in _SHEET_ROWS:
        if names := sorted(set(files.loc[files["rows"].between(most - 10, most - 1), "file"])):
            said = f"{_listed(names)} ends at a spreadsheet's last row, {most:,}."
            yield Sign("file-cut-off", said, "Export it again as CSV, or in parts.", None)


def series(name: str) -> str:
    """A file's name without its date."""
    words = re.findall(r"[^\W\d_]+(?:\d(?!\d))?", name.rsplit(".", 1)[0].casefold())
    return " ".join(word for word in words if not month_number(word))


def _other_years(traffic: Traffic) -> Iterator[Sign]:
    """Rows of a file that holds the period too, dated in its month of another year, or far from
    the month that the file is named for.
    """
    ledger = traffic.ledger
    days = ledger.tally[ledger.tally["kind"] == OUTSIDE]
    days = days.assign(month=days["value"].str[:7])
    rows, wanted = ledger.files.groupby("file")["rows"].sum(), traffic.period.keys()
    period = traffic.period
    beside = Period(period.first - 1, period.last + 1).keys()
    for file, own in days.groupby("file"):
        months = own.groupby("month")["rows"].sum()
        wrong = months.index.str[5:].isin([key[5:] for key in wanted])
        if month_in(str(file)) in wanted and 2 * months.sum() < rows[file]:
            wrong |= ~months.index.isin(beside)
        slips = months[wrong]
        if _NOTABLE * rows[file] < slips.sum() < rows[file] and 2 * slips.sum() > months.sum():
            yield Sign(
                "rows-of-another-year",
                f"{slips.sum():,} rows of {file} are dated {_listed(list(slips.index))}, and were "
                "left out.",
                "Check their dates.",
                slips.sum() / (rows[file] - months.sum() + slips.sum()),
            )


def _idle_routes(traffic: Traffic) -> Iterator[Sign]:
    """Busy segments that are empty on days when others are flown."""
    legs, days = traffic.legs, traffic.period.days
    if traffic.kind == "tracks" or traffic.network is None or legs.empty:
        return
    segment, size = legs["segment"].to_numpy(), len(traffic.network.segments) * days
    day = legs["day"].to_numpy()
    cells = (segment[part] * days + day[part] for part in pieces(len(legs)))
    counts = np.reshape(sum(np.bincount(some, minlength=size) for some in cells), (-1, days))
    usual = counts.sum(axis=1) / np.maximum((counts > 0).sum(axis=1), 1)
    sampled = counts.sum(axis=0) > _STRAYS * counts.sum(axis=0).max()
    empty = (counts[:, sampled] == 0).sum(axis=1) * (usual >= _BUSY_SEGMENT)
    empty[traffic.network.first_direct :] = 0  # Flights off the routes follow the day's winds.
    if (lost := (usual * empty).sum()) > _NOTABLE * len(legs):
        routes = legs["route"].cat.categories[pd.unique(codes(legs["route"])[empty[segment] > 0])]
        gone = (usual * empty)[empty > NEARLY_ALL * sampled.sum()].sum() > _NOTABLE * len(legs)
        yield Sign(
            "idle-route",
            f"All or part of {_listed(sorted(routes))} has no flights on up to {empty.max()} of "
            f"the {sampled.sum()} days sampled.",
            _EVERY_DAY,
            None if gone else lost / (lost + len(legs)),
        )


def _empty_days(daily: np.ndarray) -> Iterator[Sign]:
    days, empty = len(daily), int((daily == 0).sum())
    if not 0 < empty < days:
        return
    chance = math.log(math.comb(days, empty)) + daily.sum() * math.log(1 - empty / days)
    if chance < math.log(_BY_CHANCE):
        said = f"No flight enters on {empty} of the {days} days sampled."
        yield Sign("thin-days", said, _EVERY_DAY, empty / days)


def _thin_days(daily: np.ndarray) -> Iterator[Sign]:
    busy = np.quantile(daily, 0.9, method="lower") if len(daily) else 0
    thin = daily[daily < _THIN * busy]
    if busy >= _BUSY_DAY and len(thin) > 2:  # The first and last may be parts of days.
        lost = (busy - thin).sum()
        yield Sign(
            "thin-days",
            f"{len(thin)} of the {len(daily)} days sampled have under half the flights of a busy "
            "day.",
            _EVERY_DAY,
            lost / (lost + daily.sum()),
        )


def _off_levels(traffic: Traffic) -> Iterator[Sign]:
    aside = traffic.ledger.tally
    off = int(aside.loc[aside["kind"] == "Not in level flight", "rows"].sum())
    if off > traffic.ledger.used:
        share = off / (off + traffic.ledger.used)
        said = f"{share:.0%} of the track reports in scope are not on a flight level."
        yield Sign("off-level", said, "Check that the altitudes are pressure altitudes.", share)


def _of_tracks(traffic: Traffic) -> Iterator[Sign]:
    """A passing is seen only while both aircraft are on legs, and where those truly are."""
    if (tallies := traffic.tallies) is None:
        return
    hours, short = traffic.hours, tallies.shortfall
    of_hours = short["unjoined_hours"] / (short["unjoined_hours"] + hours)
    of_flights = short["heard_once"] / (short["heard_once"] + len(traffic.flights))
    if (share := 1 - (1 - of_hours) * (1 - of_flights)) > _NOTABLE:
        yield Sign(
            "unjoined-reports",
            f"About {share:.0%} of the level flight is in no leg, because the reports on either "
            "side of it are too far apart or at different levels, or an aircraft has only one.",
            "Supply more frequent reports, or raise 'longest_gap_minutes'.",
            share,
        )
    if (share := short["sparse_hours"] / hours) > _NOTABLE:
        yield Sign(
            "sparse-reports",
            f"{share:.0%} of the flight hours lie between reports that are minutes apart. The "
            "straight way between them cuts each turn, which hides passings and widens those seen.",
            "Supply more frequent reports, or show that each turn and change of level has one.",
            share if share < _MOSTLY_DENSE else None,
        )
    if tallies.swapped:
        cure = "Check which column is the latitude."
        yield Sign("swapped-positions", tallies.swapped, cure, None)


def _legless(traffic: Traffic) -> Iterator[Sign]:
    """A leg is at the level reported at its end, so a low or mistyped exit level loses it."""
    flown = np.zeros(len(traffic.flights), dtype=bool)
    flown[traffic.legs["flight"].to_numpy()] = True
    if (lost := int((~flown).sum())) > max(_NOTABLE * len(flown), 1):
        yield Sign(
            "flights-without-legs",
            f"{lost:,} of the {len(flown):,} flights enter at a level in scope and next report one "
            "outside it, so they add no flight hours.",
            "Check their exit levels.",
            lost / len(flown),
        )


def _one_way(flights: pd.DataFrame, two_way: np.ndarray | None = None) -> Iterator[Sign]:
    """Too few flights come back, both in all and on the routes that are meant to be `two_way`.

    A route that is flown one way is so by design if the sample has two-way routes too, or if it
    uses the levels of both directions.
    """
    if flights.empty:
        return
    ways = flights["direction"].cat.categories
    by_way = _by_route(flights, codes(flights["direction"]))
    judged = two_way
    if two_way is None:
        odd = cruising_level(flights["entry_level"].fillna(0).to_numpy(np.int64)) // 10 % 2
        two_way = _mixed(by_way, _NOTABLE)
        judged = two_way if two_way.any() else ~_mixed(_by_route(flights, odd), _STRAYS)
    counts = by_way[judged].sum(axis=0)
    if _uneven(by_way.sum(axis=0)) and _uneven(counts):
        more, fewer = counts.max(), counts.sum() - counts.max()
        yield Sign(
            "one-direction",
            f"{more / (more + fewer):.0%} of the flights{' on two-way routes' * int(two_way.any())}"
            f" are {ways[counts.argmax()].lower()}. Flights that are missing in the other "
            "direction would meet them head-on.",
            "Check that both directions were sent.",
            (more - fewer) / (len(flights) + more - fewer) if fewer >= _ONE_WAY * more else None,
            by_design=not two_way.any(),
        )


def _two_way(flights: pd.DataFrame) -> np.ndarray:
    return _mixed(_by_route(flights, codes(flights["direction"])), _NOTABLE)


def _by_route(flights: pd.DataFrame, kind: np.ndarray) -> np.ndarray:
    """The flights of each of two kinds, with a row for no route and then one for each."""
    cells = (codes(flights["route"]).astype(np.int64) + 1) * 2 + kind
    routes = len(flights["route"].astype("category").cat.categories) + 1
    return np.bincount(cells[kind >= 0], minlength=2 * routes).reshape(-1, 2)


def _mixed(counts: np.ndarray, share: float) -> np.ndarray:
    """The rows in which over this share is not of the commonest kind."""
    return counts.max(axis=1) < (1 - share) * counts.sum(axis=1)


def _uneven(counts: np.ndarray) -> bool:
    more, fewer = counts.max(), counts.sum() - counts.max()
    return fewer < _UNEVEN * more and more - fewer > 4 * math.sqrt(more + fewer)


def _listed(names: Sequence[str]) -> str:
    if len(names) > _NAMED + 1:
        names = [*names[:_NAMED], f"{len(names) - _NAMED} more"]
    return listed(names)
