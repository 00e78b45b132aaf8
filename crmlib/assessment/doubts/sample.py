"""Checks of the traffic: is it whole, is it current, and do the other inputs agree with it?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crmlib.assessment.core.resampling import FEWEST_DAYS
from crmlib.assessment.doubts.finding import AGREEMENT, NOTABLE, Bound, Finding, in_words
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.studies.change import Previous
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import OUTSIDE, Ledger
from crmlib.traffic.counts import coverage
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
_HEAD_ON = ("occupancy_opposite", "passing_frequency_equivalent", "crossing_occupancy")
_TABLES = ("proximate_counts", "initial_separations", "crossing_occupancy", "passing_frequencies")


def unusable_share(ledger: Ledger) -> float:
    """The share of the rows in scope that could not be used."""
    return ledger.lost / (ledger.lost + ledger.used) if ledger.lost else 0.0


def of(data: Data, previous: Previous | None) -> Iterator[Finding]:
    """What bears on every risk that is counted from the traffic."""
    if sample := data.sample:
        yield from _lost_rows(sample)
        short = [*_against_returns(data, sample)] if sample.flights else []
        vouched = not short and monitoring.within(data.returns, sample.period) is not None
        for sign in sample.count(_signs):
            finding = Finding(sign.code, sign.sentence, sign.cure, _restored(sign.share))
            if sign.code != coverage.ONE_DIRECTION or sign.share:
                yield finding
            elif not vouched:  # Returns that count no more flights show the routes to be one-way.
                yield replace(finding, through=_HEAD_ON)
        if sample.flights:
            yield from _days(sample)
            yield from sample.count(_spread) if not sample.is_tracks else ()
            yield from short
            yield from _against_previous(sample, previous)
    yield from _age(data)


def _signs(sample: Sample) -> list[coverage.Sign]:
    return coverage.signs(sample.traffic)


def _restored(share: float | None) -> Bound | None:
    return Bound(lost=1 / (1 - share)) if share is not None and share <= _MOST_RESTORED else None


def _lost_rows(sample: Sample) -> Iterator[Finding]:
    if share := unusable_share(sample.traffic.ledger):
        yield Finding(
            "lost-rows",
            f"{share:.1%} of the {'track' if sample.is_tracks else 'traffic'} rows in scope were "
            "unusable and were set aside. Lost rows lower the estimated risk, so the true risk "
            "may be higher.",
            "Correct the rows that 'crmbook check' lists.",
            _restored(share),
            slight=share <= NOTABLE,
        )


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


def _spread(sample: Sample) -> list[Finding]:
    return [*_hours_of_the_day(sample), *_levels(sample), *_idle_routes(sample)]


def _hours_of_the_day(sample: Sample) -> list[Finding]:
    """A busy airspace in which nobody enters for hours, on any day, was sampled in part."""
    if sample.flights < _BUSY:
        return []
    entries = sample.traffic.flights["entry_time"].to_numpy("datetime64[h]").view(np.int64)
    heard = np.flatnonzero(np.bincount(entries % 24))
    silences = np.diff(heard, append=heard[0] + 24) - 1
    if not (hours := silences.max()):
        return []
    start = (heard[silences.argmax()] + 1) % 24
    said = f"No flight enters from {start:02}:00 to {(start + hours) % 24:02}:00 UTC, on any day."
    cure = "Check that the sample covers the whole day."
    bound = Bound(traffic=24 / len(heard))
    return [Finding("missing-hours", said, cure, bound, slight=hours < _SILENT_HOURS)]


def _levels(sample: Sample) -> Iterator[Finding]:
    """Flights just outside the levels in scope, and levels that are empty between busy ones."""
    aside = sample.traffic.ledger.set_aside
    levels = aside.loc[aside["kind"] == "Level out of scope", "value"].value_counts()
    near = levels[levels.index.str.fullmatch(_CRUISING)].sum()
    if (share := near / (near + sample.flights)) > _MOST_OUT_OF_SCOPE:
        yield Finding(
            "levels-left-out",
            f"{share:.0%} of the flights at cruising levels are outside the levels in scope.",
            "Check their levels, and the edition's ('flight_levels').",
            Bound(traffic=1 / (1 - share), further=True),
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


def _against_returns(data: Data, sample: Sample) -> Iterator[Finding]:
    """The returns count a flight once in each FIR and at any level, and so do the sample's rows."""
    if data.returns is None:
        return
    monthly = data.returns.groupby("month")["flights"].sum()
    monthly = monthly[monthly > 0]
    spans = [sample.period, data.edition.period]
    counts = [monthly[monthly.index.isin(span.keys())] for span in spans]
    if not any(map(len, counts)):
        counts = [monthly[monthly.index.isin(data.monitoring_window.keys())]]
    rates = [(c.sum() / sum(Period.parse(m).days for m in c.index), c) for c in counts if len(c)]
    if not rates:
        return
    returned, months = max(rates, key=lambda rate: rate[0])
    rows, lost = sample.count(_rows_of_period)
    if (ratio := returned * len(sample.days) / rows) > 1 + NOTABLE:
        yield Finding(
            SHORT_OF_RETURNS,
            f"The returns of {in_words(months.index)} count {returned:,.0f} flights a day, "
            f"{ratio:,.2f} times the sample's {rows / len(sample.days):,.0f}. Either the sample "
            "lacks flights, or the returns overstate those monitored. Both lower a risk.",
            "Add the missing traffic, or correct the returns.",
            Bound(traffic=ratio * rows / (rows - lost)),
            slight=ratio <= AGREEMENT,
        )


def _rows_of_period(sample: Sample) -> tuple[int, int]:
    """How many records of flights the period has, and how many of those were unusable."""
    if sample.is_tracks:
        return sample.flights, 0
    ledger = sample.traffic.ledger
    outside = int((ledger.set_aside["kind"] == OUTSIDE).sum())
    return ledger.rows - outside, ledger.lost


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
