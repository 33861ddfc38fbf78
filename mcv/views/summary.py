"""A plan in words and rows, for the terminal, the pages and the exports."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from mcv.files.tables.writing import Rows, with_header
from mcv.model.instance import Instance, Place, Request, VanType
from mcv.model.legs import leg
from mcv.model.plan import Plan, Stop
from mcv.model.wording import booked, counted, distance, distance_unit, in_unit, time_cell


@dataclass(frozen=True)
class Visit:
    """A stop, with all that a view needs to know about it."""

    van: int
    van_type: VanType
    position: int
    action: str  # Leave, Serve, Recharge, Pass, Return or Recover
    place: Place
    stop: Stop
    km: float

    @property
    def arrive_percent(self) -> int:
        return round(100 * self.stop.arrive_kwh / self.van_type.battery_kwh)

    @property
    def depart_percent(self) -> int:
        return round(100 * self.stop.depart_kwh / self.van_type.battery_kwh)

    @property
    def late_min(self) -> int:
        """How long after its window a service starts, as a dispatcher may allow."""
        return max(0, round(self.stop.start_min - self.place.latest_min)) if isinstance(self.place, Request) else 0

    @property
    def kwh(self) -> float:
        """Handed over or taken on."""
        return abs(self.stop.depart_kwh + (self.stop.lost_kwh or 0) - self.stop.arrive_kwh)


def visits(instance: Instance, plan: Plan, only: int | None = None) -> Iterator[Visit]:
    for van, route in plan.numbered().items():
        van_type = instance.van_type(route.vehicle)
        for at, stop in enumerate(route.stops) if only in (None, van) else ():
            place = instance.place(stop.id)
            if at in (0, len(route.stops) - 1):
                action = "Leave" if not at else "Recover" if route.out_of_service else "Return"
            elif isinstance(place, Request):
                action = "Pass" if stop.passed else "Serve"
            else:
                action = "Recharge" if stop.depart_kwh + (stop.lost_kwh or 0) > stop.arrive_kwh + 1e-4 else "Pass"
            km = leg(instance, route.stops[max(at - 1, 0)].id, stop.id)[0]
            yield Visit(van, van_type, at, action, place, stop, km)


@dataclass(frozen=True)
class VanDay:
    """One van's visits, and what they add up to."""

    van: int
    name: str
    visits: tuple[Visit, ...]

    @property
    def jobs(self) -> int:
        return sum(visit.action == "Serve" for visit in self.visits)

    @property
    def leaves_min(self) -> float:
        return self.visits[0].stop.depart_min

    @property
    def back_min(self) -> float:
        return self.visits[-1].stop.arrive_min

    @property
    def hours(self) -> float:
        return (self.back_min - self.leaves_min) / 60

    @property
    def km(self) -> float:
        return sum(visit.km for visit in self.visits)

    @property
    def kwh(self) -> float:
        """Handed over to customers."""
        return sum(visit.kwh for visit in self.visits if visit.action == "Serve")


def van_days(instance: Instance, plan: Plan, only: Collection[int] | None = None) -> list[VanDay]:
    by_van: dict[int, list[Visit]] = {}
    for visit in visits(instance, plan):
        if only is None or visit.van in only:
            by_van.setdefault(visit.van, []).append(visit)
    return [VanDay(van, van_name(instance, plan, van), tuple(route)) for van, route in by_van.items()]


def is_working_day(instance: Instance) -> bool:
    """Whether it has a real map, a date or customers' names, as the paper's examples and benchmarks do not."""
    return instance.coordinates == "latlon" or bool(instance.date) or any(request.name for request in instance.requests)


def van_name(instance: Instance, plan: Plan, van: int) -> str:
    return f"Van {van}" + (f" ({plan.numbered()[van].vehicle})" if len(instance.fleet) > 1 else "")


def verdict(plan: Plan) -> str:
    """The status in two or three words."""
    if plan.status == "partial":
        return f"{len(plan.unserved):,} left out"
    return {"optimal": "Proved best", "feasible": "Not proved", "no_plan": "No plan yet"}[plan.status]


