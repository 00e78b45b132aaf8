"""Time and peak memory of whole processes."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_SAMPLE_S = 0.02
_SAMPLES_BETWEEN_SEARCHES = 25


@dataclass(frozen=True)
class Run:
    """`peak_gb` is the most that the process and its children held at once."""

    seconds: float
    peak_gb: float
    output: str
    errors: str


def python(*arguments: str | Path) -> Run:
    """Run this environment's Python to the end. A failure stops the benchmark."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        peak_bytes = _watch(process)
        seconds = time.perf_counter() - started
        texts = []
        for stream in (output, errors):
            stream.seek(0)
            texts.append(stream.read().decode(errors="replace"))
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{''.join(texts)[-3000:]}")
    return Run(seconds, peak_bytes / 1e9, *texts)


def _watch(process: subprocess.Popen) -> int:
    peak, samples, family = 0, 0, list[psutil.Process]()
    while process.poll() is None:
        held = 0
        with suppress(psutil.Error):
            if samples % _SAMPLES_BETWEEN_SEARCHES == 0:
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
        for member in family:
            with suppress(psutil.Error):
                held += member.memory_info().rss
        peak, samples = max(peak, held), samples + 1
        time.sleep(_SAMPLE_S)
    return peak


def hardware() -> str:
    """The machine, in a line."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        processor = next(line for line in lines if line.startswith("model name")).split(": ")[-1]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{processor}, {cores} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )
