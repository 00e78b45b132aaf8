"""A later version replaces the earlier, and two that contradict each other stop the run."""

import pytest

from crmlib import assess
from crmlib.errors import InputError
from crmlib.inputs.edition.file_names import month_in
from crmlib.inputs.edition.loading import load_edition
from tests.support.centres import LOG, edition, sample


def kept(folder, names, kind="traffic"):
    path = edition(folder, {f"in/{name}": "" for name in names.split("|")}, {kind: "in/**"})
    return "|".join(sorted(file.name[3:] for file in load_edition(path).files(kind)))


@pytest.mark.parametrize(
    ("names", "latest"),
    [
        ("a.csv|a_rev1.csv", "a_rev1.csv"),
        ("a.csv|a v2.xlsx|a v10.csv", "a v10.csv"),
        ("a.csv|A (Corrected).csv", "A (Corrected).csv"),
        ("tsd-2025-02.csv|revised_tsd_2025_02.csv", "revised_tsd_2025_02.csv"),
        ("a_revA.csv|a_revB.csv", "a_revB.csv"),
        ("West.csv|WestRev2.csv", "WestRev2.csv"),
        ("a_v1.1.csv|a_v1.2.csv", "a_v1.2.csv"),
        ("a_v2.csv|a_v2_corrected.csv", "a_v2_corrected.csv"),
        ("a.csv|a_draft.csv", "a.csv"),
        ("a_v3.csv|a_final.csv", "a_final.csv"),
        ("a.csv|corrected/a.csv", "corrected/a.csv"),
    ],
)
def test_the_later_name_replaces_the_earlier(tmp_path, names, latest):
    assert kept(tmp_path, names) == latest


@pytest.mark.parametrize(
    "names",
    [
        "a (1).csv|a.csv",
        "a_corrected.csv|a_v2.csv",
        "a_1.csv|a_2.csv",
        "a.csv|a_new.csv|a_old.csv",
        "a.csv|b_rev1.csv",
        "a.csv|a_review.csv",
        "a_V458.csv|a_V459.csv",
        "a_2025-01.csv|a_2025-02_v2.csv",
    ],
)
def test_other_names_replace_nothing(tmp_path, names):
    assert kept(tmp_path, names) == names


def test_final_values_of_reports_are_no_version_but_any_input_has_versions(tmp_path):
    both = "log.csv|log_final.csv"
    assert kept(tmp_path / "a", both, "height_deviations") == both
    assert kept(tmp_path / "b", "r.csv|r_v2.csv", "approvals") == "r_v2.csv"


@pytest.mark.parametrize(
    ("name", "month"),
    [
        ("a/2025-02/x.csv", "2025-02"),
        ("TSD202502.xlsx", "2025-02"),
        ("LHD Sept 2024.xls", "2024-09"),
        ("Jan-Dec 2024.csv", None),
        ("2024-01..2024-12.csv", None),
        ("marine 2024.csv", None),
    ],
)
def test_the_month_in_a_name(name, month):
    assert month_in(name) == month


def levels(path):
    return set(assess(path).tables.flights["entry_level"])


def test_the_correction_beats_the_first_file_and_is_listed(tmp_path):
    files = {"w.csv": sample("WEST", level=310), "w_rev1.csv": sample("WEST")}
    path = edition(tmp_path, files, {"traffic": {"path": "w*.csv", "fir": "WEST"}})
    results = assess(path).results()
    assert levels(path) == {350}
    assert results["firs"]["WEST"]["received"] == {"traffic": {"2025-02": "replaced"}}
    assert [(one["file"], one["replaced_by"]) for one in results["replaced_files"]] == [(*files,)]


def test_replaces_overrules_the_names(tmp_path):
    files = {"w.csv": sample("WEST"), "w_v2.csv": sample("WEST", level=310)}
    sources = ["w*.csv", {"path": "w.csv", "replaces": "w_v2.csv"}]
    assert levels(edition(tmp_path, files, {"traffic": sources})) == {350}


def test_replaces_goes_month_by_month(tmp_path):
    files = dict.fromkeys(["a-2025-01.csv", "a-2025-02.csv", "b-2025-02.csv"], LOG)
    sources = ["a-{period}.csv", {"path": "b-{period}.csv", "replaces": "a-{period}.csv"}]
    loaded = load_edition(edition(tmp_path, files, {"height_deviations": sources}))
    assert [f.name for f in loaded.files("height_deviations")] == ["a-2025-01.csv", "b-2025-02.csv"]


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ({}, {"replaces": "c.csv"}, "no file matches 'c.csv'"),
        ({"replaces": "b.csv"}, {"replaces": "a.csv"}, "replace each other"),
        ({"fir": "WEST"}, {"fir": "West FIR"}, r"(?s)b\.csv.*a\.csv, row 2.*on 28 .*'replaces:'"),
        ({}, {}, "neither is known to be later"),
    ],
)
def test_it_stops_and_asks(tmp_path, first, second, said):
    files = {"a.csv": sample("WEST", level=310), "b.csv": sample("WEST")}
    sources = [{"path": "a.csv", **first}, {"path": "b.csv", **second}]
    with pytest.raises(InputError, match=said):
        assess(edition(tmp_path, files, {"traffic": sources}))


def test_files_without_call_signs_can_contradict_each_other(tmp_path):
    files = {"a.csv": sample("WEST", level=310), "b.csv": sample("WEST")}
    files = {name: text.replace("Call sign", "Serial") for name, text in files.items()}
    with pytest.raises(InputError, match="neither is known to be later"):
        assess(edition(tmp_path, files, {"traffic": {"path": "?.csv", "fir": "WEST"}}))


def test_files_that_agree_or_only_touch_are_read(tmp_path):
    files = {"a.csv": sample("WEST", range(1, 15)), "b.csv": sample("WEST", range(14, 29), 370)}
    files["c.csv"] = files["a.csv"]
    path = edition(tmp_path, files, {"traffic": {"path": "?.csv", "fir": "WEST"}})
    assert len(assess(path).tables.flights) == 28


@pytest.mark.parametrize(
    ("month", "kept", "said"), [(2, 1, "1 of 5 rows"), (1, 5, "0 of 1 months")]
)
def test_a_part_does_not_replace_a_whole_log(tmp_path, month, kept, said):
    rows = [f"2025-02-0{day},WEST,E,1000,60\n" for day in range(1, 6)]
    later = "".join(rows[:kept]).replace("2025-02", f"2025-0{month}")
    files = {"log.csv": LOG + "".join(rows), "log_corrected.csv": LOG + later}
    with pytest.raises(InputError, match=said):
        assess(edition(tmp_path, files, {"height_deviations": "log*.csv"}))


def test_an_earlier_file_that_cannot_be_read_is_no_obstacle(tmp_path):
    files = {"w.csv": "Dear colleague\n", "w_v2.csv": sample("WEST")}
    assert levels(edition(tmp_path, files, {"traffic": "w*.csv"})) == {350}
