"""Blank workbooks for centres to fill in. Their headings are ones that the readers know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from crmlib.inputs.edition.settings import INPUTS
from crmlib.inputs.kinds import causes

_ROWS = 100_000


@dataclass(frozen=True)
class Field:
    heading: str
    advice: str
    needed: bool = False
    style: str = "@"  # Text, so that 0032 keeps its zeros.
    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Template:
    title: str
    purpose: str
    fields: Sequence[Field]
    codes: Mapping[str, str] = field(default_factory=dict)


def _passing(where: str, needed: bool) -> list[Field]:
    return [
        Field(where, "As the routes file names it.", needed),
        Field(f"Time at {where} (UTC)", "Hours and minutes, such as 0032.", needed),
        Field(f"Flight Level at {where}", "Such as F350, or S1010 for a metric level.", needed),
    ]


def _report(codes: Mapping[str, str], *details: Field) -> list[Field]:
    return [
        Field("Date", "The day of the event, such as 2024-03-31.", True, "yyyy-mm-dd"),
        _FIR,
        *details,
        Field("Expected Level", "The level that the centre had for the flight, such as F350."),
        Field("Direction", "The way that the flight was going.", choices=("E", "W", "N", "S")),
        Field("Category", "A code from the list below.", choices=[*codes, "NIL"]),
        Field("Fix", "The nearest fix."),
        Field("Latitude", "Such as 12.6597 or 123935N."),
        Field("Longitude", "Such as 83.5564 or 0833323E."),
        Field("Description", "What happened, in a sentence."),
        Field("Transferring FIR", "For an error at a hand-over, the FIR that the flight left."),
        Field("Excluded", "Leave it blank. A scrutiny group's reason for ruling the report out."),
        Field("Event Number", "The centre's or the agency's number for the event."),
        Field("Time (UTC)", "Such as 0032. With the call sign, it shows two reports to be one."),
        Field("Call Sign", "Of the flight that deviated."),
        Field("Reported By", "The centre that sends this report, if it is not the FIR above."),
        Field("Error By", "The FIR that made the error. Blank for a crew's error."),
        Field("Final Category", "Leave it blank. The scrutiny group's code.", choices=[*codes]),
        Field("Final Duration (s)", "Leave it blank. The scrutiny group's figure.", False, "0"),
        Field("Same Event As", "Leave it blank. The number of another report of it, or No."),
    ]


_FIR = Field("FIR", "The reporting FIR or centre, spelt the same way every month.")
_YES_OR_NO = ("Y", "N")

TRAFFIC = Template(
    "Traffic sample",
    "One row for each flight through the FIR, in any order.",
    [
        Field("Date", "The UTC day at the entry fix, such as 2024-03-31.", True, "yyyy-mm-dd"),
        Field("Aircraft Call Sign", "It matches the flight with other centres' records."),
        Field("Aircraft Registration Number", "The registration mark."),
        Field("PBN Approval Type", "Such as RNP10 or RNP4."),
        Field("Aircraft Type", "The ICAO designator, such as B77W."),
        Field("Origin Aerodrome", "The ICAO location indicator."),
        Field("Destination Aerodrome", "The ICAO location indicator."),
        *_passing("Entry Fix", True),
        Field("Route after Entry Fix", "Such as N571."),
        *_passing("Exit Fix", True)[:2],
        Field("Flight Level at Exit Fix", "Leave it blank only if it is not known."),
        Field("Route before Exit Fix", "If the flight changed route."),
        Field("Data Link Equipped", "Y or N.", choices=_YES_OR_NO),
        Field("Data Link Logon", "Y if the flight logged on.", choices=_YES_OR_NO),
        Field(
            "Reduced Minimum",
            "Y if it followed the flight ahead at a reduced longitudinal minimum.",
            choices=_YES_OR_NO,
        ),
        *_passing("Fix 1", False),
        *_passing("Fix 2", False),
    ],
)
MONITORING = Template(
    "Monitoring return",
    "One row for each month and FIR. Write 0 where nothing occurred: blank means not reported.",
    [
        Field("Year", "Such as 2024.", True, "0"),
        Field("Month", "By name or number.", True),
        _FIR,
        Field("Flights", "The flights monitored in the month.", True, "0"),
        Field("LLD", "The number of large lateral deviations.", True, "0"),
        Field("LLE", "The number of large longitudinal errors.", False, "0"),
    ],
)
HEIGHT_DEVIATIONS = Template(
    "Large height deviations",
    "One row for each event. For a month with none, give its last day and the category NIL.",
    _report(
        causes.HEIGHT,
        Field("Deviation (ft)", "From the cleared level; negative if below.", False, "0"),
        Field("Duration (s)", "The time at the wrong level. Blank if not known.", False, "0"),
        Field("Levels Crossed", "Flight levels crossed without a clearance.", False, "0"),
    ),
    causes.HEIGHT,
)
DEVIATION_EVENTS = Template(
    "LLD and LLE reports",
    "One row for each large lateral deviation (LLD) or large longitudinal error (LLE). The "
    "categories are those of an edition with 'causes: {horizontal: current}'.",
    _report(
        causes.CURRENT_HORIZONTAL,
        Field("Kind", "LLD or LLE.", True, choices=("LLD", "LLE")),
        Field("Deviation (NM)", "An LLD's greatest distance from the route.", False, "0"),
        Field("Duration (s)", "How long it lasted, if that is known.", False, "0"),
    ),
    causes.CURRENT_HORIZONTAL,
)
APPROVALS = Template(
    "RVSM approvals",
    "One row for each approval of an airframe. A date that is left blank sets no limit.",
    [
        Field("Registration", "With or without its hyphen.", True),
        Field("Mode S Address", "Six hexadecimal digits. Tracks often give no other name."),
        Field("State of Registry", "Spelt the same way in every row."),
        Field("Operator", "Its ICAO designator or its name."),
        Field("Aircraft Type", "The ICAO designator, such as B77W."),
        Field("Date of Approval", "The first day that it covers.", False, "yyyy-mm-dd"),
        Field("Date of Expiry", "The last day that it covers.", False, "yyyy-mm-dd"),
        Field("Date of Withdrawal", "The first day without it.", False, "yyyy-mm-dd"),
        Field("State Aircraft", "Y if military, customs or police.", choices=_YES_OR_NO),
    ],
)


def write_templates(folder: Path) -> list[Path]:
    """Write a workbook for each input that centres send, named after the input."""
    import xlsxwriter

    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, template in (
        (n, resolve_name(one.template)) for n, one in INPUTS.items() if one.template
    ):
        paths.append(folder / f"{name}.xlsx")
        with paths[-1].open("wb") as stream, xlsxwriter.Workbook(stream) as book:
            _write_form(book, template)
            _write_instructions(book, template)
    return paths


def _write_form(book: Any, template: Template) -> None:
    sheet = book.add_worksheet(template.title)
    sheet.freeze_panes(1, 0)
    sheet.set_row(0, 32)
    look = {"bold": True, "text_wrap": True, "valign": "top", "border": 1}
    for index, column in enumerate(template.fields):
        width = 50 if column.heading == "Description" else 16
        sheet.set_column(index, index, width, book.add_format({"num_format": column.style}))
        shade = {"bg_color": "#BFDDF0" if column.needed else "#F2F2F2"}
        sheet.write_string(0, index, column.heading, book.add_format(look | shade))
        if column.choices:
            rule = {"validate": "list", "source": list(column.choices), "error_type": "warning"}
            sheet.data_validation(1, index, _ROWS, index, rule)


def _write_instructions(book: Any, template: Template) -> None:
    sheet, bold = book.add_worksheet("Instructions"), book.add_format({"bold": True})
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 70)
    sheet.write_string(0, 0, template.title, bold)
    sheet.write_string(1, 0, template.purpose)
    sheet.write_row(3, 0, ("Column", "What to write", "Needed"), bold)
    for row, column in enumerate(template.fields, 4):
        sheet.write_row(row, 0, (column.heading, column.advice, "Yes" if column.needed else "No"))
    if template.codes:
        top = len(template.fields) + 5
        sheet.write_row(top, 0, ("Code", "Meaning"), bold)
        for row, entry in enumerate(template.codes.items(), top + 1):
            sheet.write_row(row, 0, entry)
