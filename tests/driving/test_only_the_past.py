"""Help knows of people only what has been sighted, at whatever rate the room steps."""

import gymnasium
import numpy as np
import pytest

import sharewheel
from driving.drive import Drive
from tests.crowds import SQUARE, guard_in, room_of
from tests.tracks import saved
from world.rooms.chair_figures import ChairFigures
from world.rooms.movers.crowds import Crowd
from world.rooms.room import Action

CHANGES_AFTER = range(3, 9)  # sightings
# The seconds of a step, between two driven sightings, and between two of the evidence
RATES = [(0.5, 1, 1), (0.25, 1, 1), (1, 0.4, 0.4), (0.7, 0.5, 0.5), (0.4, 1, 0.4), (1, 1, 1)]


class Spy:
    """Records all that it is told."""

    def __init__(self, room):
        self.told = []

    def begin(self, rng):
        return self

    def decide(self, state, key):
        self.told.append(state)
        return key


@pytest.fixture(autouse=True)
def from_the_first_sighting(monkeypatch):
    monkeypatch.setattr(Crowd, "_clear_frame", lambda *_: 0)


def circling(name, every, swerves_after=np.inf, since=0):
    """Three people go round the start. After one of the sightings they swerve, or one vanishes."""
    rows = []
    for n in range(60):
        for person in range(2 if n > swerves_after else 3):
            angle, radius = 0.5 * n * every + 2 * person + since, 1.7 - 0.4 * (n > swerves_after)
            at = 1.5 + radius * np.cos(angle), 6.5 + radius * np.sin(angle)
            rows.append((round(since + n * every, 3), person, *np.round(at, 3).tolist()))
    return str(saved(rows, name).absolute())


def futures(step, every, evidence_every):
    """Two rooms that are alike up to a sighting, and the states that come before the next one."""

    def room(after):
        tracks = circling(f"tracks-{after}.csv", every, after)
        return room_of(SQUARE, tracks=tracks, evidence=evidence, step=step)

    evidence = circling("evidence.csv", evidence_every, since=1000)
    for after in CHANGES_AFTER:
        yield room(np.inf), room(after), int(np.ceil((after + 1) * every / step - 1e-6))


def assert_alike_until(states, one, other):
    assert one[:states] == other[:states]
    assert one[states:] != other[states:]


@pytest.mark.parametrize("source", ["keyboard", "simulated"])
@pytest.mark.parametrize("rates", RATES, ids=str)
def test_no_decision_of_the_guard_depends_on_a_sighting_still_to_come(rates, source):
    def decisions(room, steps):
        drive, made = Drive(room, "p", source, assistant=guard_in(room, margin=1.0), seed=0), []
        for _ in range(steps):
            seen = drive.seen
            answers = [drive.help.preview(seen, key) for key in range(5)]
            made.append((answers, drive.display.danger, drive.open_keys))
            drive.press(Action.WAIT)
        return made

    for one, other, states in futures(*rates):
        assert_alike_until(states, decisions(one, states + 4), decisions(other, states + 4))


@pytest.mark.parametrize("rates", RATES, ids=str)
def test_an_assistant_in_a_simulation_is_told_every_sighting_when_it_is_made(rates):
    def told(room, steps):
        spy = sharewheel.assistant(Spy, room)
        sharewheel.simulate(room, Waiting, 1, seed=0, max_steps=steps, assistant=spy)
        return spy.made.told

    step, every, _ = rates
    for one, other, states in futures(*rates):
        assert_alike_until(states, whole := told(one, states + 2), told(other, states + 2))
    times = {
        round(number * step - age, 6)
        for number, state in enumerate(whole)
        for age in (state.seen_ago, *dict(state.seen_earlier))
    }
    made = np.arange(0, (len(whole) - 1) * step + 1e-6, every)
    assert sorted(times) == pytest.approx(made)


class Waiting:
    def __init__(self, room):
        pass

    def begin(self, rng):
        return self

    def steer(self, state):
        return "wait"


@pytest.mark.parametrize("rates", RATES, ids=str)
def test_no_observation_depends_on_a_sighting_still_to_come(rates):
    def observed(room, steps):
        env = gymnasium.make("sharewheel/Room-v0", room=room)
        first = env.reset(seed=0)[0]
        return [one.tolist() for one in (first, *(env.step(4)[0] for _ in range(steps)))]

    for one, other, states in futures(*rates):
        assert_alike_until(states, observed(one, states + 2), observed(other, states + 2))


def test_between_sightings_a_steady_walker_is_recorded_and_observed_where_they_are():
    rows = [(t, "a", 2 + 0.5 * t, 9) for t in range(20)]
    evidence = circling("evidence.csv", 1, since=1000)
    room = room_of(SQUARE, tracks=str(saved(rows).absolute()), evidence=evidence, step=0.25)
    drive, env = Drive(room, "p", "simulated"), gymnasium.make("sharewheel/Room-v0", room=room)
    env.reset(seed=0)
    for number in range(1, 20):
        x, observation = 2 + 0.125 * number, env.step(4)[0]
        assert drive.press(Action.WAIT).after.people["a"] == (x, 9)
        if number >= 4:  # before that nobody can know their velocity
            assert observation[2:7] == pytest.approx([1, x - 0.5, 2.5, 0.125, 0])


def test_an_old_sighting_gets_a_wider_berth():
    room = room_of(SQUARE, simulated=4, step=0.25)
    state = Drive(room, "p", "simulated").state._replace(people={"a": (3.2, 6.5)})
    risks = [
        guard_in(room).begin().decide(state._replace(seen_ago=age), "right").risk
        for age in (0.0, 0.4, 0.75)
    ]
    assert risks[0] < risks[1] < risks[2]


def test_the_powered_chair_is_told_of_driven_people_at_their_own_rate():
    one, *_ = next(futures(1, 1, 0.4))
    drive = Drive(one.with_chair(ChairFigures()), "p", "simulated")
    ages = [drive.press((0, 0)).after.seen_ago for _ in range(40)]
    assert 0.85 < max(ages) < 1
