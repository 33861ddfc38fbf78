"""A plan in words and rows, for the terminal, the pages and the exports."""

from collections.abc import Iterator
from dataclasses import dataclass

from mcv.check import leg
from mcv.instance import Instance, Place, Request, VanType
from mcv.plan import Plan, Stop
from mcv.tables.writing import Rows, with_header
from mcv.wording import counted, time_cell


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


def van_name(instance: Instance, plan: Plan, van: int) -> str:
    return f"Van {van}" + (f" ({plan.numbered()[van].vehicle})" if len(instance.fleet) > 1 else "")


def verdict(plan: Plan) -> str:
    """The status in two or three words."""
    if plan.status == "partial":
        return f"{len(plan.unserved):,} left out"
    return {"optimal": "Proved best", "feasible": "Not proved", "no_plan": "No plan yet"}[plan.status]


def verdict_in_full(plan: Plan) -> str:
    copies = "" if plan.station_copies is None else f" with up to {counted(plan.station_copies, 'visit')} a station"
    if plan.status == "no_plan":
        return "The solver stopped before it found any plan."
    if plan.status == "partial":
        proof = f"No plan{copies} does better." if plan.proved else "A better plan may exist."
        return f"{counted(len(plan.unserved), 'request')} left out. {proof}"
    if plan.status == "optimal":
        return f"Every request is served, and no better plan exists{copies}."
    if plan.gap is None:
        return "Every request is served. A better plan may exist."
    vans = " with as few vans" if plan.objective == "vehicles" else ""
    return (
        f"Every request is served. No plan{vans}{copies} is under {plan.lower_bound_km:,.1f} km (gap {plan.gap:.1%})."
    )


def stop_rows(instance: Instance, plan: Plan, only: int | None = None) -> list[dict[str, object]]:
    unit = "" if instance.uses_clock else " (min)"
    return [
        {
            "Van": visit.van,
            "Stop": visit.stop.id,
            "Action": visit.action,
            "Drive (km)": round(visit.km, 1),
            f"Arrive{unit}": time_cell(instance, visit.stop.arrive_min),
            f"Start{unit}": time_cell(instance, visit.stop.start_min),
            f"Depart{unit}": time_cell(instance, visit.stop.depart_min),
            "Energy (kWh)": round(visit.kwh, 1),
            "Charge in (%)": visit.arrive_percent,
            "Charge out (%)": visit.depart_percent,
        }
        for visit in visits(instance, plan, only)
    ]


def as_text(instance: Instance, plan: Plan) -> str:
    totals = (
        f"{plan.distance_km:,.2f} km, {counted(plan.vehicles, 'van')}, {counted(plan.station_visits, 'station visit')}"
    )
    lines = [
        f"{instance.name}: {totals}",
        f"{plan.status} ({plan.solver}, {plan.runtime_s:.1f} s). {verdict_in_full(plan)}",
    ]
    if rows := stop_rows(instance, plan):
        header, *body = aligned(with_header(rows))
        lines += ["", header]
        for row, line in zip(rows, body, strict=True):
            lines += ["", line] if row["Action"] == "Leave" and row is not rows[0] else [line]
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
