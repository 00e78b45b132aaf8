"""Monitoring returns, deviation reports and summary tables."""

import math
from datetime import date

import pytest

from crmlib.errors import InputError
from crmlib.inputs.kinds import reports, summaries
from tests.support.tables import MARCH, saved, workbook


@pytest.fixture
def read(tmp_path):
    return lambda reader, content, **options: reader([saved(tmp_path, content, **options)], MARCH)


def rows(table, *columns):
    return table.frame[list(columns)].to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        "Year,Month,Flights,LLD\n2023,12,5001,1\n2024,2,998,0",
        "Year,Month,Flights,LLD\n2023,DECEMBER,5001,1.00\n2024,feb.,998,NIL\nTotal,,5999,1",
        "Año;Mes;Vuelos;LLD\n2023;diciembre;5.001;1\n2024;febrero;998;0\n2024;Total;998;0",
        'Month,No. of flights,Large lateral deviations\nDec-23,"5,001",1\n02/2024,998,0',
        "Month\tFlights\tLLDs\n2023-12\t5 001\t1\n202402\t998\t0",
        "Month,Flights,LLD\n01/12/2023,5001,1\n01/02/2024,998,0",
        "Month,Flights,LLD\n12/01/2023,5001,1\n02/01/2024,998,0",
    ],
)
def test_forms_of_a_monitoring_return(read, content):
    table = read(reports.read_monitoring, content)
    assert rows(table, "month", "flights", "lld") == [["2023-12", 5001, 1], ["2024-02", 998, 0]]
    assert table.frame["lle"].isna().all()


def test_a_merged_year_speaks_for_its_rows_and_a_merged_count_does_not(tmp_path):
    sheet = [["Year", "Month", "Flights", "LLD"], [2024, "Jan", 10, 1], [None, "Feb", 20, None]]
    file = workbook(tmp_path, {"Returns": sheet}, merged=["A2:A3", "D2:D3"])
    table = reports.read_monitoring([file], MARCH)
    assert table.frame["month"].tolist() == ["2024-01", "2024-02"]
    assert math.isnan(table.frame["lld"][1])
    assert table.ledger.repairs["kind"].tolist() == ["No LLD count"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-02,A,-5,0", "row 3, column 'Flights': '-5' is impossible"),
        ("2024-02,A,10.5,0", "whole number"),
        ("2024-02,A,5,6", "more than the row's flights"),
        ("2024-02,A,many,0", "'many' is not a number"),
        ("2024-02,A,inf,0", "not a number"),
        ("2024-13,A,5,0", "not a month"),
        ("February,A,5,0", "has no year"),
        (",A,5,0", "has no month"),
        ("2024-02,A,5,001,0", "more cells than the header"),
        ("2024-01,A FIR,11,0", "is also given.*name each FIR"),
        ("2024-01,ALL,10,0", "row 3: .*may include the flights of A in .*row 2"),
        ("2024-01,,10,0", "for no one FIR"),
        ("2024-01,a,11,0", "row 3: 2024-01 A is also given.*row 2"),
    ],
)
def test_a_bad_return_is_an_error(read, row, message):
    with pytest.raises(InputError, match=message):
        read(reports.read_monitoring, f"Month,FIR,Flights,LLD\n2024-01,A,10,0\n{row}")


def test_a_return_sent_twice_counts_once(read):
    table = read(reports.read_monitoring, "Month,FIR,Flights\n2024-01,MALE,10\nJan 2024,Malé,10")
    assert rows(table, "fir", "flights") == [["Malé", 10]]
    assert (table.ledger.rows, table.ledger.used) == (2, 1)


@pytest.mark.parametrize(
    "content",
    [
        "Date,Category,Deviation (ft),Duration (s)\n2024-03-31,E,-1000,90",
        "Date;Cause;Deviation;Duration (min)\n31.03.2024;Cat E;-1.000;1,5",
        "Date,Code,Deviation (m),Duration\n31 Mar 2024,E - Coordination,−304.8,00:01:30",
        'Date,Code,Deviation,Duration\n,,ft,min\n3/31/24,e,"(1,000)",1.5',
        "Date,Code,Deviation,Duration\n2024-03-31,E,-1000 ft,1.5 min",
        "Date,Code,Deviation (米),Duration (分钟)\n2024-03-31,E,-300,1.5",
        "Date,Code,Deviation,Duration (mm:ss)\n2024-03-31,E,-1000,1:30",
        "Date,Code,Deviation,Duration (min:sec)\n2024-03-31,E,-1000,01:30",
        "Title,Date,Code,Deviation,Duration\nTotal radio failure,2024-03-31,E,-1000,90",
    ],
)
def test_forms_of_a_height_deviation(read, content):
    table = read(reports.read_height_deviations, content)
    assert rows(table, "month", "cause", "deviation_ft", "duration_s", "levels_crossed", "nil") == [
        ["2024-03", "E", pytest.approx(-1000), 90, 0, False]
    ]


