"""The keys that every risk's section has, and how its cases override them."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from crmlib.inputs.edition.schema import (
    Assume,
    Levels,
    Mistake,
    Model,
    Name,
    Probability,
)

DeviationModel = Literal["normal-double-exponential", "normal-mixture", "double-exponential"]
Dimensions = Literal["mean", "largest"]
#: The common parameters that every risk may assume.
OF_EVERY_RISK = (
    *("aircraft_length_nm", "aircraft_wingspan_nm", "aircraft_height_nm"),
    *("cross_track_speed_kt", "vertical_speed_kt", "same_route_overlap", "same_level_overlap"),
    *("deviation_wide_share", "deviation_core_sd_nm", "deviation_wide_sd_nm", "deviation_scale_nm"),
)


class Settings(Model):
    """What every section and case may set."""

    name: str | None = Field(None, description="The name of a case.")
    tls: Probability = Field(5e-9, description="Target level of safety, per flight hour.")
    routes: list[Name] | None = Field(
        None, description="Only traffic on these routes counts. All routes by default."
    )
    fir: str | None = Field(None, description="Only this FIR's traffic, hours and reports count.")
    flight_levels: Levels | None = Field(
        None, description="Lowest and highest level, where they differ from the edition's."
    )
    dimensions: Dimensions | None = Field(
        None, description="The aircraft size to use, where it differs from the edition's."
    )
    assume: Assume = Field({}, description="Parameters assumed here.")

    def overridden(self, changes: Model) -> Self:
        """These settings, with whatever `changes` sets; assumptions are merged."""
        update: dict[str, Any] = {
            key: getattr(changes, key) for key in changes.model_fields_set - {"cases"}
        }
        update["assume"] = {**self.assume, **update.get("assume", {})}
        return self.model_copy(update=update)

    def each_case(self) -> list[Self]:
        """The settings of each case: the section's own where it lists none."""
        return [self.overridden(case) for case in getattr(self, "cases", [])] or [self]

    @model_validator(mode="after")
    def _cases_have_their_own_names(self) -> Self:
        names = [case.name for case in getattr(self, "cases", [])]
        if None in names or len(set(names)) < len(names):
            raise Mistake("every case needs a name of its own", "Give each a 'name'.", "cases")
        return self


class RoutePair(Model):
    """Two neighbouring parallel routes."""

    routes: tuple[Name, Name] = Field(description="The two routes.")
    fixes: list[tuple[Name, Name]] = Field(
        [], description="Fixes abeam of each other. Found from the geometry where none is listed."
    )

    @model_validator(mode="after")
    def _differ(self) -> Self:
        if self.routes[0] == self.routes[1]:
            raise Mistake("a route is paired with itself", "Name two different routes.", "routes")
        if len(set(self.fixes)) < len(self.fixes):
            raise Mistake("a pair of fixes is listed twice", "Remove the repeat.", "fixes")
        return self
