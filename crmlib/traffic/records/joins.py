"""Joining the records of one flight, so that it is counted once and none of it is lost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.traffic.arrays import combinations
from crmlib.traffic.records.itineraries import Paths
from crmlib.traffic.records.namesakes import DESPITE_A_DOUBT_S, namesakes
from crmlib.traffic.records.screening import Account, Records, plausible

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
    """Set repeated records aside, and chain those that carry a flight further.

    Records out of scope that join no flight in scope are dropped without an entry.
    """
    earlier, later, tolerance_s = namesakes(records, frame, paths)
    links = _links(records, paths, earlier, later, tolerance_s, speed_limits_kt)
    parent, skip, used = _settle(links, records, paths, account)
    return _chained(records, parent, skip, used)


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
    # A record out of scope may carry a flight on, but neither repeats nor contradicts another.
    linked &= (a.in_scope & b.in_scope) | (extends & (reach > 0))
    links = pd.DataFrame({"parent": earlier, "record": later, "reach": reach})[linked]
    links = links.iloc[np.lexsort((a.time_s[linked, 0], -reach[linked]))]
    return links.drop_duplicates("record")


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

    differs = records.path[record] == records.path[parent]
    differs &= (records.level[record] != records.level[parent])[:, [0, -1]].any(axis=1)
    # At another level and another time, it may well be another flight under the same name.
    repeats &= ~differs | (
        records.time_s[record, 0] - records.time_s[parent, 0] <= DESPITE_A_DOUBT_S
    )
    for chosen, how in ((~differs, ""), (differs, ", at another level,")):
        note = noted(repeats & chosen, "Duplicate", f"The flight is already{how} in ")
        account.refuse(*note, unusable=False)
    words = "Its way, times or levels cannot be reconciled with the same flight in "
    conflicts = ~repeats & ~extends & records.in_scope[record]
    account.refuse(*noted(conflicts, "Conflicting record", words))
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
    wanted = np.zeros(len(records), dtype=bool)
    wanted[root[used & records.in_scope]] = True
    kept = np.flatnonzero(used & wanted[root])
    order = kept[np.argsort((rank[root] * (depth.max(initial=0) + 1) + depth)[kept])]
    return Chains(records[order], skip[order])
