"""`crmbook build` from the outside: what it writes, and what it survives."""

import json
import re
import subprocess
import time
import zipfile

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from crmlib.report.markup import number
from tests.support.books import (
    CRMBOOK,
    contents_of,
    crmbook,
    edit_edition,
    small_workspace,
)
from tests.support.notebooks import AWKWARD, code, markdown, write_notebook

CHAPTERS = [
    *("summary", "airspace", "lateral", "longitudinal", "vertical"),
    *("operational", "errors", "approvals", "whatif", "data"),
]
BUILD = ("build", "--format", "html", "--out", "book")


def page(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def pdf_text(book):
    return " ".join(
        " ".join(p.extract_text() for p in PdfReader(book / "report.pdf").pages).split()
    )


def test_the_folder_holds_what_the_contract_names(demo_book):
    assert {path.name for path in demo_book.iterdir()} == {
        *("html", "report.pdf", "report.docx", "slides", "tables.xlsx", "results.json"),
        *("notebooks", "set-aside.csv", ".crmbook"),
    }
    for name in CHAPTERS:
        notebook = nbformat.read(demo_book / f"notebooks/{name}.ipynb", as_version=4)
        assert notebook.metadata.papermill.parameters["period"] == "2025-12"
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert {output.output_type for output in outputs} == {"display_data"}


def test_the_first_page_gives_the_risks_of_the_results_file(demo_book):
    results = json.loads((demo_book / "results.json").read_text(encoding="utf-8"))
    unbroken = [
        span.get_text() for span in page(demo_book / "html/index.html").select(".crm-power")
    ]
    for section in ("lateral", "longitudinal", "vertical"):
        assert number(results[section]["risk"]) in unbroken


def test_every_page_is_light_says_it_is_simulated_and_has_no_broken_link(demo_book):
    pages = {path: page(path) for path in (demo_book / "html").glob("**/*.html")}
    pages = {path: content for path, content in pages.items() if "_static" not in path.parts}
    assert len(pages) == len(CHAPTERS) + 1  # The search page is the other.
    for path, content in pages.items():
        assert path.stat().st_size < 2_000_000
        assert "Simulated data" in content.select_one(".bd-header-announcement").get_text()
        for link in content.select("article a[href]:not(.external)"):
            file, _, anchor = link["href"].partition("#")
            target = (path.parent / file).resolve() if file else path
            assert target.is_file(), link
            assert not anchor or pages[target].find(id=anchor), link


def test_html_and_pdf_agree_on_every_number(demo_book):
    printed = pdf_text(demo_book).replace(" ", "")
    starts = []
    for path in (demo_book / "html/index.html", *(demo_book / "html/chapters").iterdir()):
        for element in page(path).select(".crm-paragraph, figcaption"):
            starts.append(re.match(r"(\S+\s+)[\w .]{0,15}", element.get_text(), re.ASCII)[0])
    assert len(starts) > 50
    assert [start for start in starts if "".join(start.split()) not in printed] == []


def test_a_section_that_is_not_asked_for_is_left_out(analysts_book):
    assert not list(analysts_book.glob("**/vertical.*"))
    assert page(analysts_book / "html/chapters/whatif.html").h1.get_text().startswith("Appendix E")


def test_what_the_analyst_added_is_in_every_format(analysts_book):
    word = zipfile.ZipFile(analysts_book / "report.docx").read("word/document.xml").decode()
    html = "".join(
        page(analysts_book / "html" / name).article.get_text()
        for name in ("index.html", "chapters/mine.html")
    )
    for text in (
        html,
        pdf_text(analysts_book),
        "".join(re.findall("<w:t(?: [^>]*)?>([^<]*)", word)),
    ):
        for added in ("Storms closed two routes.", "Storm days", "Radar cover", "Figure G1"):
            assert added in " ".join(text.split())


def test_the_agencys_rules_and_struck_words_are_shown(analysts_book):
    article = page(analysts_book / "html/index.html").article
    assert (len(article.select("hr")), article.s.get_text()) == (3, "Withdrawn")


def test_awkward_names_come_through_as_typed(analysts_book):
    first = page(analysts_book / "html/index.html")
    for place in ("title", ".logo__title", "article h1", ".crm-organisation", ".crm-presenter"):
        assert AWKWARD in first.select_one(place).get_text(), place
    assert f"In {AWKWARD} it is 1.04 × 10⁻⁹." in first.article.get_text()
    assert f"In {AWKWARD} it is" in pdf_text(analysts_book)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--format", "html,word"], "'word' is not a format"),
        (["--period", "2011-13"], "is not a month"),
        (["--course", "--monthly"], "the course has no edition"),
        ([], "words.md, line 1: 'lateral.rsk' is not a figure"),
    ],
)
def test_bad_input_is_refused_before_any_chapter_starts(tmp_path, arguments, message):
    edition = small_workspace(tmp_path, code("open('../started', 'w')"))
    edit_edition(edition, text={"discussion": "words.md"})
    (tmp_path / "params/words.md").write_text("{{ lateral.rsk }}", encoding="utf-8")
    assert message in crmbook(*BUILD, *arguments, cwd=tmp_path, status=2).stderr
    assert not (tmp_path / "started").exists()
    assert not (tmp_path / "book").exists()


