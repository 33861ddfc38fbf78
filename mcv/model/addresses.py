"""Where an address was found, and how well."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from mcv.model.errors import InputError

Quality = Literal["house", "neighbour", "street", "service", "confirmed"]


@dataclass(frozen=True)
class Match:
    spot: tuple[float, float]  # latitude, longitude
    quality: Quality
    label: str  # what it matched
    doubt: str | None = None  # a sentence, for a match that someone should confirm
    others: tuple["Match", ...] = ()  # its rivals


class AddressError(InputError):
    """An address cannot be placed."""


class AddressNotFoundError(AddressError):
    """No such street is known."""


class OtherTownError(AddressError):
    """The street's name is known, but not in the town or postcode that the address gives."""


class GeocoderError(AddressError):
    """The geocoding service refused or failed, so nothing is known about the address."""


Locate = Callable[[str], Match]  # raises AddressError
