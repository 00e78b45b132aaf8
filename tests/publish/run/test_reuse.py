"""What a build takes from the last one, and from the chapter that ran before in its kernel."""

import os
import shutil
from contextlib import closing
from unittest.mock import Mock, patch

import nbformat
import pandas as pd
import pytest
from PIL import Image

from crmlib import shipped
from crmlib.inputs.edition.loading import load_edition
from crmlib.publish.book import Builder, Job
from crmlib.publish.contents import Contents
from crmlib.publish.failure import BuildError
from crmlib.publish.run.kernels import Kernels
from crmlib.publish.run.store import ENVIRONMENT_VARIABLE, Store, open_store
from tests.support.books import contents_of, edit_edition, small_workspace
from tests.support.notebooks import append, code, markdown, write_notebook

OPENING = """from crmlib.report.kit import open_assessment, say, show
from crmlib.report.prose import agency_text
assessment = open_assessment(edition, period)"""


class Workspace:
    """Two chapters, and one method for each kind of thing that an analyst edits."""

    def __init__(self, root):
        self.root, self.edition = root, small_workspace(root)
        self.fleet = (root / "data/fleet.csv").read_text(encoding="utf-8")
        self.words = dict.fromkeys(("prose", "code", "heading", "tables"), 0)
        edit_edition(self.edition, text={"introduction": "words.md"}, intervals={"enabled": False})
        for edit in self.EDITS:
            edit(self, 0)

    def write(self, name, text):
        (self.root / name).write_text(text, encoding="utf-8")

    def chapters(self, **words):
        words = self.words = self.words | words
        given = code("edition = period = None", "parameters")
        write_notebook(
            self.root / "chapters/paper.ipynb",
            markdown(f"# Paper\n\nSentence {words['prose']}. See [Table](#tab-last)."),
            *(given, code(OPENING)),
            code("show(agency_text(assessment, 'introduction'))"),
            code(f"say(str({words['code']}), assessment.edition.region)"),
            code("say(str(assessment.data.ledgers['fleet'].rows))"),
            crmbook={"reads": []},
        )
        table = "Table: Counts\n\n{}| a |\n|---|\n| 1 |"
        write_notebook(
            self.root / "chapters/mine.ipynb",
            markdown(f"# Mine {words['heading']}\n\n![Cover](cover.png)"),
            *[markdown(table.format(""))] * words["tables"],
            markdown(table.format("(tab-last)=\n")),
            *(given, code(OPENING)),
            code("import pandas as pd\nsay(str(pd.read_csv('own.csv').iloc[0, 0]))"),
            crmbook={"reads": ["*.csv"]},
        )

    EDITS = (
        lambda self, n: self.chapters(prose=n),
        lambda self, n: self.chapters(code=n),
        lambda self, n: self.chapters(heading=n),
        lambda self, n: self.chapters(tables=n),
        lambda self, n: self.write("chapters/own.csv", f"storms\n{n}\n"),
        lambda self, n: self.write("params/words.md", f"Words {n}.\n\n![Radar](radar.png)"),
        lambda self, n: Image.new("L", (9, 9), n).save(self.root / "params/radar.png"),
        lambda self, n: Image.new("L", (9, 9), 9 + n).save(self.root / "chapters/cover.png"),
        lambda self, n: edit_edition(self.edition, region=f"Ocean {n}"),
        lambda self, n: self.write("data/fleet.csv", self.fleet + self.fleet.split("\n")[1] * n),
        lambda self, n: self.write(
            "_toc.yml",
            "root: chapters/{}\nchapters: [file: chapters/{}]".format(
                *("paper", "mine")[:: -1 if n else 1]
            ),
        ),
    )

    def build(self, builder, out="book", force=False):
        """The chapters that had to run."""
        builder.force, kernels = force, builder._kernels
        builder.fingerprints.forget()
        with patch.object(kernels, "submit", wraps=kernels.submit) as submit:
            builder.build(Job(load_edition(self.edition), Contents(self.root), self.root / out))
        return sorted(call.args[0].stem for call in submit.call_args_list)

    def manuscript(self):
        return (self.root / "book/manuscript.txt").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def builder():
    def write(job, book, formats, work):
        """Stands in for the formats, which are made of this alone and take far longer."""
        (work / "book/manuscript.txt").write_text(repr(book), encoding="utf-8")
        return []

    with closing(Builder(["html"], Mock())) as builder, patch.object(builder, "_write", write):
        yield builder


def test_after_any_edit_the_book_equals_a_forced_builds(tmp_path, builder):
    workspace, books = Workspace(tmp_path), []
    workspace.build(builder)
    for number, edit in enumerate(workspace.EDITS):
        books.append(workspace.manuscript())
        edit(workspace, 1)
        workspace.build(builder)
        assert workspace.manuscript() not in books, number
    workspace.build(builder, "forced", force=True)
    assert contents_of(tmp_path / "book") == contents_of(tmp_path / "forced")


def test_only_what_an_edit_touches_is_done_again(tmp_path, builder):
    workspace = Workspace(tmp_path)
    assert workspace.build(builder) == ["mine", "paper"]
    with patch("crmlib.assessment.assess.assess", None):
        workspace.chapters(prose=1)
        assert workspace.build(builder) == []
        workspace.chapters(code=1)
        assert workspace.build(builder) == ["paper"]
        workspace.write("chapters/own.csv", "storms\n7\n")
        assert workspace.build(builder) == ["mine"]


