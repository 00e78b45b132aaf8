"""`crmbook check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crmlib.cli.terminal import (
    EditionArgument,
    PeriodOption,
    print_doubts,
    print_receipts,
    print_table,
)
from crmlib.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from crmlib.assessment.assess import Assessment
    from crmlib.assessment.evidence.data import Data
    from crmlib.inputs.tables.ledger import Ledger

_SHOWN_OF_A_KIND = 20
_SHOWN_FIXES = 100


def check(
    edition: EditionArgument,
    period: PeriodOption = None,
    csv: Annotated[
        Path | None, typer.Option(help="Write every row set aside or repaired to this new file.")
    ] = None,
    letters: Annotated[
        Path | None,
        typer.Option(help="Write to this folder what each centre owes, and its faulty rows."),
    ] = None,
) -> None:
    """Read the inputs, and report what was repaired or set aside."""
    from crmlib.assessment.assess import assess
    from crmlib.inputs.edition.loading import load_edition

    loaded = load_edition(edition, period)
    if csv and csv.exists():
        raise InputError(csv, None, "this file exists", "Remove it, or give --csv another name.")
    assessment = assess(loaded)  # Finds the faults that only show when inputs are put together.
    print(f"{loaded.region}, {loaded.period.label}")
    if loaded.notice:
        print(loaded.notice)
    ledgers = assessment.data.ledgers
    print_table(
        ["Input", "Files", "Rows read", "Used", "Set aside", "Repairs"],
        [
            [
                kind,
                one.files["file"].nunique(),
                *(f"{n:,}" for n in (one.rows, one.used, one.aside, len(one.repairs))),
            ]
            for kind, one in ledgers.items()
        ],
    )
    if sample := assessment.data.sample:
        print(f"Flights: {sample.flights:,}. Flight hours: {sample.hours:,.1f}.")
    for kind, ledger in ledgers.items():
        _report(kind, ledger)
    _unknown_fixes(assessment.data)
    if (fleet := assessment.data.fleet) is not None:
        for row in fleet[fleet["stand_in"].notna()].itertuples():
            share = f"{row.share:.1%} of flights"
            print(f"Unknown type {row.aircraft_type} ({share}): {row.stand_in} stands in.")
    _losses(assessment.tables.losses_of_separation)
    print_receipts(assessment)
    print_doubts(assessment)
    if letters:
        _write_letters(assessment, letters)
    if csv:
        try:
            assessment.write_set_aside(csv)
        except OSError as error:
            raise InputError(
                csv, None, f"cannot be written ({error.strerror})", "Give --csv another path."
            ) from None
        print(f"Wrote {csv}")


def _write_letters(assessment: "Assessment", folder: Path) -> None:
    from crmlib.publish.workbook.letters import write_letters

    if not (written := write_letters(assessment, folder)):
        print("No letter was written: no input names a centre, and nothing is owed or faulty.")
        return
    rows = [[one.centre, len(one.owed), f"{len(one.faults):,}", one.path] for one in written]
    print_table(["Centre", "Items owed", "Faults", "Letter"], rows)


def _report(kind: str, ledger: "Ledger") -> None:
    for row in ledger.passed_over.itertuples():
        print(
            f"Passed over in {row.file}{f', sheet {row.sheet}' if row.sheet else ''}: {row.reason}"
        )
    unlisted = ledger.unlisted.groupby("kind")["rows"].sum()
    for action, entries in (("set aside", ledger.set_aside), ("repaired", ledger.repairs)):
        for name, rows in entries.groupby("kind", observed=True, sort=False):
            print(f"\n{kind}, {action}: {name} ({len(rows) + unlisted.get(name, 0):,})")
            _list(rows, unlisted.get(name, 0))


def _unknown_fixes(data: "Data") -> None:
    from crmlib.traffic.records.itineraries import flights_lost
    from crmlib.traffic.records.locating import nearest_spelling

    if "traffic" not in data.ledgers or not (lost := flights_lost(data.ledgers["traffic"])):
        return
    known = data.tables["routes"].frame["fix"].unique() if data.network else []
    print(f"\nFixes that are not in the routes file ({len(lost):,})")
    print_table(
        ["Fix", "Flights lost", "Nearest known spelling"],
        [
            [fix, f"{flights:,}", nearest_spelling(fix, known, data.network)]
            for fix, flights in lost.most_common(_SHOWN_FIXES)
        ],
    )


def _losses(events: "pd.DataFrame") -> None:
    from crmlib.report.markup import one_line

    for kind, rows in events.groupby("kind"):
        print(f"\nTo investigate: {kind} ({len(rows):,})")
        for row in rows.head(_SHOWN_OF_A_KIND).itertuples():
            where = f"{row.time:%Y-%m-%d %H:%M}, {row.place}, FL{row.level}"
            print("  " + one_line(f"{where}: {row.first} and {row.second}"))


def _list(rows: "pd.DataFrame", unlisted: int) -> None:
    from crmlib.report.markup import one_line

    for row in rows.head(_SHOWN_OF_A_KIND).itertuples():
        sheet = f", sheet {row.sheet}" if row.sheet else ""
        cell = f", {row.column} '{row.value}'" if isinstance(row.column, str) and row.column else ""
        print("  " + one_line(f"{row.file}{sheet}, row {row.row}{cell}: {row.reason}"))
    if len(rows) > _SHOWN_OF_A_KIND:
        more = len(rows) - _SHOWN_OF_A_KIND + unlisted
        listed = f"{len(rows):,}" if unlisted else "them all"
        print(f"  … and {more:,} more; --csv FILE lists {listed}.")
