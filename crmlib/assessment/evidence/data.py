"""Everything that an edition's files hold, read and checked against the edition."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pkgutil import resolve_name

import pandas as pd

from crmlib.assessment.evidence import fleet, monitoring, receipts, scrutiny
from crmlib.assessment.evidence.sample import Sample, load_sample
from crmlib.errors import suggest
from crmlib.inputs.chapters.declaration import own_tables
from crmlib.inputs.edition.firs import fir_key, spellings
from crmlib.inputs.edition.sections import Settings
from crmlib.inputs.edition.settings import INPUTS, SENT, Edition, Keys
from crmlib.inputs.kinds import aircraft
from crmlib.inputs.kinds.own import read_own
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.period import Period
from crmlib.inputs.tables.ledger import Ledger, Table
from crmlib.inputs.tables.table import respelt
from crmlib.inputs.tables.versions import read_latest
from crmlib.traffic.airspaces import Airspaces
from crmlib.traffic.airways import narrowed
from crmlib.traffic.network import Network
from crmlib.traffic.sample import Traffic

#: Tables that describe the traffic sample, and so belong to its months.
SUMMARIES = [kind for kind, one in INPUTS.items() if one.of == "summary"]


@dataclass(eq=False)
class Data:
    """An edition's inputs. `samples` holds its `traffic`, its `tracks`, or both.

    `reported_to` is the period of the book, which a point of its trend looks back from.
    """

    edition: Edition
    tables: dict[str, Table]
    network: Network | None
    aircraft: pd.DataFrame
    samples: dict[str, Sample]
    reported_to: Period
    #: The tables that excluded reports have changed, as they were read.
    before_scrutiny: dict[str, Table] = field(default_factory=dict)
    #: The tables that the analyst's chapters declare. No risk rests on them.
    own: dict[str, Table] = field(default_factory=dict)
    #: What each input of reports or returns held as it was read, by sender, file and month.
    reported: dict[str, pd.DataFrame] = field(default_factory=dict)
    #: The one name of each FIR that the edition or an input names, by its `fir_key`.
    spellings: dict[str, str] = field(default_factory=dict)
    #: The boundaries of the edition's FIRs.
    airspaces: Airspaces | None = None
    #: Each table of flights by type with its sizes. The months of a trend share them.
    _fleets: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def read(cls, edition: Edition) -> "Data":
        """Read every input, or raise InputError."""
        edition = edition.pinned()
        edition.dependencies()  # A missing file is reported before any long read.
        tables = {
            kind: _read(edition, kind)
            for kind, one in INPUTS.items()
            if one.reader and edition.files(kind)
        }
        own = {
            name: read_own(name, columns, edition.files(name), edition.period)
            for name, columns in own_tables(edition).items()
        }
        network = _network(edition, tables)
        if not (network and network.offered):
            _check_names(edition, network)
        types = aircraft.aircraft_table(edition.files("aircraft"))
        airspaces, samples = Airspaces.of(edition), _samples(edition, network)
        firs = _spellings(edition, tables, samples)
        tables |= {kind: _respelt(tables[kind], firs) for kind in SENT if kind in tables}
        sent = {kind: receipts.reported(tables[kind], firs) for kind in SENT if kind in tables}
        tables |= scrutiny.as_events(tables)
        tables |= scrutiny.within_levels(tables, edition.levels_in_use)
        changed = scrutiny.without_excluded(tables)
        if network and network.offered:
            flown = [sample.traffic.network for sample in samples.values()]
            network = flown[0] if flown else narrowed(network, {})
            _check_names(edition, network)
        as_read = {kind: tables[kind] for kind in changed}
        tables |= changed
        return cls(
            edition,
            tables,
            network,
            types,
            samples,
            edition.period,
            as_read,
            own,
            sent,
            firs,
            airspaces,
        )

    def earlier(self, month: Period, *, own_traffic: bool) -> "Data":
        """The data as they stood in an earlier month, with that month's traffic or this one's."""
        edition = self.edition.at(month if own_traffic else month.rolling(len(self.edition.period)))
        for kind in self.samples if own_traffic else ():
            if len(edition.awaited(kind)) > len(self.edition.awaited(kind)):
                problem = f"{month.label} lacks a centre's file, and cannot be compared"
                raise edition.error(("inputs", kind), problem, "Add the file.")
        tables = dict(self.tables)
        tables |= {kind: _read(edition, kind) for kind in filter(edition.is_monthly, SUMMARIES)}
        samples = _samples(edition, _network(edition, tables)) if own_traffic else self.samples
        return replace(self, edition=edition, tables=tables, samples=samples)

    @property
    def sample(self) -> Sample | None:
        """What flights are counted from: the traffic sample, or else the tracks."""
        return next(iter(self.samples.values()), None)

    @property
    def traffic(self) -> Traffic | None:
        return self.sample.traffic if self.sample else None

    @cached_property
    def ledgers(self) -> dict[str, Ledger]:
        flown = {kind: sample.traffic.ledger for kind, sample in self.samples.items()}
        return flown | {kind: table.ledger for kind, table in (self.tables | self.own).items()}

    @property
    def firs(self) -> list[str]:
        """The FIRs that the edition lists, and then any others that it or an input names."""
        return list(dict.fromkeys(self.spellings.values()))

    def fir_named(self, name: str) -> str:
        """The name that a FIR goes by."""
        return self.spellings.get(fir_key(name), name)

    @cached_property
    def receipts(self) -> pd.DataFrame:
        """The ledger: what came for each FIR, input and month, and whether more is owed."""
        edition, rows = self.edition, dict(self.reported)
        for kind, sample in self.samples.items():
            firs = receipts.known(sample.sent["fir"], self.spellings)
            rows[kind] = sample.sent.assign(
                fir=firs, month=sample.sent["date"].dt.strftime("%Y-%m")
            )
        windows = dict.fromkeys(SENT, self.monitoring_window)
        windows |= dict.fromkeys(("traffic", "tracks"), edition.traffic_period)
        windows["height_deviations"] = edition.period.rolling(12)
        asked = {kind: months for kind, months in windows.items() if getattr(edition.inputs, kind)}
        return receipts.gather(edition, self.spellings, rows, asked)

    def on_routes(self, settings: Settings) -> Sample | None:
        """A case's flights, if their times at fixes are known."""
        return self.sample.of(settings) if self.sample and self.network else None

    def rows(self, kind: str, settings: Settings | None = None) -> pd.DataFrame | None:
        """A table's rows for one case: those that name it, or name no case. None if none."""
        if kind not in self.tables:
            return None
        frame = self.tables[kind].frame
        if settings and settings.name and "case" in frame:
            case = frame["case"].astype("string").str.casefold()
            frame = frame[case.fillna(settings.name.casefold()) == settings.name.casefold()]
        return frame if len(frame) else None

    def fleet_of(self, settings: Settings | None = None) -> pd.DataFrame | None:
        """The flights and size of each aircraft type, in one case or in all."""
        flown = None
        if self.sample:
            flown = (self.sample.of(settings) if settings else self.sample).count(fleet.types_flown)
        if flown is None and (flown := self.rows("fleet", settings)) is None:
            return None
        key = flown.to_csv()
        if key not in self._fleets:
            self._fleets[key] = fleet.sized(flown, self.aircraft)
        return self._fleets[key]

    @cached_property
    def fleet(self) -> pd.DataFrame | None:
        return self.fleet_of()

    @property
    def monitoring_window(self) -> Period:
        """The months whose reports count: the longest window of any lateral case, or twelve."""
        cases = self.edition.cases("lateral")
        return self.edition.period.rolling(max((c.monitoring_months for c in cases), default=12))

    @cached_property
    def returns(self) -> pd.DataFrame | None:
        """Every monthly return on file: month, fir, flights, lld and lle."""
        return self.rows("monitoring")

    @property
    def monitoring(self) -> pd.DataFrame | None:
        """The returns of the monitoring window."""
        return monitoring.within(self.returns, self.monitoring_window)


