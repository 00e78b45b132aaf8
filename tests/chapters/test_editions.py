"""The shipped chapters on every shipped edition, and on editions that lack or strain something."""

import re

import pytest
from pypdf import PdfReader
from scipy import stats

from crmlib import load_edition, shipped
from tests.support.books import crmbook
from tests.support.chapters import manuscript, words_of
from tests.support.editions import OCEAN, head_on_tracks, ocean, write

TRAFFIC = (OCEAN / "traffic.csv").read_text(encoding="utf-8").splitlines(keepends=True)
HEIGHTS = "Date,Category,Deviation (ft),Duration (s),Levels crossed,Fix\n"
DEVIATIONS = "Deviation (NM)\n" + "\n".join(
    f"{value:.4f}" for value in stats.laplace.ppf([(n + 0.5) / 400 for n in range(400)], scale=0.5)
)
FROM_THE_CODE = re.compile(r"\b(nan|NaN|None(?! is)|inf|NaT|[a-z]+_[a-z_]{3,})\b|\de[-+]\d\d")
BARE = {"region": "X", "period": "2024-03"}

#: How to make each edition, and words that its book must hold.
EDITIONS = {
    "no section": (lambda f: write(f, BARE), "asks for no risk"),
    "no input": (
        lambda f: write(f, BARE | {"lateral": {}, "longitudinal": {}, "vertical": {}}),
        "No risk could be assessed",
    ),
    "no pairs": (
        lambda f: ocean(f, {"traffic.csv": "".join(TRAFFIC[:1] + TRAFFIC[1::700])}),
        "No risk could be assessed",
    ),
    "one day": (
        lambda f: ocean(f, {"traffic.csv": "".join(TRAFFIC[:100])}),
        "ask for a larger sample",
    ),
    "no reports": (
        lambda f: ocean(f, inputs={"height_deviations": None, "monitoring": None}),
        "not the same as a nil return",
    ),
    "nil returns": (
        lambda f: ocean(f, {"height_deviations.csv": HEIGHTS}, lateral=None, longitudinal=None),
        "The operational vertical risk is 0",
    ),
    "levels crossed": (
        lambda f: ocean(
            f,
            {"height_deviations.csv": HEIGHTS + "2024-01-20,A,,,3,AMIDL\n2024-02-02,,1000,,,\n"},
            lateral=None,
            longitudinal=None,
            vertical={"assume": {"missing_duration_s": 60}},
        ),
        "ICAO text",
    ),
    "fits, cases and ADS-C": (
        lambda f: ocean(
            f,
            {"xtk.csv": DEVIATIONS},
            inputs={"cross_track_deviations": "xtk.csv"},
            lateral={"cases": [{"name": "Low", "flight_levels": [290, 350]}, {"name": "All"}]},
            longitudinal={"model": "ads-c"},
            vertical={"assume": {"same_route_overlap": None}},
            scenarios=[{"name": "Closer", "lateral": {"rnp_nm": 4}, "offsets": {0: 0.5, 2: 0.5}}],
        ),
        "each fit extrapolates far past",
    ),
    "tracks alone": (lambda f: head_on_tracks(f, [0.1, -2, 3]), "The sample is small"),
    "a month after its reports end": (
        lambda f: load_edition("bay-of-bengal-2011-12", "2014-01"),
        "The published risks are for December 2011",
    ),
}


@pytest.mark.parametrize("name", EDITIONS)
def test_the_chapters_say_what_the_edition_holds(name, tmp_path):
    make, expected = EDITIONS[name]
    prose = " ".join(words_of(manuscript(make(tmp_path), tmp_path)))
    assert expected in prose
    shown = re.sub(r"\$[^$]*\$|\(#[^)]*\)|\S+\.(csv|yml)|\w{64}", "", prose)
    assert not FROM_THE_CODE.findall(shown.replace("\\_", "_"))


def test_every_published_edition_and_the_ocean_build_to_html_and_pdf(tmp_path):
    expected = {
        "bay-of-bengal-2011-12": ["1.04 × 10⁻⁹", "6.73 × 10⁻¹⁰"],
        "bay-of-bengal-2010-12": ["8.74 × 10⁻¹⁰", "7.44 × 10⁻¹⁰"],
        "incheon-2012": ["4.33 × 10⁻¹²", "1.45 × 10⁻¹²"],
        "japan-rvsm-2005": ["1.53 × 10⁻⁹", "4.13 × 10⁻⁹"],
        "south-china-sea-2015": ["1.05 × 10⁻⁹", "1.44 × 10⁻⁹"],
    }
    assert {*expected, "demo"} == set(shipped.editions())
    crmbook("build", *expected, OCEAN / "edition.yml", "--out", tmp_path)
    expected = {name: [*risks, "not an ICAO document"] for name, risks in expected.items()}
    for name, words in (expected | {"edition": ["6.10 × 10⁻⁹", "Above TLS"]}).items():
        (folder,) = tmp_path.glob(f"{name}*")
        first_page = PdfReader(folder / "report.pdf").pages[0].extract_text()
        for text in (first_page, (folder / "html/index.html").read_text(encoding="utf-8")):
            assert all("".join(word.split()) in "".join(text.split()) for word in words), name
