"""No damage to sound inputs turns a breach into a firm 'Below TLS', and sound inputs are firm."""

import zlib

import numpy as np
import pytest

from benchmarks.damage import BREACH, DAMAGES, damaged, outcomes, with_rows_lost, with_targets
from crmlib.course.month import sound_month
from tests.support.editions import near

LATERAL, LONGITUDINAL, VERTICAL = ("lateral",), ("longitudinal",), ("vertical",)
#: For some damages: the only sections that they touch, and the doubt that must name the cause.
NAMED = {
    "rows unusable": ((), "lost-rows"),
    "rows deleted": ((), "sample-short-of-returns"),
    "rows in another year": ((), "rows-of-another-year"),
    "levels typed out of scope": ((), "levels-left-out"),
    "levels rounded": (VERTICAL, "levels-misrecorded"),
    "one direction sent": ((), "one-direction"),
    "a route sent for some days": ((), "idle-route"),
    "times worked out from one speed": (LONGITUDINAL, None),
    "aircraft types unknown": (LATERAL, "unknown-types"),
    "a pair of routes left out": (LATERAL, None),
    "spacing overstated": (LATERAL, "routes-closer"),
    "minimum overstated": (LONGITUDINAL, "smaller-minimum"),
    "speed limits narrowed": (LONGITUDINAL, "speeds-cut-off"),
    "hours overstated": (VERTICAL, "hours-above-sample"),
    "occupancy assumed too low": (LATERAL, "assumed-occupancy-same"),
    "returns overstated": (LATERAL, "sample-short-of-returns"),
    "returns of other months overstated": (LATERAL, "inflated-returns"),
    "returns as running totals": (LATERAL, "sample-short-of-returns"),
    "returns with an lld not sent": (LATERAL, "missing-returns"),
    "lld left blank": (LATERAL, "missing-returns"),
    "height reports blank": (VERTICAL, "no-height-reports"),
    "height reports out of date": (VERTICAL, "silent-months"),
    "height reports of some months not sent": (VERTICAL, "silent-months"),
    "height reports misdated": (VERTICAL, "misdated-reports"),
    "durations left blank": (VERTICAL, None),
    "durations in minutes": (VERTICAL, "duration-unit"),
    "deviations in metres": (VERTICAL, "deviation-unit"),
    "height reports ruled out without reason": (VERTICAL, "excluded-without-reason"),
}


@pytest.fixture(scope="module")
def month():
    return sound_month(seed=1)


@pytest.fixture(scope="module")
def sound(month):
    return month.assess()


@pytest.fixture(scope="module")
def breach(month, sound):
    return with_targets(month, sound, 1 / BREACH)


def seeded(name):
    return np.random.default_rng(zlib.crc32(name.encode()))


@pytest.mark.parametrize("name", [name for name in DAMAGES if "two names" not in name])
def test_no_damage_hides_a_breach(breach, name):
    sections, code = NAMED.get(name, ((), None))
    found = damaged(breach, [name], seeded(name)).assess(*sections)
    assert "firm" not in outcomes(found).values()
    assert code is None or code in {doubt.code for doubt, _ in found.doubts}


@pytest.mark.parametrize("seed", range(3))
def test_nor_do_three_damages_at_once(breach, seed):
    random = np.random.default_rng(seed)
    names = random.choice(sorted(DAMAGES), 3, replace=False).tolist()
    assert "firm" not in outcomes(damaged(breach, names, random).assess()).values(), names


def test_an_assumption_is_bounded_by_the_estimate_of_the_whole_traffic(breach, sound):
    halved = breach.copy()
    halved.traffic = halved.traffic.sample(frac=0.5, random_state=0)
    halved.edition["lateral"]["assume"] = {"occupancy_same": 0.001}
    lateral = halved.assess("lateral").results()["lateral"]
    assert lateral["deciding_doubt"] == "assumed-occupancy-same"
    # The half that is left would give half the risk.
    assert 0.8 < lateral["risk_with_doubts"] / sound.verdicts()[0].risk < 2


def test_levels_left_out_come_on_top_of_the_rows_that_the_returns_miss(month):
    quarter = month.copy()
    quarter.traffic = quarter.traffic[::2].reset_index(drop=True)
    quarter.traffic.loc[::2, "entry_level"] = 270
    quarter.edition["vertical"] |= {"technical_tls": 1e-6}
    (case,) = quarter.assess("vertical").cases
    rise = case.risks_against["technical_risk"] / case.risks["technical_risk"]
    assert rise == pytest.approx(4, rel=0.05)


def test_one_track_under_two_names_keeps_every_risk(month, sound):
    name = "one track under two names"
    found = damaged(month, [name], seeded(name)).assess()
    assert [line.risk for line in found.verdicts()] == near([v.risk for v in sound.verdicts()])
    assert [doubt.code for doubt, _ in found.doubts] == [doubt.code for doubt, _ in sound.doubts]


def test_sound_inputs_raise_no_doubt(sound):
    assert sound.caveats == []


def test_three_per_cent_lost_is_a_footnote_with_a_threefold_margin(month, sound):
    found = with_rows_lost(with_targets(month, sound, 3), 0.03).assess("lateral", "vertical")
    assert set(outcomes(found).values()) == {"firm"}
    assert [doubt.code for doubt, _ in found.doubts] == ["lost-rows"]


def test_a_slight_loss_counts_only_where_it_tips_the_verdict(month, sound):
    month = with_rows_lost(month.copy(), 0.015)
    month.edition["intervals"] = {"enabled": False}
    (roomy,) = with_targets(month, sound, 2).assess("lateral").cases
    month.edition["lateral"]["tls"] = roomy.risk * 1.01
    (close,) = month.assess("lateral").cases
    assert (roomy.standing, roomy.doubts) == ("firm", [])
    assert close.standing == "provisional"
    assert "lost-rows" in {doubt.code for doubt in close.doubts}


@pytest.mark.parametrize(
    ("name", "section"), [("spacing overstated", "lateral"), ("hours overstated", "vertical")]
)
def test_the_bound_is_the_sound_risk_where_the_data_hold_it(month, sound, name, section):
    (case,) = damaged(month, [name], seeded(name)).assess(section).cases
    assert case.risk < 0.9 * sound.sections[section].risk()
    assert case.doubts[0].risks["risk"] == near(sound.sections[section].risk(), 0.01)
