"""Cause codes of deviation reports.

The codes have changed between handbooks. These tables paraphrase the categories that Asia and
Pacific monitoring agencies commonly use, and have not been checked against an official list. An
edition replaces either under `causes:`.
"""

#: Large height deviations.
HEIGHT = {
    "A": "Crew did not climb or descend as cleared",
    "B": "Crew climbed or descended without a clearance",
    "C": "Airborne equipment operated or interpreted wrongly",
    "D": "ATC system loop error",
    "E": "Coordination error between ATC units: human factors",
    "F": "Coordination error between ATC units: equipment",
    "G": "Aircraft contingency: unable to hold the level",
    "H": "Airborne equipment failure",
    "I": "Turbulence or other weather",
    "J": "TCAS resolution advisory, followed correctly",
    "K": "TCAS resolution advisory, not followed correctly",
    "L": "Aircraft without RVSM approval given RVSM separation",
    "M": "Other",
}

#: Large lateral deviations and large longitudinal errors, in an edition that names no list.
HORIZONTAL = {
    "A": "Crew deviated without a clearance",
    "B": "Airborne equipment operated or interpreted wrongly",
    "C": "Waypoint entered wrongly",
    "D": "ATC system loop error",
    "E": "Coordination error between ATC units",
    "F": "Navigation error or equipment failure",
    "G": "Turbulence or other weather",
    "H": "Aircraft without the required PBN approval",
    "I": "Other",
}

#: The same, as they are coded now. From F on, the letters mean other things.
CURRENT_HORIZONTAL = {
    "A": "Crew deviated without a clearance",
    "B": "Crew's estimate, route or use of equipment was wrong",
    "C": "Waypoint entered wrongly",
    "D": "Loop error between controller and pilot",
    "E": "Coordination error between ATC units: human factors",
    "F": "Coordination error between ATC units: equipment",
    "G": "Navigation error or equipment failure",
    "H": "Turbulence or other weather",
    "I": "Aircraft did not meet the navigation specification",
    "J": "Other",
}
HORIZONTAL_LISTS = {"older": HORIZONTAL, "current": CURRENT_HORIZONTAL}

#: What a report is listed under if it gives no cause, or no place.
NOT_GIVEN = "Not given"
