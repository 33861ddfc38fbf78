"""A table of distances or times, with ids along its top and down its side."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from mcv.files.tables.grid import Cell, Grid, is_blank
from mcv.files.tables.numbers import decimal_marks, number, number_text
from mcv.model.errors import InputError
from mcv.model.limits import MAX_NUMBER
from mcv.model.wording import listed


def read_matrix(grid: Grid, ids: Sequence[str]) -> np.ndarray:
    """From each row's place to each column's, in the order of `ids`. Other places in the table are not needed."""
    wanted, name_of = set(ids), id_reader(ids)
    filled = [(at + 1, row) for at, row in enumerate(grid.rows) if not all(map(is_blank, row))]
    if not filled:
        raise InputError("has no rows")
    top = max(range(min(len(filled), 20)), key=lambda at: len(wanted & set(map(name_of, filled[at][1]))))
    header, body = [name_of(cell) for cell in filled[top][1]], filled[top + 1 :]

    def names_down(column: int) -> list[str]:
        return [name_of(row[column]) if column < len(row) else "" for _, row in body]

    candidates = [at for at, name in enumerate([*header, ""]) if name not in wanted or not any(header[:at])]
    side = max(candidates, key=lambda at: len(wanted & set(names_down(at))))
    if header[side : side + 1] and header[side] in wanted and header.count(header[side]) == 1:
        header.insert(side, "")  # the corner cell was left out
    columns = _positions([*header[:side], "", *header[side + 1 :]], ids, "column")
    rows = _positions(names_down(side), ids, "row")
    marks = decimal_marks(cell for _, row in body for at, cell in enumerate(row) if at != side)
    table = np.zeros((len(ids), len(ids)))
    for i, (row_number, row) in enumerate(body[at] for at in rows):
        if not all(map(is_blank, row[len(header) :])):
            raise InputError(f"row {row_number} ({ids[i]}): has more cells than the header")
        for j, at in enumerate(columns):
            try:
                table[i, j] = amount(row[at] if at < len(row) else None, marks, i == j)
            except ValueError as error:
                raise InputError(f"row {row_number} ({ids[i]}), column {ids[j]}: {error}") from None
    return table


def id_reader(ids: Sequence[str]) -> Callable[[Cell], str]:
    """Gives the id that a cell stands for, whatever its case or the spaces around it."""
    wanted, spellings = set(ids), Counter(map(_folded, ids))
    unmistakable = {_folded(name): name for name in ids if spellings[_folded(name)] == 1}

    def name_of(cell: Cell) -> str:
        text = number_text(cell) if isinstance(cell, float) else "" if cell is None else str(cell)
        return text if text in wanted else unmistakable.get(_folded(text), text.strip())

    return name_of


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _positions(names: list[str], ids: Sequence[str], what: str) -> list[int]:
    position: dict[str, int] = {}
    for at, name in enumerate(names):
        if name and position.setdefault(name, at) != at:
            raise InputError(f"has more than one {what} for {name}")
    if missing := [name for name in ids if name not in position]:
        raise InputError(f"has no {what} for {listed(missing)}")
    return [position[name] for name in ids]


def amount(cell: Cell, marks: set[str], on_diagonal: bool) -> float:
    if is_blank(cell) or cell == "-":
        if on_diagonal:
            return 0.0
        raise ValueError("is empty")
    if not 0 <= (value := number(cell, marks)) <= MAX_NUMBER:
        raise ValueError(f"must be from 0 to {MAX_NUMBER:g}, not {value:g}")
    return value