def verdict_in_full(plan: Plan, miles: bool = False) -> str:
    copies = "" if plan.station_copies is None else f" with up to {counted(plan.station_copies, 'visit')} a station"
    if plan.status == "no_plan":
        return "The solver stopped before it found any plan."
    if plan.status == "partial":
        proof = f"No plan{copies} does better." if plan.proved else "A better plan may exist."
        return f"{counted(len(plan.unserved), 'request')} left out. {proof}"
    if plan.status == "optimal":
        return f"Every request is served, and no better plan exists{copies}."
    if plan.gap is None or plan.lower_bound_km is None:
        return "Every request is served. A better plan may exist."
    vans = " with as few vans" if plan.objective == "vehicles" else ""
    bound = distance(plan.lower_bound_km, miles)
    return f"Every request is served. No plan{vans}{copies} is under {bound} (gap {plan.gap:.1%})."


def van_rows(instance: Instance, plan: Plan, only: int | None = None, miles: bool = False) -> list[dict[str, object]]:
    unit = "" if instance.uses_clock else " (min)"
    return [
        {
            "Van": day.name,
            "Jobs": day.jobs,
            f"Leaves{unit}": time_cell(instance, day.leaves_min),
            f"Back{unit}": time_cell(instance, day.back_min),
            "Hours": round(day.hours, 1),
            f"Distance ({distance_unit(miles)})": round(in_unit(day.km, miles), 1),
            "Delivered (kWh)": round(day.kwh, 1),
        }
        for day in van_days(instance, plan, None if only is None else [only])
    ]


def stop_rows(instance: Instance, plan: Plan, only: int | None = None, miles: bool = False) -> list[dict[str, object]]:
    unit = "" if instance.uses_clock else " (min)"
    named, with_windows = any(request.name for request in instance.requests), is_working_day(instance)
    rows = []
    for visit in visits(instance, plan, only):
        row: dict[str, object] = {
            "Van": visit.van,
            "Stop": visit.stop.id,
            "Action": visit.action,
            f"Drive ({distance_unit(miles)})": round(in_unit(visit.km, miles), 1),
            f"Arrive{unit}": time_cell(instance, visit.stop.arrive_min),
            f"Start{unit}": time_cell(instance, visit.stop.start_min),
            f"Depart{unit}": time_cell(instance, visit.stop.depart_min),
            "Energy (kWh)": round(visit.kwh, 1),
            "Charge in (%)": visit.arrive_percent,
            "Charge out (%)": visit.depart_percent,
        }
        request = visit.place if isinstance(visit.place, Request) else None
        if with_windows:
            row["Booked"] = booked(instance, request) if request else ""
        if named:
            row["Customer"] = request.name or "" if request else ""
        rows.append(row)
    return rows


def as_text(instance: Instance, plan: Plan, miles: bool = False) -> str:
    counts = f"{counted(plan.vehicles, 'van')}, {counted(plan.station_visits, 'station visit')}"
    lines = [
        f"{instance.name}: {distance(plan.distance_km, miles, 2)}, {counts}",
        f"{plan.status} ({plan.solver}, {plan.runtime_s:.1f} s). {verdict_in_full(plan, miles)}",
    ]
    if rows := stop_rows(instance, plan, miles=miles):
        header, *body = aligned(with_header(rows))
        lines += ["", header]
        for row, line in zip(rows, body, strict=True):
            lines += ["", line] if row["Action"] == "Leave" and row is not rows[0] else [line]
    if plan.routes and is_working_day(instance):
        lines += ["", *aligned(with_header(van_rows(instance, plan, miles=miles)))]
    if plan.unserved:
        lines += ["", "Left out:", *(f"  {each.reason or each.id}" for each in plan.unserved)]
    return "\n".join(map(printable, lines))


def aligned(rows: Rows) -> list[str]:
    """A table for the terminal."""
    table = [
        ["" if cell is None else printable(f"{cell:g}" if isinstance(cell, float) else str(cell)) for cell in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in table]


def printable(text: str) -> str:
    """A name must not be able to send commands to the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
