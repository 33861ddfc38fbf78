"""The SQLite file that holds all saved work: where it is, its tables, and how an older one is brought up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from mcv.files.home import home_folder
from mcv.model.errors import InputError

# Step n takes a file from schema version n to n + 1. A released step never changes.
_MIGRATIONS = (
    (
        """CREATE TABLE documents (
            id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT, revision INTEGER NOT NULL, saved_at REAL NOT NULL,
            content BLOB NOT NULL, UNIQUE (owner, name))""",
        # Instances are stored apart, by content, so that moving a slider does not write a large matrix again.
        "CREATE TABLE instances (fingerprint TEXT PRIMARY KEY, content BLOB NOT NULL)",
        """CREATE TABLE uses (
            document TEXT NOT NULL REFERENCES documents ON DELETE CASCADE, role TEXT NOT NULL,
            instance TEXT NOT NULL REFERENCES instances, PRIMARY KEY (document, role))""",
        "CREATE INDEX uses_by_instance ON uses (instance)",
    ),
    (
        # A company's own documents have a slot: "company", or the date of one of its days.
        "ALTER TABLE documents ADD COLUMN slot TEXT",
        "CREATE UNIQUE INDEX documents_by_slot ON documents (owner, slot)",
    ),
)
SCHEMA_VERSION = len(_MIGRATIONS)


def store_path() -> Path:
    return home_folder() / "mcv.sqlite3"


@contextmanager
def transaction() -> Iterator[sqlite3.Connection]:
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
            for reached, statements in enumerate(_MIGRATIONS[version:], version + 1):
                for statement in (*statements, f"PRAGMA user_version = {reached}"):
                    db.execute(statement)
            yield db
            db.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"Saved work in {path} cannot be read or written: {error}.") from None
