"""`crmbook lab`."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from crmlib.errors import InputError

#: For this computer alone. Our extension turns off JupyterLab's news and its check for updates.
_SETTINGS = (
    "--ServerApp.ip=127.0.0.1",
    "--ServerApp.allow_root=True",  # A container often has no other user.
    "--LabApp.extension_manager=readonly",
    f"--LabApp.extra_labextensions_path={Path(__file__).with_name('labextensions')}",
)


def lab(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A workspace.")] = Path(),
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="If it is taken, the next that is free.")
    ] = 8888,
    browser: Annotated[bool, typer.Option(help="Open it in your browser.")] = True,
) -> None:
    """Open a workspace's chapters and lessons in JupyterLab."""
    from crmlib.course.handout import START

    if not folder.is_dir():
        cure = "Give a workspace, or make one with 'crmbook init --course DIR'."
        raise InputError(folder, None, "there is no such folder", cure)
    if not find_spec("jupyterlab"):
        cure = "Run 'python run.py lab' in crmbook's checkout, or there 'pip install \".[lab]\"'."
        raise InputError("lab", None, "JupyterLab is not installed", cure)
    from jupyterlab.labapp import main

    # The kernel is then this environment's, whatever kernels the user has registered.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    first = next((name for name in (START, "chapters") if (folder / name).exists()), "")
    main(
        [
            *_SETTINGS,
            f"--ServerApp.root_dir={folder.resolve()}",
            f"--ServerApp.port={port}",
            f"--ServerApp.open_browser={browser}",
            f"--LabApp.default_url=/lab/tree/{first}",
        ]
    )
