"""Take a written address apart: its street, its number, its postcode, and the words that are left."""

import math
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from mcv.travel.addresses.spelling import folded, spellings

_MOST_LETTERS, _MOST_STREET_WORDS = 300, 7
_LETTERS_FOR_ONE_TYPO, _LETTERS_FOR_TWO_TYPOS = 5, 14
_LETTERED_POSTCODE = re.compile(
    r"\b(?:[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}|\d{4} ?(?-i:[A-Z]{2})|[A-Z]\d[A-Z] \d[A-Z]\d)\b", re.I
)
_COUNTRY_PREFIX = re.compile(r"\b(?:d|de|a|at|ch|fl|li|f|fr|fi|fin|se|nl|b|l|mc|i)(?:-| ?)(?=\d{4,5}\b)")
_NUMBER_SIGN = re.compile(r"\b(?:(?:haus)?nr|no)\b\.? ?(?=\d)")
_FLAT = re.compile(
    r"\b(?:flat|apt|apartment|unit|suite|floor|whg|wohnung|top|as|lgh|etage|stock)\b\.? ?\d+[a-z]?\b(?!\.)"
    r"|\b\d+(?:\.|st|nd|rd|th|e)? ?(?:og|ug|stock|etage|floor|krs)\b"
)
_WORD = re.compile(r"\d+(?: ?(?:bis|ter|[a-z])\b(?![.-] ?[a-z]))?(?: ?[-–/+] ?\d{1,3}[a-z]?\b)*|[^\W\d_]+")


class Word(NamedTuple):
    text: str
    part: int  # commas divide an address into parts

    @property
    def is_number(self) -> bool:
        return self.text[0].isdigit()


class Written(NamedTuple):
    streets: list[str]  # the keys of the streets that it can mean
    typos: int
    number: str
    postcode: str
    before: list[Word]  # what is left, on each side of the street
    after: list[Word]
    part: int  # the street's


class StreetNames:
    def __init__(self, names: Mapping[str, Iterable[str]]) -> None:
        """`names` has the names of each street, by its key."""
        self._streets: dict[str, list[str]] = defaultdict(list)
        for street, its_names in names.items():
            for key in {key for name in its_names for key in spellings(name)}:
                self._streets[key].append(street)
        self._keys = sorted(self._streets)

    def like(self, key: str) -> tuple[list[str], int]:
        """The streets that are spelt most like this, and the number of typos."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        if key in self._streets:
            return [key] if key in self._streets[key] else self._streets[key], 0
        stem = len(key.replace("strasse", "str"))
        most = (stem >= _LETTERS_FOR_ONE_TYPO) + (stem >= _LETTERS_FOR_TWO_TYPOS)
        found = process.extract(key, self._keys, scorer=OSA.distance, score_cutoff=most, limit=8) if most else []
        streets = [street for each, typos, _ in found if typos == found[0][1] for street in self._streets[each]]
        return list(dict.fromkeys(streets)), int(found[0][1]) if found else 0


def postcode_key(postcode: str) -> str:
    """Spreadsheets drop leading zeros."""
    return re.sub(r"^[a-z]{1,3}-|\W", "", postcode.casefold()).lstrip("0")


def parse(text: str, names: StreetNames, towns: Container[str]) -> Written | None:
    """None if no street is recognised."""
    words, postcode = _words(text[:_MOST_LETTERS])
    best, best_score = None, -math.inf
    for start, end in _spans(words):
        key = "".join(word.text.replace(" ", "") for word in words[start:end])
        streets, typos = names.like(key)
        if streets:
            number_at = _number_at(words, start, end)
            # The longest name wins, above all beside a number, but a town can have a street's name.
            score = len(key) - 3 * typos + 20 * (number_at is not None) - 15 * (key in towns)
            if score > best_score:
                best, best_score = (streets, typos, start, end, number_at), score
    if not best:
        return None
    streets, typos, start, end, number_at = best
    left = {at: word for at, word in enumerate(words) if not start <= at < end and at != number_at}
    codes = (word.text for word in left.values() if _is_postcode(word, words))
    return Written(
        streets,
        typos,
        "" if number_at is None else words[number_at].text.replace(" ", ""),
        postcode or next(codes, ""),
        [word for at, word in left.items() if at < start and not word.is_number],
        [word for at, word in left.items() if at > start and not word.is_number],
        words[start].part,
    )


def _words(text: str) -> tuple[list[Word], str]:
    lettered = _LETTERED_POSTCODE.search(text)
    text = folded(_LETTERED_POSTCODE.sub(",", text))
    text = re.sub(r"(?<![\d/-])(\d{3}) (\d\d)(?= [a-z]{2})", r"\1\2", text)  # as in Sweden
    text = _FLAT.sub(",", _NUMBER_SIGN.sub("", _COUNTRY_PREFIX.sub(" ", text)))
    parts = re.split(r"[,;()|\n]", text)
    words = [Word(word, at) for at, part in enumerate(parts) for word in _WORD.findall(part)]
    return words, lettered[0].upper() if lettered else ""


def _is_postcode(word: Word, words: list[Word]) -> bool:
    stands_alone = sum(each.part == word.part for each in words) == 1
    return word.text.isdigit() and (3 if stands_alone else 4) <= len(word.text) <= 6


def _spans(words: list[Word]) -> Iterator[tuple[int, int]]:
    for start, first in enumerate(words):
        for end in range(start + 1, min(start + _MOST_STREET_WORDS, len(words)) + 1):
            last = words[end - 1]
            if last.part != first.part:
                break
            # A number is inside a name, as in Straße des 17. Juni, and otherwise not a typo.
            starts_well = not first.is_number or (start > 0 and words[start - 1].is_number)
            if starts_well and not last.is_number:
                yield start, end


def _number_at(words: list[Word], start: int, end: int) -> int | None:
    """Next to the street, or failing that in a part of its own, as when each column was a part."""

    def fits(at: int) -> bool:
        digits = re.match(r"\d*", words[at].text)
        return bool(digits and 0 < len(digits[0]) <= (5 if at == 0 and may_be_long else 3))

    part = words[start].part
    may_be_long = end - start > 1 and words[0].part == part  # 1200 Main Street, but not 92318 Neumarkt
    beside = [at for at in (end, start - 1) if 0 <= at < len(words) and fits(at)]
    return min(beside, key=lambda at: words[at].part != part, default=None)
