import random
import sqlite3
from contextlib import closing

import pytest
from streamlit.testing.v1 import AppTest

from days import day
from mcv.cli import main
from mcv.files import bundled
from mcv.work.database import StorageError, store_path
from mcv.work.page_store import PageStore
from mcv.work.store import Document, Slot, Store


def document(name):
    return Document({"name": name}, {"instance": day(name=name)})


def damage_the_tables():
    data = store_path().read_bytes()
    store_path().write_bytes(data.replace(b"CREATE TABLE uses", b"CREATE \xff\xfeBLE uses") + bytes(4096))
    return store_path().read_bytes()


def test_damaged_bytes_give_the_right_document_or_a_clear_error(tmp_path, monkeypatch):
    saved = Store("me").save_as("Monday", document("a"))
    whole, refused = store_path().read_bytes(), 0
    used = [at for at, byte in enumerate(whole) if byte]
    for at in random.Random(1).sample(used, 300):
        monkeypatch.setenv("MCV_HOME", str(tmp_path / str(at)))
        store_path().parent.mkdir()
        damaged = whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :]
        store_path().write_bytes(damaged)
        try:
            assert Store("me").open(saved.id)[1] == document("a")
        except StorageError:
            refused += 1
            assert store_path().read_bytes() == damaged
    assert refused > 100


def test_new_work_does_not_inherit_a_damaged_instance():
    store = Store("me")
    old = store.save_as("Monday", document("a"))
    with closing(sqlite3.connect(store_path())) as db, db:
        db.execute("UPDATE instances SET content = x'00'")
    new = store.save_as("Tuesday", document("a"))
    assert store.open(new.id)[1] == store.open(old.id)[1] == document("a")


def test_a_full_disk_keeps_what_was_saved(monkeypatch):
    store, connect = Store("me"), sqlite3.connect
    saved = store.save_as("Monday", document("a"))

    def with_no_room(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")
        return db

    monkeypatch.setattr(sqlite3, "connect", with_no_room)
    with pytest.raises(StorageError, match="is full"):
        store.save_over(saved, Document({"noise": random.Random(1).randbytes(50_000).hex()}, {}))
    assert store.open(saved.id) == (saved, document("a"))


def test_damage_does_not_make_a_day_seem_removed(capsys):
    store = PageStore("me")
    (slot,), _ = store.fill([(Slot("2026-03-02"), document("a"))])
    damage_the_tables()
    assert store.slots() == {slot.name: slot}
    assert "damaged" in store.trouble
    assert main(["scenarios"]) == 2
    assert "damaged" in capsys.readouterr().err


def test_pages_work_with_a_damaged_file():
    Store("me").save_as("Monday", document("a"))
    damaged = damage_the_tables()
    app = AppTest.from_file(str(bundled.ROOT / "app.py"), default_timeout=300).run()
    assert app.metric
    for page in "app.py", "pages/Edit.py", "pages/Dispatch.py", "pages/Scenarios.py":
        app.switch_page(page).run()
        assert not [each.value for each in (*app.error, *app.exception)]
        assert sum("damaged" in each.value for each in app.warning) == 1
    assert store_path().read_bytes() == damaged
