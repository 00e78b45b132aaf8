"""The register of RVSM approvals: one row for each approval of an airframe."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import airframes, dates, parsing
from crmlib.inputs.cells.date_spellings import CERTAIN, DAY_FIRST, MONTH_FIRST, readings
from crmlib.inputs.cells.parsing import Texts
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.period import Period
from crmlib.inputs.tables.layouts import APPROVALS
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table

_DATES = ("approval_date", "expiry_date", "withdrawal_date")
_NO_DATE = re.compile(
    r"NIL|NO?|NEVER|NO EXPIRY|INDEFINITE(LY)?|UNLIMITED|PERMANENT|OPEN|UFN|.*\b(2999|9999)\b.*"
)
#: Words that give away a column which was not recognised, and whose loss would hide findings.
_TELLTALES = {
    "approval_date": r"(approv|issue|grant).*date|date.*(approv|issue|grant)",
    "expiry_date": r"expir|valid",
    "withdrawal_date": r"withdr|revo[ck]|cancel",
}
_HELD = re.compile(r"Y|YES|TRUE|1|(FULL(Y)? |RVSM )?APPROV(ED|AL)|FULL|ACTIVE|VALID|CURRENT")
_ENDED = re.compile(
    r"NO?|FALSE|0|(NOT |UN|NON.?)APPROVED|EXPIRED|WITHDRAWN|REVOKED|CANCELL?ED|SUSPENDED|"
    r"PENDING|INACTIVE"
)
_EXEMPT = re.compile(
    r"Y|TRUE|1|X|(YES|EXEMPT|STATE|MIL(ITARY)?|CUSTOMS|POLICE|AIR FORCE|NAVY|ARMY)\b.*"
)
_CIVIL = re.compile(r"|NO?|FALSE|0|NOT EXEMPT|CIVIL(IAN)?|COMMERCIAL|PRIVATE")


def read_approvals(files: Sequence[InputFile], period: Period | None = None) -> Table:
    """The register. A date that is not given sets no limit.

    `mark` is the registration as it is compared. `void` marks a row whose status denies the
    approval without a date from which it does.
    """
    table = read_table(files, APPROVALS, _approvals)
    if table.frame.empty:
        raise table.ledger.nothing_read()
    spelt = {name: parsing.one_spelling(table.frame[name]) for name in ("state", "operator")}
    texts = dict.fromkeys(("registration", "icao24", "aircraft_type", *spelt), "str")
    return Table(table.frame.assign(**spelt).astype(texts), table.ledger)


def _approvals(sheet: Sheet) -> dict[str, Any]:
    # A column headed 'Approved' may say whether, or when.
    if "approval_date" not in sheet and any(map(readings, parsing.distinct(sheet, "status")[0])):
        sheet.columns["approval_date"] = sheet.columns.pop("status")
        sheet.header.positions["approval_date"] = sheet.header.positions.pop("status")
    sheet.refuse_unrecognised(_TELLTALES)
    registration, address = parsing.names(sheet, "registration"), _addresses(sheet)
    mark = airframes.marks(pd.Series(registration))
    sheet.refuse(
        mark.isna().to_numpy() & address.isna(),
        "registration" if "registration" in sheet else "icao24",
        "No aircraft",
        "The row has neither a registration nor a Mode S address",
    )
    days = _days(sheet)
    for name in ("expiry_date", "withdrawal_date"):
        reason = "'{value}' is before the day of approval"
        sheet.refuse(days[name] < days["approval_date"], name, "Impossible date", reason)
    ended = _says(sheet, "status", _ENDED)
    unclear = ~ended & ~_says(sheet, "status", f"{_HELD.pattern}|")
    reason = "'{value}' is not a status such as Approved, Withdrawn or Expired"
    sheet.refuse(unclear, "status", "Unknown status", reason)
    expired = _says(sheet, "status", "EXPIRED|INACTIVE") & ~np.isnat(days["expiry_date"])
    exempt = _says(sheet, "exempt", _EXEMPT)
    reason = "'{value}' does not say Yes or No to its being a State aircraft"
    sheet.refuse(~exempt & ~_says(sheet, "exempt", _CIVIL), "exempt", "Unknown status", reason)
    return {
        "registration": registration,
        "mark": mark,
        "icao24": address,
        "state": parsing.text(sheet, "state"),
        "operator": parsing.text(sheet, "operator"),
        "aircraft_type": parsing.names(sheet, "aircraft_type"),
        **days,
        "void": ended & np.isnat(days["withdrawal_date"]) & ~expired,
        "exempt": exempt,
    }


def _says(sheet: Sheet, name: str, words: re.Pattern[str] | str) -> np.ndarray:
    values, codes = parsing.distinct(sheet, name)
    return np.array([bool(re.fullmatch(words, value)) for value in values], bool)[codes]


def _addresses(sheet: Sheet) -> pd.Categorical:
    """A spreadsheet turns an address such as 400E12 into a number, so a bad one costs no row."""
    values, codes = sheet.cells("icao24").distinct()
    texts = ["" if (text := parsing.clean(value)) in parsing.BLANK else text for value in values]
    found = [airframes.address(text) for text in texts]
    bad = np.array([one is None for one in found], bool)[codes]
    reason = "'{value}' is not a Mode S address such as 76CE21"
    sheet.repair(bad, "icao24", "Unreadable address ignored", reason)
    return parsing.categorical([one or "" for one in found], codes)


def _days(sheet: Sheet) -> dict[str, np.ndarray]:
    """The three dates. They lie years from the period, which so cannot tell day from month."""
    texts = {}
    for name in _DATES:
        values, codes = parsing.distinct(sheet, name)
        texts[name] = ["" if _NO_DATE.fullmatch(value) else value for value in values], codes
    options = {value: readings(value) for values, _ in texts.values() for value in values}
    order = sheet.file.source.date_order or _order(sheet, texts, options)
    days = {value: found.get(CERTAIN) or found.get(order) for value, found in options.items()}
    return {name: dates.parse(sheet, name, texts[name], days) for name in _DATES}


def _order(sheet: Sheet, texts: dict[str, Texts], options: dict[str, dates.Readings]) -> str:
    """The order that a heading states, or else the one that more of the dates can be read in."""
    headings = " ".join(map(sheet.heading, _DATES)).casefold()
    for order, form in ((DAY_FIRST, r"\bdd?\W?mm"), (MONTH_FIRST, r"\bmm?\W?dd\W?yy")):
        if re.search(form, headings):
            return order
    first, second = (sum(o in one for one in options.values()) for o in (DAY_FIRST, MONTH_FIRST))
    if first != second:
        return DAY_FIRST if first > second else MONTH_FIRST
    for name, (values, codes) in texts.items():
        for code, value in enumerate(values):
            if options[value].get(DAY_FIRST) != options[value].get(MONTH_FIRST):
                problem = f"the other dates do not settle whether '{value}' starts with its day"
                raise sheet.error(int(np.argmax(codes == code)), name, problem, dates.CURE)
    return DAY_FIRST
