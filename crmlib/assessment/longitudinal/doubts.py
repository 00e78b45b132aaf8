"""Checks of a longitudinal case, and the losses of separation that its model cannot see."""

from collections.abc import Iterator

import pandas as pd

from crmlib.assessment.doubts.finding import (
    FEW_PAIRS,
    NOTABLE,
    Bound,
    Finding,
    rise,
    small_sample,
)
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.lateral.returns import unpriced
from crmlib.assessment.longitudinal.ads_c import AdsCCase
from crmlib.assessment.longitudinal.keys import LongitudinalSettings
from crmlib.assessment.longitudinal.overtake import OvertakeCase
from crmlib.assessment.topics import make_case
from crmlib.inputs.edition.sections import Settings
from crmlib.inputs.edition.settings import Edition
from crmlib.models.units import NM_PER_MINUTE
from crmlib.traffic.counts import conflicts
from crmlib.words import listed

#: So many losses of separation, if they are at least this share of the flights, are no mere slips.
_MANY_LOSSES, _LOSS_RATE = 5, 0.002
#: So many LLE, if they are at least this share of the flights, are more than a model can ignore.
_MANY_LLE, _LLE_RATE = 10, 1e-4
#: Flights whose speeds differ by less than this on average were not timed, but computed.
_ALIKE_KT = 3.0
#: Rounding alone can give 1.5 times its usual variance, so from this share it may be all there is.
_MOSTLY_ROUNDING = 0.62
#: The distance minima in oceanic use, and how many gaps show that one of them is applied.
_MINIMA_NM, _SEVERAL = (20, 30, 50, 80), 3
_USUAL_SPEED_LIMITS_KT = Edition.model_fields["speed_limits_kt"].default
_USUAL_MAXIMUM_NM = LongitudinalSettings.model_fields["maximum_nm"].default


def of_overtakes(data: Data, case: OvertakeCase) -> Iterator[Finding]:
    yield from _of_either(data, case)
    if gaps := case.evidence.separations:
        if gaps.daily is not None and (pairs := int(gaps.daily[:, case.counted].sum())) < FEW_PAIRS:
            yield small_sample(case, f"the number of closely following pairs is only {pairs}.")
        yield from _speeds(data, case)
        yield from _maximum(case)
        yield from _intervention(case)
        yield from _slow_leaders(case)


def of_ads_c(data: Data, case: AdsCCase) -> Iterator[Finding]:
    yield from _of_either(data, case)
    yield from _reporting_intervals(case)


def _of_either(data: Data, case: OvertakeCase | AdsCCase) -> Iterator[Finding]:
    yield from _losses(data, case)
    yield from _smaller_minimum(data, case)
    gaps = case.evidence.separations
    if gaps and gaps.share_under_minimum and case.grows_with_traffic:
        yield Finding(
            "losses-of-separation",
            f"The table of initial separations has gaps under the {case.evidence.minimum_nm:g} NM "
            "minimum. They are left out.",
            "Investigate them, or correct the minimum ('minimum_nm').",
            material=gaps.share_under_minimum >= _LOSS_RATE,
        )
    yield from _many_lle(data)
    yield from unpriced(data, [one.separation_nm for one in data.edition.cases("lateral")])


def losses_of_separation(data: Data, settings: Settings) -> pd.DataFrame | None:
    """The events in a case's traffic that call for an investigation. None without flights."""
    sample, minimum_nm = data.on_routes(settings), getattr(settings, "minimum_nm", 50.0)
    return sample.count(_listed, float(minimum_nm)) if sample and sample.flights else None


def _listed(sample: Sample, minimum_nm: float) -> pd.DataFrame:
    return conflicts.losses_of_separation(sample.traffic, minimum_nm)


def _losses(data: Data, case: OvertakeCase | AdsCCase) -> Iterator[Finding]:
    events, sample = losses_of_separation(data, case.settings), data.on_routes(case.settings)
    if events is None or sample is None or events.empty:
        return
    verbs = (
        f"entered closer than the {case.settings.minimum_nm:g} NM minimum",
        "changed order at one level",
        "met head-on at one level",
    )
    counts = events["kind"].value_counts().reindex(conflicts.KINDS, fill_value=0)
    said = listed(
        f"{count:,} pair{'s' * (count > 1)} of flights {verb}"
        for count, verb in zip(counts, verbs, strict=True)
        if count
    )
    yield Finding(
        "losses-of-separation",
        f"{said}. Each is a data error or a loss of separation, and is no part of the "
        "longitudinal risk.",
        "Investigate each event, and correct the records that are wrong.",
        material=len(events) >= max(_MANY_LOSSES, _LOSS_RATE * sample.flights),
    )


