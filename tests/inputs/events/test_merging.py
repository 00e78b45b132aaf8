"""Several reports of one event, final values, and the words that rule a report out."""

import pytest

from crmlib.assessment.evidence import scrutiny
from crmlib.errors import InputError
from crmlib.inputs.kinds import reports
from crmlib.inputs.kinds.routes import read_routes
from tests.support.tables import MARCH, saved

HEAD = "Event,Date,Time,Call Sign,Fix,Category,Duration (s)"
FIRST = "A-1,2024-03-05,23:55,XAA12,NOPEK,E,40"


@pytest.fixture
def read(tmp_path):
    """Files by name. One that is named in capitals is that FIR's."""

    def table(reader=reports.read_height_deviations, **files):
        sent = [
            saved(tmp_path, text, f"{name}.csv", fir=name if name.isupper() else None)
            for name, text in files.items()
        ]
        return reader(sent, MARCH)

    return table


def counted(table, *columns):
    frame = table.frame[~table.frame["merged"] & table.frame["excluded"].isna()]
    assert table.ledger.used == (~table.frame["merged"]).sum()
    return frame[list(columns)].astype(object).fillna("").to_numpy().tolist()


def listed(table, kind="Possible duplicate"):
    return int((table.ledger.repairs["kind"] == kind).sum())


@pytest.mark.parametrize(
    ("second", "seconds", "doubts"),
    [
        ("B-7,2024-03-05,23:57,XAA 012,NOPEK,E,60", [60], 0),
        ("B-7,2024-03-06,00:04,XAA12,,E,30", [40], 0),
        ("B-7,2024-03-05,,XAA12,NOPEK,F,", [40], 0),
        ("a 01,2024-03-05,,,,E,90", [90], 0),
        ("B-7,2024-03-05,23:57,,NOPEK,E,60", [40, 60], 1),
        ("B-7,2024-03-05,23:57,,,E,60", [40, 60], 1),
        ("B-7,2024-03-05,23:57,XAA21,NOPEK,E,60", [40, 60], 1),
        ("B-7,2024-03-06,05:25,XAA12,NOPEK,E,60", [40, 60], 1),
        ("B-7,2024-03-05,23:40,XAA12,NOMAD,E,60", [40, 60], 1),
        ("A-1,2024-03-05,23:55,XBB7,NOMAD,E,60", [40, 60], 1),
        ("B-7,2024-03-06,23:55,XAA12,NOPEK,E,60", [40, 60], 0),
        ("B-7,2024-03-05,11:00,XBB7,NOPEK,E,60", [40, 60], 0),
        ("A-1,2024-02-05,23:55,XAA12,NOPEK,E,60", [40, 60], 0),
    ],
)
def test_two_centres_reports_are_one_event_or_two(read, second, seconds, doubts):
    table = read(WEST=f"{HEAD}\n{FIRST}", EAST=f"{HEAD}\n{second}")
    assert counted(table, "duration_s") == [[one] for one in seconds]
    assert listed(table) == doubts
    assert table.ledger.set_aside["kind"].tolist() == ["Same event"] * (2 - len(seconds))
    assert table.frame["reported_by"].tolist() == ["WEST", "EAST"]


def test_centres_that_each_count_from_one_are_not_confused(read):
    sent = "No.,Date,Duration (s)\n1,2024-03-05,"
    table = read(WEST=sent + "40", EAST=sent + "50")
    assert (counted(table, "duration_s"), listed(table)) == ([[40], [50]], 1)


def test_a_ruling_on_one_event_leaves_its_neighbour_alone(read):
    head = "Event,Date,Fix,Duration (s)\n"
    log = head + "L-3,2024-03-05,NOPEK,40\nL-4,2024-03-05,NOPEK,90"
    table = read(log=log, scrutiny=head + "L-4,2024-03-05,NOPEK,15")
    assert counted(table, "event", "duration_s") == [["L-3", 40], ["L-4", 15]]


def test_the_number_of_a_whole_return_joins_nothing(read):
    rows = "".join(f"R-3,2024-03-0{day},{n + 1}\n" for n, day in enumerate((1, 5, 5, 9)))
    assert len(counted(read(log="Report No.,Date,Duration (s)\n" + rows), "event")) == 4


def test_a_report_that_fits_two_events_joins_neither(read):
    twice = f"{HEAD}\n{FIRST}\nA-2,2024-03-05,03:00,XAA12,NOPEK,E,10"
    table = read(WEST=twice, EAST=f"{HEAD}\nB-7,2024-03-05,,XAA12,NOPEK,E,60")
    assert (len(counted(table, "event")), listed(table)) == (3, 2)


