"""Checks of the traffic: is it whole, is it current, and do the other inputs agree with it?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from crmlib.assessment.core.resampling import FEWEST_DAYS
from crmlib.assessment.doubts import senders
from crmlib.assessment.doubts.finding import AGREEMENT, NOTABLE, Bound, Finding, in_words
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.studies.change import Previous
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Ledger
from crmlib.traffic.counts import clocks, coverage
from crmlib.traffic.counts.senders import each, stretches
from crmlib.words import listed

SHORT_OF_RETURNS = "sample-short-of-returns"
#: With more than this share of the flights lost, those left say too little of the rest.
_MOST_RESTORED = 0.5
#: Among so many flights, a silence of so many hours every day is no chance.
_BUSY, _SILENT_HOURS = 500, 4
#: A level with so many flights would not be empty by chance.
_BUSY_LEVEL = 20
#: More than this share of the flights at FL240 to FL499 are seldom out of scope.
_CRUISING, _MOST_OUT_OF_SCOPE = r"FL(2[4-9]|[34]\d)\d", 0.1
#: A sender or a route is judged alone once the loss is over this share, and so many rows.
_GRAVE, _FEW_ROWS = 0.1, 10
_HEAD_ON = ("occupancy_opposite", "passing_frequency_equivalent", "crossing_occupancy")
_TABLES = ("proximate_counts", "initial_separations", "crossing_occupancy", "passing_frequencies")


def unusable_share(ledger: Ledger) -> float:
    """The share of the rows in scope that could not be used."""
    return ledger.lost / (ledger.lost + ledger.used) if ledger.lost else 0.0


def of(data: Data, previous: Previous | None, fir: str | None = None) -> Iterator[Finding]:
    """What bears on every risk that is counted from the traffic: all of it, or that of one FIR."""
    yield from senders.of(data)
    if sample := data.sample:
        sent = _sent(data, sample, fir)
        yield from _lost_rows(sample, sent, fir is None)
        short = [*_against_returns(data, sample, sent)] if sample.flights else []
        vouched = not short and monitoring.within(data.returns, sample.period) is not None
        signs, hours = sample.count(find_signs)
        for sign in signs:
            finding = Finding(sign.code, sign.sentence, sign.cure, _restored(sign.share))
            if not sign.by_design:
                yield finding
            elif not vouched:  # Returns that count no more flights show the routes to be one-way.
                yield replace(finding, through=_HEAD_ON)
        if sample.flights:
            yield from _days(sample)
            if not sample.is_tracks:
                yield from [*hours, *sample.count(_spread, fir is None)]
            yield from short
            yield from _against_previous(sample, previous)
    yield from _age(data)


def find_signs(sample: Sample) -> tuple[list[coverage.Sign], list[Finding]]:
    """The signs of missing flights, and the longest daily silence of the whole or of a sender."""
    traffic = sample.traffic
    stays = stretches(traffic)
    entered = traffic.flights["entry_time"].to_numpy("datetime64[s]").view(np.int64)
    hours = _hours_of_the_day(entered, "")
    for name, own in each(stays).items():
        hours += _hours_of_the_day(own["start_s"].to_numpy(np.int64), f" the airspace of {name}")
    hours.sort(key=lambda one: (one.slight, one.bound and -one.bound.traffic))
    return [*coverage.signs(traffic, stays), *clocks.signs(traffic, stays)], hours[:1]


def _sent(data: Data, sample: Sample, fir: str | None) -> pd.DataFrame:
    if sample.is_tracks:
        return pd.DataFrame({"rows": [sample.flights], "lost": 0})
    sent = senders.rows_by_fir(data, sample)
    return sent.loc[[fir]] if fir in sent.index else sent


def _restored(share: float | None) -> Bound | None:
    return Bound(lost=1 / (1 - share)) if share is not None and share <= _MOST_RESTORED else None


def _lost_rows(sample: Sample, sent: pd.DataFrame, every_route: bool) -> Iterator[Finding]:
    """Rows are restored at the share of the sender that lost most, if that is grave."""
    if sample.is_tracks:
        sent = sent.assign(lost=sample.traffic.ledger.lost, used=sample.traffic.ledger.used)
    if not (lost := sent["lost"].sum()):
        return
    share = in_all = lost / (lost + sent["used"].sum())
    said = (
        f"{share:.1%} of the {'track' if sample.is_tracks else 'traffic'} rows in scope were "
        "unusable and were set aside. Lost rows lower the estimated risk, so the true risk may be "
        "higher."
    )
    shares = (sent["lost"] / (sent["lost"] + sent["used"]))[sent["lost"] >= _FEW_ROWS]
    if len(sent) > 1 and shares.max() > max(share, _GRAVE):
        share = shares.max()
        said += f" They are {share:.0%} of the rows from {shares.idxmax()}."
    bound = _restored(share)
    if bound and in_all > _GRAVE and not sample.is_tracks:
        flown = sample.count(_flights_on_routes)
        flown = flown[(flown > 0) | every_route]
        if flown.min() < (1 - coverage.NEARLY_ALL) * (flown.min() + lost):
            bound, said = None, f"{said} They may be nearly all of route {flown.idxmin()}."
    cure = "Correct the rows that 'crmbook check' lists."
    yield Finding("lost-rows", said, cure, bound, slight=share <= NOTABLE)


def _flights_on_routes(sample: Sample) -> pd.Series:
    """The flights on each route's busiest segment, under whatever name."""
    network = sample.traffic.network
    assert network is not None
    flown = np.bincount(sample.traffic.legs["segment"], minlength=len(network.segments))
    routes = network.segments.assign(flown=flown)[: network.first_direct].explode("routes")
    return routes.groupby("routes")["flown"].max()