def test_nil_returns_blank_durations_and_levels_crossed(read):
    header = "Month,Category,Deviation,Duration,Levels crossed,Position\n"
    body = "2024-01,NIL,,,,\n2024-02,E,300,,,AMIDL\n2024-03,B,,,2,1230N08015E\n2023-12,,nil,,,"
    frame = read(reports.read_height_deviations, header + body).frame
    assert frame["nil"].tolist() == [True, False, False, True]
    assert math.isnan(frame["duration_s"][1])
    assert frame["fix"].dropna().tolist() == ["AMIDL"]
    assert frame.loc[2, ["levels_crossed", "latitude", "longitude"]].tolist() == [2, 12.5, 80.25]
    assert read(reports.read_height_deviations, header).frame.empty


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,Deviation,Duration\n,300,5", "no date"),
        ("Date,Deviation,Duration\n2024-03-01,300,-5", "impossible"),
        ("Date,Deviation,Duration\n2024-03-01,300,01:30", "not a number"),
        ("Date,Deviation (NM),Duration\n2024-03-01,3,5", "cannot be in nm"),
        ("Date,Deviation,Duration\n07/08/2023,300,5\n05/06/2023,300,5", "could be 7 August"),
        ("Date;Deviation;Duration\n2024-03-01;300;1.200", "decimal mark or a thousands"),
        ("Date,Deviation,Duration\n2024-03-01,300,0.75", "row 2.*more like minutes"),
        ("Date,Deviation (x100 ft),Duration\n2024-03-01,10,5", "scales the figures"),
        ("Date,Deviation (FL),Duration\n2024-03-01,10,5", "'10' is no large deviation"),
        ("Date,Deviation,Duration\n2024-03-01,0,5", "'0' is no large deviation"),
        ("Date,Seconds at level,Levels crossed\n2024-03-01,45,1", "may be 'duration_s'"),
        ("Date,Deviation,Duration,FLs crossed w/o OK\n2024-03-01,300,5,2", "'levels_crossed'"),
    ],
)
def test_a_doubtful_height_deviation_is_an_error(read, content, message):
    with pytest.raises(InputError, match=message):
        read(reports.read_height_deviations, content)


@pytest.mark.parametrize(
    ("content", "feet"),
    [
        ("Expected FL,Observed FL\n2024-03-01,B,45,F370,360", -1000),
        ("Cleared level,Actual altitude (ft)\n2024-03-01,B,45,350,35400", 400),
        ("Expected level,Observed level\n2024-03-01,B,45,S1010,S1070", 2000),
        ("Expected FL,Observed FL\n2024-03-01,E,45,350,350", 0),
        ("Expected FL,Observed FL\n2024-03-01,E,45,not told,350", math.nan),
        ("Deviation,Expected FL,Observed FL\n2024-03-01,B,45,300,350,360", 300),
        ("Deviation\n2024-03-01,Coordination error,45,0", 0),
        ("Deviation\n2024-03-01,B,45,", math.nan),
    ],
)
def test_two_levels_or_none_in_place_of_a_deviation(read, content, feet):
    table = read(reports.read_height_deviations, "Date,Category,Duration (s)," + content)
    assert rows(table, "deviation_ft", "duration_s") == [[pytest.approx(feet, nan_ok=True), 45]]


def test_a_report_with_a_cause_and_nothing_else_is_no_nil_return(read):
    content = "Date,Category,Deviation,Duration\n2024-03-01,E,NIL,NIL\n2024-03-02,E,,"
    assert read(reports.read_height_deviations, content).frame["nil"].tolist() == [False, False]


def test_the_size_and_duration_of_an_lld_are_optional(read):
    content = "Date,Kind,Deviation,Duration (min)\n2024-01-05,LLD,45 NM left,2\n"
    content += "2024-01-06,LLE,4 min,\n2024-01-07,LLD,wide,\n2024-01-08,LLD,-12,"
    table = read(reports.read_deviation_events, content)
    assert table.frame["deviation_nm"].fillna(0).tolist() == [45, 0, 0, 12]
    assert table.frame["duration_s"][0] == 120
    assert table.ledger.repairs["row"].tolist() == [4]


def test_reports_follow_their_columns_order_and_not_the_period(read):
    content = "Date,Deviation,Duration\n03/02/2024,300,5\n20/02/2024,300,5"
    frame = read(reports.read_height_deviations, content).frame
    assert frame["date"].dt.date.tolist() == [date(2024, 2, 3), date(2024, 2, 20)]


