"""A few seeded cases of `benchmarks/flying.py`: each model against a count of collisions."""

import numpy as np
import pytest

from benchmarks import flying
from benchmarks import flying_cases as cases


def _flown(group, name):
    group = cases.GROUPS[group]
    case = next(case for case in group.cases if case.name == name)
    found = flying.trial(group, case, seed=0, collisions=1000)
    assert found.count.collisions >= 1000
    return case, found.ratios


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("lateral", "Mixed routes, offsets"),
        ("strays", "On the next route, opposite"),
        ("strays", "Across the next route, same direction"),
        ("technical", "Mixed routes"),
        ("operational", "One level, even, no fix or level"),
        ("operational", "One level, at a hot spot"),
        ("operational", "Two levels, one-way"),
        ("operational", "All kinds, with crossings"),
        ("overtake", "A report each half hour"),
    ],
)
def test_a_model_that_claims_to_apply_agrees_with_the_count(group, name):
    case, ratios = _flown(group, name)
    assert case.claims
    for model in case.claims:
        assert 0.8 <= ratios[model] <= 1.25, model


def test_the_pooled_model_charges_an_error_of_two_levels_with_head_on_traffic():
    _, ratios = _flown("operational", "Two levels, two-way")
    assert 0.8 <= ratios[cases.ENCOUNTER] <= 1.25
    assert ratios[cases.POOLED] > 10  # 960 kt against 20 kt, and a K(same) of about 2.


def test_the_published_crossing_term_is_cautious_by_its_peaked_overlap():
    _, ratios = _flown("crossings", "Two crossing routes")
    assert 0.8 <= ratios[cases.EVEN_SPREAD] <= 1.25
    assert ratios[cases.CROSSING] > 0.8 * 3.16  # By hand at a right angle, where it is least.


def test_the_overtake_model_misses_that_the_leader_who_is_caught_is_slow():
    _, ratios = _flown("overtake", "Unwatched once, 56 NM")
    assert 0.8 <= ratios[cases.SLOW_LEADERS] <= 1.25
    assert ratios[cases.PUBLISHED] < 0.6  # It asks for 112 kt where 100 will do, and σ is 49 kt.


def test_the_ads_c_model_gives_the_risk_of_one_reporting_interval():
    _, ratios = _flown("ads-c", "Every 27 minutes")
    assert 0.8 <= ratios[cases.PUBLISHED] * 60 / 27 <= 1.25


def test_a_miss_or_a_missing_risk_is_marked_only_where_the_model_claims_to_apply(capsys):
    claimed = cases.Case("Claimed", cases.Shape(), cases.Wandering("levels"), (cases.POOLED,))
    models = (cases.POOLED, cases.ENCOUNTER)
    world = flying.World(claimed.shape.draw(np.random.default_rng(0)), None, None)
    found = flying.Trial(world, flying.Count(400, 1), {models[0]: 1.26, models[1]: float("nan")})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flying, "trial", lambda *_: found)
        ratios = flying.report(cases.Group("Title", models, [claimed]), [0], 400, each=False)
    assert ratios == [1.26]
    assert "| Claimed | 400 | **1.26** | (none) |" in capsys.readouterr().out
    assert not flying.agrees(1.26) and not flying.agrees(float("nan"))
