"""An assessment saved by the build, so that its chapters need not repeat it.

The files are pickles, private to one build and removed with it. Flight records go in files of
their own, which only a chapter that asks for them loads.
"""

import pickle
from functools import cached_property
from pathlib import Path
from typing import Any

from crmlib.assessment.assess import Assessment
from crmlib.traffic.sample import Traffic

#: A kernel that finds a folder in this variable loads the assessment from there.
ENVIRONMENT_VARIABLE = "CRMBOOK_ASSESSMENT"
_FILE = "assessment.pickle"


class _StoredTraffic:
    """Stands for traffic on disk until one of its attributes is wanted."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def _traffic(self) -> Traffic:
        return pickle.loads(self._path.read_bytes())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._traffic, name)

    def __repr__(self) -> str:
        return repr(self._traffic)


def save(assessment: Assessment, folder: Path) -> None:
    assessment.results()  # Works out the trend and the what-if studies, once for all chapters.
    _ = assessment.data.fleet
    folder.mkdir(parents=True, exist_ok=True)
    names: dict[int, str] = {}

    class Pickler(pickle.Pickler):
        def persistent_id(self, thing: Any) -> str | None:
            if not isinstance(thing, Traffic):
                return None
            if id(thing) not in names:
                names[id(thing)] = f"traffic-{len(names)}.pickle"
                with (folder / names[id(thing)]).open("wb") as stream:
                    pickle.dump(thing, stream, pickle.HIGHEST_PROTOCOL)
            return names[id(thing)]

    with (folder / _FILE).open("wb") as stream:
        Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(assessment)


def load(folder: Path) -> Assessment:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: str) -> _StoredTraffic:
            return _StoredTraffic(folder / name)

    with (folder / _FILE).open("rb") as stream:
        return Unpickler(stream).load()
