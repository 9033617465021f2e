"""A step is on disk before it is shown, and whoever waits for the disk holds up nobody else."""

import errno
import json
import threading
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed

from driving.recorder import Recorder
from tests.desktop import lines
from tests.serving import ONLINE, PATIENCE, Guest, served
from tests.studies import conditions, write_plan
from world.files.storage import writing

LONG = 'map = "S' + "." * 40 + 'T"\n'


class Disk:
    """It stalls, or is full, for the participant "slow" alone."""

    def __init__(self, monkeypatch):
        self.works, self.is_waited_for, self.is_full = threading.Event(), threading.Event(), False
        self.works.set()
        usual = Recorder._write_now

        def write(recorder, data):
            if recorder.header.participant == "slow" and not self.works.is_set():
                self.is_waited_for.set()
                assert self.works.wait(PATIENCE)
            with writing(recorder.path):
                if self.is_full:
                    raise OSError(errno.ENOSPC, "No space left on device")
            usual(recorder, data)

        monkeypatch.setattr(Recorder, "_write_now", write)


def long_plan(chair="grid"):
    Path("long.toml").write_text(LONG, encoding="utf-8")
    write_plan(conditions(a="none") + ONLINE, f'chair = "{chair}"', '"long.toml"', (0, 1, 1))


def steps_of(who):
    return [line for line in lines(Path("s", who)) if "key" in line]


def test_others_drive_on_while_one_persons_step_waits_for_the_disk(monkeypatch):
    long_plan()
    disk = Disk(monkeypatch)
    with served() as address:
        guests = [Guest(address, who).to_the_wheel() for who in ("slow", "other")]
        with guests[0].driving() as slow, guests[1].driving() as other:
            slow.press("right", "right")
            disk.works.clear()
            try:
                for number, name in enumerate(("right", "left", "right"), 3):
                    slow.socket.send(json.dumps({"input": name, "number": number}))
                assert disk.is_waited_for.wait(PATIENCE)
                other.press(*["right"] * 5)
                assert (other.step, len(steps_of("other")), len(steps_of("slow"))) == (5, 5, 2)
                with pytest.raises(TimeoutError):
                    slow.socket.recv(0)
            finally:
                disk.works.set()
            slow.until(lambda view: view["number"] == 5)
    assert [step["key"] for step in steps_of("slow")] == [*["right"] * 3, "left", "right"]


def test_a_step_that_cannot_be_written_is_never_shown_and_the_round_goes_on_later(monkeypatch):
    long_plan()
    disk = Disk(monkeypatch)
    with served() as address:
        guest = Guest(address, "p").to_the_wheel()
        with guest.driving() as wheel:
            wheel.press("right", "right")
            disk.is_full = True
            with pytest.raises(ConnectionClosed):
                wheel.press("right")
        assert (wheel.step, guest.reload().page.status_code) == (2, 500)
        disk.is_full = False
        with guest.reload().to_the_wheel().driving() as wheel:
            assert wheel.step == 2
            wheel.press("left")
    assert [step["key"] for step in steps_of("p")] == ["right", "right", "left"]


def test_the_view_that_answers_a_stick_shows_it_before_the_next_tick():
    Path("slow.toml").write_text("tick = 0.5", encoding="utf-8")
    long_plan("slow.toml")
    with served() as address, Guest(address, "p").to_the_wheel().driving() as wheel:
        for stick in ([1, 0], [1, 1], [0, -1], [-1, 0], [0, 0], [1, 0]):
            assert wheel.press("stick", stick=stick)["sticks"]["asked"] == stick
