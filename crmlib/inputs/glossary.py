"""Every model parameter: its one name, its symbol, its unit and the values it may take."""

from dataclasses import replace

from crmlib.inputs.edition.rooms import Term, rooms

#: The topics that have a risk.
SECTIONS = tuple(name for name, keys in rooms().items() if keys.case)

#: Those of more than one topic. The rest are in their rooms.
_COMMON = {
    "aircraft_length_nm": Term("Aircraft length", r"\lambda_x", "NM", highest=0.2),
    "aircraft_wingspan_nm": Term("Aircraft wingspan", r"\lambda_y", "NM", highest=0.2),
    "aircraft_height_nm": Term("Aircraft height", r"\lambda_z", "NM", highest=0.05),
    "ground_speed_kt": Term("Mean ground speed", "V", "kt", highest=1500),
    "relative_speed_kt": Term(
        "Relative along-track speed, same direction", r"\Delta V", "kt", highest=500
    ),
    "cross_track_speed_kt": Term(
        "Relative cross-track speed", r"\dot{y}", "kt", highest=1000, may_be_zero=True
    ),
    "vertical_speed_kt": Term(
        "Relative vertical speed", r"\dot{z}", "kt", highest=100, may_be_zero=True
    ),
    "same_route_overlap": Term("Lateral overlap, same route", "P_y(0)", "", highest=1),
    "same_level_overlap": Term("Vertical overlap, same level", "P_z(0)", "", highest=1),
    "aircraft_diameter_nm": Term("The larger of length and wingspan", r"\lambda_{xy}", "NM"),
    "rnp_nm": Term("Navigation accuracy (95%)", r"\mathrm{RNP}", "NM"),
    "deviation_wide_share": Term(
        "Share of the second component", "w", "", highest=1, may_be_zero=True
    ),
    "deviation_core_sd_nm": Term("Standard deviation of the first component", r"\sigma_1", "NM"),
    "deviation_wide_sd_nm": Term("Standard deviation of the second normal", r"\sigma_2", "NM"),
    "deviation_scale_nm": Term("Scale of the double exponential", "b", "NM"),
    "annual_flight_hours": Term("Flight hours in twelve months", "H", "h"),
    "missing_duration_s": Term(
        "Duration of a report that gives none", "T_{?}", "s", may_be_zero=True
    ),
}

GLOSSARY: dict[str, Term] = {
    name: replace(term, sections=tuple(one for one in SECTIONS if name in rooms()[one].shares))
    for name, term in _COMMON.items()
} | {name: term for keys in rooms().values() for name, term in keys.terms.items()}
