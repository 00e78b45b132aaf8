"""What a scrutiny group says of a report: its final values, and whether it is ruled out."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import parsing
from crmlib.inputs.files.grid import Cells
from crmlib.inputs.tables.headings import plain
from crmlib.inputs.tables.sheet import Sheet

#: The reason of a report that is only marked as excluded.
NO_REASON = "No reason given"
#: The ledger's kind for a cell that might have ruled its report out, and did not.
NOT_EXCLUDED = "Not excluded"

_YES = r"y(es)?|sim?|oui|ja|t(rue)?|1(\.0)?|x|✓|✔|excluded?|exclu[ií]d[oa]|verdadero|ruled out"
_NO = r"no?|nao|non|nein|nope|not|nil|none|f(alse|also)?|0(\.0)?"
_UNDECIDED = (
    r"\?|^(still |case )?(open|ongoing|on hold|hold|deferred|draft|new|provisional|review|check|"
    r"unknown|query|abierto|aberto)( ?[-,:;(].*| (item|case|for \w+))?$|"
    r"\b(pend(ing|iente|ente)|tb[acd]|await\w*|waiting|in progress|not yet|no decision|maybe|"
    r"perhaps|possibl[ey]|probabl[ey]|likely|doubt\w*|disputed|investigating|proposed|"
    r"un(sure|clear|certain|decided|determined|resolved|confirmed)|(may|might|could) be|"
    r"(not|n't) (sure|certain|clear|known?|decided|determined|reviewed|discussed|confirmed)|"
    r"(under|in|for|being|needs?|needs to be|requires?|to|to be|further) (further )?(re-?view|"
    r"investigat|discuss|scrutin|consider|check|confirm|decid|determin|verif|analys|clarif)\w*|"
    r"(investigation|review) (is )?(still )?(open|ongoing|continu\w+)|"
    r"en (revision|estudio|investigacion)|em (analise|revisao|investigacao))\b"
)
_NOT_RULED_OUT = (
    r"(\b(not|no|non|never|nao|cannot|dont)|n't)[ -]((to|be|been|a|an|for|se|reason|grounds) )*"
    r"(exclu|rule[ds]? (it )?out|remov|discard|reject|dismiss|delet|drop|duplic)|"
    r"exclusion (was )?(rejected|refused|denied|withdrawn|not)"
)
#: A phrase made of these words alone says that the report counts.
_COUNTS = (
    r"(\b(includ\w+|inclu[ií]\w+|keep|kept|retain\w*|remains?|stays?|stands?|counts?|counted|"
    r"accept\w*|valid\w*|confirmed|genuine|real|risk|bearing|ok|okay|closed|final|agreed|reviewed|"
    r"checked|reinstated|lhd|lld|lle|event|report|assessment|calculation|as|reported|"
    r"to|be|it|is|a|an|in|the|this|must|should|please|still|and|for|now|do)\b[ -]?)+"
)
_UNCHANGED = r"same|unchanged|no change|as reported|agreed|confirmed|ok"
_FINAL = r"(final(i[sz]ed)?|agreed|scrutini[sz]ed|validated|acordado)\b.*"


def agreed(sheet: Sheet, name: str, read: Callable[[Sheet, str], Any]) -> dict[str, Any]:
    """A column as it was reported, and its final values. 'Pending' is no final value."""
    final = f"final_{name}"
    if final in sheet:
        values, codes = sheet.cells(final).distinct()
        idle = re.compile(f"{_UNDECIDED}|^({_UNCHANGED})$")
        filled = ["" if idle.search(_words(value)) else value for value in values]
        sheet.columns[final] = Cells.listed(filled, codes)
    return {name: read(sheet, name), final: read(sheet, final)}


def standing(report: dict[str, Any], name: str) -> pd.Series:
    """The final value where it is filled, and else the reported one."""
    final, reported = (pd.Series(np.asarray(report[key])) for key in (f"final_{name}", name))
    return final.where(final.notna(), reported)


def are_final(sheet: Sheet) -> np.ndarray:
    """The rows whose status is final."""
    values, codes = parsing.distinct(sheet, "status")
    final = f"{_FINAL}|{_YES}" if re.search("(?i)final|agreed", sheet.heading("status")) else _FINAL
    words = map(_words, values)
    says = [re.fullmatch(final, one) and not re.search(_UNDECIDED, one) for one in words]
    return np.array(list(map(bool, says)), bool)[codes]


def exclusions(sheet: Sheet) -> dict[str, Any]:
    """Why each report is `excluded`, and whether it was `upheld` in so many words.

    A yes or a reason excludes, and a negation or an undecided word does not. Where one column says
    whether and another why, the first decides.
    """
    whether, why = (
        pd.Series(parsing.text(sheet, name)).astype("str")
        for name in ("excluded", "exclusion_reason")
    )
    ruling = whether.fillna(why).fillna("")
    sense = ruling.map({text: _sense(text) for text in ruling.unique()})
    for name, rows in (("excluded", whether.notna()), ("exclusion_reason", whether.isna())):
        reason = "'{value}' does not rule the report out, so it counts"
        sheet.remark((rows & (sense == "no")).to_numpy(), name, NOT_EXCLUDED, reason)
        reason += ". To exclude it, write Yes or the reason alone"
        listed = rows & sense.isin(["negation", "undecided"])
        sheet.repair(listed.to_numpy(), name, NOT_EXCLUDED, reason)
    reasons = ruling.mask(sense == "yes", why.fillna(NO_REASON))
    return {
        "excluded": pd.Categorical(reasons.where(sense.isin(["yes", "reason"]))),
        "upheld": sense.isin(["no", "negation"]).to_numpy(),
    }


def _sense(text: str) -> str:
    words = _words(text)
    if parsing.clean(text) in parsing.BLANK - {"UNKNOWN", "UNK"}:
        return "blank"
    for sense, pattern in (("yes", _YES), ("no", _NO)):
        if re.fullmatch(pattern, words):
            return sense
    first = re.split(r" ?[,:;(.]| -|- |(?<=^no)-", words)[0]
    if re.search(_UNDECIDED, words) or words == "unk" or not re.search(r"[^\W\d]", words):
        return "undecided"
    if re.fullmatch(f"{_NO}|{_COUNTS}", first) or re.search(_NOT_RULED_OUT, words):
        # 'Agreed: flown as cleared' goes on to give its reason.
        if first == words or first not in ("agreed", "closed", "final", "confirmed", "reviewed"):
            return "negation"
        return _sense(words.removeprefix(first).strip(" ,:;()-")).replace("blank", "negation")
    return "reason"


def _words(text: str) -> str:
    return plain(parsing.clean(text.replace("_", " "))).replace("’", "'").rstrip(".!")
