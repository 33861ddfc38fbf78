"""The streets, their names and the water of a city, for drawing."""

from __future__ import annotations

import math
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcv.model.errors import InputError
from mcv.travel.city.extract import KM_PER_DEGREE, Box, objects

KINDS = ("lake", "river", "stream", "rail", "minor", "middle", "main")
METRES_PER_DEGREE = 1000 * KM_PER_DEGREE
_FILE = "streets.npz"
_KEYS = ("highway", "natural", "waterway", "railway")
_KIND_OF_TAG = {
    (key, value): kind
    for kind, key, values in (
        ("main", "highway", "motorway trunk primary"),
        ("middle", "highway", "secondary tertiary motorway_link trunk_link primary_link"),
        ("minor", "highway", "residential unclassified living_street pedestrian road secondary_link tertiary_link"),
        ("lake", "natural", "water"),
        ("lake", "waterway", "riverbank"),
        ("river", "waterway", "river canal"),
        ("river", "natural", "coastline"),
        ("stream", "waterway", "stream"),
        ("rail", "railway", "rail"),
    )
    for value in values.split()
}
_FINEST_M = 1.0
_Points = list[tuple[float, float]]


class Line(NamedTuple):
    kind: str  # one of KINDS; a lake's line is its shore, or that of an island in it
    name: str
    points: np.ndarray  # latitude and longitude


@dataclass(frozen=True, eq=False)
class StreetMap:
    points: np.ndarray  # of all lines, one after another
    matters_m: np.ndarray  # for each point, how far its line would move without it
    starts: np.ndarray  # each line's first point, and at the end the number of points
    kinds: np.ndarray
    names: np.ndarray

    @classmethod
    def load(cls, folder: Path) -> StreetMap:
        try:
            with (folder / _FILE).open("rb") as file, np.load(file) as stored:
                return cls(*(stored[name] for name in ("points", "matters_m", "starts", "kinds", "names")))
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise InputError("The city's street map is missing or damaged. Add the city again.") from None

    def within(self, box: Box, tolerance_m: float = _FINEST_M, kinds: tuple[str, ...] = KINDS) -> list[Line]:
        """The parts of lines that may show in the box, without bends smaller than the tolerance."""
        line_of = np.repeat(np.arange(len(self.kinds)), np.diff(self.starts))
        wanted = np.isin(self.kinds, [KINDS.index(kind) for kind in kinds])
        kept = (self.matters_m >= tolerance_m) & wanted[line_of]
        points, line_of = self.points[kept], line_of[kept]
        low, high = np.array(box[:2]), np.array(box[2:])
        touches = (np.maximum(points[:-1], points[1:]) >= low) & (np.minimum(points[:-1], points[1:]) <= high)
        is_segment = line_of[:-1] == line_of[1:]
        shown = is_segment & touches.all(1)
        # A shore stays whole, as it could not be filled once cut open.
        on_lake = self.kinds[line_of[:-1]] == KINDS.index("lake")
        shown |= is_segment & on_lake & np.isin(line_of[:-1], line_of[:-1][shown])
        runs = np.flatnonzero(np.diff(shown, prepend=False, append=False)).reshape(-1, 2)
        lines = []
        for first, last in runs.tolist():
            kind = KINDS[self.kinds[line_of[first]]]
            if kind != "lake" or last - first >= 3:
                lines.append(Line(kind, str(self.names[line_of[first]]), points[first : last + 1]))
        return lines


def write_streets(extract: Path, box: Box, folder: Path) -> None:
    lines = []
    for (kind, name), pieces in _pieces(extract, box).items():
        for line in _joined(pieces):
            # The edge of an extract can cut a shore open. It is then drawn as a line.
            is_open_shore = kind == "lake" and line[0] != line[-1]
            lines.append(("stream", "", line) if is_open_shore else (kind, "" if kind == "lake" else name, line))
    points = np.array([point for _, _, line in lines for point in line], float).reshape(-1, 2)
    starts = np.cumsum([0, *(len(line) for _, _, line in lines)])
    metres = points * METRES_PER_DEGREE * np.array([1, math.cos(math.radians((box.south + box.north) / 2))])
    matters_m = _matters(metres, starts)
    kept = np.flatnonzero(matters_m >= _FINEST_M)
    np.savez_compressed(
        folder / _FILE,
        points=points[kept],
        matters_m=matters_m[kept].astype(np.float32),
        starts=np.searchsorted(kept, starts),
        kinds=np.array([KINDS.index(kind) for kind, _, _ in lines], np.int8),
        names=np.array([name[:60] for _, name, _ in lines], str),
    )


