"""What OpenStreetMap's tags mean for a van."""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

_USUAL_KMH = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 85,
    "trunk_link": 40,
    "primary": 65,
    "primary_link": 30,
    "secondary": 55,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 20,
    "unclassified": 25,
    "residential": 25,
    "living_street": 10,
    "service": 15,
}
_OTHER_KMH = 10  # on a track, a ferry or the like that is expressly open to cars
_SHARE_OF_LIMIT = 0.8
_ZONE_KMH = {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "none": 140, "living_street": 10, "walk": 7}
_SURFACE_KMH = dict.fromkeys(("sett", "gravel", "unpaved", "ground", "dirt", "grass"), 40) | {"cobblestone": 30}
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_OPEN = {"yes", "permissive", "designated"}
_LOCAL = {"destination", "delivery", "customers", "private", "permit", "residents"}
_CLOSED = {"no", "agricultural", "forestry", "emergency", "psv", "bus", "taxi", "military", "official", "restricted"}
_YARDS = {"alley", "parking", "parking_aisle", "driveway", "drive-through"}
_PASSABLE = {"no", "cattle_grid", "border_control", "toll_booth", "sally_port", "entrance", "height_restrictor", "arch"}
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_GATE_S, _SIGNAL_S = 60.0, 2.0
_LEAST_HEIGHT_M, _LEAST_WIDTH_M = 2.0, 1.9
BLOCKED = float("inf")


class Road(NamedTuple):
    forward_kmh: float  # 0 where it may not be driven
    backward_kmh: float
    reluctance: float  # multiplies its time when ways are compared
    is_local: bool  # only for those who have business there
    can_stop: bool
    is_off_ground: bool  # a bridge or a tunnel


def may_be_road(tags: Tags) -> bool:
    kind = tags.get("highway")
    if kind in ("track", "road", "pedestrian") or (kind is None and tags.get("route") == "ferry"):
        return any(tags.get(vehicle) in _OPEN for vehicle in _VEHICLES)
    return kind in _USUAL_KMH


def road_of(tags: Tags) -> Road | None:
    """For a way that `may_be_road`."""
    kind, access = tags.get("highway"), _access(tags)
    if access in _CLOSED or (kind == "service" and access == "private") or _is_unfit(tags):
        return None
    one_way = _first(tags, *(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
    if one_way is None and (kind == "motorway" or tags.get("junction") in ("roundabout", "circular")):
        one_way = "yes"
    forward = 0 if one_way == "-1" else _kmh(tags, "forward")
    backward = 0 if one_way in ("yes", "1", "true") else _kmh(tags, "backward")
    is_narrow = tags.get("lanes") == "1" and forward and backward
    reluctance = 2 if tags.get("service") in _YARDS or is_narrow else 1
    can_stop = kind not in (None, "motorway", "motorway_link") and tags.get("tunnel") != "yes"
    is_off_ground = tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") not in ("no", "building_passage")
    return (
        Road(forward, backward, reluctance, access in _LOCAL, can_stop, is_off_ground) if forward or backward else None
    )


def delay_s(tags: Tags) -> float:
    """The time that passing a point takes, which is BLOCKED at a barrier."""
    barrier, access = tags.get("barrier"), _access(tags)
    if barrier is None:
        return _SIGNAL_S if tags.get("highway") == "traffic_signals" else 0
    if access in _CLOSED or tags.get("locked") == "yes" or _is_below(tags.get("maxheight"), _LEAST_HEIGHT_M):
        return BLOCKED
    if barrier in _GATES:
        return 0 if access in _OPEN else _GATE_S
    is_low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
    return 0 if access or barrier in _PASSABLE or is_low_kerb or tags.get("bollard") == "rising" else BLOCKED


def restriction_of(tags: Tags) -> str | None:
    """Either "no" or "only", for a turn restriction that binds a van at all hours."""
    if {each.strip() for each in tags.get("except", "").split(";")} & set(_VEHICLES):
        return None
    rule = _first(tags, *(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction") or ""
    kind = rule.partition("_")[0]
    return kind if kind in ("no", "only") and not rule.endswith("_on_red") else None


def _kmh(tags: Tags, direction: str) -> float:
    if _first(tags, *(f"{key}:{direction}" for key in (*_VEHICLES, "access"))) in _CLOSED:
        return 0
    limit = _first(tags, f"maxspeed:{direction}", "maxspeed") or ""
    if number := re.match(r"[1-9][0-9]{0,2}", limit):
        allowed = int(number[0]) * (1.609 if "mph" in limit else 1)
    else:
        allowed = _ZONE_KMH.get(limit.rpartition(":")[2], 0)
    kmh = allowed * _SHARE_OF_LIMIT or _USUAL_KMH.get(tags.get("highway", ""), _OTHER_KMH)
    return min(kmh, _SURFACE_KMH.get(tags.get("surface", ""), kmh))


def _is_unfit(tags: Tags) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or tags.get("oneway") == "reversible"
        or tags.get("service") == "emergency_access"
        or tags.get("smoothness") == "impassable"
        or _is_below(tags.get("maxheight"), _LEAST_HEIGHT_M)
        or _is_below(tags.get("maxwidth"), _LEAST_WIDTH_M)
    )


def _is_below(limit: str | None, metres: float) -> bool:
    number = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?m?", limit) if limit else None
    return bool(number and float(number[1]) < metres)


def _access(tags: Tags) -> str | None:
    """Of several values, as in agricultural;delivery, the one that allows most."""
    text = _first(tags, *_VEHICLES, "access")
    if text is None:
        return None
    values = [value.strip() for value in text.split(";")]
    return min(values, key=lambda value: (value not in _OPEN, value not in _LOCAL))


def _first(tags: Tags, *keys: str) -> str | None:
    for key in keys:
        if key in tags:
            return tags[key]
    return None
