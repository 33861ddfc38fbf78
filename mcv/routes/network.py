"""The arrays that compiled code reads. Nodes are numbered depot (0), stations, requests."""

from typing import NamedTuple

import numpy as np

from mcv.compiling.jit import kernel

DEPOT = 0

PLACE = np.dtype([("earliest", "f8"), ("latest", "f8"), ("service", "f8"), ("kwh", "f8"), ("penalty", "f8")])

# Charge is counted above the reserve throughout. `fixed` is what using one van of this kind adds to the cost.
VAN = np.dtype(
    [
        ("usable", "f8"),
        ("kwh_per_km", "f8"),
        ("start", "i8"),
        ("start_min", "f8"),
        ("start_kwh", "f8"),
        ("count", "i8"),
        ("fixed", "f8"),
    ]
)

RATE = np.dtype([("kwh_per_min", "f8"), ("min_per_kwh", "f8")])


class Network(NamedTuple):
    km: np.ndarray
    minutes: np.ndarray
    km_floor: np.ndarray  # the shortest way, allowing for short cuts by way of chargers
    minutes_floor: np.ndarray
    places: np.ndarray  # PLACE by node
    vans: np.ndarray  # VAN by kind
    chargers: np.ndarray  # the nodes at which a van can recharge
    rates: np.ndarray  # RATE by kind and tier, fastest tier first
    tier: np.ndarray  # by kind and node; -1 where there is no charger
    surcharge: np.ndarray  # by kind and node: the cost of that kind serving it, infinite where it may not
    first_request: int
    direct_is_best: bool  # no charger is a short cut, in distance or in time
    fills_up: bool = False  # every recharge is to a full battery; for forward labels only, so not for the search


@kernel
def allow_short_cuts(table: np.ndarray, by_way_of: np.ndarray) -> None:
    """Lower each entry to the shortest path that passes only the given nodes (Floyd and Warshall)."""
    for via in by_way_of:
        for origin in range(len(table)):
            there = table[origin, via]
            for destination in range(len(table)):
                table[origin, destination] = min(table[origin, destination], there + table[via, destination])
