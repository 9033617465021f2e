"""Deadlines, errands and places to avoid, in play and in replays."""

import pygame
import pytest

import sharewheel
from driving.drive import Drive
from driving.errand import Errand
from driving.reasons import Reason, explain
from driving.recording import Step
from driving.sitting import Sitting
from game.canvas import Canvas
from game.playback import Playback
from game.screens.driving import Driving
from tests.game.events import read_out, show
from world.rooms.room import Action, Room
from world.rooms.rules import State

UP, DOWN, LEFT, RIGHT, WAIT = Action
PLACES = {"front_desk": ((0, 1), (0, 1)), "wet": ((2, 1), (2, 1))}
LOBBY = Room(name="lobby", map=["....", "S..T"], wait=True, places=PLACES)


def seen(window, spec, keys, blind=False):
    """What stands above the room after the keys. The bounds are so low that each key is kept."""
    protocol = sharewheel.synthesize(LOBBY, "uniform", spec, storm=False).protocol
    drive = Drive(LOBBY, "a", "keyboard", assistant=protocol)
    screen = show(window, Driving(drive, Sitting("A", blind=blind)), keys)
    with read_out() as played:
        show(window, screen)
    with read_out() as replayed:
        Playback(drive.recording(), position=len(drive.steps)).draw(
            Canvas(pygame.Surface((99, 99)))
        )
    chips = set(played[: played.index("A")])
    assert blind or chips == set(replayed[: replayed.index("Replay")])
    return chips


@pytest.mark.parametrize(
    ("spec", "keys", "chips"),
    [
        ('P>=0.001 [F<=4 "target"]', "right", {"3 steps left"}),
        ('P>=0.001 [F<=4 "target"]', "right space space", {"1 step left"}),
        ('P>=0.001 [F<=4 "target"]', "right space space space space", {"Out of time"}),
        ('P>=0.001 [F<=4 "target"]', "right space right right", set()),
        ('P>=0.001 [F ("front_desk" & F "target")]', "right", {"Next: front desk"}),
        ('P>=0.001 [F ("front_desk" & F "target")]', "up", {"Next: the exit"}),
        ('P>=0.001 [F ("front_desk" & F "target")]', "right right right", {"Task missed"}),
        ('P>=0.001 [!"wet" U "target"]', "up", {"Keep out: wet"}),
        ('P<=0.999 [F<=5 "wet"]', "up", {"Keep out: wet", "4 steps left"}),
        ('P<=0.999 [F<=5 "wet"]', "up right right", {"Task missed"}),
        ('P<=0.999 [F<=5 "wet"]', "right right right", set()),
    ],
)
def test_what_is_still_asked(window, spec, keys, chips):
    assert seen(window, spec, keys) == chips


def test_a_blind_study_shows_no_errand(window):
    assert seen(window, 'P>=0.001 [F<=4 "target"]', "right", blind=True) == set()


def test_a_guard_keeps_the_exit_for_after_the_errand(window):
    guard = sharewheel.guard(LOBBY, spec='P>=0.9 [F ("front_desk" & F "target")]').protocol
    drive = Drive(LOBBY, "a", "keyboard", assistant=guard)
    with read_out() as texts:
        show(window, Driving(drive, Sitting("A")), "right right right")
    assert "Next: front desk" in texts
    assert any(text.endswith(": front desk comes before the exit") for text in texts)


@pytest.mark.parametrize(
    ("errand", "key", "command", "reason"),
    [
        (Errand(avoid=("wet",)), UP, WAIT, Reason("keep_out", (2, 1), place="wet")),
        (Errand(3, ("target",)), LEFT, RIGHT, Reason("deadline", place="target")),
        (Errand(3, ("target",)), RIGHT, LEFT, Reason("plan")),
        (Errand(to_do=("front_desk",)), WAIT, LEFT, Reason("errand", place="front_desk")),
        (Errand(to_do=("target",)), LEFT, RIGHT, Reason("plan")),
    ],
)
def test_reasons(errand, key, command, reason):
    state = State((2, 0), ())
    assert explain(LOBBY, Step(state, key, command, state), errand) == reason
