"""Work that is done once for each network or traffic, and forgotten with it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

Work = TypeVar("Work", bound=Callable[..., Any])


def remembered(work: Work) -> Work:
    """Like `functools.cache`, but it does not keep the first argument alive."""
    known: WeakKeyDictionary[Any, dict[Any, Any]] = WeakKeyDictionary()

    @wraps(work)
    def recall(subject: Any, *arguments: Any) -> Any:
        own = known.setdefault(subject, {})
        if arguments not in own:
            own[arguments] = work(subject, *arguments)
        return own[arguments]

    return cast(Work, recall)
