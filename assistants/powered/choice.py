"""The guard's decision in one tick: of the commands that are safe, the one that costs least.

A command is safe if `plans` proves it clear of walls and `ledger` covers it. The commands that are
tried are shares of the speed that was asked, each with some changes of the turn.
"""

import math
from typing import NamedTuple

from assistants.forecast.forecast import Forecast
from assistants.forecast.walkers import Walkers
from assistants.powered import ledger
from assistants.powered.ledger import Account, may_spend, pay, risk_over_braking
from assistants.powered.look_ahead import (
    Prospect,
    has_nose_room,
    in_long_ticks,
    prospect,
    write_look_ahead,
)
from assistants.powered.plans import (
    begin_plans,
    braked_clearance,
    finish_plan,
    is_changing_way,
    is_clear,
)
from assistants.powered.risk import Nearby, gather, lane, risks
from assistants.powered.tuning import Tuning
from world.arrays import Floats, Mask
from world.chairs.motion import Motion, delayed, motion_in
from world.chairs.terrain import FAR, HAZARD, WALL, Terrain, clearance_from
from world.chairs.ways import Way, metres_left
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

_NUDGES = (0.0, 0.2, -0.2, 0.5, -0.5, 1.0, -1.0)  # of the turn, at a full stick forward
_TURNS = len(_NUDGES) + 2  # and half the turn that was asked, and none
_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)  # of the speed
_SPEEDS = len(_SHARES) + 1  # and the speed that the chair has
_FARTHEST = 1000.0  # m to the exit, where no way to it is known


class Setting(NamedTuple):
    """All that a guard's decisions share."""

    terrain: Terrain
    chair: Dynamics
    other_lag: Dynamics  # the chair again, if its delay is rounded the other way
    way: Way  # to the nearest exit, for the pace
    forecast: Forecast
    tuning: Tuning


class Desk(NamedTuple):
    """Space to work in, for one decision at a time."""

    plan: Floats
    other_plan: Floats  # with the other lag
    look_ahead: Floats
    nearby: Nearby
    braking: Floats  # each nearby person's R, if the chair brakes now
    planned: Floats  # the same on the plan or the look-ahead at hand


class _Moment(NamedTuple):
    """What is settled before any command is tried."""

    forward: float  # the stick
    left: float
    parting: Motion  # where the commands on their way leave the chair
    braked: float  # m of clearance where braking now would end
    other_braked: float  # with the other lag
    changes_way: bool  # between forward and backward, near a wall
    near: int  # how many people are nearby
    spendable: float


@exact_kernel
def guard_all(
    setting: Setting,
    desk: Desk,
    accounts: Account,
    walkers: Walkers,
    pending: Floats,
    motions: Floats,
    live: Mask,
    sticks: Floats,
) -> None:
    """Turn the stick of each `live` round into its command. Each array has a row for each round."""
    for k in range(len(live)):
        if not live[k]:
            continue
        account, forward, left = accounts[k], sticks[k, 0], sticks[k, 1]
        account.risk, account.cause = 0.0, ledger.NO_CAUSE
        parting = begin_plans(setting.chair, desk.plan, motion_in(motions, k), pending[k])
        if forward != 0 or left != 0:
            begin_plans(setting.other_lag, desk.other_plan, motion_in(motions, k), pending[k])
            people = walkers[k, : account.people]
            moment = _survey(setting, desk, account, people, forward, left)
            forward, left = _choose(setting, desk, account, people, moment)
        _remember(setting, account, sticks[k, 0] - forward, left - sticks[k, 1])
        sticks[k, 0], sticks[k, 1], account.last_speed = forward, left, parting.speed
        delayed(pending[k], forward, left)


