"""Simulated input files for an edition's routes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from io import BytesIO
from pathlib import Path
from string import ascii_uppercase

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import xlsxwriter

from crmlib.errors import InputError, suggest
from crmlib.inputs.edition.settings import Edition
from crmlib.inputs.kinds.routes import read_routes
from crmlib.traffic.network import Network
from crmlib.traffic.simulate.approvals import simulate_register
from crmlib.traffic.simulate.centres import FORMS, Form, as_typed, with_centres, with_faults
from crmlib.traffic.simulate.flights import Airspace, TooBusy, simulate_flights
from crmlib.traffic.simulate.reports import simulate_reports

_MOST_WORKBOOK_ROWS = 200_000


@dataclass(frozen=True)
class Request:
    """What to simulate. `faults` is the share of flights whose record has one."""

    flights: int = 10_000
    seed: int = 1
    centres: int = 1
    faults: float = 0.0
    report_months: int = 0
    one_way: Mapping[str, bool] = field(default_factory=dict)
    approvals: bool = False


def airspace_of(edition: Edition, one_way: Mapping[str, bool]) -> Airspace:
    """The edition's routes, sample period and levels, and its largest longitudinal minimum."""
    if not edition.inputs.routes:
        cure = "Name a file of routes under 'inputs: routes:'."
        raise edition.error(("inputs",), "there are no routes to fly", cure)
    network = Network.from_table(read_routes(edition.files("routes"), edition.period))
    for route in set(one_way) - set(network.routes):
        problem = f"there is no route {route} to make one-way"
        raise InputError(edition.path, None, problem, suggest(route, network.routes))
    cases = edition.longitudinal.each_case() if edition.longitudinal else []
    minimum_nm = max((case.minimum_nm for case in cases), default=50)
    return Airspace(network, edition.traffic_period, edition.flight_levels, minimum_nm, one_way)


def simulated_files(edition: Edition, request: Request) -> dict[str, bytes]:
    """The name and contents of each file. The same request gives the same files."""
    airspace = airspace_of(edition, request.one_way)
    try:
        flights = simulate_flights(airspace, request.flights, request.seed)
    except TooBusy as error:
        cure = "Ask for fewer flights, or give a longer --period, such as a year."
        raise InputError(edition.path, airspace.period.label, str(error), cure) from None
    centres = min(request.centres, len(airspace.network.routes))
    flights = with_centres(flights, airspace.network, centres)
    rows = with_faults(flights, request.faults, centres, edition.flight_levels[0], request.seed)
    names, files = [f"Centre {letter}" for letter in ascii_uppercase[:centres]], {}
    for centre, name in enumerate(names):
        own, form = rows[rows["centre"] == centre], FORMS[centre % len(FORMS)]
        form = FORMS[0] if form.suffix == ".xlsx" and len(own) > _MOST_WORKBOOK_ROWS else form
        stem = "traffic" if centres == 1 else f"traffic-{name.lower().replace(' ', '-')}"
        cells = as_typed(own, airspace.period, form)
        title = f"Simulated traffic sample: {name}, {airspace.period.label}"
        files[stem + form.suffix] = (
            _workbook(cells, title) if form is FORMS[1] else _text(cells, form)
        )
    tables = {}
    if request.report_months:
        flights["fir"] = pd.Categorical.from_codes(flights["centre"], names)
        months = edition.period.rolling(request.report_months)
        tables = simulate_reports(airspace.network, flights, airspace.period, months, request.seed)
    if request.approvals:
        tables["approvals"] = simulate_register(flights, airspace.period, request.seed)
    for kind, table in tables.items():
        files[f"{kind}.csv"] = table.to_csv(index=False, lineterminator="\n").encode()
    return files


def write_files(files: Mapping[Path, bytes], overwrite: bool, cure: str) -> None:
    """Write all the files, or none if one is there already."""
    if not overwrite:
        for path in files:
            if path.exists() or path.is_symlink():
                raise InputError(path, None, "this file exists already", cure)
    for path, content in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb" if overwrite else "xb") as stream:
                stream.write(content)
        except OSError as error:
            problem = f"cannot be written ({error.strerror})"
            raise InputError(
                path, None, problem, "Choose a folder that you can write to."
            ) from None


def _text(cells: pd.DataFrame, form: Form) -> bytes:
    stream, table = BytesIO(), pa.Table.from_pandas(cells, preserve_index=False)
    names = [name for column in cells for name in cells[column].cat.categories]
    plain = not any(mark in name for name in names for mark in (form.delimiter, '"', "\n", "\r"))
    stream.write(f"{form.delimiter.join(cells)}\n".encode())
    options = {"delimiter": form.delimiter, "quoting_style": "none" if plain else "needed"}
    pyarrow.csv.write_csv(table, stream, pyarrow.csv.WriteOptions(include_header=False, **options))
    return stream.getvalue()


def _workbook(cells: pd.DataFrame, title: str) -> bytes:
    """A sheet of instructions, then the flights under a title."""
    stream = BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        book.set_properties({"title": title, "created": datetime(2000, 1, 1)})
        notes = [title, "These flights are simulated. Times are UTC."]
        book.add_worksheet("Instructions").write_column(0, 0, notes)
        sheet, bold = book.add_worksheet("Flights"), book.add_format({"bold": True})
        sheet.write(0, 0, title, bold)
        sheet.write_row(2, 0, list(cells), bold)
        sheet.set_column(0, cells.shape[1] - 1, 24)
        for row, values in enumerate(cells.astype(object).fillna("").to_numpy().tolist(), start=3):
            sheet.write_row(row, 0, values)
    return stream.getvalue()
