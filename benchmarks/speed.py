"""Measure crmbook against its targets for speed, memory and page weight.

    python benchmarks/speed.py                  every row, on a machine that is otherwise idle
    python benchmarks/speed.py flights tracks   some of them

Every figure is of a whole process, start-up included, and both sides of a ratio come from the
same run. The inputs are simulated. The exit status is 1 if a target is missed.
"""

import argparse
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nbformat
from speed_inputs import write_days, write_flights, write_tracks
from speed_process import Run, hardware, python

from crmlib import assess, shipped
from crmlib.inputs.edition.loading import load_edition
from crmlib.publish.contents import Contents
from crmlib.publish.run.store import ENVIRONMENT_VARIABLE

CRMBOOK = ("-c", "import sys; from crmlib.cli import main; sys.exit(main())")
JUPYTER_BOOK = ("-c", "from jupyter_book.cli.main import main; main()")
READ_CSV = ("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])")
TECHNICAL = ("vertical.technical_risk",)


@dataclass(frozen=True)
class Result:
    work: str
    measured: str
    target: str
    met: bool


def ratio(work: str, seconds: float, against: str, base_seconds: float, limit: float) -> Result:
    times = seconds / base_seconds
    measured = f"{seconds:.1f} s: {times:.2f} × {against} ({base_seconds:.1f} s)"
    return Result(work, measured, f"at most {limit:g} ×", times <= limit)


def memory(run: Run, limit_gb: float) -> Result:
    measured, target = f"{run.peak_gb:.2f} GB", f"at most {limit_gb:g} GB"
    return Result("Its peak memory", measured, target, run.peak_gb <= limit_gb)


