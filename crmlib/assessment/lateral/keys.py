"""What an edition may say of the lateral risk: its keys, inputs and parameters."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crmlib.inputs.edition.rooms import Input, Keys, Term
from crmlib.inputs.edition.schema import (
    Assume,
    Mistake,
    Positive,
    assume_for,
)
from crmlib.inputs.edition.sections import OF_EVERY_RISK, DeviationModel, RoutePair, Settings

_OWN = ("lateral",)
LateralAssume = Annotated[Assume, *assume_for(*_OWN)]


class LateralSettings(Settings):
    """Lateral risk between parallel routes."""

    separation_nm: Positive = Field(50, description="Planned spacing of the routes.")
    rnp_nm: Positive = Field(10, description="Cross-track accuracy kept 95% of the time.")
    window_minutes: Positive = Field(
        10, le=120, description="Flights this close in time are proximate."
    )
    route_pairs: list[RoutePair] = Field(
        [], description="The parallel routes. Found from the geometry where none is listed."
    )
    deviation_model: Literal["core-and-tail"] | DeviationModel | None = Field(
        None,
        description="The model of cross-track deviations. By default core-and-tail, or the best "
        "fit to `inputs.cross_track_deviations`, or to tracks where there are no returns.",
    )
    monitoring_months: int = Field(
        12, ge=1, le=240, description="Months of reports, up to the period's end, that give α."
    )
    assume: LateralAssume = Field({}, description="Parameters assumed here.")

    @model_validator(mode="after")
    def _no_pair_counts_twice(self) -> Self:
        pairs = [frozenset(pair.routes) for pair in self.route_pairs]
        if len(set(pairs)) < len(pairs):
            cure = "List it once, with all its fixes."
            raise Mistake("a pair of routes is listed twice", cure, "route_pairs")
        return self


class Lateral(LateralSettings):
    """Lateral risk between parallel routes."""

    cases: list[LateralSettings] = Field([], description="Cases, each overriding the section.")


KEYS = Keys(
    "lateral",
    "Asks for the lateral risk.",
    Lateral,
    rank=10,
    case=LateralSettings,
    inputs={
        "proximate_counts": Input(
            "Summary table: proximity by pair of fixes.",
            "crmlib.inputs.kinds.summaries:read_proximate_counts",
            "summary",
        ),
    },
    terms={
        "adjacent_route_overlap": Term("Lateral overlap, adjacent routes", "P_y(S_y)", "", _OWN, 1),
        "separation_nm": Term("Route spacing", "S_y", "NM"),
        "window_nm": Term("Half-length of the proximity window", "S_x", "NM"),
        "occupancy_same": Term(
            "Occupancy, same direction", r"E_y(\mathrm{same})", "", _OWN, 20, True
        ),
        "occupancy_opposite": Term(
            "Occupancy, opposite direction", r"E_y(\mathrm{opp})", "", _OWN, 20, True
        ),
        "gross_error_probability": Term(
            "Probability of a gross error", r"\alpha", "", _OWN, 1, True
        ),
        "core_rate_per_nm": Term("Rate of the core", r"\beta_y", "per NM", _OWN),
        "tail_start_nm": Term("Start of the tail", r"\mu_y", "NM", _OWN, 500, True),
        "tail_rate_per_nm": Term("Rate of the tail", r"\gamma_y", "per NM", _OWN),
        "next_route_seconds": Term("Time on a neighbouring route in a year", "T_s", "s"),
        "next_route_rate": Term("Collision rate on it, given vertical overlap", "R_s", "per h"),
        "routes_crossed": Term("Routes crossed in a year", "n_r", ""),
        "crossed_route_rate": Term(
            "Collision rate across one, given vertical overlap", "R_c", "per h"
        ),
        "same_route_drift_kt": Term(
            "Relative cross-track speed on one route", r"\dot{y}_s", "kt", _OWN, 1000, True
        ),
        "route_crossing_speed_kt": Term("Speed across a route", r"\dot{y}_c", "kt", _OWN, 1000),
    },
    shares=(
        *OF_EVERY_RISK,
        "ground_speed_kt",
        "relative_speed_kt",
        "annual_flight_hours",
        "missing_duration_s",
    ),
)
