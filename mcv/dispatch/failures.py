"""Visits that came to nothing, and requests that no van is to try again."""

from mcv.dispatch.events import Events
from mcv.dispatch.past import committed
from mcv.model.errors import InputError
from mcv.model.instance import Instance
from mcv.model.plan import DECIMALS, Plan, Route, Stop
from mcv.model.wording import moment


def given_up_after(instance: Instance, plan: Plan, now: float, events: Events) -> dict[str, str]:
    """By request, the reason to show in the plan."""
    earlier = plan.dispatch.given_up if plan.dispatch else {}
    given_up = earlier | {name: f"{name} was dropped at {moment(instance, now)}" for name in events.dropped}
    given_up |= {name: f"{name} was marked failed at {moment(instance, now)}" for name in events.failed}
    return {name: why for name, why in given_up.items() if name in instance.node_of and name not in events.retry}


def with_failures(instance: Instance, plan: Plan, now: float, events: Events) -> Plan:
    """The plan with each visit that failed, or is called off with a van on its way, marked as passed."""
    if not events.failed and not events.dropped:
        return plan
    visits = {stop.id: stop for route in plan.routes for stop in committed(route, now) if not stop.passed}
    for name in events.failed:
        if name not in visits:
            raise InputError(f"{name} cannot have failed: no van has set off for it by {moment(instance, now)}.")
    for name in events.dropped:
        if name in visits and visits[name].start_min < now:
            raise InputError(f"{name} has been served, or is being served. Mark it failed instead.")
    ended = [visits[name] for name in (*events.failed, *events.dropped) if name in visits]
    routes = []
    for route in plan.routes:
        stops = tuple(_in_vain(instance, route, stop, now) if stop in ended else stop for stop in route.stops)
        routes.append(route.model_copy(update={"stops": stops}))
    return plan.model_copy(update={"routes": tuple(routes)})


def _in_vain(instance: Instance, route: Route, stop: Stop, now: float) -> Stop:
    """Charge that the plan has handed over by now counts as gone, so that the van is never thought too full."""
    lost = stop.lost_kwh or 0
    handed_over, leaves = stop.arrive_kwh - stop.depart_kwh - lost, stop.depart_min
    if stop.depart_min >= now and not route.out_of_service:
        leaves = max(now, stop.start_min)
        service_min = getattr(instance.place(stop.id), "service_min", 0)
        handed_over *= min((leaves - stop.start_min) / max(service_min, 1e-9), 1)
    lost = max(round(lost + handed_over, DECIMALS), 0.0)
    depart_kwh = round(stop.arrive_kwh - lost, DECIMALS)
    return stop.model_copy(
        update={"passed": True, "depart_min": leaves, "depart_kwh": depart_kwh, "lost_kwh": lost or None}
    )