@pytest.mark.parametrize(
    ("sign", "said", "events", "doubts"),
    [
        ("", "A-1", 1, 0),
        ("", "row 2 of WEST.csv", 1, 0),
        ("", "No", 2, 0),
        ("XAA12", "No", 2, 0),
        ("", "A-9", 2, 2),
    ],
)
def test_the_analyst_settles_a_match_either_way(read, sign, said, events, doubts):
    second = f"{HEAD},Same Event As\nB-7,2024-03-05,23:57,{sign},NOPEK,E,60,{said}"
    table = read(WEST=f"{HEAD}\n{FIRST}", EAST=second)
    assert (len(counted(table, "event")), listed(table)) == (events, doubts)


def test_the_gravest_report_is_the_one_nearest_another_level(read):
    head = "Event,Date,Deviation (ft),Duration (s)\n"
    table = read(log=head + "L-1,2024-03-05,300,200\nL-1,2024-03-05,-1000,20")
    assert counted(table, "deviation_ft", "duration_s") == [[-1000, 20]]


@pytest.mark.parametrize(
    "files",
    [
        {"log": f"{HEAD},Final Duration (s),Agreed Category\n{FIRST},15,D"},
        {"log": f"{HEAD},Duration (min) (final),Category after scrutiny\n{FIRST},0.25,Cat D"},
        {"log": f"{HEAD},Status\n{FIRST},Initial\nB-7,2024-03-05,23:57,XAA12,,D,15,Final"},
        {"log": f"{HEAD}\n{FIRST}", "later": "Event,Final Duration (s),Final Cause\nA-1,15,D"},
        {"log": f"{HEAD}\n{FIRST}", "scrutiny": "Event,Duration (s),Category\nA-1,15,D"},
        {"log": f"{HEAD}\n{FIRST}", "log_final": f"{HEAD}\nA-1,2024-03-05,,,,D,15"},
        {"log": f"{HEAD}\n{FIRST}", "later": f"{HEAD},Final Duration,Final Cause\n{FIRST},15,D"},
        {
            "WEST": f"{HEAD},Final Cause,Final Duration (s)\n{FIRST},D,15",
            "EAST": f"{HEAD}\nB-7,2024-03-05,23:57,XAA12,NOPEK,E,600",
        },
    ],
)
def test_a_final_value_overrides_the_reported_one(read, files):
    table = read(**files)
    found = counted(table, "month", "fix", "cause", "duration_s", "coordination")
    assert found == [["2024-03", "NOPEK", "D", 15, False]]


def test_a_final_cell_that_is_not_filled_overrides_nothing(read):
    table = read(log=f"{HEAD},Final Duration (s),Final Cause\n{FIRST},pending,")
    assert (counted(table, "cause", "duration_s"), listed(table, "Final value")) == ([["E", 40]], 0)


def test_final_values_that_fit_no_report_stop_the_run(read):
    with pytest.raises(InputError, match=r"later.csv.*row 2.*fit no one report"):
        read(log=f"{HEAD}\n{FIRST}", later="Event,Final Duration (s)\nA-2,15")


def test_a_time_in_seconds_is_not_lost_as_a_time_of_day(read):
    with pytest.raises(InputError, match="may be 'duration_s'"):
        read(log="Date,Deviation,Time (seconds)\n2024-03-05,1000,45")


@pytest.mark.parametrize(
    ("columns", "cells", "borne", "caused"),
    [
        ("FIR,Error by", "E,Mid,West", "Mid", "West"),
        ("FIR,Transferring FIR", "E,Mid,West", "Mid", "West"),
        ("FIR,Receiving FIR", "E,West,Mid", "Mid", "West"),
        ("FIR,Boundary", "E,Mid,Mid/West", "Mid", "West"),
        ("FIR,Other FIR,Error by", "E,West,Mid,WEST", "Mid", "West"),
        ("FIR,Transferring FIR,Error by", "E,Mid,West,Receiving unit", "Mid", "Mid"),
        ("FIR,Transferring FIR,Error by", "B,Mid,West,Pilot", "Mid", ""),
    ],
)
def test_who_bore_the_risk_and_who_caused_it(read, columns, cells, borne, caused):
    table = read(log=f"Date,Duration (s),Category,{columns}\n2024-03-05,9,{cells}")
    assert counted(table, "fir", "caused_by", "boundary") == [[borne, caused, "Mid/West"]]


def test_the_centre_that_erred_does_not_bear_the_risk_for_reporting_more(read):
    table = read(
        WEST=f"{HEAD},Error by\n{FIRST},WEST",
        EAST=f"{HEAD}\nB-7,2024-03-05,23:57,XAA12,NOPEK,E,5",
    )
    found = counted(table, "fir", "caused_by", "boundary", "duration_s")
    assert found == [["EAST", "WEST", "EAST/WEST", 40]]
    assert table.frame["nil"].tolist() == [False, True]


