"""A chair that waits or drives by itself: what starts it, what stops it, and what it asks."""

from types import SimpleNamespace

import pytest

import sharewheel
from assistants.stack import Stack
from driving.drive import Course, Drive
from driving.sitting import Sitting, Tally
from driving.viewing import story
from tests.sessions import Seat, guard_of
from world.language.words import ENGLISH
from world.rooms.room import Action, Room

DOORWAY = Room(
    name="doorway",
    map=["##.##", "##.##", "##.##", "S...T"],
    wait=True,
    vacuum=[{"start": (2, 0), "zone": ((2, 0), (2, 3)), "moves": {"up": 0.2, "wait": 0.8}}],
)
FORK = Room(
    name="fork",
    map=["T.....T", "###.###", "###.###", "###.###", "###S###"],
    wait=True,
    places={"kitchen": ((0, 4), (0, 4)), "garden": ((6, 4), (6, 4))},
)


def held(**how):
    drive = Drive(
        DOORWAY, "a", "keyboard", assistant=guard_of(DOORWAY), seed=2, course=Course(**how)
    )
    return Seat(drive, step_seconds=5).give("right right")


def going(inputs="", sitting=None, goals=(), **settings):
    helper = Stack(sharewheel.assistant("keep-going", FORK), guard_of(FORK))
    drive = Drive(
        FORK, "a", "keyboard", assistant=helper, course=Course(auto_wait=True, goals=goals)
    )
    return Seat(drive, sitting, step_seconds=5, **settings).give(inputs)


def test_a_wait_costs_one_press():
    seat = held(auto_wait=True)
    assert "It waits by itself, and goes on when it can: Right" in seat.texts
    assert seat.let_time_pass() > 1
    assert seat.drive.state.cell == (2, 0)
    assert [step.automatic for step in seat.drive.steps[:3]] == [False, False, True]
    assert seat.drive.recording().episodes[0].presses == 2


def test_without_the_option_it_waits_for_a_press():
    assert held().let_time_pass() == 0


def test_no_step_comes_before_its_time():
    seat = going("up")
    assert (seat.let_time_pass(4.9), seat.let_time_pass(0.2)) == (0, 1)


def test_the_pace_is_the_persons_unless_a_study_fixes_it():
    assert going("up faster").let_time_pass(4.1) == 1
    assert going("up faster", Sitting("A", step_seconds=60)).let_time_pass(59) == 0


@pytest.mark.parametrize("start", [lambda: held(auto_wait=True), lambda: going("up")])
@pytest.mark.parametrize("inputs", ["pause resume", "away", "away back", "wait", "confirm"])
def test_it_stays_still_after_a_pause_a_lost_focus_or_a_stop(start, inputs):
    seat = start()
    assert seat.drive.next_key is not None
    assert seat.give(inputs).let_time_pass() == 0


def test_no_step_is_taken_while_paused_or_away():
    drive = going("pause up resume away up pause back right").drive
    assert [step.key.word for step in drive.steps] == ["right"]
    events = [event.name for event in drive.recording().events]
    assert events == ["pause", "resume", "focus lost", "focus gained"]


@pytest.mark.parametrize(("in_study", "result"), [(False, False), (True, None)])
def test_escape_leaves_but_only_pauses_a_study(in_study, result):
    seat = going("escape", Sitting("A", in_study=in_study))
    assert (seat.result, seat.paused) == (result, in_study)


def test_the_last_round_ends_the_sitting_once_its_banner_has_been_seen():
    seat = going("up up up up right right right", Sitting("A", episodes=1))
    seat.let_time_pass(1)
    assert seat.result is None
    seat.let_time_pass(1)
    assert seat.result is True


def test_any_move_takes_over():
    seat = held(auto_wait=True).give("left")
    assert (seat.drive.state.cell, seat.let_time_pass()) == ((0, 0), 0)


