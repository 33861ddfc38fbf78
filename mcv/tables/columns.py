"""The columns of each table, and how to recognise them in a header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mcv.tables.grid import Cell
from mcv.tables.numbers import UNITS


class Column(NamedTuple):
    field: str
    label: str
    kind: str  # text, number, time or truth
    unit: str = ""
    required: bool = False


_ID, _NOTE = Column("id", "Id", "text", "", True), Column("note", "Note", "text")
_NAME, _PHONE, _ADDRESS = (Column(field, field.capitalize(), "text") for field in ("name", "phone", "address"))
_POWER = Column("power_kw", "Power (kW)", "number", "kw")
AXES = {
    "latlon": (Column("lat", "Latitude", "number", "lat", True), Column("lon", "Longitude", "number", "lon", True)),
    "planar": (Column("x", "x (km)", "number", "km", True), Column("y", "y (km)", "number", "km", True)),
}
_DETAILS = {
    "requests": (
        Column("energy_kwh", "Energy (kWh)", "number", "kwh", True),
        Column("earliest_min", "Earliest", "time", "min", True),
        Column("latest_min", "Latest", "time", "min", True),
        Column("service_min", "Service (min)", "number", "min", True),
        Column("cars", "Cars", "number"),
    ),
    "stations": (_POWER,),
    "depot": (
        Column("open_min", "Opens", "time", "min", True),
        Column("close_min", "Closes", "time", "min", True),
        Column("recharge", "Has a charger", "truth"),
        _POWER,
    ),
}
_FLEET = (
    Column("id", "Van type", "text", "", True),
    Column("count", "Vans", "number"),
    Column("battery_kwh", "Battery (kWh)", "number", "kwh", True),
    Column("consumption_kwh_per_km", "Use (kWh/km)", "number", "", True),
    Column("recharge_kw", "Recharge (kW)", "number", "kw", True),
    Column("reserve_kwh", "Reserve (kWh)", "number", "kwh"),
)
# Headers as `simplify` leaves them. Groups are split by "/", and an earlier group wins over a later one.
_HEADERS = {
    "id": "id requestid bookingid stationid kennung / bookingref bookingreference bookingno bookingnumber orderid "
    "orderno ordernumber jobid buchungsnummer auftragsnummer / request booking station nr no number nummer ref "
    "reference auftrag buchung / name customer kunde",
    "lat": "lat latitude breitengrad breite latitud latitudine",
    "lon": "lon lng long longitude langengrad laengengrad lange longitud longitudine",
    "x": "x xcoord xcoordinate",
    "y": "y ycoord ycoordinate",
    "energy_kwh": "energy energie demand bedarf energiebedarf lademenge kwh / charge amount menge",
    "earliest_min": "earliest earlieststart earliesttime windowstart readytime fruhestens fruehestens "
    "/ from start starttime ready von ab beginn",
    "latest_min": "latest lateststart latesttime windowend duedate duetime spatestens spaetestens "
    "/ to until end endtime due bis ende",
    "service_min": "service servicetime serviceduration servicezeit servicedauer / duration dauer ladedauer ladezeit",
    "cars": "cars numberofcars autos fahrzeuge anzahlfahrzeuge",
    # In the German register P1 to P6 are the plugs; the connection's rating is shared among them.
    "power_kw": "power maxpower chargingpower leistung ladeleistung kw / p1 p2 p3 p4 p5 p6 "
    "/ anschlussleistung nennleistung nennleistungladeeinrichtung",
    "note": "note notes notiz comment comments bemerkung name customer kunde stationname betreiber operator "
    "address adresse streetaddress street strasse hausnummer phone telefon",
}
_ALL_UNITS = {name for unit in ("kwh", "kw", "km", "min") for name in UNITS[unit]}


def columns_of(table: str, coordinates: str) -> tuple[Column, ...]:
    if table == "fleet":
        return _FLEET
    contact = (_NAME, _PHONE, _ADDRESS) if table == "requests" else (_NAME, _ADDRESS)
    return (_ID, *AXES[coordinates], *_DETAILS[table], *contact, _NOTE)


def simplify(header: Cell) -> tuple[str, str]:
    """A header's name, without case, accents or punctuation, and its unit if it states one."""
    text = unicodedata.normalize("NFKD", str(header or "")[:200].casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    bracketed = [word for part in re.findall(r"[(\[](.*?)[)\]]", text) for word in re.findall(r"\w+", part)]
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", " ", text))
    unit = next((word for word in bracketed if word in _ALL_UNITS and "hh" not in bracketed), "")
    if len(words) > 1 and words[-1] in _ALL_UNITS:
        unit, words = words[-1], words[:-2] if words[-2] == "in" else words[:-1]
    name = "".join(words)
    if not unit and (glued := re.fullmatch(r"(energy|power|service|earliest|latest)(kwh|kw|min)", name)):
        return glued[1], glued[2]
    return name, unit


@dataclass
class Mapping:
    """Which columns of a file give each field. Several give a note joined, and a power at its highest."""

    coordinates: str
    sources: dict[str, list[int]] = field(default_factory=dict)


def guess_mapping(table: str, header: Sequence[Cell], preferred: str) -> Mapping:
    names = [simplify(cell)[0] for cell in header]
    guesses = []
    for coordinates in sorted(AXES, key=lambda each: each != preferred):
        mapping = Mapping(coordinates)
        for column in columns_of(table, coordinates):
            taken = {at for sources in mapping.sources.values() for at in sources}
            groups = (group.split() for group in _HEADERS.get(column.field, "").split("/"))
            matches = ([at for at, name in enumerate(names) if name in group and at not in taken] for group in groups)
            mapping.sources[column.field] = next(filter(None, matches), [])
        guesses.append(mapping)
    return max(guesses, key=recognised)


def recognised(mapping: Mapping) -> int:
    return sum(bool(sources) for name, sources in mapping.sources.items() if name != "note")
