"""Parsing Markdown, and writing its tree back in the one plain dialect that every format reads."""

import re
from collections.abc import Iterable
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from crmlib.report.markup import escape, one_line, pipe_table

MARKUP = re.compile(r"[\\`*_\[<&$~]")
_WRAPPERS = {"em": "*", "strong": "**", "s": "~~"}


def parser(myst: bool = True) -> MarkdownIt:
    """CommonMark with tables, footnotes and maths; with `myst`, HTML, roles and directives too."""
    reader = MarkdownIt("commonmark", {"html": myst}).enable(["table", "strikethrough"])
    # Two sums of money in one sentence are not maths.
    reader.use(dollarmath_plugin, allow_space=myst, allow_digits=myst, double_inline=True)
    reader.use(footnote_plugin, inline=False, move_to_end=False)
    if myst:
        reader.use(colon_fence_plugin).use(myst_block_plugin).use(myst_role_plugin)
    reader.validateLink = lambda url: True  # type: ignore[method-assign]
    return reader


_PARSER = parser()


def plain(text: str) -> str:
    """A line of Markdown without its markup. Maths is left as LaTeX."""
    if not MARKUP.search(text):
        return text
    leaves = (node for node in Node(_PARSER.parseInline(text)).walk() if not node.children)
    return "".join(
        " " if node.type.endswith("break") else node.content
        for node in leaves
        if node.token and node.type != "html_inline"
    )


def fenced(text: str, info: str = "") -> str:
    """A block of code, in a fence that nothing inside it can close."""
    fence = "`" * max(3, _longest_backticks(text) + 1)
    return f"{fence}{info}\n{text.rstrip()}\n{fence}"


def _longest_backticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)


class Writer:
    """Writes a tree as Markdown. A subclass decides what becomes of text, links and images."""

    def blocks(self, nodes: Iterable[Node]) -> str:
        return "\n\n".join(filter(None, map(self.block, nodes)))

    def block(self, node: Node) -> str:
        match node.type:
            case "paragraph":
                return self.inline(node)
            case "heading":
                return f"{'#' * int(node.tag[1])} {self.inline(node)}"
            case "bullet_list" | "ordered_list":
                return self._list(node)
            case "blockquote":
                return "\n".join(f"> {line}" for line in self.blocks(node.children).split("\n"))
            case "table":
                return pipe_table(*self.table(node))
            case "fence" | "colon_fence" | "code_block":
                return fenced(node.content, node.info.strip())
            case "math_block" | "math_block_label":
                return f"$$\n{node.content.strip()}\n$$" + (f" ({node.info})" if node.info else "")
            case "footnote_reference":
                return f"[^{node.meta['label']}]: {one_line(self.blocks(node.children))}"
            case "html_block":
                return node.content.strip()
            case "hr":
                return "<hr>"  # Sphinx refuses Markdown's own at either end of a section.
        return ""

    def table(self, node: Node) -> tuple[list[str], list[bool], list[list[str]]]:
        """A table's headings, which of its columns align to the right, and its rows."""
        rows = [row for part in node.children for row in part.children]
        cells = [[self.inline(cell) for cell in row.children] for row in rows]
        right = ["right" in str(cell.attrs.get("style")) for cell in rows[0].children]
        return cells[0], right, cells[1:]

    def inline(self, node: Node) -> str:
        return "".join(map(self._span, node.children))

    def text(self, node: Node) -> str:
        return node.content

    def link(self, node: Node, address: str) -> str:
        return f"[{self.inline(node)}]({_destination(address)})"

    def image(self, node: Node, address: str) -> str:
        return f"![{self.inline(node)}]({_destination(address)})"

    def role(self, name: str, content: str) -> str:
        return f"{{{name}}}`{content}`"

    def footnote(self, label: str) -> str:
        return f"[^{label}]"

    def _span(self, node: Node) -> str:
        match node.type:
            case "text":
                return re.sub(r"\S(?:.*\S)?", lambda words: escape(words[0]), self.text(node))
            case "text_special":  # An escaped character in an image's description.
                return escape(node.content) if node.content.strip() else node.content
            case "em" | "strong" | "s":
                return f"{_WRAPPERS[node.type]}{self.inline(node)}{_WRAPPERS[node.type]}"
            case "code_inline":
                ticks = "`" * (_longest_backticks(node.content) + 1)
                padding = " " if "`" in node.content else ""
                return f"{ticks}{padding}{node.content}{padding}{ticks}"
            case "math_inline":
                return f"${one_line(node.content)}$"
            case "math_inline_double":
                return f"$${one_line(node.content)}$$"
            case "link":
                return self.link(node, str(node.attrs["href"]))
            case "image":
                return self.image(node, str(node.attrs["src"]))
            case "myst_role":
                return self.role(node.meta["name"], node.content)
            case "footnote_ref":
                return self.footnote(node.meta["label"])
            case "html_inline":
                return node.content
            case "softbreak":
                return " "
            case "hardbreak":
                return "\\\n"
        return self.inline(node)

    def _list(self, node: Node) -> str:
        first: Any = node.attrs.get("start", 1)
        entries = []
        for index, entry in enumerate(node.children, int(first)):
            marker = f"{index}. " if node.type == "ordered_list" else "- "
            entries.append(
                marker + self.blocks(entry.children).replace("\n", "\n" + " " * len(marker))
            )
        return "\n".join(entries)


def _destination(address: str) -> str:
    return address.replace("(", "%28").replace(")", "%29")
