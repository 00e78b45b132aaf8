"""As much of a results file as a regional report reads. Any released format fits it."""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, Field, ValidationError

from crmlib.assessment.studies.change import RESULTS_FORMAT
from crmlib.errors import InputError
from crmlib.inputs.edition.rooms import with_fields
from crmlib.inputs.glossary import SECTIONS
from crmlib.inputs.period import Period

#: The sections with one risk each. The vertical one has a technical risk too.
PLAIN = [name for name in SECTIONS if name != "vertical"]
_CURE = "Give the results.json of that airspace's book, as crmbook wrote it."

Amount = Annotated[float, Field(ge=0, allow_inf_nan=False, strict=True)]
Target = Annotated[Amount, Field(gt=0)]
Ends = tuple[Amount, Amount]
Months = Annotated[str, AfterValidator(lambda text: str(Period.parse(text)))]


class Doubt(BaseModel):
    code: str
    sentence: str


class Parameter(BaseModel):
    value: float | None = None


class HotSpot(BaseModel):
    name: str
    firs: list[str] = []
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-360, le=360)] | None = None
    reports: int = 0
    risk: Amount | None = None
    status: str | None = None


class Case(BaseModel):
    """A section, or one of its cases."""

    name: str | None = None
    risk: Amount | None
    tls: Target
    verdict: str
    interval: Ends | None = None
    standing: str | None = None
    deciding_doubt: str | None = None
    doubts: list[Doubt] = []
    parameters: dict[str, Parameter] = {}
    cases: list["Case"] = []


class Vertical(Case):
    technical_risk: Amount | None
    technical_tls: Target
    technical_interval: Ends | None = None
    technical_standing: str | None = None
    hot_spots: list[HotSpot] | None = None
    cases: list["Vertical"] = []  # type: ignore[assignment]


class Point(BaseModel):
    month: Months
    key: str
    risk: Amount | None
    tls: Target


class Traffic(BaseModel):
    hours: Amount | None = None
    days: int | None = None


@with_fields(dict.fromkeys(PLAIN, (Case | None, None)))
class Results(BaseModel):
    region: str
    period: Months
    simulated: bool = False
    traffic: Traffic = Traffic()
    vertical: Vertical | None = None
    trend: list[Point] = []
    caveats: list[str] = []


def read(path: Path) -> tuple[Results, str]:
    """The file's contents, and its SHA-256."""
    try:
        content = path.read_bytes()
        return parse(json.loads(content), path), hashlib.sha256(content).hexdigest()
    except OSError as error:
        problem = f"it cannot be read ({error.strerror})" if path.exists() else "it is not there"
        raise InputError(path, None, problem, _CURE) from None
    except (ValueError, RecursionError) as error:
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else None
        raise InputError(path, place, "this is not JSON", _CURE) from None


def parse(found: Any, path: Path) -> Results:
    if not isinstance(found, dict) or "format" not in found:
        raise InputError(path, None, "this is not a crmbook results file", _CURE)
    if found["format"] != RESULTS_FORMAT:
        problem = f"its format, {found['format']!r}, is not one that this crmbook reads"
        raise InputError(path, "format", problem, "Upgrade crmbook.")
    if "members" in found:
        raise InputError(path, None, "this is itself a regional report", "Give its members.")
    try:
        return Results.model_validate(found)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        problem = "this is missing" if first["type"] == "missing" else "this value is impossible"
        raise InputError(path, place, problem, _CURE) from None
