"""A synthetic extract: Testheim, five streets by five, 200 m apart, and a hamlet called Nebendorf.

`spot(row, column)` counts north and east from the south-west corner. Each of ROWS runs west to east, and has houses 1
to 8: odd ones as nodes to its north, even ones as buildings to its south. Of COLUMNS, Einbahnstraße is one-way to the
north, and Pollerweg has a bollard at (0.5, 3). Going east on Marktstraße, the left turn at (2, 2) is forbidden.
Nebendorf has a Hauptstraße of its own on row 0, east of column 12. A lake to the north has an island road.
"""

import math
from pathlib import Path
from xml.sax.saxutils import quoteattr

BLOCK_KM = 0.2
TOWN, POSTCODE = "Testheim", "12345"
ROWS = ("Hauptstraße", "Goethestraße", "Marktstraße", "Müllerweg", "Am See")
COLUMNS = ("Westring", "Einbahnstraße", "Kirchgasse", "Pollerweg", "Ostring")
_DEGREES = BLOCK_KM / 111.195


def spot(row, column):
    return round(50 + row * _DEGREES, 7), round(8 + column * _DEGREES / math.cos(math.radians(50)), 7)


def house(street, number):
    return spot(*_house_cell(ROWS.index(street), number))


def _house_cell(row, number):
    return row + (0.08 if number % 2 else -0.08), (number - 1) // 2 + 0.4


DEPOT = spot(0, 0.2)


class Map:
    """Builds an extract from cells, which are (row, column)."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, cell, tags=None):
        number, known = self.nodes.setdefault(cell, (len(self.nodes) + 1, {}))
        known.update(tags or {})
        return number

    def way(self, cells, tags):
        self.ways.append(([self.node(cell) for cell in cells], tags))
        return len(self.ways)

    def road(self, *cells, **tags):
        return self.way(cells, {"highway": "residential"} | tags)

    def restrict(self, kind, start, via, end, **tags):
        """`via` is a cell, or a list of ways."""
        middle = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", self.node(via), "via")]
        members = [("way", start, "from"), *middle, ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": kind} | tags))

    def lines(self):
        for cell, (number, tags) in self.nodes.items():
            lat, lon = spot(*cell)
            yield f'<node id="{number}" lat="{lat}" lon="{lon}">{_tags(tags)}</node>'
        for number, (nodes, tags) in enumerate(self.ways, 1):
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            yield f'<way id="{number}">{refs}{_tags(tags)}</way>'
        for number, (members, tags) in enumerate(self.relations, 1):
            parts = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
            yield f'<relation id="{number}">{parts}{_tags(tags)}</relation>'

    def write(self, path):
        """As XML, or as PBF if the path ends in .pbf."""
        path = Path(path)
        xml = "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *self.lines(), "</osm>"])
        if path.suffix != ".pbf":
            path.write_text(xml, encoding="utf-8")
            return path
        import osmium

        with osmium.SimpleWriter(str(path), overwrite=True) as writer:
            osmium.apply(osmium.io.FileBuffer(xml.encode(), "osm"), writer)
        return path


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def _address(street, number, postcode=POSTCODE, town=TOWN):
    return {"addr:street": street, "addr:housenumber": str(number), "addr:postcode": postcode, "addr:city": town}


def _ring(row, column, half):
    corners = [(row + up * half, column + across * half) for up, across in ((-1, -1), (-1, 1), (1, 1), (1, -1))]
    return [*corners, corners[0]]


def town():
    city, east, north = Map(), {}, {}
    for line in range(5):
        for step in range(4):
            east[line, step] = city.road((line, step), (line, step + 1), name=ROWS[line])
            bollard = [(0.5, 3)] if (step, line) == (0, 3) else []
            one_way = {"oneway": "yes"} if line == 1 else {}
            north[step, line] = city.road((step, line), *bollard, (step + 1, line), name=COLUMNS[line], **one_way)
    city.node((0.5, 3), {"barrier": "bollard"})
    city.restrict("no_left_turn", east[2, 1], (2, 2), north[2, 2])
    for row, street in enumerate(ROWS):
        for number in range(1, 9):
            if number % 2:
                city.node(_house_cell(row, number), _address(street, number))
            else:
                city.way(_ring(*_house_cell(row, number), 0.03), {"building": "yes"} | _address(street, number))
    city.node((2.2, 2.2), {"place": "town", "name": TOWN})
    city.road((0, 4), (0, 12), highway="secondary", name="Landstraße")
    city.road((0, 12), (0, 14), name="Hauptstraße")
    city.node((0.2, 13), {"place": "village", "name": "Nebendorf"})
    for number in 1, 3:
        city.node((0.08, 12 + number / 2), _address("Hauptstraße", number, "12399", "Nebendorf"))
    city.way(_ring(5.2, 2, 1), {"natural": "water", "name": "Testsee"})
    city.way([(-0.5, -1), (-0.6, 2), (-0.5, 5)], {"waterway": "river", "name": "Testbach"})
    city.road((5, 1.8), (5, 2.2), name="Inselweg")
    return city


def write(path):
    return town().write(path)
