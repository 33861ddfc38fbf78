"""Roads and streets from an OpenStreetMap extract, with no server."""

from mcv.travel.city.city import City, city_of, load, prepare, roads_for, with_tiles
from mcv.travel.city.extract import Box

__all__ = ["Box", "City", "city_of", "load", "prepare", "roads_for", "with_tiles"]
