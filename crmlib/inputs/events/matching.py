"""Which reports are of one event, and which only may be."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from crmlib.inputs.cells.parsing import NAME_OR_NONE

#: Two centres' times of one event are so close. Further apart than the second, they disagree.
_CLOSE_S, _NEAR_S = 20 * 60, 2 * 3600
#: A centre that keeps local time is at most so far out.
_WIDEST_ZONE_S = 14 * 3600
_DAY_S = 86_400
_SEPARATE = r"NO?|NONE|NIL|(SEPARATE|DISTINCT|DIFFERENT|NOT)\b.*"
_ROW = re.compile(r"ROW (\d+)(?: (?:OF|IN) (.+?))?(?:, SHEET '?(.+?)'?)?")


@dataclass(frozen=True)
class Matches:
    """`event` numbers each report's event. `doubtful` has pairs of rows that may be of one.

    `unresolved` are the rows whose `same_as` names no one other event.
    """

    event: np.ndarray
    doubtful: np.ndarray
    unresolved: list[int]


def number_key(text: str) -> str:
    """The same for 'LHD 007' as for 'lhd-7'. A text with no digit is no event's number."""
    parts = re.findall(r"[^\W\d_]+|\d+", text.upper().removesuffix(".0"))
    return "-".join(part.lstrip("0") or "0" for part in parts) if re.search(r"\d", text) else ""


def match(reports: pd.DataFrame) -> Matches:
    """`reports` are indexed from 0. Those with one number under `copy` are known to be one."""
    number = reports["event"].map(number_key, na_action="ignore").astype("str")
    number = number.mask(number == "")
    # What many days of one sheet's month share is a count, or the number of a whole return.
    within = [number, *(reports[name] for name in ("file", "sheet", "month", "reported_by"))]
    days = reports["date"].groupby(within, observed=True, dropna=False).transform("nunique")
    number = number.mask(days > 2)
    pairs = _candidates(reports.assign(number=number))
    pairs = pairs[:, ~reports["same_as"].str.fullmatch(_SEPARATE).to_numpy(bool)[pairs].any(axis=0)]
    sure, likely, possible = _judged(reports.assign(number=number), pairs)
    originals = reports.index.to_series().groupby(reports["copy"]).transform("first")
    links = np.hstack([pairs[:, sure], [originals, np.arange(len(reports))]])
    stated, unresolved = _stated(reports, number, _groups(links, len(reports)))
    event = _groups(np.hstack([links, stated]), len(reports))
    event = _where_unambiguous(event, pairs[:, likely])
    doubtful = pairs[:, (likely | possible) & (event[pairs[0]] != event[pairs[1]])]
    return Matches(event, doubtful, unresolved)


def _candidates(reports: pd.DataFrame) -> np.ndarray:
    """The earlier and later row of each pair that shares a number, or a mark within a day."""
    rows = reports[["number", "month", "call_sign", "fix", "boundary"]]
    rows = rows.assign(
        at=reports.index, day=reports["date"].dt.floor("D"), timed=0 * reports["clock_s"].abs()
    )
    either = pd.concat([rows, rows.assign(day=rows["day"] + pd.Timedelta(days=1))])
    found = [np.empty((0, 2), int)]
    for keys in (
        ["number"],
        ["month", "call_sign"],
        *(["day", mark] for mark in ("call_sign", "fix", "boundary", "timed")),
    ):
        if rows[keys[-1]].isna().all():
            continue
        left, right = (
            one[[*keys, "at"]].dropna() for one in (rows, either if "day" in keys else rows)
        )
        found.append(left.merge(right, on=keys)[["at_x", "at_y"]].to_numpy(int))
    pairs = np.unique(np.sort(np.concatenate(found), axis=1), axis=0).T
    return pairs[:, pairs[0] != pairs[1]]


