"""Records that may be of one flight, going by their call signs, registrations and times."""

import numpy as np
import pandas as pd

from crmlib.inputs.cells.airframes import NO_NAME
from crmlib.traffic.arrays import codes, combinations
from crmlib.traffic.records.handovers import WITHIN_S, handovers
from crmlib.traffic.records.itineraries import Paths
from crmlib.traffic.records.screening import Records
from crmlib.traffic.sample import SECONDS_PER_DAY

#: How far two centres' times at one fix may differ; less where a name or the level does too.
_SAME_FLIGHT_S, DESPITE_A_DOUBT_S = 20 * 60, 2 * 60
#: How many earlier records with its name a record is compared with.
_LOOK_BACK = 12


def namesakes(
    records: Records, frame: pd.DataFrame, paths: Paths
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The earlier and later record of each pair, and the seconds by which they may disagree."""
    sign = _names(frame["call_sign"], records.row)
    earlier, later = _neighbours(sign, records)
    marks = _names(frame["registration"], records.row[np.append(earlier, later)]).reshape(2, -1)
    differ = (marks[0] != marks[1]) & (marks >= 0).all(axis=0)
    found = [(earlier, later, np.where(differ, DESPITE_A_DOUBT_S, _SAME_FLIGHT_S))]

    # One centre may give no call sign, or spell it another way than its neighbour does.
    centre = codes(frame["fir"])[records.row]
    if (sign < 0).any() or (centre != centre[:1]).any():
        mark = _names(frame["registration"], records.row)
        earlier, later = _neighbours(mark, records)
        unsigned = (sign[earlier] < 0) | (sign[later] < 0)
        respelt = (sign[earlier] != sign[later]) & (centre[earlier] != centre[later])
        respelt &= (records.level[earlier] == records.level[later, :1]).any(axis=1)
        tolerance_s = np.where(unsigned, _SAME_FLIGHT_S, DESPITE_A_DOUBT_S)
        kept = unsigned | respelt
        found.append((earlier[kept], later[kept], tolerance_s[kept]))
        found.append(_copies(np.flatnonzero((sign < 0) & (mark < 0)), records, frame))
        if (sign < 0).any() and (mark < 0).any():
            free = np.ones(len(records), dtype=bool)
            for earlier, later, _ in found:  # A repeat is set aside, and carries no flight on.
                free[later[records.path[earlier] == records.path[later]]] = False
            earlier, later = handovers(records, frame, paths, (sign, mark), free)
            found.append((earlier, later, np.full(len(later), WITHIN_S)))
    earlier, later, tolerance_s = map(np.concatenate, zip(*found, strict=True))
    return earlier, later, tolerance_s


def _copies(
    nameless: np.ndarray, records: Records, frame: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Records with neither name repeat only their exact copies."""
    rows = records[nameless]
    kinds = codes(frame["aircraft_type"])[rows.row]
    which, first = combinations([rows.path, kinds, *rows.time_s.T, *rows.level.T])
    original = nameless[first[which]]
    copy = original != nameless
    return original[copy], nameless[copy], np.zeros(copy.sum(), dtype=int)


def _names(column: pd.Series, rows: np.ndarray) -> np.ndarray:
    """A number for each name, the same for `SIA 012` as for `SIA12`; −1 for no name."""
    column = column.astype("category")
    which, number = codes(column)[rows], np.full(len(column.cat.categories) + 1, -1)
    used = np.zeros(len(number), dtype=bool)
    used[which] = True
    present = np.flatnonzero(used[:-1])
    names = pd.Series(column.cat.categories[present], dtype="str")
    number[present] = present
    odd = ~names.str.fullmatch("[A-Z]+[1-9][A-Z0-9]*").to_numpy(bool)
    tidied = names[odd].str.replace("[^A-Z0-9]", "", regex=True)
    tidied = tidied.str.replace("^([A-Z]{2,3})0+([0-9])", r"\1\2", regex=True)
    if (tidied != names[odd]).any():
        names[odd] = tidied
        number[present] = pd.factorize(names)[0]
    number[present[odd][tidied.str.fullmatch(f"(?:{NO_NAME})").to_numpy(bool)]] = -1
    return number[which]


def _in_order(identity: np.ndarray, records: Records) -> np.ndarray:
    """By identity, then entry time; of two that enter together, the longer and fuller first."""
    start_s, end_s = records.time_s[:, 0], records.time_s[:, -1]
    key = identity * 2**34 + (start_s - start_s.min(initial=0)).astype(np.int64)
    order = np.argsort(key, kind="stable")
    same = np.diff(key[order]) == 0
    tied = np.flatnonzero(np.append(same, False)[: len(key)] | np.append(False, same)[: len(key)])
    rows = order[tied]
    gaps = np.isnan(records.time_s[rows]).sum(axis=1)
    keys = (*records.level[rows].T, records.path[rows], gaps, -end_s[rows], key[rows])
    order[tied] = rows[np.lexsort(keys)]
    return order


def _neighbours(identity: np.ndarray, records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Pairs with one identity in which the later record starts by about the earlier one's end."""
    order = _in_order(identity, records)
    identity, start_s, end_s = identity[order], records.time_s[order, 0], records.time_s[order, -1]
    later = np.flatnonzero(identity >= 0)
    found = []
    for back in range(1, _LOOK_BACK + 1):
        later = later[later >= back]
        later = later[identity[later] == identity[later - back]]
        later = later[start_s[later] - start_s[later - back] < SECONDS_PER_DAY]
        near = later[start_s[later] <= end_s[later - back] + _SAME_FLIGHT_S]
        found.append((order[near - back], order[near]))
    # The earliest partner comes first, and so wins a tie.
    earlier, later = map(np.concatenate, zip(*found[::-1], strict=True))
    return earlier, later
