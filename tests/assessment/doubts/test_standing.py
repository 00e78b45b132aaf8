"""What doubts do to the made-up ocean's verdicts, and where they are shown."""

import pytest

from crmlib import InputError, assess, shipped
from crmlib.assessment.core.doubt import Doubt, deciding
from crmlib.report import summary
from tests.support.chapters import run_cells
from tests.support.editions import OCEAN, near, ocean

TRAFFIC = (OCEAN / "traffic.csv").read_text(encoding="utf-8").splitlines(keepends=True)
ROUTES = (OCEAN / "routes.csv").read_text(encoding="utf-8")
MONTHS = [f"2023-{month:02}" for month in range(4, 13)] + ["2024-01", "2024-02", "2024-03"]
HEIGHTS = "Date,Category,Deviation (ft),Duration (s)\n"
#: The ocean's own returns, hours and levels do not agree with its sample.
ANSWERS = dict.fromkeys(
    ("sample-short-of-returns", "hours-above-sample", "losses-of-separation", "levels-misrecorded"),
    "It is made up.",
)


def section(folder, name, files=None, settings=None, **changes):
    """The results of one section, with no interval."""
    only = dict.fromkeys(("lateral", "longitudinal", "vertical")) | {name: settings or {}}
    changes = {"intervals": {"enabled": False}, "answers": ANSWERS} | only | changes
    return assess(ocean(folder, files, **changes)).sections[name].cases[0]


def doubt(code, risk=None, **more):
    return Doubt(code, "", "", {"risk": risk}, **more)


@pytest.mark.parametrize(
    ("doubts", "together", "expected"),
    [
        ([doubt("a", 0.7), doubt("b", 0.8)], 0.9, None),
        ([doubt("a", 0.7), doubt("b", 0.8)], 1.1, "b"),
        ([doubt("a")], 0.5, None),
        ([doubt("a", 2.0), doubt("b", material=True)], 2.0, "b"),
        ([doubt("a", material=True, answer="No matter.")], 0.5, None),
        ([doubt("a", 0.7), doubt("interval-crosses-tls", 3.0)], 0.7, "interval-crosses-tls"),
    ],
)
def test_which_doubt_decides(doubts, together, expected):
    assert getattr(deciding(doubts, "risk", together, tls=1.0), "code", None) == expected


def test_a_third_route_that_is_not_paired(tmp_path):
    twins = [
        row.replace("L902", "L904").replace(",B", ",D", 3).replace(",X", ",Y", 1)
        for row in TRAFFIC
        if "L902" in row
    ]
    files = {
        "traffic.csv": "".join(TRAFFIC + [row.replace("ZZ", "YY") for row in twins]),
        "routes.csv": ROUTES + "L904,DWEST,1.666667,80\nL904,DEAST,1.666667,90\n",
    }
    case = section(tmp_path, "lateral", files, {"tls": 7e-9})
    assert (case.verdict, case.doubt.code) == ("Below TLS", "unpaired-routes")


def test_routes_closer_than_the_edition_says(tmp_path):
    files = {"routes.csv": ROUTES.replace("0.833333", "0.333333")}
    case = section(tmp_path, "lateral", files, {"tls": 7e-9})
    stated = section(tmp_path, "lateral", files, {"separation_nm": 20})
    assert (case.doubt.code, case.doubt.risks["risk"]) == ("routes-closer", near(stated.risk, 0.01))


def test_routes_that_come_closer_between_the_fixes_that_are_counted(tmp_path):
    files = {"routes.csv": ROUTES.replace("BMIDL,0.833333", "BMIDL,0.5")}
    case = section(tmp_path, "lateral", files, {"tls": 7e-9})
    assert case.doubt.sentence.startswith("AMIDL and BMIDL are 30 NM apart")


@pytest.mark.parametrize(("monthly", "code"), [(0, None), (40, "many-lle")])
def test_many_lle(tmp_path, monthly, code):
    rows = "".join(f"{month},3000,0,{monthly}\n" for month in MONTHS)
    files = {"monitoring.csv": "Month,Flights,LLD,LLE\n" + rows}
    case = section(
        tmp_path, "longitudinal", files, {"tls": 1e-6, "assume": {"intervention_hours": 0.5}}
    )
    assert getattr(case.doubt, "code", None) == code


def test_nil_returns_make_an_empty_year_firm(tmp_path):
    nil = HEIGHTS + "".join(f"{month}-28,NIL,,\n" for month in MONTHS)
    assert section(tmp_path, "vertical", {"height_deviations.csv": nil}).standing == "firm"


def test_a_missing_duration_is_bounded_by_the_longest_and_settled_by_an_assumption(tmp_path):
    files = {"height_deviations.csv": HEIGHTS + "2023-08-02,E,1000,65\n2024-03-31,E,1000,\n"}
    case = section(tmp_path, "vertical", files, {"tls": 3e-9})
    assert case.doubt.code == "missing-durations"
    assert case.doubt.risks["operational_risk"] == near(2 * case.risks["operational_risk"])
    settled = {"tls": 3e-9, "assume": {"missing_duration_s": 0}}
    assert section(tmp_path, "vertical", files, settled).standing == "firm"


def test_an_answer_needs_a_reason(tmp_path):
    with pytest.raises(InputError, match="gives no reason"):
        assess(ocean(tmp_path, answers={"lost-rows": " "}))


@pytest.fixture(scope="module")
def answered(tmp_path_factory):
    answers = {
        "lateral.sample-short-of-returns": "The returns cover *two* sectors.",
        "hours-above-sample": {"reason": "Out of date.", "period": "2023-01..2023-12"},
        "lost-rows": "Nothing was lost.",
    }
    wide = {"lateral": {"tls": 8e-9}, "longitudinal": {"tls": 1e-6}}
    return assess(ocean(tmp_path_factory.mktemp("answered"), answers=answers, **wide))


def test_the_results_hold_standing_doubts_answers_and_events(answered):
    results = answered.results()
    assert [
        (results[name]["standing"], results[name]["deciding_doubt"]) for name in answered.sections
    ] == [
        ("firm", None),
        ("provisional", "losses-of-separation"),
        ("provisional", "hours-above-sample"),
    ]
    assert results["lateral"]["doubts"][0]["answer"] == "The returns cover *two* sectors."
    assert results["unmatched_answers"] == ["lost-rows"]
    events = results["longitudinal"]["separation_events"]
    assert len(events) == results["longitudinal"]["losses_of_separation"] > 100
    assert {event["kind"] for event in events} == {"Head-on passing"}


def text_of(blocks):
    return " ".join(block.markdown() for block in blocks).replace("\\", "")


def test_the_summary_gives_the_standing_in_its_box_table_and_actions(answered):
    """By the calls of a released workspace, which show the shipped chapter's cells."""
    cover, risks, actions = (
        text_of(part(answered)) for part in (summary.cover, summary.risks, summary.actions)
    )
    assert "total vertical risk is **provisional**. The edition assumes 400,000" in cover
    assert "Provisional: hours above sample" in risks
    assert "Answer: The returns cover *two* sectors." in risks
    assert "answer to 'lost-rows' matches no doubt" in risks
    assert "only provisionally (hours above sample)" in actions


def test_a_risks_chapter_gives_its_standing(answered):
    _, blocks = run_cells(shipped.ROOT / "chapters/longitudinal.ipynb", answered)
    assert "The verdict is provisional" in text_of(blocks)
    assert "met head-on at one level" in text_of(blocks)
