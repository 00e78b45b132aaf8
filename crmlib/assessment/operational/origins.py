"""A name that the chapters of crmbook 0.2 import from here."""

from crmlib.inputs.kinds.causes import NOT_GIVEN

__all__ = ["NOT_GIVEN"]
