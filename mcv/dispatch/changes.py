"""What each driver needs to be told."""

from collections.abc import Iterator

from mcv.dispatch.bays import gained_kwh
from mcv.model.instance import Instance, Request
from mcv.model.plan import Plan, Route
from mcv.model.wording import listed, moment, who


def changes(old_instance: Instance, old: Plan, instance: Instance, new: Plan) -> dict[int, str]:
    """By van, for those whose sheet is out of date."""
    before, after = old.numbered(), new.numbered()
    return {
        van: " ".join(_differences(old_instance, before.get(van), instance, after.get(van)))
        for van in sorted(before.keys() | after.keys())
        if _sheet(before.get(van)) != _sheet(after.get(van))
    }


def _sheet(route: Route | None) -> object:
    """To the precision that a sheet is printed in."""
    return route and (
        route.out_of_service,
        route.rest_min and round(route.rest_min),
        [
            (s.id, round(s.arrive_min), round(s.start_min), round(s.depart_min), round(s.depart_kwh, 1))
            for s in route.stops
        ],
    )


def _requests(instance: Instance, route: Route | None) -> dict[str, float]:
    stops = route.stops if route else ()
    return {
        stop.id: stop.start_min for stop in stops if isinstance(instance.place(stop.id), Request) and not stop.passed
    }


def _charging(route: Route) -> list[tuple[str, int]]:
    gains = ((stop.id, round(gained_kwh(stop))) for stop in route.stops)
    return [(name, kwh) for name, kwh in gains if kwh > 0]


def _differences(old_instance: Instance, old: Route | None, instance: Instance, new: Route | None) -> Iterator[str]:
    was, now = _requests(old_instance, old), _requests(instance, new)

    def visit(name: str) -> str:
        return f"{who(instance.place(name))} at {moment(instance, now[name])}"

    if new is None:
        yield "Stays at the depot."
    elif new.out_of_service:
        yield "Out of service: back to the depot, towed if need be."
    elif old is None:
        yield f"Sets out at {moment(instance, new.stops[0].depart_min)}."
    if added := [visit(name) for name in now if name not in was]:
        yield f"Now serves {listed(added)}."
    if removed := [who(old_instance.place(name)) for name in was if name not in now]:
        yield f"No longer serves {listed(removed)}."
    if old and new and not new.out_of_service:
        if retimed := [visit(name) for name in now if abs(now[name] - was.get(name, now[name])) >= 0.5]:
            yield f"New times: {listed(retimed, 5)}."
        if _charging(old) != _charging(new):
            charges = [f"{kwh} kWh at {name}" for name, kwh in _charging(new)]
            yield f"Takes on {listed(charges, 5)} over the day." if charges else "No longer recharges."
        if new.rest_min is not None and (old.rest_min is None or abs(new.rest_min - old.rest_min) >= 0.5):
            yield f"Break at {moment(instance, new.rest_min)}."
        elif new.rest_min is None and old.rest_min is not None:
            yield "No break before the return."
        yield f"Back at {moment(instance, new.stops[-1].arrive_min)}."
