"""Solved cells on disk, so that a study never solves the same one twice. The file can be deleted at any time."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

from mcv.files.home import home_folder
from mcv.model.check import faults
from mcv.model.instance import Instance
from mcv.model.plan import Plan
from mcv.solvers.options import Options

_MOST_CELLS = 50_000


def find(instance: Instance, options: Options) -> Plan | None:
    with suppress(sqlite3.Error, OSError, ValueError), _cells() as db:
        if row := db.execute("SELECT plan FROM cells WHERE key = ?", (_key(instance, options),)).fetchone():
            plan = Plan.model_validate_json(row[0])
            return None if faults(instance, plan) else plan
    return None


def keep(instance: Instance, options: Options, plan: Plan) -> None:
    with suppress(sqlite3.Error, OSError), _cells() as db:
        newest = db.execute("REPLACE INTO cells VALUES (?, ?)", (_key(instance, options), plan.model_dump_json()))
        db.execute("DELETE FROM cells WHERE rowid <= ?", ((newest.lastrowid or 0) - _MOST_CELLS,))


def _key(instance: Instance, options: Options) -> str:
    return hashlib.sha256(f"{instance.fingerprint} {replace(options, threads=None)}".encode()).hexdigest()


@contextmanager
def _cells() -> Iterator[sqlite3.Connection]:
    path = home_folder() / "cells.sqlite3"
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with closing(sqlite3.connect(path, timeout=30)) as db, db:
        db.execute("CREATE TABLE IF NOT EXISTS cells (key TEXT PRIMARY KEY, plan TEXT NOT NULL)")
        yield db
