import numpy as np
import pytest

from assistants.crowd.exit_grid import grid_to
from assistants.crowd.ledger import begin_journeys
from assistants.forecast.forecast import NO_PLACES
from driving.drive import Drive
from driving.loop import play_episode
from learning.drivers import driver
from learning.forecast.grid_trial import GridTrial, play
from learning.forecast.hunting import ambushes_in
from learning.forecast.strays import watch
from learning.forecast.teaching import Evidence, lessons_of
from learning.forecast.trial import ARRIVED, CRASHED, CUT_OFF, Driver, Stretch, measure
from tests.crowds import SQUARE, guard_in, recorded_hall, recorded_square
from world.rooms.movers.crowds import crowd_of
from world.rooms.room import Action

ODDS = np.array([0.125, 0.125, 0.125, 0.5, 0.125])
OUTCOMES = {"target": ARRIVED, "crash": CRASHED, "unfinished": CUT_OFF}


def played(guard, frames, keys, rounds, longest):
    room, forecast = guard.room, guard.taught.forecast
    stretch = Stretch(watch(forecast, crowd_of(room).paths_of(frames)), forecast, 0, None)
    journeys, starts = begin_journeys(rounds, guard.terms.allowance), np.zeros(rounds, int)
    journeys["x"], journeys["y"] = room.start
    return play(grid_to(room), stretch, journeys, starts, keys, longest, np.random.default_rng(0))


@pytest.mark.parametrize("step", [1.0, 0.25, 0.7, 2.5])
@pytest.mark.parametrize("margin", [2, 1e-3])
def test_the_trial_plays_the_rounds_of_the_plain_loop(margin, step):
    rows = ["...#..X..#..", *SQUARE[1:4], "....X#......", *SQUARE[5:]]
    room = recorded_square(noise=0.3, rows=rows, step=step)
    guard, longest, outcomes = guard_in(room, margin=margin), 60, set()
    keys, driven = (
        np.random.default_rng(0).choice(5, (40, longest), p=ODDS),
        crowd_of(room).driven(),
    )
    with Drive(room, "test", "simulated", assistant=guard, seed=0) as plain:
        for own in map(iter, keys):
            play_episode(plain, lambda *_, own=own: Action(next(own)), longest)
    firsts = {driven.people(n).positions.tobytes(): n for n in range(len(driven))}
    for own, episode in zip(keys, plain.recording().episodes, strict=True):
        first = firsts[episode.steps[0].state.people.positions.tobytes()]
        frames = driven.part(first, first + int(longest * step) + 3)
        if episode.steps[0].state.people and len(frames) > longest * step + 2:
            (got,) = played(guard, frames, lambda _, __, step, own=own: own[step], 1, longest)
            waits = "".join("w" if s.after.cell == s.state.cell else " " for s in episode.steps)
            waits = waits.split(" ")
            assert got.item() == (
                OUTCOMES[episode.outcome],
                int((len(episode.steps) - 1) * step + 1e-6),
                len(episode.steps),
                episode.overrides,
                episode.contacts,
                episode.steps_in_the_way,
                len(waits[-1]),
                max(map(len, waits)),
                guard.terms.allowance - episode.steps[-1].allowance,
            )
            outcomes.add(episode.outcome)
    assert outcomes >= ({"unfinished"} if margin == 2 else {"target", "crash"})


def test_slipping_into_a_hazard_is_as_frequent_as_charged():
    room, rng = recorded_square(rows=["XXXX", "S..T", "...."], slip=0.1), np.random.default_rng(1)
    far_off = crowd_of(room).driven()
    far_off = type(far_off)(far_off.starts, far_off.person, far_off.position + 100, far_off.names)

    def keys(live, *_):
        return rng.choice(5, len(live), p=ODDS)

    rounds = played(guard_in(room, safety=0.1), far_off, keys, 4000, 100)
    assert rounds["charged"].mean() > 0.05
    crashes = np.mean(rounds["outcome"] == CRASHED)
    assert crashes == pytest.approx(rounds["charged"].mean(), abs=0.015)


def test_the_lurker_beats_a_forecast_that_does_not_know_the_place_and_no_other():
    room = recorded_hall()
    evidence, trial = (
        Evidence(crowd_of(room).sighted_evidence(), 1.0),
        GridTrial(room, driver("uniform"), 1.0),
    )
    knowing = lessons_of(room, evidence, 1.0).halves
    blind = []
    for own, other in zip(knowing, (knowing[n ^ 1] for n in range(6)), strict=True):
        forecast = own.forecast._replace(places=NO_PLACES)
        ambushes = ambushes_in(forecast, watch(forecast, other.seen.paths), 1.0)
        blind.append(Stretch(watch(forecast, own.seen.paths), forecast, own.first_frame, ambushes))
    beaten, held = (measure(trial, Driver.LURKER, one, 300, 0.05) for one in (blind, knowing))
    assert beaten.crashes > max(0.05, 3 * beaten.charged)
    assert held.crashes <= held.charged
