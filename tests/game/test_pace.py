"""A chair that waits or drives by itself: what starts it, what stops it, and what it asks."""

from time import perf_counter
from types import SimpleNamespace

import pygame
import pytest

import sharewheel
from assistants.stack import Stack
from driving.drive import Drive
from driving.sitting import Sitting
from game import story
from game.screens.driving import Driving
from tests.game.events import guard_of, key, let_time_pass, show, texts_of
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
LOST, GAINED = pygame.Event(pygame.WINDOWFOCUSLOST), pygame.Event(pygame.WINDOWFOCUSGAINED)


def held(window, **how):
    window.change(step_seconds=5)
    drive = Drive(DOORWAY, "a", "keyboard", assistant=guard_of(DOORWAY), seed=2, **how)
    return show(window, Driving(drive, Sitting("A")), "right right"), drive


def going(window, *events, sitting=None, goals=()):
    window.change(step_seconds=5, scan_seconds=10)
    helper = Stack(sharewheel.assistant("keep-going", FORK), guard_of(FORK))
    drive = Drive(FORK, "a", "keyboard", assistant=helper, auto_wait=True, goals=goals)
    return show(window, Driving(drive, sitting or Sitting("A")), *events), drive


def test_a_wait_costs_one_press(window):
    screen, drive = held(window, auto_wait=True)
    assert "It waits by itself, and goes on when it can: Right" in texts_of(window, screen)
    assert let_time_pass(window, screen) > 1
    assert drive.state.cell == (2, 0)
    assert [step.automatic for step in drive.steps[:3]] == [False, False, True]
    assert drive.recording().episodes[0].presses == 2


def test_without_the_option_it_waits_for_a_press(window):
    assert let_time_pass(window, held(window)[0]) == 0


def test_no_step_comes_before_its_time(window):
    screen, _ = going(window, "up")
    assert not screen.on_time(screen._moved + 4.9)
    assert screen.shown(perf_counter()) <= screen._moved + 5
    assert screen.on_time(screen._moved + 5.1)


def test_the_pace_is_the_persons_unless_a_study_fixes_it(window):
    going(window, "up", pygame.Event(pygame.KEYDOWN, scancode=46, key=pygame.K_PLUS, unicode="+"))
    assert window.settings.step_seconds == 4
    screen, _ = going(window, "up", sitting=Sitting("A", step_seconds=60))
    assert not screen.on_time(screen._moved + 59)


@pytest.mark.parametrize("start", [lambda w: held(w, auto_wait=True), lambda w: going(w, "up")])
@pytest.mark.parametrize("events", [["p return"], [LOST], [LOST, GAINED], ["space"], ["return"]])
def test_it_stays_still_after_a_pause_a_lost_focus_or_a_stop(window, start, events):
    screen, drive = start(window)
    assert drive.next_key is not None
    show(window, screen, *events)
    assert let_time_pass(window, screen) == 0


def test_any_move_takes_over(window):
    screen, drive = held(window, auto_wait=True)
    show(window, screen, "left")
    assert (drive.state.cell, let_time_pass(window, screen)) == ((0, 0), 0)


def test_keep_going_starts_at_a_press_asks_at_the_fork_and_shows_its_guess(window):
    screen, drive = going(window)
    assert let_time_pass(window, screen) == 0
    show(window, screen, "up")
    assert let_time_pass(window, screen) == 3
    assert {"Which way now? Left or Right", "It cannot tell yet."} <= {*texts_of(window, screen)}
    assert "It keeps going. It thinks that you want: garden" in texts_of(window, screen, "right")
    let_time_pass(window, screen)
    assert "Take this exit? Then choose Right." in texts_of(window, screen)
    assert "You made it!" in texts_of(window, screen, "right")
    assert drive.recording().episodes[0].presses == 3


def test_one_switch_stops_it_and_scans_the_asked_ways_first(window):
    window.change(switches=1, debounce_seconds=0)
    screen, drive = going(window, "space")
    assert not screen.buttons.offer_a_choice
    show(window, screen, key("space"))
    assert (len(drive.steps), let_time_pass(window, screen)) == (1, 0)
    show(window, screen, "space")
    let_time_pass(window, screen)
    show(window, screen, "space")  # too late to stop it, so it chooses nothing
    assert drive.state.cell == (3, 4)
    scanned = []
    for _ in range(6):
        screen.buttons.scan()
        scanned.append(screen.buttons.focused.icon)
    assert scanned == ["left", "right", "up", "down", "wait", "pause"]


def test_a_chair_that_stands_says_which_move_sets_it_off_and_a_switch_gets_that_first(window):
    window.change(switches=1, debounce_seconds=0)
    screen, drive = going(window, "up up up up right", "space")
    assert drive.state.cell == (4, 4)
    said = "The chair stands still. Choose Right to set off, or any other move."
    assert said in texts_of(window, screen)
    assert screen.buttons.focused.icon == "right"
    show(window, screen, "space")
    assert (let_time_pass(window, screen), drive.state.cell) == (0, (5, 4))


def test_presses_that_choose_nothing_do_not_put_the_highlight_off(window):
    window.change(switches=1, debounce_seconds=0)
    screen, _ = going(window, "space")
    let_time_pass(window, screen)
    since = window._scanned
    window._handle(screen, key("space"))
    assert screen.buttons.rests and window._scanned == since


def test_a_question_lists_its_ways_as_a_sentence_does():
    asked = Action.LEFT, Action.RIGHT, Action.DOWN
    assert story.question(ENGLISH, FORK, (3, 4), asked) == "Which way now? Left, Right or Down"


def test_a_chair_that_makes_for_one_exit_never_says_that_it_cannot_tell():
    room = sharewheel.load_room("home")
    goals = {"kitchen": 0.45, "garden": 0.25, "bedroom": 0.2, "bathroom": 0.1}
    assert story.likeliest(room, goals) == "kitchen"
    assert story.likeliest(room, goals | {"garden": 0.3, "bathroom": 0.05}) is None
    assert sharewheel.assistant("keep-going", room).likely == story.LIKELY


def test_a_goal_is_shown_even_when_blind_and_another_exit_is_no_success(window):
    screen, drive = going(window, sitting=Sitting("A", blind=True), goals=["kitchen"])
    assert "Go to: kitchen" in texts_of(window, screen)
    texts = texts_of(window, screen, "up up up up right right right")
    assert {"Another exit", "This round's goal was: kitchen", "0 arrived"} <= {*texts}
    assert drive.steps[-1].key == Action.RIGHT


def test_it_does_not_wait_by_itself_for_a_hazard_to_go_away(window):
    room = Room(map=["SX", ".T"], wait=True)
    waits = SimpleNamespace(begin=lambda rng: waits, decide=lambda state, key: "wait")
    helper = Stack(sharewheel.assistant(waits, room), guard_of(room))
    drive = Drive(room, "a", "keyboard", assistant=helper, auto_wait=True)
    texts = texts_of(window, Driving(drive, Sitting("A")), "right")
    assert "Stayed put: a danger spot was in the way" in texts
    assert drive.next_key is None
