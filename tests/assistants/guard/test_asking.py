"""Asking a guard from another simulator: previews, wrong states, and going on regardless."""

import numpy as np
import pytest

import sharewheel
from tests.command import CASES
from tests.guards import FLOORS, guard_of
from tests.rooms import stepped
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of


@pytest.mark.parametrize(
    ("states", "key", "said"),
    [
        (["0,0"], "up", "has no state"),
        (["0,0|x"], "up", "has no state"),
        (["0,0|0,1"], "up", "can never be at"),
        (["0,0|4,1"], "rihgt", "Did you mean 'right'"),
        (["0,0|4,1"], 5, "no key 5"),
        (["7,4|4,1"], "up", "has ended"),
        (["0,0|4,1", "0,3|4,1"], "up", "cannot follow"),
        (["0,0|4,1", "0,1|6,1"], "up", r"Vacuum 1 went from \[4, 1\] to \[6, 1\].* every step"),
        (["3,0|4,1"], "up", "has no state"),
    ],
)
def test_a_wrong_state_or_key_is_refused(states, key, said):
    episode = guard_of("ward", 0.7).begin()
    with pytest.raises(sharewheel.InputError, match=said):
        for state in states:
            episode.decide(state, key)


def test_a_pause_that_the_file_lacks_names_the_vacuum_and_the_mend():
    episode = guard_of("8x8-1", 0.9).begin()
    episode.decide("0,0|3,4", "up")
    with pytest.raises(sharewheel.InputError, match=r"Vacuum 1 stayed at \[3, 4\].*--doubt"):
        episode.decide("0,1|3,4", "up")
    assert episode.decide("0,1|3,5", "up").command == "up" and episode.covered


@pytest.mark.parametrize(("shift", "said"), [(2, "one cell a step"), (100, "can never be at")])
def test_a_distant_vacuum_may_not_jump_or_leave_its_zone(shift, said):
    rules, episode = rules_of(sharewheel.load_room("floor")), guard_of("floor", 0.9).begin()
    episode.decide(rules.start, "wait")
    after, (x, y) = (
        stepped(rules, rules.start, Action.WAIT, np.random.default_rng(0)),
        rules.start.vacuums[1],
    )
    jumped = after._replace(vacuums=(after.vacuums[0], (x + shift, y), *after.vacuums[2:]))
    with pytest.raises(sharewheel.InputError, match=f"Vacuum 2 .*{said}"):
        episode.decide(jumped, "wait")


def test_a_cell_that_no_episode_reaches_is_refused_or_looked_at():
    guard = guard_of(FLOORS / "elsewhere.toml", 0.9)
    with pytest.raises(sharewheel.InputError, match=r"knows nothing of \[4, 1\]"):
        guard.begin().decide("4,1", "up")
    with pytest.raises(sharewheel.InputError, match=r"knows nothing of \[4, 0\]"):
        guard.begin().decide("4,0", "right")
    episode = guard.begin(strict=False)
    command, risk, _ = episode.decide("4,0", "right")
    assert command != "right" and risk == 1 and not episode.covered
    assert episode.facts().own["cause"] == "hazard:5,0"


@pytest.mark.parametrize("objective", ["ceiling", "overrides"])
def test_a_preview_is_the_decision_and_takes_no_step(objective):
    """However often it is asked, and about whichever states."""
    guard, rules = (
        guard_of("ward", 0.7, objective=objective),
        rules_of(sharewheel.load_room("ward")),
    )
    rng = np.random.default_rng(0)
    for _ in range(10):
        asked, plain, state, other = guard.begin(), guard.begin(), rules.start, rules.start
        for _ in range(25):
            if rules.outcome(state):
                break
            key, allowance = rng.choice(["right", "right", "up", "wait"]).item(), asked.allowance
            previews = [
                asked.preview(s, key) for s in (state, other, state) if not rules.outcome(s)
            ]
            kept = asked.open_keys(state, [key, "fly"])
            assert asked.allowance == allowance
            assert (
                previews[0] == previews[-1] == asked.decide(state, key) == plain.decide(state, key)
            )
            assert kept == (previews[0].command == key, False)
            command = Action[previews[0].command.upper()]
            state, other = (stepped(rules, state, command, rng) for _ in range(2))


def test_a_lenient_episode_always_has_a_command_and_shuns_what_it_can_see():
    room, rng = sharewheel.load_room("living-room"), np.random.default_rng(0)
    episode, floor = guard_of("living-room", 0.9).begin(strict=False), rules_of(room).floor
    assert episode.decide("0,0|7,3", "up").command == "up" and episode.covered
    for _ in range(600):
        x, y = rng.integers(-1, 12), rng.integers(-1, 8)
        vacuum, key = (x + rng.integers(-2, 3), y + rng.integers(-2, 3)), Action(rng.integers(5))
        decision = episode.decide(f"{x},{y}|{vacuum[0]},{vacuum[1]}", key.word)
        assert 0 <= decision.allowance <= 0.1 and 0 <= decision.risk <= 1
        if room.at((x, y)) in ".S" and vacuum != (x, y):
            cell = floor.moved((x, y), Action[decision.command.upper()])
            assert cell != vacuum and room.at(cell) != "X"
    assert not episode.covered


def test_after_a_surprise_the_ledger_goes_on_with_what_was_left():
    episode = guard_of("ward", 0.7).begin(strict=False)
    left = episode.decide("0,0|4,1", "up").allowance
    assert (
        episode.preview("0,4|6,4", "wait") == ("wait", 0, pytest.approx(left)) and episode.covered
    )
    episode.decide(State((0, 4), ((6, 4),)), "wait")
    assert not episode.covered


def test_a_start_that_is_too_bad_is_not_covered(caplog):
    episode = guard_of(Room(map=["T#X#", "S..T", "##X#"], slip=0.2), 0.9).begin()
    episode.decide("2,1", "right")
    assert not episode.covered and "cannot keep its promise" in caplog.text


def test_outside_a_room_a_missing_action_is_not_open():
    guard = sharewheel.guard(CASES / "example.json", spec='P<=0.17 [F "bad"]', storm=False).protocol
    assert guard.begin().open_keys("s0", ["a", "b", "c"]) == (False, True, False)