def _read(edition: Edition, kind: str) -> Table:
    reader = resolve_name(str(INPUTS[kind].reader))
    return read_latest(edition.files(kind), lambda files: reader(files, edition.period))


def _spellings(
    edition: Edition, tables: dict[str, Table], samples: dict[str, Sample]
) -> dict[str, str]:
    """A FIR is spelt as the edition has it, or else the traffic, or else the first report."""
    columns = [sample.sent["sender"] for sample in samples.values()]
    columns += [tables[kind].frame["fir"] for kind in reversed(SENT) if kind in tables]
    named = [name for one in columns for name in sorted(set(one.dropna()) - {ALL_FIRS})]
    known = spellings(edition.firs, [*edition.fir_spellings.values(), *named])
    # A file that is named for a FIR which another input names is that FIR's.
    stems = {fir for sample in samples.values() for fir in sample.sent["fir"].dropna()}
    by_stem = {fir_key(stem): stem for stem in sorted(stems) if fir_key(stem) in known}
    if "traffic" in samples and not (edition.firs or by_stem):
        by_stem = spellings([], receipts.side_by_side(samples["traffic"].sent))
    return edition.fir_spellings | dict(sorted((known | by_stem).items())) | edition.fir_spellings


def _respelt(table: Table, firs: dict[str, str]) -> Table:
    frame = respelt(table.frame, firs)
    if "boundary" in frame:
        sides = {one: one.split("/") for one in set(frame["boundary"].dropna())}
        names = {one: "/".join(firs.get(fir_key(s), s) for s in two) for one, two in sides.items()}
        frame = frame.assign(boundary=frame["boundary"].replace(names))
    return Table(frame, table.ledger)


