"""A plan in each format that it can be handed out in."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from mcv.errors import InputError
from mcv.files.json_files import to_json
from mcv.instance import Instance
from mcv.plan import Plan
from mcv.tables.writing import csv_text, with_header, xlsx_bytes
from mcv.views.scene import is_geographic, positions, route_legs
from mcv.views.summary import verdict_in_full, visits
from mcv.wording import clock

_COLUMNS = [
    "van",
    "van_type",
    "stop",
    "id",
    "action",
    "arrive",
    "start",
    "depart",
    "arrive_min",
    "start_min",
    "depart_min",
    "drive_km",
    "energy_kwh",
    "arrive_kwh",
    "depart_kwh",
    "note",
]


def _rows(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    """A row for each stop, then one for each request left out."""
    stops = [
        visit.stop.model_dump(exclude={"path"})
        | {name: clock(getattr(visit.stop, f"{name}_min")) for name in ("arrive", "start", "depart")}
        | {"van": visit.van, "van_type": visit.van_type.id, "stop": visit.position, "action": visit.action}
        | {"drive_km": round(visit.km, 6), "energy_kwh": round(visit.kwh, 6), "note": visit.place.note}
        for visit in visits(instance, plan)
    ]
    return stops + [{"id": each.id, "action": "Left out", "note": each.reason} for each in plan.unserved]


def _csv(instance: Instance, plan: Plan) -> bytes:
    return csv_text(with_header(_rows(instance, plan), _COLUMNS)).encode("utf-8-sig")


def _xlsx(instance: Instance, plan: Plan) -> bytes:
    totals = [[name, getattr(plan, name)] for name in ("status", "distance_km", "vehicles", "station_visits")]
    summary = [["day", instance.name], *totals, ["meaning", verdict_in_full(plan)]]
    return xlsx_bytes({"Stops": with_header(_rows(instance, plan), _COLUMNS), "Summary": summary})


def _geojson(instance: Instance, plan: Plan) -> bytes:
    if not is_geographic(instance):
        raise InputError("GeoJSON needs latitudes and longitudes, and this day has none")

    def feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    points = positions(instance)
    lines = [
        feature(
            "LineString",
            [point[::-1] for at, leg in enumerate(route_legs(instance, route, points)) for point in leg[bool(at) :]],
            {"van": van, "van_type": route.vehicle},
        )
        for van, route in plan.numbered().items()
    ]
    stops = [feature("Point", points[instance.node_of[row["id"]]][::-1], row) for row in _rows(instance, plan)]
    return json.dumps({"type": "FeatureCollection", "features": lines + stops}, ensure_ascii=False).encode()


def _html(instance: Instance, plan: Plan) -> bytes:
    from mcv.views.report import report  # brings in folium and pandas, which would double every command's start

    return report(instance, plan).encode()


class Export(NamedTuple):
    label: str
    mime: str
    write: Callable[[Instance, Plan], bytes]


EXPORTS = {
    "html": Export("Driver sheets", "text/html", _html),
    "xlsx": Export("Plan as Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", _xlsx),
    "csv": Export("Plan as CSV", "text/csv", _csv),
    "json": Export("Plan as JSON", "application/json", lambda _, plan: to_json(plan).encode()),
    "geojson": Export("Plan as GeoJSON", "application/geo+json", _geojson),
}
