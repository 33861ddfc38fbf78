"""A charger's power, from the cells that describe its plugs."""

import re
from collections.abc import Sequence

from mcv.files.chargers.registers import folded, plain_header
from mcv.files.tables.grid import Cell, is_blank
from mcv.files.tables.numbers import UNITS, number

LEVEL_KW = {"1": 1.4, "2": 7.0, "3": 50.0}  # usual powers, for lists that give only the class
UNKNOWN = ("-", "–", "?", "n/a", "na", "null", "none", "unknown", "unbekannt", "k.a.", "inconnu", "desconocida")
_BESIDE_A_POWER = re.compile(r"\b\d+\s*[x×]\s*(?=\d)|\b(ac|dc)\b|^(up to|bis zu|bis|max\.?) ", re.IGNORECASE)


def plug_powers(cell: Cell, marks: set[str], unit: str) -> list[float]:
    """The kW in a cell such as 22, "50; 50" or "2 x 11 kW". Registers write 0 for unknown. Raises ValueError."""
    if is_blank(cell) or folded(cell) in UNKNOWN:
        return []
    parts = [cell]
    if type(cell) is str:
        text = _BESIDE_A_POWER.sub("", re.sub("(?i)kva", "kW", cell))
        parts = [part for part in re.split(r"[;|/\n]|,\s|(?<=[wW]),", text) if part.strip()] or parts
    powers = [number(part, marks, "kw", UNITS["kw"].get(unit, 1.0)) for part in parts]
    return [power for power in powers if power != 0]


def level_power(cells: Sequence[tuple[str, Cell]]) -> float | None:
    """From headers and cells that count plugs by class, as in the US register, or that name the class."""
    levels = []
    for header, cell in cells:
        if counts := re.fullmatch(r"evlevel(\d)evsenum|evdcfast\w+", plain_header(header)[0]):
            if not is_blank(cell) and folded(cell) not in ("0", "0.0"):
                levels.append(counts[1] or "3")
        else:
            levels += re.findall(r"level\s*([123])", folded(cell))
    return LEVEL_KW[max(levels)] if levels else None
