"""The best way found so far to insert a request, and the legs that may yet offer a better one."""

from typing import NamedTuple

from mcv.compiling.jit import inline
from mcv.solvers.search.state import Work

BLINK = 0.01  # the chance of overlooking a position, so that the same ruin can be mended in other ways


class Gap(NamedTuple):
    """Two positions among a route's nodes. A request that goes into the gap replaces any chargers between them."""

    slot: int
    after: int
    before: int


@inline
def choose(work: Work, cost: float, gap: Gap, charger_before: int, charger_after: int) -> None:
    choice = work.choice[0]
    choice.cost, choice.route, choice.after, choice.before = cost, gap.slot, gap.after, gap.before
    choice.charger_before, choice.charger_after = charger_before, charger_after


@inline
def note_doubt(work: Work, slot: int, position: int, least_cost: float) -> None:
    """Keep the most promising legs, cheapest first."""
    doubts = work.doubts
    if least_cost + 1e-6 < work.choice[0].cost and least_cost < doubts[-1].cost:
        at = len(doubts) - 1
        while at and doubts[at - 1].cost > least_cost:
            doubts[at], at = doubts[at - 1], at - 1
        doubts[at].route, doubts[at].position, doubts[at].cost = slot, position, least_cost
