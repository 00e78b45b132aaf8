"""A workspace of crmbook 0.1 or 0.2 builds as it stands, edited, and after an upgrade."""

import json
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

from crmlib import assess, shipped
from crmlib.publish.book import FORMATS
from crmlib.publish.contents import Contents
from crmlib.publish.manuscript import items as ms
from crmlib.publish.slides.deck import plan
from crmlib.publish.workspace.upgrade import upgrade_workspace
from tests.support.books import crmbook
from tests.support.chapters import manuscript, words_of
from tests.support.editions import ocean
from tests.support.notebooks import append, code, markdown, write_notebook

RELEASED = Path(__file__).parents[1] / "cases" / "released-workspace"
#: The settings, chapters and origin that `crmbook init` of 0.2 wrote.
SECOND = RELEASED.with_name("workspace-0.2.tar.xz")


@pytest.fixture
def second(tmp_path):
    shutil.unpack_archive(SECOND, tmp_path / "second", filter="data")
    return tmp_path / "second"


def replace_in(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def exhibits(book):
    items = (item for chapter in book.chapters for item in chapter.items)
    return {item.label: item.finding for item in items if isinstance(item, ms.Table | ms.Figure)}


def slides(book):
    """How many, and the findings. The rest of a short deck is drawn from each chapter in turn."""
    deck = plan(book)
    return len(deck), {getattr(item, "finding", None) for slide in deck for item in slide.items}


def test_it_builds_in_every_format(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "words.md").write_text("See [Table](#tab-parameters-vertical-1).", "utf-8")
    edition = ocean(tmp_path, text={"introduction": "words.md"})
    crmbook("build", edition, "--format", ",".join(FORMATS), "--out", tmp_path / "book")
    assert all((tmp_path / "book" / file).is_file() for _, file in FORMATS.values())
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "book/report.pdf").pages)
    for words in ("See Table D2", "The lateral risk is 6.10 × 10⁻⁹", "Clopper-Pearson"):
        assert "".join(words.split()) in "".join(text.split())


@pytest.mark.parametrize("edition", ["incheon-2012", "japan-rvsm-2005", "south-china-sea-2015"])
def test_it_shows_the_exhibits_that_the_shipped_chapters_do(edition, tmp_path):
    old, new = (manuscript(edition, tmp_path, root) for root in (RELEASED, shipped.ROOT))
    assert exhibits(old) == exhibits(new)
    assert slides(old) == slides(new)


def test_each_call_that_it_makes_has_cells():
    def cells(root):
        paths = (root / "chapters").glob("*.ipynb")
        return [cell for path in paths for cell in json.loads(path.read_bytes())["cells"]]

    tags = {tag for cell in cells(shipped.ROOT) for tag in cell["metadata"].get("tags", [])}
    sources = ("".join(cell["source"]) for cell in cells(RELEASED))
    calls = {source.split("(")[1] for source in sources if source.startswith("show(")}
    assert len(calls) == 46 and calls <= tags


def test_a_call_can_be_imported_and_gives_blocks():
    from crmlib.report.lateral import overlap

    blocks = overlap(assess("bay-of-bengal-2011-12"))
    assert "3.67 × 10⁻⁸" in " ".join(block.markdown() for block in blocks)  # BOBASMA's Py(50).


def test_an_edited_chapter_works_among_upgraded_ones(tmp_path):
    shutil.copytree(RELEASED, tmp_path / "own")
    path = tmp_path / "own/chapters/lateral.ipynb"
    path.write_text(path.read_text("utf-8").replace("The Reich model", "Our model"), "utf-8")
    upgrade_workspace(tmp_path / "own")
    prose = " ".join(words_of(manuscript("south-china-sea-2015", tmp_path, tmp_path / "own")))
    assert prose.count("Our model") == prose.count("Monitoring returns received") == 1


def test_a_kit_import_leaves_a_chapter_of_the_first_release_as_it_was(tmp_path):
    root = shutil.copytree(RELEASED, tmp_path / "own")
    append(
        root / "chapters/vertical.ipynb", code("from crmlib.report.kit import say\nsay('Ours.')")
    )
    two = ocean(tmp_path, vertical={"cases": [{"name": "North"}, {"name": "South"}]})
    assert list(words_of(manuscript(two, tmp_path, root))).count("Ours.") == 1


