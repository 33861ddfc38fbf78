"""A charger list with its header found, and which column gives which field."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mcv.files.chargers.documents import document_grid
from mcv.files.chargers.registers import Sources, guess_sources, plain_header
from mcv.files.tables.columns import rules_of
from mcv.files.tables.grid import Cell, Grid, filled_rows, read_grids, trimmed
from mcv.files.tables.numbers import UNITS
from mcv.model.errors import InputError
from mcv.model.wording import counted, listed

LABELS = {
    "id": "Id",
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "x",
    "y": "y",
    "place": "Place in one cell",
    "power_kw": "Power (kW)",
    "status": "Status",
    "address": "Address",
    "note": "Note",
    **{rule.field: rule.label for rule in rules_of("stations")},
    "hours": "Opening hours",
}
SEVERAL = ("power_kw", "status", "address", "note")  # fields that may come from more than one column
_HEADER_WITHIN = 50
Row = tuple[int, list[Cell]]  # with the number that a person would find it by


@dataclass(frozen=True)
class ChargerList:
    header: list[str]
    rows: list[Row]
    guess: Sources
    notes: list[str]
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    noun: str = "row"

    @property
    def titles(self) -> list[str]:
        """The headers, told apart where they repeat or are empty."""
        return [
            name if name and self.header.count(name) == 1 else f"{name} (column {at + 1})".strip()
            for at, name in enumerate(self.header)
        ]


def open_list(
    data: bytes, encoding: str | None = None, named: Sequence[str] = (), sheet: str | None = None
) -> ChargerList:
    """`named` are headers that the user has mentioned, which help to find the header's row."""
    if document := document_grid(data, encoding):
        header = document.rows[0]
        entries = list(enumerate(document.rows[1:], 1))
        return ChargerList(header, entries, guess_sources(header), list(document.notes), noun="charger")
    grids = [grid for grid in read_grids(data, encoding) if sheet in (None, grid.name)]
    wanted = {title.strip().casefold() for title in named}

    def likeness(candidate: tuple[Grid, Row]) -> tuple[bool, int, int]:
        grid, (_, row) = candidate
        known = sum(bool(columns) for field, columns in guess_sources(row).items() if field != "note")
        known += 2 * len(wanted & {_title(cell).casefold() for cell in row})
        words = sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row)
        is_named = grid.name.casefold() in ("stations", "chargers")
        return is_named, known if known > 1 else 0, 0 if known > 1 else words

    filled = {grid.name: [(at + 1, row) for at, row in filled_rows(grid)] for grid in grids}
    candidates = [(grid, row) for grid in grids for row in filled[grid.name][:_HEADER_WITHIN]]
    if not candidates:
        raise InputError("has no rows")
    grid, (header_number, header) = max(candidates, key=likeness)
    notes = list(grid.notes)
    if others := [name for name, rows in filled.items() if name != grid.name and rows]:
        notes.append(f"Read the sheet {grid.name}, and not {listed(others)}.")
    if titles := sum(number < header_number for number, _ in filled[grid.name][:_HEADER_WITHIN]):
        notes.append(f"The header is row {header_number}. Skipped {counted(titles, 'row')} above it.")
    rows = _rejoined(filled[grid.name][titles + 1 :], len(header), notes)
    sheets = tuple(name for name in filled if filled[name])
    guess = guess_sources(header)
    if not guess["power_kw"] + guess["unit_kw"]:
        guess["power_kw"] = [at for at in range(len(header)) if _holds_kw(rows, at)]
    return ChargerList([_title(cell) for cell in header], rows, guess, notes, grid.name, sheets)


def _holds_kw(rows: list[Row], at: int) -> bool:
    cells = [str(cell) for _, row in rows if (cell := cell_at(row, at))]
    return bool(cells) and all(re.fullmatch(r"(?i)\d+([.,]\d\d?)? ?kw", cell) for cell in cells)


def _title(cell: Cell) -> str:
    return "" if cell is None else " ".join(str(cell).split())


def _rejoined(rows: list[Row], width: int, notes: list[str]) -> list[Row]:
    """The UK register leaves line breaks unquoted, which cuts a row into two that add up to the header's width."""
    cut = [at for at, (_, row) in enumerate(rows) if len(row) < width]
    if width < 20 or len(cut) > max(2, len(rows) / 20):  # short rows are this file's habit
        return rows
    rows, tails = list(rows), []
    for at, following in itertools.pairwise(cut):
        (number, head), (_, tail) = rows[at], rows[following]
        if following == at + 1 and at not in tails and len(head) + len(tail) - 1 == width:
            rows[at] = number, [*head[:-1], f"{head[-1]} {tail[0]}", *tail[1:]]
            tails.append(following)
    if tails:
        which = listed([str(rows[at][0]) for at in tails])
        notes.append(f"Joined row {which} to the row before, which a line break had cut in two.")
    return [row for at, row in enumerate(rows) if at not in tails]


def field_named(name: str) -> str | None:
    """The field that a user means by this word, as in --column power=Output."""
    return next((field for field in LABELS if name in (field, field.split("_")[0])), None)


def chosen_sources(listing: ChargerList, columns: Mapping[str, Sequence[str]]) -> Sources:
    """The guess, overruled by the user's choices."""
    chosen: Sources = {}
    for name, titles in columns.items():
        if (field := field_named(name)) is None:
            raise InputError(f"{name}: there is no such field; a charger has {', '.join(LABELS)}")
        chosen.setdefault(field, []).extend(at for title in titles for at in _columns_titled(listing, field, title))
    sources = listing.guess | {field: list(dict.fromkeys(found)) for field, found in chosen.items()}
    if "power_kw" in chosen and sources["power_kw"] != listing.guess["power_kw"]:
        sources["unit_kw"] = []
    if "bays" in chosen:
        sources["class_counts"] = []
    if "hours" in chosen:
        sources |= {"open_days": [], "open_times": [], "weekday_ends": []}
    for way in ("place",), ("x", "y"):
        if all(chosen.get(field) for field in way) and not (chosen.get("lat") or chosen.get("lon")):
            sources |= {field: [] for field in ("lat", "lon", "x", "y", "place") if field not in way}
    if sources["lat"] and sources["lat"] == sources["lon"]:
        sources |= {"place": sources["lat"], "lat": [], "lon": []}
    problems = []
    measures = {rule.field: rule.unit for rule in rules_of("stations")} | {"power_kw": "kw", "x": "km", "y": "km"}
    for field, label in LABELS.items():
        names = [listing.header[at] for at in sources[field]]
        if len(names) > 1 and field not in SEVERAL:
            problems.append(f"the columns {' and '.join(names)} could each be {label}; keep one")
        units = UNITS.get(measures.get(field, ""))
        for name in names:
            if units and (unit := plain_header(name)[1]) and unit not in units:
                problems.append(f"column {name}: {label} cannot be measured in {unit}")
    if problems:
        raise InputError(*problems)
    return sources


def _columns_titled(listing: ChargerList, field: str, title: str) -> list[int]:
    for names in listing.titles, listing.header:
        if found := [at for at, name in enumerate(names) if name.casefold() == _title(title).casefold()]:
            return found if field in SEVERAL else found[:1]
    raise InputError(f"{title}: there is no such column; the file has {listed(listing.titles)}")


def cell_at(row: list[Cell], at: int) -> Cell:
    return trimmed(row[at]) if at < len(row) else None
