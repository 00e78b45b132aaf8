"""Every model parameter: its one name, its symbol, its unit and the values it may take."""

import math
from dataclasses import dataclass

LATERAL, LONGITUDINAL, VERTICAL = SECTIONS = ("lateral", "longitudinal", "vertical")


@dataclass(frozen=True)
class Term:
    """A parameter. `sections` are those whose `assume:` takes it; a setting, or a
    figure that only follows from others, has none.
    """

    meaning: str
    symbol: str
    unit: str
    sections: tuple[str, ...] = ()
    highest: float = math.inf
    may_be_zero: bool = False

    def admits(self, value: float) -> bool:
        return (value > 0 or (value == 0 and self.may_be_zero)) and value <= self.highest

    @property
    def in_words(self) -> str:
        """The meaning, as it stands within a sentence."""
        name, comma, detail = self.meaning.partition(", ")
        return name[0].lower() + name[1:] + (f" ({detail})" if comma else "")

    @property
    def span(self) -> str:
        """The admitted values, in words."""
        low = "0 or more" if self.may_be_zero else "above 0"
        high = "" if math.isinf(self.highest) else f" and at most {self.highest:g}"
        return f"{low}{high} {self.unit}".strip()


_LAT, _LON, _VER = (LATERAL,), (LONGITUDINAL,), (VERTICAL,)