class Benchmark:
    """The rows of the table. What two rows need is made or measured once."""

    def __init__(self, folder: Path, scale: float, repeats: int) -> None:
        self._folder, self._repeats = folder, repeats
        self._flights, self._reports = round(1_000_000 * scale), round(5_000_000 * scale)

    def flights(self) -> Iterator[Result]:
        read = self._typical(*READ_CSV, self._large.with_name("traffic.csv"))
        work = f"`assess`, {self._flights:,} flights, three risks with intervals"
        yield ratio(work, self._large_run.seconds, "`pandas.read_csv`", read.seconds, 5)
        yield memory(self._large_run, 1)

    def scaling(self) -> Iterator[Result]:
        small = self._assess(write_flights(self._folder / "tenth", self._flights // 10))
        work, against = f"`assess`, {self._flights:,} flights", f"{self._flights // 10:,} flights"
        yield ratio(work, self._large_run.seconds, against, small.seconds, 12)

    def firs(self) -> Iterator[Result]:
        """The same flights and reports, named for twenty FIRs and for one."""
        one, many = (
            self._assess(write_flights(self._new(), self._flights, firs=n)) for n in (1, 20)
        )
        if len(json.loads(many.output)["vertical"]["by_fir"]) != 20:
            raise SystemExit("The risk was not shared among 20 FIRs.")
        work = f"`assess`, {self._flights:,} flights in 20 FIRs"
        yield ratio(work, many.seconds, "one FIR", one.seconds, 1.1)

    def reports(self) -> Iterator[Result]:
        yield self._tenfold("reports", 20_000)

    def approvals(self) -> Iterator[Result]:
        yield self._tenfold("approvals", 500_000)

    def routes(self) -> Iterator[Result]:
        yield self._tenfold("routes", 2000)

    def tracks(self) -> Iterator[Result]:
        edition, run = self._tracks
        read = self._typical(*READ_CSV, edition.with_name("tracks.csv"))
        work = f"`assess`, {self._reports:,} track reports"
        yield ratio(work, run.seconds, "`pandas.read_csv`", read.seconds, 5)
        yield memory(run, 1.2)

    def tracks_scaling(self) -> Iterator[Result]:
        tenth = write_tracks(self._folder / "tracks-tenth", self._reports // 10)
        work, against = f"`assess`, {self._reports:,} track reports", f"{self._reports // 10:,}"
        small = self._assess(tenth, TECHNICAL)
        yield ratio(work, self._tracks[1].seconds, against, small.seconds, 12)

    def tracks_month(self) -> Iterator[Result]:
        """With `--scale 3.2`, this is the limit on rows."""
        editions = (write_days(self._folder / f"days-{n}", self._reports // 5, n) for n in (1, 31))
        day, month = (python(*CRMBOOK, "assess", edition, "--json") for edition in editions)
        one, whole = (json.loads(run.output)["traffic"] for run in (day, month))
        if whole["flights"] != 31 * one["flights"]:
            raise SystemExit("The month does not have 31 times the flights of its first day.")
        work = f"Peak memory of a month in one file, {whole['rows']:,} track reports"
        measured = (
            f"{month.peak_gb:.2f} GB in {month.seconds:.0f} s: "
            f"{month.peak_gb / day.peak_gb:.2f} × one of its days ({day.peak_gb:.2f} GB)"
        )
        yield Result(work, measured, "at most 2 ×", month.peak_gb <= 2 * day.peak_gb)

    @cached_property
    def _tracks(self) -> tuple[Path, Run]:
        edition = write_tracks(self._folder / "tracks", self._reports)
        return edition, self._assess(edition, TECHNICAL)

    def edit(self) -> Iterator[Result]:
        root = self._new().parent
        for name in ("chapters", "params", "data/demo"):
            shutil.copytree(shipped.ROOT / name, root / name)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(shipped.ROOT / name, root)
        book, chapter = root / "book", root / "chapters/lateral.ipynb"
        command = (*CRMBOOK, "build", root / "params/demo.yml", "--format", "html", "--out", book)
        full = self._typical(*command, "--force")
        for kind, place in (("markdown", "a Markdown cell"), ("code", "a prose cell")):
            runs = []
            for number in range(self._repeats):
                notebook, sentence = nbformat.read(chapter, 4), f"This is {kind} edit {number}."
                cells = [cell for cell in notebook.cells if cell.cell_type == kind]
                last = [c for c in cells if kind == "markdown" or c.source.startswith("%%prose")][
                    -1
                ]
                last.source += f"\n\n{sentence}"
                nbformat.write(notebook, chapter)
                runs.append(python(*command))
                if sentence.encode() not in (book / "html/chapters/lateral.html").read_bytes():
                    raise SystemExit(f"'{sentence}' did not reach the page.")
            work = f"HTML after one sentence is edited in {place}"
            yield ratio(work, _median(runs).seconds, "a full build", full.seconds, 0.4)

    def build(self) -> Iterator[Result]:
        yield ratio("`build` of `demo`, HTML and PDF", self._demo[0].seconds, *self._stock, 0.8)

    def monthly(self) -> Iterator[Result]:
        year = str(load_edition("demo").period.rolling(12))
        run = python(*CRMBOOK, "build", "demo", "--period", year, "--monthly", "--out", self._new())
        yield ratio("Twelve monthly books", run.seconds, *self._stock, 4)

    def unchanged(self) -> Iterator[Result]:
        full, book = self._demo
        run = self._typical(*CRMBOOK, "build", "demo", "--out", book)
        yield ratio("`build` with nothing changed", run.seconds, "a full build", full.seconds, 0.1)

    def help(self) -> Iterator[Result]:
        run = self._typical(*CRMBOOK, "--help")
        imports = python("-X", "importtime", *CRMBOOK, "--help").errors.splitlines()
        light = "pandas" not in {line.rpartition("|")[2].strip() for line in imports}
        measured = f"{run.seconds:.2f} s, {'without' if light else 'with'} pandas"
        yield Result("`--help`", measured, "no import of pandas", light)

    def pages(self) -> Iterator[Result]:
        python(*CRMBOOK, "build", self._large, "--format", "html", "--out", book := self._new())
        large, demo = (
            {page.name: page.stat().st_size / 1e6 for page in (each / "html").rglob("*.html")}
            for each in (book, self._demo[1])
        )
        name = max(large, key=large.__getitem__)
        measured = (
            f"{large[name]:.2f} MB ({name}); all pages {sum(large.values()):.1f} MB, "
            f"against {sum(demo.values()):.1f} MB for `demo`"
        )
        work = f"Heaviest page of the book of {self._flights:,} flights"
        yield Result(work, measured, "at most 2 MB", large[name] <= 2)

    @cached_property
    def _large(self) -> Path:
        return write_flights(self._folder / "flights", self._flights)

    @cached_property
    def _large_run(self) -> Run:
        return self._assess(self._large)

    @cached_property
    def _demo(self) -> tuple[Run, Path]:
        books = [self._new() for _ in range(self._repeats)]
        runs = [python(*CRMBOOK, "build", "demo", "--out", book) for book in books]
        return _median(runs), books[0]

    def _tenfold(self, kind: str, most: int) -> Result:
        """So many of one input against a tenth as many, with the same number of flights."""
        most, flights = round(most * self._flights / 1_000_000), self._flights // 10
        small, large = (
            self._assess(write_flights(self._new(), flights, **{kind: size})).seconds
            for size in (most // 10, most)
        )
        return ratio(f"`assess`, {most:,} {kind}", large, f"{most // 10:,} {kind}", small, 12)

    def _assess(
        self,
        edition: Path,
        needed: tuple[str, ...] = (
            "lateral.interval",
            "longitudinal.interval",
            "vertical.interval",
        ),
    ) -> Run:
        """A run that left a risk out would be fast for nothing."""
        run = self._typical(*CRMBOOK, "assess", edition, "--json")
        results = json.loads(run.output)
        for section, key in (name.split(".") for name in needed):
            if results[section].get(key) is None:
                raise SystemExit(f"{edition} gave no {section} {key}.")
        return run

    @cached_property
    def _stock(self) -> tuple[str, float]:
        """papermill on as many empty notebooks as `demo` runs, in turn, and then jupyter-book."""
        count = len(Contents(shipped.ROOT).chapters_for(assess("demo")))
        book, empty = self._new(), self._folder / "empty.ipynb"
        book.mkdir()
        cells = [nbformat.v4.new_markdown_cell("# Empty"), nbformat.v4.new_code_cell("")]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), empty
        )
        chapters = [{"file": f"page{number}"} for number in range(1, count)]
        for name, settings in {
            "_toc.yml": {"format": "jb-book", "root": "page0", "chapters": chapters},
            "_config.yml": {"execute": {"execute_notebooks": "off"}},
        }.items():
            (book / name).write_text(json.dumps(settings), encoding="utf-8")
        runs = [python("-m", "papermill", empty, book / f"page{n}.ipynb") for n in range(count)]
        seconds = sum(run.seconds for run in [*runs, python(*JUPYTER_BOOK, "build", book)])
        return f"papermill and jupyter-book on {count} empty notebooks", seconds

    def _typical(self, *arguments: str | Path) -> Run:
        return _median([python(*arguments) for _ in range(self._repeats)])

    def _new(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._folder)) / "book"


def _median(runs: list[Run]) -> Run:
    """The run of median time, with the highest peak of any."""
    run = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return Run(run.seconds, max(each.peak_gb for each in runs), run.output, run.errors)


ROWS: dict[str, Callable[[Benchmark], Iterator[Result]]] = {
    name: getattr(Benchmark, name)
    for name in (
        *("flights", "scaling", "firs", "reports", "approvals", "routes"),
        *("tracks", "tracks_scaling", "tracks_month"),
        *("edit", "build", "monthly", "unchanged", "help", "pages"),
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(ROWS)}")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (3)")
    parser.add_argument("--scale", type=float, default=1, help="input size, for a quick trial (1)")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave inputs and books here")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    if options.repeats < 1 or options.scale < 0.05:
        parser.error("--repeats must be at least 1, and --scale at least 0.05")
    sys.stdout.reconfigure(encoding="utf-8", line_buffering=True)  # type: ignore[union-attr]
    print(f"{hardware()}\n\n| Work | Measured | Target | Result |\n|---|---|---|---|")
    missed = False
    with tempfile.TemporaryDirectory(prefix="crmbook-speed-") as scratch:
        (folder := (options.keep or Path(scratch)).resolve()).mkdir(parents=True, exist_ok=True)
        os.environ[ENVIRONMENT_VARIABLE] = str(Path(scratch) / "cache")
        # As after an install, whatever Python is told about keeping bytecode.
        python("-m", "compileall", "-q", Path(shipped.__file__).parent)
        benchmark = Benchmark(folder, options.scale, options.repeats)
        for result in (each for row in options.rows or ROWS for each in ROWS[row](benchmark)):
            verdict = "met" if result.met else "**missed**"
            print(f"| {result.work} | {result.measured} | {result.target} | {verdict} |")
            missed |= not result.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
