"""Steering round people early, so that the ledger seldom has to stop the chair.

A *detour* leaves the driver's aim at an angle for some seconds, and then goes along it again. A few
times a second the guard takes the detour that costs least, if any costs less than the driver's own
way. It only proposes a turn, which is then tested as a stick is. So no promise rests on it.

The aim is where the stick points. But a stick that is held straight ahead, as a key or a switch is,
keeps the aim that it had before the detour, and the chair is turned back to it.
"""

import math

import numpy as np

from assistants.forecast.forecast import Forecast
from assistants.forecast.walkers import Walkers
from assistants.powered.detour_costs import (
    Aim,
    Detour,
    Expected,
    aim_along,
    expect_people,
    run_through,
)
from assistants.powered.ledger import Account
from assistants.powered.tuning import Tuning
from assistants.stick.causes import BY_AIM, NO_CAUSE
from world.chairs.motion import Motion, angle_to
from world.chairs.terrain import Terrain
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.chair_figures import Dynamics

_OWN_WAY = Detour(0.0, 0)
_ANGLES = (0.25, -0.25, 0.45, -0.45, 0.7, -0.7)  # rad
_LENGTHS = (3, 8, 16)  # strides
_WIDEST_AIM = 1.0  # rad off the heading
_DAMPING = 0.15  # s by which the turn under way is foreseen
_CHOICE_SECONDS = 0.24  # for which a choice stands, unless there is news
_NEW_STICK = 0.4  # a stick that has moved so far is news
_BACK_ON_AIM = 0.03  # rad
_LONGEST_TURN_BACK = 3.0  # s, as a wall may be in the way


@bare_kernel
def turn_among_people(
    terrain: Terrain,
    forecast: Forecast,
    chair: Dynamics,
    tuning: Tuning,
    account: Account,
    walkers: Walkers,
    expected: Expected,
    at: Motion,
    forward: float,
    left: float,
) -> float:
    """The turn that the guard would like in this tick. With no detour it is the stick's `left`.

    There is none for a light stick, nor in reverse, so that people can be driven up to.
    """
    throw = min(math.sqrt(forward**2 + left**2), 1.0)
    if forward <= 0 or throw < tuning.lightest_stick or len(walkers) == 0:
        end_detour(account)
        return left
    account.choice_age += chair.tick
    moved = abs(forward - account.chosen_forward) + abs(left - account.chosen_left)
    is_sighted = account.sightings != account.chosen_sightings
    if account.choice_age > _CHOICE_SECONDS or is_sighted or moved > _NEW_STICK:
        account.chosen_forward, account.chosen_left = forward, left
        keeps_aim = left == 0 and account.detour_for != NO_CAUSE
        if not keeps_aim:
            off = math.atan2(tuning.pointing * left, forward)
            account.aim = at.heading + max(-_WIDEST_AIM, min(off, _WIDEST_AIM))
        aim = aim_along(terrain, chair, at, account.aim, throw * chair.top_speed)
        seen_ago = account.seen_ago + chair.lag * chair.tick
        expect_people(forecast, chair, tuning, walkers, seen_ago, aim, expected)
        _choose(terrain, chair, tuning, account, expected, aim)
        if keeps_aim and account.detour_for == NO_CAUSE:
            _turn_back(account, at)
        account.choice_age, account.chosen_sightings = 0.0, account.sightings
    if account.detour_for == NO_CAUSE:
        return left
    off = angle_to(at.heading, account.aim + account.detour_angle) - _DAMPING * at.turn
    return max(-tuning.detour_turn, min(tuning.detour_gain * off, tuning.detour_turn))


@bare_part
def end_detour(account: Account) -> None:
    account.detour_for, account.choice_age = NO_CAUSE, math.inf


@bare_part
def _choose(
    terrain: Terrain,
    chair: Dynamics,
    tuning: Tuning,
    account: Account,
    expected: Expected,
    aim: Aim,
) -> None:
    """Put the cheapest detour in the account, or that there is none."""
    side = account.side if account.detour_for == NO_CAUSE else np.sign(account.detour_angle)
    to_begin = tuning.beginning if account.detour_for == NO_CAUSE else 0.0
    own = run_through(terrain, chair, tuning, expected, aim, _OWN_WAY, math.inf)
    least, account.detour_for = own.cost, NO_CAUSE
    if own.whom == NO_CAUSE:
        return
    for strides in _LENGTHS:
        for angle in _ANGLES:
            against = max(0.0, -math.copysign(1.0, angle) * side)
            extra = to_begin + against * (tuning.changing_side + tuning.loyalty * own.cost)
            detour = Detour(angle, strides)
            run = run_through(terrain, chair, tuning, expected, aim, detour, least - extra)
            if run.cost + extra < least:
                least = run.cost + extra
                account.detour_for, account.detour_angle, account.turning_back = own.whom, angle, 0


@bare_part
def _turn_back(account: Account, at: Motion) -> None:
    """Let a detour go on until the chair faces its aim."""
    account.turning_back += account.choice_age
    is_off = abs(angle_to(at.heading, account.aim)) > _BACK_ON_AIM
    if is_off and account.turning_back <= _LONGEST_TURN_BACK:
        account.detour_for, account.detour_angle = BY_AIM, 0.0