GLOSSARY: dict[str, Term] = {
    "aircraft_length_nm": Term("Aircraft length", r"\lambda_x", "NM", SECTIONS, 0.2),
    "aircraft_wingspan_nm": Term("Aircraft wingspan", r"\lambda_y", "NM", SECTIONS, 0.2),
    "aircraft_height_nm": Term("Aircraft height", r"\lambda_z", "NM", SECTIONS, 0.05),
    "ground_speed_kt": Term("Mean ground speed", "V", "kt", _LAT + _VER, 1500),
    "relative_speed_kt": Term(
        "Relative along-track speed, same direction", r"\Delta V", "kt", _LAT + _VER, 500
    ),
    "cross_track_speed_kt": Term(
        "Relative cross-track speed", r"\dot{y}", "kt", SECTIONS, 1000, True
    ),
    "vertical_speed_kt": Term("Relative vertical speed", r"\dot{z}", "kt", SECTIONS, 100, True),
    "adjacent_route_overlap": Term("Lateral overlap, adjacent routes", "P_y(S_y)", "", _LAT, 1),
    "same_route_overlap": Term("Lateral overlap, same route", "P_y(0)", "", SECTIONS, 1),
    "same_level_overlap": Term("Vertical overlap, same level", "P_z(0)", "", SECTIONS, 1),
    "adjacent_level_overlap": Term("Vertical overlap, adjacent levels", "P_z(S_z)", "", _VER, 1),
    "aircraft_diameter_nm": Term("The larger of length and wingspan", r"\lambda_{xy}", "NM"),
    # Lateral
    "separation_nm": Term("Route spacing", "S_y", "NM"),
    "rnp_nm": Term("Navigation accuracy (95%)", r"\mathrm{RNP}", "NM"),
    "window_nm": Term("Half-length of the proximity window", "S_x", "NM"),
    "occupancy_same": Term("Occupancy, same direction", r"E_y(\mathrm{same})", "", _LAT, 20, True),
    "occupancy_opposite": Term(
        "Occupancy, opposite direction", r"E_y(\mathrm{opp})", "", _LAT, 20, True
    ),
    "gross_error_probability": Term("Probability of a gross error", r"\alpha", "", _LAT, 1, True),
    "core_rate_per_nm": Term("Rate of the core", r"\beta_y", "per NM", _LAT),
    "tail_start_nm": Term("Start of the tail", r"\mu_y", "NM", _LAT, 500, True),
    "tail_rate_per_nm": Term("Rate of the tail", r"\gamma_y", "per NM", _LAT),
    "next_route_seconds": Term("Time on a neighbouring route in a year", "T_s", "s"),
    "next_route_rate": Term("Collision rate on it, given vertical overlap", "R_s", "per h"),
    "routes_crossed": Term("Routes crossed in a year", "n_r", ""),
    "crossed_route_rate": Term("Collision rate across one, given vertical overlap", "R_c", "per h"),
    "same_route_drift_kt": Term(
        "Relative cross-track speed on one route", r"\dot{y}_s", "kt", _LAT, 1000, True
    ),
    "route_crossing_speed_kt": Term("Speed across a route", r"\dot{y}_c", "kt", _LAT, 1000),
    # Cross-track deviation models given by their parameters
    "deviation_wide_share": Term("Share of the second component", "w", "", SECTIONS, 1, True),
    "deviation_core_sd_nm": Term(
        "Standard deviation of the first component", r"\sigma_1", "NM", SECTIONS
    ),
    "deviation_wide_sd_nm": Term(
        "Standard deviation of the second normal", r"\sigma_2", "NM", SECTIONS
    ),
    "deviation_scale_nm": Term("Scale of the double exponential", "b", "NM", SECTIONS),
    # Longitudinal
    "minimum_nm": Term("Longitudinal minimum", "m", "NM"),
    "maximum_nm": Term("Largest initial separation counted", "M", "NM"),
    "overtaking_speed_kt": Term("Least overtaking speed", r"\dot{x}", "kt", _LON),
    "slowest_speed_kt": Term("Slowest ground speed", "v_0", "kt", _LON, 1500),
    "longest_leg_nm": Term("Longest distance between reporting points", "d", "NM", _LON),
    "intervention_hours": Term("Time before control intervenes", "T_0", "h", _LON, 24),
    "speed_share": Term("Share of the first speed component", "p", "", _LON, 1, True),
    "speed_first_sd_kt": Term("Standard deviation of the first normal", r"\tau_v", "kt", _LON),
    "speed_rate_per_kt": Term("Rate of the double exponential", r"\beta_v", "per kt", _LON),
    "speed_sd_kt": Term("Standard deviation of the main normal", r"\sigma_v", "kt", _LON),
    "reporting_interval_minutes": Term("Position reporting interval", "T", "min"),
    "speed_error_scale_kt": Term("Scale of the speed error", r"\lambda_v", "kt", _LON, 100),
    "pairs_per_hour": Term("Aircraft pairs per flight hour", "N_P", "per h", _LON),
    "overtakes": Term("Expected aircraft in an overtake", r"\sum 2QP", ""),
    "overlap_hours": Term("Expected time in horizontal overlap", r"T_h", "h"),
    "overlap_speed_kt": Term("Relative speed during overlap", r"V_\mathrm{rel}", "kt"),
    # Vertical
    "factor_opposite": Term("Kinematic factor, opposite direction", r"K(\mathrm{opp})", ""),
    "factor_same": Term("Kinematic factor, same direction", r"K(\mathrm{same})", ""),
    "crossing_overlap": Term("Mean horizontal overlap at a crossing", "P_h", ""),
    "crossing_speed_kt": Term("Mean relative speed at a crossing", r"\dot{h}", "kt"),
    "deviation_seconds": Term("Time off level, weighted by overlap", r"\sum P_z(z_i)T_i", "s"),
    "levels_crossed": Term("Levels crossed without clearance", "n_c", ""),
    "encounter_passings": Term("Weighted passings of the deviating flights", "A", ""),
    "encounter_crossings": Term("Expected collisions with crossing traffic", "C", ""),
    "passing_frequency_opposite": Term(
        "Passing frequency, opposite direction", r"N_x(\mathrm{opp})", "per h", _VER, 100, True
    ),
    "passing_frequency_same": Term(
        "Passing frequency, same direction", r"N_x(\mathrm{same})", "per h", _VER, 100, True
    ),
    "passing_frequency_equivalent": Term(
        "Equivalent passing frequency", r"N_x(\mathrm{eq})", "per h", _VER, 100, True
    ),
    "crossing_occupancy": Term("Occupancy, crossing routes", "E_z", "", _VER, 20, True),
    "crossing_fast_speed_kt": Term("Speed of the faster crossing aircraft", "V_1", "kt", _VER),
    "crossing_slow_speed_kt": Term("Speed of the slower crossing aircraft", "V_2", "kt", _VER),
    "crossing_cross_track_sd_nm": Term(
        "Cross-track standard deviation at a crossing", r"\sigma_c", "NM", _VER, 5
    ),
    "annual_flight_hours": Term("Flight hours in twelve months", "H", "h", _LAT + _VER),
    "climb_rate_kt": Term("Rate of climb through a level", r"\dot{z}_c", "kt", _VER, 100),
    "missing_duration_s": Term(
        "Duration of a report that gives none", "T_{?}", "s", _LAT + _VER, may_be_zero=True
    ),
}
