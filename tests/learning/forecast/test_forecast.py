import contextlib

import numpy as np
import pytest
from scipy import stats

from assistants.crowd.forecast import CLASSES
from assistants.crowd.motion import NOBODY_YET, sight
from assistants.crowd.scoring import cell_risk, people_near
from learning.forecast.evidence import linked
from learning.forecast.fit import class_bounds, classes_of, pairs_in
from learning.forecast.intervals import crash_interval
from learning.forecast.teaching import lessons_of
from tests.crowds import SQUARE, guard_in, recorded_square, room_of
from world.rooms.movers.crowds import evidence_of
from world.rooms.people.frames import Frames
from world.rooms.scale import Scale
from world.rooms.seen_people import People

SETTINGS = Scale((-1.5, 2.0), 0.5, 1.0)


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("square")):
        return recorded_square()


def test_a_class_gets_clopper_and_pearsons_upper_limit():
    classes = np.repeat([30, 50], [10_000, 400])
    hit = np.isin(np.arange(10_400), [*range(5), *range(10_000, 10_040)])
    bounds = class_bounds(classes, hit)
    for place, hits, pairs in ((30, 5, 10_000), (50, 40, 400)):
        limit = stats.binomtest(hits, pairs, alternative="less").proportion_ci(0.95).high
        assert bounds[place] == pytest.approx(limit)
    assert bounds[0] == pytest.approx(bounds[30])
    assert (bounds[51:] == 1).all()
    assert (class_bounds(classes[:0], hit[:0]) == np.ones(CLASSES)).all()


def test_the_bounds_hold_against_the_true_law_and_are_sharp(room):
    """The truth is sampled from the law of the tracks, for walkers whose mean velocity is known."""
    rng = np.random.default_rng(3)
    forecast, pairs = lessons_of(room, evidence_of(room)).forecast, []
    for _ in range(60):
        angle = rng.uniform(0, 2 * np.pi)
        velocity, seen = np.array([np.cos(angle), np.sin(angle)]), NOBODY_YET
        way = np.cumsum(velocity + rng.normal(0, 0.15, (6, 2)), axis=0)
        for place in way - way[-1] + (now := rng.uniform(5, 7, 2)):
            seen = sight(seen, People(["a"], place[None]), room.scale)
        steps = velocity + rng.normal(0, 0.15, (2000, 1, 2))
        cells = np.floor(now + np.linspace(0.5, 1, 12)[:, None] * steps) @ (12, 1)
        near = people_near(forecast, seen.motion, 6, 6, 3)
        for x, y in np.ndindex(12, 12):
            if bound := cell_risk(forecast, near, x, y)[0]:
                pairs.append((bound, (cells == 12 * x + y).any(axis=1).mean()))
    bounds, truths = np.array(pairs).T
    for level in (0.001, 0.02, 1):
        assert truths[bounds <= level].sum() <= 1.1 * bounds[bounds <= level].sum()
    assert bounds.sum() < 1.3 * truths.sum()
    assert np.mean(bounds[truths == 0] < 0.001) > 0.85


def test_the_fit_scores_a_pair_as_a_decision_does(room):
    frames, lessons = evidence_of(room).part(0, 40), lessons_of(room, evidence_of(room))
    floor = np.zeros((12, 12), bool)
    floor[5, 6] = True
    pairs = pairs_in(linked(frames, room.scale), lessons.forecast, floor)
    bounds = lessons.forecast.bounds[classes_of(pairs, lessons.forecast.weights)]
    fitted, seen = np.bincount(pairs.frame[pairs.sighting], bounds, 40), NOBODY_YET
    for frame in range(40):
        seen = sight(seen, frames.people(frame), room.scale)
        near = people_near(lessons.forecast, seen.motion, 5, 6, 1)
        assert cell_risk(lessons.forecast, near, 5, 6)[0] == pytest.approx(fitted[frame])
    assert fitted.max() > 0.1


@pytest.mark.slow
def test_a_held_back_stretch_does_not_teach_its_own_forecast(room):
    frames = evidence_of(room)
    lessons = lessons_of(room, frames)
    last = frames.starts[np.searchsorted(lessons.held_back.forecast_at, 2) + 1]
    nudged = frames.position.copy()
    nudged[last:] += np.random.default_rng(0).normal(0, 1e-3, nudged[last:].shape)
    other = lessons_of(room, Frames(frames.starts, frames.person, nudged, frames.names))
    same = [
        np.allclose(one.weights, two.weights, rtol=0, atol=1e-6)
        for one, two in zip(lessons.held_back.forecasts, other.held_back.forecasts, strict=True)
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


def test_a_class_full_of_hits_does_not_raise_those_below():
    classes = np.repeat([10, 90], [100_000, 500])
    bounds = class_bounds(classes, classes == 90)
    assert bounds[10] == pytest.approx(1 - 0.05 ** (1 / 100_000))
    assert bounds[90] == 1


@pytest.mark.parametrize("speed", [0, 2.5, 5, 9])
def test_someones_way_is_dangerous_at_speeds_that_the_evidence_lacks(speed):
    guard, seen = guard_in(room_of(SQUARE)), NOBODY_YET
    for step in range(-9, 1):
        seen = sight(seen, People.of({"a": (0.5 + speed * step, 6.5)}), guard.settings)
    x = int(0.5 + speed)
    assert (
        cell_risk(guard.forecast, people_near(guard.forecast, seen.motion, x, 6, 0), x, 6)[0] > 0.25
    )
