"""What becomes of a sum that differs from the assessment's, in a build and by hand."""

import math

import nbformat
import papermill
import pytest
from jupyter_client.manager import run_kernel

from crmlib import assess
from crmlib.report.blocks import collected
from crmlib.report.worksheet import SUMS, TwoAnswersError, Worksheet

#: BOBASMA prints a lateral risk of 1.04405e-9, with Pz(0) = 0.538.
_PAPER = "bay-of-bengal-2011-12"
_HALVED = f"""
from crmlib import assess
from crmlib.report.kit import Worksheet
case = assess("{_PAPER}").sections["lateral"].cases[0]
p = Worksheet(case, sums=SUMS)
p["same_level_overlap"] = 0.269
p.confirm(risk=case.formula(p)["risk"])
"""


@pytest.fixture(scope="module")
def case():
    return assess(_PAPER).sections["lateral"].cases[0]


def _shown(sheet, **worked_out):
    with collected() as blocks:
        sheet.confirm(**worked_out)
    return " ".join(block.markdown() for block in blocks)


@pytest.mark.parametrize("sums", [1, SUMS])
def test_a_sum_that_agrees_shows_nothing(case, sums):
    assert _shown(Worksheet(case, sums), risk=case.risk) == ""


def test_a_current_sum_that_differs_stops(case):
    with pytest.raises(TwoAnswersError, match=r"risk 2 × 10⁻⁹.*1\.04405 × 10⁻⁹.*one answer"):
        Worksheet(case, SUMS).confirm(risk=2e-9)


@pytest.mark.parametrize(("value", "words"), [(2e-9, "2 × 10⁻⁹"), (math.nan, "not assessed")])
def test_an_earlier_sum_that_differs_is_superseded_and_the_result_given(case, value, words):
    box = _shown(Worksheet(case), risk=value)
    assert "**Superseded**" in box and f"lateral risk {words}" in box
    assert "The result is 1.044 × 10⁻⁹" in box


@pytest.mark.parametrize(
    ("changed", "confirmed"),
    [("same_level_overlap", "risk"), ("core_rate_per_nm", "adjacent_route_overlap")],
)
def test_a_changed_parameter_stops_an_earlier_chapter_too(case, changed, confirmed):
    p = Worksheet(case)
    p[changed] *= 2
    with pytest.raises(TwoAnswersError, match=f"add 'assume: .{changed}"):
        p.confirm(**{confirmed: 2e-9})


def test_so_does_a_changed_speed_at_crossings():
    p = Worksheet(assess("japan-rvsm-2005").sections["vertical"].cases[0])
    p["crossing_fast_speed_kt"] = 600
    with pytest.raises(TwoAnswersError, match=r"add 'assume: .crossing_fast_speed_kt"):
        p.confirm(technical_risk=2e-9)


def test_a_change_that_cannot_move_the_sum_does_not_stop_an_earlier_chapter(case):
    p = Worksheet(case)
    p["same_level_overlap"], p["core_rate_per_nm"] = float("0.538"), 1.0
    assert "Superseded" in _shown(p, risk=2e-9)


def test_a_changed_parameter_is_not_credited_to_the_edition(case):
    p = Worksheet(case, SUMS)
    p["same_level_overlap"] = 0.269
    assert p.cite("same_level_overlap") == "$P_z(0)$ = 0.269 (changed in this notebook)"


@pytest.mark.parametrize("sums", [1, SUMS])
def test_by_hand_a_change_is_a_trial(sums):
    messages = []
    with run_kernel() as kernel:
        code = _HALVED.replace("SUMS", str(sums))
        reply = kernel.execute_interactive(code, allow_stdin=True, output_hook=messages.append)
    assert reply["content"]["status"] == "ok"
    mark, box = (m["content"]["data"] for m in messages if m["msg_type"] == "display_data")
    assert "A trial" in mark["text/markdown"] and "$P_z(0)$ = 0.269" in mark["text/markdown"]
    assert "A trial" in box["text/markdown"] and "**5.220 × 10⁻¹⁰**" in box["text/markdown"]


def test_under_plain_papermill_the_same_change_stops(tmp_path):
    cells = [nbformat.v4.new_code_cell(_HALVED.replace("SUMS", str(SUMS)))]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path := tmp_path / "trial.ipynb")
    with pytest.raises(papermill.PapermillExecutionError, match="TwoAnswersError"):
        papermill.execute_notebook(path, None, kernel_name="python3", language="python")
