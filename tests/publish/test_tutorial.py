"""Follows docs/tutorial.md: runs its commands and saves its files, as a reader would."""

import json
import re
import shlex
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import docx
import nbformat
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

from crmlib import assess
from tests.support.books import shared

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")
OCEAN = Path(__file__).parents[1] / "cases" / "made-up-ocean"
STEP = re.compile(
    r"(?:it as `(\S+)`:\n\n)?```(\w+)\n(.*?)```|Copy (?:your two|the samples) .*?`(\S+?)`",
    re.DOTALL,
)


def copy_spreadsheets(folder):
    """The made-up ocean, with only the columns that the page shows."""
    shown = re.findall(r"\*\*`(\w+)\.xlsx`\*\*.*?\n\n\| (.*?) \|\n", PAGE, re.DOTALL)
    assert len(shown) == 2
    for name, headings in shown:
        frame = pd.read_csv(OCEAN / f"{name}.csv")[headings.split(" | ")]
        frame.to_excel(folder / f"{name}.xlsx", index=False)


def april():
    """The ocean's flights along the equator, a month later, with the times at each end."""
    flights = pd.read_csv(OCEAN / "traffic.csv").query("Route != 'P903' and Date < '2024-03-30'")
    day = pd.to_datetime(flights["Date"]) + pd.Timedelta(days=31)
    start, end = (day + pd.to_timedelta(flights[f"{e} Time"] + ":00") for e in ("Entry", "Exit"))
    return flights.assign(start=start, end=end.where(end > start, end + pd.Timedelta(days=1)))


def copy_samples(folder):
    """Each flight in two parts. 84°E is four tenths of the way from the west."""
    flights = april()
    eastbound = flights["Entry Fix"].str.endswith("WEST")
    share = eastbound.map({True: 0.4, False: 0.6})
    handed = (flights["start"] + (flights["end"] - flights["start"]) * share).dt.round("min")
    fix, level = flights["Entry Fix"].str[0] + "MIDL", flights["Exit Level"]
    first = flights.assign(end=handed, **{"Exit Fix": fix})
    second = flights.assign(start=handed, **{"Entry Fix": fix, "Entry Level": level})
    folder.mkdir()
    for name, enters in (("west", eastbound), ("east", ~eastbound)):
        rows = pd.concat([first[enters], second[~enters]])
        rows["Date"] = rows["start"].dt.strftime("%Y-%m-%d")
        rows["Entry Time"], rows["Exit Time"] = (
            rows[e].dt.strftime("%H:%M") for e in ("start", "end")
        )
        shown = re.search(r"\| (Date .*) \|\n", PAGE)[1].split(" | ")
        rows[shown].to_excel(folder / f"{name}.xlsx", index=False)


def edit_chapters(folder, new_cell):
    lateral, airspace = (folder / name for name in re.findall(r"`(chapters/\w+.ipynb)`", PAGE))
    notebook = nbformat.read(lateral, 4)
    for old, new in re.findall(r"\| `(.*)` \| `(.*)` \|\n", PAGE):
        (cell,) = (cell for cell in notebook.cells if old in cell.source)
        cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, lateral)
    notebook = nbformat.read(airspace, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(new_cell))
    nbformat.write(notebook, airspace)


def follow(folder):
    for name, language, text, data in STEP.findall(PAGE):
        if data.endswith(".xlsx"):
            copy_samples((folder / data).parent)
        elif data:
            copy_spreadsheets(folder / data)
        elif language == "python":
            edit_chapters(folder, text)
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


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shared(tmp_path_factory, "tutorial", follow) / "ocean"


def test_the_tutorial_leads_from_two_spreadsheets_to_a_pdf(folder):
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


def test_a_month_with_two_centres(folder):
    results, flights = assess(folder / "params/april.yml").results(), april()
    hours = (flights["end"] - flights["start"]).sum() / pd.Timedelta(hours=1)
    assert results["traffic"]["flights"] == results["firs"]["East"]["flights"] == len(flights)
    assert results["firs"]["West"]["hours"] == pytest.approx(0.4 * hours, rel=0.005)
    vertical = results["vertical"]
    assert vertical["reports_by_cause"]["E"]["seconds"] == 40 + 15 + 25
    assert [vertical["by_fir"]["East"][key] for key in ("reports", "caused")] == [2, 1]
    assert sorted(path.stem for path in (folder / "letters").iterdir()) == ["East", "West"]


def test_the_three_edits_reach_html_pdf_and_word(folder):
    book = folder / "report"
    pages = (book / f"html/chapters/{name}.html" for name in ("lateral", "airspace"))
    html = "".join(page.read_text(encoding="utf-8") for page in pages)
    pdf, word = PdfReader(book / "report.pdf"), docx.Document(book / "report.docx")
    texts = (
        re.sub(r"<pre>.*?</pre>", "", html, flags=re.DOTALL),
        " ".join(page.extract_text() for page in pdf.pages),
        " ".join(paragraph.text for paragraph in word.paragraphs),
    )
    for text in texts:
        assert "Aircraft that cruise at one level" in text
        assert "Flights by operator." in text
    operators = pd.read_csv(OCEAN / "traffic.csv")["Call Sign"].str[:3].value_counts()
    listed = next(
        one
        for one in word.tables
        if one.cell(0, 0).text == "Operator" and one.rows[0].cells[-1].text == "Hours"
    )
    assert [listed.cell(1, n).text for n in (0, 1)] == [operators.idxmax(), f"{operators.max():,}"]

    assert "purple" in texts[0]
    drawn = b"".join(page.get_contents().get_data() for page in pdf.pages)
    assert re.search(rb"0\.50\d* 0 0\.50\d* (RG|SCN)", drawn)
    pictures = (part.blob for part in word.part.package.image_parts)
    colours = (Image.open(BytesIO(blob)).convert("RGB").getcolors(1 << 24) for blob in pictures)
    assert any(colour == (128, 0, 128) for some in colours for _, colour in some)
