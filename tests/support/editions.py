"""Editions to test on: the made-up ocean and the shipped ones, each with some change."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from crmlib import assess, shipped
from tests.support.made_up_tracks import PERIOD, fly

OCEAN = Path(__file__).parents[1] / "cases" / "made-up-ocean"


def merged(base, changes):
    """`base` with `changes` laid over it. None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(base.get(key), dict):
            result[key] = merged(base[key], value)
        else:
            result[key] = value
    return result


def write(folder, edition, files=None):
    for name, text in (files or {}).items():
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "edition.yml").write_text(yaml.safe_dump(edition, sort_keys=False), encoding="utf-8")
    return folder / "edition.yml"


def ocean(folder, files=None, **changes):
    """The path of a copy of the made-up ocean, with some files and keys changed."""
    shutil.copytree(OCEAN, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    edition = yaml.safe_load((OCEAN / "edition.yml").read_text(encoding="utf-8"))
    return write(folder, merged(edition, {"intervals": {"draws": 200}} | changes), files)


def published(name, folder, files=None, **changes):
    """The same for a shipped edition."""
    shutil.copytree(shipped.ROOT / "data" / name, folder, dirs_exist_ok=True)
    text = shipped.editions()[name].read_text(encoding="utf-8").replace(f"../data/{name}/", "")
    return write(folder, merged(yaml.safe_load(text), changes), files)


def head_on_tracks(folder, abeam_nm):
    """An edition of simulated tracks alone: a pair for each distance, which passes once."""
    flights = []
    for n, distance in enumerate(abeam_nm):
        north = distance / 60.0405
        flights.append(fly(f"a{n:05x}", [(0, 80), (0, 81)], 35_000, 900 * n))
        flights.append(fly(f"b{n:05x}", [(north, 81), (north, 80)], 36_000, 900 * n))
    reports = pd.concat(flights).rename(columns={"altitude_ft": "altitude"})
    seconds = pd.to_timedelta(reports.pop("time_s"), "s")
    files = {
        "t.csv": reports.assign(timestamp=pd.Timestamp(PERIOD.start) + seconds).to_csv(index=False)
    }
    edition = {"region": "X", "period": str(PERIOD), "inputs": {"tracks": "t.csv"}, "vertical": {}}
    return write(folder, edition, files)


def case_of(path, section):
    return assess(path).sections[section].cases[0]


def lookup(results, dotted):
    for key in dotted.split("."):
        results = results[key]
    return results


def near(expected, rel=1e-6):
    """`pytest.approx` without its absolute tolerance of 1e-12, which a small risk would meet."""
    return pytest.approx(expected, rel=rel, abs=0)
