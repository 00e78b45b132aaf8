"""The language as an agency's text may use it: figures, sums, conditions and filters, and no code.

Each dotted name is replaced by a plain variable before the text is read, and only the listed kinds
of expression are then let through. So a text never holds an object, and can neither call nor loop.
"""

import html
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import nodes
from jinja2.visitor import NodeTransformer

from crmlib.errors import InputError, suggest
from crmlib.report.commonmark import parser
from crmlib.report.language import filters
from crmlib.report.language.templates import MATHS, NOT_JINJA, Language, through
from crmlib.report.verdicts import UNIT

_MOST_CHARACTERS, _MOST_DIGITS, _LONGEST_ARGUMENT = 2_000_000, 17, 200
_ALLOWED = (
    *(nodes.Template, nodes.Output, nodes.TemplateData, nodes.Const, nodes.Name, nodes.List),
    *(nodes.If, nodes.CondExpr, nodes.Compare, nodes.Operand, nodes.Test, nodes.Concat),
    *(nodes.BinExpr, nodes.UnaryExpr, nodes.Filter, nodes.Keyword, nodes.FilterBlock),
    *(nodes.Assign, nodes.AssignBlock),
)
_SUMS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": math.pow,
}
_ARITHMETIC: dict[str, Callable[..., Any]] = {"abs": abs, "round": round, "min": min, "max": max}
_WITH_DIGITS = ("number", "percent", "nano", "decimals", "round")
_PIECES = re.compile(
    r"\\.|(?P<raw>\{%-? *raw *-?%\}.*?\{%-? *endraw *-?%\})|(?P<tag>\{\{.*?\}\}|\{%.*?%\})|<!--"
    r"|(?P<ticks>`+)(?:[^\n]|\n(?!\s*\n))+?(?<!`)(?P=ticks)(?!`)|(?<!%\})(?<=\S)  +(?=\n *\S)"
    rf"|(?P<maths>{MATHS})",
    re.DOTALL,
)
_GAP = re.compile(r"\{\{(?!\{).*?\}\}", re.DOTALL)
_WORDS = re.compile(r"""("[^"]*"|'[^']*'|\|\s*\w+|\d\w*)|[^\W\d][\w.]*""")
_HAS_TAGS = re.compile(r"\{%-?\s*(if|elif|else|set|end\w*)\b")
_PLAIN_CURE = "A text can hold figures, sums, filters and conditions. For more, edit a chapter."


def _as_typed(text: str) -> str:
    return re.sub("[{< ]", rf"\g<0>{NOT_JINJA}", text)


def _sum(left: Any, sign: str, right: Any) -> float:
    """In floats, which cannot grow without end. With a figure missing, so is the answer."""
    if isinstance(left, str) or isinstance(right, str):
        raise TypeError("a sum needs numbers, and this has words")
    try:
        known = filters.is_known(left) and filters.is_known(right)
        return _SUMS[sign](float(left), float(right)) if known else math.nan
    except ZeroDivisionError:
        return math.nan


