"""The VRP-REP XML files of Montoya, Guéret, Mendoza and Villegas (2017). They count in km, hours and Wh."""

import math
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from mcv.model.errors import InputError
from mcv.model.instance import Instance

_DEPOT, _CUSTOMER, _STATION = "0", "1", "2"
_NOTE = (
    "A VRP-REP file as it stands: an hour costs 1, so the cost is the hours of driving, service and charging. "
    "No energy is handed over, and the depot has no charger."
)


def parse_vrp_rep(text: str, name: str) -> Instance | None:
    """None if the text is XML of another kind."""
    if "<instance" not in text[:5000]:
        return None
    root = _parsed(text)
    profiles = root.findall("fleet/vehicle_profile")
    if len(profiles) != 1:
        raise InputError(f"fleet: needs one vehicle_profile, and has {len(profiles)}")
    profile = profiles[0]
    battery_wh = _number(profile, "custom/battery_capacity")
    if battery_wh <= 0:
        raise InputError("vehicle_profile, battery_capacity: must be above 0")
    curves = {each.get("cs_type"): _curve(each, battery_wh) for each in profile.iterfind(".//function")}
    nodes = _nodes_by_type(root)
    close_min = 60 * _number(profile, "max_travel_time")
    van = {
        "id": "van",
        "battery_kwh": battery_wh / 1000,
        "consumption_kwh_per_km": _number(profile, "custom/consumption_rate") / 1000,
        "recharge_kw": max((curve["power_kw"] for curve in curves.values()), default=60),
        "hour_cost": 1,
    }
    return Instance.from_dict(
        {
            "name": name,
            "note": _NOTE,
            "speed_kmh": _number(profile, "speed_factor"),
            "fleet": [van],
            "depot": _place(nodes[_DEPOT][0]) | {"open_min": 0, "close_min": close_min, "recharge": False},
            "stations": [_station(node, curves) for node in nodes[_STATION]],
            "requests": _requests(root, nodes[_CUSTOMER], close_min),
        }
    )


def _parsed(text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(f"is not valid XML ({error})") from None
    except DefusedXmlException:
        raise InputError("declares XML entities, which mcv does not read") from None
    return root


def _nodes_by_type(root: Element) -> dict[str, list[Element]]:
    nodes: dict[str, list[Element]] = {_DEPOT: [], _CUSTOMER: [], _STATION: []}
    for node in root.iterfind("network/nodes/node"):
        if node.get("type") not in nodes:
            raise InputError(f"{_named(node)}, type: must be 0 (depot), 1 (customer) or 2 (station)")
        nodes[node.attrib["type"]].append(node)
    if len(nodes[_DEPOT]) != 1:
        raise InputError(f"needs one depot (a node of type 0), and has {len(nodes[_DEPOT])}")
    return nodes


def _requests(root: Element, customers: list[Element], close_min: float) -> list[dict[str, Any]]:
    service_min: dict[str | None, float] = {}
    known = {node.get("id") for node in customers}
    for request in root.iterfind("requests/request"):
        if request.get("node") not in known or request.get("node") in service_min:
            raise InputError(f"{_named(request)}, node: must be a customer that has no other request")
        if request.find("tw") is not None:
            raise InputError(f"{_named(request)}, tw: time windows are not read from VRP-REP files")
        service_min[request.get("node")] = 60 * _number(request, "service_time")
    requests = []
    for node in customers:
        if node.get("id") not in service_min:
            raise InputError(f"{_named(node)}: is a customer, and has no request")
        times = {"earliest_min": 0, "latest_min": close_min, "service_min": service_min[node.get("id")]}
        requests.append(_place(node) | {"energy_kwh": 0} | times)
    return requests


def _station(node: Element, curves: dict[str | None, dict[str, Any]]) -> dict[str, Any]:
    kind = node.findtext("custom/cs_type", "").strip()
    if kind not in curves:
        raise InputError(f"{_named(node)}, cs_type: there is no charging function for {kind[:40]!r}")
    return _place(node) | curves[kind]


def _curve(function: Element, battery_wh: float) -> dict[str, Any]:
    """A station's power and taper, from the hours that it takes to reach each charge."""
    points = [(_number(each, "battery_level"), _number(each, "charging_time")) for each in function.iter("breakpoint")]
    steps = []
    for (low_wh, start), (high_wh, end) in pairwise(points):
        if high_wh <= low_wh or end <= start:
            raise InputError(f"{_named(function)}: battery_level and charging_time must rise at each breakpoint")
        steps.append({"from_percent": 100 * low_wh / battery_wh, "kw": (high_wh - low_wh) / 1000 / (end - start)})
    if not steps or points[0][0] != 0 or points[-1][0] < battery_wh:
        raise InputError(f"{_named(function)}: the breakpoints must run from an empty battery to a full one")
    if steps[1:] and steps[1]["kw"] > steps[0]["kw"] * (1 + 1e-9):
        raise InputError(f"{_named(function)}: charging cannot get faster as the battery fills")
    return {"power_kw": steps[0]["kw"], "taper": steps[1:]}


def _place(node: Element) -> dict[str, Any]:
    return {"id": node.get("id"), "x": _number(node, "cx"), "y": _number(node, "cy")}


def _number(parent: Element, path: str) -> float:
    where, text = f"{_named(parent)}, {path.rpartition('/')[2]}", parent.findtext(path)
    if text is None:
        raise InputError(f"{where}: is missing")
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"{where}: must be a number, not {text[:40]!r}")


def _named(element: Element) -> str:
    return f"{element.tag} {element.get('id') or element.get('cs_type') or ''}"[:60].strip()
