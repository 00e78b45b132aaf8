"""Where the chapters, editions and data that ship with crmbook are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

#: Holds `_config.yml`, `_toc.yml`, `chapters/`, `params/` and `data/`, in a wheel or a checkout.
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

DEFAULT_EDITION = "demo"


def editions() -> dict[str, Path]:
    """The editions that ship, by name."""
    return {path.stem: path for path in sorted((ROOT / "params").glob("*.yml"))}
