"""Rows of cells to checked entries, with a problem for each cell that is wrong or in doubt."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pydantic import ValidationError

from mcv.files.tables.columns import Column, columns_of
from mcv.files.tables.grid import Cell, is_blank, require_saved
from mcv.files.tables.numbers import UNITS, decimal_marks, number, number_text, truth
from mcv.files.tables.times import Time, settle, time_of, time_text, window
from mcv.model.instance import Depot, Instance, Request, Station, VanType
from mcv.model.validation import Record, cause_of
from mcv.model.wording import clock, counted

TABLES = ("depot", "stations", "requests", "fleet")
RECORDS: dict[str, type[Record]] = {"requests": Request, "stations": Station, "depot": Depot, "fleet": VanType}
Row = Mapping[str, Cell]


class Problem(NamedTuple):
    row: int  # a position among the rows given
    field: str
    cause: str


@dataclass(frozen=True)
class Day:
    """What a table's meaning depends on."""

    coordinates: str
    clock: bool
    hours: tuple[float, float] | None = None

    @classmethod
    def of(cls, instance: Instance) -> "Day":
        return cls(instance.coordinates, instance.uses_clock, (instance.depot.open_min, instance.depot.close_min))

    def with_depot(self, values: Mapping[str, Any]) -> "Day":
        known = "open_min" in values and "close_min" in values
        return replace(self, hours=(values["open_min"], values["close_min"]) if known else None)


@dataclass
class Entries:
    values: list[dict[str, Any]]  # for each row, the fields that could be read
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_entries(
    table: str,
    rows: Sequence[Row],
    day: Day,
    units: Mapping[str, str] | None = None,
    optional: Sequence[str] = (),
) -> Entries:
    """`units` are those that the headers state. Fields in `optional` may be blank although the table needs them."""
    columns, units = columns_of(table, day.coordinates), units or {}
    entries = Entries([{} for _ in rows])
    marks = {
        column.field: decimal_marks((row.get(column.field) for row in rows), column.unit in ("lat", "lon"))
        for column in columns
        if column.kind in ("number", "time")
    }
    any_marks = set().union(*marks.values())
    for column in columns:
        for at, row in enumerate(rows):
            try:
                if not is_blank(cell := row.get(column.field)):
                    seen = marks.get(column.field) or any_marks
                    entries.values[at][column.field] = _value(column, cell, seen, units.get(column.field, ""))
                elif column.required and column.field not in optional:
                    raise ValueError("is empty")
            except ValueError as error:
                entries.problems.append(Problem(at, column.field, str(error)))
    if names := [column.field for column in columns if column.kind == "time"]:
        _settle_times(entries, names, day, None if table == "depot" else day.hours or (0.0, 0.0))
    _validate(table, entries, day)
    entries.problems.sort(key=lambda problem: problem.row)
    return entries


def _value(column: Column, cell: Cell, marks: set[str], unit: str) -> Any:
    require_saved(cell)
    if column.kind == "text":
        return number_text(cell) if isinstance(cell, float) else str(cell)
    if column.kind == "truth":
        return truth(cell)
    factor = UNITS[column.unit].get(unit, 1.0) if column.unit in ("kwh", "kw", "km", "min") else 1.0
    if column.kind == "time":
        time = time_of(cell, marks)
        return time._replace(minutes=time.minutes * factor, kind="exact") if unit and time.kind == "bare" else time
    if column.unit == "min" and not isinstance(cell, int | float):
        if ":" in str(cell):
            return time_of(cell, marks).minutes  # a duration such as 0:45
        if both := re.fullmatch(
            r"(\d{1,2}) ?(?:h|hrs?|hours?|std\.?) ?(\d\d?) ?(?:m|mins?|minutes)?", str(cell).lower()
        ):
            return 60.0 * int(both[1]) + int(both[2])
    return number(cell, marks, column.unit, factor)


def _settle_times(entries: Entries, names: list[str], day: Day, hours: tuple[float, float] | None) -> None:
    cells = [(at, name) for at, values in enumerate(entries.values) for name in names if name in values]
    real_day = day.clock or bool(hours and hours[0] > 24)
    settled, notes = settle([entries.values[at].pop(name) for at, name in cells], real_day)
    times: dict[tuple[int, str], Time] = {}
    for (at, name), time in zip(cells, settled, strict=True):
        if isinstance(time, str):
            entries.problems.append(Problem(at, name, time))
        else:
            times[at, name], entries.values[at][name] = time, time.minutes
    rolled = 0
    for at, values in enumerate(entries.values):
        if all(name in values for name in names):
            start, end = (times[at, name] for name in names)
            values[names[0]], values[names[1]] = window(start, end, hours)
            rolled += values[names[1]] != end.minutes
    entries.notes += notes + ([f"{counted(rolled, 'window')} taken to run past midnight."] if rolled else [])


def _validate(table: str, entries: Entries, day: Day) -> None:
    for at, values in enumerate(entries.values):
        try:
            RECORDS[table].model_validate(values)
        except ValidationError as error:
            for entry in (entry for entry in error.errors() if entry["type"] != "missing"):
                name, cause = str(entry["loc"][0]), cause_of(entry)
                if day.clock and name == "latest_min" and "window" in cause:
                    cause = f"{clock(values[name])} is before the earliest time, {clock(values['earliest_min'])}"
                if name == "lat" and abs(values.get("lon", 91)) <= 90:
                    cause += "; latitude and longitude may be swapped"
                entries.problems.append(Problem(at, name, cause))


def as_text(table: str, values: Mapping[str, Any], day: Day) -> dict[str, str]:
    """Cells that read back as these values."""

    def text(column: Column, value: Any) -> str:
        if column.kind == "time":
            # A window that ends before the depot opens would otherwise be read as the next day's.
            too_soon = column.field == "latest_min" and day.hours and value < day.hours[0]
            # Nor may minutes look like hours, or like an Excel time.
            doubtful = (value % 1 and not 24 < value < 20_000) or (0 < value <= 24 and day.hours and day.hours[0] > 24)
            explicit = too_soon if day.clock else doubtful
            return f"{number_text(value)} min" if explicit else time_text(value, day.clock)
        if column.kind == "truth":
            return "yes" if value else "no"
        return value if column.kind == "text" else number_text(value)

    columns = columns_of(table, day.coordinates)
    return {each.field: "" if values.get(each.field) is None else text(each, values[each.field]) for each in columns}
