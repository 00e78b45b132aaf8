from datetime import date

import openpyxl
import pytest

from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.kinds import reports
from crmlib.inputs.kinds.approvals import read_approvals
from crmlib.inputs.kinds.templates import write_templates
from crmlib.inputs.kinds.traffic_sample import read_traffic
from tests.support.tables import MARCH

DAY, PLACE = date(2024, 3, 5), ["AMIDL", "1230N", "08015E", "Words", "West", "Not an event"]
EVENT = ["LHD-7", "0032", "XAA1", "Ocean", "West", "F", 40, "No"]
FILLED = {
    "traffic": (
        read_traffic,
        [
            *(DAY, "XAA1", "ZZ1", "RNP4", "B772", "WSSS", "VOMM", "AWEST", "0032", "F350", "L901"),
            *("AEAST", "0147", "F370", "L902", "Y", "N", "Y"),
            *("AONE", "0100", "F350", "ATWO", "0120", "F360"),
        ],
        {"exit_route": "L902", "datalink_logon": False, "clock_s_2": 4800, "level_2": 360},
    ),
    "monitoring": (
        reports.read_monitoring,
        [2024, "March", "Ocean", 5000, 1, 2],
        {"month": "2024-03", "flights": 5000, "lld": 1, "lle": 2},
    ),
    "height_deviations": (
        reports.read_height_deviations,
        [DAY, "Ocean", -400, 50, 1, "F350", "W", "E", *PLACE, *EVENT],
        {
            "deviation_ft": -400,
            "duration_s": 40,
            "cause": "F",
            "clock_s": 1920,
            "caused_by": "West",
            "levels_crossed": 1,
            "latitude": 12.5,
        },
    ),
    "deviation_events": (
        reports.read_deviation_events,
        [DAY, "Ocean", "LLD", 20, 90, "F350", "W", "E", *PLACE, *EVENT],
        {"kind": "LLD", "deviation_nm": 20, "duration_s": 40, "cause": "F", "fix": "AMIDL"},
    ),
}


@pytest.mark.parametrize("name", FILLED)
def test_a_template_is_read_back_blank_and_filled(tmp_path, name):
    reader, row, expected = FILLED[name]
    path = next(path for path in write_templates(tmp_path / "forms") if path.stem == name)
    assert reader([InputFile.at(path)], MARCH).frame.empty
    book = openpyxl.load_workbook(path)
    book.active.append(row)
    book.save(path)
    table = reader([InputFile.at(path)], MARCH)
    assert table.frame.loc[0, list(expected)].to_dict() == expected
    assert table.frame.drop(columns="to_fir", errors="ignore").notna().all(axis=None)
    assert table.ledger.passed_over["sheet"].tolist() == ["Instructions"]


def test_the_registers_template_is_read_back_filled(tmp_path):
    path = next(path for path in write_templates(tmp_path) if path.stem == "approvals")
    book = openpyxl.load_workbook(path)
    book.active.append(["9V-SKA", "76CD61", "Singapore", "SIA", "A388", DAY, DAY, DAY, "Y"])
    book.save(path)
    frame = read_approvals([InputFile.at(path)]).frame
    assert frame.notna().all(axis=None)
    assert frame.loc[0, ["mark", "icao24", "exempt"]].tolist() == ["9VSKA", "76CD61", True]
