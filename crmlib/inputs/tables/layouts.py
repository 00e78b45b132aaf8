"""The columns of each input, and the headings that they go by.

Headings are compared by meaning (see `headings`), so 'entry time' also stands for 'HORA ENT'
and 'Time of entry (UTC)'.
"""

from crmlib.errors import InputError, suggest
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.tables.headings import Column, Layout
from crmlib.models.units import METRES_PER_FOOT, METRES_PER_NM

_METRES = {"m": 1.0, "ft": METRES_PER_FOOT, "nm": METRES_PER_NM}
_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
_SHARE = {"%": 0.01}

_FIR = Column("fir", "fir, fir name, reporting fir, acc, centre, center, atc unit, unit")
_CASE = Column("case", "case")
_TYPE = Column(
    "aircraft_type",
    "aircraft type, icao aircraft type, aircraft type designator, type designator, icao type, "
    "ac type, acft type, typecode, type, designator, icao, aircraft",
)
_REGISTRATION = Column(
    "registration",
    "registration, aircraft registration, aircraft registration number, registration number, "
    "registration mark, reg, aircraft reg, reg number, tail number, matricula, matricula aircraft, "
    "registro, reg mark, regn, tail, aircraft registration mark",
)
_ADDRESS = Column(
    "icao24",
    "icao24, icao address, aircraft address, mode s address, mode s, hex, mode s address code, "
    "mode s code, mode s hex, mode s code hex, mode s address hex, aircraft mode s address, "
    "aircraft address code, 24 bit address, icao 24 bit address, hex code, icao hex, address",
)
_DIMENSIONS = (
    Column("length_m", "length, aircraft length", _METRES),
    Column("wingspan_m", "wingspan, wing span, aircraft wingspan, span, width", _METRES),
    Column("height_m", "height, aircraft height, tail height", _METRES),
)
_POSITION = (
    Column("latitude", "latitude"),
    Column("longitude", "longitude"),
    Column("position", "position, coordinates, latitude longitude, coordenadas, location"),
)
_WHEN = (
    Column("date", "date, event date, occurrence date, incident date, date time, data"),
    Column("month", "month, year month, reporting month, period, report month"),
    Column("year", "year"),
)
_FLIGHTS = Column(
    "flights",
    "flights, flights monitored, number flights, number flights monitored, total flights, "
    "flight count, traffic count, traffic movements, monthly traffic, movements, traffic, count",
)


def _side(name: str, words: str, others: str) -> Column:
    """The column for the FIR on one side of a hand-over."""
    units = ("fir", "acc", "centre", "center", "unit", "atc unit", "ats unit", "atsu")
    named = (f"{word} {unit}" for word in words.split() for unit in units)
    return Column(name, ", ".join([*named, others]))


def _with_final(column: Column, aliases: str = "") -> tuple[Column, Column]:
    """A column of a report, and the one in which a scrutiny group overrides it."""

    def marked(marks: str) -> str:
        names = (aliases or column.aliases).split(",")
        return ", ".join(f"{mark} {name}" for mark in marks.split(",") for name in names)

    final = "final, agreed, final agreed, after scrutiny, scrutiny, scrutiny group, scrutinised, "
    final += "scrutinized, validated, revised, corrected, amended, acordada"
    reported = f"{column.aliases}, {marked('reported, as reported, initial, original')}"
    return (
        Column(column.name, reported, column.units),
        Column(f"final_{column.name}", marked(final), column.units),
    )


#: What tells one event from another. A report can do without them.
_MARKS = (
    Column(
        "event",
        "event number, event id, event reference, event ref, lhd number, lhd id, lhd reference, "
        "lhd ref, lld number, lle number, occurrence number, occurrence id, incident number, "
        "case number, report number, report id, report reference, reference number, reference, "
        "ref number, ref, event, evento, number evento, number reporte, id, number",
    ),
    Column(
        "event_time",
        "event time, occurrence time, incident time, lhd time, time, start time, time over fix",
    ),
    Column(
        "call_sign",
        "call sign, callsign, aircraft call sign, aircraft callsign, acid, aircraft id, aircraft "
        "identification, flight identification, flight id, flight number, flight, indicativo",
    ),
    Column(
        "status", "report status, scrutiny status, status, final, is final, agreed, stage, version"
    ),
    Column("same_as", "same event as, same as, same event, duplicate, duplicate event"),
    Column(
        "reported_by",
        "reported by, reporting fir, reporting centre, reporting center, reporting acc, reporter, "
        "reported by fir, sent by, submitted by, sender, reportado por",
    ),
    *_with_final(
        Column(
            "caused_by",
            "error by, caused by, erring fir, erring unit, erring centre, fir error, unit error, "
            "fir fault, responsible fir, responsible unit, responsible acc, responsible "
            "centre, causing fir, error made by, error fir, attributed to, who erred",
        )
    ),
)
#: A table of rulings may have one of these beside the event's number, and nothing else.
_RULING = "final_duration_s|final_cause"
#: Of two columns with such a heading, as for the two aircraft of an event, the first is read.
MAY_REPEAT = ("event", "event_time", "call_sign", "status")