def test_a_running_log_counts_each_event_once(tmp_path):
    header, event = "Date,Deviation,Duration (s)\n", "2024-01-05,300,5\n"
    files = [saved(tmp_path, header + event * n, f"{n}.csv") for n in (1, 2)]
    table = reports.read_height_deviations(files, MARCH)
    assert rows(table, "file", "row", "nil") == [["1.csv", 2, False], ["2.csv", 3, False]]
    assert table.ledger.repairs["kind"].tolist() == ["Possible duplicate"]


def test_deviation_events(read):
    content = "Date,Type,Cause\n2024-01-05,lld,A\n2024-01-06,Longitudinal,E\n2024-02-29,NIL,"
    table = read(reports.read_deviation_events, content)
    assert rows(table, "kind", "cause") == [["LLD", "A"], ["LLE", "E"]]
    with pytest.raises(InputError, match="'LHD' is neither LLD nor LLE"):
        read(reports.read_deviation_events, "Date,Kind\n2024-01-05,LHD")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Deviation\n1.234\n-0.5\nlost", {}),
        ("Deviation\n1,234\n-0,5\nlost", {}),
        ("XTE (km);Count\n2,285368;1\n-0,926;1\n1;x", {}),
        ("Deviation (m)\n2.285,368\n-926\n1e9", {"decimal": ","}),
    ],
)
def test_cross_track_deviations_set_bad_rows_aside(read, content, options):
    table = read(reports.read_cross_track_deviations, content, **options)
    assert table.frame["deviation_nm"].tolist() == pytest.approx([1.234, -0.5])
    assert table.ledger.set_aside["row"].tolist() == [4]


def test_a_workbooks_number_is_never_taken_for_thousands(tmp_path):
    file = workbook(tmp_path, {"LHD": [["Deviation", "Duration (s)"], [123.456, 1.234]]})
    table = reports.read_height_deviations([file], MARCH)
    assert rows(table, "deviation_ft", "duration_s") == [[123.456, 1.234]]


def test_pairs_are_doubled_and_aircraft_are_not(read):
    content = "WP1,WP2,Proximate,Pairs opposite,Total\nAAAAA,BBBBB,14,3,942\nTotal,,14,3,942"
    table = read(summaries.read_proximate_counts, content)
    assert rows(table, "fix_a", "passings", "aircraft_same", "aircraft_opposite") == [
        ["AAAAA", 942, 14, 6]
    ]


def test_shares_may_be_percentages(read):
    for content in ("Minutes,Share (%)\n10,2.5", "k (mins),Q(k)\n10,2.5%", "Minutes;Q\n10;0,025"):
        assert rows(read(summaries.read_initial_separations, content), "minutes", "share") == [
            [10, pytest.approx(0.025)]
        ]


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (summaries.read_proximate_counts, "Total,Proximate\n14,942", "columns exchanged"),
        (summaries.read_initial_separations, "Minutes,Share\n7,0.6\n8,0.6", "add up to 1.2"),
        (summaries.read_fleet, "Type,Flights,Length\nB744,5,231.8", "from 1 to 100"),
        (summaries.read_fleet, "Type,Flights\nB744,5\nB738", "row 3.*no flights"),
        (summaries.read_passing_frequencies, "Month,Hours,Opposite\n2024-01,5,", "no opposite"),
        (summaries.read_crossing_occupancy, "From,To,Occupancy\n15,5,0.1", "not above its start"),
    ],
)
def test_an_impossible_summary_is_an_error(read, reader, content, message):
    with pytest.raises(InputError, match=message):
        read(reader, content)


def test_totals_and_running_totals_are_not_flights_monitored(read):
    content = "Month,FIR,Flights (12-month cumulative),Monthly traffic\n"
    content += "2024-01,A,900,70\n2024-01,Regional total,900,70"
    assert rows(read(reports.read_monitoring, content), "fir", "flights") == [["A", 70]]


def test_an_assumed_unit_and_a_duration_of_zero_are_listed(read):
    content = "Date,Deviation,Duration\n2024-03-01,1000,2\n2024-03-02,1000,0"
    repairs = read(reports.read_height_deviations, content).ledger.repairs
    assert repairs[["row", "kind"]].to_numpy().tolist() == [[2, "Unit assumed"], [3, "No time"]]


@pytest.mark.parametrize("heading", ["Fix", "Position"])
def test_a_fix_is_no_position_for_having_the_letters_of_one(read, heading):
    places = ["NOPEK", "SAMOS", "SULEN", "N1230 E08015"]
    content = f"Date,Duration (s),{heading}\n" + "".join(f"2024-03-05,9,{p}\n" for p in places)
    frame = read(reports.read_height_deviations, content).frame
    assert frame["fix"].fillna("").tolist() == [*places[:3], ""]
