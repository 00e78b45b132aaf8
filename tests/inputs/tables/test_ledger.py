import csv
import re

import pandas as pd

from crmlib.inputs.tables.ledger import Ledger, entries, write_csv
from tests.support.tables import traffic_with


def written(path, ledgers):
    write_csv(ledgers, path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_the_list_names_each_row_and_holds_no_formula(tmp_path):
    cells = ["=1+1", "+SUM(A1)", "@cmd", "-2+3", "x;=1+1", "x\n=1+1", "sí"]
    ledger = traffic_with(tmp_path, Entry_Time=cells).ledger
    lines = written(tmp_path / "aside.csv", {"traffic": ledger, "routes": Ledger()})
    assert [line["Row"] for line in lines] == list("2345678")
    assert [line["Value"] for line in lines] == [
        *("'=1+1", "'+SUM(A1)", "'@cmd", "'-2+3", "x;'=1+1", "x =1+1", "sí")
    ]
    assert not any(re.search(r"(^|;)[=+@-]", cell) for line in lines for cell in line.values())


def test_a_very_long_list_folds_runs_that_are_out_of_scope(tmp_path):
    rows = pd.DataFrame({"file": "a.csv", "sheet": "", "row": range(2, 60_002)})
    lost = rows["row"].isin([10, 11])
    ledger = Ledger().extended([entries(rows, "Low", "Level", "100", "Too low", unusable=lost)])
    lines = written(tmp_path / "aside.csv", {"tracks": ledger})
    assert [line["Row"] for line in lines] == ["2 to 9", "10", "11", "12 to 60001"]
