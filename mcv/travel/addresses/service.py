"""A geocoding service through geopy. There is none unless whoever starts mcv names one."""

import os
import threading
import time
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from mcv.model.addresses import AddressNotFoundError, GeocoderError, Match
from mcv.model.errors import InputError
from mcv.travel.addresses.spelling import address_key, words_of

SERVICE_VARIABLE = "MCV_GEOCODER"
SERVICE_HELP = f"a geocoding service, such as 'nominatim url=http://localhost:8080'; or set {SERVICE_VARIABLE}"
_TIMEOUT_S, _USUAL_DELAY_S, _REST_S = 10.0, 1.0, 60.0
_MOST_KEPT = 50_000
_SAME_PLACE_DEGREES = 0.003


def configured_service(setting: str | None = None) -> "Geocoder | None":
    """The service of this setting, or else of the environment. Everyone shares it, and so its rate and its cache."""
    setting = (setting or os.environ.get(SERVICE_VARIABLE, "")).strip()
    return _shared(setting) if setting else None


@cache
def _shared(setting: str) -> "Geocoder":
    return Geocoder(setting)


class Geocoder:
    """`setting` is geopy's name for the service, and then options as name=value."""

    def __init__(self, setting: str) -> None:
        from geopy import exc, geocoders

        self.name, *pairs = setting.split()
        if not all("=" in pair for pair in pairs):
            raise InputError("geocoder: write the service's name, and then each option as name=value")
        options: dict[str, Any] = dict(pair.split("=", 1) for pair in pairs)
        try:
            kind = geocoders.get_geocoder_for_service(self.name)
        except exc.GeocoderNotFound:
            raise InputError(f"geocoder: must be one of {', '.join(sorted(geocoders.SERVICE_TO_GEOCODER))}") from None
        try:
            self._delay_s = float(options.pop("delay", _USUAL_DELAY_S))
            options["timeout"] = float(options.get("timeout", _TIMEOUT_S))
            if not (0 <= self._delay_s <= 3600 and 0 < options["timeout"] <= 3600):
                raise ValueError("delay and timeout are seconds, up to 3600")
            if "url" in options:
                url = urlsplit(options.pop("url"))
                if url.scheme not in ("http", "https") or not url.netloc or url.query:
                    raise ValueError("url must be like http://localhost:8080")
                options |= {"scheme": url.scheme, "domain": url.netloc + url.path.rstrip("/")}
            self._service = kind(**{"user_agent": "mcv"} | options)
        except (TypeError, ValueError, exc.GeopyError) as error:
            raise InputError(f"geocoder {self.name}: {error}") from None
        self._answers: dict[str, Match | None] = {}
        self._turn = threading.Lock()
        self._next_at = self._resting_until = 0.0
        self._failure = ""

    def find(self, text: str) -> Match:
        key = address_key(text)
        with self._turn:
            if key not in self._answers:
                if len(self._answers) >= _MOST_KEPT:
                    self._answers.clear()
                self._answers[key] = _match(text, self._ask(text))
            match = self._answers[key]
        if not match:
            raise AddressNotFoundError("the geocoding service does not know this address")
        return match

    def _ask(self, text: str) -> list[tuple[str, float, float]]:
        """After a failure the service is left in peace for a while, and every address gets that failure."""
        from geopy import exc

        if time.monotonic() < self._resting_until:
            raise GeocoderError(self._failure)
        time.sleep(max(0.0, self._next_at - time.monotonic()))
        rest_s = _REST_S
        try:
            found = self._service.geocode(text, exactly_one=False) or []
            return [(str(each.address), float(each.latitude), float(each.longitude)) for each in found]
        except exc.GeocoderQuotaExceeded as error:
            cause, rest_s = "refused, as its limit is reached", getattr(error, "retry_after", None) or _REST_S
        except (exc.GeocoderAuthenticationFailure, exc.GeocoderInsufficientPrivileges):
            cause = "refused access"
        except exc.GeocoderQueryError:
            cause, rest_s = "refused this request", 0
        except (exc.GeocoderTimedOut, exc.GeocoderUnavailable):
            cause = "did not answer"
        except (exc.GeopyError, ValueError, TypeError, LookupError, AttributeError):
            cause = "failed"  # its own words are left out, as they can hold the key
        finally:
            self._next_at = time.monotonic() + self._delay_s
        self._failure = f"the geocoding service {cause}, so the address was not looked up; try again later"
        self._resting_until = time.monotonic() + rest_s
        raise GeocoderError(self._failure)


def _match(text: str, answers: list[tuple[str, float, float]]) -> Match | None:
    matches: list[Match] = []
    for label, lat, lon in answers[:5]:
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise GeocoderError("the geocoding service answered with a place that is not on the globe")
        if all(abs(lat - each.spot[0]) + abs(lon - each.spot[1]) > _SAME_PLACE_DEGREES for each in matches):
            matches.append(Match((lat, lon), "service", label))
    if not matches:
        return None
    best, doubt = matches[0], None
    numbers = {word for word in words_of(text) if word.isdigit()}
    if matches[1:]:
        doubt = f"The geocoding service knows {len(matches)} such places."
    elif not numbers or not numbers <= set(words_of(best.label)):
        doubt = "The geocoding service's answer does not have this house number or postcode."
    return Match(best.spot, "service", best.label, doubt, tuple(matches[1:]))
