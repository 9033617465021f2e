import numpy as np
import pytest

from assistants.crowd.exit_grid import grid_to
from driving.drive import Drive
from driving.loop import play_episode
from learning.forecast.evidence import linked
from learning.forecast.trial import ARRIVED, CRASHED, CUT_OFF, TrialDriver, TrialGround, drive
from tests.crowds import SQUARE, guard_in, recorded_square
from world.rooms.movers.crowds import crowd_of
from world.rooms.room import Action

ODDS = np.array([0.125, 0.125, 0.125, 0.5, 0.125], np.float32)
OUTCOMES = {"target": ARRIVED, "crash": CRASHED, "unfinished": CUT_OFF}


def ground_of(room, guard):
    frames = crowd_of(room).driven()
    seen, steps = linked(frames, room.people), np.zeros(len(frames) - 1, np.intp)
    return TrialGround(grid_to(room), seen, (guard.forecast,) * 3, steps)


@pytest.mark.parametrize("daring", [1, 1e-3])
def test_the_compiled_trial_plays_the_rounds_of_the_plain_loop(daring):
    room = recorded_square(
        noise=0.3, rows=["...#..X..#..", *SQUARE[1:4], "....X#......", *SQUARE[5:]]
    )
    bounds = tuple(daring * bound for bound in guard_in(room).terms.bounds)
    guard, longest = guard_in(room, bounds=bounds), 60
    ground, odds, outcomes = ground_of(room, guard), np.tile(ODDS, (12, 12, 1)), set()
    with Drive(room, "test", "simulated", assistant=guard, seed=0) as plain:
        for n in range(40):
            keys = iter(np.searchsorted(ODDS.cumsum(), np.random.default_rng(n).random(longest)))
            play_episode(plain, lambda *_, keys=keys: Action(next(keys)), longest)
    for n, episode in enumerate(plain.recording().episodes):
        if episode.moment + longest < len(ground.forecast_at):
            driver = TrialDriver("", odds, np.array([[episode.moment, *room.start]]), longest)
            rounds = drive(ground, driver, guard.terms.allowance, np.random.default_rng(n))
            waits = "".join("w" if s.after.cell == s.state.cell else " " for s in episode.steps)
            waits = waits.split(" ")
            assert [column.item() for column in rounds] == [
                OUTCOMES[episode.outcome],
                episode.moment + len(episode.steps) - 1,
                len(episode.steps),
                episode.overrides,
                episode.steps_in_the_way,
                len(waits[-1]),
                max(map(len, waits)),
                guard.terms.allowance - episode.steps[-1].allowance,
            ]
            outcomes.add(episode.outcome)
    assert outcomes >= {"target", "unfinished" if daring == 1 else "crash"}


def test_slipping_into_a_hazard_is_as_frequent_as_charged():
    room = recorded_square(rows=["XXXX", "S..T", "...."], slip=0.1)
    guard = guard_in(room, safety=0.1, bounds=(1e-12,) * 96)
    nobody = ground_of(room, guard)
    nobody = nobody._replace(seen=nobody.seen._replace(positions=nobody.seen.positions + 100))
    driver = TrialDriver("", np.tile(ODDS, (4, 3, 1)), np.tile([0, 0, 1], (4000, 1)), 100)
    rounds = drive(nobody, driver, guard.terms.allowance, np.random.default_rng(0))
    assert rounds.charged.mean() > 0.05
    assert np.mean(rounds.outcome == CRASHED) == pytest.approx(rounds.charged.mean(), abs=0.015)
