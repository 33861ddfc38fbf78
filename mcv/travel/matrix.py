"""Keep a matrix true to its places."""

from collections.abc import Sequence

import numpy as np

from mcv.errors import InputError
from mcv.instance import Instance, Matrix, Place
from mcv.wording import listed


def uncovered(old: Instance, places: Sequence[Place]) -> list[str]:
    """The ids of places that are new, or have moved, since the matrix was made."""
    return [place.id for place, node in zip(places, _old_nodes(old, places), strict=True) if node is None]


def carried_over(old: Instance, places: Sequence[Place]) -> Matrix | None:
    """The old matrix for places that may have been dropped, renamed or reordered."""
    if old.matrix is None:
        return None
    if missing := uncovered(old, places):
        raise StaleMatrixError(f"the distance matrix does not cover {listed(missing)} (new or moved since it was made)")
    nodes = np.array(_old_nodes(old, places))
    cells = np.ix_(nodes, nodes)
    return Matrix(distance_km=old.matrix.distance_km[cells], time_min=old.matrix.time_min[cells])


class StaleMatrixError(InputError):
    pass


def _old_nodes(old: Instance, places: Sequence[Place]) -> list[int | None]:
    by_spot = {place.spot: node for node, place in enumerate(old.places) if place.spot}
    return [
        old.node_of[place.id]
        if place.id in old.node_of and old.place(place.id).spot == place.spot
        else by_spot.get(place.spot)
        if place.id not in old.node_of
        else None
        for place in places
    ]
