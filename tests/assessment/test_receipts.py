"""The ledger of what each centre sent, and how the book prints it."""

import pytest

from crmlib import assess, shipped
from crmlib.errors import InputError
from crmlib.inputs.edition.loading import load_edition
from crmlib.inputs.period import Period
from tests.chapters.test_airspace import labelled, prose
from tests.support.centres import LOG, edition, sample
from tests.support.chapters import run_cells

FIRS = [{"name": "WEST", "icao": "ZZWW", "state": "Westland"}, "MID", "EAST"]


def owed(assessment):
    return assessment.tables.owed[["fir", "input", "when"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def quarter(tmp_path_factory):
    files = {
        "tsd/ZZWW.csv": sample("WEST", [1, 2, *range(6, 28)]),
        "tsd/mid.csv": sample("MID", level=310),
        "tsd/mid_v2.csv": sample("MID").replace("XAA9,B772,BRAVO,11:00", "XAA9,B772,BRAVO,11:0x"),
        "lhd/2024-12.csv": LOG + "2024-12-05,West FIR,E,1000,60\n2024-12-09,zzww,E,1000,30\n",
        "lhd/2025-02.csv": LOG,
    }
    inputs = {
        "traffic": ["tsd/ZZWW.csv", "tsd/mid*.csv", "tsd/east.csv"],
        "height_deviations": {"path": "lhd/{period}.csv", "fir": "ZZWW"},
    }
    return assess(edition(tmp_path_factory.mktemp("sea"), files, inputs, firs=FIRS, vertical={}))


def test_every_spelling_is_one_fir(quarter):
    assert quarter.data.firs == ["WEST", "MID", "EAST"]
    assert set(quarter.data.tables["height_deviations"].frame["fir"]) == {"WEST"}


def test_the_ledger_holds_what_came(quarter):
    ledger = quarter.tables.receipts.set_index(["input", "fir", "month"]).sort_index()
    traffic, west = ledger.loc["traffic"], ledger.loc["height_deviations", "WEST"]
    assert traffic["status"].tolist() == ["nothing", "replaced", "data"]
    assert traffic["awaited"].tolist() == [["tsd/east.csv"], [], []]
    assert traffic["missing_days"].iloc[2] == [f"2025-02-{day:02}" for day in (3, 4, 5, 28)]
    assert west["status"].tolist()[-3:] == ["data", "nothing", "nil"]
    assert west["rows"].sum() == 2


def test_what_is_owed_goes_by_date(quarter):
    assert owed(quarter) == [
        ["WEST", "traffic", "3 to 5 February 2025"],
        ["WEST", "traffic", "28 February 2025"],
        ["MID", "traffic", "9 February 2025"],
        ["EAST", "traffic", "February 2025"],
        ["WEST", "height_deviations", "March to November 2024"],
        ["WEST", "height_deviations", "January 2025"],
        ["MID", "height_deviations", "March 2024 to February 2025"],
        ["EAST", "height_deviations", "March 2024 to February 2025"],
    ]


def test_the_results_count_a_flight_in_each_fir(quarter):
    firs = quarter.results()["firs"]
    assert [(one["flights"], one["hours"]) for one in firs.values()] == [(24, 24), (27, 27), (0, 0)]
    assert firs["EAST"]["owed"][0] == {
        "input": "traffic",
        "first": "2025-02-01",
        "last": "2025-02-28",
        "awaited": "tsd/east.csv",
    }


def test_the_book_records_the_samples(quarter):
    blocks = run_cells(shipped.ROOT / "chapters/airspace.ipynb", quarter)[1]
    record = labelled(blocks, "tab-air-received").frame.drop(columns="State")
    assert record.to_numpy().tolist() == [
        ["WEST", 24, 24, 0, 0, 24, 24, 24],
        ["MID", 28, 27, 0, 1, 27, 27, 27],
        ["EAST", 0, 0, 0, 0, 0, 0, 0],
        ["Total", 52, 51, 0, 1, 28, 51, 28],
    ]
    assert "No sample was received from EAST." in prose(blocks)


def test_the_book_has_a_grid_of_months_by_provider(quarter):
    blocks = run_cells(shipped.ROOT / "chapters/data.ipynb", quarter)[1]
    grid = labelled(blocks, "tab-sent-height-deviations-1").frame
    assert grid[["FIR", "Dec", "Jan", "Feb"]].iloc[0].tolist() == ["WEST", "2", "Owed", "NIL"]
    assert labelled(blocks, "tab-replaced").frame["Earlier file"].tolist() == ["tsd/mid.csv"]


def test_unlisted_firs_are_those_that_the_inputs_name(tmp_path):
    files = {"West.csv": sample("WEST"), "log.csv": LOG + "2025-02-01,WEST FIR,E,1000,60\n"}
    files["returns.csv"] = "Month,FIR,Flights,LLD\n2025-02,WEST,28,0\n2025-02,Mid,28,0\n"
    inputs = {"traffic": "West.csv", "height_deviations": "log.csv", "monitoring": "returns.csv"}
    found = assess(edition(tmp_path, files, inputs))
    assert found.data.firs == ["Mid", "West"]
    assert [row for row in owed(found) if row[1] != "monitoring"] == [
        ["Mid", "traffic", "February 2025"]
    ]


def test_a_centres_monthly_files_show_its_gaps_though_no_source_names_it(tmp_path):
    months = {"a": ("WEST", ["2025-01", "2025-02"]), "b": ("EAST", ["2025-01"])}
    files = {
        f"{name}{month}.csv": f"{LOG}{month}-05,{fir},E,1000,60\n"
        for name, (fir, some) in months.items()
        for month in some
    }
    found = assess(
        edition(tmp_path, files, {"height_deviations": ["a{period}.csv", "b{period}.csv"]})
    )
    assert [row[0] for row in owed(found) if row[2] == "February 2025"] == ["EAST"]


def test_a_month_that_lacks_a_centre_is_not_compared_with_a_whole_one(tmp_path):
    sent = [("WEST", "2025-01"), ("WEST", "2025-02"), ("MID", "2025-02")]
    files = {f"{fir}{month}.csv": sample(fir, month=month) for fir, month in sent}
    path = edition(tmp_path, files, {"traffic": ["WEST{period}.csv", "MID{period}.csv"]}, firs=FIRS)
    with pytest.raises(InputError, match="January 2025 lacks a centre's file"):
        assess(path).data.earlier(Period.parse("2025-01"), own_traffic=True)
    assert ["MID", "traffic", "January 2025"] in owed(assess(path, "2025-01"))


def test_a_sample_and_a_log_of_the_whole_region_leave_nothing_owed(tmp_path):
    files = {"all.csv": sample("WEST"), "log.csv": LOG + "2025-02-01,WEST,E,1000,60\n"}
    inputs = {"traffic": "all.csv", "height_deviations": "log.csv"}
    assert owed(assess(edition(tmp_path, files, inputs, firs=FIRS))) == []


def test_a_nil_row_of_lateral_reports_is_a_return(tmp_path):
    files = {"lld.csv": "Date,FIR,Kind\n2025-01-31,WEST,NIL\n2025-02-03,WEST,LLD\n"}
    ledger = assess(edition(tmp_path, files, {"deviation_events": "lld.csv"})).tables.receipts
    assert ledger["status"].tolist()[-3:] == ["nothing", "nil", "data"]


def test_with_every_sample_still_to_come_the_run_goes_on(tmp_path):
    inputs = {"traffic": {"path": "w.csv", "fir": "WEST"}}
    found = assess(edition(tmp_path, {}, inputs, vertical={}))
    assert owed(found) == [["WEST", "traffic", "February 2025"]]
    assert found.results()["vertical"]["risk"] is None
    blocks = run_cells(shipped.ROOT / "chapters/airspace.ipynb", found)[1]
    assert "No sample was received from WEST." in prose(blocks)


@pytest.mark.parametrize(
    "inputs", [{"routes": ["routes.csv", "more.csv"]}, {"height_deviations": "more.csv"}]
)
def test_a_file_that_is_nobodys_to_send_still_stops_the_run(tmp_path, inputs):
    with pytest.raises(InputError, match=r"no file matches 'more\.csv'"):
        assess(edition(tmp_path, {}, inputs))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"firs": [*FIRS, "zzww FIR"]}, "already a name of WEST"),
        ({"firs": FIRS, "fir": "WETS"}, "not one of the edition's FIRs"),
        ({"firs": [{"name": "WEST", "boundary": "west.geojson"}]}, "no file 'west.geojson'"),
    ],
)
def test_slips_in_the_list_of_firs_are_refused(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        load_edition(edition(tmp_path, {}, {}, **keys)).dependencies()
