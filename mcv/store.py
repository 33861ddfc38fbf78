"""Saved scenarios and each browser tab's work in progress, in one SQLite file."""

import json
import os
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from mcv.errors import InputError
from mcv.instance import Instance

SCHEMA_VERSION = 1
TABS_KEPT = 100
# Instances are stored apart, by content, so that moving a slider does not write a large matrix again.
_SCHEMA = (
    """CREATE TABLE documents (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT, revision INTEGER NOT NULL, saved_at REAL NOT NULL,
        content BLOB NOT NULL, UNIQUE (owner, name))""",
    "CREATE TABLE instances (fingerprint TEXT PRIMARY KEY, content BLOB NOT NULL)",
    """CREATE TABLE uses (
        document TEXT NOT NULL REFERENCES documents ON DELETE CASCADE, role TEXT NOT NULL,
        instance TEXT NOT NULL REFERENCES instances, PRIMARY KEY (document, role))""",
    "CREATE INDEX uses_by_instance ON uses (instance)",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)


class ConflictError(InputError):
    """The scenario is no longer the version that was opened."""


class Scenario(NamedTuple):
    id: str
    owner: str
    name: str
    revision: int
    saved_at: float


@dataclass(frozen=True)
class Document:
    content: dict[str, Any]
    instances: dict[str, Instance]  # by role


def new_id() -> str:
    """Unguessable, since knowing an id is all that it takes to open a document."""
    return secrets.token_hex(12)


def store_path() -> Path:
    return Path(os.environ.get("MCV_HOME") or user_data_path("mcv", appauthor=False)) / "mcv.sqlite3"


class Store:
    """One owner's view of the file. Anyone may read a document by its id; only its owner may change it."""

    def __init__(self, owner: str) -> None:
        self.owner = owner

    def scenarios(self, of_everyone: bool = False) -> list[Scenario]:
        with _transaction() as db:
            query = f"SELECT {_HEAD} FROM documents WHERE name NOT NULL AND (owner = ? OR ?) ORDER BY saved_at DESC"
            return [Scenario(*row) for row in db.execute(query, (self.owner, of_everyone))]

    def open(self, document_id: str) -> tuple[Scenario, Document] | None:
        """The name is None for a tab's work in progress."""
        with _transaction() as db:
            row = db.execute(f"SELECT {_HEAD}, content FROM documents WHERE id = ?", (document_id,)).fetchone()
            query = "SELECT role, content FROM uses JOIN instances ON instance = fingerprint WHERE document = ?"
            packed = db.execute(query, (document_id,)).fetchall()
        if row is None:
            return None
        instances = {role: Instance.from_dict(_unpack(content)) for role, content in packed}
        return Scenario(*row[:-1]), Document(_unpack(row[-1]), instances)

    def save_as(self, name: str, document: Document) -> Scenario:
        with _transaction() as db:
            saved = Scenario(new_id(), self.owner, self._free_name(db, name), 1, time.time())
            _write(db, saved, document)
        return saved

    def save_over(self, opened: Scenario, document: Document) -> Scenario:
        with _transaction() as db:
            now = self._own(db, opened)
            if now.revision != opened.revision:
                raise ConflictError(
                    f'"{now.name}" has been saved from another tab since you opened it, so nothing was overwritten. '
                    "Save under a new name to keep both, or open it again to see the other version."
                )
            saved = now._replace(revision=now.revision + 1, saved_at=time.time())
            _write(db, saved, document)
        return saved

    def save_log(self, opened: Scenario, content: dict[str, Any], instances: dict[str, Instance]) -> Scenario:
        """Replace a scenario's dispatch record, and leave its day, sliders and plan as they were saved."""
        found = self.open(opened.id)
        old = found[1] if found else Document({}, {})
        day = {role: instance for role, instance in old.instances.items() if role == "instance"}
        return self.save_over(opened, Document(old.content | content, day | instances))

    def rename(self, scenario: Scenario, name: str) -> None:
        with _transaction() as db:
            if self._own(db, scenario).name != name.strip():
                db.execute("UPDATE documents SET name = ? WHERE id = ?", (self._free_name(db, name), scenario.id))

    def duplicate(self, scenario: Scenario) -> Scenario:
        if not (found := self.open(scenario.id)):
            raise ConflictError(f'"{scenario.name}" has been deleted.')
        taken = {each.name for each in self.scenarios()}
        names = (
            f"{scenario.name[:100]} (copy{f' {number}' if number > 1 else ''})" for number in range(1, len(taken) + 2)
        )
        return self.save_as(next(name for name in names if name not in taken), found[1])

    def delete(self, scenario: Scenario) -> None:
        with _transaction() as db:
            db.execute("DELETE FROM documents WHERE id = ? AND owner = ?", (scenario.id, self.owner))
            _drop_unused_instances(db)

    def latest_tab(self) -> str | None:
        with _transaction() as db:
            row = db.execute(f"{_TABS} LIMIT 1", (self.owner,)).fetchone()
        return row and row[0]

    def keep_tab(self, tab_id: str, document: Document) -> None:
        with _transaction() as db:
            _write(db, (tab_id, self.owner, None, 0, time.time()), document)
            db.execute(f"DELETE FROM documents WHERE id IN ({_TABS} LIMIT -1 OFFSET ?)", (self.owner, TABS_KEPT))

    def _own(self, db: sqlite3.Connection, scenario: Scenario) -> Scenario:
        row = db.execute(
            f"SELECT {_HEAD} FROM documents WHERE id = ? AND owner = ?", (scenario.id, self.owner)
        ).fetchone()
        if row is None:
            raise ConflictError(f'"{scenario.name}" has been deleted, or is not yours. Save under a new name.')
        return Scenario(*row)

    def _free_name(self, db: sqlite3.Connection, name: str) -> str:
        if not 0 < len(name := name.strip()) <= 120:
            raise InputError("A scenario needs a name of 1 to 120 characters.")
        if db.execute("SELECT 1 FROM documents WHERE owner = ? AND name = ?", (self.owner, name)).fetchone():
            raise ConflictError(f'There is already a scenario named "{name}". Choose another name.')
        return name


