"""A room that the engine has never heard of gets its keys, input, risk, doubt and results."""

import json
import subprocess
import sys

from tests.support.editions import near, write

KEYS = """
from typing import Annotated
from crmlib.inputs.edition.rooms import Input, Keys, Term
from crmlib.inputs.edition.schema import Assume, assume_for
from crmlib.inputs.edition.sections import Settings

class WakeSettings(Settings):
    assume: Annotated[Assume, *assume_for("wake")] = {}

class Wake(WakeSettings):
    cases: list[WakeSettings] = []

KEYS = Keys(
    "wake", "Asks for the wake risk.", Wake, rank=50, case=WakeSettings,
    inputs={"upsets": Input("Upsets.", "crmlib.assessment.wake.topic:read")},
    terms={
        "upsets": Term("Upsets", "n", ""),
        "fatal_share": Term("Share that is fatal", "f", "", ("wake",), 1),
    },
)
"""
TOPIC = """
from crmlib.assessment.core.case import Case
from crmlib.assessment.core.parameters import Found
from crmlib.assessment.doubts.finding import Bound, Finding
from crmlib.assessment.tidy.case import CaseTables
from crmlib.assessment.topics import Model, Topic
from crmlib.inputs.cells import numbers
from crmlib.inputs.tables.headings import Column, Layout
from crmlib.inputs.tables.table import read_table

def read(files, period):
    layout = Layout("upsets", (Column("upsets", "upsets"),), required=("upsets",))
    return read_table(files, layout, lambda sheet: {"upsets": numbers.read(sheet, "upsets", 0, 99)})

class WakeCase(Case):
    section, direct, grows_with_traffic = "wake", ("upsets", "fatal_share"), []

    def settle(self):
        self.parameters.settle("upsets", Found(self.evidence, "Counted"))
        self.parameters.settle("fatal_share")

    @staticmethod
    def formula(values):
        return {"risk": values["upsets"] * values["fatal_share"]}

    def resampled(self, draws):
        return {"upsets": draws.count(self.evidence, "upsets")}

def checks(data, case):
    yield Finding("unreported", "Half may be unreported.", "Ask.", Bound(scale={"upsets": 2}))

def gather(data, settings):
    return data.tables["upsets"].frame["upsets"].sum()

TOPIC = Topic({"only": Model(WakeCase, gather, CaseTables, checks)})
"""
RUN = """
import sys, crmlib.assessment
crmlib.assessment.__path__.append(sys.argv[1])
print(crmlib.assess(sys.argv[2]).results_json())
"""


def test_a_new_topic_is_three_files_and_no_change_to_the_engine(tmp_path):
    (room := tmp_path / "rooms/wake").mkdir(parents=True)
    for name, text in {"__init__": "", "keys": KEYS, "topic": TOPIC}.items():
        (room / f"{name}.py").write_text(text, encoding="utf-8")
    edition = {
        "region": "X",
        "period": "2024-03",
        "inputs": {"upsets": "u.csv"},
        "wake": {"assume": {"fatal_share": 1e-10}},
        "previous": {"wake": 2e-9},
        "scenarios": [{"name": "Heavier", "wake": {"assume": {"fatal_share": 2e-10}}}],
    }
    path = write(tmp_path, edition, {"u.csv": "Upsets\n10\n20\n"})
    found = json.loads(subprocess.check_output([sys.executable, "-c", RUN, room.parent, path]))
    assert (found["wake"]["risk"], found["wake"]["deciding_doubt"]) == (near(3e-9), "unreported")
    assert (found["previous"]["wake"], found["scenarios"][0]["risk"]) == (2e-9, near(6e-9))
    assert [one["rows"] for one in found["inputs"] if one["input"] == "upsets"] == [2]
    assert set(found["sensitivity"][0]["swings"]) == {"upsets", "fatal_share"}
