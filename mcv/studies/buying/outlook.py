"""What becomes of the chosen fleet if demand doubles, or in winter."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mcv.model.errors import InputError
from mcv.model.wording import counted, money
from mcv.studies.buying.fleet import Fleet, FleetAnswer, Trials
from mcv.studies.buying.study import Finding, percent
from mcv.studies.variants import doubled, in_winter


@dataclass(frozen=True)
class Winter:
    """The defaults are assumptions, not measurements."""

    use_factor: float = 1.3
    recharge_factor: float = 0.8

    def __post_init__(self) -> None:
        for name, factor in ("use", self.use_factor), ("recharge", self.recharge_factor):
            if not 0 < factor < math.inf:
                raise InputError(f"winter {name}: must be a number above 0, not {factor:g}")


class Case(NamedTuple):
    name: str
    trials: Trials
    vans: int | None  # the fewest found to be enough, with the chosen battery
    doubt: Fleet | None = None


@dataclass
class Outlook:
    today: FleetAnswer
    fleet: Fleet
    cases: list[Case]

    def finding(self) -> Finding:
        clauses, doubts, is_within = [], [], False
        for case in self.cases:
            served = percent(case.trials.served(self.fleet), case.trials.requests)
            clauses.append(f"{served} {case.name} ({self._remedy(case)})")
            if case.doubt:
                is_near, words = case.trials.shortfall(case.doubt)
                is_within |= is_near
                doubts.append(f"{case.name.capitalize()}, not proved: {words}.")
            else:
                doubts.append(f"{case.name.capitalize()}, {self._proved(case)}.")
        sentence = f"The fleet of {self.today.trials.name(self.fleet)} serves {' and '.join(clauses)}."
        shares = "Each share is that of checked plans, so at least that many can be served."
        if not any(case.doubt for case in self.cases):
            return Finding(sentence, "Proved", " ".join([shares, *doubts]))
        return Finding(sentence, "Within the noise" if is_within else "Beyond the noise", " ".join([shares, *doubts]))

    def _proved(self, case: Case) -> str:
        if case.vans == self.fleet.vans:
            return "such plans show that the fleet is enough"
        return f"it is proved that {'fewer vans' if case.vans else 'vans with this battery'} cannot serve enough"

    def _remedy(self, case: Case) -> str:
        goal = f"{100 * case.trials.share:g}%"
        if not case.vans:
            return f"more vans with this battery did not reach {goal}"
        if not (more := case.vans - (self.fleet.vans or 0)):
            return "still enough"
        cost = self.today.cost(self.fleet._replace(vans=case.vans)) - self.today.cost(self.fleet)
        return f"{goal} takes {counted(more, 'more van')}, at {money(cost, self.today.currency)} a day"


def outlook(today: FleetAnswer, winter: Winter) -> Outlook:
    if not (fleet := today.best):
        raise InputError(f"{today.finding().sentence} Choose a lower share to serve.")
    usual = today.trials
    changed = {
        "if demand doubles": [doubled(day) for day in usual.days],
        "in winter": [in_winter(day, winter.use_factor, winter.recharge_factor) for day in usual.days],
    }
    all_trials = {
        name: Trials(usual.study, days, usual.share, f"{name.capitalize()}. ") for name, days in changed.items()
    }
    return Outlook(today, fleet, [_case(name, trials, fleet) for name, trials in all_trials.items()])


def _case(name: str, trials: Trials, fleet: Fleet) -> Case:
    vans = None
    while not trials.is_enough(fleet):
        vans = trials.fewest_vans(fleet.battery_kwh, vans)
        rival = fleet._replace(vans=vans and vans - 1)
        if vans and vans <= (fleet.vans or 0):  # the first search was unlucky, and plans for fewer vans hold for these
            trials.plans[fleet] = trials.plans[fleet._replace(vans=vans)]
        elif trials.is_proved_short(rival):
            return Case(name, trials, vans)
        else:
            trials.measure_noise(rival)
            if not trials.is_enough(rival):
                return Case(name, trials, vans, rival)
            vans = rival.vans
    return Case(name, trials, fleet.vans)
