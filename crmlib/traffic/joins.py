"""Telling which records are of one flight, so that it is counted once and none of it is lost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import codes, combinations
from crmlib.traffic.itineraries import Paths
from crmlib.traffic.records import Account, Records, plausible

#: How far two centres' times at one fix may differ; less where their registrations do too.
_SAME_FLIGHT_S, _DESPITE_REGISTRATION_S = 20 * 60, 2 * 60
#: How many earlier records with its call sign a record is compared with.
_LOOK_BACK = 12
_NO_NAME = r"|X+|Z+|0+|NA|NIL|NONE|NULL|UNK|UNKN|UNKNOWN|BLOCKED"
_APART, _CONFLICT = 0, -1


@dataclass
class Chains:
    """The records used, flight by flight in order of entry.

    `skip` is how many of a record's first fixes an earlier record of the flight has covered,
    so it is 0 exactly where a flight starts.
    """

    records: Records
    skip: np.ndarray


def join(
    records: Records,
    frame: pd.DataFrame,
    paths: Paths,
    speed_limits_kt: tuple[float, float],
    account: Account,
) -> Chains:
    """Set repeated records aside, and chain those that carry a flight further."""
    identity = _identities(records, frame)
    start_s, end_s = records.time_s[:, 0], records.time_s[:, -1]
    order = _in_order(identity, records)
    earlier, later = _candidates(order, identity[order], start_s[order], end_s[order])
    marks = _names(frame["registration"], records.row[np.append(earlier, later)]).reshape(2, -1)
    differ = (marks[0] != marks[1]) & (marks >= 0).all(axis=0)
    tolerance_s = np.where(differ, _DESPITE_REGISTRATION_S, _SAME_FLIGHT_S)
    links = _links(records, paths, earlier, later, tolerance_s, speed_limits_kt)
    parent, skip, used = _settle(links, records, paths, account)
    return _chained(records, parent, skip, used)


def _identities(records: Records, frame: pd.DataFrame) -> np.ndarray:
    """A number for each call sign, else registration. With neither, only exact copies match."""
    identity = _names(frame["call_sign"], records.row)
    nameless = np.flatnonzero(identity == -1)
    identity[nameless] = -2 - _names(frame["registration"], records.row[nameless])
    if (nameless := np.flatnonzero(identity == -1)).size:
        rows, kinds = records[nameless], codes(frame["aircraft_type"])[records.row[nameless]]
        copy, _ = combinations([rows.path, kinds, *rows.time_s.T, *rows.level.T])
        identity[nameless] = identity.max() + 1 + copy
    return identity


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
    number[present[odd][tidied.str.fullmatch(f"(?:{_NO_NAME})").to_numpy(bool)]] = -1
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


def _candidates(
    order: np.ndarray, identity: np.ndarray, start_s: np.ndarray, end_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs with one identity in which the later record starts by about the earlier one's end."""
    later = np.arange(len(order))
    found = []
    for back in range(1, _LOOK_BACK + 1):
        later = later[later >= back]
        later = later[identity[later] == identity[later - back]]
        later = later[start_s[later] - start_s[later - back] < 86_400]
        near = later[start_s[later] <= end_s[later - back] + _SAME_FLIGHT_S]
        found.append((order[near - back], order[near]))
    # The earliest partner comes first, and so wins a tie.
    earlier, later = map(np.concatenate, zip(*found[::-1], strict=True))
    return earlier, later


def _alignment(a: tuple[str, ...], b: tuple[str, ...]) -> tuple[int, int, int]:
    """A fix's place on each of two ways, and how many of b's fixes a reaches to cover."""
    shared = [fix for fix in b if fix in a]
    if not shared:
        return 0, 0, _APART
    on_a, on_b = a.index(shared[0]), b.index(shared[0])
    if len(shared) > 1 and a.index(shared[1]) < on_a:  # The return flight.
        return on_a, on_b, _APART
    if on_b == 0 and all(x == y for x, y in zip(a[on_a:], b, strict=False)):
        reach = len(a) - on_a
        return on_a, on_b, reach if len(shared) == min(reach, len(b)) else _CONFLICT
    crossing = len(shared) == 1 and 0 < on_a < len(a) - 1 and on_b > 0
    return on_a, on_b, _APART if crossing else _CONFLICT


