import errno
import os
import runpy
import subprocess
import sys

import pytest
from numba.core import caching, codegen

from mcv.compiling import disk_cache, link_only

SOURCE = """
from mcv.compiling.jit import inner, kernel

@inner
def triple(x):
    return 3 * x

@kernel
def tiny(x):
    return triple(x) + 1
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, folder):
    """Runs a tiny kernel as a new process would, and tells whether it was compiled or loaded."""
    (tmp_path / "package").mkdir()
    (source := tmp_path / "package" / "tiny.py").write_text(SOURCE)

    def run():
        tiny = runpy.run_path(str(source), run_name=__name__)["tiny"]
        assert tiny(4) == 13
        return "loaded" if tiny.stats.cache_hits else "compiled"

    return run


def flip_machine_code(data):
    at = data.index(b"\x7fELF") + 64 if b"\x7fELF" in data else len(data) // 2
    return data[:at] + bytes(byte ^ 0xFF for byte in data[at : at + 8]) + data[at + 8 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt(start, folder, suffix):
    assert (start(), start()) == ("compiled", "loaded")
    (file,) = folder.rglob(f"*.{suffix}")
    for damage in (lambda data: b"", lambda data: data[: len(data) // 2], lambda data: b"garbage", flip_machine_code):
        file.write_bytes(damage(file.read_bytes()))
        assert (start(), start()) == ("compiled", "loaded")


def test_an_unwritable_cache_is_done_without(start, folder, tmp_path):
    folder.write_text("a file, where a folder should be")
    assert (start(), start()) == ("compiled", "compiled")
    assert not list(tmp_path.rglob("*.nb?"))


def test_the_command_starts_with_nowhere_to_cache(folder):
    folder.write_text("a file, where a folder should be")
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    result = subprocess.run([sys.executable, "-m", "mcv", "--version"], env=nowhere, capture_output=True, text=True)
    assert (result.returncode, result.stdout[:4], result.stderr) == (0, "mcv ", "")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_disk_that_fills_while_saving(start, monkeypatch, suffix):
    def open_on_full_disk(path, mode):
        if "w" in mode and f".{suffix}" in path:
            raise OSError(errno.ENOSPC, "No space left on device")
        return open(path, mode)

    with monkeypatch.context() as patch:
        patch.setattr(caching, "open", open_on_full_disk, raising=False)
        assert start() == "compiled"
    assert (start(), start()) == ("compiled", "loaded")


@pytest.mark.parametrize("place", ["shared", "package"])
def test_a_change_to_a_kernel_at_any_depth_compiles_again(start, tmp_path, monkeypatch, place):
    monkeypatch.setattr(disk_cache, "_SHARED_BY_KERNELS", (tmp_path / "shared",))
    (deep := tmp_path / place / "rules" / "deep").mkdir(parents=True)
    start()
    for name, text, expected in ("plain.py", "x = 1", "loaded"), ("called.py", SOURCE, "compiled"):
        (deep / name).write_text(text)
        disk_cache._digest.cache_clear()
        assert start() == expected


def test_the_shortcut_works_on_this_numba():
    assert link_only.shortcut_works()


@pytest.mark.parametrize("change", ["renamed", "behaves otherwise"])
def test_other_internals_get_the_stock_pipeline(start, monkeypatch, request, change):
    if change == "renamed":
        monkeypatch.setattr(link_only, "_StockLibrary", codegen.CodeLibrary)
    monkeypatch.setattr(link_only._LinkOnlyLibrary, "_finalize_final_module", lambda self: self._gone())
    link_only.shortcut_works.cache_clear()
    request.addfinalizer(link_only.shortcut_works.cache_clear)
    assert (start(), link_only.shortcut_works()) == ("compiled", False)
