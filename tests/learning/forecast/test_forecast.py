import contextlib

import numpy as np
import pytest
from scipy import stats

from assistants.crowd.exit_grid import grid_to
from assistants.crowd.ledger import move_risk
from assistants.forecast.forecast import KNOT_SPREADS
from assistants.forecast.walkers import NOBODY_YET, sight
from learning.forecast.fit import tail_of
from learning.forecast.intervals import crash_interval
from learning.forecast.teaching import Evidence, lessons_of
from tests.crowds import SQUARE, guard_in, recorded_hall, recorded_square, room_of
from world.rooms.grid_contact import GridContacts
from world.rooms.movers.crowds import crowd_of
from world.rooms.people.frames import Frames
from world.rooms.room import Action
from world.rooms.seen_people import People


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("square")):
        return recorded_square()


def lessons_in(room, frames=None):
    evidence = Evidence(frames or crowd_of(room).sighted_evidence(), 1.0)
    return lessons_of(room, evidence, 1.0)


def risk_of(forecast, room, walkers, x, y, move):
    grid = grid_to(room)
    grid = grid._replace(paths=grid.paths.view(np.recarray))  # for plain Python
    return move_risk(forecast, grid, walkers, 0.0, x, y, int(move))[0]


def after_walking(forecast, way, seconds=1.0):
    seen = NOBODY_YET
    for place in way:
        seen = sight(forecast, seen, People.of({"a": place}), seconds)
    return seen.walkers.view(np.recarray)


def test_a_tail_is_clopper_and_pearsons_upper_limit_and_never_rules_out_a_stop():
    """Each stray is counted in two directions."""
    tail = tail_of(np.repeat([-1.0, 3.0], [2 * 9960, 2 * 40]), 0.1)
    limit = stats.binomtest(40, 10_000, alternative="less").proportion_ci(0.9).high
    assert np.interp(2, KNOT_SPREADS, tail) == pytest.approx(limit)
    assert np.interp(1.1 / 0.1, KNOT_SPREADS, tail) == pytest.approx(1 / 10_000)
    for one in (tail, tail_of(np.empty(0), 0.3), tail_of(np.full(50, 1e3), 0.3)):
        assert (one[0], one[-1]) == (1, 0)
        assert (np.diff(one) <= 0).all()


def test_the_risks_hold_against_the_true_law_and_are_sharp(room):
    """The truth is the rule's verdict on steps that are drawn from the law of the tracks."""
    rng, forecast, pairs = np.random.default_rng(3), lessons_in(room).forecast, []
    for _ in range(120):
        angle, move = rng.uniform(0, 2 * np.pi), Action(rng.integers(4))
        velocity = np.array([np.cos(angle), np.sin(angle)])
        way = np.cumsum(velocity + rng.normal(0, 0.15, (6, 2)), axis=0)
        to = np.add(move.offset, 6.5)
        now = to - velocity + rng.uniform(-1.5, 1.5, 2)
        walkers = after_walking(forecast, way - way[-1] + now)
        crashes = [
            GridContacts((6.5, 6.5), People.of({"a": now}), 1.0).step(to, People.of({"a": end})).met
            for end in now + velocity + rng.normal(0, 0.15, (100, 2))
        ]
        risk = risk_of(forecast, room, walkers, 6, 6, move)
        pairs.append((risk, crashes.count("a") / 100))
    risks, truths = np.array(pairs).T
    for level in (0.001, 0.02, 0.2, 1):
        assert truths[risks <= level].sum() <= risks[risks <= level].sum() + 0.01
    assert risks.sum() < 1.5 * truths.sum()
    assert np.mean(risks[truths == 0] < 0.005) > 0.5


def test_the_forecast_knows_where_people_turn_and_that_they_do_not_elsewhere():
    hall = recorded_hall()
    forecast = lessons_in(hall).forecast

    def risk_beside(x):
        walkers = after_walking(forecast, [(x + 0.3 - 1.2 * n, 7.5) for n in range(3, -1, -1)])
        return risk_of(forecast, hall, walkers, x, 10, Action.DOWN)

    assert risk_beside(10) > 0.3
    assert risk_beside(5) < 0.003


def test_the_rate_of_sightings_hardly_changes_the_forecast(room):
    forecast = lessons_in(room).forecast
    slow, fast = (
        after_walking(forecast, [(t, 0.05 * np.sin(t)) for t in np.arange(0, 8.01, step)], step)[0]
        for step in (1.0, 0.1)
    )
    for figure in ("pace", "spread_aside", "spread_behind", "cos"):
        assert fast[figure] == pytest.approx(slow[figure], rel=0.1)


def test_a_held_back_stretch_does_not_teach_its_own_forecast(room):
    frames = crowd_of(room).sighted_evidence()
    lessons = lessons_in(room, frames)
    last = frames.starts[lessons.stretches[2].first_frame + 1]
    nudged = frames.position.copy()
    nudged[last:] += np.random.default_rng(0).normal(0, 1e-2, nudged[last:].shape)
    other = lessons_in(room, Frames(frames.starts, frames.person, nudged, frames.names))
    same = [
        np.array_equal(one.forecast.weights, two.forecast.weights)
        for one, two in zip(lessons.stretches, other.stretches, strict=True)
    ]
    assert same == [False, False, True]


def test_the_interval_covers_when_rounds_crash_together():
    """Each of a Poisson number of events takes several rounds, so a binomial interval fails."""
    rng, rounds, frames, covered, naive = np.random.default_rng(0), 1000, 20_000, 0, 0
    for _ in range(200):
        moments = rng.integers(frames, size=rng.poisson(10))
        crashes = np.repeat(moments, rng.integers(1, 8, len(moments)))
        low, high = crash_interval(crashes, rounds, frames, 1.0)
        covered += low <= 0.04 <= high
        naive += abs(len(crashes) / rounds - 0.04) < 1.96 * (0.04 * 0.96 / rounds) ** 0.5
    assert covered >= 184
    assert naive < 160


def test_no_crash_in_a_short_recording_proves_little():
    nothing = np.empty(0, int)
    assert crash_interval(nothing, 10**6, 100, 1.0) == (0, pytest.approx(1 - 0.025 ** (1 / 20)))


@pytest.mark.parametrize("speed", [0, 2.5, 5, 9])
def test_someones_way_is_dangerous_at_speeds_that_the_evidence_lacks(speed):
    guard = guard_in(room_of(SQUARE))
    forecast, way = guard.taught.forecast, [(6.5 + speed * (n + 0.2), 6.5) for n in range(-9, 0)]
    walkers = after_walking(forecast, way)
    assert risk_of(forecast, guard.room, walkers, 6, 5, Action.UP) > 0.25
