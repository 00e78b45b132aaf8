"""What a reader of a verdict must also know, in plain sentences."""

from collections.abc import Iterator

import numpy as np

from crmlib.assessment import deviations
from crmlib.assessment.ads_c import AdsCCase
from crmlib.assessment.case import Case
from crmlib.assessment.data import Data
from crmlib.assessment.lateral import CORE_AND_TAIL, OVERLAP, LateralCase
from crmlib.assessment.overtake import OvertakeCase
from crmlib.assessment.sample import Sample
from crmlib.assessment.vertical import VerticalCase
from crmlib.inputs.ledger import Ledger
from crmlib.inputs.period import Period
from crmlib.traffic import coverage

MOST_UNUSABLE = 0.02
MOST_UNKNOWN_TYPES = 0.05
FEW_PAIRS = 30
FEW_HOURS = 1000
#: A report this many months from all others, and from the book's own, may have a mistyped year.
STRAY_MONTHS = 24
SMALL_SAMPLE = "The sample is small"


def unusable_share(ledger: Ledger) -> float:
    """The share of the rows in scope that could not be used."""
    lost = int(ledger.set_aside["unusable"].sum())
    return lost / (lost + ledger.used) if lost else 0.0


def extrapolates(case: LateralCase) -> bool:
    """Whether two of the largest deviation seen would still not bridge the spacing."""
    measured = case.evidence.measured
    fitted = case.modelled and case.model != CORE_AND_TAIL and measured is not None
    return fitted and case.parameters["separation_nm"] > 2 * measured.largest_nm  # type: ignore[union-attr]


def gather(data: Data, cases: list[Case]) -> list[str]:
    found = [*_of_inputs(data), *_of_stray_dates(data), *_of_fleet(data, cases)]
    for case in cases:
        match case:
            case LateralCase():
                said = _of_lateral(case)
            case OvertakeCase() | AdsCCase():
                said = _of_longitudinal(case)
            case VerticalCase():
                said = _of_vertical(case)
        found += [f"{case.name}: {text}" if case.name else text for text in said]
    return list(dict.fromkeys(found))


def _months(keys: list[str]) -> str:
    """Months in words, with a run of them as a range."""
    runs: list[Period] = []
    for month in map(Period.parse, keys):
        joined = bool(runs) and runs[-1].last + 1 == month.first
        runs.append(Period(runs.pop().first, month.last) if joined else month)
    return "; ".join(run.label for run in runs)


def _of_inputs(data: Data) -> Iterator[str]:
    for kind, ledger in data.ledgers.items():
        if (share := unusable_share(ledger)) > MOST_UNUSABLE:
            name = {"tracks": "track"}.get(kind, kind.replace("_", " "))
            yield (
                f"{share:.1%} of the {name} rows in scope were unusable and were set aside. "
                "Lost rows lower the estimated risk, so the true risk may be higher."
            )
    for each in data.samples.values():
        yield from each.count(_signs_of_loss)
    if sample := data.sample:
        if {"lateral", "longitudinal"} & set(data.edition.sections):
            yield from sample.count(_shared_segments)
        if len(sample.days) < 0.9 * sample.period.days:
            yield (
                f"The traffic covers only {len(sample.days)} of the {sample.period.days} days of "
                f"{sample.period.label}."
            )
        shadowed = ["passing_frequencies", "crossing_occupancy"]
        shadowed += ["proximate_counts", "initial_separations"] if data.network else []
        for kind in (kind for kind in shadowed if kind in data.tables):
            yield f"The table of {kind.replace('_', ' ')} is not used, as flight records are given."
    if (table := data.tables.get("cross_track_deviations")) is not None:
        seen = int(table.frame["count"].sum())
        if seen < deviations.FEWEST_FOR_A_FIT:
            yield f"The {seen} measured cross-track deviations are too few to fit, so are not used."


def _signs_of_loss(sample: Sample) -> list[str]:
    return coverage.doubts(sample.traffic)


def _shared_segments(sample: Sample) -> list[str]:
    return coverage.shared_segments(sample.traffic)


def _of_stray_dates(data: Data) -> Iterator[str]:
    window = data.edition.period.rolling(max(12, len(data.monitoring_window)))
    own = [month.first for month in window.months()]
    for kind in ("height_deviations", "deviation_events"):
        if (rows := data.rows(kind)) is None:
            continue
        rows = rows[rows["month"].notna()]
        months = np.array([Period.parse(month).first for month in rows["month"]] + own)
        order = np.argsort(months, kind="stable")
        far = np.diff(months[order], prepend=-np.inf, append=np.inf) > STRAY_MONTHS
        strays = rows.iloc[np.sort(order[far[:-1] & far[1:]])]
        # With no report in the twelve months, all are out of date, and another caveat says so.
        for row in strays.head(3).itertuples() if len(strays) < len(rows) else ():
            yield (
                f"The report in row {row.row} of {row.file} is dated {_months([row.month])}, far "
                "from all others, and is not counted. Confirm its year."
            )


