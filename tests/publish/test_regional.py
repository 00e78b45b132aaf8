"""`crmbook build --consolidated`, on members that are sound, broken, foreign and missing."""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support.books import crmbook, edit_edition, small_workspace
from tests.support.editions import published
from tests.support.notebooks import AWKWARD

FORMAT_1 = Path(__file__).parents[1] / "cases/results-format-1.json"


def test_the_region_shows_each_member_as_it_is_now(tmp_path):
    ocean = small_workspace(tmp_path)
    published("japan-rvsm-2005", tmp_path / "params")
    (japan,) = set((tmp_path / "params").glob("*.yml")) - {ocean}
    edit_edition(japan, region=AWKWARD)
    shutil.copy(FORMAT_1, tmp_path / "theirs.json")
    command = ["build", ocean, japan, "theirs.json", "--consolidated", "--out", "out"]
    crmbook(*command, "--format", "html,xlsx", cwd=tmp_path)
    book = tmp_path / "out/consolidated"
    found = json.loads((book / "results.json").read_bytes())
    assert [one["state"] for one in found["members"]] == ["reported"] * 3
    (lateral,) = (one for one in found["members"][0]["risks"] if one["key"] == "lateral.risk")
    assert lateral["risk"] == pytest.approx(1.04405e-9, rel=1e-5, abs=0)  # As BOBASMA printed it.
    assert b"consolidated/html/index.html" in (tmp_path / "out/index.html").read_bytes()
    assert "4.13 × 10⁻⁹" in (book / "html/index.html").read_text(encoding="utf-8")

    # The last good results of a member that now fails are not used.
    edit_edition(ocean, inputs={"monitoring": "lost.csv"})
    done = crmbook(*command, "gone.json", "--format", "pdf", cwd=tmp_path, status=2)
    assert "lost.csv" in done.stderr and "gone.json" in done.stderr
    found = json.loads((book / "results.json").read_bytes())
    states = [one["state"] for one in found["members"]]
    assert states == ["failed", "reported", "reported", "missing"]
    assert found["vertical"]["standing"] == "provisional"
    text = " ".join(page.extract_text() for page in PdfReader(book / "report.pdf").pages)
    assert "Failed" in text and "Missing" in text and "1.04" not in text
    assert tmp_path.name not in text
