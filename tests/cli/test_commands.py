"""`assess`, `check` and `verify`, and what every command has in common."""

import dataclasses
import json
import subprocess
import sys
from pathlib import Path

import pytest

from crmlib.assessment import published
from crmlib.cli import main
from tests.support.editions import OCEAN, write

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(capsys):
    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return (stopped.value.code, *capsys.readouterr())

    return command


def test_a_risk_above_the_target_is_work_done(run):
    status, out, _ = run("assess", OCEAN / "edition.yml")
    lateral = next(line for line in out.splitlines() if "Lateral" in line)
    assert status == 0
    assert "6.10 × 10⁻⁹" in lateral
    assert "Above TLS" in lateral


def test_json_is_alone_on_standard_output(run):
    _, out, err = run("assess", "bay-of-bengal-2011-12", "--period", "2011-06", "--json")
    assert (json.loads(out)["period"], err) == ("2011-06", "")


@pytest.mark.parametrize("command", ["assess", "check", "build"])
def test_bad_input_gets_one_message_and_status_two(run, command):
    status, out, err = run(command, "demo", "--period", "December")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "--period" in err


def test_check_accounts_for_the_chennai_rows(run, tmp_path):
    case = ROOT / "tests" / "cases" / "chennai-2010-extract"
    inputs = {name: str(case / f"{name}.csv") for name in ("traffic", "routes")}
    edition = write(tmp_path, {"region": "Chennai", "period": "2010-12", "inputs": inputs})
    status, out, _ = run("check", edition, "--csv", tmp_path / "back.csv")
    assert status == 0
    assert ["traffic", "1", "45", "42", "3"] in [line.split()[:5] for line in out.splitlines()]
    for said in ("row 7", "144)", "SAMAK", "N451", "6.7% of the traffic rows"):
        assert said in out
    assert "SAMAK" in (tmp_path / "back.csv").read_text(encoding="utf-8-sig")
    assert run("check", edition, "--csv", tmp_path / "back.csv")[0] == 2


def test_the_docs_page_is_what_verify_prints(run):
    status, out, _ = run("verify", "--markdown")
    assert status == 0
    assert out in (ROOT / "docs" / "published-figures.md").read_text(encoding="utf-8")


def test_verify_fails_on_a_wrong_figure(run, monkeypatch):
    right = published.Comparison("Paper", "Risk", 1e-9, 1e-9)
    monkeypatch.setattr(
        published, "comparisons", lambda: [dataclasses.replace(right, recomputed=2e-9)]
    )
    status, out, _ = run("verify")
    assert (status, "WRONG" in out) == (1, True)


def test_help_does_not_import_pandas():
    command = [sys.executable, "-X", "importtime", "-m", "crmlib", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT, check=True)
    assert "assess" in done.stdout
    assert "typer" in done.stderr
    assert "pandas" not in done.stderr
