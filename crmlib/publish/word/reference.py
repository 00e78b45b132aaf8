"""The document whose styles, page and header a Word file takes: ours, or the agency's."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Length, Mm
from jinja2 import Template

from crmlib.errors import InputError
from crmlib.publish.manuscript import items as ms
from crmlib.publish.printing import pandoc

_PAGE_MM = {"page_width": 210, "page_height": 297, "header_distance": 12, "footer_distance": 12}
_PAGE_MM |= {f"{side}_margin": 25 for side in ("left", "right", "top", "bottom")}


def reference(own: Path | None) -> Document:
    """The agency's document with the styles that it lacks added, or else our own."""
    if own is None:
        document = docx.Document(
            io.BytesIO(pandoc.run(["--print-default-data-file=reference.docx"]))
        )
    else:
        try:
            document = docx.Document(str(own))
        except (OpcError, KeyError, ValueError, SyntaxError, zipfile.BadZipFile):
            cure = "Open it in Word and save it as a Word document (.docx)."
            raise InputError(own, None, "it is not a Word document", cure) from None
    _add_styles(document, replace=own is None)
    section = document.sections[-1]
    for name, millimetres in _PAGE_MM.items():
        if own is None or getattr(section, name) is None:
            setattr(section, name, Mm(millimetres))
    return document


def text_width(document: Document) -> Length:
    section: Any = document.sections[-1]
    return Length(section.page_width - section.left_margin - section.right_margin)


def field(instruction: str, shown: str, properties: str = "") -> str:
    """A field's XML: what Word works out, and what it shows until it does. Both are escaped."""
    parts = (
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
        f'<w:t xml:space="preserve">{shown}</w:t>',
        '<w:fldChar w:fldCharType="end"/>',
    )
    return "".join(f"<w:r>{properties}{part}</w:r>" for part in parts)


def add_margins(document: Document, book: ms.Book) -> None:
    """The running header, unless the agency has its own; the notice; and page numbers."""
    section = document.sections[-1]
    if section.header.is_linked_to_previous and section.footer.is_linked_to_previous:
        section.different_first_page_header_footer = True
        section.first_page_header.paragraphs[0].style = document.styles["Running Footer"]
    pairs = [(section.header, section.footer)]
    if section.different_first_page_header_footer:
        pairs.append((section.first_page_header, section.first_page_footer))
    if document.settings.odd_and_even_pages_header_footer:
        pairs.append((section.even_page_header, section.even_page_footer))
    if line := _our_line(section.header, "Running Header"):
        line.style = document.styles["Running Header"]
        line.add_run((book.cover and book.cover.number) or book.title)
    for header, footer in pairs:
        line = _our_line(footer, "Running Footer") or footer.add_paragraph()
        line.style = style = document.styles["Running Footer"]
        numbered = re.search(r"\bPAGE\b", header._element.xml + footer._element.xml)
        stops = line.paragraph_format.tab_stops
        stops.clear_all()
        for stop in style.base_style.paragraph_format.tab_stops:
            stops.add_tab_stop(stop.position, WD_TAB_ALIGNMENT.CLEAR)
        stops.add_tab_stop(text_width(document), WD_TAB_ALIGNMENT.RIGHT)
        line.add_run(book.notice or "").italic = True
        for words, instruction in () if numbered else (("\tPage ", "PAGE"), (" of ", "NUMPAGES")):
            line.add_run(words)
            line._p.extend(parse_xml(f"<w:p {nsdecls('w')}>{field(instruction, '1')}</w:p>"))


def _our_line(margin: Any, style: str) -> Any:
    """The paragraph to write in, if any: a blank margin's, or one that an earlier book wrote."""
    for paragraph in margin.paragraphs:
        if paragraph.style.name == style or not margin._element.xpath(".//w:r | .//w:tbl"):
            return paragraph.clear()
    return None


def _add_styles(document: Document, replace: bool) -> None:
    styles = document.styles.element
    present = {str(style.name_val).lower(): style for style in styles.findall(qn("w:style"))}
    source = Template(Path(__file__).with_name("styles.xml.jinja").read_text("utf-8")).render()
    ours = parse_xml(source).findall(qn("w:style"))
    # Word in another language has other identifiers for the same names.
    identifiers = {
        style.styleId: present.get(style.name_val.lower(), style).styleId for style in ours
    }
    for style in ours:
        theirs = present.get(style.name_val.lower())
        if theirs is not None and not replace:
            continue
        if theirs is not None:
            styles.remove(theirs)
        for link in style.xpath("w:basedOn | w:next"):
            link.val = identifiers[link.val]
        styles.append(style)