class Sandbox(Language, NodeTransformer):
    """Fills in the text of one file."""

    def __init__(self, path: Path, figures: Mapping[str, Any]) -> None:
        super().__init__()
        self._path, self._figures, self._written = path, figures, 0
        self._longest = max(map(len, figures), default=0)
        self._values: dict[str, Any] = {"UNIT": UNIT}
        self._set: set[str] = set()
        self.globals, self.tests = {}, {"known": filters.is_known}
        self.finalize = partial(self._bounded, "", filters.written)
        kept = (*filters.FILTERS, "_holds", "_settled", "_joined")
        own = {name: self.filters[name] for name in kept}
        self.filters = {n: partial(self._bounded, n, f) for n, f in (own | _ARITHMETIC).items()}
        self.filters |= {"_sum": _sum, "_afresh": self._afresh, "_compared": self._compared}
        self.filters["_is_sure"] = lambda _: self._is_sure
        self._is_sure: bool = True  # Whether the latest condition compared no missing figure.

    def markdown(self, source: str) -> str:
        return self.fill(self._with_variables(source), self._values, self._path)[0]

    def read(self, source: str) -> nodes.Template:
        return self.visit(super().read(source))

    def _bounded(
        self, name: str, write: Callable[..., Any], value: Any, *rest: Any, **named: Any
    ) -> Any:
        for argument in (*rest, *named.values()):
            if name in _WITH_DIGITS and not abs(argument) <= _MOST_DIGITS:
                raise ValueError(f"a number can have at most {_MOST_DIGITS} digits")
            if isinstance(argument, list) or len(str(argument)) > _LONGEST_ARGUMENT:
                raise ValueError("a filter's brackets can hold only numbers and a few words")
        parts = value if isinstance(value, list) else [value]
        if name in _ARITHMETIC and not all(map(filters.is_known, parts)):
            return math.nan
        self._spend(parts)
        self._spend([result := write(value, *rest, **named)])
        return result

    def _afresh(self, _: Any) -> bool:
        self._is_sure = True
        return True

    def _compared(self, value: Any) -> Any:
        self._is_sure &= filters.is_known(value)
        return value

    def _spend(self, parts: list[Any]) -> None:
        self._written += sum(len(part) for part in parts if isinstance(part, str))
        if self._written > _MOST_CHARACTERS:
            raise ValueError("the text grows too long")

    def _with_variables(self, source: str) -> str:
        """The source, line for line, with variables for figures and with its code kept as typed."""
        lines = source.split("\n")
        for token in parser(myst=False).parse(source):
            for n in range(*token.map or (0, 0)):
                if token.type in ("fence", "code_block"):
                    lines[n] = _as_typed(lines[n])
                elif token.type == "paragraph_open" and not token.level:
                    lines[n] = lines[n].lstrip()  # It may be indented under a condition.
        source = "\n".join(lines)
        if not _HAS_TAGS.search(source):
            source = source.replace("{%", _as_typed("{%"))
        return _PIECES.sub(self._piece, source)

    def _piece(self, piece: re.Match[str]) -> str:
        if piece["maths"]:
            return _GAP.sub(self._gap_in_maths, piece[0])
        return piece["raw"] or (self._tag(piece[0]) if piece["tag"] else _as_typed(piece[0]))

    def _gap_in_maths(self, gap: re.Match[str]) -> str:
        named = self._tag(gap[0])
        return _as_typed(gap[0]) if named == gap[0] else "{{ " + named[2:]

    def _tag(self, tag: str) -> str:
        # A name may be written as Markdown would need it: {{ a\_b }}.
        tag, done = html.unescape(re.sub(r"\\([^\w\s]|_)", r"\1", tag)), 0
        while word := _WORDS.search(tag, done):
            start, done = word.span()
            ends = range(min(len(tag), start + self._longest), done - 1, -1)
            whole = (tag[start:end] for end in ends if not re.match(r"[\w.]", tag[end : end + 1]))
            if not word[1] and (name := next((n for n in whole if n in self._figures), None)):
                variable, value = f"_{len(self._values)}", self._figures[name]
                self._values[variable] = math.nan if value is None else value
                tag, done = tag[:start] + variable + tag[start + len(name) :], start + len(variable)
        return tag

    def generic_visit(self, node: Any, *args: Any, **kwargs: Any) -> Any:
        self._check(node)
        node = super().generic_visit(node)
        if isinstance(node, nodes.BinExpr) and node.operator in _SUMS:
            total = through("_sum", node.left, node.operator)
            total.args.append(node.right)
            return total
        if isinstance(node, nodes.Compare | nodes.Operand):
            node.expr = through("_compared", node.expr)
        if getattr(node, "else_", None) or getattr(node, "expr2", None):
            _guard_otherwise(node)
        return node

    def _check(self, node: Any) -> None:
        place = f"line {node.lineno}"
        if isinstance(node, nodes.Name) and node.ctx == "store":
            self._set.add(node.name)
        elif (name := _dotted(node)) and name not in self._values and name not in self._set:
            problem = f"'{name}' is not a figure that can be quoted"
            raise InputError(self._path, place, problem, suggest(name, self._figures))
        named = getattr(node, "name", "") if isinstance(node, nodes.Filter | nodes.Test) else ""
        if named and (named[0] == "_" or named not in {**self.filters, **self.tests}):
            cure = suggest(named, (name for name in self.filters if name[0] != "_"))
            raise InputError(self._path, place, f"'{named}' is not a filter of a text", cure)
        is_spread = named and (node.dyn_args or node.dyn_kwargs)
        keeps_list = isinstance(node, nodes.Assign | nodes.List) and _holds_list(node)
        if is_spread or keeps_list or not isinstance(node, _ALLOWED):
            raise InputError(self._path, place, "this would run code", _PLAIN_CURE)


def _holds_list(node: Any) -> bool:
    """Lists within lists could double at each step, so a list may only go to a filter."""
    return any(
        isinstance(child, nodes.List)
        or (not isinstance(child, nodes.Filter) and _holds_list(child))
        for child in node.iter_child_nodes()
    )


def _dotted(node: Any) -> str | None:
    if isinstance(node, nodes.Getattr):
        return (owner := _dotted(node.node)) and f"{owner}.{node.attr}"
    return node.name if isinstance(node, nodes.Name) else None


def _guard_otherwise(choice: Any) -> None:
    """A missing risk is not below its TLS, but neither is it above: 'else' reads 'not assessed'."""
    line = {"lineno": choice.lineno}
    words = nodes.Const(filters.NOT_ASSESSED, **line)
    choice.test = nodes.And(through("_afresh", words), choice.test, **line)
    is_sure = through("_is_sure", nodes.Name("UNIT", "load", **line))  # A constant would be folded.
    if isinstance(choice, nodes.If):
        choice.else_ = [
            nodes.If(is_sure, choice.else_, [], [nodes.Output([words], **line)], **line)
        ]
    else:
        choice.expr2 = nodes.CondExpr(is_sure, choice.expr2, words, **line)
