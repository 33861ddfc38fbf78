"""Road distances, times and shapes from an OSRM server. No other module opens a network connection."""

import itertools
import json
import os
import re
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from email.utils import mktime_tz, parsedate_tz
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
import polyline

from mcv.model.errors import InputError
from mcv.model.limits import NO_ROAD
from mcv.travel.roads import RoadError, Spot, Table

TIMEOUT_S = 15.0
ADDRESS_VARIABLE = "MCV_OSRM_URL"
_BLOCK = 100  # OSRM's default --max-table-size
_WAYPOINTS = 25
_MOST_BYTES = 50_000_000
_PAUSES_S = (1, 2, 4, 8)  # before each retry, where a busy server names no longer time
_MOST_WAIT_S = 60


class _TooBigError(RoadError):
    pass


class _Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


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
                    whole.km[rows, columns], whole.minutes[rows, columns], whole.off_road_km[rows] = part[:3]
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
        reply = self._fetch_patiently(url)
        if cause := _http_failure(reply):
            raise self._error(f"{cause} (HTTP {reply.status})")
        return self._answer(reply)

    def _fetch_patiently(self, url: str) -> _Reply:
        """Waits and tries again while the server says that requests come too fast."""
        reply, waited = self._fetch(url), 0.0
        for usual in _PAUSES_S:
            if reply.status != 429:
                break
            pause = max(usual, _seconds_asked(reply.headers.get("Retry-After", "")))
            if (waited := waited + pause) > _MOST_WAIT_S:
                raise self._error(f"limits requests, and asks for a wait of {pause:,.0f} s; try again later (HTTP 429)")
            time.sleep(pause)
            reply = self._fetch(url)
        return reply

    def _fetch(self, url: str) -> _Reply:
        # A socket's timeout starts again with each byte, so the whole request is timed from outside.
        download, given_up = Future[_Reply](), threading.Event()

        def fetch() -> None:
            try:
                download.set_result(self._download(url, given_up.is_set))
            except Exception as error:
                download.set_exception(error)

        threading.Thread(target=fetch, daemon=True).start()
        if not wait([download], TIMEOUT_S).done:
            given_up.set()
            raise self._error(f"did not answer within {TIMEOUT_S:g} s")
        return download.result()

    def _answer(self, reply: _Reply) -> dict[str, Any]:
        status, _, body = reply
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

    def _download(self, url: str, given_up: Callable[[], bool]) -> _Reply:
        import requests  # slow to import

        try:
            with requests.Session() as session:
                session.trust_env = not self._is_local  # a proxy cannot reach this computer
                session.headers["User-Agent"] = f"mcv/{version('mcv')} (route planner for mobile charging vans)"
                # Without trust_env, requests would ignore this variable.
                session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
                # Not following redirects keeps the coordinates with the server that was named.
                with session.get(url, timeout=TIMEOUT_S + 1, stream=True, allow_redirects=False) as response:
                    body = bytearray()
                    for chunk in response.iter_content(1 << 16):
                        body += chunk
                        if len(body) > _MOST_BYTES or given_up():
                            raise self._error("sent far more than was asked for")
                    return _Reply(response.status_code, response.headers, bytes(body))
        except requests.exceptions.SSLError as error:
            raise self._error(_UNTRUSTED if "CERTIFICATE_VERIFY_FAILED" in str(error) else _NO_TLS) from None
        except requests.exceptions.ProxyError:
            raise self._error("cannot be reached through this computer's proxy") from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise self._error("sent an answer that was cut short or garbled") from None
        except (requests.RequestException, ValueError):
            raise self._error("cannot be reached; check that it is running") from None

    def _error(self, cause: str) -> RoadError:
        return RoadError(f"The road server at {self.name} {cause}.")


def _seconds_asked(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    try:
        if date := parsedate_tz(retry_after):
            return mktime_tz(date) - time.time()
        return float(retry_after)
    except (ValueError, OverflowError):
        return 0.0


def _http_failure(reply: _Reply) -> str | None:
    """OSRM itself answers 200 or 400, so these come from a failure or from something in front of it."""
    if 300 <= reply.status < 400:
        # The rest of the address would repeat the coordinates, or a password.
        site = re.match(r"(https?://)(?:[^/]*@)?([^/?#]{1,100})", reply.headers.get("Location", ""))
        target = "".join(site.groups()) if site else "another address"
        return f"redirects to {target}, which mcv does not follow; if you trust that address, give it instead"
    if reply.status >= 500:
        return "has failed or is overloaded; try again later, or look at its log"
    return _REFUSALS.get(reply.status)


_UNTRUSTED = (
    "has a TLS certificate that is expired, for another name, or from an authority that is not trusted; "
    "for your own authority, set REQUESTS_CA_BUNDLE to its certificate file"
)
_NO_TLS = "could not set up a TLS connection; if it serves plain HTTP, start its address with http://"
_REFUSALS = {
    401: "needs a valid user name and password; give them in its address, as in https://name:password@host",
    403: "does not allow this computer or user to use it",
    407: "is behind a proxy that needs a user name and password",
    429: "limits requests, and still refused after several waits; try again later",
}
_MEANINGS = {
    "NoSegment": "a place is not near any road that it knows",
    "NoTable": "it knows no roads between these places",
    "NoRoute": "it knows no road between two of the stops",
    "TooBig": "the request is larger than it allows",
}
