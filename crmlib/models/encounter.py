"""The encounter model: the risk of a flight out of its place, among the traffic that is there.

It is crmbook's own, and unpublished. It takes the terms of Amai and Nagaoka, and counts them for
the deviating flights in place of the airspace's mean.
"""

from crmlib.models.arrays import Values
from crmlib.models.units import SECONDS_PER_HOUR
from crmlib.models.vertical import CROSSING_RADIUS_NM, crossing_risk, kinematic_factor


def passing_rate(
    *,
    opposite: Values,
    same: Values,
    ground_speed_kt: Values,
    same_speed_kt: Values,
    aircraft_length_nm: Values,
    aircraft_wingspan_nm: Values,
    aircraft_height_nm: Values,
    cross_track_speed_kt: Values,
    vertical_speed_kt: Values,
) -> Values:
    """Σ n K: collisions an hour along a route, were both overlaps Py and Pz certain.

    `opposite` and `same` are the passings an hour of one flight, and `same_speed_kt` the mean
    difference between its speed and that of the flights which go its way.
    """
    factor_opposite, factor_same = (
        kinematic_factor(
            passing_speed_kt,
            aircraft_length_nm=aircraft_length_nm,
            aircraft_wingspan_nm=aircraft_wingspan_nm,
            aircraft_height_nm=aircraft_height_nm,
            cross_track_speed_kt=cross_track_speed_kt,
            vertical_speed_kt=vertical_speed_kt,
        )
        for passing_speed_kt in (2 * ground_speed_kt, same_speed_kt)
    )
    return opposite * factor_opposite + same * factor_same


def crossing_rate(
    *,
    crossing: Values,
    crossing_speed_kt: Values,
    aircraft_diameter_nm: Values,
    aircraft_height_nm: Values,
    vertical_speed_kt: Values,
) -> Values:
    """Collisions an hour with crossing traffic, were the overlap Pz certain.

    `crossing` is the mean number of crossing flights within Sh. Nobody is separating them, so they
    are spread evenly over that circle, and Ph = (λxy / Sh)² at every angle.
    """
    return crossing_risk(
        vertical_overlap=1.0,
        crossing_overlap=(aircraft_diameter_nm / CROSSING_RADIUS_NM) ** 2,
        crossing_occupancy=crossing,
        crossing_speed_kt=crossing_speed_kt,
        aircraft_diameter_nm=aircraft_diameter_nm,
        aircraft_height_nm=aircraft_height_nm,
        vertical_speed_kt=vertical_speed_kt,
    )


def accident_rate(collisions: Values, flight_hours: Values) -> Values:
    """Fatal accidents per flight hour. A collision counts as two."""
    return 2 * collisions / flight_hours


def encounter_risk(*, seconds: Values, collision_rate: Values, flight_hours: Values) -> Values:
    """Fatal accidents per flight hour from so long at so many collisions an hour: 2 T R / H."""
    return accident_rate(seconds / SECONDS_PER_HOUR * collision_rate, flight_hours)


def route_crossing_seconds(aircraft_wingspan_nm: Values, crossing_rate_kt: Values) -> Values:
    """2λy / ẏ: the time in lateral overlap with a route's traffic while flying through it.

    It takes no factor Py(0), since that flight sweeps across every cross-track error.
    """
    return 2 * aircraft_wingspan_nm / crossing_rate_kt * SECONDS_PER_HOUR
