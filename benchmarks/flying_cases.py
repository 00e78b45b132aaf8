"""The cases that are flown: a kind of airspace, a hazard, and the models that should price it."""

from dataclasses import dataclass, field, replace

from benchmarks.flying_airspace import (
    NM_PER_FOOT,
    ONE_WAY,
    ONE_WAY_ALL_LEVELS,
    TWO_WAY,
    Fleet,
    Shape,
)
from benchmarks.flying_collisions import Navigation, Wander
from benchmarks.flying_hazards import Blunder, Following, Hazard, Wandering


@dataclass(frozen=True)
class Case:
    name: str
    shape: Shape
    hazard: Hazard
    #: The models that claim to apply. Its group's other models are shown beside them.
    claims: tuple[str, ...]
    navigation: Navigation = field(default_factory=Navigation)
    fleet: Fleet = field(default_factory=Fleet)
    #: Reports give their fix and levels.
    located: bool = True


@dataclass(frozen=True)
class Group:
    title: str
    models: tuple[str, ...]
    cases: list[Case]


REICH, STRAYS = "Reich", "Lateral encounter"
SAME_ROUTE, CROSSING, EVEN_SPREAD = "Same route", "Crossing", "Crossing, even spread"
POOLED, ENCOUNTER = "Pooled", "Encounter"
PUBLISHED, PER_HOUR, SLOW_LEADERS = "As published", "Per flight hour", "And with slow leaders"

_OFFSETS = (0.616, 0.293, 0.091)
_ANY, _CROSSED = Shape(parallel=(3, 6)), Shape(parallel=(1, 3), crossing=(1, 2), per_hour=2)
_TWO_WAY, _ONE_WAY = Shape(uses=(TWO_WAY,)), Shape(uses=(ONE_WAY,))
_EVEN = replace(_TWO_WAY, even=True)
_MIXED = Shape(uses=(TWO_WAY, ONE_WAY), parallel=(2, 6))
_WITH_OFFSETS = Navigation(offsets=_OFFSETS)


def _side_by_side(shape: Shape, least: int, most: int, spacing_nm: int) -> Shape:
    return replace(shape, parallel=(least, most), spacing_nm=(spacing_nm, spacing_nm))


def _reich(name: str, shape: Shape, offsets: tuple[float, ...] = (1.0,)) -> Case:
    across = Wander(0.4, 40, wide_share=0.3, wide_scale=shape.spacing_nm[0] / 4)
    return Case(name, shape, Wandering("routes"), (REICH,), Navigation(across, offsets=offsets))


LATERAL = Group(
    "Lateral",
    (REICH,),
    [
        _reich("Two routes, same direction", _side_by_side(_TWO_WAY, 2, 2, 15)),
        _reich("Many routes, same direction", _side_by_side(_TWO_WAY, 5, 6, 15)),
        _reich("Opposite directions", _side_by_side(_ONE_WAY, 2, 6, 30)),
        _reich("Mixed routes", _side_by_side(_ANY, 3, 6, 20)),
        _reich("Mixed routes, offsets", _side_by_side(_ANY, 3, 6, 30), _OFFSETS),
    ],
)

_NEXT_ROUTE = Blunder(spacings=(1,), stay_minutes=(10, 25), moves=True)
_OVER_A_ROUTE = Blunder(spacings=(1.5,), stay_minutes=(0, 0), moves=True)
LATERAL_OPERATIONAL = Group(
    "Lateral, operational",
    (STRAYS,),
    [
        Case(name, _side_by_side(replace(shape, length_nm=(700, 900)), 2, 6, 30), how, (STRAYS,))
        for name, shape, how in (
            ("On the next route, same direction", _TWO_WAY, _NEXT_ROUTE),
            ("On the next route, opposite", _ONE_WAY, _NEXT_ROUTE),
            ("Across the next route, same direction", _TWO_WAY, _OVER_A_ROUTE),
            ("Across the next route, mixed", _ANY, _OVER_A_ROUTE),
        )
    ],
)

_POOR = Navigation(height=Wander(280 * NM_PER_FOOT, 1.5, 0.2, 150 * NM_PER_FOOT))
_LEVELS = Wandering("levels")
TECHNICAL = Group(
    "Vertical, technical, on one route",
    (SAME_ROUTE,),
    [
        Case("Two-way", _TWO_WAY, _LEVELS, (SAME_ROUTE,), _POOR),
        Case("One-way", Shape(uses=(ONE_WAY_ALL_LEVELS,)), _LEVELS, (SAME_ROUTE,), _POOR),
        Case("Mixed routes", replace(_ANY, crossing=(1, 2)), _LEVELS, (SAME_ROUTE,), _POOR),
        Case("Offsets", _ANY, _LEVELS, (SAME_ROUTE,), replace(_POOR, offsets=_OFFSETS)),
    ],
)
CROSSINGS = Group(
    "Vertical, technical, at crossings",
    (CROSSING, EVEN_SPREAD),
    [
        Case(
            name, replace(_CROSSED, crossing=(n, n)), Wandering("crossings"), (EVEN_SPREAD,), _POOR
        )
        for n, name in ((1, "One crossing route"), (2, "Two crossing routes"))
    ],
)

