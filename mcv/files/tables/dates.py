"""The day that each booking belongs to."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

from mcv.files.tables.grid import Cell, is_blank, require_saved
from mcv.files.tables.numbers import quoted
from mcv.files.tables.times import EXCEL_DAY_ZERO, date_readings

Readings = tuple[dt.date | None, ...]  # day first, and month first
_MONTHS = (
    "jan|ene feb|fév mar|mär|mrz apr|avr|abr may|mai jun|juin jul|juil aug|aoû|ago sep oct|okt nov dec|dez|déc|dic"
)
_WEEKDAYS = "mo tu|di we|mi th|do fr sa su|so"
_NUMERIC = re.compile(r"(?:[^\W\d]+[.,]* )?(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:[t, ].*)?", re.ASCII)
_MONTH, _DAY = rf"(?:{_MONTHS.replace(' ', '|')})[^\W\d]*\.?", r"\d\d?(?:st|nd|rd|th|er|\.)?"
_DAY_AND_MONTH = rf"(?:{_DAY}(?: de)?[ -]{_MONTH}|{_MONTH} {_DAY})"
# Without a year or a weekday, 12 Market would pass for a date.
_WHOLE_DAY = re.compile(
    rf"(?:(?:{_WEEKDAYS.replace(' ', '|')}|lun|mar|mer|jeu|jue|ven|vie|sáb)[^\W\d]*[.,]* )?"
    rf"(?:20\d\d-\d\d-\d\d|\d\d?([-./])\d\d?\1(?:20)?\d\d|{_DAY_AND_MONTH}(?:,| de)?[ -]20\d\d)"
    rf"|[a-z]+(?:day|tag|woch),? {_DAY_AND_MONTH}"
)


def is_whole_day(cell: Cell) -> bool:
    """A full date with no time of day."""
    if isinstance(cell, dt.datetime):
        return cell.time() == dt.time() and cell.year > 1904
    return bool(_WHOLE_DAY.fullmatch(str(cell).strip().lower()))


def is_moment(cell: Cell) -> bool:
    """A full date with a time of day other than midnight."""
    found = re.fullmatch(r"(.{6,40}?)[T, ]+(\d\d?:\d\d).*", str(cell).strip())
    return bool(found and is_whole_day(found[1]) and found[2].strip("0:"))


def readings_of(cell: Cell, near: dt.date) -> Readings:
    """A date without a year, or a weekday alone, is taken to be close to `near`. Raises ValueError with the cause."""
    require_saved(cell)
    if isinstance(cell, dt.date):
        return (cell.date() if isinstance(cell, dt.datetime) else cell,) * 2
    text = " ".join(str(cell)[:100].lower().lstrip("'").split())
    if found := _NUMERIC.fullmatch(text):
        readings = date_readings(found, cell)
        return (readings[0],) * 2 if found[2] == "." and readings[0] else readings
    with suppress(ValueError):
        if re.fullmatch(r"[3-6]\d{4}(\.\d+)?", text):
            return (EXCEL_DAY_ZERO + dt.timedelta(int(float(text))),) * 2
        if re.fullmatch(r"20\d{6}", text):
            return (dt.date.fromisoformat(text),) * 2
        if found := re.fullmatch(r"(?:[a-z]+[.,]* )?(\d\d?)([./])(\d\d?)\.?", text):
            return readings_of(f"{found[1]}{found[2]}{found[3]}{found[2]}{near.year}", near)
        if date := _in_words(text, near):
            return (date,) * 2
    raise ValueError(f"{quoted(cell)} is not a date; write it like 2026-03-02")


def _in_words(text: str, near: dt.date) -> dt.date | None:
    numbers = [int(each) for each in re.findall(r"\d+", re.sub(r"\d+:[\d:]+", "", text))]
    if not numbers and re.fullmatch(r"([a-z]{2}|mon|tues?|wed|thur?s?|fri|sat|sun)\.?|[a-z]{3,}(day|tag|woch)", text):
        for weekday, starts in enumerate(_WEEKDAYS.split()):
            if re.match(starts, text):
                return near + dt.timedelta((weekday - near.weekday()) % 7)
    words = re.findall(r"[^\W\d]{3,}", text)
    months = [month for word in words for month, starts in enumerate(_MONTHS.split(), 1) if re.match(starts, word)]
    if not months or len(numbers) not in (1, 2) or max(numbers) > 9999:
        return None
    if len(numbers) == 2:
        day, year = numbers if numbers[0] <= 31 else numbers[::-1]
        return dt.date(year + 2000 * (year < 100), months[-1], day)
    year = near.year + round((near.month - months[-1]) / 12)
    return dt.date(year, months[-1], numbers[0])


def read_dates(cells: Sequence[Cell], wanted: dt.date | None) -> tuple[list[dt.date | str | None], list[str]]:
    """For each cell its date, the cause of doubt, or None if it is empty. Also notes on what was assumed."""
    known: dict[Cell, Readings] = {}
    causes: dict[Cell, str] = {}
    for cell in dict.fromkeys(cell for cell in cells if not is_blank(cell)):
        try:
            known[cell] = readings_of(cell, wanted or dt.date.today())
        except ValueError as error:
            causes[cell] = str(error)

    def unlikeliness(order: int) -> tuple[int, int, bool]:
        dates = [date for readings in known.values() if (date := readings[order])]
        return -len(dates), (max(dates) - min(dates)).days if dates else 0, wanted not in dates

    order, notes = min((0, 1), key=unlikeliness), []
    if unlikeliness(0)[0] == unlikeliness(1)[0]:
        doubtful = [cell for cell, readings in known.items() if all(readings) and readings[0] != readings[1]]
        for cell in doubtful[:1]:
            notes.append(f"Dates were read {('day', 'month')[order]} first: {cell} is {known[cell][order]}.")
    for cell in [cell for cell in known if len(re.findall(r"\d", str(cell))) <= 4 and "-" not in str(cell)][:1]:
        notes.append(f"Dates are not written in full, so {cell} was taken as {known[cell][order]}.")
    for cell in (cell for cell, readings in known.items() if not readings[order]):
        causes[cell] = f"{quoted(cell)} has its day and month the other way round from the other rows"
    return [None if is_blank(cell) else causes.get(cell) or known[cell][order] for cell in cells], notes
