"""Real builds, each made once and shared by every test and every pytest-xdist worker."""

import os
import shutil
import subprocess
import sys

import pptx
import pytest
import yaml
from filelock import FileLock
from PIL import Image

from crmlib import shipped
from tests.support.notebooks import AWKWARD, code, markdown, write_notebook

#: The `crmbook` command, in this interpreter.
CRMBOOK = [sys.executable, "-c", "from crmlib.cli import main; main()"]


def run(command, cwd=None, **variables):
    environment = {**os.environ, "PYTHONUTF8": "1", **variables}
    return subprocess.run(
        [*map(str, command)], cwd=cwd, env=environment, capture_output=True, encoding="utf-8"
    )


def crmbook(*arguments, cwd=None, status=0, **variables):
    """Run the command, and check its exit status."""
    done = run([*CRMBOOK, *arguments], cwd, **variables)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback (most" not in done.stderr
    return done


def contents_of(book):
    """Every file of a book's folder but the build's own bookkeeping."""
    files = (path.relative_to(book) for path in book.rglob("*") if path.is_file())
    return {f.as_posix(): (book / f).read_bytes() for f in files if ".crmbook" not in f.parts}


def shared(tmp_path_factory, name, make):
    """A folder that `make` has filled, in whichever worker asked for it first."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with FileLock(base / f"{name}.lock"):
        if not (base / f"{name}.done").exists():
            (base / name).mkdir(exist_ok=True)
            make(base / name)
            (base / f"{name}.done").touch()
    return base / name


@pytest.fixture(scope="session")
def demo_book(tmp_path_factory):
    """The folder of `demo` in every format. Tests must not change it."""

    def make(out):
        crmbook("build", "demo", "--format", "html,pdf,docx,slides,xlsx", "--out", out)

    return shared(tmp_path_factory, "demo-book", make)


def small_workspace(root, *cells, **metadata):
    """A workspace with one edition, on the Bay of Bengal's tables, and one chapter of `cells`."""
    shutil.copytree(shipped.ROOT / "data/bay-of-bengal-2011-12", root / "data")
    shutil.copy(shipped.ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: chapters/paper\n", encoding="utf-8")
    opening = markdown("# Paper\n\nA paragraph.")
    write_notebook(root / "chapters/paper.ipynb", opening, *cells, **metadata)
    text = shipped.editions()["bay-of-bengal-2011-12"].read_text(encoding="utf-8")
    (root / "params").mkdir()
    edition = root / "params/ocean.yml"
    edition.write_text(text.replace("/bay-of-bengal-2011-12", ""), encoding="utf-8")
    return edition


def edit_edition(edition, **changes):
    content = yaml.safe_load(edition.read_text(encoding="utf-8"))
    edition.write_text(yaml.safe_dump(content | changes), encoding="utf-8")


@pytest.fixture(scope="session")
def analysts_book(tmp_path_factory):
    """Every format of a workspace with awkward names, the agency's words and a new chapter."""

    def make(folder):
        root = folder / "work {1} [é]"
        edition = small_workspace(root)
        for notebook in shipped.ROOT.glob("chapters/*.ipynb"):
            shutil.copy(notebook, root / "chapters")
        toc = (shipped.ROOT / "_toc.yml").read_text(encoding="utf-8")
        (root / "_toc.yml").write_text(f"{toc}  - file: chapters/mine\n", encoding="utf-8")
        write_notebook(
            root / "chapters/mine.ipynb",
            markdown("# Monsoon\n\nStorms closed two routes."),
            code("import plotly.express as px\npx.bar(x=['June'], y=[7], title='Storm days')"),
        )
        Image.new("RGB", (300, 200), "teal").save(root / "params/radar.png")
        words = "In {{ region }} it is {{ lateral.risk }}.\n\n![Radar cover](radar.png)"
        words = f"---\n\n{words}\n\n~~Withdrawn~~\n\n---\n\n---"
        (root / "params/words.md").write_text(words, encoding="utf-8")
        named = dict.fromkeys(("organisation", "meeting", "presenter", "number"), AWKWARD)
        pptx.Presentation().save(root / "params/house.pptx")
        paper = {**named, "logo": "radar.png", "powerpoint_reference": "house.pptx"}
        edit_edition(edition, region=AWKWARD, paper=paper, text={"introduction": "words.md"})
        crmbook("build", "--format", "html,pdf,docx,slides,pptx,xlsx", "--out", "../book", cwd=root)

    return shared(tmp_path_factory, "analysts-book", make) / "book"