@exact_part
def _survey(
    setting: Setting, desk: Desk, account: Account, people: Walkers, forward: float, left: float
) -> _Moment:
    terrain, chair, other, way, forecast, tuning = setting
    ticks, braked = braked_clearance(terrain, chair, desk.plan)
    is_same, now = other.lag == chair.lag, motion_in(desk.plan, 0)
    other_braked = braked if is_same else braked_clearance(terrain, other, desk.other_plan)[1]
    speed = max(abs(now.speed), max(chair.top_speed, chair.reverse_speed))
    stopping = max(speed / chair.braking, chair.top_turn / chair.turn_acceleration)
    seconds = (chair.lag + 2) * chair.tick + max(stopping, tuning.ahead_seconds)
    seen_ago, nearby = account.seen_ago, desk.nearby
    near = gather(forecast, chair, people, seen_ago, now.x, now.y, speed * seconds, seconds, nearby)
    _risks(forecast, chair, people, seen_ago, nearby, near, desk.plan, ticks, desk.braking)
    to_exit = min(metres_left(way, now.x, now.y), _FARTHEST) / chair.top_speed
    parting = motion_in(desk.plan, chair.lag)
    changes_way = is_changing_way(chair, account.last_speed, parting.speed, forward, braked)
    spendable = may_spend(account, tuning, chair.tick, to_exit)
    return _Moment(forward, left, parting, braked, other_braked, changes_way, near, spendable)


@exact_part
def _choose(
    setting: Setting, desk: Desk, account: Account, people: Walkers, moment: _Moment
) -> tuple[float, float]:
    """The cheapest safe command, paid for. Dear parts of a cost are left out where it has lost."""
    tuning, least, best, best_risk = setting.tuning, math.inf, (0.0, 0.0), 0.0
    own = _prospect(setting, moment, moment.left)
    for turn in range(_TURNS):
        left = _turn(moment, turn)
        turning = _turn_cost(tuning, account, moment, left)
        if turning >= least or (turn > 0 and left == moment.left):
            continue
        ahead = _prospect(setting, moment, left) if turn else own
        if 0 < turn < len(_NUDGES) and _only_veers(tuning, own, ahead):
            continue
        walls, tightest = ahead.cost, ahead.tightest
        for speed in range(_SPEEDS if moment.forward != 0 else 1):
            share = _share(setting.chair, moment, speed)
            forward, is_stick = share * moment.forward, turn == 0 and speed == 0
            cost = turning + walls + (1 - share) ** 2 + (0.0 if is_stick else tuning.any_change)
            if cost >= least or (speed > 0 and share == 1):
                continue
            risk, cause = _test(setting, desk, account, people, moment, forward, left)
            foreseen, whom = 0.0, ledger.NO_CAUSE
            if cause == ledger.NO_CAUSE and moment.near:
                foreseen, whom = _foresee(setting, desk, account, people, moment, share, left)
            if cause == ledger.NO_CAUSE and cost + foreseen < least:
                least, best, best_risk = cost + foreseen, (forward, left), risk
            if is_stick:
                if cause == ledger.NO_CAUSE:
                    cause = whom if foreseen > walls else _obstacle_at(setting, tightest)
                account.risk, account.cause = min(risk, 1.0), cause
    pay(account, best_risk)
    return best


@exact_part
def _turn(moment: _Moment, number: int) -> float:
    if number < len(_NUDGES):
        return max(-1.0, min(moment.left + _NUDGES[number] * abs(moment.forward), 1.0))
    return moment.left / 2 if number == len(_NUDGES) else 0.0


@exact_part
def _share(chair: Dynamics, moment: _Moment, number: int) -> float:
    if number < len(_SHARES):
        return _SHARES[number]
    asked = moment.forward * (chair.top_speed if moment.forward > 0 else chair.reverse_speed)
    return max(0.0, min(moment.parting.speed / asked, 1.0)) if asked != 0 else 1.0


@exact_part
def _turn_cost(tuning: Tuning, account: Account, moment: _Moment, left: float) -> float:
    change = (left - moment.left) / max(abs(moment.forward), abs(moment.left))
    against = max(0.0, -account.side * math.copysign(1.0, change)) if change != 0 else 0.0
    return tuning.steering * change * change + tuning.dithering * against


@exact_part
def _prospect(setting: Setting, moment: _Moment, left: float) -> Prospect:
    """Whoever turns on the spot has no way to look along."""
    if moment.forward == 0:
        return Prospect(0.0, 1.0, False, moment.parting)
    terrain, chair, tuning = setting.terrain, setting.chair, setting.tuning
    return prospect(terrain, chair, tuning, moment.parting, (moment.forward, moment.left), left)


@exact_part
def _only_veers(tuning: Tuning, own: Prospect, steered: Prospect) -> bool:
    """Whoever drives square up to a wall is stopped there, and is not sent off along it."""
    return own.ends_blocked and steered.progress < own.progress + tuning.worth_steering


