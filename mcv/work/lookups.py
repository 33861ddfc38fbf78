"""A company's addresses: each looked up once, and corrected by hand where need be."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mcv.model.addresses import Match
from mcv.model.errors import InputError

Outcome = Match | InputError


def is_sure(outcome: Outcome) -> bool:
    return isinstance(outcome, Match) and not outcome.doubt


@dataclass
class Lookups:
    """A page is drawn again at every click, which must not ask a geocoding service again."""

    find: Callable[[str], Match]
    known: dict[str, Outcome] = field(default_factory=dict)

    def outcome(self, address: str) -> Outcome:
        if address not in self.known:
            try:
                self.known[address] = self.find(address)
            except InputError as error:
                self.known[address] = error
        return self.known[address]

    def locate(self, address: str) -> Match:
        outcome = self.outcome(address)
        if isinstance(outcome, InputError):
            raise outcome.with_traceback(None)
        return outcome
