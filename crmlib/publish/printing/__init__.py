"""What the PDF, the Word file, the slides and the workbook are made with."""

from pathlib import Path

TEMPLATES = Path(__file__).parent / "templates"
