"""Collision risk assessment for airspace safety reports.

>>> import crmlib
>>> crmlib.assess("bay-of-bengal-2011-12").results()["lateral"]["verdict"]
'Below TLS'
"""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"
__all__ = ["InputError", "__version__", "assess", "load_edition"]

# Imported on first use, so that `crmbook --help` does not wait for pandas.
_HOMES = {
    "InputError": "crmlib.errors",
    "assess": "crmlib.assessment.assess",
    "load_edition": "crmlib.inputs.edition.loading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'crmlib' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
