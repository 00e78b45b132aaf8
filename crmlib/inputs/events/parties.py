"""The FIRs of a report: who sent it, who erred, and who bore the risk."""

import re
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import parsing
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.events import rulings
from crmlib.inputs.tables.headings import plain
from crmlib.inputs.tables.sheet import Sheet

#: Causes for which a flight at its right level counts: nobody was separating it.
_COORDINATION = r"[EF]\d?$|.*COORD|.*CO-ORD"
#: Those at fault who are no FIR, or no one FIR.
_NO_FIR = (
    r"(?i).*\b(pilots?|piloto|(air)?crew|operator|airlines?|aircraft|weather|turbulence|equipment|"
    r"tcas)\b.*|atc|atco|controller|both|other|neither|none|nobody|nil|na|unk(nown)?|tb[acd]|pending"
)
#: A heading that names the other FIR of a hand-over, and not which way the flight went.
_EITHER_SIDE = r"(?i)adjacent|neighbo|other|second|2"


def read(sheet: Sheet) -> dict[str, Any]:
    """The columns that name FIRs. `receiving_fir` is filled only where the sheet shows it."""
    stated, sender = _texts(sheet, "fir"), _texts(sheet, "reported_by")
    filed = pd.Series(sheet.file.source.fir, stated.index, "str")
    sender = sender.mask(sender.str.fullmatch(_NO_FIR))
    if not re.search(r"(?i)fir|acc|cent", sheet.heading("reported_by")):
        sender = filed.fillna(sender)  # The cell may name a person.
    own = stated.fillna(sender).fillna(filed)
    source, target = _texts(sheet, "from_fir"), _texts(sheet, "to_fir")
    pairs = _texts(sheet, "boundary").str.extract(r"^([^/]+?) ?(?:/|–| - ) ?([^/]+)$")
    paired = pairs[0].notna() & source.isna()
    source, receiving, target = source.mask(paired, pairs[0]), target, target.mask(paired, pairs[1])

    def erring(sheet: Sheet, name: str) -> pd.Series:
        named = _texts(sheet, name)
        named = named.mask(named.str.match("(?i)(transferr?ing|sending|upstream)"), source)
        named = named.mask(named.str.match("(?i)(receiving|accepting)"), target.fillna(own))
        return named.mask(named.str.fullmatch(_NO_FIR))

    erred = rulings.agreed(sheet, "caused_by", erring)
    # A centre that reports its own error, and only names its neighbour, did not bear the risk.
    culprit = _keys(rulings.standing(erred, "caused_by"))
    unordered = paired | bool(re.search(_EITHER_SIDE, sheet.heading("from_fir")))
    other = source.mask(_keys(source) == culprit, target)
    columns = {
        "fir": own.fillna(target),
        "from_fir": source.fillna(own.where(target.notna())),
        "to_fir": target,
        "receiving_fir": receiving.mask(unordered & (_keys(own.fillna(target)) == culprit), other),
        "reporting_fir": sender.fillna(filed).fillna(own).fillna(target),
        "erring_fir": erred["caused_by"],
        "final_erring_fir": erred["final_caused_by"],
    }
    return {name: pd.Categorical(column.astype("str")) for name, column in columns.items()}


def _texts(sheet: Sheet, name: str) -> pd.Series:
    return pd.Series(parsing.text(sheet, name)).astype("str")


def _keys(names: pd.Series) -> pd.Series:
    return names.map(fir_key, na_action="ignore").astype("str")


def spelt_alike(frame: pd.DataFrame) -> pd.DataFrame:
    """Each FIR spelt in one way in all the columns, and each report with its `boundary`."""
    names = [name for name in frame if re.fullmatch(r"(\w+_)?fir", name)]
    spelt = parsing.one_spelling(pd.concat(frame[name] for name in names).astype("category"))
    parts = (pd.Series(one, dtype="str") for one in np.split(np.array(spelt), len(names)))
    frame = frame.assign(**dict(zip(names, parts, strict=True)))
    known_as = {"erring_fir": "caused_by", "final_erring_fir": "final_caused_by"}
    frame = frame.rename(columns=known_as | {"reporting_fir": "reported_by"})
    return frame.assign(boundary=_boundaries(frame))


def is_coordination(causes: pd.Series) -> pd.Series:
    return causes.astype("str").fillna("").str.match(_COORDINATION)


def _boundaries(frame: pd.DataFrame) -> pd.Series:
    """Two FIRs in alphabetical order. The report's own is one side, where it names only one."""
    at_handover = is_coordination(frame["cause"]) | frame["cause"].isna()
    source = frame["from_fir"].fillna(frame["caused_by"].where(at_handover)).fillna(frame["fir"])
    sides = pd.DataFrame({0: source, 1: frame["to_fir"].fillna(frame["fir"])}).dropna()
    sides = sides[sides[0] != sides[1]]
    names = ["/".join(sorted(pair, key=plain)) for pair in sides.to_numpy().tolist()]
    return pd.Series(names, sides.index, "str").reindex(frame.index)


def settled(reports: pd.DataFrame, event: pd.Series) -> pd.DataFrame:
    """Who bore each event's risk (`fir`) and who caused it, going by all its reports.

    The leading report of each event comes first. A coordination error is borne by the receiving
    FIR, and caused by the other unless a report says who erred.
    """

    def first(names: pd.Series) -> pd.Series:
        return names.groupby(event).transform("first")

    culprit, coordination = reports["caused_by"], is_coordination(reports["cause"])
    bearer = pd.Series(index=reports.index, dtype="str")
    for named in (reports["receiving_fir"], reports["fir"]):
        bearer = bearer.fillna(first(named.mask(named == culprit))).fillna(first(named))
    fir = bearer.where(coordination, first(reports["fir"]))
    source, target = first(reports["from_fir"]), first(reports["to_fir"])
    other = source.mask(source == fir, target.mask(target == fir))
    culprit = culprit.fillna(other.where(coordination))
    handed = coordination & reports["caused_by"].notna() & fir.notna() & (culprit != fir)
    handed &= source.isna() | (source == fir)
    source, target = source.mask(handed, culprit), target.mask(handed, fir)
    reports = reports.assign(fir=fir, caused_by=culprit, from_fir=source, to_fir=target)
    boundary = first(reports["boundary"]).fillna(_boundaries(reports))
    return reports.assign(boundary=boundary).drop(columns="receiving_fir")
