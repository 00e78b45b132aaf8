"""The lessons that `crmbook init --course` gives to participants."""

import re
import subprocess
import sys

import nbformat
import pytest

from crmlib import shipped
from crmlib.cli import main
from crmlib.errors import InputError
from crmlib.publish.workspace.create import create_workspace


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    """An existing workspace, to which the course was added."""
    (folder := tmp_path_factory.mktemp("workshop")).joinpath("_toc.yml").write_bytes(b"mine")
    with pytest.raises(SystemExit, match="0"):
        main(["init", "--course", str(folder)])
    return folder


def _text(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return "\n".join(cell.source for cell in notebook.cells)


def test_an_existing_workspace_gains_the_course_and_nothing_else(workshop):
    assert {path.name for path in workshop.iterdir()} == {"_toc.yml", "lessons", "solutions"}
    assert (workshop / "_toc.yml").read_bytes() == b"mine"


def test_a_participants_work_is_never_replaced(workshop):
    with pytest.raises(InputError, match="exists already"):
        create_workspace(workshop, course=True)


def test_every_lesson_keeps_its_exercises_and_has_its_solutions_apart(workshop):
    for source in (shipped.ROOT / "chapters/learn").glob("*.ipynb"):
        cells = nbformat.read(source, as_version=4).cells
        answers = [c for c in cells if "solution" in c.metadata.get("tags", [])]
        [lesson] = workshop.glob(f"lessons/*{source.name}")
        text = _text(lesson)
        assert text.count("### Exercise") == text.count("# Your answer") == len(answers) / 2
        for answer in answers:
            words = max(re.split(r"\[[^][]*\]\(#[\w-]+\)", answer.source), key=len)
            assert words in _text(workshop / "solutions" / lesson.name) and words not in text


def test_every_reference_has_its_number_and_every_link_a_file(workshop):
    for path in workshop.glob("*/*.ipynb"):
        text = _text(path)
        assert "](#" not in text and "(eq-" not in text, path
        assert all((path.parent / to).is_file() for to in re.findall(r"\]\((\.\./.*?)\)", text))
    reich = _text(workshop / "lessons/02-reich.ipynb")
    assert "Put Equation (2.3) into Equation (2.2) once" in reich
    assert "\\frac{\\lambda_x}{S_x}.\n\\tag{2.3}\n$$" in reich
    assert "[Equation (2.3)](../lessons/02-reich.ipynb)" in _text(
        workshop / "lessons/04-occupancy.ipynb"
    )


def test_a_changed_input_meets_no_assert_but_the_solutions_keep_theirs(workshop):
    check = "assert isclose(overlap, 3.67207e-8"
    assert f"\n# {check}" in _text(workshop / "lessons/03-tails.ipynb")
    assert f"\n{check}" in _text(workshop / "solutions/03-tails.ipynb")


def test_no_lesson_needs_a_name_that_only_a_solution_gives(workshop):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "lessons"]
    done = subprocess.run(command, cwd=workshop, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
