"""Members' results together. Expected means are worked by hand."""

import json
from pathlib import Path

import pytest

from crmlib import InputError, shipped
from crmlib.assessment.region import members, stored
from crmlib.assessment.region.region import Region
from crmlib.report.worksheet import TwoAnswersError
from tests.support.chapters import run_cells

FORMAT_1 = Path(__file__).parents[2] / "cases/results-format-1.json"


def vertical(risk, hours, technical=1e-9, **more):
    return {
        "risk": risk,
        "tls": 5e-9,
        "verdict": "Below TLS",
        "standing": "firm",
        "technical_risk": technical,
        "technical_tls": 2.5e-9,
        "technical_standing": "firm",
        "parameters": {"annual_flight_hours": {"value": hours}},
    } | more


def member(name, section, period="2024-03", **more):
    found = {"format": 1, "region": name, "period": period, "vertical": section} | more
    return members.reported(stored.parse(found, Path("results.json")))


def mean_of(*given):
    return Region.of(given).results()["vertical"]


NORTH, SOUTH = member("North", vertical(2e-9, 900_000)), member("South", vertical(4e-9, 100_000))
MISSING = members.absent(InputError("x", None, "", ""), Path("nowhere/west/results.json"))


def test_the_mean_is_weighted_by_hours():
    found = mean_of(NORTH, SOUTH, NORTH)  # One given twice counts once.
    assert found["risk"] == pytest.approx(2.2e-9, rel=1e-12, abs=0)
    assert (found["flight_hours"], found["verdict"], found["standing"]) == (
        1e6,
        "Below TLS",
        "firm",
    )


def test_a_members_breach_is_not_hidden_by_a_low_mean():
    region = Region.of([NORTH, member("South", vertical(12e-9, 100_000))])
    found = region.results()["vertical"]
    assert found["risk"] == pytest.approx(3e-9, rel=1e-12, abs=0)
    assert (found["verdict"], found["technical_verdict"]) == ("Above TLS", "Below TLS")
    assert region.means["vertical.risk"].remark == "Above TLS in South"


def test_a_breach_counts_though_its_member_has_no_hours_or_total():
    found = mean_of(NORTH, member("South", vertical(None, None, technical=3e-9)))
    assert (found["members"], found["technical_members_above"]) == (["North"], ["South"])


def test_hours_are_scaled_from_the_sample_and_cases_give_their_highest():
    cases = [vertical(1e-9, None, name="Low"), vertical(4e-9, None, name="High")]
    south = member("South", cases[1] | {"cases": cases}, traffic={"hours": 9000, "days": 36})
    assert south.flight_hours == pytest.approx(9000 * 365 / 36)
    assert [line.label for line in south.lines("vertical.risk")] == [
        "Vertical, total (Low)",
        "Vertical, total (High)",
    ]
    assert mean_of(south)["risk"] == pytest.approx(4e-9, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("other", "said"),
    [
        (MISSING, "leaves out west"),
        (member("South", vertical(None, 1e5)), "leaves out South"),
        (member("South", vertical(1e-9, 1e5, standing="provisional")), "provisional in South"),
        (member("South", vertical(1e-9, 1e5, standing=None)), "No standing is stated for South"),
        (member("South", vertical(1e-9, 1e5, standing=None, interval=[0, 1e-8])), "provisional in"),
        (member("South", vertical(1e-9, 1e5), "2021-03"), "different months"),
    ],
)
def test_a_gap_in_the_region_makes_its_verdict_provisional(other, said):
    found = mean_of(NORTH, other)
    assert (found["verdict"], found["standing"]) == ("Below TLS", "provisional")
    assert said in " ".join(found["doubts"])


def test_namesakes_are_told_apart():
    others = (member("North", vertical(1e-9, hours), "2023-03") for hours in (1, 2))
    names = [one.name for one in Region.of([NORTH, *others]).members]
    assert names == ["North (2024-03)", "North (2023-03) (2)", "North (2023-03) (3)"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("{\n,", "line 2: this is not JSON"),
        ("[]", "not a crmbook results file"),
        ('{"format": 2}', "Upgrade crmbook"),
        ('{"format": 1, "members": []}', "itself a regional report"),
        ('{"format": 1, "period": "2024-03"}', "region: this is missing"),
        ({"vertical": vertical(-1, 1)}, "vertical.risk: this value is impossible"),
        ({"vertical": vertical(float("nan"), 1)}, "vertical.risk: this value is impossible"),
    ],
)
def test_a_bad_results_file_is_refused_at_its_place(tmp_path, content, said):
    if isinstance(content, dict):
        content = json.dumps({"format": 1, "region": "X", "period": "2024-03"} | content)
    (tmp_path / "r.json").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=said):
        stored.read(tmp_path / "r.json")


def chapter(given, tmp_path, monkeypatch, edit=str):
    (tmp_path / "region.json").write_text(Region.of(given).as_json(), encoding="utf-8")
    monkeypatch.setenv("CRMBOOK_REGION", str(tmp_path / "region.json"))
    notebook = shipped.ROOT / "chapters/consolidated.ipynb"
    _, blocks = run_cells(notebook, None, edit=edit, members=[])
    return " ".join(block.markdown() for block in blocks)


def spot(name, longitude, status):
    place = {"latitude": longitude and 5, "longitude": longitude}
    return {"name": name, "firs": ["A", "B"], "risk": 1e-9, "status": status} | place


SPOTS = [spot("EAST", 179, "new"), spot("WEST", -178, None), spot("OLD", 170, "cleared")]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ([MISSING], "No risk was assessed"),
        ([member("Quiet", None)], "No risk was assessed"),
        ([member("South", vertical(None, None))], "there is no mean"),
        ([member("South", vertical(0, 1, technical=0))], "Every risk is below its TLS"),
        ([members.reported(*stored.read(FORMAT_1))], "do not say how firm"),
        ([NORTH, member("South", vertical(12e-9, 1e5))], "“Above TLS in South”"),
        (
            [member("Sea", vertical(2e-9, 1, hot_spots=[*SPOTS, spot("A/B", None, "new")]))],
            "hot spots at EAST (A and B), WEST (A and B) and A/B;",
        ),
    ],
)
def test_the_chapter_says_what_the_members_hold(given, said, tmp_path, monkeypatch):
    text = chapter(given, tmp_path, monkeypatch)
    assert said in text
    assert "nan" not in text.lower().split() and "None" not in text


def test_the_chapter_cannot_give_another_mean(tmp_path, monkeypatch):
    with pytest.raises(TwoAnswersError, match="regional risk 3 × 10⁻⁹"):
        chapter([NORTH, SOUTH], tmp_path, monkeypatch, lambda s: s.replace(", weights=hours", ""))