def test_an_exclusion_binds_the_event_only_where_it_rules_on_it(read):
    other = f"{HEAD},Excluded\nB-7,2024-03-05,23:57,XAA12,NOPEK,E,60,Yes"
    table = read(WEST=f"{HEAD}\n{FIRST}", EAST=other)
    assert (counted(table, "duration_s"), listed(table)) == ([[40]], 1)
    again = f"{HEAD},Excluded\n{FIRST[:-2]}45,Yes"
    assert counted(read(WEST=f"{HEAD}\n{FIRST}", EAST=again), "duration_s") == [[40]]
    assert counted(read(march=f"{HEAD}\n{FIRST}", april=again), "duration_s") == []
    assert counted(read(WEST=f"{HEAD}\n{FIRST}", scrutiny=other), "duration_s") == []


@pytest.mark.parametrize(("east", "left"), [(1, [1, 0]), (0, [1, 0]), (2, [1, 1])])
def test_an_lld_that_two_centres_report_leaves_one_return(read, east, left):
    head = "Date,Time,Call Sign,Type,Deviation (NM)\n2024-03-05,"
    events = read(
        reports.read_deviation_events,
        WEST=head + "1200,XAA1,LLD,30",
        EAST=head + "1203,XAA1,LLD,20\n2024-03-05,1203,XAA1,LLE,",
    )
    returns = f"Month,FIR,Flights,LLD\n2024-03,WEST,900,1\n2024-03,EAST,900,{east}"
    tables = {"deviation_events": events, "monitoring": read(reports.read_monitoring, r=returns)}
    tables |= scrutiny.as_events(tables)
    assert counted(tables["deviation_events"], "kind", "deviation_nm") == [["LLD", 30], ["LLE", ""]]
    assert tables["monitoring"].frame["lld"].tolist() == left


def test_a_column_headed_event_may_give_the_kind(read):
    table = read(reports.read_deviation_events, log="Date,Event\n2024-03-05,LLE")
    assert counted(table, "kind", "event") == [["LLE", ""]]


def test_a_later_file_changes_an_llds_kind_and_size(read):
    table = read(
        reports.read_deviation_events,
        log="Event,Date,Kind,Deviation (NM)\n7,2024-03-05,LLD,30\n8,2024-03-06,LLD,15",
        later="Event,Final Kind,Final Deviation (NM)\n7,,12\n8,LLE,",
    )
    assert counted(table, "kind", "deviation_nm")[0] == ["LLD", 12]
    assert counted(table, "kind") == [["LLD"], ["LLE"]]


STAND = (
    "Do not exclude|Don't exclude|Not ruled out|Not to be excluded|To be included|Risk bearing|"
    "Risk-bearing|under investigation|Open|OPEN.|Not sure|Non|Nein|No - genuine event|Keep: real|"
    "Exclude?|Maybe|Awaiting the recording|To be confirmed|TBD|Not a duplicate|Should count|"
    "Possible duplicate|Unknown|Closed - keep|No|0|Not yet|Still open|In review|Agreed|não"
)
RULED_OUT = (
    "Yes|Y|x|Sí|TRUE|Excluded|Yes - flown as cleared|Duplicate|Not an LHD|Non-risk bearing|"
    "Not risk bearing|No deviation occurred|Do not include|Outside RVSM airspace|Invalid|"
    "Investigation showed that the level was cleared|Valid clearance was issued|"
    "Agreed: flown as cleared|Confirmed duplicate|Included in LHD-03|Open descent was cleared"
)


@pytest.mark.parametrize(("cells", "out"), [(STAND, False), (RULED_OUT, True)])
def test_the_words_of_the_excluded_cell(read, cells, out):
    words = cells.split("|")
    rows = "".join(f"2024-03-05,{n + 1},{word}\n" for n, word in enumerate(words))
    table = read(log="Date,Duration (s),Excluded\n" + rows)
    excluded = dict(zip(words, table.frame["excluded"].notna(), strict=True))
    assert excluded == dict.fromkeys(words, out)
    # The plain noes (Non, Nein, No, 0 and não) share one entry.
    assert listed(table, "Not excluded") == (0 if out else len(words) - 4)


@pytest.mark.parametrize("heading", ["Fix", "Position"])
def test_a_word_for_none_is_a_fix_where_the_routes_have_it(read, heading):
    names = ["NULL", "NONE", "NIL", "NAN", "NOMAD"]
    rows = "".join(f"2024-03-05,9,{name}\n" for name in [*names, "UNK", "N/A"])
    routes = "".join(f"NULL,{name},0,{80 + n}\n" for n, name in enumerate(names))
    tables = {
        "height_deviations": read(log=f"Date,Duration (s),{heading}\n{rows}2024-02-29,,NIL"),
        "routes": read(read_routes, routes="Route,Fix,Latitude,Longitude\n" + routes),
    }
    frame = scrutiny.as_events(tables)["height_deviations"].frame
    assert frame["fix"].fillna("").tolist() == [*names, "", "", ""]
    assert frame["nil"].tolist() == [False] * 7 + [True]