@pytest.mark.parametrize("release", ["0.1", "0.2", "this"])
def test_an_analysts_chapter_may_have_a_name_of_ours(tmp_path, second, release):
    root = second if release == "0.2" else shutil.copytree(RELEASED, tmp_path / "own")
    if release == "this":
        upgrade_workspace(root)
    saying = code("from crmlib.report.kit import say\nsay('Our own.')")
    write_notebook(root / "chapters/errors.ipynb", markdown("# Errors"), saying)
    (root / "_toc.yml").write_text("root: chapters/errors\n", "utf-8")
    assert list(words_of(manuscript("japan-rvsm-2005", tmp_path, root))) == ["Our own."]


def test_the_second_release_builds_unedited_and_edited(second):
    replace_in(second / "chapters/lateral.ipynb", "The Reich model", "Our model")
    append(second / "chapters/vertical.ipynb", code("say('Our remark.')"))
    crmbook("build", ocean(second), "--out", second / "book")
    text = "".join(page.extract_text() for page in PdfReader(second / "book/report.pdf").pages)
    for words in ("Our model", "Our remark.", "The lateral risk is 6.10 × 10⁻⁹"):
        assert "".join(words.split()) in "".join(text.split())


@pytest.mark.parametrize("edition", ["incheon-2012", "japan-rvsm-2005", "south-china-sea-2015"])
def test_the_second_release_has_the_chapters_and_cases_of_this_one(second, edition):
    def runs(root):
        found = Contents(root).chapters_for(assess(edition)).values()
        return [(run.chapter, run.source.name, run.case) for run in found]

    assert runs(second) == runs(shipped.ROOT)


def test_an_upgrade_of_the_second_release_keeps_only_what_was_edited(second, tmp_path):
    replace_in(second / "chapters/lateral.ipynb", "The Reich model", "Our model")
    upgrade_workspace(second)
    ours = {path.name: path.read_bytes() for path in shipped.ROOT.glob("chapters/*.ipynb")}
    kept = [name for name in ours if (second / "chapters" / name).read_bytes() != ours[name]]
    assert kept == ["lateral.ipynb"]
    assert (second / "chapters/lateral.new.ipynb").read_bytes() == ours["lateral.ipynb"]
    assert (
        " ".join(words_of(manuscript("south-china-sea-2015", tmp_path, second))).count("Our model")
        == 1
    )


@pytest.mark.parametrize("release", ["0.1", "0.2", "this"])
def test_the_summary_follows_appendices_that_are_dropped_renamed_or_moved(
    tmp_path, second, release
):
    root = shutil.copytree(RELEASED, tmp_path / "own") if release == "0.1" else second
    if release == "this":
        upgrade_workspace(root)
    (root / "chapters/vertical.ipynb").rename(root / "chapters/height.ipynb")
    links = "[Table](#tab-parameters-lateral-1) is beside [the data](#ch-data)."
    write_notebook(root / "chapters/mine.ipynb", markdown(f"# Monsoon\n\n{links}"))
    listed = ", ".join(f"file: chapters/{name}" for name in ("height", "mine", "airspace"))
    (root / "_toc.yml").write_text(f"root: chapters/summary\nchapters: [{listed}]", "utf-8")
    book = manuscript(ocean(tmp_path), tmp_path, root)
    (guide,) = (words for words in words_of(book.chapters[0]) if "[Appendix A]" in words)
    height = (
        "covers “Vertical collision risk”" if release == "0.1" else "works out the vertical risk"
    )
    assert " ".join(guide.split()).endswith(
        f"[Appendix A](#ch-height) {height}; [Appendix B](#ch-mine) covers “Monsoon”; "
        "and [Appendix C](#ch-airspace) describes the airspace."
    )
    assert list(words_of(book.chapters[2])) == ["A table (not in this book) is beside the data."]


def test_the_second_releases_summary_does_not_call_a_provisional_breach_below(second, tmp_path):
    (second / "_toc.yml").write_text("root: chapters/summary", "utf-8")
    cell = """items(["note that the lateral risk is above the TLS;",
        "note that the lateral risk is below the TLS only provisionally (lost rows);"], True)"""
    append(second / "chapters/summary.ipynb", code(cell))
    *_, last = words = list(words_of(manuscript("japan-rvsm-2005", tmp_path, second)))
    assert last == "note that the verdict on the lateral risk is provisional (lost rows);"
    assert not [text for text in words if "Appendix" in text]
