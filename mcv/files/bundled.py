"""The files that ship beside the package: in the checkout's top folder, or inside an installed package."""

from functools import cache
from pathlib import Path

from mcv.files.reading import read
from mcv.model.instance import Instance

_INSTALLED = Path(__file__).parents[1] / "_bundle"
ROOT = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2]
LANDING = "example-day"


@cache
def names() -> tuple[str, ...]:
    found = sorted(path.stem for path in (ROOT / "instances").glob("*.json"))
    return tuple(sorted(found, key=lambda name: (name != LANDING, name.startswith("synthetic"))))


def includes(instance: Instance) -> bool:
    return instance.name in names() and load(instance.name).fingerprint == instance.fingerprint


@cache
def load(name: str) -> Instance:
    return read(ROOT / "instances" / f"{name}.json")


def note_after_import(note: str | None) -> str | None:
    """A made-up day's own description stops being true once a user's places are in it."""
    if note and note.startswith("Synthetic:"):
        return "Begun from a synthetic day: whatever was not imported or edited is made up."
    return note
