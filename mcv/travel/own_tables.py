"""Give an instance a matrix from the user's tables, once they make sense for its places."""

import itertools
from typing import NamedTuple

import numpy as np

from mcv.files.reading import naming
from mcv.files.tables.journeys import UNITS, read_journeys
from mcv.model.errors import InputError
from mcv.model.geometry import crow_km
from mcv.model.instance import Instance, Matrix, places_digest
from mcv.model.limits import NO_ROAD
from mcv.travel.straight import coordinates

_SLOWEST_KMH, _FASTEST_KMH = 3, 140
_SAMPLED_PLACES = 200


class DoubtfulTablesError(InputError):
    """Stating both units overrules it."""


class _Typical(NamedTuple):
    """Medians over pairs of places, in the tables' own units."""

    distance: float
    time: float
    pace: float  # distance ÷ time
    distance_per_km: float | None  # of straight line
    time_per_km: float | None


def with_own_tables(
    instance: Instance,
    distances: tuple[str, bytes],
    times: tuple[str, bytes],
    distance_unit: str | None = None,
    time_unit: str | None = None,
) -> tuple[Instance, list[str]]:
    """The instance with a matrix, and notes. Each table is a file's name and content."""
    tables, units, notes = [], [], []
    for quantity, (name, data), chosen in ("distances", distances, distance_unit), ("times", times, time_unit):
        with naming(name):
            table = read_journeys(data, [place.id for place in instance.places], quantity)
            if chosen and table.unit and chosen != table.unit:
                stated, asked = (UNITS[quantity][key].name for key in (table.unit, chosen))
                raise InputError(f"states its own unit, so it is read in {stated}, not {asked}")
        unit = UNITS[quantity][chosen or table.unit or next(iter(UNITS[quantity]))]
        tables.append(table.values)
        units.append(unit)
        notes += [*table.notes, *[f"Converted the {quantity} from {unit.name}."] * (unit.factor != 1)]
    typical = _typical(instance, tables[0], tables[1])
    if typical and (doubt := _doubt(instance, typical, units[0].factor, units[1].factor)):
        doubt = f"read as {units[0].name} and {units[1].name}, {doubt}"
        if not (distance_unit and time_unit):
            raise DoubtfulTablesError(f"{distances[0]} and {times[0]}: {doubt}. {_likelier(instance, typical)}")
        notes.append(f"Check the tables: {doubt}.")
    km, minutes = (
        np.where(table == NO_ROAD, NO_ROAD, table if unit.factor == 1 else (table * unit.factor).round(9))
        for table, unit in zip(tables, units, strict=True)
    )
    matrix = Matrix.from_dict({"distance_km": km, "time_min": minutes, "places": places_digest(instance.places)})
    return instance.replace(matrix=matrix), notes


def _typical(instance: Instance, distances: np.ndarray, times: np.ndarray) -> _Typical | None:
    sample = slice(None, None, len(distances) // _SAMPLED_PLACES + 1)
    distances, times = distances[sample, sample], times[sample, sample]
    driven = (distances > 0) & (times > 0) & (distances != NO_ROAD) & (times != NO_ROAD)
    if not driven.any():
        return None
    usual = [float(np.median(each)) for each in (distances[driven], times[driven], distances[driven] / times[driven])]
    per_km: list[float | None] = [None, None]
    if instance.depot.spot:
        points = coordinates(instance)[sample]
        straight = np.array([crow_km(point, points, instance.coordinates == "latlon") for point in points])
        if (apart := driven & (straight > 0.1)).any():
            per_km = [float(np.median(table[apart] / straight[apart])) for table in (distances, times)]
    return _Typical(usual[0], usual[1], usual[2], per_km[0], per_km[1])


def _doubt(instance: Instance, typical: _Typical, to_km: float, to_minutes: float) -> str | None:
    km, kmh = typical.distance * to_km, typical.pace * to_km / to_minutes * 60
    if typical.distance_per_km and typical.time_per_km:
        detour, on_a_map = typical.distance_per_km * to_km, instance.coordinates == "latlon"
        if detour > (10 if on_a_map else 50) or (on_a_map and detour < 0.9):
            return f"a usual drive is {km:,.1f} km, between places {km / detour:,.1f} km apart"
        # A long way round at motorway speed is how a town's two tables look when they are swapped.
        if detour > 1.6 and kmh > 75 and typical.time_per_km * to_minutes >= 0.95:
            return f"vans drive {detour:.1f} times the straight line, at {kmh:,.0f} km/h"
    if not _SLOWEST_KMH <= kmh <= _FASTEST_KMH:
        return f"vans drive at {kmh:,.1f} km/h"
    return None


def _likelier(instance: Instance, typical: _Typical) -> str:
    turned = _Typical(typical.time, typical.distance, 1 / typical.pace, typical.time_per_km, typical.distance_per_km)
    if not _doubt(instance, turned, 1, 1):
        return "Are the two tables the wrong way round?"
    for reading, ending in (typical, ""), (turned, ", and the wrong way round"):
        for distance, time in itertools.product(UNITS["distances"].values(), UNITS["times"].values()):
            if not _doubt(instance, reading, distance.factor, time.factor):
                return f"Are they in {distance.name} and {time.name}{ending}?"
    return "Are they for these places, and in km and minutes rather than metres and seconds?"
