"""The type of every model's arguments."""

from typing import Any, TypeAlias

#: A float or a NumPy array of floats. Arrays broadcast, so one call evaluates many resamples.
Values: TypeAlias = Any
