"""Time windows as companies write them: in one cell, left open, or as plain numbers such as 1330."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mcv.files.tables.dates import is_whole_day
from mcv.files.tables.grid import Cell, is_blank, require_saved
from mcv.files.tables.numbers import quoted
from mcv.model.wording import DAY_MIN, clock

Hours = tuple[float, float]
_NOON = 720
_DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{2,4}[t, ]+"
_TIME = (
    rf"(?:{_DATE})?\d{{1,6}}(?:[:.h]\d\d(?::\d\d(?:z|[+-]\d\d:\d\d(?!:))?)?)?"
    r"(?: ?(?:[ap]\.?m\.?|uhr|hrs|h|min))?(?: ?\(?\+\d\)?)?"
)
_AFTER = (
    r"(?:between|from|after|not before|von|ab|nach|zwischen|frühestens(?: ab)?|de|entre|après|dès|[àa] partir de"
    r"|desde|después de|>=?)"
)
_BEFORE = (
    r"(?:before|by|until|till|up to|no later than|bis|vor|(?:bis )?spätestens|avant|jusqu['’]à|hasta|antes de|<=?|-)"
)
_BOTH = re.compile(rf"(?:{_AFTER} ?)?({_TIME}) ?(?:-+|/|~|\.\.|to|till|until|and|bis|und|à|a|et|y) ?({_TIME})")
_START = re.compile(rf"{_AFTER} ?({_TIME})(?: onwards?)?|({_TIME}) ?(?:-|\+|onwards?|or later)")
_END = re.compile(rf"{_BEFORE} ?({_TIME})")
_PARTS = re.compile(rf"({_DATE})?(\d{{1,2}})(?:[:.h](\d\d))? ?(?:([ap])\.?m\.?|(uhr|hrs|h))?")
_OPEN = re.compile(
    r"any ?(time)?|all[ -]?day|flexible?|flexibel|open|asap|none|n/?a|ganzt(ägig|aegig|ags)|jederzeit|egal"
    r"|toute la journée|todo el día|-+"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* (?=\d)")
_HALF_DAYS = {
    "am|morning|vormittags?|morgens|matin|(por la )?mañana": (None, "12:00"),
    "pm|afternoon|nachmittags?|après[ -]midi|(por la )?tarde": ("12:00", None),
    "evening|abends?|soir": ("17:00", None),
}


class Ends(NamedTuple):
    start: Cell  # None where the window is open
    end: Cell
    assumed: str = ""


def is_open(cell: Cell) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and bool(_OPEN.fullmatch(_tidy(cell))))


def is_range(cell: Cell) -> bool:
    """Two clock times, such as no phone number or date could be."""
    text = _tidy(cell) if isinstance(cell, str) else ""
    return bool(_BOTH.fullmatch(text) and re.search(r":\d\d|[ap]m|uhr", text) and not re.search(r"\dt\d[^/]*$", text))


def _tidy(cell: str) -> str:
    text = re.sub("[‐‑‒–—−→]", "-", " ".join(cell[:200].lower().lstrip("'").split()))
    text = re.sub(r"(?<=\d)([ap])\b(?!\.| \d)", r"\1m", text).replace(" las ", " ")
    return re.sub(r"\b(12 ?)?(noon|midday|(?<!après.)midi)\b", "12pm", text).replace("midnight", "24:00")


def is_span(cell: Cell) -> bool:
    """A window in one cell that is more than one time: 9-11, after 2pm or morning."""
    try:
        start, end, _ = split_window(cell, None, True)
    except ValueError:
        return False
    return start != end and all(each is None or ":" in str(each) for each in (start, end))


def lone_end(cell: Cell, is_start: bool) -> Cell:
    """One end of a window in a column of its own, without a word such as "from". None where it is open."""
    if is_open(cell):
        return None
    if not isinstance(cell, str):
        return cell
    found = re.fullmatch(rf"(?:{_AFTER if is_start else _BEFORE}(?<!-) ?)?({_TIME})", _tidy(cell))
    return found[1] if found and found[1] != cell.lower() else cell


def split_window(cell: Cell, hours: Hours | None, is_clock: bool) -> Ends:
    """One time alone is an appointment. Raises ValueError with the cause."""
    require_saved(cell)
    if is_open(cell):
        return Ends(None, None)
    if not isinstance(cell, str) and is_whole_day(cell) and hours and hours[0] > 0 and hours[1] < DAY_MIN:
        raise ValueError(f"{cell:%Y-%m-%d} is a date, which a spreadsheet makes of 9-11; write it like 9:00-11:00")
    text = _WEEKDAY.sub("", _tidy(cell)) if isinstance(cell, str) else ""
    if named := re.fullmatch(r"[^\d(]*\((.*\d.*)\)|(?:morning|afternoon|evening|am|pm):? (\d.*)", text):
        text = named[1] or named[2]  # Morning (8-12)
    for words, ends in _HALF_DAYS.items():
        if re.fullmatch(words, text):
            return Ends(*ends, "Morning was taken to end at 12:00, afternoon to start then, and evening at 17:00.")
    if found := _BOTH.fullmatch(text):
        start, end = found[1], found[2]
    elif found := _START.fullmatch(text):
        start, end = found[1] or found[2], None
    elif found := _END.fullmatch(text):
        start, end = None, found[1]
    elif not text or re.fullmatch(_TIME, text):
        start = _clock_ends(text, None, hours).start if text and is_clock else cell
        return Ends(start, start, "A window of one time is an appointment: service starts just then.")
    else:
        raise ValueError(f"{quoted(cell)} is not one time window; write it like 9:00-11:00, after 13:00 or any time")
    return _clock_ends(start, end, hours) if is_clock else Ends(start, end)


def _clock_ends(start: str | None, end: str | None, hours: Hours | None) -> Ends:
    """9-11, 11-1pm and 2-4 as clock times. Anything else is left for the reader of single times."""
    parts = [_PARTS.fullmatch(text) for text in (start, end) if text]
    found = [each for each in parts if each and int(each[2]) <= (12 if each[4] else 24) and int(each[3] or 0) < 60]
    if len(found) < len(parts):
        return Ends(start, end)
    choices = [_readings(each) for each in found]
    pairs = list(itertools.product(*choices)) if len(found) == 2 else [(each, each) for each in choices[0]]
    opens, closes = hours or (7 * 60, DAY_MIN)

    def unlikeliness(pair: tuple[int, ...]) -> tuple[bool, bool]:
        length = pair[1] - pair[0] + DAY_MIN * (pair[1] < pair[0])
        same_hour = len(found) == 2 and length == 0 and not found[0][3]  # 8-8 is twelve hours
        in_hours = any(first < closes and first + (length or 1) > opens for first in (pair[0], pair[0] + DAY_MIN))
        return length > _NOON or same_hour, not in_hours

    chosen = min(pairs, key=unlikeliness)  # the first is as written
    if unlikeliness(pairs[0]) == (True, False) and pairs[0][0] < pairs[0][1] and not found[-1][4]:
        chosen = pairs[0]  # 7:00-20:00 is simply long
    guessed = chosen != pairs[0] and not any(each[4] for each in found)
    date = found[0][1] or ""
    texts = [f"{date}{_hour_text(chosen[0])}", f"{found[-1][1] or date}{_hour_text(chosen[1])}"]
    if date and not found[-1][1] and chosen[1] < chosen[0]:
        texts[1] = _hour_text(chosen[1])
    assumed = "Hours without am or pm were read to suit the depot's hours, so that 2-4 is 14:00 to 16:00."
    return Ends(texts[0] if start else None, texts[1] if end else None, assumed if guessed else "")


def _readings(time: re.Match[str]) -> list[int]:
    hour, minute = int(time[2]), int(time[3] or 0)
    if time[4]:
        return [hour % 12 * 60 + minute + _NOON * (time[4] == "p")]
    could_be_pm = 1 <= hour < 12 and not (time[1] or time[5] or time[2].startswith("0"))
    return [60 * hour + minute, 60 * hour + minute + _NOON] if could_be_pm else [60 * hour + minute]


def _hour_text(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02}"


class Scale(NamedTuple):
    """A way to read times that are only numbers."""

    name: str
    minutes: Callable[[int], float]

    def text(self, number: int) -> str:
        minutes = self.minutes(number)
        return f"{_hour_text(int(minutes))}:{round(minutes % 1 * 60):02}"

    def note(self, example: int) -> str:
        return f"Times that are plain numbers were read as {self.name}: {example} is {clock(self.minutes(example))}."


MINUTES = Scale("minutes from midnight", float)
MILITARY = Scale("clock times", lambda number: number // 100 * 60 + number % 100)
SECONDS = Scale("seconds from midnight", lambda number: number / 60)
WHOLE_HOURS = Scale("hours", lambda number: number * 60)


def whole_number(cell: Cell) -> int | None:
    text = str(cell).removesuffix(".0") if isinstance(cell, str | int | float) else ""
    return int(text) if re.fullmatch(r"\d{1,6}", text, re.ASCII) else None


def scale_of(cells: Sequence[Cell], hours: Hours | None) -> tuple[Scale, bool]:
    """How a real day's times are meant where they are whole numbers, and whether another reading fits too."""
    numbers = [number for cell in cells if (number := whole_number(cell)) is not None]
    opens, closes = hours or (0, DAY_MIN)
    if not any(numbers):
        return MINUTES, False
    only_numbers, largest = len(numbers) == len(cells), max(numbers)
    if largest <= 24:
        return WHOLE_HOURS if only_numbers else MINUTES, False

    def fitting(scale: Scale) -> int:
        times = map(scale.minutes, numbers)
        return sum(opens <= time <= closes or time + DAY_MIN <= closes for time in times)

    if 2 * DAY_MIN < largest < 2 * DAY_MIN * 60 and fitting(SECONDS) > fitting(MINUTES):
        return SECONDS, False
    if largest > 2400 or any(number % 100 >= 60 for number in numbers):
        return MINUTES, False
    if only_numbers and any(re.fullmatch(r"0\d{3}", str(cell)) for cell in cells):
        return MILITARY, False
    # People book on the quarter hour: 1000 is a likely 10:00 and an unlikely 16:40.
    on_quarters = all(number % 100 % 15 == 0 for number in numbers)
    odd_as_minutes = len({number for number in numbers if number % 15}) if on_quarters else 0
    if largest > closes and fitting(MILITARY) > fitting(MINUTES) and (odd_as_minutes or largest > DAY_MIN):
        return MILITARY, False
    if fitting(MILITARY) < fitting(MINUTES) or not (odd_as_minutes or largest > closes):
        return MINUTES, False
    return MILITARY if odd_as_minutes > 1 or (odd_as_minutes and not only_numbers) else MINUTES, True
