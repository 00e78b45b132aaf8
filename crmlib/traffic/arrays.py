"""Array idioms that the estimators share."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd


def runs(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """`arange(start, start + count)` for each start and count, end to end."""
    found = np.repeat(starts - (np.cumsum(counts) - counts), counts)
    found += np.arange(len(found), dtype=np.int32)
    return found


def batches(sizes: np.ndarray, about: int) -> list[slice]:
    """Successive slices whose sizes add up to about so much."""
    starts = np.flatnonzero(np.diff(np.cumsum(sizes) // about, prepend=-1))
    return [slice(*ends) for ends in pairwise([*starts, len(sizes)])]


def order_within(group: np.ndarray, key: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order that sorts a key which rises with the group's number, and the sorted key.

    Sorting 16-bit numbers takes linear time, and leaves only short or ordered runs to sort.
    """
    shift = max(int(group.max(initial=0)).bit_length() - 16, 0)
    rough = np.argsort((group >> shift if shift else group).astype(np.uint16), kind="stable")
    key = key[rough]
    fine = np.argsort(key, kind="stable")
    return rough[fine], key[fine]


def first_from(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """`np.searchsorted`, within just the stretch of the keys that the wanted values span."""
    if not len(wanted):
        return np.empty(0, dtype=np.intp)
    low, high = np.searchsorted(keys, [wanted.min(), wanted.max()])
    return np.searchsorted(keys[low:high], wanted) + low


def codes(names: pd.Series) -> np.ndarray:
    """The category numbers of a column of names; −1 where blank."""
    return np.asarray(names.astype("category").array.codes)


def combinations(columns: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's combination of values, and the first row that has each."""
    key, span = np.zeros(1, dtype=np.int64), 1
    for column in columns:
        digit = column if column.dtype.kind == "i" else pd.factorize(column)[0]
        lowest = int(digit.min(initial=0))
        base = int(digit.max(initial=0)) - lowest + 1
        if span * base >= 2**62:
            key, span = pd.factorize(key)[0], len(key)
        key, span = key * base + digit - lowest, span * base
    number, distinct = pd.factorize(key)
    first = np.empty(len(distinct), dtype=np.int64)
    first[number[::-1]] = np.arange(len(number))[::-1]
    return number, first
