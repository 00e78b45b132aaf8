"""Maths as ordinary text on one line, for the formats that cannot typeset it within a line."""

import unicodedata
from collections.abc import Iterable
from itertools import chain
from typing import Any
from xml.etree import ElementTree

from crmlib.publish.printing import pandoc, tree
from crmlib.publish.printing.pandoc import Element, element, words

_ACCENTS = {"˙": "\u0307", "‾": "\u0304", "¯": "\u0304", "^": "\u0302", "~": "\u0303"}
_SCRIPTS = {"Subscript": "_", "Superscript": "^"}
_RELATIONS = "=≈≤≥<>×"


def without_maths(blocks: Any) -> Any:
    """A tree with its maths in letters, subscripts and superscripts. It takes one run of pandoc."""
    maths = {node["c"][1]: node for node in pandoc.find(blocks, "Math")}
    if not maths:
        return blocks
    page = pandoc.write([element("Para", list(maths.values()))], "html", "--mathml")
    found = dict(zip(maths, ElementTree.fromstring(page).iterfind("{*}math"), strict=True))
    return pandoc.rewrite(blocks, lambda n: _linear(found[n["c"][1]]) if n["t"] == "Math" else None)


def spelt_out(texts: Iterable[str]) -> dict[str, str]:
    """Each line of Markdown as plain text: λ_x, P_y(S_y)."""
    texts = list(dict.fromkeys(texts))
    return dict(zip(texts, map(flat, without_maths(list(map(tree.inlines, texts)))), strict=True))


def flat(node: Any) -> str:
    """The text of a tree without maths."""
    if not isinstance(node, dict):
        return "".join(map(flat, node)) if isinstance(node, list) else ""
    match kind := node["t"]:
        case "Str":
            return str(node["c"])
        case "Code":
            return str(node["c"][1])
        case "LineBreak":
            return " "
        case "Subscript" | "Superscript":
            return _SCRIPTS[kind] + flat(_bracketed(node["c"]))
    return "" if kind == "Note" else flat(node.get("c"))


def _bracketed(spans: list[Element], product: bool = False) -> list[Element]:
    text = flat(spans)
    compound = product or (len(text) > 1 and not text.isalnum())
    return [*words("("), *spans, *words(")")] if compound else spans


def _linear(node: ElementTree.Element) -> list[Element]:
    """MathML on one line."""
    parts = [_linear(child) for child in node]
    match tag := node.tag.rpartition("}")[2]:
        case "annotation":
            return []
        case "mspace":
            return words(" ")
        case "msub" | "munder":
            return [*parts[0], element("Subscript", parts[1])]
        case "msup":
            return [*parts[0], element("Superscript", parts[1])]
        case "msubsup" | "munderover":
            return [*parts[0], element("Subscript", parts[1]), element("Superscript", parts[2])]
        case "mover":
            accent = flat(parts[1])
            return [element("Emph", words(flat(parts[0]) + _ACCENTS.get(accent, accent)))]
        case "mfrac":
            over, under = (
                _bracketed(part, product=len(child) > 1 and child.tag.endswith("mrow"))
                for part, child in zip(parts, node, strict=True)
            )
            return [*over, *words("/"), *under]
        case "msqrt":
            return [*words("√("), *chain(*parts), *words(")")]
    # Pandoc writes upright and bold letters as Unicode's mathematical ones.
    letters = (unicodedata.normalize("NFKC", c) if ord(c) > 0xFFFF else c for c in node.text or "")
    text = "".join(letters).replace("\u2061", " ")
    if tag == "mi" and len(text) == 1 and "mathvariant" not in node.attrib:
        return [element("Emph", words(text))]
    return list(chain(*parts)) or words(f" {text} " if text and text in _RELATIONS else text)
