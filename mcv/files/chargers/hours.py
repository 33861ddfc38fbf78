"""Opening hours as charger lists write them. Whatever is not certain raises ValueError."""

import re

from mcv.model.wording import DAY_MIN

Span = tuple[float, float]
ALWAYS, CLOSED = (0.0, float(DAY_MIN)), (0.0, 0.0)
_WEEKDAYS = (
    "monday montag lundi mon mo",
    "tuesday dienstag mardi tues tue tu di",
    "wednesday mittwoch mercredi wed we mi",
    "thursday donnerstag jeudi thurs thu th do",
    "friday freitag vendredi fri fr",
    "saturday samstag samedi sat sa",
    "sunday sonntag dimanche sun su so",
)
_NUMBER_OF = {name: number for number, names in enumerate(_WEEKDAYS) for name in names.split()}
_DAY = rf"(?:{'|'.join(_NUMBER_OF)})\b\.?"
_DAYS = rf"{_DAY}(?: ?- ?{_DAY})?"
_TIME = r"\d\d?(?:[:.h]\d\d(?::00)?|h)? ?(?:[ap]m)?"
_ALL_DAY = r"24 ?/ ?7|24x7|247|24 ?h ?/ ?24|24 ?(?:hours|hrs|stunden|h)\b|always(?: open)?|rund um die uhr|durchgehend"
_CLAUSE = re.compile(
    rf"(?P<days>{_DAYS}(?: ?, ?{_DAYS})*)?:? ?"
    rf"(?:(?P<opens>{_TIME}) ?- ?(?P<closes>{_TIME})|(?P<all_day>{_ALL_DAY})|(?P<off>off|closed|geschlossen|ferme))"
    r" ?(?:[;,] ?|$)"
)


def hours_on(text: str, weekday: int | None) -> Span:
    """`text` is in lower case. Without a weekday, where Monday is 0, the hours must be the same all week."""
    week = _week(text)
    days = week if weekday is None else [week[weekday]]
    spans = {span for day in days for span in day or [CLOSED]}
    if len(spans) != 1:
        raise ValueError("is not one span of time")
    return spans.pop()


def _week(text: str) -> list[list[Span]]:
    text = re.sub(r" ?(?:–|\bto\b|\bbis\b) ?", "-", text)
    text = " ".join(re.sub(r"\b(daily|taglich|every day|uhr|open(?= \d))\b", "", text).split())
    if re.match(rf"(?:{_ALL_DAY}) ?;", text) and not re.search(rf"\b{_DAY}|{_TIME}-|closed|off", text):
        return [[ALWAYS]] * 7  # what follows says who may charge, not when
    week: list[list[Span]] = [[] for _ in _WEEKDAYS]
    at, days = 0, list(range(7))
    while True:
        if not (clause := _CLAUSE.match(text, at)):
            raise ValueError("is not opening hours")
        days = _days(clause["days"]) if clause["days"] else days
        for day in days:
            if clause["off"]:
                week[day] = []
            else:
                week[day].append(ALWAYS if clause["all_day"] else _span(clause["opens"], clause["closes"]))
        if (at := clause.end()) == len(text):
            return week


def _days(text: str) -> list[int]:
    days: list[int] = []
    for part in text.split(","):
        ends = [_NUMBER_OF[name] for name in re.findall("[a-z]+", part)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _span(first: str, last: str) -> Span:
    opens, closes = _minutes(first), _minutes(last)
    twelve_hour = [text.strip().endswith("m") for text in (first, last)]
    # 9-5pm and 9:00-5:00 leave the half of the day unsaid.
    may_be_afternoon = not any(twelve_hour) and 4 * 60 <= closes < opens <= 12 * 60 and not last.startswith("0")
    if twelve_hour[0] != twelve_hour[1] or may_be_afternoon or (opens == closes != 0) or opens >= DAY_MIN:
        raise ValueError("could mean two things")
    if closes in (0, DAY_MIN - 1):
        return opens, DAY_MIN
    return opens, closes + DAY_MIN * (closes < opens)


def _minutes(text: str) -> float:
    hour, minute, *_ = *map(int, re.findall(r"\d+", text)), 0
    half = text.strip()[-2:]
    if minute > 59 or 60 * hour + minute > DAY_MIN or (half in ("am", "pm") and hour > 12):
        raise ValueError("is not a time of day")
    return 60.0 * (hour % 12 + 12 * (half == "pm") if half in ("am", "pm") else hour) + minute
