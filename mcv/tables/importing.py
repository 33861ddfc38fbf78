"""A file of requests or stations: find its header, read its rows, and say what became of each."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcv.errors import InputError
from mcv.tables.columns import AXES, Mapping, columns_of, guess_mapping, recognised, simplify
from mcv.tables.entries import Day, Problem, as_text, read_entries
from mcv.tables.grid import Cell, Grid, is_blank
from mcv.tables.numbers import UNITS, decimal_marks, number
from mcv.travel.straight import crow_km
from mcv.wording import counted, listed

SAME_SITE_KM = 0.03
REGISTER_ROWS, REGISTER_RADIUS_KM = 250, 25.0
_HEADER_WITHIN = 50
_FAR_KM = 150


@dataclass(frozen=True)
class Source:
    """A sheet with its header found."""

    grid: Grid
    header_at: int
    guess: Mapping
    notes: tuple[str, ...] = ()

    @property
    def header(self) -> list[str]:
        return ["" if cell is None else " ".join(str(cell).split()) for cell in self.grid.rows[self.header_at]]


@dataclass
class Imported:
    values: list[dict[str, Any]] = field(default_factory=list)
    cells: list[dict[str, str]] = field(default_factory=list)  # tidied where understood, otherwise as in the file
    row_numbers: list[int] = field(default_factory=list)
    problems: dict[int, list[str]] = field(default_factory=dict)  # by position
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    elsewhere: bool = False  # every request is far from the depot


def find_table(grids: list[Grid], table: str, coordinates: str) -> Source:
    """The row, on any sheet, that looks most like this table's header."""
    candidates = [
        Source(grid, at, guess_mapping(table, row, coordinates))
        for grid in grids
        for at, row in itertools.islice(_filled_rows(grid), _HEADER_WITHIN)
    ]
    if not candidates:
        raise InputError("has no rows")

    def likeness(source: Source) -> tuple[bool, int, int]:
        words = sum(isinstance(cell, str) and cell[:1].isalpha() for cell in source.grid.rows[source.header_at])
        known = recognised(source.guess)
        return source.grid.name.casefold() == table, known if known > 1 else 0, 0 if known > 1 else words

    best = max(candidates, key=likeness)
    notes = list(best.grid.notes)
    if others := [grid.name for grid in grids if grid is not best.grid and any(_filled_rows(grid))]:
        notes.append(f"Read the sheet {best.grid.name}, and not {listed(others)}.")
    if titles := sum(at < best.header_at for at, _ in itertools.islice(_filled_rows(best.grid), _HEADER_WITHIN)):
        notes.append(f"The header is row {best.header_at + 1}. Skipped {counted(titles, 'row')} above it.")
    return Source(best.grid, best.header_at, best.guess, tuple(notes))


def _filled_rows(grid: Grid) -> Iterator[tuple[int, list[Cell]]]:
    return ((at, row) for at, row in enumerate(grid.rows) if not all(map(is_blank, row)))


def mapping_problems(table: str, source: Source, mapping: Mapping) -> list[str]:
    problems, header, where = [], source.header, f"row {source.header_at + 1}"
    for column in columns_of(table, mapping.coordinates):
        names = [header[at] for at in mapping.sources.get(column.field, [])]
        if not names and column.required and column.field != "id":
            problems.append(f"{where}: no column was recognised as {column.label}; name one {column.field}")
        elif len(names) > 1 and column.field not in ("note", "power_kw"):
            problems.append(f"{where}: the columns {' and '.join(names)} could each be {column.label}; keep one")
        elif names and column.unit in ("kwh", "kw", "km", "min"):
            unit = simplify(names[0])[1]
            if unit and unit not in UNITS[column.unit]:
                problems.append(f"{where}, column {names[0]}: {column.label} cannot be measured in {unit}")
    return problems


