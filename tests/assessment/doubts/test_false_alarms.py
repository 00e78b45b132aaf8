"""Sound inputs that look odd raise no doubt, and the slips that they resemble still do."""

import pytest

from crmlib.assessment.assess import assess
from crmlib.traffic.counts.coverage import signs
from tests.support.samples import record, traffic

EDITION = """
region: Made-up
period: 2024-03
intervals: {enabled: false}
inputs: {height_deviations: '*.csv'}
vertical:
  assume: {annual_flight_hours: 800000, passing_frequency_equivalent: 0.05, crossing_occupancy: 0}
"""
ENDS = {"L1": ("AW", "AE"), "L2": ("BW", "BE")}


def stream(route, count, levels, way=1):
    start, end = ENDS[route][::way]
    return [
        record(
            f"X{route}{'EW'[way < 0]}{n}",
            route,
            (start, 15 * n, levels[n % len(levels)]),
            (end, 15 * n + 75, levels[n % len(levels)]),
        )
        for n in range(count)
    ]


@pytest.mark.parametrize(
    ("streams", "raised"),
    [
        ([("L1", 1620, [350]), ("L1", 1380, [360], -1)], False),
        ([("L1", 200, [350, 360])], False),
        ([("L1", 200, [350, 370]), ("L2", 200, [360, 380], -1)], False),
        ([("L1", 200, [350, 370]), ("L2", 40, [350]), ("L2", 40, [360], -1)], False),
        ([("L1", 200, [350, 370])], True),
        ([("L1", 200, [350]), ("L1", 100, [360], -1)], True),
    ],
)
def test_one_direction_is_raised_only_where_flights_should_come_back(streams, raised):
    sample = traffic(*(row for one in streams for row in stream(*one)))
    assert ("one-direction" in {sign.code for sign in signs(sample)}) == raised


def unit_doubt(folder, heading, **files):
    for name, firs in files.items():
        rows = [
            f"2024-03-{day + 1:02},{fir},E,1000,{time}"
            for fir, times in firs.items()
            for day, time in enumerate(times)
        ]
        text = "\n".join([f"Date,FIR,Cause,Deviation (ft),{heading}", *rows])
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    (folder / "edition.yml").write_text(EDITION, encoding="utf-8")
    (case,) = assess(folder / "edition.yml").cases
    return case, next((one for one in case.doubts if one.code == "duration-unit"), None)


@pytest.mark.parametrize(
    ("heading", "times"), [("Duration", [45, 90, 20]), ("Duration (s)", [5, 17, 2, 4, 6])]
)
def test_plausible_durations_raise_no_doubt(tmp_path, heading, times):
    assert unit_doubt(tmp_path, heading, log={"West": times})[1] is None


@pytest.mark.parametrize(
    ("files", "named"),
    [
        ({"log": {"West": [60] * 20, "East": [1, 2, 3]}}, "East"),
        ({"a": {"": [60] * 20}, "b": {"": [1, 2, 3]}}, "b.csv"),
    ],
)
def test_minutes_are_found_and_bounded_for_their_sender_alone(tmp_path, files, named):
    case, doubt = unit_doubt(tmp_path, "Duration (s)", **files)
    assert f"from {named} are" in doubt.sentence
    more = (doubt.risks["risk"] - case.risks["risk"]) / case.risks["operational_risk"]
    assert more == pytest.approx(59 * 6 / 1206)


def test_the_cure_for_minutes_can_be_followed(tmp_path):
    log = {"West": [60] * 20, "East": ["1 min", "2 min", "3 min"]}
    case, doubt = unit_doubt(tmp_path, "Duration (s)", log=log)
    assert doubt is None
    assert case.events["seconds"].sum() == 1200 + 360
