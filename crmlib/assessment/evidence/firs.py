"""The FIR that bore each report, and the data of one FIR alone."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.exposure import located
from crmlib.assessment.evidence.sample import Sample
from crmlib.errors import suggest
from crmlib.inputs.edition.firs import fir_key
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.tables.ledger import Table, entries
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.geodesy import between, positions
from crmlib.traffic.moved.streams import segment_arcs
from crmlib.traffic.sample import TALLIED

#: A position within about so many degrees of a boundary, which is 1 NM, is on it.
_ON_EDGE_DEG = 0.017
_EVENTS = ("height_deviations", "deviation_events")
_narrowed: "WeakKeyDictionary[Data, dict[str, Data]]" = WeakKeyDictionary()


@dataclass(eq=False)
class _OneFir(Data):
    fir: str = ""
    region: Data | None = None

    @cached_property
    def receipts(self) -> pd.DataFrame:
        """Another centre's log may hold an event that this FIR bore, so that is still owed."""
        came = super().receipts
        return came[came["fir"].isin([self.fir, ALL_FIRS]) | came["input"].isin(_EVENTS)]


def _sides(data: Data, reports: pd.DataFrame) -> pd.DataFrame:
    """A row of report and fir for each FIR that its position, or else its fix, is in or beside."""
    marks = [pd.DataFrame({"report": [], "fir": []})]
    if "fix" in reports and len(reports):
        places = located(reports, data.network)[["latitude", "longitude"]].dropna()
        if data.airspaces:
            for north, east in _ON_EDGE_DEG * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]):
                fir = data.airspaces.at(places["latitude"] + north, places["longitude"] + east)
                marks.append(pd.DataFrame({"report": places.index, "fir": fir}).dropna())
        fixes = reports["fix"].drop(pd.concat(marks)["report"]).rename_axis("report")
        ends = segments_flown(data).melt("fir")
        marks.append(fixes.reset_index().merge(ends, left_on="fix", right_on="value"))
    return pd.concat(marks)[["report", "fir"]].astype({"fir": "str"}).drop_duplicates()


def borne(data: Data, reports: pd.DataFrame) -> pd.Series:
    """The FIR that each report names, or else the one that its place is in. NaN if unknown."""
    named = reports["fir"].astype("str").replace(ALL_FIRS, None)
    if named.notna().all():
        return named
    sides = _sides(data, reports[named.isna()]).drop_duplicates("report", keep=False)
    return named.fillna(sides.set_index("report")["fir"])


def flown(data: Data) -> pd.DataFrame:
    """The sample's flights, hours and days in each FIR that has any."""
    if data.sample is None:
        return pd.DataFrame(columns=["flights", "hours", "days"], dtype=float)
    table = _placed(data, data.sample).traffic.by_fir
    return table[table.index.isin(data.firs)]


def segments_flown(data: Data) -> pd.DataFrame:
    """A row of fir, fix_a and fix_b for each segment that the sample flies in an FIR."""
    names = ["fir", "fix_a", "fix_b"]
    if data.sample is None or data.sample.is_tracks:
        return pd.DataFrame(columns=names, dtype="str")
    traffic = _placed(data, data.sample).traffic
    assert traffic.network is not None
    return traffic.fir_segments.join(traffic.network.segments, "segment")[names].astype("str")


def _only_fir(data: Data) -> str | None:
    """The FIR that every case assesses."""
    edition = data.edition
    firs = {case.fir for name in edition.sections for case in edition.cases(name)}
    return data.fir_named(fir) if len(firs) == 1 and (fir := firs.pop()) else None


def _placed(data: Data, sample: Sample) -> Sample:
    """Records that name no FIR are placed by the boundaries, or else are the one FIR's."""
    if sample.is_tracks and data.airspaces:
        return sample
    only = data.firs[0] if len(data.firs) == 1 else _only_fir(data)
    return sample.count(_with_firs, data.spellings, data.airspaces, only)


def _with_firs(
    sample: Sample, spellings: dict[str, str], airspaces: Airspaces | None, only: str | None
) -> Sample:
    traffic, firs = sample.traffic, pd.Index(spellings.values(), dtype="str").unique()
    if firs.empty or traffic.by_fir.index.isin(firs).all():
        return sample
    found = np.full(len(traffic.legs), firs.get_indexer([only])[0])
    if airspaces:
        arcs = segment_arcs(traffic)
        inside = airspaces.at(*positions(between(arcs.a, arcs.b, np.full(len(arcs.a), 0.5))))
        found = inside.set_categories(firs).codes[traffic.legs["segment"]]

    def named(rows: pd.DataFrame, others: Any) -> pd.DataFrame:
        spelt = [spellings.get(fir_key(name)) for name in rows["fir"].cat.categories]
        own = firs.get_indexer([*spelt, None])[rows["fir"].cat.codes]
        return rows.assign(fir=pd.Categorical.from_codes(np.where(own < 0, others, own), firs))

    if tallies := traffic.tallies:
        tallies = replace(tallies, **{n: named(getattr(tallies, n), found[0]) for n in TALLIED})
    traffic = replace(traffic, legs=named(traffic.legs, found), tallies=tallies)
    return replace(sample, traffic=traffic, _counted={})


def of_edition(data: Data) -> Data:
    """The data of the one FIR that all the edition's cases assess, or else all of them."""
    return within_fir(data, _only_fir(data))


def region_of(data: Data) -> Data:
    """The data of all the FIRs, from which these were taken."""
    return data.region if isinstance(data, _OneFir) and data.region else data


def within_fir(data: Data, fir: str | None) -> Data:
    """The traffic, reports and returns of one FIR. A report that may be its own is kept."""
    if fir is None:
        return data
    fir, known = data.fir_named(fir), _narrowed.setdefault(data, {})
    if fir not in data.firs:
        raise data.edition.error(("fir",), f"no input names '{fir}'", suggest(fir, data.firs))
    if fir not in known:
        known[fir] = replace(
            _OneFir(**{one.name: getattr(data, one.name) for one in fields(Data)}, fir=fir),
            region=replace(region_of(data)),  # A copy, so that the weak key can be freed.
            tables=_tables(data, data.tables, fir),
            before_scrutiny=_tables(data, data.before_scrutiny, fir),
            samples={
                k: _placed(data, one).count(_flown_in, fir) for k, one in data.samples.items()
            },
        )
    return known[fir]


def _flown_in(sample: Sample, fir: str) -> Sample:
    traffic = sample.traffic.select(fir=fir)
    return sample if traffic is sample.traffic else replace(sample, traffic=traffic, _counted={})


def _tables(data: Data, tables: dict[str, Table], fir: str) -> dict[str, Table]:
    found = dict(tables)
    for kind in tables.keys() & {*_EVENTS, "monitoring"}:
        frame = tables[kind].frame
        named = frame["fir"].astype("str").replace(ALL_FIRS, None)
        sides = _sides(data, frame[named.isna()])
        elsewhere = frame.index.isin(sides["report"])
        elsewhere &= ~frame.index.isin(sides.loc[sides["fir"] == fir, "report"])
        if (out := elsewhere | (named.notna() & (named != fir))).any():
            reason = f"Only {fir} is assessed"
            listed = entries(
                frame[out], "Another FIR", "", named[out].fillna(""), reason, unusable=False
            )
            ledger = tables[kind].ledger.extended([listed])
            found[kind] = Table(frame[~out].reset_index(drop=True), ledger)
    return found
