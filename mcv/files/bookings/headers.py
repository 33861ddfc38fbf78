"""What a bookings file can hold, and what companies call it."""

import re
from functools import cache
from typing import NamedTuple

from mcv.files.tables.columns import columns_of, rules_of, simplify
from mcv.files.tables.numbers import HEADER_UNITS, UNITS


class Part(NamedTuple):
    label: str
    headers: str  # as `simplify` leaves them. Groups are split by "/", and an earlier group wins over a later one
    unit: str = ""

    @property
    def groups(self) -> list[set[str]]:
        return _groups(self.headers)


@cache
def _groups(headers: str) -> list[set[str]]:
    return [set(group.split()) for group in headers.split("/")]


def _declared(field: str, more_headers: str = "", label: str = "") -> Part:
    """The part for a field of a request, from its declaration."""
    column = next(each for kind in ("latlon", "planar") for each in columns_of("requests", kind) if each.field == field)
    unit = column.unit if column.unit in HEADER_UNITS else ""
    return Part(label or column.label, f"{column.spellings} {more_headers}", unit)


def rule_parts() -> dict[str, Part]:
    return {rule.field: _declared(rule.field) for rule in rules_of("requests")}


def _joined(firsts: str, lasts: str) -> str:
    return " ".join(first + last for first in firsts.split() for last in lasts.split())


_WINDOW = "window timewindow slot timeslot tw deliverywindow arrivalwindow servicewindow zeitfenster"
_LEVEL = "soc charge chargelevel battery batterylevel level stateofcharge percent ladestand"
_BOOKING = "booking order job request ticket"
VAGUE_ENERGY = "charge amount menge"
FIRST_NAME, LAST_NAME = "firstname vorname prenom", "lastname surname nachname apellido apellidos"
PARTS = {
    "id": Part(
        "Booking number",
        f"id requestid bookingid kennung / {_joined(_BOOKING, 'id ref reference no nr number')} buchungsnummer "
        f"auftragsnummer buchungsnr auftragsnr / {_BOOKING} nr no number nummer ref reference auftrag buchung "
        "ncommande nocommande npedido nopedido",
    ),
    "date": Part(
        "Date",
        f"{_joined('delivery service visit job appointment scheduled planned', 'date day')} lieferdatum einsatzdatum "
        "/ date datum fecha / bookingdate termin / day tag weekday wochentag jour",
    ),
    "status": Part(
        "Status", "status bookingstatus orderstatus jobstatus statut estado cancelled canceled storniert / state etat"
    ),
    "lat": _declared("lat", "gpslat gpslatitude"),
    "lon": _declared("lon", "gpslon gpslng"),
    "x": _declared("x"),
    "y": _declared("y"),
    "place": Part(
        "Place in one cell",
        "coordinates coords latlon latlng latlong latitudelongitude lonlat lnglat longlat gps gpscoordinates "
        "koordinaten coordonnees geolocation position point wkt geometry",
    ),
    "window": Part(
        "Window in one cell",
        f"{_WINDOW} creneau franja / time zeit uhrzeit when appointment appointmenttime heure hora",
    ),
    "earliest_min": Part(
        "Window from",
        f"earliest earlieststart earliesttime earliestarrival readytime fruhestens fruehestens notbefore "
        f"{_joined(_WINDOW, 'start from begin open von')} / from start starttime timefrom fromtime ready von ab beginn "
        "arriveafter heuredebut heurededebut horainicio horadeinicio desde",
        "min",
    ),
    "latest_min": Part(
        "Window until",
        f"latest lateststart latesttime latestarrival duedate duetime spatestens spaetestens notafter deadline "
        f"{_joined(_WINDOW, 'end to until close bis')} / to until end endtime timeto totime due bis ende "
        "arrivebefore arriveby heurefin heuredefin horafin horadefin hasta",
        "min",
    ),
    "energy_kwh": _declared("energy_kwh", f"energia / {VAGUE_ENERGY}", "Energy"),
    "level": Part(
        "Present charge (%)",
        f"{_joined('current present start starting initial arrival', _LEVEL)} {_joined(_LEVEL, 'now start from')} "
        "istsoc aktuellerladestand / soc stateofcharge chargelevel batterylevel ladestand akkustand",
    ),
    "target": Part(
        "Target charge (%)",
        f"{_joined('target desired requested wanted end final ziel', _LEVEL)} "
        f"{_joined(_LEVEL, 'target wanted end to')} sollsoc / target ziel chargelimit ladelimit ladeziel",
    ),
    "battery": Part(
        "Car's battery size",
        "batterysize batterycapacity battery carbattery vehiclebattery packsize akku akkugrosse akkukapazitat "
        "batterie batteriekapazitat batteriegrosse / capacity kapazitat",
        "kwh",
    ),
    "service_min": _declared("service_min", "duracion", "Service time"),
    "cars": _declared("cars"),
    "name": Part(
        "Name",
        f"customername clientname fullname kundenname / {FIRST_NAME} {LAST_NAME} "
        "/ name / customer client kunde cliente / contactname contact nom nombre company firma",
    ),
    "phone": Part(
        "Phone",
        f"{_joined('mobile phone telephone tel cell contact', 'number no phone')} mobile phone telephone tel cell "
        "customerphone customermobile telefon telefonnummer telefono handy mobil movil portable rufnummer",
    ),
    "address": Part(
        "Address",
        "address adresse anschrift direccion streetaddress deliveryaddress customeraddress siteaddress fulladdress "
        "address1 address2 addressline1 addressline2 street strasse hausnummer housenumber city town ort stadt ville "
        "postcode postalcode zip zipcode plz postleitzahl location standort "
        "str streetname streetnumber houseno hausnr hnr strassenr strassehausnummer strassehausnr strasseundhausnummer "
        "plzort wohnort lieferadresse einsatzort rue codepostal osoite katuosoite postinumero postitoimipaikka "
        "kaupunki adress gatuadress postnummer postort",
    ),
    **rule_parts(),
    "note": Part("Notes for the driver", ""),
}
SEVERAL = ("name", "phone", "address", "note", "status")
HOUSE_NUMBER = ("hausnummer", "hausnr", "hnr", "housenumber", "houseno", "nr", "no", "number", "nummer")
FOR_DRIVERS = re.compile(
    r"note|notiz|comment|kommentar|bemerk|hinweis|remark|instruction|info|vehicle|fahrzeug|^car(?!d)|^make|model|^reg$|"
    r"regist|regno|^vr[mn]$|plate|kennzeichen|colou?r|farbe|plug|connector|stecker|gate|access|zugang|parking|^bay|"
    r"floor|priorit|contact|ansprech|company|firma|customer$|what3words|^key|observa|remarque|matricula"
)
_OTHER_UNITS = re.compile(
    r"[%£€$¥]|\b(percent|pct|prozent|gbp|eur|euros?|usd|chf|pounds|dollars|ah|amps|kg|litres|liters|mj)\b"
)


def wrong_unit(part: str, header: str) -> str:
    """The unit that a header states, if this part cannot be measured in it."""
    from_part, stated = PARTS[part].unit, simplify(header)[1]
    if from_part and (other := _OTHER_UNITS.search(header.casefold().replace("_", " "))):
        return other[0]
    if part in ("level", "target"):
        return stated
    return stated if from_part and stated not in UNITS[from_part] else ""
