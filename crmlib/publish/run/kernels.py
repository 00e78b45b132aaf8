"""Kernels of the current environment, which run chapters side by side."""

import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crmlib.publish.failure import BuildError

if TYPE_CHECKING:
    from jupyter_client.manager import KernelManager

#: Each kernel holds a copy of the assessment, so more would cost much memory.
SIDE_BY_SIDE = min(4, max(2, os.cpu_count() or 2))
_START_ATTEMPTS = 3
_HELPER = "__import__('importlib').import_module('crmlib.publish.run.in_kernel')"

Names = dict[str, Any]
#: A chapter's code cells with their outputs, and what the run adds to its notebook's metadata.
Executed = tuple[list[Any], Names]


class _DeadKernelError(Exception):
    pass


class Kernels:
    """A kernel takes longer to start than most chapters do, so it may run several.

    Only a chapter whose code is as shipped is known to leave its kernel fit for the next.
    """

    def __init__(self, size: int = SIDE_BY_SIDE) -> None:
        self.size, self._closed = size, False
        self._all = [_Kernel() for _ in range(size)]
        self._idle = list(self._all)
        self._guard, self._threads = threading.Lock(), ThreadPoolExecutor(size)

    def warm(self, count: int) -> None:
        """Have so many kernels starting, without waiting for them."""
        with self._guard:
            self._idle.sort(key=_Kernel.is_alive, reverse=True)
            for kernel in self._idle[: 0 if self._closed else count]:
                kernel.launch()

    def submit(
        self, source: Path, notebook: Any, parameters: Names, variables: Names, as_shipped: bool
    ) -> Future[Executed]:
        return self._threads.submit(self._run, source, notebook, parameters, variables, as_shipped)

    def close(self) -> None:
        """Leave nothing behind, even while chapters are running."""
        with self._guard:
            self._closed = True
            for kernel in self._all:
                kernel.kill()
        self._threads.shutdown(cancel_futures=True)
        for kernel in self._all:
            kernel.stop()

    def _run(self, source: Path, *arguments: Any) -> Executed:
        with self._guard:
            self._idle.sort(key=_Kernel.is_alive, reverse=True)
            kernel = self._idle.pop(0)
        try:
            self._make_ready(kernel)
            return kernel.run(source, *arguments)
        except _DeadKernelError:
            raise BuildError(f"{source}: its kernel died, perhaps for lack of memory.") from None
        finally:
            with self._guard:
                self._idle.append(kernel)

    def _make_ready(self, kernel: "_Kernel") -> None:
        # Over TCP, kernels that start together can choose the same port, and one of them dies.
        for _ in range(_START_ATTEMPTS):
            with self._guard:
                if self._closed:
                    raise BuildError("The build was stopped.")
                kernel.launch()
            with suppress(_DeadKernelError):
                return kernel.await_start()
        raise BuildError("Python's kernel does not start. Try 'python -m ipykernel' to see why.")


class _Kernel:
    def __init__(self) -> None:
        self._manager: KernelManager | None = None
        self._client: Any = None
        self._starting = False

    def is_alive(self) -> bool:
        return self._manager is not None and self._process.poll() is None

    def launch(self) -> None:
        """Start the process, unless it is running."""
        from jupyter_client.kernelspec import KernelSpecManager
        from jupyter_client.manager import KernelManager

        if self.is_alive():
            return
        self.stop()
        self._folder = folder = Path(tempfile.mkdtemp(prefix="crmbook-"))
        # With no folders to search, "python3" is found whatever kernels are registered.
        manager: Any = KernelManager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(folder / "kernel.json"),
        )
        command = [sys.executable, "-c", f"{_HELPER}.serve()", "-f", "{connection_file}"]
        manager.kernel_spec.argv = [*command, "--HistoryManager.enabled=False"]
        # A socket's path must be short.
        if os.name == "posix" and len(os.fsencode(folder)) < 90:
            manager.transport, manager.ip = "ipc", str(folder / "k")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        manager.start_kernel(cwd=folder, env=_environment(folder), **quiet)
        self._process, self._client = manager.provisioner.process, manager.blocking_client()
        self._client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        self._manager, self._starting = manager, True
        self._ask("prepare()")

    def await_start(self) -> None:
        if self._starting:
            self._starting = False
            try:
                self._answer()
            except BaseException:
                self.stop()
                raise

    def run(
        self, source: Path, notebook: Any, parameters: Names, variables: Names, as_shipped: bool
    ) -> Executed:
        from crmlib.publish.run import runner

        is_fit = False
        try:
            self._ask(f"begin({str(source.parent)!a}, {variables!a})")
            self._answer()
            executed = runner.execute(source, notebook, parameters, self._manager)
            if as_shipped:
                self._ask("end()")
                self._answer()
                is_fit = True
        except runner.DeadKernelError:
            raise _DeadKernelError from None
        finally:
            if not is_fit:
                self.stop()
        return executed

    def stop(self) -> None:
        self.kill()
        manager, self._manager = self._manager, None
        if manager:
            self._process.wait()
            self._client.stop_channels()
            manager.cleanup_resources()
            shutil.rmtree(self._folder, ignore_errors=True)

    def kill(self) -> None:
        """Unlike `stop`, this is safe while another thread runs a chapter."""
        if self._manager:
            self._process.kill()

    def _ask(self, call: str) -> None:
        self._client.execute("", silent=True, user_expressions={"": f"{_HELPER}.{call}"})

    def _answer(self) -> None:
        while self.is_alive():
            with suppress(queue.Empty):
                result = self._client.get_shell_msg(timeout=0.5)["content"]["user_expressions"][""]
                if result["status"] != "ok":
                    raise BuildError(f"The kernel could not be prepared: {result['evalue']}")
                return
        raise _DeadKernelError


def _environment(folder: Path) -> dict[str, str]:
    """The user's, less their IPython profile and their choice of how figures are shown."""
    inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return inherited | {
        "IPYTHONDIR": str(folder),
        "PLOTLY_RENDERER": "plotly_mimetype",
        "PYTHONHASHSEED": "0",  # A set is then in the same order in every kernel.
    }
