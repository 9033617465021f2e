"""On the grid, a user's assistant that is slow holds up its step, and nothing else."""

import csv
import math
import threading
from pathlib import Path

import pytest

from driving.drive import Drive
from driving.recording_file import load_recording
from driving.sitting import Sitting
from sharewheel.api.help_choice import HelpChoice
from tests.command import run
from tests.sessions import Seat
from world.errors import InputError
from world.rooms.room import Room

LANE = Room(map=["......", "S....T"], wait=True)


class Stalling:
    """The methods that are `slow` do not answer while `free` is clear."""

    def __init__(self, slow, goes_on=None):
        self.free, self.slow, self.goes_on = threading.Event(), slow, goes_on
        self.keys, self.fails = [], False

    def _think(self, method):
        assert method not in self.slow or self.free.wait(60)

    def begin(self, rng):
        self._think("begin")
        return self

    def next_key(self, state):
        self._think("next_key")
        return self.goes_on

    def decide(self, state, key):
        self._think("decide")
        self.keys.append(key)
        return {}[key] if self.fails else key


def seated(slow, sitting=None, **help_):
    helper = HelpChoice(assistant=slow, **help_).made_for(LANE)
    return Seat(Drive(LANE, "a", "keyboard", assistant=helper, folder=Path("r")), sitting)


def until(seat, holds):
    while not holds():
        assert seat.due < math.inf
        seat.let_time_pass(max(0.0, seat.due - seat.now) + 1e-9)


@pytest.mark.parametrize("help_", [{}, {"safety": 0.9}], ids=["alone", "guarded"])
@pytest.mark.parametrize("method", ["begin", "next_key", "decide"])
def test_the_screen_stays_alive_and_the_late_answer_is_used(method, help_):
    slow = Stalling([method])
    seat = seated(slow, **help_).give("right up up")
    assert seat.let_time_pass(5) == 0 and "One moment, please." in seat.texts
    assert seat.give("pause").paused and not seat.give("resume").paused
    slow.free.set()
    until(seat, lambda: seat.due == math.inf)
    assert slow.keys == ["right"] and seat.drive.state.cell == (1, 0)
    assert "One moment, please." not in seat.texts
    seat.drive.close()
    (step,) = load_recording(seat.drive.path).episodes[0].steps
    assert step.late and not step.overridden
    run("export", "r", "--out", "moves.csv")
    with Path("moves.csv").open(encoding="utf-8-sig") as table:
        assert [row["late"] for row in csv.DictReader(table)] == ["1"]


def test_one_can_leave_an_assistant_that_never_answers():
    slow = Stalling(["decide"])
    seat = seated(slow).give("right leave")
    seat.drive.close()
    slow.free.set()
    assert seat.result is False and not seat.drive.recording().episodes


def test_the_instructions_close_with_the_press():
    slow = Stalling(["decide"])
    seat = seated(slow, Sitting("A", instructions=True)).give("right")
    assert not seat.view().instructions and "One moment, please." in seat.texts
    slow.free.set()


@pytest.mark.parametrize(("given", "keys"), [("up", ["up"]), ("up stop", []), ("stop", [])])
def test_a_chair_that_goes_on_with_slow_help_can_be_taken_over_or_stopped(given, keys):
    slow = Stalling(["decide"], goes_on="right")
    slow.free.set()
    seat = seated(slow).give("right")
    until(seat, lambda: seat.drive.steps)
    slow.free.clear()
    seat.let_time_pass(5)
    seat.give(given)
    slow.goes_on = None
    slow.free.set()
    until(seat, lambda: seat.due == math.inf)
    assert [step.key.word for step in seat.drive.steps] == slow.keys == ["right", "right", *keys]


def test_an_error_that_comes_late_is_raised():
    slow = Stalling(["decide"])
    seat = seated(slow).give("right")
    slow.fails = True
    slow.free.set()
    with pytest.raises(InputError, match="KeyError"):
        until(seat, lambda: False)


def test_a_drive_with_no_screen_waits_for_the_answer():
    slow = Stalling(["decide"])
    drive = Drive(LANE, "a", "keyboard", assistant=HelpChoice(assistant=slow).made_for(LANE))
    threading.Timer(0.3, slow.free.set).start()
    assert drive.press("right").after.cell == (1, 0)
