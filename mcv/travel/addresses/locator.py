"""Place an address by the best means at hand: a correction, then the city's map, then a geocoding service."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

from mcv.model.addresses import AddressNotFoundError, GeocoderError, Match, OtherTownError
from mcv.travel.addresses.spelling import address_key
from mcv.travel.roads import Spot


class Finder(Protocol):
    def find(self, text: str) -> Match:
        """Raises an AddressError that says why not."""


class Locator:
    """`corrections` are the places that people confirmed, by the address as they wrote it."""

    def __init__(
        self, book: Finder | None, service: Finder | None = None, corrections: Mapping[str, Spot] | None = None
    ) -> None:
        self.book, self.service = book, service
        self._corrections = {address_key(text): spot for text, spot in (corrections or {}).items()}

    def locate(self, text: str) -> Match:
        text = ", ".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
        if not (key := address_key(text)):
            raise AddressNotFoundError("there is no address")
        if spot := self._corrections.get(key):
            return Match((spot[0], spot[1]), "confirmed", text)
        if not self.book:
            if not self.service:
                raise AddressNotFoundError("an address needs a city's map to be placed")
            return self.service.find(text)
        try:
            match = self.book.find(text)
        except (AddressNotFoundError, OtherTownError) as error:
            if not self.service:
                raise
            try:
                return self.service.find(text)
            except AddressNotFoundError:
                raise type(error)(f"{error}, and the geocoding service does not know the address") from None
        return _bettered(match, self.service, text) if self.service and match.quality == "street" else match


def _bettered(match: Match, service: Finder, text: str) -> Match:
    """The map knows only the street, and the service may know the house."""
    try:
        answer = service.find(text)
    except AddressNotFoundError:
        return match
    except GeocoderError as error:
        return replace(match, doubt=f"{match.doubt} Also, {error}.")
    return replace(match, others=(*match.others, answer)) if answer.doubt else replace(answer, others=(match,))
