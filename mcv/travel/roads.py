"""Give an instance a matrix, from a road server, and a plan its shapes."""

import numpy as np

from mcv.model.errors import InputError
from mcv.model.instance import Instance, Matrix, places_digest
from mcv.model.limits import NO_ROAD
from mcv.model.plan import Plan
from mcv.model.wording import listed
from mcv.travel.matrix import old_nodes
from mcv.travel.osrm import Osrm, Spot

FAR_FROM_ROAD_KM = 0.25


def is_on_roads(instance: Instance | None) -> bool:
    return bool(instance and instance.matrix and instance.matrix.source == "osrm")


def with_roads(instance: Instance, server: Osrm, earlier: Instance | None = None) -> tuple[Instance, list[str]]:
    """The instance with a road matrix, and warnings. What an `earlier` road matrix covers is not fetched again."""
    spots, count = _spots(instance), len(instance.places)
    km, minutes = np.zeros((count, count)), np.zeros((count, count))
    was = old_nodes(earlier, instance.places) if earlier and is_on_roads(earlier) else [None] * count
    known, new = [at for at in range(count) if was[at] is not None], [at for at in range(count) if was[at] is None]
    if known and earlier and earlier.matrix:
        cells = np.ix_(*[np.array([was[at] for at in known])] * 2)
        km[np.ix_(known, known)] = earlier.matrix.distance_km[cells]
        minutes[np.ix_(known, known)] = earlier.matrix.time_min[cells]
    km[new], minutes[new], off_road = server.table([spots[at] for at in new], spots)
    if known and new:
        inward = server.table([spots[at] for at in known], [spots[at] for at in new])
        km[np.ix_(known, new)], minutes[np.ix_(known, new)] = inward.km, inward.minutes
    names = [place.id for place in instance.places]
    far = [
        f"{names[at]} ({apart:,.1f} km)" for at, apart in zip(new, off_road, strict=True) if apart > FAR_FROM_ROAD_KM
    ]
    cut_off = [names[at] for at in new if max(km[0, at], km[at, 0]) >= NO_ROAD]
    warnings = [f"Far from the nearest road that the server knows, so distances are too short: {listed(far)}."] * bool(
        far
    )
    warnings += [f"No road joins the depot and {listed(cut_off)}."] * bool(cut_off)
    return _with_matrix(instance, km, minutes, "osrm"), warnings


def with_shapes(instance: Instance, plan: Plan, server: Osrm) -> Plan:
    """The plan with each drive's way along the streets."""
    spots, routes = _spots(instance), []
    for route in plan.routes:
        if not all(stop.path for stop in route.stops[1:]):
            shapes = [None, *server.shapes([spots[instance.node_of[stop.id]] for stop in route.stops])]
            stops = (stop.model_copy(update={"path": path}) for stop, path in zip(route.stops, shapes, strict=True))
            route = route.model_copy(update={"stops": tuple(stops)})
        routes.append(route)
    return plan.model_copy(update={"routes": tuple(routes)})


def _spots(instance: Instance) -> list[Spot]:
    if instance.depot.lat is None:
        raise InputError("road distances need latitudes and longitudes, and this day has none")
    return [place.spot for place in instance.places if place.spot]


def _with_matrix(instance: Instance, km: np.ndarray, minutes: np.ndarray, source: str | None) -> Instance:
    fields = {"distance_km": km, "time_min": minutes, "source": source, "places": places_digest(instance.places)}
    return instance.replace(matrix=Matrix.from_dict(fields))
