"""The schema of an edition's three risk sections, their cases and the scenarios."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from crmlib.inputs.edition.schema import (
    Assume,
    Levels,
    Mistake,
    Model,
    Name,
    Positive,
    Probability,
    Share,
    Span,
    assume_for,
)

DeviationModel = Literal["normal-double-exponential", "normal-mixture", "double-exponential"]
Dimensions = Literal["mean", "largest"]
LateralAssume = Annotated[Assume, *assume_for("lateral")]
LongitudinalAssume = Annotated[Assume, *assume_for("longitudinal")]
VerticalAssume = Annotated[Assume, *assume_for("vertical")]


class Settings(Model):
    """What every section and case may set."""

    name: str | None = Field(None, description="The name of a case.")
    tls: Probability = Field(5e-9, description="Target level of safety, per flight hour.")
    routes: list[Name] | None = Field(
        None, description="Only traffic on these routes counts. All routes by default."
    )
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
        None, description="Overtake: the speed mixture. By default the one with the lower AIC."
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


class Scenario(Model):
    """A change to the airspace, shown beside the base case."""

    name: str = Field(description="Its name in the book.")
    lateral: LateralSettings | None = Field(None, description="Lateral settings that change.")
    longitudinal: LongitudinalSettings | None = Field(
        None, description="Longitudinal settings that change."
    )
    vertical: VerticalSettings | None = Field(None, description="Vertical settings that change.")
    offsets: dict[Annotated[float, Field(ge=0, le=10)], Share] | None = Field(
        None, description="Share of flights at each offset to the right, in NM: `{0: 0.5, 2: 0.5}`."
    )
    one_way_routes: bool = Field(
        False, description="Every route carries its traffic in one direction only."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.model_fields_set == {"name"}:
            raise Mistake("the scenario changes nothing", "Add a change, or remove it.")
        if self.offsets is not None and abs(sum(self.offsets.values()) - 1) > 0.011:
            raise Mistake("the shares do not add up to 1", "Correct them.", "offsets")
        return self