_HEAD = "id, owner, name, revision, saved_at"
_TABS = "SELECT id FROM documents WHERE owner = ? AND name IS NULL ORDER BY saved_at DESC"


@contextmanager
def _transaction() -> Iterator[sqlite3.Connection]:
    """All or nothing, even if the process is killed."""
    path = store_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as db:
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("BEGIN IMMEDIATE")
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                raise InputError(f"{path} was written by a newer mcv, and is left as it is. Upgrade mcv to open it.")
            for statement in _SCHEMA if version == 0 else ():
                db.execute(statement)
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"Saved work in {path} cannot be read or written: {error}.") from None


def _write(db: sqlite3.Connection, head: tuple[Any, ...], document: Document) -> None:
    db.execute("DELETE FROM documents WHERE id = ?", head[:1])
    db.execute("INSERT INTO documents VALUES (?, ?, ?, ?, ?, ?)", (*head, _pack(document.content)))
    for role, instance in document.instances.items():
        if not db.execute("SELECT 1 FROM instances WHERE fingerprint = ?", (instance.fingerprint,)).fetchone():
            db.execute("INSERT INTO instances VALUES (?, ?)", (instance.fingerprint, _pack(instance.to_dict())))
        db.execute("INSERT INTO uses VALUES (?, ?, ?)", (head[0], role, instance.fingerprint))
    _drop_unused_instances(db)


def _drop_unused_instances(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM instances WHERE fingerprint NOT IN (SELECT instance FROM uses)")


def _pack(data: Any) -> bytes:
    return zlib.compress(json.dumps(data).encode(), 1)


def _unpack(packed: bytes) -> Any:
    try:
        return json.loads(zlib.decompress(packed))
    except (zlib.error, ValueError):
        raise InputError(f"A saved document in {store_path()} is damaged.") from None