_REPORT = (
    *_WHEN,
    Column("fir", "fir, fir name, occurrence fir, event fir, acc, centre, center, atc unit, unit"),
    *_MARKS,
    _side(
        "from_fir",
        "transferring transfering transfer from sending upstream previous preceding transferente "
        "adjacent neighbouring neighboring other second",
        "transferred from, handed over from, fir 2",
    ),
    _side(
        "to_fir",
        "accepting receiving to downstream next aceptante receptor",
        "transferred to, handed over to, reporting unit, fir 1",
    ),
    Column("boundary", "fir boundary, boundary, fir interface"),
    Column(
        "excluded",
        "excluded, exclude, exclusion, excluded by scrutiny, excluded by scrutiny group, "
        "scrutiny group exclusion, ruled out, excluido",
    ),
    Column("exclusion_reason", "exclusion reason, reason excluded, reason ruled out"),
    *_with_final(
        Column(
            "cause",
            "cause code, category, category code, lhd category, deviation code, code, cat, cause, "
            "cause category, causa, categoria, codigo",
        )
    ),
    *_POSITION,
    Column("fix", "fix, nearest fix, fix name"),
    Column("direction", "direction, flight direction, direction flight, traffic direction"),
    Column(
        "expected_level",
        "expected level, expected altitude, cleared level, cleared altitude, assigned level, "
        "assigned altitude, coordinated level, transferred level, planned level, cfl, "
        "level autorizado, level coordinado, level coordenado, level esperado",
    ),
    Column(
        "description",
        "description, summary, situation, details, narrative, remarks, comments, notes, "
        "cause deviation, descripcion, descricao",
    ),
)


def _end(end: str, route: str) -> tuple[Column, ...]:
    """The columns for entry or for exit."""

    def aliases(what: str) -> str:
        named = f"{end} {what}, {end} fix {what}, {end} fix {what} from, {end} {what} from"
        return f"{named}, {what} over {end} fix, {what}{way}"

    # 'Fix In' is listed as one word, because 'in' means nothing in other headings.
    way, level = ("in", "flin") if end == "entry" else ("out", "flout, xfl")
    fixes = f"{end} fix, {end} fix from, {end} point, {end} fix name, {end}, fix{way}, point{way}"
    return (
        Column(f"{end}_fix", fixes),
        Column(f"{end}_time", f"{aliases('time')}, {end} date time, {end} time over"),
        Column(f"{end}_level", f"{aliases('level')}, {end} fl, {aliases('altitude')}, {level}"),
        Column("route" if end == "entry" else "exit_route", route),
    )


#: The words for the two ends of a segment.
_FROM, _TO = "from start begin origin desde 1 a", "to end destination hasta next 2 b"


def _of(ends: str, aliases: str) -> str:
    pairs = ((end, alias.strip()) for end in ends.split() for alias in aliases.split(","))
    return ", ".join(f"{end} {alias}, {alias} {end}, {end} fix {alias}" for end, alias in pairs)


def _fix(ends: str) -> str:
    alone = [end for end in ends.split() if len(end) > 1]
    return ", ".join([_of(ends, "fix, ident, id, name"), *alone])


