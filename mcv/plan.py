"""A solved day: immutable, and the same in Python as in JSON."""

from typing import Annotated, Any, Literal

import polyline
from pydantic import AfterValidator, ConfigDict, Field

from mcv.validation import Count, Flag, Id, Record, Text


def _decodable(text: str) -> str:
    try:
        if len(points := polyline.decode(text)) > 1 and all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in points):
            return text
    except (IndexError, OverflowError):
        pass
    raise ValueError("is not an encoded polyline")


Figure = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Polyline = Annotated[str, Field(strict=True), AfterValidator(_decodable)]
Status = Literal["optimal", "feasible", "partial", "no_plan"]


class _Open(Record):
    # Other programs may write plans too, with fields of their own.
    model_config = ConfigDict(frozen=True, extra="ignore")


class Stop(_Open):
    id: Id
    arrive_min: Figure
    start_min: Figure
    depart_min: Figure
    arrive_kwh: Figure
    depart_kwh: Figure
    path: Polyline | None = None  # the drive to this stop


class Route(_Open):
    vehicle: Id
    stops: tuple[Stop, ...]


class Unserved(_Open):
    id: Id
    reason: Text = ""


class Plan(_Open):
    format: Literal["mcv-plan/1"] = "mcv-plan/1"
    status: Status
    solver: Text = ""
    objective: Literal["distance", "vehicles"] = "distance"
    proved: Flag = False
    distance_km: Figure
    lower_bound_km: Figure | None = None
    gap: Figure | None = None
    vehicles: Count
    station_visits: Count = 0
    station_copies: Count | None = None
    runtime_s: Figure = 0.0
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict() | {"lower_bound_km": self.lower_bound_km}
        return {name: data[name] for name in Plan.model_fields if name in data}

    def beats(self, other: "Plan") -> bool:
        """By more than rounding."""
        return self.rank() < (*other.rank()[:2], other.distance_km - 1e-5)

    def rank(self) -> tuple[int, int, float]:
        """Smaller is better: requests left out, then the plan's objective."""
        return len(self.unserved), self.vehicles if self.objective == "vehicles" else 0, self.distance_km
