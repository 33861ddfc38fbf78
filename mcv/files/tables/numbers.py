"""Numbers as people write them. Each function raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable

from mcv.files.tables.grid import Cell, require_saved

# What one of each unit is in the unit that mcv uses.
UNITS = {
    "kwh": {"kwh": 1.0, "wh": 0.001, "mwh": 1000.0},
    "kw": {"kw": 1.0, "w": 0.001, "mw": 1000.0},
    "km": {"km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344},
    "min": dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 1.0)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), 60.0)
    | dict.fromkeys(("s", "sec", "secs", "seconds", "sekunden"), 1 / 60),
    "m": dict.fromkeys(("m", "metres", "meters", "meter"), 1.0) | dict.fromkeys(("ft", "feet", "fuss"), 0.3048),
    "kg": {"kg": 1.0, "t": 1000.0, "lb": 0.45359237, "lbs": 0.45359237},
    "%": {"%": 1.0},
    "lat": {"°": 1.0, "n": 1.0, "°n": 1.0, "s": -1.0, "°s": -1.0},
    "lon": {"°": 1.0, "e": 1.0, "°e": 1.0, "w": -1.0, "°w": -1.0},
}
HEADER_UNITS = ("kwh", "kw", "km", "min", "m")  # those that are converted from what a header states
_NUMBER = re.compile(r"([+-]?[\d.,]*\d[\d.,]*(?:e[+-]?\d+)?)(\D*)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*", re.ASCII)
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")


def decimal_marks(cells: Iterable[Cell], never_grouped: bool = False) -> set[str]:
    """The marks that some of these cells can only be using as a decimal mark."""
    marks = set()
    for cell in cells:
        found = isinstance(cell, str) and re.fullmatch(r"\s*[-−+]?[\d.,]*([.,])\d+\s*", cell)
        if found and (never_grouped or not _GROUPED.fullmatch(cell.strip())):
            marks.add(found[1])
    return marks


def number(cell: Cell, marks: set[str], unit: str = "", factor: float = 1.0) -> float:
    """`marks` are the decimal marks seen around it, and `factor` converts the header's unit unless the cell has one."""
    if type(cell) in (int, float) and abs(cell) < 1e300:
        return cell * factor
    require_saved(cell)
    text = _GROUP_SPACE.sub("", unicodedata.normalize("NFKC", str(cell)).strip().lstrip("'")).replace("−", "-").lower()
    found = _NUMBER.fullmatch(text) if isinstance(cell, str) else None
    suffix = "".join(found[2].split()).rstrip(".") if found else ""
    if not found or (suffix and suffix not in UNITS.get(unit, {})):
        if unit == "kwh" and re.search("[%£€$¥]", text):
            raise ValueError(f"{quoted(cell)} is {'a percentage' if '%' in text else 'money'}, not energy in kWh")
        raise ValueError(f"{quoted(cell)} is not a number")
    digits = found[1]
    if (grouped := _GROUPED.fullmatch(digits)) and unit not in ("lat", "lon"):
        mark = grouped[1]
        if digits.count(mark) > 1:
            digits = digits.replace(mark, "")
        elif (marks or {"."}) != {mark}:
            small, large = digits.replace(",", "."), digits.replace(mark, "")
            raise ValueError(f"{quoted(cell)} could be {large} or {small}; write {large} or {digits}0")
    elif "." in digits and "," in digits:
        whole = digits[: max(digits.rfind("."), digits.rfind(","))]
        digits = re.sub("[.,]", "", whole) + digits[len(whole) :] if _GROUPED.fullmatch(whole) else ""
    try:
        return float(digits.replace(",", ".")) * (UNITS[unit][suffix] if suffix else factor)
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a number") from None


def truth(cell: Cell) -> bool:
    word = str(cell).strip().lower()
    if word not in ("yes", "true", "ja", "wahr", "1", "y", "no", "false", "nein", "falsch", "0", "n"):
        raise ValueError(f"{quoted(cell)} is neither yes nor no")
    return word in ("yes", "true", "ja", "wahr", "1", "y")


def quoted(cell: Cell) -> str:
    return f'"{str(cell).strip()[:40]}"'


def number_text(value: float) -> str:
    """Text that reads back as exactly this number, whatever marks stand around it."""
    text = repr(float(value)).removesuffix(".0")
    return text + "0" if _GROUPED.fullmatch(text) else text
