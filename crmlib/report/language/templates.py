"""The language of prose: Markdown with Jinja's gaps and conditions, made strict and plain.

It departs from Jinja where an analyst would be surprised. An unknown name is an error wherever it
stands, an empty table or a missing figure is false, and only a blank line ends a paragraph.
"""

import re
import traceback
from collections.abc import Iterable, Mapping, Sized
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.utils import missing
from jinja2.visitor import NodeTransformer

from crmlib.errors import InputError, suggest
from crmlib.report.language import filters
from crmlib.report.language.filters import BLANK_LINE, NOT_JINJA
from crmlib.report.markup import Markup

_GAP = re.compile(r"\{\{ (.*?)\}\}", re.DOTALL)
_TEX_BRACE = re.compile(r"\{(?=[{%]\S)")
#: Two sums of money in one sentence are not maths.
MATHS = r"\$\$.+?\$\$|(?<!\d)\$(?!\s)(?:\\.|[^$\\\n]|\n(?!\s*\n))+?(?<!\s)\$(?!\d)"
_SPANS = re.compile(
    rf"\\.|\{{\{{.*?\}}\}}|\{{%.*?%\}}|<!--.*?-->|`[^`\n]*`|(?P<maths>{MATHS})", re.DOTALL
)
_TEMPLATE = "<template>"


class UnknownNameError(Exception):
    """Its arguments are the name, and what it was sought in, if anything."""


class _Unknown(jinja2.Undefined):
    """Jinja would pass an unknown name along, to a filter that might make words of it."""

    def __init__(self, hint: Any = None, obj: Any = missing, name: Any = None, **_: Any) -> None:
        raise ValueError(hint) if hint else UnknownNameError(str(name), obj)


def holds(value: Any) -> bool:
    """Whether a condition is met."""
    if getattr(value, "ndim", 0) and getattr(value, "dtype", None) == "bool":
        raise TypeError("this condition has an answer for each row, and needs one for all")
    if isinstance(value, Markup):
        return bool(filters.unwrapped(value))
    if isinstance(value, Sized):
        return len(value) > 0
    return filters.is_known(value) and bool(value)


def _settled(left: Any, operator: str) -> list[Any]:
    """The value of an 'and' or an 'or' in a list, which is empty if the right side decides."""
    if operator == "or":
        return [left] if holds(left) else []
    return [] if holds(left) else [False]


def rows(table: Any) -> Any:
    """What a loop goes through. A table's named index counts as a column."""
    if not hasattr(table, "columns"):
        return table
    return table.reset_index(drop=not any(table.index.names)).to_dict("records")


def through(name: str, node: Any, *arguments: Any) -> nodes.Filter:
    return nodes.Filter(
        node, name, list(map(nodes.Const, arguments)), [], None, None, lineno=node.lineno
    )


class _Plainer(NodeTransformer):
    def generic_visit(self, node: Any, *args: Any, **kwargs: Any) -> Any:
        node = super().generic_visit(node)
        if isinstance(node, nodes.If | nodes.CondExpr | nodes.For) and node.test:
            node.test = through("_holds", node.test)
        match node:
            case nodes.TemplateData():
                node.data = re.sub(r"\n[ \t]*(?=\n)", f"\n{BLANK_LINE}", node.data)
                node.data = NOT_JINJA * node.data.startswith((".", ")")) + node.data
            case nodes.CondExpr(expr2=None):
                node.expr2 = nodes.Const("")
            case nodes.And() | nodes.Or():
                left = through("_settled", node.left, node.operator)
                either = nodes.Or(left, nodes.List([node.right]))
                return nodes.Getitem(either, nodes.Const(0), "load").set_lineno(node.lineno)
            case nodes.Not():
                node.node = through("_holds", node.node)
            case nodes.For():
                node.iter = through("_rows", node.iter)
            case nodes.Call(node=nodes.Getattr() as method):  # Even if a key has the same name.
                node.node = through("_method", method.node, method.attr)
            case nodes.Concat():
                return through("_joined", nodes.List(node.nodes, lineno=node.lineno))
        return node


def _sparing_tex(span: re.Match[str]) -> str:
    """In maths, braces are TeX's unless a space follows, and a gap is written in TeX."""
    if not span["maths"]:
        return span[0]
    return _GAP.sub(r"{{ (\1) | tex }}", _TEX_BRACE.sub("{" + NOT_JINJA, span[0]))


def _joined(parts: Iterable[Any]) -> Markup:
    return Markup("".join(map(filters.written, parts)))


def tidied(text: str) -> str:
    """Filled prose without the empty lines and the spaces that its conditions left."""
    lines = (re.sub(r"(?<=\S)  +", " ", line.rstrip()) for line in text.split("\n"))
    text = "\n".join(filter(None, lines))
    text = re.sub(rf"(?m)^( *\d+){NOT_JINJA}", r"\1\\", text)  # A gap does not start a list.
    return text.replace(BLANK_LINE, "").replace(NOT_JINJA, "").strip("\n")


class Language(jinja2.Environment):
    concat = staticmethod(lambda parts: Markup("".join(parts)))

    def __init__(self) -> None:
        super().__init__(
            comment_start_string="<!--",
            comment_end_string="-->",
            undefined=_Unknown,
            finalize=filters.written,
            optimized=False,
        )
        self.filters |= filters.FILTERS | {"_holds": holds, "_rows": rows, "_joined": _joined}
        self.filters |= {"_method": super().getattr, "_settled": _settled}
        self.tests["known"] = filters.is_known

    def getattr(self, obj: Any, attribute: str) -> Any:
        """A column or a key comes before a method of the same name, such as `count`."""
        if hasattr(obj, "keys") and hasattr(obj, "__contains__") and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)

    def read(self, source: str) -> nodes.Template:
        return self.parse(_SPANS.sub(_sparing_tex, source))

    def fill(
        self, source: str, names: Mapping[str, Any], path: Path | str, place: str = ""
    ) -> tuple[str, dict[str, Any]]:
        """The Markdown, and the value of each name that it sets: '' if its condition is not met."""
        try:
            tree = _Plainer().visit(self.read(source))
            sets: Iterable[Any] = tree.find_all((nodes.Assign, nodes.AssignBlock))
            targets = [node.target for node in sets]
            settable = {target.name: "" for target in targets if isinstance(target, nodes.Name)}
            template = self.from_string(tree)
            context = template.new_context(dict(names))
            try:
                text = "".join(template.root_render_func(context))
            except Exception:
                self.handle_exception()  # It raises the error again, with the template's lines.
        except InputError:
            raise
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == _TEMPLATE]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(path, f"{place}line {line}", *_explained(error, names)) from None
        return tidied(text), settable | context.get_exported()


def _explained(error: Exception, names: Mapping[str, Any]) -> tuple[str, str]:
    """The problem and its cure."""
    if isinstance(error, UnknownNameError):
        name, owner = error.args
        keys = owner.keys() if hasattr(owner, "keys") else dir(owner)
        known = [str(key) for key in (names if owner is missing else keys)]
        return f"'{name}' is not a known name", suggest(name, [k for k in known if k[:1] != "_"])
    if isinstance(error, jinja2.TemplateSyntaxError):
        cure = "Write a gap as {{ name }}, and a condition as {% if name %} … {% endif %}."
        return f"this cannot be read ({str(error.message).rstrip('.')})", cure
    cure = "Check its values. A sum needs brackets before a filter: {{ (a / b) | percent }}."
    return f"this cannot be filled in ({error})", cure
