"""One browser tab's work, and the form in which it is stored."""

import secrets
from dataclasses import asdict, dataclass, field
from typing import Any

from mcv import bundled
from mcv.check import faults
from mcv.dispatch.log import Entry, restored, stored
from mcv.draft import Draft
from mcv.instance import Instance
from mcv.options import Options
from mcv.plan import Plan
from mcv.settings import Settings
from mcv.store import Document, Scenario

_UNDO_STEPS = 100


def _new_epoch() -> str:
    return secrets.token_hex(4)


@dataclass
class Workspace:
    instance: Instance = field(default_factory=lambda: bundled.load(bundled.LANDING))
    settings: Settings = field(default_factory=Settings)
    options: Options = field(default_factory=Options)
    plan: Plan | None = None  # the last one shown, from which the next solve starts
    solved_for: tuple[Settings, Options] | None = None
    scenario: Scenario | None = None
    own: Instance | None = None  # the user's latest own day, kept while they look at bundled ones
    draft: Draft | None = None  # edits that are not yet in `instance`
    log: tuple[Entry, ...] = ()  # empty until the first event on the Dispatch page
    now_min: float | None = None
    follows_streets: bool = False  # the user has asked for roads, so routes may be sent to the road server
    history: list[Draft | None] = field(default_factory=list)
    # Part of widgets' keys: a new one makes them show the values here rather than what was last typed.
    epoch: str = field(default_factory=_new_epoch)
    _adjusted: tuple[Instance, Settings, Instance] | None = None

    @property
    def adjusted(self) -> Instance:
        """The instance with the sliders applied."""
        if not self._adjusted or self._adjusted[0] is not self.instance or self._adjusted[1] != self.settings:
            self._adjusted = self.instance, self.settings, self.settings.apply(self.instance)
        return self._adjusted[2]

    @property
    def current_plan(self) -> Plan | None:
        return self.plan if self.solved_for == (self.settings, self.options) else None

    @property
    def log_is_of_this_day(self) -> bool:
        return not self.log or self.log[0].instance.name == self.instance.name

    def accept(self, plan: Plan) -> None:
        self.plan, self.solved_for = plan, (self.settings, self.options)

    def open(self, instance: Instance) -> None:
        self.instance, self.plan, self.solved_for, self.scenario = instance, None, None, None
        self.own = self.own if bundled.includes(instance) else instance
        self.move_sliders(Settings())

    def move_sliders(self, settings: Settings) -> None:
        self.settings = settings
        self.refresh_widgets()

    def refresh_widgets(self) -> None:
        self.epoch = _new_epoch()

    def edit(self, draft: Draft | None) -> None:
        self.history = [*self.history[-_UNDO_STEPS:], self.draft]
        self.draft = draft

    def undo(self) -> None:
        self.draft = self.history.pop() if self.history else None
        self.refresh_widgets()

    def finish_editing(self, instance: Instance) -> None:
        """An edited day stays the same scenario, and its last plan is the start of the next."""
        plan, scenario = self.plan, self.scenario if instance.name == self.instance.name else None
        self.open(instance)
        self.plan, self.scenario = plan, scenario
        self.edit(None)

    def as_scenario(self) -> Document:
        plan = self.current_plan
        content = {"settings": asdict(self.settings), "options": asdict(self.options), "plan": plan and plan.to_dict()}
        log, instances = self.stored_log()
        return Document(content | log, {"instance": self.instance} | instances)

    def stored_log(self) -> tuple[dict[str, Any], dict[str, Instance]]:
        """For a scenario, which has no use for the events of another day."""
        entries, instances = stored(self.log if self.log_is_of_this_day else ())
        return {"dispatch": entries}, instances

    def open_scenario(self, scenario: Scenario | None, document: Document) -> None:
        content = document.content
        self.open(document.instances["instance"])
        self.settings, self.options, self.scenario = (
            Settings(**content["settings"]),
            Options(**content["options"]),
            scenario,
        )
        self.log = restored(content["dispatch"], document.instances)
        if content["plan"] and not faults(self.adjusted, plan := Plan.from_dict(content["plan"])):
            self.accept(plan)

    def as_tab(self) -> Document:
        saved, draft = self.as_scenario(), self.draft
        more: dict[str, Any] = {
            "follows_streets": self.follows_streets,
            "now_min": self.now_min,
            "scenario": self.scenario,
            "draft": draft and {"facts": draft.facts, "tables": draft.tables},
        }
        more["dispatch"], dispatched = stored(self.log)
        roles = {"own": self.own, "measured": draft and draft.measured} | dispatched
        return Document(saved.content | more, saved.instances | {role: each for role, each in roles.items() if each})

    def open_tab(self, document: Document) -> None:
        scenario, draft = document.content["scenario"], document.content["draft"]
        self.open_scenario(scenario and Scenario(*scenario), document)
        self.own, self.follows_streets = document.instances.get("own"), document.content["follows_streets"]
        self.now_min = document.content["now_min"]
        self.draft = draft and Draft(draft["facts"], draft["tables"], document.instances.get("measured"))

    def stored_state(self) -> tuple[Any, ...]:
        """Compares equal for as long as `as_tab` would give the same."""
        own = self.own and self.own.fingerprint
        return (
            self.instance.fingerprint,
            own,
            self.follows_streets,
            self.settings,
            self.options,
            self.current_plan,
            self.scenario,
            self.log,
            self.now_min,
            self.draft,
        )