_ONE, _TWO = Blunder(feet=(1000,)), Blunder(feet=(2000,))
_BETWEEN = Blunder(feet=(1300, 1500, 1700))
_THROUGH = Blunder(feet=(2000,), stay_minutes=(0, 0), moves=True)
_THROUGH_TWO = replace(_THROUGH, feet=(3000,))
_ALL = Blunder(feet=(700, 1000, 1500, 2000, 3000), moves=True)
_HOT = replace(_ONE, hot_spot=True)
_BOTH, _OURS = (POOLED, ENCOUNTER), (ENCOUNTER,)
OPERATIONAL = Group(
    "Vertical, operational",
    _BOTH,
    [
        Case("One level, even two-way routes", _EVEN, _ONE, _BOTH),
        Case("One level, even, no fix or level", _EVEN, _ONE, _BOTH, located=False),
        Case("One level, even, offsets", _EVEN, _ONE, _BOTH, _WITH_OFFSETS),
        Case("One level, at a hot spot", _MIXED, _HOT, _OURS),
        Case("One level, at a hot spot that no report names", _MIXED, _HOT, (), located=False),
        Case("Two levels, two-way", _TWO_WAY, _TWO, _OURS),
        Case("Two levels, one-way", _ONE_WAY, _TWO, _OURS),
        Case("Two levels, mixed", _MIXED, _TWO, _OURS),
        Case("Two levels, mixed, no fix or level", _MIXED, _TWO, _OURS, located=False),
        Case("Between levels", _ANY, _BETWEEN, _OURS),
        Case("A level crossed", _TWO_WAY, _THROUGH, _OURS),
        Case("Two levels crossed, one-way", _ONE_WAY, _THROUGH_TWO, _OURS),
        Case("Two levels, with crossings", _CROSSED, _TWO, _OURS),
        Case("One level, one-way, with crossings", replace(_CROSSED, uses=(ONE_WAY,)), _ONE, _OURS),
        Case("All kinds, with crossings", _CROSSED, _ALL, _OURS),
        Case("All kinds, no fix or level", _CROSSED, _ALL, _OURS, located=False),
    ],
)

# A minimum of 24 NM is three whole minutes, so gaps at entry reach down to it.
_HOUR, _OCEAN = replace(_ANY, length_nm=(480, 480)), replace(_ANY, length_nm=(3000, 4000))
_CLOSE, _SPREAD = Fleet(least_gap_minutes=3), Fleet(35, least_gap_minutes=3)
_ONCE, _ONCE_FAR = (Following(minimum_nm, 30, once=True) for minimum_nm in (24, 56))
OVERTAKE = Group(
    "Longitudinal, overtake",
    (PUBLISHED, PER_HOUR, SLOW_LEADERS),
    [
        Case("A report each hour", _OCEAN, Following(24, 60), (PUBLISHED, PER_HOUR), fleet=_CLOSE),
        Case("A report each half hour", _OCEAN, Following(24, 30), (PER_HOUR,), fleet=_SPREAD),
        Case("Unwatched once, in an hour's flight", _HOUR, _ONCE, (SLOW_LEADERS,), fleet=_SPREAD),
        Case("Unwatched once, in a long flight", _OCEAN, _ONCE, (SLOW_LEADERS,), fleet=_SPREAD),
        Case("Unwatched once, 56 NM", _HOUR, _ONCE_FAR, (SLOW_LEADERS,), fleet=Fleet(35)),
    ],
)

_STEADY = Navigation(Wander(0.5, 1e-6, 1, 0.5), along_scale_nm=0.5, cylinders=True)
_ERRORS, _REPORTS = Fleet(15, exponential=True, least_gap_minutes=3), Following(24, 27, 4)
ADS_C = Group(
    "Longitudinal, ADS-C",
    (PUBLISHED, PER_HOUR),
    [
        Case(
            name, _OCEAN, hazard, claims, _STEADY, replace(_ERRORS, speed_spread_kt=kt, queue=queue)
        )
        for name, hazard, kt, queue, claims in (
            ("A report each hour", Following(24, 60, 4), 8, False, (PUBLISHED, PER_HOUR)),
            ("Every 27 minutes", _REPORTS, 15, False, (PER_HOUR,)),
            ("Every 14 minutes", Following(24, 14, 4), 25, False, (PER_HOUR,)),
            ("27 minutes, fresh speed errors", replace(_REPORTS, fresh_speeds=True), 15, False, ()),
            ("27 minutes, flights queued at the minimum", _REPORTS, 15, True, ()),
        )
    ],
)

GROUPS = {
    "lateral": LATERAL,
    "strays": LATERAL_OPERATIONAL,
    "technical": TECHNICAL,
    "crossings": CROSSINGS,
    "operational": OPERATIONAL,
    "overtake": OVERTAKE,
    "ads-c": ADS_C,
}