@exact_part
def _test(
    setting: Setting,
    desk: Desk,
    account: Account,
    people: Walkers,
    moment: _Moment,
    forward: float,
    left: float,
) -> tuple[float, int]:
    """A command's risk, and the cause for which it is not safe, if there is one."""
    if forward == 0 and left == 0:
        return 0.0, ledger.NO_CAUSE
    terrain, chair, other, _, forecast, tuning = setting
    plan, near = desk.plan, moment.near
    ticks = finish_plan(chair, plan, forward, left)
    stand = motion_in(plan, ticks)
    if forward != 0 and (moment.changes_way or not has_nose_room(terrain, chair, stand, forward)):
        return 0.0, _obstacle_at(setting, stand)
    if not is_clear(terrain, chair, plan, ticks, moment.braked):
        return 0.0, _obstacle_at(setting, stand)
    if other.lag != chair.lag:
        other_ticks = finish_plan(other, desk.other_plan, forward, left)
        if not is_clear(terrain, other, desk.other_plan, other_ticks, moment.other_braked):
            return 0.0, _obstacle_at(setting, stand)
    _risks(forecast, chair, people, account.seen_ago, desk.nearby, near, plan, ticks, desk.planned)
    risk, whole = risk_over_braking(desk.planned, desk.braking, near)
    if risk <= moment.spendable and whole <= tuning.most_in_a_plan * account.allowance:
        return risk, ledger.NO_CAUSE
    return risk, _riskiest(desk, near)[1]


@exact_part
def _foresee(
    setting: Setting,
    desk: Desk,
    account: Account,
    people: Walkers,
    moment: _Moment,
    share: float,
    left: float,
) -> tuple[float, int]:
    """What the people nearby add to a command's cost, and who adds most."""
    chair, forecast, tuning = setting.chair, setting.forecast, setting.tuning
    rows, command, near = desk.look_ahead, (share * moment.forward, left), moment.near
    ticks = write_look_ahead(chair, tuning, rows, moment.parting, command, moment.forward)
    seen_ago, slow = account.seen_ago + chair.lag * chair.tick, in_long_ticks(chair)
    _risks(forecast, slow, people, seen_ago, desk.nearby, near, rows, ticks, desk.planned)
    whole, whom = _riskiest(desk, near)
    cost = tuning.foreseen_risk * whole
    if share < 1:
        stop, seconds = motion_in(rows, ticks // 2), seen_ago + ticks // 2 * slow.tick
        crossed = lane(forecast, chair, people, desk.nearby, near, stop.x, stop.y, seconds)
        cost += tuning.in_lane * (1 - share) * crossed
    return cost, whom


# Compiled once, and not into each of the three places that use it.
@exact_kernel
def _risks(
    forecast: Forecast,
    chair: Dynamics,
    people: Walkers,
    seen_ago: float,
    nearby: Nearby,
    near: int,
    plan: Floats,
    ticks: int,
    out: Floats,
) -> None:
    risks(forecast, chair, people, seen_ago, nearby, near, plan, ticks, out)


@exact_part
def _riskiest(desk: Desk, near: int) -> tuple[float, int]:
    """The sum of the R at hand, and the place among the walkers of whoever has most of it."""
    whole, most = 0.0, 0
    for person in range(near):
        whole += desk.planned[person]
        most = person if desk.planned[person] > desk.planned[most] else most
    return whole, desk.nearby.rows[most]


@exact_part
def _obstacle_at(setting: Setting, at: Motion) -> int:
    to_wall = clearance_from(setting.terrain, setting.chair, at, WALL, FAR)
    to_hazard = clearance_from(setting.terrain, setting.chair, at, HAZARD, to_wall)
    return ledger.BY_HAZARD if to_hazard < to_wall else ledger.BY_WALL


@exact_part
def _remember(setting: Setting, account: Account, slowed: float, steered: float) -> None:
    tick = setting.chair.tick
    if slowed == 0 and steered == 0:
        account.cause = ledger.NO_CAUSE
    held_up = slowed != 0 and account.cause >= 0
    account.held_up = max(0.0, account.held_up + (tick if held_up else -tick))
    fading = account.side * math.exp(-tick / setting.tuning.dither_seconds)
    account.side = fading if steered == 0 else math.copysign(1.0, steered)
