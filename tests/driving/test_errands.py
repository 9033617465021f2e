"""Deadlines, errands and places to avoid, in play and in replays."""

import pytest

import sharewheel
from driving.drive import Drive
from driving.errand import Errand
from driving.reasons import Reason, explain
from driving.sitting import Sitting
from driving.steps import Step
from driving.viewing.playback import Playback
from tests.sessions import Seat
from world.language.words import ENGLISH
from world.rooms.room import Action, Room
from world.rooms.rules import State

UP, DOWN, LEFT, RIGHT, WAIT = Action
PLACES = {"front_desk": ((0, 1), (0, 1)), "wet": ((2, 1), (2, 1))}
LOBBY = Room(name="lobby", map=["....", "S..T"], wait=True, places=PLACES)


def seen(spec, keys, blind=False):
    """What stands above the room after the keys. The bounds are so low that each key is kept."""
    protocol = sharewheel.synthesize(LOBBY, "uniform", spec, storm=False).protocol
    drive = Drive(LOBBY, "a", "keyboard", assistant=protocol)
    chips = Seat(drive, Sitting("A", blind=blind)).give(keys).view().demands
    replayed = Playback(drive.recording(), position=len(drive.steps)).view(ENGLISH)
    assert blind or chips == replayed.demands
    return {chip.text for chip in chips}


@pytest.mark.parametrize(
    ("spec", "keys", "chips"),
    [
        ('P>=0.001 [F<=4 "target"]', "right", {"3 steps left"}),
        ('P>=0.001 [F<=4 "target"]', "right wait wait", {"1 step left"}),
        ('P>=0.001 [F<=4 "target"]', "right wait wait wait wait", {"Out of time"}),
        ('P>=0.001 [F<=4 "target"]', "right wait right right", set()),
        ('P>=0.001 [F ("front_desk" & F "target")]', "right", {"Next: front desk"}),
        ('P>=0.001 [F ("front_desk" & F "target")]', "up", {"Next: the exit"}),
        ('P>=0.001 [F ("front_desk" & F "target")]', "right right right", {"Task missed"}),
        ('P>=0.001 [!"wet" U "target"]', "up", {"Keep out: wet"}),
        ('P<=0.999 [F<=5 "wet"]', "up", {"Keep out: wet", "4 steps left"}),
        ('P<=0.999 [F<=5 "wet"]', "up right right", {"Task missed"}),
        ('P<=0.999 [F<=5 "wet"]', "right right right", set()),
    ],
)
def test_what_is_still_asked(spec, keys, chips):
    assert seen(spec, keys) == chips


def test_a_blind_study_shows_no_errand():
    assert seen('P>=0.001 [F<=4 "target"]', "right", blind=True) == set()


def test_a_guard_keeps_the_exit_for_after_the_errand():
    guard = sharewheel.guard(LOBBY, spec='P>=0.9 [F ("front_desk" & F "target")]').protocol
    drive = Drive(LOBBY, "a", "keyboard", assistant=guard)
    texts = Seat(drive).give("right right right").texts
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