def _smaller_minimum(data: Data, case: OvertakeCase | AdsCCase) -> Iterator[Finding]:
    """Short gaps that all keep a smaller standard minimum are no slips, and carry the risk."""
    gaps, stated = case.evidence.separations, case.settings.minimum_nm
    if gaps is None or gaps.short is None or not case.grows_with_traffic:
        return
    short_nm = (gaps.short["gap_minutes"] + 1e-9) * NM_PER_MINUTE
    if len(short_nm) < _SEVERAL:
        return
    if kept := [nm for nm in _MINIMA_NM if nm <= short_nm.quantile(0.1, "higher") and nm < stated]:
        settings = case.settings.model_copy(update={"minimum_nm": kept[-1]})
        yield Finding(
            "smaller-minimum",
            f"{(short_nm >= kept[-1]).sum():,} gaps are under {stated:g} NM but keep {kept[-1]} "
            "NM, as if that minimum were in use.",
            "Correct the minimum ('minimum_nm'), or give those routes a case of their own.",
            Bound.towards(case, make_case(data, case.section, settings).values()),
        )


def _speeds(data: Data, case: OvertakeCase) -> Iterator[Finding]:
    """The risk lies in the tail of the speed differences, which a few lost flights can remove."""
    speeds = case.evidence.speeds
    if not (speeds and data.sample) or case.parameters.assumed("speed_sd_kt"):
        return
    if speeds.mean_size_kt < _ALIKE_KT:
        yield Finding(
            "speeds-alike",
            f"Successive flights differ by only {speeds.mean_size_kt:.1f} kt on average, as if "
            "their times were worked out from one speed.",
            "Ask for the times as flown.",
        )
    elif speeds.rounding_share > _MOSTLY_ROUNDING:
        yield Finding(
            "speeds-rounded",
            "The rounding of times to whole minutes could account for nearly all the differences "
            "of speed, so the true ones cannot be measured.",
            "Ask for times with seconds, or for the times at fixes further apart.",
        )
    (low, high), (usual_low, usual_high) = data.edition.speed_limits_kt, _USUAL_SPEED_LIMITS_KT
    if low > usual_low or high < usual_high:
        aside = data.ledgers[next(iter(data.samples))].set_aside
        if cut := int((aside["kind"] == "Implausible speed").sum()):
            yield Finding(
                "speeds-cut-off",
                f"{cut:,} flights are set aside as outside {low:g} to {high:g} kt. Such narrow "
                "limits remove the speed differences that the risk comes from.",
                "Widen the limits ('speed_limits_kt').",
                material=cut >= _LOSS_RATE * data.sample.flights,
            )


def _intervention(case: OvertakeCase) -> Iterator[Finding]:
    """The default time to intervene is BOBASMA's judgement of its own airspace."""
    if not case.parameters.assumed("intervention_hours") and (risk := case.risk_until_next_report):
        taken, between = 60 * case.parameters["intervention_hours"], 60 * case.hours_between_reports
        yield Finding(
            "late-intervention",
            f"Control is taken to intervene within {taken:.0f} minutes, but position reports can "
            f"be {between:.0f} minutes apart.",
            "State how soon control sees and stops an overtake ('intervention_hours').",
            Bound(at_least={"risk": risk}),
            slight=True,
        )


def _slow_leaders(case: OvertakeCase) -> Iterator[Finding]:
    """Of gaps that were counted in minutes here. A summary table is taken as printed."""
    gaps = case.evidence.separations
    if gaps and gaps.daily is not None and (risk := case.risk_with_slow_leaders):
        yield Finding(
            "slow-leaders",
            "The overtake model counts a minute of gap as 8 NM, but a flight that is caught up is "
            "a slow one, and has flown less.",
            "Say why that does not apply, as where control assigns speeds to close pairs.",
            Bound(at_least={"risk": risk}),
            slight=True,
        )


def _reporting_intervals(case: AdsCCase) -> Iterator[Finding]:
    """The model's integral covers one reporting interval, and an hour holds 60/T of them."""
    if not case.parameters.assumed("pairs_per_hour"):
        minutes = case.parameters["reporting_interval_minutes"]
        yield Finding(
            "reporting-intervals",
            f"The ADS-C model counts one reporting interval of {minutes:g} minutes for each flight "
            f"hour, though a pair lives through {60 / minutes:.2g} of them.",
            "State the number of pairs per flight hour ('pairs_per_hour').",
            Bound(scale={"pairs_per_hour": 60 / minutes}),
        )


def _maximum(case: OvertakeCase) -> Iterator[Finding]:
    if (maximum_nm := case.settings.maximum_nm) < _USUAL_MAXIMUM_NM:
        bound = Bound.towards(case, case.changed(maximum_nm=_USUAL_MAXIMUM_NM).values())
        if rise(case, bound) > 1 + NOTABLE:
            yield Finding(
                "gaps-cut-off",
                f"Gaps over {maximum_nm:g} NM are not counted, though they add to the risk.",
                "Count longer gaps ('maximum_nm').",
                bound,
            )


def _many_lle(data: Data) -> Iterator[Finding]:
    window = data.edition.period.rolling(12)
    year = monitoring.by_month(data.returns, data.rows("deviation_events"), window).sum()
    if year["lle"] >= max(_MANY_LLE, _LLE_RATE * year["flights"]):
        among = f" among {year['flights']:,.0f} flights" * bool(year["flights"])
        yield Finding(
            "many-lle",
            f"{year['lle']:,.0f} large longitudinal errors are reported{among} for {window.label}. "
            "The longitudinal model takes no account of them.",
            "Investigate them, and assess their risk apart from the model.",
        )