def _network(edition: Edition, tables: dict[str, Table]) -> Network | None:
    """All the routes of the routes file, and which of them the edition names."""
    if "routes" not in tables:
        return None
    network = Network.from_table(tables["routes"])
    for _, route, fix in _named(edition) if network.offered else ():
        network.wanted.setdefault(route, set()).update([fix] if fix else [])
    return network


def _samples(edition: Edition, network: Network | None) -> dict[str, Sample]:
    kinds = [kind for kind in ("traffic", "tracks") if edition.files(kind)]
    return {kind: load_sample(edition, kind, network) for kind in kinds}


def _check_names(edition: Edition, network: Network | None) -> None:
    """Refuse a route or fix that the edition names and the routes file lacks."""
    if network is None:
        for keys, _, _ in _named(edition):
            if edition.inputs.tracks or edition.inputs.traffic:
                cure = "Add 'routes:' under 'inputs', or remove the names."
                raise edition.error(keys, "routes are named, but there is no routes file", cure)
        return
    for keys, route, fix in _named(edition):
        if route not in network.routes:
            problem = f"route '{route}' is not in the routes file"
            raise edition.error(keys, problem, suggest(route, network.routes))
        if fix is not None and fix not in network.routes[route]:
            nearest = suggest(fix, network.routes[route])
            cure = f"List each pair's fixes in the order of its routes. {nearest}"
            raise edition.error(keys, f"fix '{fix}' is not on route {route}", cure)


def _named(edition: Edition) -> Iterator[tuple[Keys, str, str | None]]:
    for index, flow in enumerate(edition.flows):
        yield from ((("flows", index, "routes"), route, None) for route in flow.routes)
    for keys, settings in edition.all_settings():
        yield from (((*keys, "routes"), route, None) for route in settings.routes or [])
        for index, pair in enumerate(getattr(settings, "route_pairs", [])):
            here = (*keys, "route_pairs", index)
            yield from (((*here, "routes"), route, None) for route in pair.routes)
            for number, fixes in enumerate(pair.fixes):
                for route, fix in zip(pair.routes, fixes, strict=True):
                    yield (*here, "fixes", number), route, fix
