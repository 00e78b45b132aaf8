"""A notebook downloaded from a book, on another computer."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from crmlib import shipped
from crmlib.inputs.edition.workspace import portable_name
from tests.support.books import crmbook, demo_book, run, small_workspace  # noqa: F401
from tests.support.notebooks import code


def _outputs_when_run(notebook):
    done = run([sys.executable, "-m", "papermill", notebook.name, "out.ipynb"], notebook.parent)
    assert done.returncode == 0, done.stderr
    return (notebook.parent / "out.ipynb").read_text(encoding="utf-8")


def _names(notebook, folder):
    return json.dumps(str(folder))[1:-1] in notebook.read_text(encoding="utf-8")


def test_one_of_a_shipped_edition_names_no_folder_and_runs_anywhere(demo_book, tmp_path):  # noqa: F811
    for notebook in (demo_book / "notebooks").iterdir():
        assert not _names(notebook, shipped.ROOT) and not _names(notebook, demo_book), notebook
    download = Path(shutil.copy(demo_book / "notebooks/lateral.ipynb", tmp_path))
    assert "fatal accidents per flight hour" in _outputs_when_run(download)


def test_one_of_an_agencys_edition_runs_in_a_copy_of_its_workspace(tmp_path):
    parameters = code("edition = None\nperiod = None")
    parameters.metadata["tags"] = ["parameters"]
    opening = "from crmlib.report.kit import open_assessment\nfound = open_assessment(edition)"
    root = tmp_path / "hers"
    small_workspace(root, parameters, code(f"{opening}\nprint(found.verdicts()[0].risk)"))
    crmbook("build", "--format", "xlsx", "--out", "book", cwd=root)
    assert not _names(root / "book/notebooks/paper.ipynb", root)

    moved = root.rename(tmp_path / "his")
    assert '"1.0440' in _outputs_when_run(moved / "book/notebooks/paper.ipynb")  # BOBASMA's risk.


@pytest.mark.parametrize("name", ["edition.yml", "demo.yml"])
def test_an_edition_in_no_workspace_goes_by_its_file_name(tmp_path, name):
    assert portable_name(tmp_path / name) == name
