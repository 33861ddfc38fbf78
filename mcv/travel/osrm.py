"""Road distances, times and shapes from an OSRM server. No other module opens a network connection."""

import itertools
import json
import os
import threading
from collections.abc import Sequence
from concurrent.futures import Future, wait
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
import polyline

from mcv.model.errors import InputError
from mcv.model.limits import NO_ROAD

TIMEOUT_S = 15.0
ADDRESS_VARIABLE = "MCV_OSRM_URL"
_BLOCK = 100  # OSRM's default --max-table-size
_WAYPOINTS = 25
_MOST_BYTES = 50_000_000

Spot = tuple[float, float]  # latitude, longitude


class RoadError(InputError):
    """The road server is down, slow or wrong."""


class _TooBigError(RoadError):
    pass


class Table(NamedTuple):
    km: np.ndarray
    minutes: np.ndarray
    off_road_km: np.ndarray  # how far each origin is from the road that it was snapped to


def configured() -> "Osrm | None":
    """The server that whoever started mcv named. There is no default."""
    address = os.environ.get(ADDRESS_VARIABLE)
    return Osrm(address) if address else None


class Osrm:
    def __init__(self, address: str) -> None:
        try:
            parts = urlsplit(address.strip())
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or parts.query or parts.fragment:
            raise InputError("road server: the address must be like http://127.0.0.1:5000")
        self._base, self._block = parts.geturl().rstrip("/"), _BLOCK
        self._is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        self.name = parts.netloc.rpartition("@")[2]  # without any password

    def table(self, origins: Sequence[Spot], destinations: Sequence[Spot]) -> Table:
        """Pairs with no road between them get NO_ROAD."""
        shape = len(origins), len(destinations)
        whole = Table(np.zeros(shape), np.zeros(shape), np.zeros(len(origins)))
        while True:
            size = self._block
            try:
                for i, j in itertools.product(range(0, shape[0], size), range(0, shape[1], size)):
                    rows, columns = slice(i, i + size), slice(j, j + size)
                    part = self._table_block(origins[rows], destinations[columns])
                    whole.km[rows, columns], whole.minutes[rows, columns], whole.off_road_km[rows] = part
                return whole
            except _TooBigError:
                if size == 1:
                    raise
                self._block = size // 2

    def shapes(self, spots: Sequence[Spot]) -> list[str]:
        """An encoded polyline for each drive between consecutive spots."""
        lines = []
        for first in range(0, len(spots) - 1, _WAYPOINTS - 1):
            part = spots[first : first + _WAYPOINTS]
            # The table lets a van turn round at a stop, so the route must too.
            answer = self._get("route", part, "steps=true&overview=false&geometries=polyline&continue_straight=false")
            try:
                for leg, start, end in zip(answer["routes"][0]["legs"], part[:-1], part[1:], strict=True):
                    points = [point for step in leg["steps"] for point in polyline.decode(step["geometry"])]
                    lines.append(
                        polyline.encode(
                            [point for point, _ in itertools.groupby([start, *points, end])] + [end] * (start == end)
                        )
                    )
            except (LookupError, TypeError, ValueError):
                raise self._error("sent a route that is not in OSRM's format") from None
        return lines

    def _table_block(self, origins: Sequence[Spot], destinations: Sequence[Spot]) -> Table:
        count, spots = len(origins), [*origins, *destinations]
        sources, targets = (";".join(map(str, numbers)) for numbers in (range(count), range(count, len(spots))))
        answer = self._get("table", spots, f"annotations=distance,duration&sources={sources}&destinations={targets}")
        try:
            metres, seconds = (np.array(answer[name], float) for name in ("distances", "durations"))
            off_road = np.array([source.get("distance", 0) for source in answer["sources"]], float)
            if not metres.shape == seconds.shape == (count, len(destinations)) or len(off_road) != count:
                raise ValueError
        except (LookupError, TypeError, ValueError, AttributeError):
            raise self._error("sent a table of the wrong shape, or without distances") from None
        # OSRM's rounding can leave a small negative between points on one stretch of road.
        if any(((table < -100) | (table > 1e8)).any() for table in (metres, seconds)):
            raise self._error("sent impossible distances or times")
        no_road = np.isnan(metres) | np.isnan(seconds)
        km, minutes = (np.where(no_road, NO_ROAD, table.clip(0).round(4)) for table in (metres / 1000, seconds / 60))
        return Table(km, minutes, off_road / 1000)

    def _get(self, service: str, spots: Sequence[Spot], options: str) -> dict[str, Any]:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in spots)
        url = f"{self._base}/{service}/v1/driving/{places}?{options}&generate_hints=false"
        # A socket's timeout starts again with each byte, so the whole request is timed from outside.
        download, given_up = Future[tuple[int, bytes]](), threading.Event()

        def fetch() -> None:
            try:
                download.set_result(self._download(url, given_up.is_set))
            except Exception as error:
                download.set_exception(error)

        threading.Thread(target=fetch, daemon=True).start()
        if not wait([download], TIMEOUT_S).done:
            given_up.set()
            raise self._error(f"did not answer within {TIMEOUT_S:g} s")
        status, body = download.result()
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (ValueError, LookupError, TypeError, RecursionError):
            kind = _TooBigError if status == 414 else RoadError
            raise kind(*self._error(f"does not answer like an OSRM server (HTTP {status})").problems) from None
        if code != "Ok":
            refusal = self._error(
                f"refused: {_MEANINGS.get(str(code), str(answer.get('message'))[:200])} ({code!s:.40})"
            )
            raise _TooBigError(*refusal.problems) if code == "TooBig" else refusal
        return answer

    def _download(self, url: str, given_up: Any) -> tuple[int, bytes]:
        import requests  # slow to import

        try:
            with requests.Session() as session:
                session.trust_env = not self._is_local  # a proxy cannot reach this computer
                # Not following redirects keeps the coordinates with the server that was named.
                with session.get(url, timeout=TIMEOUT_S + 1, stream=True, allow_redirects=False) as response:
                    body = bytearray()
                    for chunk in response.iter_content(1 << 16):
                        body += chunk
                        if len(body) > _MOST_BYTES or given_up():
                            raise self._error("sent far more than was asked for")
                    return response.status_code, bytes(body)
        except requests.RequestException:
            raise self._error("cannot be reached; check that it is running") from None

    def _error(self, cause: str) -> RoadError:
        return RoadError(f"The road server at {self.name} {cause}.")


_MEANINGS = {
    "NoSegment": "a place is not near any road that it knows",
    "NoTable": "it knows no roads between these places",
    "NoRoute": "it knows no road between two of the stops",
    "TooBig": "the request is larger than it allows",
}
