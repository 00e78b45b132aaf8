from pathlib import Path

import pytest

from crmlib import shipped
from crmlib.errors import InputError
from crmlib.inputs.edition.loading import load_edition
from crmlib.publish.contents import Contents
from crmlib.publish.series import plan
from tests.support.books import small_workspace


def test_an_edition_takes_the_chapters_of_its_workspace_or_those_that_ship(tmp_path):
    edition = small_workspace(tmp_path / "own")
    assert Contents.near(edition.parent).root == tmp_path / "own"
    assert Contents.near(edition.parent).default_editions() == [str(edition)]
    assert Contents.near(tmp_path).root == shipped.ROOT
    assert [Path(name).stem for name in Contents.near(tmp_path).default_editions()] == ["demo"]


def test_parts_sections_and_globs_are_read_in_order(tmp_path):
    small_workspace(tmp_path)
    for name in ("b.md", "c.ipynb", "x2.md", "x1.ipynb", "errors.ipynb"):
        (tmp_path / "chapters" / name).touch()
    (tmp_path / "_toc.yml").write_text(
        "root: chapters/paper\nparts:\n- chapters:\n  - file: chapters/c\n    sections:\n"
        "    - file: chapters/b.md\n  - glob: chapters/x*\n",
        encoding="utf-8",
    )
    assert list(Contents(tmp_path).chapters()) == ["paper", "c", "b", "x1", "x2"]
    assert Contents(tmp_path).unlisted() == [tmp_path / "chapters/errors.ipynb"]


@pytest.mark.parametrize(
    ("toc", "message"),
    [
        ("root: chapters/absent", "there is no chapter 'chapters/absent'"),
        ("root: chapters/paper\nchapters:\n- file: chapters/paper", "taken by another chapter"),
        ("root: chapters/paper\nchapters:\n- chapters/paper", "is not an entry"),
        ("chapters: []", "no first chapter"),
        ("root: a\n\tb: c", "line 2: this cannot be read as YAML"),
    ],
)
def test_a_faulty_table_of_contents_is_bad_input(tmp_path, toc, message):
    small_workspace(tmp_path)
    (tmp_path / "_toc.yml").write_text(toc, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        Contents(tmp_path).chapters()


def test_each_book_of_a_series_has_a_folder_of_its_own(tmp_path):
    north, south = (small_workspace(tmp_path / name) for name in ("north", "south"))

    def folders(*paths, period=None, monthly=False):
        editions = [load_edition(path, period) for path in paths]
        jobs = plan(editions, monthly, tmp_path / "out", alone=True)
        return [job.out.relative_to(tmp_path).as_posix() for job in jobs]

    assert folders(north, north) == ["out"]
    assert folders(north, south) == ["out/north-ocean-2011-12", "out/south-ocean-2011-12"]
    months = folders(north, period="2011-12..2012-01", monthly=True)
    assert months == ["out/ocean-2011-12", "out/ocean-2012-01"]
