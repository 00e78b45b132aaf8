"""Running one chapter with papermill."""

import copy
import logging
import re
import warnings
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.asynchronous import AsyncKernelClient
from nbclient.exceptions import DeadKernelError as DeadKernelError
from papermill.exceptions import PapermillExecutionError

from crmlib.errors import InputError
from crmlib.publish.failure import BuildError

_START_TIMEOUT_S = 180
_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")


def execute(
    source: Path, notebook: Any, parameters: dict[str, Any], manager: Any
) -> tuple[list[Any], Any]:
    """The executed code cells and the notebook's metadata, without the times of the run."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # On Windows, zmq says this of Python's usual event loop, and then copes with it.
    warnings.filterwarnings("ignore", "Proactor event loop does not implement")
    # papermill asks the manager for a client, and closes none of a kernel that it has borrowed.
    client = AsyncKernelClient(**manager.get_connection_info(session=True), parent=manager)
    manager.client = lambda: client
    try:
        done = papermill.execute_notebook(
            copy.deepcopy(notebook),
            None,
            parameters,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=_START_TIMEOUT_S,
            record_timing=False,
            coalesce_streams=True,  # Or printed lines would be parted wherever the kernel paused.
            km=manager,
        )
    except PapermillExecutionError as error:
        place = _place(error.source, notebook)
        if error.ename == "InputError":
            raise InputError(source, place, error.evalue, "") from None
        lines = "\n".join(f"    {line}" for line in error.source.splitlines()[:12])
        cause = _COLOUR_CODES.sub("", f"{error.ename}: {error.evalue}")
        advice = "Run the chapter in JupyterLab to see the whole traceback."
        raise BuildError(f"{source}, {place} failed with {cause}\n{lines}\n{advice}") from None
    finally:
        client.stop_channels()
    cells = [cell for cell in done.cells if cell.cell_type == "code"]
    for cell in cells:  # papermill takes this for a chapter's proper end.
        if any(output.get("ename") == "SystemExit" for output in cell.outputs):
            problem = "it calls exit, which would leave out the rest of the chapter"
            cure = "Remove the call. To leave the chapter out, give it a 'when' in its metadata."
            raise BuildError(f"{source}, {_place(cell.source, notebook)}: {problem}. {cure}")
    return cells, {"language_info": done.metadata.language_info}


def _place(code: str, notebook: Any) -> str:
    written = [cell.source for cell in notebook.cells]
    return f"cell {written.index(code) + 1}" if code in written else "a cell"
