"""The columns of each table, and what a header says once its spelling is set aside."""

import re
import unicodedata
from typing import NamedTuple

from mcv.files.tables.grid import Cell
from mcv.files.tables.numbers import UNITS


class Column(NamedTuple):
    field: str
    label: str
    kind: str  # text, number, time or truth
    unit: str = ""
    required: bool = False


_ID, _NOTE = Column("id", "Id", "text", "", True), Column("note", "Note", "text")
CONTACT_FIELDS = ("name", "phone", "address")
_NAME, _PHONE, _ADDRESS = (Column(field, field.capitalize(), "text") for field in CONTACT_FIELDS)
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
    text = re.sub(r"\bk[ _-]?w[ _·-]?h\b", "kwh", text)
    bracketed = [word for part in re.findall(r"[(\[](.*?)[)\]]", text) for word in re.findall(r"\w+", part)]
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", " ", text))
    unit = next((word for word in bracketed if word in _ALL_UNITS and "hh" not in bracketed), "")
    if len(words) > 1 and words[-1] in _ALL_UNITS:
        unit, words = words[-1], words[:-2] if words[-2] == "in" else words[:-1]
    name = "".join(words)
    if not unit and (glued := re.fullmatch(r"(energy|power|service|earliest|latest)(kwh|kw|min)", name)):
        return glued[1], glued[2]
    return name, unit
