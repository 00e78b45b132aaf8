"""`crmbook check --letters` writes each centre what it owes, and its own faulty rows."""

import openpyxl
import pytest

from crmlib import assess
from crmlib.cli import main
from crmlib.errors import InputError
from crmlib.publish.workbook.letters import write_letters
from tests.support.centres import HEADER, LOG, edition, sample

BAD_TIME = "2025-02-07,XBB1,B772,ALPHA,1o:00,350,L1,BRAVO,11:00,=1+1\n"
BAD_FIX = "2025-02-08,XCC1,B772,BRAVO,15:00,350,L1,CHARX,16:00,<r>late</r>\n"


def rows(path, sheet):
    cells = openpyxl.load_workbook(path)[sheet].iter_rows(min_row=5)
    return [[cell.value for cell in row] for row in cells]


@pytest.fixture
def path(tmp_path):
    files = {
        "west.csv": sample("WEST", range(1, 27)) + BAD_TIME,
        "mid.csv": sample("MID") + BAD_FIX,
        "log.csv": LOG.replace("\n", ",Excluded\n") + "2025-02-01,WEST,E,1000,60,Yes\n",
    }
    inputs = {"traffic": ["west.csv", "mid.csv", "east.csv"], "height_deviations": "log.csv"}
    return edition(tmp_path, files, inputs, firs=["WEST", "MID", "EAST"])


def test_each_centre_gets_its_own(path, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["check", str(path), "--letters", str(folder := path.parent / "out")])
    out = capsys.readouterr().out
    assert stopped.value.code == 0
    assert "not received from EAST: February 2025. No file matches east.csv." in out
    assert "1 report was excluded (1 LHD)." in out
    assert sorted(one.name for one in folder.iterdir()) == ["EAST.xlsx", "MID.xlsx", "WEST.xlsx"]
    assert [row[1:3] for row in rows(folder / "WEST.xlsx", "Owed")] == [
        ["2025-02-27", "2025-02-28"]
    ]
    assert [row[1:3] for row in rows(folder / "EAST.xlsx", "Owed")] == [
        ["2025-02-01", "2025-02-28"]
    ]
    (west,), (mid,) = (rows(folder / name, "Traffic sample") for name in ("WEST.xlsx", "MID.xlsx"))
    assert (west[:2], west[5:]) == (["west.csv", "E28"], BAD_TIME.strip().split(","))
    assert (mid[:2], mid[5:]) == (["mid.csv", "H30"], BAD_FIX.strip().split(","))
    assert mid[3].startswith("Correct the name")
    assert openpyxl.load_workbook(folder / "WEST.xlsx")["Traffic sample"]["O5"].data_type == "s"


def test_a_file_of_several_firs_is_parted_by_row_under_safe_names(tmp_path):
    lines = sample("WEST").splitlines()[1:]
    text = "".join(f"{fir},{line}\n" for fir, line in zip(("../A", "CON"), lines, strict=False))
    files = {"all.csv": f"FIR,{HEADER}{text}../A,{BAD_TIME}CON,{BAD_FIX}"}
    write_letters(assess(edition(tmp_path, files, {"traffic": "all.csv"})), tmp_path / "out")
    found = {one.name: rows(one, "Traffic sample") for one in (tmp_path / "out").iterdir()}
    calls = {name: [row[7] for row in some] for name, some in found.items()}
    assert calls == {"A.xlsx": ["XBB1"], "_CON.xlsx": ["XCC1"]}


def test_only_our_own_untouched_letters_are_overwritten(path):
    assessment, folder = assess(path), path.parent / "out"
    write_letters(assessment, folder)
    write_letters(assessment, folder)
    reply = openpyxl.load_workbook(folder / "MID.xlsx")
    reply["Owed"]["A9"] = "Sent on Monday"
    reply.save(folder / "MID.xlsx")
    (folder / "WEST.xlsx").unlink()
    with pytest.raises(InputError, match=r"MID\.xlsx.*not a letter as crmbook wrote it"):
        write_letters(assessment, folder)
    assert openpyxl.load_workbook(folder / "MID.xlsx")["Owed"]["A9"].value == "Sent on Monday"
    assert not (folder / "WEST.xlsx").exists()