def import_rows(
    table: str,
    source: Source,
    mapping: Mapping,
    day: Day,
    depot: tuple[float, float] | None = None,
    radius_km: float | None = None,
    taken_ids: Collection[str] = (),
) -> Imported:
    """`radius_km` applies to stations. Without one, a table long enough to be a register gets the usual radius."""
    if problems := mapping_problems(table, source, mapping):
        raise InputError(*problems)
    header, used = source.header, {name: sources for name, sources in mapping.sources.items() if sources}
    numbered = [(at + 1, row) for at, row in _filled_rows(source.grid) if at > source.header_at]
    rows = [{name: _cell(name, row, sources) for name, sources in used.items()} for _, row in numbered]
    units = {name: simplify(header[sources[0]])[1] for name, sources in used.items()}
    optional = ["id"] if table == "stations" or "id" not in used else []
    entries = read_entries(table, rows, day, units, optional)
    result = Imported(notes=[*source.notes, *entries.notes, *_unused_columns(header, used)])
    row_numbers, kept = [row_number for row_number, _ in numbered], list(range(len(rows)))
    faulty = entries.problems + [
        Problem(at, "", cause) for at, (_, row) in enumerate(numbered) if (cause := _misfit(row, header))
    ]
    points = {
        at: (values[AXES[day.coordinates][0].field], values[AXES[day.coordinates][1].field])
        for at, values in enumerate(entries.values)
        if all(axis.field in values for axis in AXES[day.coordinates])
    }
    if depot and day.coordinates == "latlon":
        swapped, far = _misplaced(points, depot)
        if swapped:
            result.warnings.append(
                f"Latitude and longitude look swapped in row {listed([str(row_numbers[at]) for at in swapped])}: "
                "the other way round is far nearer the depot."
            )
        if far and table == "requests":
            result.elsewhere = len(far) == len(points)
            which = "Every row" if result.elsewhere else f"Row {listed([str(row_numbers[at]) for at in far])}"
            result.warnings.append(f"{which}: more than {_FAR_KM} km from this day's depot.")
    if table == "stations":
        kept = _within_radius(kept, points, depot, radius_km, day, result.notes)
        sound = points.keys() - {problem.row for problem in faulty}
        kept = _merge_sites(kept, {at: points[at] for at in sound}, entries.values, row_numbers, day, result.notes)
        if "power_kw" not in used:
            result.notes.append("The file gives no charging power, so vans recharge at their own rate everywhere.")
    values = [entries.values[at] for at in kept]
    if optional:
        result.notes += _make_ids(values, "S" if table == "stations" else "R", taken_ids)
    faulty += _repeated_ids(kept, entries.values, row_numbers, taken_ids)
    position = {at: place for place, at in enumerate(kept)}
    for at, name, cause in sorted((each for each in faulty if each.row in position), key=lambda each: each.row):
        column = f", column {header[used[name][0]]}" if name in used else ""
        result.problems.setdefault(position[at], []).append(f"row {row_numbers[at]}{column}: {cause}")
    result.values, result.row_numbers = values, [row_numbers[at] for at in kept]
    misfits = {problem.row for problem in faulty if not problem.field}
    for at in kept:
        cells = as_text(table, entries.values[at], day)
        cells |= {name: str(cell) for name, cell in rows[at].items() if not cells[name] and not is_blank(cell)}
        if at in misfits:  # its cells may have slipped sideways, so none is trusted until retyped
            whole_row = " | ".join(str(cell) for cell in numbered[at][1] if not is_blank(cell))
            cells = dict.fromkeys(cells, "") | {"id": cells["id"], "note": whole_row}
        result.cells.append(cells)
    return result


def _cell(name: str, row: list[Cell], sources: list[int]) -> Cell:
    cells = [_trimmed(row[at]) for at in sources if at < len(row) and not is_blank(row[at])]
    if len(cells) <= 1:
        return cells[0] if cells else None
    if name == "note":
        return ", ".join(map(str, cells))
    for cell in cells:
        try:
            number(cell, decimal_marks(cells), "kw")
        except ValueError:
            return cell
    return max(cells, key=lambda cell: number(cell, decimal_marks(cells), "kw"))


def _trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = cell.strip().strip("\u200b\ufeff")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exports keep 007 from Excel


