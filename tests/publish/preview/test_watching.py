"""Which saves start a build, with real folders and a stand-in for the build."""

import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest

from crmlib.inputs.edition.loading import load_edition
from crmlib.publish.contents import Contents
from crmlib.publish.preview import watching
from crmlib.publish.run.cache import Fingerprints
from tests.support.books import edit_edition, small_workspace


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Previews `work`, doing each of `idle` once it is at rest. Gives each build's key."""

    def watch(edition, during=lambda builds: None, idle=()):
        builder, builds, steps = SimpleNamespace(fingerprints=Fingerprints()), [], list(idle)
        saves, rested = watching._saves, [0]

        def build():
            keys = builder.fingerprints.keys(load_edition(edition), Contents(tmp_path / "work"))
            builds.append(keys.book)
            rested[0] = 0
            assert len(builds) < 20, "The builds never end."
            during(len(builds))
            threading.Event().wait(0.2)  # The system reports a save a moment later.

        def until_at_rest(folders):
            for saved in saves(folders):
                rested[0] += 1
                if rested[0] > 4:
                    rested[0] = 0
                    steps.pop(0)()
                yield saved

        monkeypatch.setattr(watching, "_saves", until_at_rest)
        with suppress(IndexError):  # There is no step left.
            watching.keep_building([tmp_path / "work"], tmp_path / "book", builder, build)
        monkeypatch.undo()
        return builds

    return watch


def test_a_declared_folder_and_an_own_table_are_watched_outside_the_workspace(tmp_path, watch):
    part, table = tmp_path / "radar/month=1/a.parquet", tmp_path / "logs/storms.csv"
    for path in (part, table):
        path.parent.mkdir(parents=True)
        path.touch()
    keys = {"reads": ["../../radar"], "inputs": {"storms": {"day": "date"}}}
    edition = small_workspace(tmp_path / "work", crmbook=keys)
    edit_edition(edition, own_inputs={"storms": "../../logs/storms.csv"})
    steps = [part.with_stem("b").touch, lambda: table.write_text("day", encoding="utf-8")]
    assert len(set(watch(edition, idle=steps))) == 3


def test_a_save_during_a_build_is_built_but_a_chapters_output_starts_no_endless_run(
    tmp_path, watch
):
    edition = small_workspace(tmp_path / "work")

    def saving(last):
        path = tmp_path / "work/chapters/helper.py"
        return lambda builds: builds <= last and path.write_text(str(builds), encoding="utf-8")

    assert len(watch(edition, saving(2))) == 3
    assert len(watch(edition, saving(99))) == 4
