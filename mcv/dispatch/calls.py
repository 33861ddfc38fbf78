"""The customers who must be phoned after a change."""

from mcv.dispatch.events import CANCELLED
from mcv.model.instance import Instance, Request
from mcv.model.plan import Dispatch, Plan
from mcv.model.wording import minutes_late, moment, next_minute, who

_WORTH_A_CALL_MIN = 15


def contact(request: Request) -> str:
    return f"{who(request)}, {request.phone}" if request.phone else who(request)


def starts(plan: Plan) -> dict[str, float]:
    return {stop.id: stop.start_min for route in plan.routes for stop in route.stops if not stop.passed}


def lateness(instance: Instance, request: Request, start_min: float) -> str:
    return f"{moment(instance, next_minute(start_min))}, {max(minutes_late(request, start_min), 1)} min late"


def calls(old: Plan, instance: Instance, new: Plan) -> list[str]:
    """A line for each: first those who lose their visit, then those who must wait, then the rest."""
    before, state = old.dispatch or Dispatch(), new.dispatch or Dispatch()
    was, now, why = starts(old), starts(new), {each.id: each.reason for each in new.unserved}
    left_out_before = {each.id for each in old.unserved}
    lost, late, retimed = [], [], []
    for request in sorted(instance.requests, key=lambda each: was.get(each.id, each.earliest_min)):
        name, whom = request.id, contact(request)
        if request.note == CANCELLED:
            continue
        if name not in now:
            if name in was or (name in state.given_up and name not in before.given_up):
                lost.append(f"{whom}: no van is coming. {why[name]}.")
            continue
        moved, expected = abs(now[name] - was.get(name, now[name])), moment(instance, now[name])
        if name in state.late:
            if name not in before.late or moved >= 1:
                late.append(f"{whom}: the van comes at {lateness(instance, request, now[name])}.")
        elif name in left_out_before:
            retimed.append(f"{whom}: a van can come after all, at {expected}.")
        elif moved >= (1 if name in before.late else _WORTH_A_CALL_MIN):
            retimed.append(f"{whom}: the van comes at {expected}, not {moment(instance, was[name])}.")
    return lost + late + retimed
