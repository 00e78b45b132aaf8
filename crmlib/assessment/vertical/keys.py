"""What an edition may say of the vertical risk: its keys, inputs and parameters."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crmlib.inputs.edition.rooms import Input, Keys, Term
from crmlib.inputs.edition.schema import (
    Assume,
    Mistake,
    Model,
    Positive,
    Probability,
    Share,
    assume_for,
)
from crmlib.inputs.edition.sections import OF_EVERY_RISK, DeviationModel, Settings

_OWN = ("vertical",)
VerticalAssume = Annotated[Assume, *assume_for(*_OWN)]


class HeightErrors(Model):
    """One component of the distribution of an aircraft's total vertical error."""

    shape: Literal["normal", "double-exponential"] = Field(description="Its family.")
    sd_ft: Positive = Field(description="Its standard deviation.")
    weight: Share = Field(1, description="Its share. The shares add up to 1.")


class VerticalSettings(Settings):
    """Vertical risk in RVSM airspace."""

    technical_tls: Probability = Field(2.5e-9, description="The target for technical risk alone.")
    operational_model: Literal["pooled", "encounter"] = Field(
        "pooled",
        description="The model whose operational risk is judged. Where the pooled one has no "
        "passing to stand on, the other is used.",
    )
    deviation_model: DeviationModel | None = Field(
        None, description="The model that gives Py(0). By default the best fit, if any."
    )
    height_keeping: list[HeightErrors] | None = Field(
        None, description="The height-keeping errors, from which every Pz(z) then follows."
    )
    overlap_by_distance_ft: dict[Annotated[float, Field(gt=0, lt=1000)], Probability] | None = (
        Field(None, description="Known Pz(z) between 0 and 1000 ft, such as `{500: 7.8e-4}`.")
    )
    assume: VerticalAssume = Field({}, description="Parameters assumed here.")

    @model_validator(mode="after")
    def _weights_add_up(self) -> Self:
        parts = self.height_keeping
        if parts is not None and abs(sum(part.weight for part in parts) - 1) > 1e-6:
            raise Mistake("the weights do not add up to 1", "Correct them.", "height_keeping")
        return self


class HotSpotRule(Model):
    """What makes a cluster of height reports a hot spot."""

    by: Literal["boundary", "fix"] = Field(
        "boundary", description="What a report that names both is clustered by."
    )
    least_reports: int = Field(2, ge=1, description="A place with this many reports is a cluster.")
    share: Probability | None = Field(
        None,
        description="A cluster is a hot spot with over this share of all the reports, or of their "
        "risk. By default 1 / (clusters + 1).",
    )
    risk: Probability | None = Field(
        None, description="Any place with a risk over this is a hot spot. By default the TLS."
    )


class Vertical(VerticalSettings):
    """Vertical risk in RVSM airspace."""

    hot_spots: HotSpotRule = Field(HotSpotRule(), description="The rule for hot spots.")
    cases: list[VerticalSettings] = Field([], description="Cases, each overriding the section.")


KEYS = Keys(
    "vertical",
    "Asks for the vertical risk.",
    Vertical,
    rank=30,
    case=VerticalSettings,
    inputs={
        "height_deviations": Input(
            "Large height deviation reports.",
            "crmlib.inputs.kinds.reports:read_height_deviations",
            "reports",
            template="crmlib.inputs.kinds.templates:HEIGHT_DEVIATIONS",
        ),
        "passing_frequencies": Input(
            "Summary table: passings by month.",
            "crmlib.inputs.kinds.summaries:read_passing_frequencies",
            "summary",
        ),
        "crossing_occupancy": Input(
            "Summary table: occupancy by angle.",
            "crmlib.inputs.kinds.summaries:read_crossing_occupancy",
            "summary",
        ),
    },
    terms={
        "adjacent_level_overlap": Term(
            "Vertical overlap, adjacent levels", "P_z(S_z)", "", _OWN, 1
        ),
        "factor_opposite": Term("Kinematic factor, opposite direction", r"K(\mathrm{opp})", ""),
        "factor_same": Term("Kinematic factor, same direction", r"K(\mathrm{same})", ""),
        "crossing_overlap": Term("Mean horizontal overlap at a crossing", "P_h", ""),
        "crossing_speed_kt": Term("Mean relative speed at a crossing", r"\dot{h}", "kt"),
        "deviation_seconds": Term("Time off level, weighted by overlap", r"\sum P_z(z_i)T_i", "s"),
        "levels_crossed": Term("Levels crossed without clearance", "n_c", ""),
        "encounter_passings": Term("Weighted passings of the deviating flights", "A", ""),
        "encounter_crossings": Term("Expected collisions with crossing traffic", "C", ""),
        "passing_frequency_opposite": Term(
            "Passing frequency, opposite direction", r"N_x(\mathrm{opp})", "per h", _OWN, 100, True
        ),
        "passing_frequency_same": Term(
            "Passing frequency, same direction", r"N_x(\mathrm{same})", "per h", _OWN, 100, True
        ),
        "passing_frequency_equivalent": Term(
            "Equivalent passing frequency", r"N_x(\mathrm{eq})", "per h", _OWN, 100, True
        ),
        "crossing_occupancy": Term("Occupancy, crossing routes", "E_z", "", _OWN, 20, True),
        "crossing_fast_speed_kt": Term("Speed of the faster crossing aircraft", "V_1", "kt", _OWN),
        "crossing_slow_speed_kt": Term("Speed of the slower crossing aircraft", "V_2", "kt", _OWN),
        "crossing_cross_track_sd_nm": Term(
            "Cross-track standard deviation at a crossing", r"\sigma_c", "NM", _OWN, 5
        ),
        "climb_rate_kt": Term("Rate of climb through a level", r"\dot{z}_c", "kt", _OWN, 100),
    },
    shares=(
        *OF_EVERY_RISK,
        "ground_speed_kt",
        "relative_speed_kt",
        "annual_flight_hours",
        "missing_duration_s",
    ),
    previous={
        "hot_spots": (list[str] | None, Field(None, description="The names of its hot spots."))
    },
)
