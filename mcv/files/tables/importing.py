"""What the readers of bookings and of chargers give back."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Imported:
    values: list[dict[str, Any]] = field(default_factory=list)
    cells: list[dict[str, str]] = field(default_factory=list)  # tidied where understood, otherwise as in the file
    row_numbers: list[int] = field(default_factory=list)
    problems: dict[int, list[str]] = field(default_factory=dict)  # by position
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    elsewhere: bool = False  # every request is far from the depot


def fresh_ids(prefix: str, taken: Collection[str]) -> Iterator[str]:
    return (name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)
