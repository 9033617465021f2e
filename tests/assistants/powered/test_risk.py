"""The risk of a plan, against the rule itself."""

import math

import numpy as np
import pytest

from assistants.forecast.forecast import BLANK, KNOT_SPREADS, NO_PLACES, Forecast
from assistants.forecast.walkers import NOBODY_YET, sight
from assistants.powered.plans import begin_plans, finish_plan
from assistants.powered.risk import Nearby, gather, risks
from world.chairs.motion import Motion
from world.rooms.chair_figures import ChairFigures
from world.rooms.contact import CRASH, Glide, meet, touches
from world.rooms.seen_people import People

CHAIRS = [{}, {"delay": 0.2}, {"length": 1.6, "width": 0.5, "tick": 0.1}]
SEEN_AGO = 0.3


def forecast_of(spread):
    """Of people who stray by a Gaussian with this spread."""
    weights = BLANK.weights.copy()
    weights[:, 1:, 0] = math.log(spread)
    tail = [1.0, *(math.erfc(z / math.sqrt(2)) / 2 for z in KNOT_SPREADS[1:])]
    return Forecast.of(weights, np.tile(tail, (3, 1)), NO_PLACES, 0.25)


def plan_of(chair, speed, turn, command):
    plan = np.zeros((60, 5))
    begin_plans(chair, plan, Motion(0.0, 0.0, 0.0, speed, turn), np.tile(command, (chair.lag, 1)))
    return plan[: finish_plan(chair, plan, *command) + 1]


def risk_of(forecast, chair, plan, now, velocity, seen_ago=SEEN_AGO):
    seen = NOBODY_YET
    for before in (2, 1, 0):
        seen = sight(forecast, seen, People.of({"a": now - (before + seen_ago) * velocity}), 1.0)
    walkers, nearby, out = seen.walkers.view(np.recarray), Nearby.empty(1, len(plan)), [0.0]
    nearby = nearby._replace(path=nearby.path.view(np.recarray))
    count = gather(forecast, chair, walkers, seen_ago, 0.0, 0.0, 1.5, 1.2, nearby)
    risks(forecast, chair, walkers, seen_ago, nearby, count, plan, len(plan) - 1, out)
    return out[0]


def crashes(chair, plan, now, velocity):
    poses = [(x, y, math.cos(heading), math.sin(heading)) for x, y, heading in plan[:, :3].tolist()]
    touching = touches(chair, Glide(*poses[0], *poses[0], 0, 0, 0, 0, 0), 0.25, *now)
    for tick in range(1, len(plan)):
        rates = *plan[tick, 3:].tolist(), *plan[tick - 1, 3:].tolist(), chair.tick
        walk = *(now + (tick - 1) * chair.tick * velocity), *(now + tick * chair.tick * velocity)
        glide = Glide(*poses[tick - 1], *poses[tick], *rates)
        came, touching = meet(chair, glide, 0.25, *walk, 9.0, touching)
        if came == CRASH:
            return True
    return False


@pytest.mark.parametrize("figures", CHAIRS)
def test_no_plan_that_crashes_into_someone_who_walks_as_expected_is_cheap(figures):
    """With a forecast this sure, any gap in the geometry shows: at a shoulder, at the waist, in a
    plan of two ticks, or with someone who is just leaving.
    """
    rng, forecast = np.random.default_rng(0), forecast_of(0.04)
    chair = ChairFigures(**figures).dynamics
    hit, far = [], []
    for _ in range(1200):
        speed, turn = rng.choice([0, 0.04, 0.2, 1.2, -0.1]), rng.choice([0, 0.1, -0.4, 1.2])
        plan = plan_of(chair, float(speed), float(turn), tuple(rng.choice([-1.0, 0, 0.1, 1], 2)))
        angle = rng.uniform(0, math.tau)
        velocity = rng.choice([0, 1.4]) * np.array([math.cos(angle), math.sin(angle)])
        now = rng.uniform(-1.1, 1.1, 2) + np.array([speed / 2, 0]) - rng.uniform(0, 0.3) * velocity
        if crashes(chair, plan, now, velocity):
            hit.append(risk_of(forecast, chair, plan, now, velocity))
        elif len(far) < 20:
            far.append(risk_of(forecast, chair, plan, np.array([0, 2.5]), velocity * (1, 0)))
    assert len(hit) > 100
    assert min(hit) > 0.1
    assert max(far) < 1e-6


def test_the_risk_of_passing_someone_bounds_their_true_chance_and_is_near_it():
    rng, chair, forecast = np.random.default_rng(1), ChairFigures().dynamics, forecast_of(0.25)
    plan, velocity = plan_of(chair, 1.2, 0.0, (1.0, 0.0)), np.array([-1.3, 0.0])
    for now in ([1.6, 0.8], [1.6, 0.95], [2.6, 0.0]):
        strays = rng.normal(0, 0.25, (600, 2))
        true = np.mean([crashes(chair, plan, now + SEEN_AGO * s, velocity + s) for s in strays])
        risk = risk_of(forecast, chair, plan, np.array(now), velocity)
        assert 0.8 * true < risk < 4 * true


def test_of_two_plans_that_are_both_sure_to_crash_the_longer_is_the_riskier():
    chair, forecast, stands = ChairFigures().dynamics, forecast_of(0.04), np.zeros(2)
    braking, going_on = (
        risk_of(forecast, chair, plan_of(chair, 1.2, 0.0, command), np.array([0.9, 0]), stands)
        for command in ((0.0, 0.0), (1.0, 0.0))
    )
    assert going_on > braking + 0.02 > 1


@pytest.mark.parametrize("speed", [0.15, 0.3])
def test_the_charges_for_creeping_toward_someone_add_up_to_the_chance_of_a_crash(speed):
    """Each tick is charged its plan less braking, so an error in either adds up over a second."""
    rng, chair, forecast = np.random.default_rng(2), ChairFigures().dynamics, forecast_of(0.3)
    going_on, braking = (plan_of(chair, speed, 0.0, (on, 0.0)) for on in (speed / 1.2, 0.0))
    charged, stands = 0.0, np.zeros(2)
    for tick in range(20):
        now = np.array([1.3 + speed * (1 - tick * chair.tick), 0.0])
        more, less = (
            risk_of(forecast, chair, plan, now, stands, tick * chair.tick)
            for plan in (going_on, braking)
        )
        charged += max(0.0, more - less)
    whole = np.array([[speed * chair.tick * tick, 0, 0, speed, 0] for tick in range(21)])
    at = np.array([1.3 + speed, 0.0])
    true = np.mean([crashes(chair, whole, at, stray) for stray in rng.normal(0, 0.3, (1000, 2))])
    assert true < charged < 3 * true
