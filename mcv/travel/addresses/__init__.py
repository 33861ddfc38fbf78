"""Addresses to places: from a city's map, from corrections, or from a geocoding service."""
