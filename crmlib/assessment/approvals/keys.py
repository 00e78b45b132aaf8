"""What an edition may say of the approvals audit."""

from pydantic import Field

from crmlib.inputs.edition.rooms import Input, Keys
from crmlib.inputs.edition.schema import Levels, Model, Name

_AIRFRAMES = "The registrations or addresses for which it had no approval on file."


class Approvals(Model):
    """The audit of flights at RVSM levels against the register of approvals."""

    flight_levels: Levels = Field((290, 410), description="The levels that need an approval.")
    exempt: list[Name] = Field(
        [],
        description="State aircraft, by registration, Mode S address, operator or call sign. "
        "`*` stands for any characters.",
    )


KEYS = Keys(
    "approvals",
    "Asks for the approvals audit.",
    Approvals,
    rank=40,
    inputs={
        "approvals": Input(
            "The register of RVSM approvals.",
            "crmlib.inputs.kinds.approvals:read_approvals",
            template="crmlib.inputs.kinds.templates:APPROVALS",
        ),
    },
    previous={"airframes": (list[str] | None, Field(None, description=_AIRFRAMES))},
    needs={
        ("approvals",): (
            "the audit has no register",
            "Add 'approvals:' under 'inputs', with the register's file.",
        ),
        ("traffic", "tracks"): (
            "the audit has no flights to check",
            "Add 'traffic:' or 'tracks:' under 'inputs'.",
        ),
    },
)
