"""Set up crmbook in `.venv`, then run it. Needs only Python 3.11 to 3.14, with pip.

python run.py build [OPTIONS]   build the book (any other crmbook command works too)
python run.py lab [DIR]         install JupyterLab too, and open it on a workspace
python run.py test [OPTIONS]    run ruff, mypy and the tests; the options go to pytest
python run.py test --quick      the same, without the tests that need a build or a browser
python run.py wheels [--lab]    fill `wheels/`, to set up from on a machine with no network
"""

# An older Python must get as far as being told that it is too old.
from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WHEELS = ROOT / "wheels"
PINNED = ("--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt")
#: Windows allows a path 259 characters. The longest in `.venv` adds 149 to the checkout's, or 162
#: with JupyterLab.
DEEPEST, DEEPEST_WITH_LAB = 110, 97


def run(*module_and_arguments: str, folder: Path | None = ROOT) -> None:
    """Run a module in the environment, and stop if it fails."""
    if status := subprocess.call([str(PYTHON), "-m", *module_and_arguments], cwd=folder):
        sys.exit(status)


def obstacle(deepest: int = DEEPEST) -> str | None:
    """Why the pinned versions cannot be installed here, and what to do about it."""
    platform = sysconfig.get_platform()
    if not (3, 11) <= sys.version_info[:2] <= (3, 14):
        command = "py -3.14" if platform.startswith("win") else "python3.14"
        return (
            f"crmbook needs Python 3.11 to 3.14, and this is {sys.version_info[0]}."
            f"{sys.version_info[1]}. Install one of them beside it, and run '{command} run.py'."
        )
    if platform in ("win-arm64", "win32"):
        return (
            f"crmbook's packages are not made for this Python ({platform}). Install Python for "
            "'Windows (64-bit)', which Windows 11 runs on ARM too, and run this with it."
        )
    if platform.startswith("win") and len(str(ROOT)) > deepest and not long_paths_are_allowed():
        return (
            f"The path of {ROOT} has {len(str(ROOT))} characters, so crmbook's files would pass "
            f"Windows' limit of 260. Move it to a path of at most {deepest}, such as C:\\crmbook."
        )
    return None


def long_paths_are_allowed() -> bool:
    if sys.platform != "win32":
        return False
    import winreg

    name = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
            return winreg.QueryValueEx(key, "LongPathsEnabled")[0] == 1
    except OSError:
        return False


def packages() -> list[Path]:
    """The environment's folder of packages, once it has one."""
    return [*ENVIRONMENT.glob("Lib/site-packages"), *ENVIRONMENT.glob("lib/python*/site-packages")]


def point_at_checkout() -> None:
    """Make the path of the editable install relative.

    An absolute one breaks when the checkout moves. It also breaks if it is not ASCII, because
    Python before 3.12.4 reads a `.pth` file in the locale's encoding.
    """
    for folder in packages():
        for path in folder.glob("*crmbook*.pth"):
            relative = f"{os.path.relpath(ROOT, path.parent)}\n".encode("ascii")
            if path.read_bytes() != relative:
                path.write_bytes(relative)


def create_environment(target: str = ".") -> None:
    if problem := obstacle(DEEPEST if target == "." else DEEPEST_WITH_LAB):
        sys.exit(problem)
    # Its Python is gone if the checkout came from another machine.
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, clear=True, with_pip=True)


def set_up(target: str) -> None:
    """Install the pinned versions, unless they are installed already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(recipe + target.encode()).hexdigest()[:16]}"
    point_at_checkout()
    if stamp.exists() and PYTHON.exists():
        return
    create_environment(target)
    at_hand = {".": WHEELS.is_dir(), ".[lab]": any(WHEELS.glob("jupyterlab-*"))}.get(target, False)
    offline = ["--no-index", "--find-links", str(WHEELS)] * at_hand
    print(
        f"Installing crmbook in {ENVIRONMENT}{f' from {WHEELS}' if offline else ''}. "
        "This takes a few minutes, once.",
        file=sys.stderr,
    )
    run("pip", "install", *PINNED, *offline, "--no-compile", "--editable", target)
    point_at_checkout()
    # pip would use one core, and compile the packages' own tests. A file that fails is no loss.
    folders = [ROOT / "crmlib", *packages()]
    options = ["-qq", "-j", "0", "-x", r"site-packages.*[/\\]tests?[/\\]"]
    subprocess.call([PYTHON, "-W", "ignore", "-m", "compileall", *options, *folders])
    stamp.touch()


def main(arguments: list[str]) -> None:
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "wheels":
        point_at_checkout()
        create_environment()
        target = ".[lab]" if "--lab" in arguments else "."
        run("pip", "download", *PINNED, "--dest", str(WHEELS), target, "hatchling", "editables")
        print(f"{WHEELS} is filled. Copy this checkout, without .venv, to the other machine.")
    elif arguments[0] == "test":
        set_up(".[test]")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        cores = str(min(os.cpu_count() or 1, 4))
        run("mypy", "--num-workers", cores)
        options = [argument for argument in arguments[1:] if argument != "--quick"]
        quick = ["-p", "tests.support.quick", "-rfE"] * ("--quick" in arguments)
        run("pytest", "--numprocesses", cores, *quick, *options)
    else:
        set_up(".[lab]" if arguments[0] == "lab" else ".")
        run("crmlib", *arguments, folder=None)


if __name__ == "__main__":
    main(sys.argv[1:])
