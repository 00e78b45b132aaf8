"""The results file. Its keys are a public contract: add to them, and change none."""

import hashlib
import platform
import re
from functools import cache
from importlib import metadata
from typing import Any

import pandas as pd

import crmlib
from crmlib.assessment.core.case import Case, Section, Verdict, common_doubt, standing_of, worst
from crmlib.assessment.core.doubt import Doubt
from crmlib.assessment.core.parameters import Parameter
from crmlib.assessment.doubts.sample import unusable_share
from crmlib.assessment.evidence import firs
from crmlib.assessment.evidence.data import Data
from crmlib.inputs.edition.source import INSIDE

_PACKAGES = (
    *("numpy", "scipy", "pandas", "pyarrow", "python-calamine", "plotly", "matplotlib"),
    *("papermill", "jupyter-book", "typst"),
)


@cache
def versions() -> dict[str, str]:
    found = {"crmbook": crmlib.__version__, "python": platform.python_version()}
    return found | {name: metadata.version(name) for name in _PACKAGES}


def inputs(data: Data) -> list[dict[str, Any]]:
    """Every file that the figures come from, with its SHA-256."""
    edition = data.edition
    found: list[dict[str, Any]] = [
        {"input": "edition", "file": edition.path.name, "rows": None, "sha256": edition.sha256}
    ]
    for kind, ledger in data.ledgers.items():
        on_disk = ledger.files["file"].map(lambda name: name.partition(INSIDE)[0])
        rows = ledger.files.groupby([on_disk, "sha256"], sort=False)["rows"].sum()
        found += [
            {"input": kind, "file": name, "rows": int(count), "sha256": digest}
            for (name, digest), count in rows.items()
        ]
    for path in dict.fromkeys(edition.boundaries().values()):
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        found.append({"input": "boundary", "file": path.name, "rows": None, "sha256": digest})
    return found


def quotable(results: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Every single figure by its dotted name. A parameter's name alone gives its value."""
    found: dict[str, Any] = {}
    for key, value in results.items():
        name = f"{prefix}{key}"
        if key == "cases":
            found |= quotable({case["name"]: case for case in value}, f"{name}.")
        elif re.fullmatch(r"(\w+_)?interval(_pooled|_encounter)?", key):
            found[f"{name}.low"], found[f"{name}.high"] = value or (None, None)
        elif isinstance(value, dict):
            found |= quotable(value, f"{name}.") | (
                {name: value["value"]} if "value" in value else {}
            )
        elif not isinstance(value, list | bool):
            found[name] = value
    return found


def of_traffic(data: Data) -> dict[str, Any]:
    if (sample := data.sample) is None:
        return {"flights": None, "hours": None, "rows": 0, "set_aside": 0}
    ledger = next(iter(data.ledgers.values()))
    return {
        "flights": sample.flights,
        "hours": sample.hours,
        "days": len(sample.days),
        "rows": ledger.rows,
        "used": ledger.used,
        "set_aside": ledger.aside,
        "unusable": ledger.lost,
        "unusable_share": unusable_share(ledger),
        "repairs": len(ledger.repairs),
    }


def of_firs(data: Data, owed: pd.DataFrame) -> dict[str, Any]:
    """Each FIR's traffic, what came from it for each input and month, and what it owes."""
    # An edition of one FIR keeps no traffic of the others.
    flown, samples = firs.flown(data), data.receipts["input"].isin(list(data.samples))
    sampled = set(data.receipts.loc[samples, "fir"])
    listed, counted = {fir.name: fir for fir in data.edition.firs}, flown.to_dict("index")
    found: dict[str, Any] = {}
    for name in data.firs:
        own = counted.get(name, {"flights": 0, "hours": 0})
        found[name] = {
            "icao": getattr(listed.get(name), "icao", None),
            "state": getattr(listed.get(name), "state", None),
            "flights": int(own["flights"]) if name in sampled else None,
            "hours": float(own["hours"]) if name in sampled else None,
            "received": {},
            "owed": [],
        }
    for row in data.receipts[data.receipts["fir"].isin(data.firs)].itertuples():
        found[row.fir]["received"].setdefault(row.input, {})[row.month] = row.status
    dates = owed[["fir", "input", "first", "last", "awaited"]].astype({"first": str, "last": str})
    for entry in records(dates[dates["fir"].isin(data.firs)]):
        found[entry.pop("fir")]["owed"].append(entry)
    return found


def of_section(section: Section) -> dict[str, Any]:
    """The highest case's entries. With several, each risk is the highest of its kind."""
    highest = section.highest()
    found = _case(highest)
    if highest.name is None:
        return found
    for part in (*highest.targets, *highest.side_by_side):
        risk, case = section.risk(part), section.highest(part)
        interval = case.intervals.get(part) if risk is not None else None
        found |= {part: risk, part.replace("risk", "interval"): as_list(interval)}
    cases = [_case(case) for case in section.cases]
    doubts = [doubt | {"case": case["name"]} for case in cases for doubt in case["doubts"]]
    if "technical_standing" in found:
        found |= _technical([case.verdicts()[0] for case in section.cases])
    return found | _standing(section) | {"doubts": doubts, "cases": cases}


def _standing(of: Case | Section) -> dict[str, Any]:
    deciding = of.doubt.code if of.doubt else None
    return {"verdict": of.verdict, "standing": of.standing, "deciding_doubt": deciding}


def _technical(lines: list[Verdict]) -> dict[str, Any]:
    """The verdict on the technical risk of some cases together."""
    verdict = worst([str(line.verdict) for line in lines])
    standing = standing_of(verdict, common_doubt(verdict, lines))
    return {"technical_verdict": verdict, "technical_standing": standing}


def _doubt(doubt: Doubt) -> dict[str, Any]:
    found: dict[str, Any] = {
        "code": doubt.code,
        "sentence": doubt.sentence,
        "cure": doubt.cure,
        "risk": None,
    }
    found |= {f"{part}_at_best": risk for part, risk in doubt.at_best.items()}
    return found | doubt.risks | {"material": doubt.material, "answer": doubt.answer}


def _case(case: Case) -> dict[str, Any]:
    found: dict[str, Any] = {"name": case.name} if case.name else {}
    found |= {"risk": case.risk, "tls": case.settings.tls} | _standing(case)
    found["risk_with_doubts"] = case.risks_against.get("risk")
    found["doubts"] = [_doubt(doubt) for doubt in case.doubts]
    for part in (*case.targets, *case.side_by_side):
        found[part] = case.risks.get(part)
        found[part.replace("risk", "interval")] = as_list(case.intervals.get(part))
    if "technical_risk" in case.targets:
        found |= _technical(case.verdicts()[:1])
    found |= case.results()
    parameters = {name: _parameter(one) for name, one in case.parameters.settled.items()}
    return found | {"needs": case.wants(), "parameters": parameters}


def _parameter(parameter: Parameter) -> dict[str, Any]:
    found = {
        "value": parameter.value,
        "unit": parameter.term.unit,
        "source": parameter.source,
        "basis": parameter.basis,
        "used": parameter.used,
    }
    return found | ({"estimate": float(parameter.overrides.value)} if parameter.overrides else {})


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows, with null for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def as_list(interval: tuple[float, float] | None) -> list[float] | None:
    return list(interval) if interval else None