TRAFFIC = Layout(
    "traffic",
    (
        _FIR,
        Column(
            "date", "entry date, date, flight date, date of flight, dof, data, date flights, day"
        ),
        Column(
            "call_sign",
            "call sign, callsign, aircraft call sign, aircraft callsign, acid, aircraft id, "
            "aircraft identification, flight id, flight number, flight, chamada, indicativo, "
            "indicativo chamada, distintivo, distintivo llamada, indicativo llamada, llamada, "
            "identificacion aircraft, identificacion, vuelo, voo",
        ),
        _REGISTRATION,
        _ADDRESS,
        _TYPE,
        Column("origin", "origin, origin airport, adep, from, origin icao, orig"),
        Column("destination", "destination, destination airport, ades, to, destination icao"),
        *_end(
            "entry",
            "route after entry, route after entry fix, entry route, route entry fix, route, "
            "ats route, route name, route designator, route 1",
        ),
        *_end("exit", "route before exit, route before exit fix, exit route, route exit fix"),
        Column(
            "pbn_approval",
            "pbn approval, pbn approval type, pbn, pbn type, pbn status, rnp approval, rnp, "
            "rnav rnp approval, approval type, approval, aprobacion pbn, aprovacao pbn",
        ),
        Column(
            "datalink_equipped",
            "data link equipped, datalink equipage, data link equipage, data link, datalink, "
            "ads cpdlc equipped, ads c cpdlc equipped, ads cpdlc, ads c cpdlc, cpdlc equipped, "
            "fans equipped, fans 1 a, fans, cpdlc, equipped",
        ),
        Column(
            "datalink_logon",
            "data link logon, data link log on, datalink log on, data link logged on, "
            "ads cpdlc logon, ads c cpdlc logon, cpdlc logon, logged on, log on, logon",
        ),
        Column(
            "reduced_minimum",
            "reduced minimum, reduced minimum used, reduced minimum applied, reduced separation, "
            "reduced separation used, reduced separation applied, reduced longitudinal separation, "
            "rls, rhs",
        ),
    ),
    required=("entry_time", "entry_fix", "entry_level", "exit_fix", "exit_time"),
    repeated=(
        Column("fix", "fix, intermediate fix, fix or route, additional fix, next fix"),
        Column("time", "time, fix time, time over fix, intermediate time, intermediate fix time"),
        Column("level", "level, fix level, intermediate level, intermediate fix level"),
    ),
    strict=False,
)
ROUTES = Layout(
    "routes",
    (
        Column("route", "route, ats route, route name, route designator, route id, designator"),
        Column("fix", f"fix, fix name, significant fix, reporting fix, ident, name, {_fix(_FROM)}"),
        Column("sequence", "sequence, seq, order, sequence number, orden, ordem, secuencia"),
        *(Column(one.name, f"{one.aliases}, {_of(_FROM, one.aliases)}") for one in _POSITION),
        Column("to_fix", _fix(_TO)),
        *(Column(f"to_{one.name}", _of(_TO, one.aliases)) for one in _POSITION),
    ),
    required=("latitude|position", "longitude|position", "route", "fix"),
)
MONITORING = Layout(
    "monitoring returns",
    (
        *_WHEN,
        _FIR,
        _FLIGHTS,
        *(
            Column(
                code,
                f"{code}, {code}s, number {code}, number {code}s, {code} reports, "
                f"{code} count, {one}, {one}s, number {one}s, number {code} reports",
            )
            for code, one in (
                ("lld", "large lateral deviation"),
                ("lle", "large longitudinal error"),
            )
        ),
    ),
    required=("flights", "month|date"),
)
DEVIATION_EVENTS = Layout(
    "LLD and LLE reports",
    (
        Column("event_or_kind", "event"),
        *_REPORT,
        *_with_final(
            Column(
                "kind",
                "kind, lld lle, lld or lle, event type, deviation type, report type, error type, "
                "type",
            ),
            "kind, type, event type, lld lle",
        ),
        *_with_final(
            Column(
                "deviation_nm",
                "lateral deviation, deviation, deviation size, size, "
                "deviation magnitude, magnitude, "
                "cross track deviation, distance off track, distance from track, lld size, offset",
                {"nm": 1.0, "km": 1000 / METRES_PER_NM},
            )
        ),
        *_with_final(
            Column("duration_s", "duration, deviation duration, time off track", _SECONDS)
        ),
    ),
    required=(
        f"date|month|{_RULING}|final_deviation_nm",
        "kind|event_or_kind|final_kind|final_deviation_nm",
    ),
)
HEIGHT_DEVIATIONS = Layout(
    "height deviations",
    (
        *_REPORT,
        *_with_final(
            Column(
                "deviation_ft",
                "deviation, height deviation, vertical deviation, altitude deviation, observed "
                "deviation, deviation magnitude, deviation size, vertical distance, magnitude",
                {"ft": 1.0, "m": 1 / METRES_PER_FOOT},
            )
        ),
        *_with_final(
            Column(
                "duration_s",
                "duration, deviation duration, duration incorrect level, duration wrong level, "
                "time incorrect level, time wrong level, "
                "time length height deviation, lhd duration",
                _SECONDS,
            )
        ),
        Column(
            "observed_level",
            "observed level, observed altitude, actual level, actual altitude, flown level, "
            "reported level, reported altitude, event level, afl, level observado, level real",
        ),
        *_with_final(
            Column(
                "levels_crossed",
                "levels crossed, level crossed, number levels crossed, levels crossed without "
                "clearance, number levels crossed without clearance, niveles cruzados, "
                "niveis cruzados",
            )
        ),
    ),
    required=(
        f"deviation_ft|levels_crossed|observed_level|duration_s|{_RULING}|final_deviation_ft",
        "duration_s|levels_crossed|cause|date|event",
    ),
)
CROSS_TRACK_DEVIATIONS = Layout(
    "cross-track deviations",
    (
        Column(
            "deviation_nm",
            "cross track deviation, cross track error, lateral deviation, deviation, xte, offset",
            {"nm": 1.0, "m": 1 / METRES_PER_NM, "km": 1000 / METRES_PER_NM},
            bulk=True,
        ),
        Column("route", "route"),
        Column("count", "count, frequency, observations, flights"),
        _CASE,
    ),
    required=("deviation_nm",),
    strict=False,
)
AIRCRAFT = Layout(
    "aircraft dimensions",
    (
        _TYPE,
        Column("name", "name, model, aircraft name, description"),
        *_DIMENSIONS,
        Column("origin", "source, origin, reference"),
    ),
    required=("length_m", "wingspan_m", "height_m", "aircraft_type"),
)
APPROVALS = Layout(
    "approvals",
    (
        _REGISTRATION,
        _ADDRESS,
        Column("state", "state registry, state registration, registry, state, country, estado"),
        Column(
            "operator",
            "operator, operator name, name operator, operator code, operator icao code, "
            "operator designator, aircraft operator, airline, operador, explotador",
        ),
        _TYPE,
        Column(
            "approval_date",
            "approval date, date approved, approved on, approved from, full approval date, "
            "operational approval date, date issued, issue date, approval issued, valid from, "
            "effective date, effective from, start date, from, date aprobacion, data aprovacao",
        ),
        Column(
            "expiry_date",
            "expiry date, expiry, expires, expires on, expiration date, expiration, expire date, "
            "expired, approval expiry, approval expiry date, approval expires, valid until, "
            "valid to, valid till, valid through, end date, until, to, date vencimiento, validade",
        ),
        Column(
            "withdrawal_date",
            "withdrawal date, date withdrawn, withdrawn, withdrawn on, withdrawal, "
            "approval withdrawn, approval withdrawal date, revoked, date revoked, revocation date, "
            "cancelled, cancellation date",
        ),
        Column("status", "approval status, status, approved, approval, full approval"),
        Column("exempt", "exempt, state aircraft, exempt state aircraft, military"),
    ),
    required=("registration|icao24",),
    data_pattern=r"^\w{1,4}[ -]*\w{1,6}$",
)
FLEET = Layout(
    "flights by aircraft type",
    (_TYPE, _FLIGHTS, *_DIMENSIONS, _CASE),
    required=("flights", "aircraft_type"),
)
PROXIMATE_COUNTS = Layout(
    "proximate counts",
    (
        Column("route_a", "route a, route 1"),
        Column("route_b", "route b, route 2"),
        Column("fix_a", "fix a, fix 1"),
        Column("fix_b", "fix b, fix 2"),
        Column("counted_at", "counted at, count by, counted by"),
        Column("passings", "passings, total, total passings, total flights, flights"),
        Column(
            "aircraft_same",
            "proximate aircraft same, proximate aircraft same direction, "
            "aircraft same, proximate same, proximate aircraft, proximate",
        ),
        Column(
            "aircraft_opposite",
            "proximate aircraft opposite, proximate aircraft opposite "
            "direction, aircraft opposite, proximate opposite",
        ),
        Column(
            "pairs_same",
            "pairs same, pairs same direction, proximate pairs same, "
            "proximate pairs same direction, proximate pairs",
        ),
        Column(
            "pairs_opposite",
            "pairs opposite, pairs opposite direction, proximate pairs "
            "opposite, proximate pairs opposite direction",
        ),
        _CASE,
    ),
    required=("passings", "aircraft_same|aircraft_opposite|pairs_same|pairs_opposite"),
)
INITIAL_SEPARATIONS = Layout(
    "initial separations",
    (
        Column(
            "minutes",
            "minutes, separation minutes, initial separation minutes, k minutes, "
            "k mins, k min, mins, min, gap minutes, separation min, k",
            {"min": 1.0},
        ),
        Column("share", "q k, share, proportion, probability, q", _SHARE),
        _CASE,
    ),
    required=("minutes", "share"),
)
PASSING_FREQUENCIES = Layout(
    "passing frequencies",
    (
        *_WHEN,
        Column("hours", "flight hours, hours, flying hours, flight time, h"),
        *(
            Column(
                way,
                f"{way}, {way} direction, {way} passing frequency, "
                f"{way} direction passing frequency, nx {way}, nx {way[0]}",
            )
            for way in ("equivalent", "opposite", "same")
        ),
        _CASE,
    ),
    required=("hours", "month|date", "equivalent|opposite"),
)
CROSSING_OCCUPANCY = Layout(
    "crossing occupancy",
    (
        Column("angle_from_deg", "angle from, from, lower angle, from angle"),
        Column("angle_to_deg", "angle to, to, upper angle"),
        Column("occupancy", "occupancy, crossing occupancy, ez", _SHARE),
        _CASE,
    ),
    required=("occupancy", "angle_from_deg", "angle_to_deg"),
)
TRACKS = Layout(
    "tracks",
    (
        Column(
            "timestamp",
            "timestamp, time stamp, date time, time, unix time, epoch, unix timestamp, now, utc, "
            "report time, ts",
            bulk=True,
        ),
        Column("position_time", "lastposupdate, time position, last position", bulk=True),
        Column("position_age", "seen pos"),
        Column("date", "date"),
        Column("latitude", "latitude", bulk=True),
        Column("longitude", "longitude", bulk=True),
        Column("position", "position, coordinates, latitude longitude, location", bulk=True),
        Column(
            "altitude",
            "baro altitude, barometric altitude, pressure altitude, alt baro, altitude, alt",
        ),
        Column("flight_level", "flight level, fl"),
        Column("icao24", f"{_ADDRESS.aliases}, hex ident, hex id, icao"),
        Column("call_sign", "call sign, callsign, aircraft call sign, acid, flight"),
        Column("flight_id", "flight id, track id, track number, fr24 id"),
        Column("track", "track, true track, track angle, heading, course, direction, trk"),
        Column("on_ground", "on ground"),
        Column("aircraft_type", "aircraft type, typecode, icao aircraft type, ac type, t"),
        Column("registration", "registration, aircraft registration, reg, r"),
        Column("origin", "origin, adep, est departure airport"),
        Column("destination", "destination, ades, est arrival airport"),
        Column("fir", "fir"),
    ),
    required=(
        "timestamp|position_time",
        *("latitude|position", "longitude|position", "altitude|flight_level"),
        "icao24|call_sign|flight_id",
    ),
    strict=False,
    max_rows=100_000_000,
    piece_bytes=1 << 24,
)

ALL = (
    *(TRAFFIC, ROUTES, MONITORING, DEVIATION_EVENTS, HEIGHT_DEVIATIONS, CROSS_TRACK_DEVIATIONS),
    *(AIRCRAFT, FLEET, PROXIMATE_COUNTS, INITIAL_SEPARATIONS, PASSING_FREQUENCIES),
    *(CROSSING_OCCUPANCY, APPROVALS),
)


def check_names(file: InputFile, layout: Layout) -> None:
    """The edition's `columns:` may serve several inputs, but each name must belong to one."""
    for name in file.source.columns:
        if not any(other.column(name) for other in (layout, TRACKS, *ALL)):
            cure = suggest(name, [column.name for column in layout.columns])
            raise InputError(file.name, "columns", f"no input has a column '{name}'", cure)