def test_two_builds_at_once_then_none_until_something_changes(tmp_path):
    counting = code("open('../runs', 'a').write('.')\nprint(open('../note.txt').read())")
    small_workspace(tmp_path, counting, crmbook={"reads": ["../note.txt"]})
    (tmp_path / "note.txt").write_text("First note", encoding="utf-8")
    # A kernel of the user's with the usual name must not be the one that runs.
    (tmp_path / "jupyter/kernels/python3").mkdir(parents=True)
    spec = {"argv": ["no-such-program"], "display_name": "Other", "language": "python"}
    (tmp_path / "jupyter/kernels/python3/kernel.json").write_text(json.dumps(spec))

    both = [subprocess.Popen([*CRMBOOK, *BUILD], cwd=tmp_path) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    unchanged = crmbook(*BUILD, cwd=tmp_path, PYTHONPROFILEIMPORTTIME="1")
    assert "unchanged" in unchanged.stdout
    assert "typer" in unchanged.stderr and "pandas" not in unchanged.stderr
    assert (tmp_path / "runs").read_text() == "."

    (tmp_path / "note.txt").write_text("Second note", encoding="utf-8")
    crmbook(*BUILD, cwd=tmp_path, JUPYTER_PATH=str(tmp_path / "jupyter"))
    assert "Second note" in page(tmp_path / "book/html/index.html").get_text()


def test_a_failed_or_killed_build_leaves_the_last_good_book(tmp_path):
    small_workspace(tmp_path)
    chapter, book = tmp_path / "chapters/paper.ipynb", tmp_path / "book"
    good_chapter = chapter.read_bytes()
    crmbook(*BUILD, cwd=tmp_path)
    good_book = contents_of(book)

    write_notebook(chapter, markdown("# Paper"), code("1 / 0"))
    failed = crmbook(*BUILD, cwd=tmp_path, status=1)
    assert "paper.ipynb, cell 2 failed with ZeroDivisionError" in failed.stderr
    write_notebook(chapter, markdown("# Paper\n\n```{nonsense}\n```"))
    warned = crmbook(*BUILD, cwd=tmp_path, status=1)
    assert re.search(r"paper\.ipynb.*nonsense", warned.stderr)

    write_notebook(chapter, code("open('../started', 'w')\nimport time\ntime.sleep(600)"))
    build = psutil.Popen([*CRMBOOK, *BUILD], cwd=tmp_path)
    while not (tmp_path / "started").exists():
        assert build.poll() is None
        time.sleep(0.05)
    helpers = build.children(recursive=True)
    build.kill()
    build.wait()
    patience = time.monotonic() + 60
    while any(map(_is_alive, helpers)) and time.monotonic() < patience:
        time.sleep(0.1)
    assert not any(map(_is_alive, helpers))
    assert contents_of(book) == good_book

    chapter.write_bytes(good_chapter)
    assert "unchanged" in crmbook(*BUILD, cwd=tmp_path).stdout


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