def _of_fleet(data: Data, cases: list[Case]) -> Iterator[str]:
    estimated = any(
        case.parameters.settled["aircraft_length_nm"].basis != "assumed" for case in cases
    )
    if estimated and (fleet := data.fleet) is not None:
        share = fleet.loc[fleet["stand_in"].notna(), "share"].sum()
        if share > MOST_UNKNOWN_TYPES:
            yield f"The size of the aircraft is unknown for {share:.1%} of the flights."


def _of_lateral(case: LateralCase) -> Iterator[str]:
    if case.risk is None:
        return
    seen, counted, p = case.evidence.monitored, case.evidence.proximity, case.parameters
    if case.rests_on_reports and seen.months_missing:
        yield (
            f"No monitoring return gives the flights and LLD of {_months(seen.months_missing)}. "
            "The probability of a gross error rests on the other months."
        )
    if case.rests_on_reports and seen.months_disputed:
        yield (
            f"The returns and the single reports disagree on the LLD of "
            f"{_months(seen.months_disputed)}. The larger count is used."
        )
    occupancies = (p.settled[f"occupancy_{direction}"] for direction in ("same", "opposite"))
    if counted and counted.pairs < FEW_PAIRS and any(o.basis == "estimated" for o in occupancies):
        yield f"{SMALL_SAMPLE}: the number of proximate pairs is only {counted.pairs:.0f}."
    if counted and "spacing_nm" in counted.places:
        closest = counted.places.loc[counted.places["spacing_nm"].idxmin()]
        if closest["spacing_nm"] < 0.9 * p["separation_nm"] and case.modelled:
            yield (
                f"{closest['fix_a']} and {closest['fix_b']} are {closest['spacing_nm']:.0f} NM "
                f"apart, less than the {p['separation_nm']:g} NM for which the lateral risk is "
                "worked out."
            )
    if estimate := p.settled[OVERLAP].overrides:
        if case.risk <= case.settings.tls < case.risk_with(adjacent_route_overlap=estimate.value):
            yield (
                "The lateral verdict rests on an assumed overlap probability. The deviation model "
                "gives a larger one, with which the risk would be above the TLS."
            )
    elif case.modelled and case.model != CORE_AND_TAIL:
        yield from _of_fit(case)


def _of_fit(case: LateralCase) -> Iterator[str]:
    if reported := case.evidence.monitored.deviations:
        yield (
            f"The lateral overlap comes from the fitted deviations alone. The {reported} LLD on "
            "record count only if they are among those measured."
        )
    if (measured := case.evidence.measured) is None or case.risk is None:
        return
    if extrapolates(case):
        yield (
            f"The lateral overlap at {case.parameters['separation_nm']:g} NM extrapolates far past "
            f"the largest deviation seen, {measured.largest_nm:.3g} NM."
        )
    heaviest = max(case.overlap_of(fit.mixture) for fit in measured.fits.values())
    if case.risk <= case.settings.tls < case.risk_with(adjacent_route_overlap=heaviest):
        yield "A heavier-tailed fit to these deviations would put the lateral risk above the TLS."


def _of_longitudinal(case: OvertakeCase | AdsCCase) -> Iterator[str]:
    if (gaps := case.evidence.separations) is None:
        return
    minimum = f"the {case.evidence.minimum_nm:g} NM minimum"
    if gaps.short is not None and (short := len(gaps.short)):
        yield (
            f"{short:,} pair{'s' * (short > 1)} of flights entered closer than {minimum}. Such a "
            "gap is a data error or a loss of separation, and is no part of the longitudinal risk."
        )
    if gaps.share_under_minimum:
        yield f"The table of initial separations has gaps under {minimum}. They are left out."
    if case.risk is not None and isinstance(case, OvertakeCase) and gaps.daily is not None:
        pairs = int(gaps.daily[:, case.counted].sum())
        if pairs < FEW_PAIRS:
            yield f"{SMALL_SAMPLE}: the number of closely following pairs is only {pairs}."


def _of_vertical(case: VerticalCase) -> Iterator[str]:
    seen = case.evidence
    if (counted := seen.counted) and "technical_risk" in case.risks:
        hours = counted.daily["hours"].sum()
        passings = float(counted.daily["opposite"].sum() + counted.daily["same"].sum())
        if passings < FEW_PAIRS or hours < FEW_HOURS:
            yield (
                f"{SMALL_SAMPLE}: {passings:g} passing{'s' * (passings != 1)} in {hours:,.0f} "
                "flight hours. Read the vertical risk as an indication only."
            )
    if reports := seen.reports:
        if absent := [
            month for month in map(str, reports.window.months()) if month not in reports.covered
        ]:
            yield (
                f"No height deviation file covers {_months(absent)}. The operational risk rests on "
                "the other months."
            )
        if reports.stale:
            yield (
                "The height deviation file has no report or nil return for "
                f"{reports.window.label}, though it has some for other months. Confirm that it is "
                "up to date."
            )
        if "missing_duration_s" in case.parameters:
            seconds = case.parameters["missing_duration_s"]
            yield f"Height deviations with no duration are assumed to last {seconds:g} s."
