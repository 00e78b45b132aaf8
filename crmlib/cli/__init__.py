"""The `crmbook` command. Each subcommand imports what it needs only when it runs."""

import ctypes
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

import crmlib
from crmlib.cli.assess import assess
from crmlib.cli.build import build
from crmlib.cli.check import check
from crmlib.cli.init import init
from crmlib.cli.lab import lab
from crmlib.cli.preview import preview
from crmlib.cli.schema import schema
from crmlib.cli.simulate import simulate
from crmlib.cli.upgrade import upgrade
from crmlib.cli.verify import verify
from crmlib.errors import InputError

#: For glibc's `mallopt`: M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX.
_MALLOC_OPTIONS = {-1: 16_000_000, -3: 2_000_000, -8: 1}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _command in (build, preview, lab, assess, check, init, upgrade, simulate, schema, verify):
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"crmbook {crmlib.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Write airspace safety reports from traffic samples and deviation reports."""


def _restart_if_limited_to_ascii() -> None:
    """In the C locale Python can spell no other file name, unless it starts in its UTF-8 mode."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        arguments = [sys.executable, *sys.orig_argv[1:]]
        os.execve(sys.executable, arguments, os.environ | {"PYTHONUTF8": "1"})


def _tune_memory() -> None:
    # Imports make a million objects that all live on, and each collection goes through them.
    gc.set_threshold(50_000, 20, 100)
    if sys.platform == "linux":
        # Unless told, glibc keeps the long arrays that each thread has freed.
        with suppress(AttributeError):
            for option, size in _MALLOC_OPTIONS.items():
                ctypes.CDLL(None).mallopt(option, size)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in one message and exit status 2."""
    if arguments is None:
        _restart_if_limited_to_ascii()
        _tune_memory()
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a code page with no superscripts or Greek.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(arguments, prog_name="crmbook")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
