"""What differs between two planned days, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

from mcv.model.fields import About, Declared
from mcv.model.instance import Instance, Request
from mcv.model.plan import Plan
from mcv.model.wording import clock, counted, listed

_VAN_FIELDS = {
    "battery_kwh": "battery (kWh)",
    "recharge_kw": "recharge rate (kW)",
    "consumption_kwh_per_km": "use (kWh/km)",
    "reserve_kwh": "reserve (kWh)",
    "count": "number of vans",
}


def changed_inputs(a: Instance, b: Instance) -> list[str]:
    lines = [
        line
        for name in ("fleet", "requests", "stations")
        for line in _entries(name, getattr(a, name), getattr(b, name))
    ]
    lines += _changed_rules("The day", a, b)
    lines += ["The depot differs."] * (a.depot != b.depot)
    travel_a, travel_b = ((each.speed_kmh, each.detour_factor, each.matrix) for each in (a, b))
    return lines + ["Distances or driving times differ."] * (travel_a != travel_b)


def _changed_rules(name: str, before: Declared, after: Declared) -> Iterator[str]:
    for field, about in dict(before.rules_used() + after.rules_used()).items():
        if getattr(before, field) != getattr(after, field):
            was, now = (_rule_in_words(each, field, about) for each in (before, after))
            yield f"{name}: {about.label[0].lower()}{about.label[1:]} from {was} to {now}."


def _rule_in_words(record: Declared, field: str, about: About) -> str:
    value = getattr(record, field)
    if value is None or (value == () and about.format):
        return "not set"
    if about.format:
        return about.format(record.model_dump(mode="json", include={field})[field])
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return value if isinstance(value, str) else clock(value) if about.kind == "time" else f"{value:g}"


def _entries(table: str, before: Sequence[Any], after: Sequence[Any]) -> Iterator[str]:
    old, new = ({entry.id: entry for entry in entries} for entries in (before, after))
    noun = "van type" if table == "fleet" else table[:-1]
    for verb, names in (
        ("added", [name for name in new if name not in old]),
        ("removed", [name for name in old if name not in new]),
    ):
        if names:
            yield f"{counted(len(names), noun)} {verb}: {listed(names)}."
    changed = [name for name in old if name in new and old[name] != new[name]]
    if table == "fleet":
        for name in changed:
            for field, label in _VAN_FIELDS.items():
                was, now = (
                    "any" if (value := getattr(each[name], field)) is None else f"{value:g}" for each in (old, new)
                )
                if was != now:
                    yield f"{name}: {label} from {was} to {now}."
            yield from _changed_rules(name, old[name], new[name])
    elif changed:
        fields = {field for name in changed for field, value in old[name] if getattr(new[name], field) != value}
        what = ", ".join(sorted(field.split("_")[0] for field in fields))
        yield f"{counted(len(changed), noun)} changed ({what}): {listed(changed)}."


def changed_results(a: Instance, plan_a: Plan, b: Instance, plan_b: Plan) -> list[str]:
    (served_a, orders_a, chargers_a), (served_b, orders_b, chargers_b) = _digest(a, plan_a), _digest(b, plan_b)
    lines = [f"Routes with the same requests in the same order: {len(orders_a & orders_b)} of B's {len(orders_b)}."]
    for words, names in (
        ("Served only in A", served_a - served_b),
        ("Served only in B", served_b - served_a),
        ("Chargers used only in A", chargers_a - chargers_b),
        ("Chargers used only in B", chargers_b - chargers_a),
    ):
        lines += [f"{words}: {listed(sorted(names))}."] if names else []
    return lines


def _digest(instance: Instance, plan: Plan) -> tuple[set[str], set[tuple[str, ...]], set[str]]:
    stops = [[stop.id for stop in route.stops[1:-1]] for route in plan.routes]
    orders = {tuple(name for name in route if isinstance(instance.place(name), Request)) for route in stops}
    served = {name for order in orders for name in order}
    return served, orders, {name for route in stops for name in route} - served
