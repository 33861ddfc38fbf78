"""Priorities and connectors, as people write them."""

import re
import unicodedata
from collections.abc import Iterable

_PRIORITY_WORDS = {
    -1: "low lowest niedrig gering basse faible baja bassa laag",
    0: "normal standard medium regular routine default none no nein mittel normale moyenne media normaal",
    1: "high important priority yes ja hoch wichtig haute elevee alta hoog",
    2: "urgent vip veryhigh highest critical emergency dringend eilig sehrhoch notfall urgente",
}
_PRIORITIES = {word: level for level, words in _PRIORITY_WORDS.items() for word in words.split()}
# CCS alone is the European plug. The American one does not fit it, so it keeps a name of its own.
_CONNECTORS = {
    "CCS": r"(ccs|combo|ccscombo|comboccs|combinedchargingsystem)(2|type?2)?|type?2(combo|ccs)|ccs2combo2?",
    "CCS1": r"(ccs|combo|ccscombo)(1|type?1)|(type?1|j1772)(combo|ccs)",
    "CHAdeMO": r"(jevsg105)?chademo",
    "Type 2": r"(type?|tipo|t)2(mennekes)?|mennekes(type?2)?",
    "Type 1": r"(type?|tipo|t)1(j1772)?|(sae)?j1772",
    "NACS": r"(tesla)?nacs|(sae)?j3400",
    "GB/T": r"gbt",
}


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:200].casefold())))


def priority_named(text: str) -> int | None:
    word = _letters(text)
    return _PRIORITIES.get(word, _PRIORITIES.get(re.sub("priority|prioritat|prio", "", word)))


def known_connector(text: str) -> str | None:
    word = re.sub("^(ac|dc)|(ac|dc)$", "", re.sub(r"plug|stecker|connector|iec62196", "", _letters(text)))
    return next((name for name, pattern in _CONNECTORS.items() if re.fullmatch(pattern, word)), None)


def connector_among(text: str, carried: Iterable[str]) -> str:
    """The spelling that the vans have for this connector, or else its usual one."""

    def folded(name: str) -> str:
        return known_connector(name) or _letters(name) or name

    names = list(carried)
    same = [name for name in names if folded(name) == folded(text)]
    return text if text in names else same[0] if same else known_connector(text) or text
