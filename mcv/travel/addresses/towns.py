"""Give a town to each house and street that names none: by boundary, or else by what is nearest."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from mcv.travel.addresses.entries import Area, Entry, flat_km

TOWNS = ("city", "town", "village")
DISTRICTS = ("hamlet", "borough", "suburb", "quarter", "neighbourhood")
_SURELY_SAME_TOWN_KM = 0.5


class Boundary(NamedTuple):
    name: str
    level: int
    lines: list[np.ndarray]

    @property
    def is_closed(self) -> bool:
        """An extract often cuts a boundary off."""
        ends = Counter(tuple(line[at]) for line in self.lines for at in (0, -1))
        return all(count % 2 == 0 for count in ends.values())

    def holds(self, lats: np.ndarray, lons: np.ndarray) -> np.ndarray:
        """Counts the edges east of each point. `lats` must be sorted."""
        inside = np.zeros(len(lats), bool)
        for line in self.lines:
            reach = np.searchsorted(lats, line[:, 0])
            for at in np.flatnonzero(np.diff(reach)):
                (lat, lon), (next_lat, next_lon) = line[at], line[at + 1]
                band = slice(*sorted(reach[at : at + 2]))
                inside[band] ^= lons[band] < lon + (lats[band] - lat) * (next_lon - lon) / (next_lat - lat)
        return inside


def with_towns(entries: list[Entry], areas: list[Area], boundaries: list[Boundary]) -> list[Entry]:
    from scipy.spatial import KDTree

    entries = sorted(entries, key=lambda entry: entry.spot)
    lats, lons = np.array([entry.spot for entry in entries]).reshape(-1, 2).T
    for boundary in sorted((each for each in boundaries if each.is_closed), key=lambda each: -each.level):
        for at in np.flatnonzero(boundary.holds(lats, lons)).tolist():
            if not entries[at].town:
                entries[at] = entries[at]._replace(town=boundary.name)
    lacking = [at for at, entry in enumerate(entries) if not entry.town]
    known = [entry for entry in entries if entry.town]
    known += [Entry("", "", area.lat, area.lon, town=area.names[0]) for area in areas if area.kind in TOWNS]
    if lacking and known:
        km, nearest = KDTree(flat_km(known, lats[0])).query(flat_km([entries[at] for at in lacking], lats[0]))
        for at, apart, other in zip(lacking, km, nearest, strict=True):
            entries[at] = entries[at]._replace(town=known[other].town, town_is_sure=bool(apart < _SURELY_SAME_TOWN_KM))
    return entries
