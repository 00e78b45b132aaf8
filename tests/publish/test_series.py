import json
import multiprocessing
import os
import shutil
import signal
from contextlib import closing

import pytest
from bs4 import BeautifulSoup

from crmlib.publish.failure import BuildError
from crmlib.publish.run.workers import Workers, results
from crmlib.report.markup import number
from tests.support.books import crmbook, small_workspace
from tests.support.editions import published
from tests.support.notebooks import AWKWARD, code

SHOWS_ITS_MONTH = (
    code("edition = 'demo'\nperiod = None", "parameters"),
    code(
        "from crmlib.report.opening import open_assessment\n"
        "print('left over' if 'assessment' in dir() else 'clean')\n"
        "assessment = open_assessment(edition, period)\n"
        "print('Made for', assessment.period.label)"
    ),
)


def test_the_index_lists_a_risk_with_no_target_and_a_verdicts_caveat(tmp_path):
    small_workspace(tmp_path)
    japan = published("japan-rvsm-2005", tmp_path / "params")
    japan.rename(japan.with_name("japan.yml"))
    published("south-china-sea-2015", tmp_path / "params")
    done = crmbook("build", "--format", "xlsx", cwd=tmp_path)
    assert "3 books" in done.stdout
    index = BeautifulSoup((tmp_path / "_build/index.html").read_bytes(), "html.parser")
    cells = [cell.get_text() for cell in index.select("td")]
    assert "2.60 × 10⁻⁹" in cells  # Amai and Nagaoka's operational risk.

    caveat = "The lateral verdict rests on an assumed overlap probability."
    assert f"2015-01..2015-12: {caveat}" in done.stderr
    row = index.find(string=lambda text: caveat in text).find_parent("tr")
    assert "January to December 2015" in row.find_previous_sibling("tr").get_text()


def test_a_folder_that_cannot_be_written_gets_one_message(tmp_path):
    (tmp_path / "taken").write_text("mine", encoding="utf-8")
    command = ("build", "demo", "--period", "2025-01..2025-12", "--monthly", "--out", "taken")
    errors = crmbook(*command, cwd=tmp_path, status=2).stderr
    assert errors.count("Error") == errors.count("Give another folder with --out") == 1
    assert (tmp_path / "taken").read_text(encoding="utf-8") == "mine"


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl+C to one process")
def test_a_worker_that_is_still_starting_ignores_ctrl_c():
    with closing(Workers(1)) as workers:
        others = set(multiprocessing.active_children())
        first = workers.submit(os.getpid)
        (worker,) = set(multiprocessing.active_children()) - others
        os.kill(worker.pid, signal.SIGINT)
        assert first.result() == worker.pid


def test_a_worker_that_dies_fails_only_the_work_in_hand():
    with closing(Workers(1)) as workers:
        with pytest.raises(BuildError, match="worker process died"):
            results([workers.submit(os._exit, 1)], print)
        assert workers.submit(abs, -3).result() == 3


def test_a_bad_month_or_edition_stops_no_other_and_is_reported(tmp_path):
    edition = small_workspace(tmp_path, *SHOWS_ITS_MONTH, crmbook={"reads": []})
    text = edition.read_text(encoding="utf-8").replace("fleet.csv", "fleet-{period}.csv")
    text = text.replace("Bay of Bengal, Arabian Sea and Indian Ocean\n", f"|-\n  {AWKWARD}\n", 1)
    previous = "previous: {results: '../_build/ocean-{previous}/results.json'}\n"
    edition.write_text(text + previous, encoding="utf-8")
    for month in ("2011-09", "2011-10", "2011-12"):
        shutil.copy(tmp_path / "data/fleet.csv", tmp_path / f"data/fleet-{month}.csv")
    (tmp_path / "params/broken.yml").write_text("region: Nowhere", encoding="utf-8")
    command = ("build", "--period", "2011-09..2011-12", "--monthly", "--format", "html")

    errors = crmbook(*command, cwd=tmp_path, status=2).stderr
    assert "fleet-2011-11.csv" in errors and "broken.yml" in errors
    out = tmp_path / "_build"
    index = BeautifulSoup((out / "index.html").read_text(encoding="utf-8"), "html.parser")
    september, october, november, december = index.select("tbody tr:not(.caveats)")
    assert index.h2.get_text() == AWKWARD
    assert "Failed" in november.get_text() and "broken.yml" in index.get_text()
    assert not (out / "ocean-2011-11").exists()
    for row in (september, october, december):
        first_page = out / row.a["href"]
        saved = json.loads((first_page.parent.parent / "results.json").read_bytes())
        assert f"{number(saved['lateral']['risk'])}Below TLS" in row.get_text()
        assert saved["lateral"]["standing"].title() in row.get_text()
        assert f"clean\nMade for {row.a.get_text()}" in first_page.read_text(encoding="utf-8")

    # October was built after September, whose results it reads, so it is up to date already.
    assert crmbook(*command, cwd=tmp_path, status=2).stdout.count("unchanged") == 3
