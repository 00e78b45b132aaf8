"""What an edition may say of the longitudinal risk: its keys, inputs and parameters."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crmlib.inputs.edition.rooms import Input, Keys, Term
from crmlib.inputs.edition.schema import (
    Assume,
    Mistake,
    Model,
    Positive,
    Share,
    Span,
    assume_for,
)
from crmlib.inputs.edition.sections import OF_EVERY_RISK, Settings

_OWN = ("longitudinal",)
LongitudinalAssume = Annotated[Assume, *assume_for(*_OWN)]


class InterventionCase(Model):
    """One way in which a controller's intervention may go."""

    name: str = Field(description="What happens in this case.")
    weight: Share = Field(description="Its probability. The weights add up to 1.")
    seconds: dict[str, Positive] = Field(min_length=1, description="Each step, with its duration.")


class LongitudinalSettings(Settings):
    """Longitudinal risk between flights on one route and level."""

    model: Literal["overtake", "ads-c"] = Field("overtake", description="The risk model.")
    minimum_nm: Positive = Field(50, description="The longitudinal separation minimum.")
    maximum_nm: Positive = Field(
        160, le=2000, description="Overtake: the largest initial separation counted."
    )
    speed_model: Literal["two-normals", "normal-double-exponential"] | None = Field(
        None, description="Overtake: this mixture's best fit, in place of the median of all fits."
    )
    rnp_nm: Positive = Field(10, description="ADS-C: position accuracy kept 95% of the time.")
    reporting_interval_minutes: Positive = Field(
        27, le=240, description="ADS-C: time between position reports."
    )
    initial_separation_nm: Span | None = Field(
        None, description="ADS-C: assume separations uniform between these two distances."
    )
    intervention_cases: list[InterventionCase] | None = Field(
        None, description="ADS-C: replaces the three cases of SEASMA's report."
    )
    assume: LongitudinalAssume = Field({}, description="Parameters assumed here.")

    @model_validator(mode="after")
    def _weights_add_up(self) -> Self:
        cases = self.intervention_cases
        if cases is not None and abs(sum(case.weight for case in cases) - 1) > 1e-6:
            raise Mistake("the weights do not add up to 1", "Correct them.", "intervention_cases")
        return self


class Longitudinal(LongitudinalSettings):
    """Longitudinal risk between flights on one route and level."""

    cases: list[LongitudinalSettings] = Field([], description="Cases, each overriding the section.")

    @model_validator(mode="after")
    def _some_separations_count(self) -> Self:
        for case in self.each_case():
            if case.model == "overtake" and case.minimum_nm > case.maximum_nm:
                problem = (
                    f"the minimum, {case.minimum_nm:g} NM, is above the largest separation "
                    f"counted, {case.maximum_nm:g} NM"
                )
                raise Mistake(problem, "Raise 'maximum_nm'.")
        return self


KEYS = Keys(
    "longitudinal",
    "Asks for the longitudinal risk.",
    Longitudinal,
    rank=20,
    case=LongitudinalSettings,
    inputs={
        "initial_separations": Input(
            "Summary table: Q(k).",
            "crmlib.inputs.kinds.summaries:read_initial_separations",
            "summary",
        ),
    },
    terms={
        "minimum_nm": Term("Longitudinal minimum", "m", "NM"),
        "maximum_nm": Term("Largest initial separation counted", "M", "NM"),
        "overtaking_speed_kt": Term("Least overtaking speed", r"\dot{x}", "kt", _OWN),
        "slowest_speed_kt": Term("Slowest ground speed", "v_0", "kt", _OWN, 1500),
        "longest_leg_nm": Term("Longest distance between reporting points", "d", "NM", _OWN),
        "intervention_hours": Term("Time before control intervenes", "T_0", "h", _OWN, 24),
        "speed_share": Term("Share of the first speed component", "p", "", _OWN, 1, True),
        "speed_first_sd_kt": Term("Standard deviation of the first normal", r"\tau_v", "kt", _OWN),
        "speed_rate_per_kt": Term("Rate of the double exponential", r"\beta_v", "per kt", _OWN),
        "speed_sd_kt": Term("Standard deviation of the main normal", r"\sigma_v", "kt", _OWN),
        "reporting_interval_minutes": Term("Position reporting interval", "T", "min"),
        "speed_error_scale_kt": Term("Scale of the speed error", r"\lambda_v", "kt", _OWN, 100),
        "pairs_per_hour": Term("Aircraft pairs per flight hour", "N_P", "per h", _OWN),
        "overtakes": Term("Expected aircraft in an overtake", r"\sum 2QP", ""),
        "overlap_hours": Term("Expected time in horizontal overlap", r"T_h", "h"),
        "overlap_speed_kt": Term("Relative speed during overlap", r"V_\mathrm{rel}", "kt"),
    },
    shares=OF_EVERY_RISK,
)