def _misfit(row: list[Cell], header: list[str]) -> str | None:
    width = max((at + 1 for at, name in enumerate(header) if name), default=0)
    if len(row) > len(header) and any(isinstance(cell, str) and not is_blank(cell) for cell in row[width:]):
        return f"has {len(row)} cells, but the header has {width}; put quotes around any cell with a separator in it"
    return None


def _unused_columns(header: list[str], used: dict[str, list[int]]) -> list[str]:
    unused = [name for at, name in enumerate(header) if name and not any(at in each for each in used.values())]
    return [f"Columns not used: {listed(unused)}."] if unused else []


def _misplaced(points: dict[int, tuple[float, float]], depot: tuple[float, float]) -> tuple[list[int], list[int]]:
    """The rows whose latitude and longitude look swapped, and those that are far away even so."""
    if not points:
        return [], []
    rows, given = np.array(list(points)), np.array(list(points.values())).clip(-360, 360)
    km, swapped_km = (crow_km(np.array(depot), each, True) for each in (given, given[:, ::-1]))
    swapped = (km > 100) & (swapped_km < km / 5)
    return rows[swapped].tolist(), rows[~swapped & (km > _FAR_KM)].tolist()


def _within_radius(
    kept: list[int],
    points: dict[int, tuple[float, float]],
    depot: tuple[float, float] | None,
    radius_km: float | None,
    day: Day,
    notes: list[str],
) -> list[int]:
    if radius_km is None and len(kept) > REGISTER_ROWS and day.coordinates == "latlon":
        radius_km = REGISTER_RADIUS_KM
    if radius_km is None or depot is None or not points:
        return kept
    km = crow_km(np.array(depot), np.array(list(points.values())).clip(-1e9, 1e9), day.coordinates == "latlon")
    far = {at for at, apart in zip(points, km, strict=True) if apart > radius_km}
    if far:
        nearest = f" The nearest is {km.min():,.0f} km away." if len(far) == len(points) else ""
        notes.append(f"Left out {counted(len(far), 'row')} more than {radius_km:g} km from the depot.{nearest}")
    return [at for at in kept if at not in far]


def _merge_sites(
    kept: list[int],
    points: dict[int, tuple[float, float]],
    values: list[dict[str, Any]],
    rows: list[int],
    day: Day,
    notes: list[str],
) -> list[int]:
    """A site keeps its first row, with the highest power of any."""
    latlon, sites, merged = day.coordinates == "latlon", list[int](), list[int]()
    located = np.zeros((len(kept), 2))
    for at in (at for at in kept if at in points):
        km = crow_km(np.array(points[at]), located[: len(sites)], latlon)
        if len(km) and km.min() <= (SAME_SITE_KM if latlon else 0):
            site = values[sites[km.argmin()]]
            if "power_kw" in values[at]:
                site["power_kw"] = max(site.get("power_kw", 0), values[at]["power_kw"])
            merged.append(at)
        else:
            located[len(sites)] = points[at]
            sites.append(at)
    if merged:
        which = listed([str(rows[at]) for at in merged])
        notes.append(f"Merged {counted(len(merged), 'row')} into an earlier one for the same site: row {which}.")
    return sorted(set(kept) - set(merged))


def fresh_ids(prefix: str, taken: Collection[str]) -> Iterator[str]:
    return (name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)


def _make_ids(values: list[dict[str, Any]], prefix: str, taken: Collection[str]) -> list[str]:
    fresh = fresh_ids(prefix, {*taken, *(each["id"] for each in values if "id" in each)})
    nameless = [each for each in values if "id" not in each]
    for each in nameless:
        each["id"] = next(fresh)
    return [f"Made ids for {counted(len(nameless), 'row')}, starting at {nameless[0]['id']}."] if nameless else []


def _repeated_ids(
    kept: list[int], values: list[dict[str, Any]], rows: list[int], taken: Collection[str]
) -> list[Problem]:
    users, problems = dict.fromkeys(taken, "another place of this day"), []
    for at in (at for at in kept if "id" in values[at]):
        name, here = values[at]["id"], f"row {rows[at]}"
        if users.setdefault(name, here) != here:
            problems.append(Problem(at, "id", f"{name} is already used by {users[name]}"))
    return problems