def _links(
    records: Records,
    paths: Paths,
    earlier: np.ndarray,
    later: np.ndarray,
    tolerance_s: np.ndarray,
    speed_limits_kt: tuple[float, float],
) -> pd.DataFrame:
    """For each record of a flight already seen: its `parent`, and that one's `reach` into it."""
    a, b = records[earlier], records[later]
    which, first = combinations([a.path, b.path])
    ways = ((paths.ways[a.path[one]].fixes, paths.ways[b.path[one]].fixes) for one in first)
    on_a, on_b, reach = np.array([_alignment(*two) for two in ways], int).reshape(-1, 3)[which].T
    apart_s = abs(_time_at(a, paths, on_a) - _time_at(b, paths, on_b))
    linked = (reach != _APART) & (apart_s <= tolerance_s)

    # The flight must be able to get from the earlier record's exit to the later one's next report.
    beyond = (b.step >= reach[:, None]) & ~np.isnan(b.time_s)
    onward = np.arange(len(b)), np.where(beyond, b.time_s, np.inf).argmin(axis=1)
    extends = (reach > 0) & beyond.any(axis=1)
    from_nm = paths.along_nm[paths.first[b.path] + np.where(extends, reach - 1, 0)]
    distance_nm = paths.along_nm[paths.first[b.path] + b.step[onward]] - from_nm
    seconds = b.time_s[onward] - a.time_s[:, -1]
    reach = np.where(extends & ~plausible(distance_nm, seconds, speed_limits_kt), _CONFLICT, reach)
    links = pd.DataFrame({"parent": earlier, "record": later, "reach": reach})[linked]
    return links.sort_values("reach", ascending=False, kind="stable").drop_duplicates("record")


def _time_at(records: Records, paths: Paths, step: np.ndarray) -> np.ndarray:
    share = paths.along_nm[paths.first[records.path] + step] / paths.length_nm[records.path]
    return records.time_s[:, 0] + share * (records.time_s[:, -1] - records.time_s[:, 0])


def _settle(
    links: pd.DataFrame, records: Records, paths: Paths, account: Account
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each record's parent (itself if none), its fixes to skip, and whether it is used."""
    links = links.iloc[np.argsort(records.time_s[links["record"], 0], kind="stable")]
    parent, record, reach = links.to_numpy().T
    repeats = reach >= paths.count[records.path[record]]
    extends = (reach > 0) & ~repeats
    # A flight goes on in one way only.
    extends[extends] = ~pd.Series(parent[extends]).duplicated().to_numpy()
    used = np.ones(len(records), dtype=bool)
    used[record[~extends]] = False
    while (orphans := extends & ~used[parent]).any():
        extends &= ~orphans
        used[record[orphans]] = False

    def noted(chosen: np.ndarray, kind: str, words: str) -> tuple:
        reason = words + account.cite(records.row[parent[chosen]]) + "."
        return records.row[record[chosen]], kind, "", "", reason

    account.refuse(*noted(repeats, "Duplicate", "The flight is already in "), unusable=False)
    words = "Its way or times cannot be reconciled with the same flight in "
    account.refuse(*noted(~repeats & ~extends, "Conflicting record", words))
    account.repair(*noted(extends, "Records joined", "It continues the flight in "))
    parents, skip = np.arange(len(records)), np.zeros(len(records), dtype=np.int64)
    parents[record[extends]], skip[record[extends]] = parent[extends], reach[extends]
    return parents, skip, used


def _chained(records: Records, parent: np.ndarray, skip: np.ndarray, used: np.ndarray) -> Chains:
    root, depth = parent, (skip > 0).astype(np.int64)
    while (parent[root] != root).any():
        depth += parent[root] != root
        root = parent[root]
    entry_s = records.time_s[:, 0].astype(np.int64)
    rank = np.empty(len(records), dtype=np.int64)
    rank[np.argsort(entry_s * 2**24 + records.path, kind="stable")] = np.arange(len(records))
    kept = np.flatnonzero(used)
    order = kept[np.argsort((rank[root] * (depth.max(initial=0) + 1) + depth)[kept])]
    return Chains(records[order], skip[order])
