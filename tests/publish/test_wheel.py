import sys
import zipfile

from pypdf import PdfReader

from crmlib import shipped
from tests.support.books import crmbook, run


def test_the_wheel_builds_a_book_in_an_empty_folder(tmp_path):
    built = run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], shipped.ROOT
    )
    assert built.returncode == 0, built.stderr
    site, empty = tmp_path / "site", tmp_path / "empty"
    # A pure wheel is installed by unpacking it, and not every environment has pip.
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    empty.mkdir()

    crmbook("build", "bay-of-bengal-2011-12", cwd=empty, PYTHONPATH=str(site), PATH="")
    book = empty / "_build/bay-of-bengal-2011-12"
    assert "1.04 × 10⁻⁹" in (book / "html/index.html").read_text(encoding="utf-8")
    first_page = PdfReader(book / "report.pdf").pages[0].extract_text()
    assert "Bangkok" in first_page and "not an ICAO document" in first_page
    where = [sys.executable, "-c", "from crmlib.shipped import ROOT; print(ROOT)"]
    assert run(where, empty, PYTHONPATH=str(site)).stdout.strip() == str(site / "crmlib/_shipped")
    assert (book / "html/_static/crmbook-plots.js").is_file()
