"""Follows docs/tutorial.md: runs its commands and saves its files, as a reader would."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
OCEAN = Path(__file__).parents[1] / "cases" / "made-up-ocean"
STEP = re.compile(r"(?:it as `(\S+)`:\n\n)?```(\w+)\n(.*?)```|Copy your two .*? `(\w+)`", re.DOTALL)


def copy_spreadsheets(folder):
    """The made-up ocean, with only the columns that the page shows."""
    shown = re.findall(r"\*\*`(\w+)\.xlsx`\*\*.*?\n\n\| (.*?) \|\n", PAGE, re.DOTALL)
    assert len(shown) == 2
    for name, headings in shown:
        frame = pd.read_csv(OCEAN / f"{name}.csv")[headings.split(" | ")]
        frame.to_excel(folder / f"{name}.xlsx", index=False)


def follow(folder):
    for name, language, text, data in STEP.findall(PAGE):
        if data:
            copy_spreadsheets(folder / data)
        elif language != "sh":
            (folder / name).write_text(text, encoding="utf-8")
        for program, *arguments in map(shlex.split, text.splitlines() if language == "sh" else []):
            if program == "cd":
                folder /= arguments[0]
                continue
            assert program == "crmbook"
            command = [sys.executable, "-c", "from crmlib.cli import main; main()", *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
            assert done.returncode == 0, done.stderr.decode(errors="replace")
    return folder


def test_the_tutorial_leads_from_two_spreadsheets_to_a_pdf(tmp_path):
    folder = follow(tmp_path)
    pdf, html, results = (folder / name for name in re.findall(r"`(report/\S+)`", PAGE))
    first_pages = " ".join(page.extract_text() for page in PdfReader(pdf).pages[:3])
    assert all(words in first_pages for words in ("Our ocean", "WP/07", "Above TLS"))
    assert "simulated" not in first_pages.lower()
    assert html.is_file()
    found = json.loads(results.read_text(encoding="utf-8"))["lateral"]["parameters"]
    expected = json.loads((OCEAN / "expected.json").read_text(encoding="utf-8"))
    for name in ("occupancy_same", "gross_error_probability"):
        value = expected[f"lateral.parameters.{name}.value"]["value"]
        assert found[name]["value"] == pytest.approx(value, rel=1e-6)
