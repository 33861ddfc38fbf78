"""What an address book holds, and its file."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mcv.model.errors import InputError
from mcv.model.geometry import EARTH_RADIUS_KM
from mcv.travel.roads import Spot

_FILE = "addresses.json"


class Entry(NamedTuple):
    """A house, or with no number a point on a street."""

    street: str
    number: str
    lat: float
    lon: float
    postcode: str = ""
    town: str = ""
    town_is_sure: bool = True  # from a tag or a boundary, and not just the nearest

    @property
    def spot(self) -> Spot:
        return self.lat, self.lon


class Area(NamedTuple):
    """A named place around a point: a town, or a part of one."""

    names: list[str]  # the usual one first
    lat: float
    lon: float
    kind: str


class Contents(NamedTuple):
    entries: list[Entry]
    areas: list[Area]
    other_names: dict[str, list[str]]  # of streets and towns
    regions: list[str]  # counties, states and countries


def save(contents: Contents, folder: Path) -> None:
    (folder / _FILE).write_text(json.dumps(contents._asdict(), separators=(",", ":")), encoding="utf-8")


def load(folder: Path) -> Contents:
    try:
        kept = json.loads((folder / _FILE).read_text(encoding="utf-8"))
        entries, areas = [Entry(*each) for each in kept["entries"]], [Area(*each) for each in kept["areas"]]
        return Contents(entries, areas, dict(kept["other_names"]), list(kept["regions"]))
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError("the city's addresses are missing or damaged; add its map again") from None


def flat_km(places: Sequence[Entry] | Sequence[Area], latitude: float) -> np.ndarray:
    """Points on a plane that is true near this latitude."""
    degrees = np.array([(each.lat, each.lon) for each in places]).reshape(-1, 2)
    return np.radians(degrees) * (1, np.cos(np.radians(latitude))) * EARTH_RADIUS_KM
