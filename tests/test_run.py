"""`run.py`, with stand-ins for pip and for the machines that cannot be had here."""

import importlib.util
import shutil
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script():
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


@pytest.mark.parametrize(
    ("version", "platform", "depth", "advice"),
    [
        ((3, 11), "win-amd64", 110, None),
        ((3, 14), "macosx-14.0-arm64", 200, None),
        ((3, 10), "linux-x86_64", 20, "python3.14 run.py"),
        ((3, 15), "win-amd64", 20, "py -3.14 run.py"),
        ((3, 13), "win-arm64", 20, "Windows (64-bit)"),
        ((3, 13), "win-amd64", 116, "has 116 characters"),
    ],
)
def test_what_cannot_work_is_said_before_pip_runs(
    script, monkeypatch, version, platform, depth, advice
):
    script.ROOT, script.long_paths_are_allowed = Path("x" * depth), lambda: False
    with monkeypatch.context() as patch:
        patch.setattr("sys.version_info", (*version, 0))
        patch.setattr("sysconfig.get_platform", lambda: platform)
        said = script.obstacle()
    assert advice in said if advice else said is None


def test_the_deepest_checkout_leaves_room_for_the_longest_installed_path(script):
    for package, deepest in (("debugpy", script.DEEPEST), ("jupyterlab", script.DEEPEST_WITH_LAB)):
        longest = max(len(str(file)) for file in metadata.files(package) if file.suffix != ".pyc")
        assert deepest + len(r"\.venv\Lib\site-packages" + "\\") + longest <= 259


@pytest.mark.parametrize(
    ("arguments", "target", "ending"),
    [
        (["build", "demo"], ".", ("crmlib", "build", "demo")),
        (["lab", "class"], ".[lab]", ("crmlib", "lab", "class")),
        (["test", "--quick", "-x"], ".[test]", ("-p", "tests.support.quick", "-rfE", "-x")),
    ],
)
def test_a_command_installs_what_it_needs_and_then_runs(script, arguments, target, ending):
    calls = []
    script.set_up, script.run = calls.append, lambda *given, **_: calls.append(given)
    script.main(arguments)
    assert (calls[0], calls[-1][-len(ending) :]) == (target, ending)


def test_a_quick_run_skips_what_starts_python_or_needs_a_browser(tmp_path):
    (tmp_path / "test_some.py").write_text(
        "import subprocess, sys\n"
        "def test_plain(): pass\n"
        "def test_page(browser): raise AssertionError\n"
        "def test_build(): subprocess.run([sys.executable, '-c', '1 / 0'], check=True)\n",
        encoding="utf-8",
    )
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.quick", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "1 passed, 2 skipped" in done.stdout


def test_an_installed_checkout_works_once_moved_to_a_name_that_is_not_ascii(script, tmp_path):
    first = tmp_path / "März"
    (first / "crmlib").mkdir(parents=True)
    (first / "crmlib/__main__.py").write_text("print('found')")
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, first)
    script.ROOT, script.ENVIRONMENT = first, first / ".venv"
    script.PYTHON = first / script.PYTHON.relative_to(ROOT)
    venv.create(script.ENVIRONMENT)
    packages = next(script.ENVIRONMENT.rglob("site-packages"))
    script.run = lambda module, *_: (
        module == "pip" and (packages / "_editable_impl_crmbook.pth").write_bytes(bytes(first))
    )
    script.set_up(".")

    moved = first.rename(tmp_path / "Büro")
    # Like an ANSI code page, this locale cannot read a path that was written in UTF-8.
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, moved / "run.py", "build"]
    done = subprocess.run(command, cwd=tmp_path, env=locale, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("found\n", "")


def test_each_package_is_pinned_once():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()[1:]
    names = [line.lower().split("==")[0] for line in lines]
    assert sorted(names) == sorted(set(names))
