"""The cited values that stand in where neither the edition nor the data give one."""

from crmlib.assessment.core.parameters import Found

_HANDBOOK = "EMA Handbook, via BOBASMA (RASMAG/16)"
_ENRI = "Amai and Nagaoka, Table 1"
_SEASMA = "SEASMA (RASMAG/21), Table 5"
_FITTED = "reproduces Table 3 of Amai and Nagaoka"

DIMENSIONS = {
    "aircraft_length_nm": Found(0.0364, _ENRI),
    "aircraft_wingspan_nm": Found(0.0321, _ENRI),
    "aircraft_height_nm": Found(0.0101, _ENRI),
}
SAME_LEVEL_OVERLAP = Found(0.538, "BOBASMA (RASMAG/16)")
SAME_ROUTE_OVERLAP = Found(0.2, _HANDBOOK)
VERTICAL_SPEED_KT = Found(1.5, _HANDBOOK)

LATERAL_CROSS_TRACK_SPEED_KT = Found(75, _HANDBOOK)

OVERTAKE_CROSS_TRACK_SPEED_KT = Found(1, _HANDBOOK)
INTERVENTION_HOURS = Found(0.5, "BOBASMA (RASMAG/16)")

SPEED_ERROR_SCALE_KT = Found(5.82, _SEASMA)
PAIRS_PER_HOUR = Found(1, _SEASMA)

ADJACENT_LEVEL_OVERLAP = Found(1.7e-8, "ICAO specification, via Amai and Nagaoka")
VERTICAL_SPEEDS = {
    "ground_speed_kt": Found(480, _ENRI),
    "relative_speed_kt": Found(28.9, _ENRI),
    "cross_track_speed_kt": Found(11.6, _ENRI),
}
CROSSING = {
    "crossing_fast_speed_kt": Found(520, _FITTED),
    "crossing_slow_speed_kt": Found(440, _FITTED),
    "crossing_cross_track_sd_nm": Found(0.132, _FITTED),
}
CLIMB_RATE_KT = Found(10, "usual practice, not checked against an ICAO text")
#: The mean duration of the five reports of Amai and Nagaoka. It sizes the events that a year with
#: no report might have had, for its interval alone.
USUAL_DEVIATION_SECONDS = 46.0

#: Pz(z) by distance in feet: Amai and Nagaoka, Table 5.
OVERLAP_BY_DISTANCE_FT = {500.0: 7.8e-4, 600.0: 2.7e-4}

#: Amai and Nagaoka's fit to radar data: the wide share, the core's σ and the tail's scale, in NM.
RADAR_DEVIATIONS = (0.198, 0.132, 3.60)
