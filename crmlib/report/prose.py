"""The agency's own words: prose that can work with the assessment's figures and do nothing else.

The file is filled in, parsed and written out afresh with all its text escaped, so that raw HTML
shows as it was typed. Images are read from disk and embedded, so that nothing is ever fetched.
"""

import codecs
import re
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from PIL import Image

from crmlib.errors import InputError
from crmlib.inputs.edition.settings import Edition, Text
from crmlib.report.blocks import Block, Markdown, data_uri
from crmlib.report.commonmark import Node, Writer, fenced, parser
from crmlib.report.language.figures import figures_of
from crmlib.report.language.sandbox import Sandbox

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_DIRECTIVE = re.compile(r"\{[\w:-]+\}|\{=")
_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]+:|//|\\\\", re.IGNORECASE)
_LINK = re.compile(r"https?://|mailto:|#.", re.IGNORECASE)
#: The level that the file's highest heading takes, inside one of the book's sections.
_TOP_LEVEL = 3


def agency_text(assessment: "Assessment", key: str) -> list[Block]:
    """The blocks of the edition's `text.<key>`, or none if it names no file."""
    prose = _open(assessment, key)
    return [Markdown(text)] if prose and (text := prose.markdown()) else []


def check_texts(assessment: "Assessment") -> list[Path]:
    """Raise InputError for any fault in the edition's texts or logo. Return the texts' images."""
    edition, images = assessment.edition, []
    if edition.paper.logo and not _is_picture(edition.file(("paper", "logo"), edition.paper.logo)):
        raise edition.error(("paper", "logo"), "this is not a PNG or JPEG image", _SAVE_AS)
    for key in Text.model_fields:
        if prose := _open(assessment, key):
            prose.markdown()
            images += prose.images
    return images


def text_files(edition: Edition) -> list[Path]:
    """The Markdown files that the edition names."""
    named = edition.text.model_dump().items()
    return [edition.file(("text", key), name) for key, name in named if name]


def _open(assessment: "Assessment", key: str) -> "Prose | None":
    name = getattr(assessment.edition.text, key)
    if not name:
        return None
    return Prose(assessment.edition.file(("text", key), name), figures_of(assessment))


_SAVE_AS = "Save the picture as PNG or JPEG."


def _is_picture(path: Path) -> bool:
    try:
        with Image.open(path, formats=("PNG", "JPEG")) as picture:
            picture.load()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        return False
    return True


class Prose(Writer):
    """One file of the agency's words, and the figures that it may quote."""

    def __init__(self, path: Path, figures: dict[str, float | int | str | None]) -> None:
        self.path, self.figures = path, figures
        self.images: list[Path] = []
        source = re.sub(r"\r\n?", "\n", self._read())
        self._source = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), source)
        self._line, self._demotion = 0, 0

    def markdown(self) -> str:
        filled = Sandbox(self.path, self.figures).markdown(self._source)
        tree = Node(parser(myst=False).parse(filled))
        levels = [int(node.tag[1]) for node in tree.walk() if node.type == "heading"]
        self._demotion = _TOP_LEVEL - min(levels, default=_TOP_LEVEL)
        return self.blocks(tree.children)

    def block(self, node: Node) -> str:
        self._line = node.map[0] if node.map else self._line
        if node.type == "heading":
            return f"{'#' * min(6, int(node.tag[1]) + self._demotion)} {self.inline(node)}"
        if node.type == "fence":
            if _DIRECTIVE.match(node.info.strip()):
                problem = f"'{node.info.strip()}' is a directive, which this text cannot hold"
                raise self._error(
                    node.info.strip(), problem, "Write plain Markdown, or edit a chapter."
                )
            return fenced(node.content)
        return super().block(node)

    def link(self, node: Node, address: str) -> str:
        if not _LINK.match(address):
            cure = "Link to an https:// or mailto: address, or to a label such as #ch-lateral."
            raise self._error(address, f"the link to '{address}' would not work in the book", cure)
        return super().link(node, address)

    def image(self, node: Node, address: str) -> str:
        name = unquote(address)
        if _ADDRESS.match(name):
            cure = "Save the picture beside this file and give its name."
            raise self._error(name, f"the image '{name[:80]}' is not a file on this computer", cure)
        path = self.path.parent / name.replace("\\", "/")
        if not path.is_file():
            cure = "Paths are relative to this file: correct the path or add the image."
            raise self._error(name, f"there is no image '{name}'", cure)
        if not _is_picture(path):
            raise self._error(name, f"'{name}' is not a PNG or JPEG image", _SAVE_AS)
        self.images.append(path)
        return super().image(node, data_uri(path))

    def _read(self) -> str:
        raw = self.path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            return raw.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError as error:
            place = f"line {raw[: error.start].count(10) + 1}"
            problem = "this is not UTF-8 text"
            raise InputError(self.path, place, problem, "Save it as UTF-8.") from None

    def _error(self, culprit: str, problem: str, cure: str) -> InputError:
        lines = self._source.split("\n")
        holding = (n for n in range(self._line, len(lines)) if culprit in lines[n])
        return InputError(self.path, f"line {next(holding, self._line) + 1}", problem, cure)
