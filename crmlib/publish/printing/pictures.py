"""A book's figures and images as files in a working folder."""

import hashlib
import io
import json
import math
import re
import threading
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from xml.etree import ElementTree

import typst
from PIL import Image, ImageOps, UnidentifiedImageError

from crmlib.errors import InputError
from crmlib.publish.manuscript import items as ms
from crmlib.publish.printing import fonts
from crmlib.publish.printing.plots.draw import to_svg
from crmlib.publish.printing.plots.spec import PRINTABLE, UnprintableError

_POINTS_PER_PIXEL = 0.72
_PIXELS_PER_INCH = 220
_PAGE = "#set page(width: auto, height: auto, margin: 0pt)\n"
# Matplotlib's settings are global.
_DRAWING = threading.Lock()


class Picture(NamedTuple):
    """A file in the working folder, and its size on paper."""

    name: str
    width_pt: float
    height_pt: float

    @property
    def bitmap(self) -> str:
        """Its name for Office, once the drawings have been rasterised."""
        return f"{self.name}.png" if self.name.endswith(".svg") else self.name

    def within(self, width_pt: float, height_pt: float = 560, most: float = 1) -> "Picture":
        """As large as fits, but at `most` so many times its own size."""
        scale = min(most, width_pt / self.width_pt, height_pt / self.height_pt)
        return Picture(self.name, scale * self.width_pt, scale * self.height_pt)


class Pictures(TemporaryDirectory[str]):
    """A working folder of a book's pictures. `text` gathers the words in the drawings."""

    def __init__(self, book: ms.Book) -> None:
        super().__init__(prefix="crmbook-", ignore_cleanup_errors=True)
        self.folder, self.text = Path(self.name), ""
        self._drawings: dict[str, Picture] = {}
        self._chapters = {
            getattr(item, "label", None) or id(item): f"Chapter '{chapter.name}'"
            for chapter in book.chapters
            for item in ms.walk(chapter.items)
        }

    def add(self, item: ms.Figure | ms.Image) -> Picture:
        try:
            if isinstance(item, ms.Figure):
                with _DRAWING:
                    return self._drawing(_drawn(json.dumps(item.figure)))
            return self._drawing(item.data) if item.suffix == ".svg" else self._bitmap(item.data)
        except UnprintableError as error:
            problem = f"the figure has {error}, which cannot be printed"
            cure = f"Draw it with these traces: {', '.join(PRINTABLE)}; or build only HTML."
        except (UnidentifiedImageError, SyntaxError, Image.DecompressionBombError):
            problem, cure = "an image is unreadable", "Save it as a PNG or JPEG file."
        chapter = self._chapters.get(item.label or id(item), "The book")
        raise InputError(chapter, item.number and f"Figure {item.number}", problem, cure)

    def logo(self, image: ms.Image) -> Picture:
        """At its size in a letterhead."""
        return self.add(image).within(130, 62, most=math.inf)

    def rasterise(self) -> fonts.Choice:
        """Write the bitmap of each drawing."""
        choice = fonts.choose(self.text, self.folder)
        compiler = typst.Compiler(root=self.folder, font_paths=choice.fonts)
        for name, picture in self._drawings.items():
            page = f'{_PAGE}#image("{name}", width: {picture.within(600).width_pt}pt)'
            image: Any = compiler.compile(page.encode(), format="png", ppi=_PIXELS_PER_INCH)
            (self.folder / picture.bitmap).write_bytes(image)
        return choice

    def _drawing(self, svg: bytes) -> Picture:
        root = ElementTree.fromstring(svg)
        self.text += "".join(root.itertext())
        box = root.get("viewBox") or f"{root.get('width', 100)} {root.get('height', 100)}"
        width, height = map(float, re.findall(r"[\d.]+", box)[-2:])
        picture = Picture(self._save(svg, ".svg"), width, height)
        self._drawings[picture.name] = picture
        return picture

    def _bitmap(self, data: bytes) -> Picture:
        try:
            opened = Image.open(io.BytesIO(data))
            kind, image = opened.format, ImageOps.exif_transpose(opened)
        except OSError as error:  # It is cut short, or damaged.
            raise UnidentifiedImageError from error
        if kind not in ("PNG", "JPEG") or image.size != opened.size:
            image.convert("RGBA").save(converted := io.BytesIO(), kind := "PNG")
            data = converted.getvalue()
        width, height = (_POINTS_PER_PIXEL * pixels for pixels in image.size)
        return Picture(self._save(data, ".png" if kind == "PNG" else ".jpg"), width, height)

    def _save(self, data: bytes, suffix: str) -> str:
        name = hashlib.sha256(data).hexdigest()[:16] + suffix
        (self.folder / name).write_bytes(data)
        return name


@lru_cache(maxsize=128)
def _drawn(figure_json: str) -> bytes:
    """Cached, as the PDF and the Word file show the same figures."""
    try:
        return to_svg(json.loads(figure_json)).encode()
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        # Plotly draws what it can of inconsistent data, such as rows of unequal length.
        raise UnprintableError(f"data or settings that do not agree ({error})") from error
