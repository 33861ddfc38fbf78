"""Addresses to places: from a city's map, from corrections, or from a geocoding service."""

from mcv.travel.addresses.book import AddressBook
from mcv.travel.addresses.gathering import write_addresses
from mcv.travel.addresses.locator import Locator
from mcv.travel.addresses.service import SERVICE_HELP, SERVICE_VARIABLE, configured_service

__all__ = ["SERVICE_HELP", "SERVICE_VARIABLE", "AddressBook", "Locator", "configured_service", "write_addresses"]