def _pieces(extract: Path, box: Box) -> dict[tuple[str, str], list[_Points]]:
    """The ways that reach into the box, by kind and name. A lake goes by its id."""
    lakes_of = defaultdict(list)
    for relation in objects(extract, "r", ("natural", "waterway")):
        if any(_KIND_OF_TAG.get((tag.k, tag.v)) == "lake" for tag in relation.tags):
            for member in relation.members:
                if member.type == "w":
                    lakes_of[member.ref].append(("lake", f"relation {relation.id}"))
    pieces = defaultdict(list)

    def keep(way: Any, groups: list[tuple[str, str]]) -> None:
        for run in _located(way) if groups else ():
            for group in groups if any(map(box.holds, run)) else ():
                pieces[group].append(run)

    for way in objects(extract, "w", _KEYS, located=True):
        keep(way, _groups(way, way.id in lakes_of))
    # The parts of a large lake's shore have no tags to find them by.
    for way in objects(extract, "w", located=True) if lakes_of else ():
        keep(way, lakes_of.get(way.id, []))
    return pieces


def _groups(way: Any, is_shore: bool) -> list[tuple[str, str]]:
    """The kind and name under which a way is drawn for its own tags, if it is."""
    tags = way.tags
    for key in _KEYS:
        kind = _KIND_OF_TAG.get((key, tags.get(key)))
        if kind == "lake":
            return [] if is_shore else [(kind, f"way {way.id}")]
        if kind and key == "highway":
            return [] if tags.get("area") == "yes" else [(kind, tags.get("name") or tags.get("ref", ""))]
        if kind and tags.get("tunnel", "no") == "no" and "service" not in tags:
            return [(kind, tags.get("name", "") if key == "waterway" else "")]
    return []


def _located(way: Any) -> Iterator[_Points]:
    """The stretches of a way whose nodes the extract holds."""
    for is_located, run in groupby((node.location for node in way.nodes), lambda location: location.valid()):
        if is_located and len(points := [(location.lat, location.lon) for location in run]) > 1:
            yield points


def _joined(pieces: list[_Points]) -> Iterator[_Points]:
    """Pieces that meet end to end become one line, which is smaller and has room for its name."""
    ending_at = defaultdict(list)
    for number, piece in enumerate(pieces):
        ending_at[piece[0]].append(number)
        ending_at[piece[-1]].append(number)
    used = set()
    for number, piece in enumerate(pieces):
        if number in used:
            continue
        used.add(number)
        line = list(piece)
        for _ in range(2):
            while line[0] != line[-1] and (unused := [each for each in ending_at[line[-1]] if each not in used]):
                used.add(unused[0])
                following = pieces[unused[0]]
                line += following[1:] if following[0] == line[-1] else following[-2::-1]
            line.reverse()
        yield line


def _matters(metres: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The largest tolerance at which Douglas and Peucker's method keeps each point. All lines are split at once."""
    matters = np.zeros(len(metres))
    matters[starts[:-1]] = matters[starts[1:] - 1] = np.inf
    spots = metres[:, 0] + 1j * metres[:, 1]
    undecided = np.flatnonzero(matters == 0)
    while len(undecided):
        kept = np.flatnonzero(matters)
        span = np.searchsorted(kept, undecided)
        before, after = kept[span - 1], kept[span]
        chord, offset = spots[after] - spots[before], spots[undecided] - spots[before]
        along = np.clip((offset * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-9), 0, 1)
        away = abs(offset - along * chord)
        order = np.lexsort((-away, span))
        farthest = order[np.diff(span[order], prepend=-1) != 0]
        farthest = farthest[away[farthest] >= _FINEST_M]
        ends_matter = np.minimum(matters[before[farthest]], matters[after[farthest]])
        matters[undecided[farthest]] = np.minimum(away[farthest], ends_matter)
        undecided = undecided[np.isin(span, span[farthest]) & (matters[undecided] == 0)]
    return matters
