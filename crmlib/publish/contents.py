"""Which chapters a book is made of, and where they are."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crmlib import shipped
from crmlib.errors import InputError
from crmlib.inputs.chapters.declaration import declared
from crmlib.inputs.chapters.toc import REGIONAL, Toc
from crmlib.inputs.edition.workspace import default_editions, read_yaml
from crmlib.report.topics import Run, runs_of

if TYPE_CHECKING:
    from crmlib.assessment.assess import Assessment

__all__ = ["Contents", "Run"]


@dataclass(frozen=True)
class Contents(Toc):
    """A table of contents, with the settings and the files that a build takes from beside it."""

    @property
    def config(self) -> Path:
        own = self.root / "_config.yml"
        return own if own.is_file() else shipped.ROOT / "_config.yml"

    def settings(self) -> dict[str, Any]:
        return read_yaml(self.config)

    def default_editions(self) -> list[str]:
        """What to build when no edition is named."""
        return default_editions(self.root)

    def chapters_for(self, assessment: "Assessment | None") -> dict[str, Run]:
        """The runs that make the book, by the name of the notebook that each one writes."""
        return runs_of(self, assessment)

    def notebooks(self) -> list[Path]:
        """Every file that a chapter may be run from."""
        chapters = self.chapters().values()
        joining = (name for path in chapters for name in declared(path, self.root).joined_by)
        return [*chapters, *map(self.notebook, joining)]

    def unlisted(self) -> list[Path]:
        """The analyst's notebooks that lie among the chapters but are not in the contents."""
        others = set() if self.regional else set(self.folder.glob("*.ipynb"))
        others -= {*self.notebooks(), self.notebook(REGIONAL)}
        return sorted(path for path in others if not _is_ours(path, self.root))

    def extras(self) -> list[Path]:
        """The other files under `root` that the settings bring into the HTML."""
        settings = self.settings()
        named = [settings.get("logo"), (settings.get("html") or {}).get("favicon")]
        paths = [
            self.root / name for name in (*named, *settings.get("bibtex_bibfiles", [])) if name
        ]
        return [
            path for path in (*paths, *sorted(self.root.glob("_static/**/*"))) if path.is_file()
        ]


def _is_ours(notebook: Path, root: Path) -> bool:
    with suppress(InputError):
        return declared(notebook, root).name == notebook.stem
    return False
