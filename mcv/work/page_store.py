"""The store as the pages use it: they go on working when the file cannot be read."""

from collections.abc import Sequence

from mcv.work.company import SLOT
from mcv.work.database import StorageError
from mcv.work.store import Document, Scenario, Slot, Store


class PageStore(Store):
    """What every page lists falls back, and notes the `trouble`. Saving, and opening a day or scenario, still raise."""

    def __init__(self, owner: str) -> None:
        super().__init__(owner)
        self.trouble: str | None = None
        self._last_slots: dict[str, Slot] = {}

    def scenarios(self) -> list[Scenario]:
        try:
            return super().scenarios()
        except StorageError as error:
            self.trouble = str(error)
            return []

    def slots(self) -> dict[str, Slot]:
        """Falls back on those last seen, lest the open day seem to have been removed."""
        try:
            self._last_slots = super().slots()
        except StorageError as error:
            self.trouble = str(error)
        return dict(self._last_slots)

    def open_slot(self, name: str) -> tuple[Slot, Document] | None:
        try:
            found = super().open_slot(name)
        except StorageError as error:
            if name != SLOT:
                raise
            self.trouble = str(error)
            return None
        if found:
            self._last_slots[name] = found[0]
        return found

    def fill(
        self, changes: Sequence[tuple[Slot, Document | None]], copy_as: str | None = None
    ) -> tuple[list[Slot], Scenario | None]:
        filled = super().fill(changes, copy_as)
        self.slots()
        return filled
