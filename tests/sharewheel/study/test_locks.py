"""Studies on a drive that has no locks of its own."""

import errno
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from tests.command import ROOT, refusal, run, run_json
from tests.studies import conditions, take_part, write_plan

fcntl = pytest.importorskip("fcntl")
PILOT = "study", "plan.toml", "--simulate", "hasty", "--out", "s", "--participant"
WITH_SOURCE = os.environ | {"PYTHONPATH": str(ROOT)}
STATION = """
import fcntl, os, pathlib, sys
def flock(*_): raise OSError(int(sys.argv[1]), "No locks here")
if int(sys.argv[1]):
    fcntl.flock = flock
from sharewheel.study.locks import holding_participant
with holding_participant(pathlib.Path("s/a"), "a"):
    print("held", flush=True)
    sys.stdin.read()
    os._exit(9)
"""


@contextmanager
def station(error):
    """Another process that holds `a`, and whose flock gives that error. It is killed at the end."""
    line, pipe = [sys.executable, "-c", STATION, str(error)], subprocess.PIPE
    with subprocess.Popen(line, stdin=pipe, stdout=pipe, env=WITH_SOURCE) as process:
        assert process.stdout.readline().strip() == b"held"
        yield


def fail_with(monkeypatch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    if number:
        monkeypatch.setattr(fcntl, "flock", flock)
    write_plan(conditions(a="none", b="none"), episodes=(0, 1, 1))


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_soft_lock_does_all_that_the_systems_does(monkeypatch, number):
    fail_with(monkeypatch, number)
    assert run_json(*PILOT, "a")["complete"]
    with taking_part(load_plan("plan.toml"), "b", "simulated", Path("s")) as driving:
        assert driving.take_order() == ("b", "a")
        assert take_part("c")["order"] == ("a", "b")
        assert "another window" in refusal(*PILOT, "b")
        assert "is open" in run("withdraw", "s", "--participant", "b", "--yes", status=2).stderr
    run("withdraw", "s", "--participant", "b", "--yes")
    assert sorted(path.name for path in Path("s").iterdir() if path.is_dir()) == ["a", "c"]


@pytest.mark.parametrize("first", [0, errno.ENOSYS])
@pytest.mark.parametrize("second", [0, errno.ENOSYS, errno.ENOLCK])
def test_a_second_station_is_refused_until_the_first_is_killed(monkeypatch, first, second):
    fail_with(monkeypatch, second)
    with station(first):
        assert "another window" in refusal(*PILOT, "a")
    assert run_json(*PILOT, "a")["complete"]
    assert not list(Path("s").rglob(".softlock*"))


def test_the_systems_lock_shows_that_another_computer_was_killed(monkeypatch):
    fail_with(monkeypatch, 0)
    with station(0):
        pass
    Path("s/a/.softlock").write_text("4242\nanother-station\n", encoding="utf-8")
    assert run_json(*PILOT, "a")["complete"]


def test_a_soft_lock_of_another_computer_is_named(monkeypatch):
    fail_with(monkeypatch, errno.ENOLCK)
    Path("s/a").mkdir(parents=True)
    Path("s/a/.softlock").write_text("4242\nanother-station\n", encoding="utf-8")
    assert f"delete {Path('s/a/.softlock')}" in refusal(*PILOT, "a")
    assert Path("s/a/.softlock").exists()


def test_another_fault_of_the_drive_is_not_taken_for_a_lack_of_locks(monkeypatch):
    fail_with(monkeypatch, errno.EIO)
    assert os.strerror(errno.EIO) in refusal(*PILOT, "a")
