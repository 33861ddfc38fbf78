"""What a company's days have in common, and how a new day is made from it."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import median
from typing import Any

from mcv.files import bundled
from mcv.files.tables.columns import rules_of
from mcv.model.instance import Instance
from mcv.model.wording import clock, day_label
from mcv.work.draft import USUAL_MARGIN_MIN, USUAL_SPEED_KMH, Cells, Draft
from mcv.work.store import Document, Slot, Store

SLOT = "company"
# Every other field of an instance is the company's, so a new rule needs no change here.
_OF_ONE_DAY = {"name", "date", "note", "requests", "matrix"}
_PART_NAMES = {"depot": "depot", "fleet": "vans", "stations": "chargers"} | {
    rule.field: rule.about.name.lower() for rule in rules_of("day")
}
_DRIVE_MIN = 60  # allowed between a guessed depot and the first or last booking


@dataclass(frozen=True)
class Company:
    setup: dict[str, Any] = field(default_factory=dict)  # depot, vans, chargers and rules, as instance fields
    checked: bool = False  # someone has confirmed the depot and vans, which begin as guesses
    measured: bool = False  # its days have had distances by road, or from tables
    mapping: dict[str, Any] | None = None  # how its bookings files are read
    miles: bool = False
    city: str | None = None  # the key of its map
    corrections: dict[str, list[float]] = field(default_factory=dict)  # addresses that someone placed on the map
    slot: Slot = field(default=Slot(SLOT), compare=False)

    @classmethod
    def load(cls, store: Store) -> "Company":
        found = store.open_slot(SLOT)
        return cls(**found[1].content, slot=found[0]) if found else cls()

    def stored(self) -> tuple[Slot, Document]:
        return self.slot, Document({name: value for name, value in asdict(self).items() if name != "slot"}, {})

    @property
    def depot_spot(self) -> tuple[float, float] | None:
        depot = self.setup.get("depot", {})
        return (depot["lat"], depot["lon"]) if "lat" in depot else None

    def correcting(self, address: str, spot: tuple[float, float]) -> "Company":
        """The newest comes last, so that it wins over other spellings of the address."""
        others = {each: place for each, place in self.corrections.items() if each != address}
        return replace(self, corrections=others | {address: [float(axis) for axis in spot]})

    def empty_day(self) -> Draft:
        return Draft.of(Instance.from_dict(self.setup | {"requests": []}))

    def adopting(self, day: Instance, parts: Sequence[str] | None = None) -> "Company":
        """With these parts of the day's setup, or with all of it."""
        setup = setup_of(day)
        if not day.depot.spot:
            return self  # bookings cannot be added to a day that has no map
        if parts is not None and self.setup.get("coordinates") == day.coordinates:
            merged = self.setup | {part: setup.get(part) for part in parts}
            setup = {part: value for part, value in merged.items() if value is not None}  # a rule may be dropped
        return replace(self, setup=setup, measured=day.matrix is not None)


def setup_of(day: Instance) -> dict[str, Any]:
    setup = day.model_dump(mode="json", exclude=_OF_ONE_DAY, exclude_none=True)
    return setup | {"speed_kmh": day.speed_kmh or USUAL_SPEED_KMH}


def differences(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    return [part for part in one | other if one.get(part) != other.get(part)]


def in_words(parts: Sequence[str]) -> str:
    *first, last = dict.fromkeys(_PART_NAMES.get(part, "settings") for part in parts)
    return f"{', '.join(first)} and {last}" if first else last


def with_bookings(base: Draft, cells: Sequence[Cells], date: str) -> Draft:
    draft = base.with_rows("requests", cells)
    draft = draft.with_facts(name=day_label(date), date=date, note=bundled.note_after_import(base.facts.get("note")))
    return draft if base.point(base.review.values["depot"][0]) else _with_guessed_depot(draft)


def unplaced_day(coordinates: str) -> Draft:
    """Where a first import starts: usual vans, and a depot that the bookings will place."""
    blank = with_usual_margin(Draft.blank(coordinates))
    return blank.with_cells("depot", {0: dict.fromkeys(blank.axes, "")})


def with_usual_margin(draft: Draft) -> Draft:
    """For an example that stands in for a company's first day."""
    return draft if draft.facts.get("margin_min") else draft.with_facts(margin_min=USUAL_MARGIN_MIN)


def moved_away(base: Draft, coordinates: str) -> Draft:
    """The same vans and rules of the day, with no chargers and a depot that the bookings will place."""
    rules = {rule.field: base.facts.get(rule.field, "") for rule in rules_of("day")}
    return unplaced_day(coordinates).with_rows("fleet", base.tables["fleet"]).with_facts(**rules)


def _with_guessed_depot(draft: Draft) -> Draft:
    """In the middle of the bookings, and open long enough to reach each of them."""
    bookings, depot = draft.review.values["requests"], draft.review.values["depot"][0]
    points = [point for values in bookings if (point := draft.point(values))]
    cells = draft.point_cells([median(axis) for axis in zip(*points, strict=True)])
    timed = [each for each in bookings if {"earliest_min", "latest_min", "service_min"} <= each.keys()]
    if timed and {"open_min", "close_min"} <= depot.keys():
        ahead_min = _DRIVE_MIN + draft.review.facts.get("margin_min", 0)
        first = min(min(each["earliest_min"], each["latest_min"] - ahead_min) for each in timed)
        last = max(max(each["latest_min"], each["earliest_min"] + each["service_min"] + _DRIVE_MIN) for each in timed)
        cells["open_min"] = clock(max(0, min(depot["open_min"], 30 * math.floor(first / 30))))
        cells["close_min"] = clock(max(depot["close_min"], 30 * math.ceil(last / 30)))
    return draft.with_cells("depot", {0: cells})