def test_shipped_code_is_reused_and_edited_code_runs_every_time(tmp_path, builder):
    workspace = Workspace(tmp_path)
    for name in ("summary", "data"):
        shutil.copy(shipped.ROOT / f"chapters/{name}.ipynb", tmp_path / "chapters")
    (tmp_path / "chapters/data.ipynb").rename(renamed := tmp_path / "chapters/inputs.ipynb")
    workspace.write("_toc.yml", "root: chapters/summary\nchapters: [file: chapters/inputs]")
    assert workspace.build(builder) == ["inputs", "summary"]
    append(renamed, markdown("Our own remark."))
    assert workspace.build(builder) == []
    workspace.write("params/words.md", "Other words.")
    assert workspace.build(builder) == ["summary"]
    assert "Other words." in workspace.manuscript()
    append(renamed, code("print(1)"))
    assert workspace.build(builder) == workspace.build(builder) == ["inputs"]


@pytest.mark.parametrize("declaration", [{}, {"reads": ["helper.py", "parts"]}])
def test_a_folder_of_parquet_files_or_a_helper_never_gives_a_stale_page(
    tmp_path, builder, declaration
):
    workspace, parts = Workspace(tmp_path), tmp_path / "chapters/parts/month=1"
    cell = code("import helper\nprint('Total', helper.total())")
    write_notebook(tmp_path / "chapters/paper.ipynb", cell, crmbook=declaration)
    workspace.write("_toc.yml", "root: chapters/paper")
    helper = "import pandas\ntotal = lambda: pandas.read_parquet('parts').n.sum()"
    workspace.write("chapters/helper.py", helper)
    parts.mkdir(parents=True)
    for name, n, total in (("a", 1, 1), ("b", 20, 21), ("a", 300, 320)):
        pd.DataFrame({"n": [n]}).to_parquet(parts / f"{name}.parquet")
        workspace.build(builder)
        assert f"Total {total}'" in workspace.manuscript()
    assert workspace.build(builder) == ([] if declaration else ["paper"])
    with patch("crmlib.publish.run.cache.date"), patch("crmlib.publish.run.execution.date"):
        assert workspace.build(builder) == ["paper"]  # It is another day.


@pytest.fixture(scope="module")
def kernels():
    with closing(Kernels(1)) as kernels:
        yield kernels


@pytest.fixture
def run(kernels, tmp_path):
    """Runs cells in the one kernel, and gives what they printed."""

    def run(*cells, as_shipped=False):
        notebook = nbformat.v4.new_notebook(cells=list(map(code, cells)))
        ran, _ = kernels.submit(tmp_path / "chapter.ipynb", notebook, {}, {}, as_shipped).result()
        return "".join(out.get("text", "") for cell in ran for out in cell.outputs)

    return run


LOOK = """import pandas as pd, plotly.express as px
from crmlib.report import style
print("left" in dir(), pd.options.display.precision, px.bar(y=[1]).data[0].marker.color)"""


def test_a_chapter_sees_nothing_of_the_one_before(run):
    fresh = "False 6 #636efa\n"  # The defaults of pandas and plotly.
    assert fresh not in run("left = 1; import pandas; pandas.options.display.precision = 2", LOOK)
    assert run(LOOK, "left = 1; style.use()", as_shipped=True) == fresh
    assert run(LOOK, as_shipped=True) == fresh


def test_a_kernel_is_kept_only_after_a_shipped_chapter(run):
    which = "import os\nprint(os.getpid())"
    assert run(which, as_shipped=True) == run(which) != run(which, as_shipped=True)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("import sys; sys.exit()", "cell 2: it calls exit"),
        ("exit()", "cell 2: it calls exit"),
        ("import os; os._exit(1)", "its kernel died"),
    ],
)
def test_a_chapter_that_stops_early_fails(run, cell, message):
    with pytest.raises(BuildError, match=message):
        run("print('First')", cell, "print('Last')")


def test_nothing_is_kept_once_a_source_was_saved_during_the_build(tmp_path):
    Store(tmp_path, lambda: False).keep("late", 1, {})
    Store(tmp_path).keep("sound", 1, {})
    (tmp_path / "damaged").write_bytes((tmp_path / "sound").read_bytes()[:-3])
    assert [Store(tmp_path).recall(key) for key in ("late", "sound", "damaged")] == [None, 1, None]


def test_the_cache_forgets_books_that_are_gone_or_old_and_need_not_exist(tmp_path, monkeypatch):
    def recall(name, keep=False):
        with open_store(tmp_path / name, lambda: True, print) as store:
            if keep:
                (tmp_path / name).mkdir()
                store.keep("key", name, {})
            if keep and name == "old":
                os.utime(store.path("book"), (0, 0))
            return store.recall("key")

    monkeypatch.setenv(ENVIRONMENT_VARIABLE, str(tmp_path / "cache"))
    assert [recall(name, keep=True) for name in ("kept", "gone", "old")] == ["kept", "gone", "old"]
    (tmp_path / "gone").rmdir()
    assert [recall(name) for name in ("new", "kept", "gone", "old")] == [None, "kept", None, None]
    (tmp_path / "file").touch()
    monkeypatch.setenv(ENVIRONMENT_VARIABLE, str(tmp_path / "file"))
    assert recall("other", keep=True) == "other"
