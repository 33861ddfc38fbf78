"""Read an OpenStreetMap extract, whatever it is called."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mcv.model.errors import InputError
from mcv.model.geometry import EARTH_RADIUS_KM
from mcv.travel.roads import Spot

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)


class ExtractError(InputError):
    """The file cannot serve as a map. The message leaves naming the file to the caller."""


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def holds(self, spot: Spot) -> bool:
        return self.south <= spot[0] <= self.north and self.west <= spot[1] <= self.east

    def widened(self, km: float) -> "Box":
        up = km / KM_PER_DEGREE
        across = up / max(math.cos(math.radians((self.south + self.north) / 2)), 0.01)
        return Box(self.south - up, self.west - across, self.north + up, self.east + across)


def format_of(extract: Path) -> str:
    """osmium's name for the format. It goes by the first bytes, since an upload may have lost its ending."""
    with extract.open("rb") as file:
        start = file.read(4096)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if start.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if start.startswith(b"BZh"):
        return "osm.bz2"
    if b"<osm" in start.replace(b"\0", b""):  # also in UTF-16
        return "osm"
    raise ExtractError("is not an OpenStreetMap extract (.osm.pbf or .osm)" if start else "is empty")


def objects(extract: Path, kinds: str, keys: Sequence[str] = (), located: bool = False) -> Iterator[Any]:
    """The nodes, ways and relations (`kinds` has n, w, r) that have any of `keys`. Each is valid until the next.

    With `located`, a way's nodes have locations; those beyond the extract's edge are not `valid()`.
    """
    import osmium  # slow to import

    bits, wanted = {"n": osmium.osm.NODE, "w": osmium.osm.WAY, "r": osmium.osm.RELATION}, osmium.osm.NOTHING
    for kind in kinds:
        wanted |= bits[kind]
    # An absolute path, since osmium would download a name that looks like an address.
    file = osmium.io.File(str(extract.absolute()), format_of(extract))
    reader = osmium.FileProcessor(file, wanted | osmium.osm.NODE if located else wanted)
    if located:
        reader.with_locations().with_filter(osmium.filter.EntityFilter(wanted))
    if keys:
        reader.with_filter(osmium.filter.KeyFilter(*keys))
    try:
        yield from reader
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        if "unknown encoding" in str(error):
            raise ExtractError("is in an encoding that cannot be read; save it as UTF-8") from None
        raise ExtractError(f"is damaged or cut short; download it again ({error!s:.100})") from None
