"""Writing a book in the formats that are asked for. Each one's libraries load only if it is."""

import json
from collections.abc import Collection
from pathlib import Path

from crmlib.publish.manuscript import Book


def write_formats(book: Book, formats: Collection[str], folder: Path) -> list[str]:
    """Write those of pdf, docx, slides and xlsx that are named, and return any warnings.

    The workbook also holds the folder's `results.json`, if there is one.
    """
    warnings = []
    if "pdf" in formats:
        from crmlib.publish.printing.pdf import write_pdf

        warnings += write_pdf(book, folder / "report.pdf")
    if "docx" in formats:
        from crmlib.publish.printing.word import write_word

        warnings += write_word(book, folder / "report.docx")
    if "slides" in formats:
        from crmlib.publish.printing.slides import write_slides

        write_slides(book, folder / "slides")
    if "xlsx" in formats:
        from crmlib.publish.printing.workbook import write_workbook

        file = folder / "results.json"
        results = json.loads(file.read_text("utf-8")) if file.is_file() else {}
        write_workbook(book, results, folder / "tables.xlsx")
    return warnings
