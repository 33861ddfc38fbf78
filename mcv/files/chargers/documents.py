"""Charger lists that are not tables, laid out as one: GeoJSON, Open Charge Map's JSON and DATEX II."""

import io
import json
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from mcv.files.chargers.registers import condition, guess_sources
from mcv.files.tables.grid import Cell, Grid
from mcv.files.text import decode
from mcv.model.errors import InputError
from mcv.model.limits import MAX_CELLS, MAX_ROWS, check_size

Entry = dict[str, Cell]


def document_grid(data: bytes, encoding: str | None = None) -> Grid | None:
    """None for a file that is neither JSON nor XML."""
    check_size(len(data))
    head = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<") and (b"<?xml" in head or b"xmlns" in head):
        return _grid(list(_datex_sites(data)), None)
    if not re.match(rb'\{\s*["}]|\[\s*[{\]]', head):
        return None
    text, note = decode(data, encoding)
    try:
        return _grid([_entry(each) for each in _members(json.loads(text))], note)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError, AttributeError, TypeError, KeyError, IndexError):
        raise InputError("is JSON, but not a list of chargers as GeoJSON or Open Charge Map gives it") from None


def _grid(entries: list[Entry], note: str | None) -> Grid:
    if not entries:
        raise InputError("lists no chargers")
    header = list({name: None for entry in entries for name in entry})
    if len(entries) > MAX_ROWS or len(entries) * len(header) > MAX_CELLS:
        raise InputError(f"is too large: a list may have {MAX_ROWS:,} entries and {MAX_CELLS:,} values")
    rows = [[entry.get(name) for name in header] for entry in entries]
    return Grid("", [header, *rows], (note,) if note else ())


def _members(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    for name in "features", "fuel_stations", "elements", "stations", "results":
        if isinstance(document.get(name), list):
            return list(document[name])
    return [document]


def _entry(member: dict[str, Any]) -> Entry:
    if "AddressInfo" in member:
        return _open_charge_map(member)
    if "geometry" not in member:
        return _flat(member | member.get("tags", {}))
    properties = member.get("properties") or {}
    whole = properties.get("poi", properties)
    entry = _open_charge_map(whole) if "AddressInfo" in whole else _flat(properties)
    # The geometry is the place, whatever the properties say.
    names = list(entry)
    sources = _place_columns(tuple(names))
    entry = {name: entry[name] for at, name in enumerate(names) if at not in sources}
    for stage in "disused", "abandoned", "construction", "proposed", "planned":  # OpenStreetMap's prefixes
        if f"{stage}:amenity" in entry:
            entry["status"] = "disused" if stage == "abandoned" else stage
    corners = list(_positions((member["geometry"] or {}).get("coordinates") or []))
    lon, lat = ((min(axis) + max(axis)) / 2 for axis in zip(*corners, strict=True)) if corners else (None, None)
    if lon is not None and abs(lon) > 360:
        raise InputError("has projected coordinates; export it in degrees (WGS 84, EPSG:4326)")
    return {"latitude": lat, "longitude": lon} | entry


@lru_cache(maxsize=256)
def _place_columns(names: tuple[str, ...]) -> set[int]:
    sources = guess_sources(names)
    return {*sources["lat"], *sources["lon"]}


def _positions(coordinates: list[Any]) -> Iterator[tuple[float, float]]:
    if coordinates and not isinstance(coordinates[0], list):
        yield float(coordinates[0]), float(coordinates[1])
    else:
        for part in coordinates:
            yield from _positions(part)


def _flat(properties: dict[str, Any]) -> Entry:
    entry = {name: value for name, value in properties.items() if not isinstance(value, dict | list)}
    for name, value in properties.items():
        if isinstance(value, list) and not any(isinstance(each, dict | list) for each in value):
            entry[name] = "; ".join(map(str, value))
    return entry


def _open_charge_map(site: dict[str, Any]) -> Entry:
    place, plugs = site["AddressInfo"] or {}, site.get("Connections") or []
    working = [plug for plug in plugs if _status(plug) not in ("Not operational", "Planned")]
    status = _status(site)
    if plugs and not working and status == "Operational":
        status = _status(plugs[0])
    return {
        "ID": site.get("ID"),
        **{name: place.get(name) for name in ("Title", "AddressLine1", "Postcode", "Town", "Latitude", "Longitude")},
        "Operator": (site.get("OperatorInfo") or {}).get("Title"),
        "UsageType": (site.get("UsageType") or {}).get("Title"),
        "Status": status,
        "NumberOfPoints": site.get("NumberOfPoints") or None,
        "UsageCost": site.get("UsageCost"),
        "PowerKW": max((plug["PowerKW"] for plug in working if plug.get("PowerKW")), default=None),
        "Level": "; ".join(f"Level {plug['LevelID']}" for plug in working if plug.get("LevelID")),
    }


def _status(part: dict[str, Any]) -> str:
    stated = part.get("StatusType") or {}
    found = {condition(part.get("StatusTypeID", stated.get("ID")), "StatusTypeID"), condition(stated.get("Title"))}
    if "planned" in found:
        return "Planned"
    return "Not operational" if "dead" in found or stated.get("IsOperational") is False else "Operational"


def _datex_sites(data: bytes) -> Iterator[Entry]:
    """The European exchange format, in which Spain publishes its register."""
    from defusedxml import ElementTree

    try:
        for _, site in ElementTree.iterparse(io.BytesIO(data)):
            if not site.tag.endswith("energyInfrastructureSite"):
                continue
            lines = [line.text or "" for line in site.iterfind(".//{*}addressLine//{*}value")]
            lines = [line for line in lines if not line.startswith(("Provincia:", "Comunidad"))]
            watts = [plug.text.strip() for plug in site.iterfind(".//{*}maxPowerAtSocket") if plug.text]
            yield {
                "id": site.get("id"),
                "name": site.findtext("{*}name//{*}value"),
                "latitude": site.findtext(".//{*}latitude"),
                "longitude": site.findtext(".//{*}longitude"),
                "power (W)": "; ".join(watts),
                "address": ", ".join(line.split(": ", 1)[-1] for line in lines),
                "city": site.findtext(".//{*}city//{*}value"),
                "operator": site.findtext("{*}operator/{*}name//{*}value"),
            }
            site.clear()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"is not readable XML ({error})") from None
