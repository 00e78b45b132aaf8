"""Set up crmbook in `.venv`, then run it. Needs only Python 3.11 or later, with pip.

python run.py build [OPTIONS]   build the book (any other crmbook command works too)
python run.py test [OPTIONS]    run ruff, mypy and the tests; the options go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*module_and_arguments: str, folder: Path | None = ROOT) -> None:
    """Run a module in the environment, and stop if it fails."""
    if status := subprocess.call([str(PYTHON), "-m", *module_and_arguments], cwd=folder):
        sys.exit(status)


def set_up(target: str) -> None:
    """Install the pinned versions, unless they are installed already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(recipe + target.encode()).hexdigest()[:16]}"
    if not stamp.exists():
        print(
            f"Installing crmbook in {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr
        )
        if not PYTHON.exists():
            venv.create(ENVIRONMENT, with_pip=True)
        options = ("--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt")
        run("pip", "install", *options, "--editable", target)
        stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("crmbook needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] != "test":
        set_up(".")
        run("crmlib", *arguments, folder=None)
        return
    set_up(".[test]")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")
    run("pytest", "--numprocesses", str(min(os.cpu_count() or 1, 4)), *arguments[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
