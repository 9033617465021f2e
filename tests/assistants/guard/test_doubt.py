"""The promise under doubt, against an enemy who moves the vacuums."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import sharewheel
from benchmarks.guard_enemy import at_its_worst, worst_crashes
from benchmarks.random_rooms import random_room
from tests.drivers import episodes_of, hunter
from tests.guards import guard_of
from tests.rooms import stepped
from world.rooms.room import Action, Room
from world.rooms.rules import rules_of

DRIFTS_AWAY = {"start": (1, 1), "zone": ((1, 0), (1, 2)), "moves": {"up": 0.95, "down": 0.05}}
CROSSING = Room(map=["#.#", "#.#", "S.T"], wait=True, vacuum=[DRIFTS_AWAY])


def test_a_closed_form():
    """Two vacuums stand still, each beside one cell of the corridor, unless they are doubted.

    So each can stand in the way for as long as it likes, or wait for the wheelchair to come by.
    """
    still = {"start": (2, 1), "zone": ((2, 0), (2, 1)), "moves": {"up": 1.0}}
    vacuums = [still, still | {"start": (4, 1), "zone": ((4, 0), (4, 1))}]
    room = Room(map=["##.#.#", "S....T"], wait=True, vacuum=vacuums)
    for doubt in (0, 0.1, 0.3):
        result = sharewheel.guard(room, 0.1, doubt=doubt, storm=False, episodes=1)
        assert result.best <= (1 - doubt) ** 2 and result.best >= (1 - doubt) ** 3 - 1e-9


@pytest.mark.parametrize("objective", ["ceiling", "overrides"])
def test_an_exact_enemy_breaks_only_the_guard_that_does_not_doubt(objective):
    trusting, doubting = (guard_of(CROSSING, 0.7, doubt=d, objective=objective) for d in (0, 0.3))
    assert (
        worst_crashes(trusting, CROSSING, 0, 3) <= 0.3 < worst_crashes(trusting, CROSSING, 0.3, 3)
    )
    assert worst_crashes(doubting, CROSSING, 0.3, 3) <= 0.3


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 40))]
)
def test_no_step_lets_the_enemy_lower_the_bound_less_the_allowance(seed):
    """This is the proof's step, with the true room's rules, also where vacuums come into view."""
    room, rng, doubt = random_room(seed), np.random.default_rng(seed), (0.05, 0.4)[seed % 2]
    guard = guard_of(room, 0, doubt=doubt, radius=(1, None, 2)[seed % 3])
    guard = replace(guard, terms=guard.terms.model_copy(update={"safety": guard.terms.best / 2}))
    rules = rules_of(room)

    def shortfall(episode, state):
        bound = guard.bound[guard.nearby.index(rules.floor.index(state.cell), state.vacuums)]
        assert bound == 0 or rules.outcome(state) != "crash"
        return episode.display(state).allowance - bound

    episode, state = guard.begin(), rules.start
    for _ in range(25):
        if rules.outcome(state) or episode.verdict:
            episode, state = guard.begin(), rules.start
        before, key = shortfall(episode, state), rng.choice([3, 3, 3, *range(len(room.actions))])
        command = Action[episode.decide(state, key).command.upper()]
        after = at_its_worst(rules, state, command, doubt, partial(shortfall, episode))
        assert after <= before + 1e-14
        state = stepped(rules, state, command, rng, "drawn:0.5")


def test_doubt_only_lowers_the_best_safety():
    best = [guard_of("ward", 0.9, doubt=doubt).terms.best for doubt in (0.1, 0.3)]
    assert best == pytest.approx([0.9537, 0.9347], abs=2e-4)
    result = sharewheel.guard("ward", 0.95, doubt=0.3, storm=False)
    assert result.status == "unknown" and "with a doubt of 0.3" in result.notes[0]


def test_a_bound_that_was_found_without_doubt_does_not_pass_for_one_with():
    plain, doubting = guard_of("ward", 0.9), guard_of("ward", 0.9, doubt=0.1)
    assert (
        "0.1 at each step" in sharewheel.verify("ward", protocol=doubting, storm=False)[0].notes[0]
    )
    for forged in (replace(doubting, bound=plain.bound), replace(plain, terms=doubting.terms)):
        with pytest.raises(sharewheel.NoAnswerError, match="does not pass"):
            sharewheel.verify("ward", protocol=forged, storm=False)


@pytest.mark.slow
@pytest.mark.parametrize("habit", ["pausing:0.3", "straight:0.3", "drawn:0.3"])
def test_on_a_floor_a_hunter_with_any_habit_stays_within_the_promise(habit):
    room, guard = (
        sharewheel.load_room("floor"),
        guard_of("floor", 0.5, doubt=0.3, objective="overrides"),
    )
    played = episodes_of(guard, room, hunter, 100, longest=120, habit=habit)
    assert 0 < sum(episode.outcome == "crash" for episode in played) <= 62
    assert not any("covered" in step.facts for episode in played for step in episode.steps)
