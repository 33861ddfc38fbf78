"""Links that a driver taps: to call, and to navigate."""

import re
from urllib.parse import quote

from mcv.model.instance import Place

_DIGITS_IN_A_NUMBER = range(5, 16)
_DIGITS_IN_A_WHOLE_NUMBER = 8


def call_link(phone: str | None) -> str | None:
    """For the first number in the text. None where there is none, as a wrong number is worse than no link."""
    for found in re.findall(r"(?:\(?\+ ?)?\(?[0-9][0-9 ()./\u00a0\u2010-\u2015-]*", phone or ""):
        # A slash may follow an area code, or part two numbers.
        first = ""
        for part in found.split("/"):
            first += part
            if len(re.sub(r"\D", "", first)) >= _DIGITS_IN_A_WHOLE_NUMBER:
                break
        if first.lstrip("(").startswith(("+", "00")):
            first = re.sub(r"\((0)(?!0)([0-9]*)\)", r"\2", first)  # the 0 of +49 (0)241 is not dialled
        digits = re.sub(r"\D", "", first)
        if len(digits) in _DIGITS_IN_A_NUMBER:
            return f"tel:{'+' if '+' in first else ''}{digits}"
    return None


def navigation_link(place: Place) -> str | None:
    """To the point that was planned for, or else to the address."""
    target = place.address if place.lat is None else f"{place.lat:.6f},{place.lon:.6f}"
    return f"https://www.google.com/maps/dir/?api=1&destination={quote(target, safe=',')}" if target else None