def _judged(reports: pd.DataFrame, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs that are one event; that are, unless another fits as well; and that may be."""

    def agree(column: pd.Series) -> np.ndarray:
        """1 where the two say the same, −1 where they differ, and 0 where one does not say."""
        a, b = pd.factorize(column)[0][pairs]
        return np.where((a < 0) | (b < 0), 0, np.where(a == b, 1, -1))

    def gap(values: pd.Series) -> np.ndarray:
        return np.asarray(abs(np.subtract(*values.to_numpy(float)[pairs])))

    number, sign, sender, month = (
        agree(reports[name]) for name in ("number", "call_sign", "reported_by", "month")
    )
    fix, boundary = (
        agree(reports["fix"].mask(reports["fix"].isin(NAME_OR_NONE))),
        agree(reports["boundary"]),
    )
    place = np.where((fix > 0) | (boundary > 0), 1, np.minimum(fix, boundary))
    kind = agree(reports["kind"]) if "kind" in reports else np.zeros_like(number)
    two_senders = (sender < 0) | (agree(reports["file"]) < 0) | (agree(reports["sheet"]) < 0)
    final = reports["final"].to_numpy()[pairs].any(axis=0)

    day_s = (reports["date"].dt.floor("D") - pd.Timestamp(0)).dt.total_seconds()
    days, apart_s = gap(day_s) / _DAY_S, gap(day_s + reports["clock_s"])
    undated = np.isnan(days) & (month >= 0)
    same_day = np.isnan(apart_s) & (days == 0)
    close, near = apart_s <= _CLOSE_S, (apart_s <= _NEAR_S) | same_day

    # Each centre may count its reports from 1, so a number alone proves little between two.
    serial = reports["number"].str.fullmatch(r"\d{1,3}").to_numpy(bool)[pairs[0]]
    numbered = (number > 0) & (sign >= 0) & ((place >= 0) | (sign > 0) | final)
    numbered &= ((kind >= 0) | final) & ((sender >= 0) | (sign > 0) | (place > 0) | final | ~serial)
    signed = (sign > 0) & (place >= 0) & (kind >= 0)
    sure = (numbered & near) | (signed & close)
    likely = numbered & (final | (sign > 0)) & (undated | (days <= 1))
    likely |= numbered & final & (sign > 0) & (days <= 31)
    likely |= signed & same_day & two_senders & ((place > 0) | final)
    unnamed = (
        (sign >= 0) & (kind >= 0) & ((close & (place > 0)) | (same_day & (fix > 0) & (number == 0)))
    )
    likely |= final & two_senders & unnamed & ~np.isin(pairs, pairs[:, sure]).any(axis=0)
    possible = (number > 0) & (near | (final & (days <= 31)) | (~serial & (undated | (days <= 1))))
    possible |= (sign > 0) & (close | (signed & ((apart_s <= _WIDEST_ZONE_S) | undated)))
    possible |= signed & (same_day | (np.isnan(apart_s) & (days == 1) & two_senders & (place > 0)))
    unsigned = (sign == 0) & (close | (near & two_senders))
    possible |= (place > 0) & (kind >= 0) & (unsigned | (close & two_senders))
    possible |= (place == 0) & (sign == 0) & (kind >= 0) & close & two_senders
    return sure, likely, possible


def _groups(links: np.ndarray, size: int) -> np.ndarray:
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1])


def _where_unambiguous(event: np.ndarray, likely: np.ndarray) -> np.ndarray:
    """Join the events that likely pairs link, where each of them is linked with all the others."""
    links = np.unique(np.sort(event[likely], axis=0), axis=1)
    links = links[:, links[0] != links[1]]
    group = _groups(links, len(event))
    size = np.bincount(group)
    whole = np.bincount(group[links[0]], minlength=len(size)) == size * (size - 1) // 2
    return np.asarray(_groups(links[:, whole[group[links[0]]]], len(event))[event])


def _stated(
    reports: pd.DataFrame, number: pd.Series, event: np.ndarray
) -> tuple[np.ndarray, list[int]]:
    """The pairs that `same_as` names, by an event's number or as 'row 5 of FILE'."""
    links, unresolved = [], []
    said = reports["same_as"].dropna()
    for at, text in said[~said.str.fullmatch(_SEPARATE)].items():
        own = reports.loc[at]
        if row := _ROW.fullmatch(text):
            file, sheet = (
                "/" + reports[name].astype("str").str.upper() for name in ("file", "sheet")
            )
            named = reports["row"] == int(row[1])
            named &= file.str.endswith(f"/{row[2]}") if row[2] else file == file[at]
            named &= sheet == (f"/{row[3]}" if row[3] else sheet if row[2] else sheet[at])
        else:
            named = number == number_key(text)
        away = abs(reports["date"] - own["date"])[named & (reports.index != at)]
        nearest = away.index[away.isna() | (away == away.min())]
        if len(set(event[nearest])) == 1:
            links.append((at, nearest[0]))
        else:
            unresolved.append(own.name)
    return np.array(links, int).reshape(-1, 2).T, unresolved
