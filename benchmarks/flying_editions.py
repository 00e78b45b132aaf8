"""An edition's sections that give each model the errors as they truly are, with no caution."""

from typing import Any

import numpy as np

from benchmarks.flying_airspace import NM_PER_FOOT, SPEED_KT, TWO_WAY
from benchmarks.flying_collisions import HEIGHT_NM, WINGSPAN_NM, Navigation, Wander
from benchmarks.flying_hazards import CLIMB_KT, Blunder, Following, Hazard, Wandering, World

_DRAWS = 200_000


def sections(world: World, hazard: Hazard, rng: np.random.Generator) -> dict[str, Any]:
    navigation = world.navigation
    assume = {"vertical_speed_kt": navigation.height.relative_speed_kt}
    if isinstance(hazard, Following):
        name, section = "longitudinal", _longitudinal(world, hazard)
    elif hazard == Wandering("routes") or (isinstance(hazard, Blunder) and hazard.spacings):
        name, section = "lateral", _lateral(world)
    else:
        name, section = "vertical", _vertical(world)
    if name != "vertical":
        heights = np.subtract(*(_errors(navigation.height, rng) for _ in range(2)))
        assume["same_level_overlap"] = np.mean(np.abs(heights) < HEIGHT_NM)
    if not navigation.cylinders:
        assume["cross_track_speed_kt"] = navigation.across.relative_speed_kt
    if not navigation.cylinders and hazard != Wandering("routes"):
        assume["same_route_overlap"] = lined_up(navigation, _head_on(world, hazard), rng)
    assume |= section.get("assume", {})
    return {name: section | {"assume": {key: float(value) for key, value in assume.items()}}}


def lined_up(navigation: Navigation, head_on: bool, rng: np.random.Generator) -> float:
    """Py(0), by drawing errors. Offsets to the right add for a pair that meets head-on."""
    one, other = (
        _errors(navigation.across, rng) + navigation.draw_offsets(_DRAWS, rng) for _ in range(2)
    )
    return float(np.mean(np.abs(one + other if head_on else one - other) < WINGSPAN_NM))


def _errors(wander: Wander, rng: np.random.Generator) -> np.ndarray:
    amplitude, _, phase = wander.draw(_DRAWS, rng)
    return amplitude * np.cos(phase)


def _head_on(world: World, hazard: Hazard) -> bool:
    """Whether most of the flights that this hazard brings together meet head-on."""
    two_way = any(route.use == TWO_WAY for route in world.airspace.routes)
    if isinstance(hazard, Blunder) and hazard.spacings:
        return not two_way
    if isinstance(hazard, Blunder) and not hazard.moves:
        return two_way and any(feet % 2000 for feet in hazard.feet)
    return two_way and not isinstance(hazard, Following)


def _lateral(world: World) -> dict[str, Any]:
    across = world.navigation.across
    return {
        "separation_nm": world.airspace.spacing_nm,
        "deviation_model": "normal-double-exponential",
        "assume": {
            "deviation_core_sd_nm": across.sd,
            "deviation_wide_share": across.wide_share,
            "deviation_scale_nm": across.wide_scale or across.sd,
        },
    }


def _vertical(world: World) -> dict[str, Any]:
    height = world.navigation.height
    parts = [
        ("normal", height.sd, 1 - height.wide_share),
        ("double-exponential", 2**0.5 * height.wide_scale, height.wide_share),
    ]
    return {
        "height_keeping": [
            {"shape": shape, "sd_ft": sd / NM_PER_FOOT, "weight": weight}
            for shape, sd, weight in parts
            if weight
        ],
        "assume": {
            "crossing_fast_speed_kt": SPEED_KT + world.fleet.speed_spread_kt / 2**0.5,
            "crossing_slow_speed_kt": SPEED_KT - world.fleet.speed_spread_kt / 2**0.5,
            "crossing_cross_track_sd_nm": world.navigation.across.sd,
            "climb_rate_kt": CLIMB_KT,
        },
    }


def _longitudinal(world: World, hazard: Following) -> dict[str, Any]:
    spread = world.fleet.speed_spread_kt
    if world.fleet.exponential:
        delay = {"name": "Flown", "weight": 1, "seconds": {"Delay": 60 * hazard.delay_minutes}}
        return {
            "model": "ads-c",
            "minimum_nm": hazard.minimum_nm,
            "rnp_nm": float(world.navigation.along_scale_nm * np.log(20)),
            "reporting_interval_minutes": hazard.report_minutes,
            "intervention_cases": [delay],
            "assume": {"speed_error_scale_kt": spread, "pairs_per_hour": 1},
        }
    hours = hazard.report_minutes / 60
    return {
        "minimum_nm": hazard.minimum_nm,
        "speed_model": "two-normals",
        "assume": {
            "intervention_hours": hours,
            "overtaking_speed_kt": hazard.minimum_nm / hours + spread,
            "speed_share": 0.5,
            "speed_first_sd_kt": 2**0.5 * spread,
            "speed_sd_kt": 2**0.5 * spread,
        },
    }
