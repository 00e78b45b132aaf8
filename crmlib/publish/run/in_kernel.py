"""What a build runs inside a kernel: at its start, and before and after each chapter."""

import gc
import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module


def serve() -> None:
    """Become a kernel."""
    gc.set_threshold(50_000, 20, 100)
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # It is slow to import.
    with suppress(ValueError):
        sys.path.remove("")
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()


def prepare() -> None:
    """Import what most chapters do, while the inputs are read."""
    for name in ("plotly.express", "crmlib.report.kit", "crmlib.report.maps"):
        import_module(name)
    import_module("crmlib.assessment.results").versions()
    gc.freeze()


def begin(folder: str, variables: dict[str, str]) -> None:
    """Give a chapter an empty namespace, its own folder and these environment variables."""
    from IPython import get_ipython

    shell = get_ipython()
    shell.reset()
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # IPython's own would end the kernel.
    os.chdir(folder)
    os.environ.update(variables)


def end() -> None:
    """Take back all that a shipped chapter leaves: a plot style, warnings given, cached runs."""
    import plotly.io as pio

    from crmlib.report import released

    pio.templates.default = "plotly"
    if "crmbook" in pio.templates:
        del pio.templates["crmbook"]
    with warnings.catch_warnings():
        pass
    released.shown_by.cache_clear()
    os.chdir(os.environ["IPYTHONDIR"])  # Windows would not let the chapter's folder be renamed.
