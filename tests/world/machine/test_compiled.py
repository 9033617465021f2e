import errno
import importlib
import logging
import runpy
import sys
from collections import namedtuple
from pathlib import Path
from types import ModuleType

import numba
import pytest
from numba.core import caching

SOURCE = """
from world.machine.compiled import inlined, kernel

@inlined
def twice(x):
    return 2 * x

@kernel
def odd(x):
    return twice(x) + 1
"""


@pytest.fixture
def start(monkeypatch, caplog):
    """Runs the kernel as a new process would, and returns what was said."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").absolute()))
    monkeypatch.setitem(sys.modules, "sums", ModuleType("sums"))
    Path("sums.py").write_text(SOURCE, encoding="utf-8")
    caplog.set_level(logging.INFO, "sharewheel")

    def run():
        caplog.clear()
        sums = runpy.run_path("sums.py", run_name="sums")
        assert (sums["odd"](3), sums["twice"](3)) == (7, 6)
        return " ".join(caplog.messages)

    return run


def test_compiling_is_announced_and_done_once(start):
    assert start() == "Compiling sums for its first use"
    assert not start()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_mends_itself(start, suffix):
    start()
    (file,) = Path("cache").rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert start() == "Compiling sums for its first use"
    assert not start()


@pytest.mark.parametrize(
    ("owner", "step"),
    [(caching.IndexDataCacheFile, "_save_data"), (caching._CacheLocator, "ensure_cache_path")],
)
def test_a_cache_that_cannot_be_written_costs_only_time(start, monkeypatch, owner, step):
    def refuse(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(owner, step, refuse)
    assert "Set NUMBA_CACHE_DIR" in start()


def test_a_change_in_a_part_in_another_file_is_noticed(start, monkeypatch):
    head, _, tail = SOURCE.partition("@kernel")
    Path("sums_parts.py").write_text(head, encoding="utf-8")
    Path("sums.py").write_text(f"from sums_parts import *\n@kernel{tail}", encoding="utf-8")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setitem(sys.modules, "sums_parts", importlib.import_module("sums_parts"))
    assert start() and not start()
    Path("sums_parts.py").write_text(head + "# changed\n", encoding="utf-8")
    assert start() == "Compiling sums for its first use"


@pytest.mark.parametrize(
    ("head", "use"), [("from limits import ONE", "ONE"), ("import limits", "limits.ONE")]
)
def test_a_change_in_a_constant_of_another_file_is_noticed(start, monkeypatch, head, use):
    monkeypatch.setitem(sys.modules, "limits", limits := ModuleType("limits"))
    Path("sums.py").write_text(head + SOURCE.replace("+ 1", f"+ {use}"), encoding="utf-8")
    limits.ONE = 1
    start()
    limits.ONE = 2
    assert runpy.run_path("sums.py", run_name="sums")["odd"](3) == 8


def test_a_change_in_the_order_of_a_tuples_fields_is_noticed(start, monkeypatch):
    monkeypatch.setitem(sys.modules, "pairs", pairs := ModuleType("pairs"))
    source = "from pairs import Pair\n" + SOURCE.replace("odd(x)", "odd(x: Pair)")
    Path("sums.py").write_text(source, encoding="utf-8")
    for fields in ("a b", "b a"):
        pairs.Pair = namedtuple("Pair", fields)
        assert start() and not start()
