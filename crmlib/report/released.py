"""The calls that the chapters of crmbook 0.1 make, such as `lateral.overlap(assessment)`.

Workspaces hold copies of those chapters. Each call gives the blocks of the shipped notebooks' cells
that are tagged with its name, so that no sentence exists twice.
"""

import copy
import json
import re
import sys
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from crmlib import shipped
from crmlib.inputs.chapters.declaration import declared
from crmlib.report.blocks import LEAD_IN, Block, Heading, Markdown, collected
from crmlib.report.markup import escape
from crmlib.report.topics import cases_of

_LONGITUDINAL = "longitudinal ads-c deviations"
#: Each module's functions, and the notebooks that hold their cells.
_CALLS = {
    "airspace": ("overview data_received", "airspace"),
    "airspace_fleet": ("aircraft capability", "airspace"),
    "airspace_flows": ("flows", "airspace"),
    "airspace_times": ("hours_and_days months", "airspace"),
    "airspace_use": ("routes levels city_pairs speeds", "airspace"),
    "appendix": ("inputs rows assumptions software", "data approvals"),
    "cases": ("result parameters", "lateral longitudinal ads-c vertical"),
    "height_deviations": ("operational", "vertical operational"),
    "horizontal_reports": ("reports", "errors"),
    "lateral": ("overlap occupancy sizes_and_speeds", "lateral deviations"),
    "longitudinal": ("model separations closing other_parameters", _LONGITUDINAL),
    "summary": ("cover introduction background risks as_published discussion actions", "summary"),
    "trends": ("changes trend trend_table", "summary data"),
    "vertical": ("parts passings crossings overlaps risk_map", "vertical deviations"),
    "whatif": ("intervals sensitivity headroom scenarios hot_places", "whatif"),
}
_NEWER = ("operational", "errors", "deviations", "approvals")
_EQUATION_LABEL = re.compile(r"(?<=\$\$ \()eq-[\w-]+(?=\))")


def modules() -> dict[str, ModuleType]:
    """The modules by name. They can then be imported like any other."""
    made = {}
    for name, (functions, notebooks) in _CALLS.items():
        module = ModuleType(f"crmlib.report.{name}", __doc__)
        for function in functions.split():
            setattr(module, function, partial(_call, f"{name}.{function}", notebooks.split()))
        made[name] = sys.modules[module.__name__] = module
    return made


def _call(
    tag: str, notebooks: list[str], assessment: Any, section: str = "", chapter: str = ""
) -> list[Block]:
    from crmlib.report.opening import is_in_book  # It loads pandas.

    section = section or chapter or tag.partition(".")[0].replace("height_deviations", "vertical")
    if notebooks == ["errors"] and assessment.edition.sections[:1] != [section]:
        return []  # The reports stood in the first of the two horizontal chapters.
    by_case = declared(_shipped(notebooks[0])).cases
    # A workspace that was upgraded around this chapter has these as chapters of their own.
    notebooks = [n for n in notebooks if not (n in _NEWER and is_in_book(n, assessment))]
    if not by_case:
        tagged = (name for name in notebooks if any(tag in tags for tags, _ in _cells(name)))
        return [block for name in tagged for block in _blocks(tag, name, assessment, None)]
    parts: dict[str, list[Block]] = {}
    for name in notebooks:
        for key, case in cases_of(declared(_shipped(name)), assessment).items():
            if case.section == section:
                parts.setdefault(key, []).extend(_blocks(tag, name, assessment, key))
    return list(_by_case(parts, assessment))


def _by_case(parts: dict[str, list[Block]], assessment: Any) -> Iterator[Block]:
    """Each case's blocks under its name, or once if they are all alike."""
    alike = len({"".join(block.markdown() for block in part) for part in parts.values()}) == 1
    for key, part in list(parts.items())[: 1 if alike else None]:
        if part and not alike:
            section, _, number = key.partition("-")
            yield Heading(escape(assessment.sections[section].cases[int(number) - 1].name), 3)
        yield from _keyed(part, key)


def _keyed(part: list[Block], key: str) -> Iterator[Block]:
    """The blocks with the case's key at the end of each label, and of each link to one."""
    for block in map(copy.copy, part):
        if label := getattr(block, "label", None):
            vars(block)["label"] = f"{label}-{key}"
        if isinstance(block, Markdown):
            block.text = _EQUATION_LABEL.sub(rf"\g<0>-{key}", block.text)
            block.text = re.sub(r"\]\(#((?:tab|fig|eq)-[\w-]+)\)", rf"](#\1-{key})", block.text)
        yield block


def _blocks(tag: str, notebook: str, assessment: Any, key: str | None) -> list[Block]:
    shown = shown_by(notebook, assessment, key)
    blocks = [
        block
        for index, (tags, _) in enumerate(_cells(notebook))
        if tag in tags and (LEAD_IN not in tags or shown[index + 1])
        for block in shown[index]
    ]
    return [] if all(isinstance(block, Heading) for block in blocks) else blocks


def _shipped(notebook: str) -> Path:
    return shipped.ROOT / f"chapters/{notebook}.ipynb"


@lru_cache
def _cells(notebook: str) -> list[tuple[list[str], dict[str, Any]]]:
    cells = json.loads(_shipped(notebook).read_bytes())["cells"]
    return [(cell["metadata"].get("tags", []), cell) for cell in cells]


@lru_cache(maxsize=16)
def shown_by(notebook: str, assessment: Any, key: str | None) -> list[list[Block]]:
    """What each cell of a shipped notebook shows."""
    from crmlib.report.prose_cell import run_cell  # It loads pandas.

    names, shown = {"edition": assessment, "period": None, "case_name": key}, []
    for number, (tags, cell) in enumerate(_cells(notebook), 1):
        source = "".join(cell["source"])
        with collected() as blocks:
            if title := cell["cell_type"] == "markdown" and re.fullmatch("(#+) (.*)", source):
                blocks.append(Heading(title[2], len(title[1])))
            elif cell["cell_type"] == "markdown":
                blocks.append(Markdown(source))
            elif "parameters" not in tags:
                run_cell(source, names, f"{notebook}.ipynb", number)
        shown.append(blocks)
    return shown
