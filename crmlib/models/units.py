"""Named conversions between aviation units."""

METRES_PER_NM = 1852.0
METRES_PER_FOOT = 0.3048
FEET_PER_NM = METRES_PER_NM / METRES_PER_FOOT
SECONDS_PER_HOUR = 3600.0

#: The nominal speed by which the papers turn minutes of separation into distance.
NM_PER_MINUTE = 8.0

#: The reduced vertical separation minimum.
LEVEL_SPACING_FT = 1000.0