def _days(sample: Sample) -> Iterator[Finding]:
    """Whole days that are missing leave a rate as it is, unless they were the busy ones."""
    sampled, days = len(sample.days), sample.period.days
    if sampled < days:
        daily = sample.count(_daily_flights)
        busier = (daily.sum() + (days - sampled) * daily.max()) / days / (daily.sum() / sampled)
        yield Finding(
            "missing-days",
            f"The traffic covers only {sampled} of the {days} days of {sample.period.label}.",
            "Add the other days.",
            Bound(traffic=max(busier, 1.001)) if sampled >= FEWEST_DAYS else None,
            slight=sampled >= 0.9 * days,
        )


def _daily_flights(sample: Sample) -> np.ndarray:
    return np.bincount(sample.day_of(sample.traffic.flights))


def _spread(sample: Sample, every_route: bool) -> list[Finding]:
    return [*_levels(sample), *(_idle_routes(sample) if every_route else ())]


def _hours_of_the_day(entered_s: np.ndarray, where: str) -> list[Finding]:
    """A busy airspace in which nobody enters for hours, on any day, was sampled in part."""
    if len(entered_s) < _BUSY:
        return []
    heard = np.flatnonzero(np.bincount(entered_s // 3600 % 24))
    silences = np.diff(heard, append=heard[0] + 24) - 1
    if not (hours := silences.max()):
        return []
    start = (heard[silences.argmax()] + 1) % 24
    when = f"from {start:02}:00 to {(start + hours) % 24:02}:00 UTC"
    said = f"No flight enters{where} {when}, on any day."
    cure = "Check that the sample covers the whole day."
    bound = Bound(traffic=24 / len(heard))
    return [Finding("missing-hours", said, cure, bound, slight=hours < _SILENT_HOURS)]


def _levels(sample: Sample) -> Iterator[Finding]:
    """Flights just outside the levels in scope, and levels that are empty between busy ones."""
    aside = sample.traffic.ledger.set_aside
    out = aside[aside["kind"] == "Level out of scope"]
    near = out[out["value"].str.fullmatch(_CRUISING)].groupby("file").size()
    kept = sample.count(senders.rows_by_file)[0]["used"]
    files = [str(name) for name, rows in near.items() if rows > max(kept[name], _FEW_ROWS)]
    files, share = files * (len(kept) > 1), near.sum() / (near.sum() + sample.flights)
    if files or share > _MOST_OUT_OF_SCOPE:
        yield Finding(
            "levels-left-out",
            f"{share:.0%} of the flights at cruising levels are outside the levels in scope."
            + f" So are most of those in {listed(files)}." * bool(files),
            "Check their levels, and the edition's ('flight_levels').",
            None if files else Bound(traffic=1 / (1 - share), further=True),
        )
    flown = np.bincount((sample.traffic.flights["entry_level"].to_numpy(np.int64) + 5) // 10)
    used = np.flatnonzero(flown >= _BUSY_LEVEL)
    empty = [level for level in range(used[0], used[-1]) if not flown[level]] if len(used) else []
    if lost := np.interp(empty, used, flown[used]).sum() if empty else 0:
        yield Finding(
            "missing-levels",
            f"No flight enters at {listed(f'FL{10 * level}' for level in empty)}, though the "
            "levels above and below are flown.",
            "Check that the sample covers every level.",
            Bound(traffic=min(1 + lost / sample.flights, 2)),
            slight=True,
        )


def _idle_routes(sample: Sample) -> Iterator[Finding]:
    """Each route with no flight is given those of an average one, up to as many again in all."""
    traffic = sample.traffic
    assert traffic.network is not None
    used = np.bincount(traffic.legs["segment"], minlength=len(traffic.network.segments)) > 0
    flown = {route for names in traffic.network.segments["routes"][used] for route in names}
    if flown and (idle := sorted(set(traffic.network.routes) - flown)):
        yield Finding(
            "routes-not-flown",
            f"The routes file has {listed(idle) if len(idle) < 4 else f'{len(idle):,} routes'} "
            "with no flight in the sample.",
            "Add their traffic, or take them out of the routes file.",
            Bound(traffic=min(1 + len(idle) / len(flown), 2)),
            slight=True,
        )


def _against_returns(data: Data, sample: Sample, sent: pd.DataFrame) -> Iterator[Finding]:
    """The returns count a flight once in each FIR and at any level, and so do the sample's rows.

    An FIR that is further short than the whole, and than sound data are, is judged alone.
    """
    if (returns := data.returns) is None:
        return
    found = [_short(data, sample, returns, sent.sum(), "")]
    for fir, own in returns.groupby("fir") if len(sent) > 1 else ():
        if fir in sent.index:
            one = _short(data, sample, own, sent.loc[str(fir)], f" from {fir}")
            found += [one] if one and not one.slight else []
    if some := [one for one in found if one]:
        yield max(some, key=lambda one: one.bound.traffic if one.bound else np.inf)


def _short(
    data: Data, sample: Sample, returns: pd.DataFrame, sent: pd.Series, whose: str
) -> Finding | None:
    monthly = returns.groupby("month")["flights"].sum()
    monthly = monthly[monthly > 0]
    spans = [sample.period, data.edition.period]
    counts = [monthly[monthly.index.isin(span.keys())] for span in spans]
    if not any(map(len, counts)):
        counts = [monthly[monthly.index.isin(data.monitoring_window.keys())]]
    rates = [(c.sum() / sum(Period.parse(m).days for m in c.index), c) for c in counts if len(c)]
    rows, lost = sent["rows"], sent["lost"]
    if not rates or rows <= lost:
        return None
    returned, months = max(rates, key=lambda rate: rate[0])
    if (ratio := returned * len(sample.days) / rows) <= 1 + NOTABLE:
        return None
    most_withheld = bool(whose) and 1 - 1 / ratio > _MOST_RESTORED
    return Finding(
        SHORT_OF_RETURNS,
        f"The returns of {in_words(months.index)}{whose} count {returned:,.0f} flights a day, "
        f"{ratio:,.2f} times the sample's {rows / len(sample.days):,.0f}. Either the sample "
        "lacks flights, or the returns overstate those monitored. Both lower a risk.",
        "Add the missing traffic, or correct the returns.",
        None if most_withheld else Bound(traffic=ratio * rows / (rows - lost)),
        slight=ratio <= AGREEMENT,
    )


def _against_previous(sample: Sample, previous: Previous | None) -> Iterator[Finding]:
    now = sample.flights / len(sample.days)
    if previous and (before := previous.flights_a_day) and before > (1 + NOTABLE) * now:
        yield Finding(
            "traffic-fell",
            f"The sample has {now:,.0f} flights a day, and the previous report had {before:,.0f}.",
            "Check that every centre sent all its flights.",
            Bound(traffic=before / now),
            slight=before <= AGREEMENT * now,
        )


def _age(data: Data) -> Iterator[Finding]:
    """Traffic is often sampled once a year. Older traffic is grown at the edition's rate."""
    edition, tables = data.edition, [kind for kind in _TABLES[:3] if kind in data.tables]
    if edition.sample_period and (data.sample or set(_TABLES) & set(data.tables)):
        own, least, what = edition.sample_period, 13, "The traffic is that"
    elif not (data.sample or all(map(edition.is_monthly, tables))):
        own, least, what = edition.own_period, 1, "The summary tables of the traffic are those"
    else:
        return
    if abs(months := edition.period.last - own.last) >= least:
        yield Finding(
            "old-sample",
            f"{what} of {own.label}, and {'is' if least > 1 else 'are'} taken to hold for "
            f"{edition.period.label}.",
            "Use a sample of the last twelve months.",
            Bound(traffic=(1 + edition.growth_percent_per_year / 100) ** min(abs(months) / 12, 99)),
        )