def test_keep_going_starts_at_a_press_asks_at_the_fork_and_shows_its_guess():
    seat = going()
    assert seat.let_time_pass() == 0
    assert seat.give("up").let_time_pass() == 3
    assert "It cannot tell yet." in seat.texts
    assert any(t.startswith("Which way now? Left") and "Right (garden)" in t for t in seat.texts)
    assert "It keeps going. It thinks that you want: garden" in seat.give("right").texts
    seat.let_time_pass()
    assert "Take this exit? Then choose Right." in seat.texts
    assert "You made it!" in seat.give("right").texts
    assert seat.drive.recording().episodes[0].presses == 3


def test_one_switch_stops_it_and_scans_the_asked_ways_first():
    seat = going("select", switches=1)
    assert [control.input for control in seat.view().controls if control.enabled] == ["stop"]
    assert (len(seat.give("select").drive.steps), seat.go_on()) == (1, 0)
    seat.give("select").go_on()
    seat.let_time_pass(0.75)
    assert seat.give("select").drive.state.cell == (3, 4)  # too late to stop it: it chooses nothing
    scanned = []
    for seconds in (0.5, 1, 1, 1, 1, 1):  # nor has it put the highlight off
        seat.let_time_pass(seconds)
        scanned.append(seat.lit)
    assert scanned == ["left", "right", "up", "down", "wait", "pause"]


def test_a_chair_that_stands_says_which_move_sets_it_off_and_a_switch_gets_that_first():
    seat = going("up up up up right select", switches=1)
    assert seat.drive.state.cell == (4, 4)
    assert "The chair stands still. Choose Right to set off, or any other move." in seat.texts
    assert seat.lit == "right"
    assert (seat.give("select").go_on(), seat.drive.state.cell) == (0, (5, 4))


def test_a_question_lists_its_ways_as_a_sentence_does_and_names_their_places():
    asked, ways_to = (Action.LEFT, Action.RIGHT, Action.DOWN), [["kitchen"], ["garden"], ["3,0"]]
    assert story.question(ENGLISH, FORK, (3, 4), asked, ()) == "Which way now? Left, Right or Down"
    said = story.question(ENGLISH, FORK, (3, 4), asked, ways_to)
    assert said == "Which way now? Left (kitchen), Right (garden) or Down"


def test_the_least_unlikely_exit_is_not_named():
    assert (
        story.belief(ENGLISH, FORK, {"kitchen": 0.2, "garden": 0.01}).text == "It cannot tell yet."
    )
    assert story.belief(ENGLISH, FORK, {"kitchen": 0.7, "garden": 0.1}).text == "kitchen (70% sure)"


def test_the_instructions_tell_of_questions_only_if_there_are_any():
    asking = going(sitting=Sitting("A", instructions=True))
    waiting = Seat(held(auto_wait=True).drive, Sitting("A", instructions=True))
    assert ENGLISH("how.asks") in asking.texts - waiting.texts


def test_a_resumed_block_goes_on_counting():
    before = Seat(Drive(Room(map=["SX", ".T"]), "a", "keyboard"))
    earlier = Tally.of([before.give("right confirm " * 3 + "down right").drive.recording()])
    texts = going(sitting=Sitting("A", 6, done=4, earlier=earlier)).texts
    assert {"5/6", "1 arrived", "3 crashed"} <= texts


def test_a_goal_is_shown_even_when_blind_and_another_exit_is_no_success():
    seat = going(sitting=Sitting("A", blind=True), goals=["kitchen"])
    assert "Go to: kitchen" in seat.texts
    texts = seat.give("up up up up right right right").texts
    assert {"Another exit", "This round's goal was: kitchen", "0 arrived"} <= texts


def test_it_does_not_wait_by_itself_for_a_hazard_to_go_away():
    room = Room(map=["SX", ".T"], wait=True)
    waits = SimpleNamespace(begin=lambda rng: waits, decide=lambda state, key: "wait")
    helper = Stack(sharewheel.assistant(waits, room), guard_of(room))
    drive = Drive(room, "a", "keyboard", assistant=helper, course=Course(auto_wait=True))
    assert "Stayed put: a danger spot was in the way" in Seat(drive).give("right").texts
    assert drive.next_key is None
