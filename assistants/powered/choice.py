"""The guard's decision in one tick: of the commands that are safe, the one that costs least.

A command is safe if `plans` proves it clear of walls and `ledger` covers it. The commands that are
tried are shares of the speed that was asked, each with some changes of the turn that is *wanted*.
That is the stick's own turn, or that of a detour round people.
"""

import math
from typing import NamedTuple

from assistants.forecast.forecast import Forecast
from assistants.forecast.walkers import Walkers
from assistants.powered.detour_costs import Expected
from assistants.powered.detours import end_detour, turn_among_people
from assistants.powered.ledger import Account, may_spend, pay, risk_over_braking
from assistants.powered.look_ahead import Prospect, has_nose_room, prospect
from assistants.powered.plans import (
    begin_plans,
    braked_clearance,
    finish_plan,
    is_changing_way,
    is_clear,
)
from assistants.powered.risk import Nearby, gather, lane, note_paid, risks
from assistants.powered.tuning import Tuning
from assistants.stick.causes import BY_HAZARD, BY_WALL, NO_CAUSE
from world.arrays import Floats, Mask
from world.chairs.motion import Motion, delayed, motion_in, moved
from world.chairs.terrain import FAR, HAZARD, WALL, Terrain, clearance_from
from world.chairs.ways import Way, metres_left
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

_NUDGES = (0.0, 0.2, -0.2, 0.5, -0.5, 1.0, -1.0)  # of the wanted turn, at a full stick forward
_TURNS = 1 + len(_NUDGES) + 2  # the stick's comes first; last are half the wanted turn, and none
_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)  # of the speed
_SPEEDS = len(_SHARES) + 1  # and the speed that the chair has
COMMANDS = _TURNS * _SPEEDS  # the most that are tried in a tick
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
    tested: Floats  # (COMMANDS, 5): a command's effect, its risk and its cause. See `_row_of`
    nearby: Nearby
    braking: Floats  # each nearby person's R, if the chair brakes now
    planned: Floats  # the same on the plan at hand
    expected: Expected


class _Moment(NamedTuple):
    """What is settled before any command is tried."""

    forward: float  # the stick
    left: float
    wanted: float  # the turn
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
        account.risk, account.cause = 0.0, NO_CAUSE
        account.stalest = max(account.stalest, account.seen_ago)
        parting = begin_plans(setting.chair, desk.plan, motion_in(motions, k), pending[k])
        if forward != 0 or left != 0:
            begin_plans(setting.other_lag, desk.other_plan, motion_in(motions, k), pending[k])
            people = walkers[k, : account.people]
            moment = _survey(setting, desk, account, people, forward, left)
            forward, left = _choose(setting, desk, account, people, moment)
        else:
            end_detour(account)
        slowed = sticks[k, 0] != forward or (forward == 0 and sticks[k, 1] != left)
        _remember(setting, account, slowed, left - sticks[k, 1])
        sticks[k, 0], sticks[k, 1], account.last_speed = forward, left, parting.speed
        account.last_turn = motion_in(motions, k).turn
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
    seconds = (chair.lag + 2) * chair.tick + stopping
    seen_ago, nearby = account.seen_ago, desk.nearby
    near = gather(forecast, chair, people, seen_ago, now.x, now.y, speed * seconds, seconds, nearby)
    note_paid(forecast, chair, people, seen_ago, nearby, near, desk.plan, account.last_turn)
    _risks(forecast, chair, people, seen_ago, nearby, near, desk.plan, ticks, desk.braking)
    to_exit = min(metres_left(way, now.x, now.y), _FARTHEST) / chair.top_speed
    parting = motion_in(desk.plan, chair.lag)
    changes_way = is_changing_way(chair, account.last_speed, parting.speed, forward, braked)
    in_lane = lane(forecast, chair, people, now.x, now.y, seen_ago)
    spendable = may_spend(account, tuning, chair, abs(parting.speed), in_lane, to_exit)
    wanted = turn_among_people(
        terrain, forecast, chair, tuning, account, people, desk.expected, parting, forward, left
    )
    walls = braked, other_braked, changes_way
    return _Moment(forward, left, wanted, parting, *walls, near, spendable)


@exact_part
def _choose(
    setting: Setting, desk: Desk, account: Account, people: Walkers, moment: _Moment
) -> tuple[float, float]:
    """The cheapest safe command, paid for. Dear parts of a cost are left out where it has lost."""
    tuning, least, best, best_risk = setting.tuning, math.inf, (0.0, 0.0), 0.0
    own, tested = _prospect(setting, moment, moment.wanted), 0
    for turn in range(_TURNS):
        left = _turn(moment, turn)
        is_wanted, turning = left == moment.wanted, _turn_cost(tuning, account, moment, left)
        cheapest = turning if is_wanted else turning + tuning.any_change
        if turn > 0 and (left == moment.left or cheapest >= least):
            continue
        ahead = own if is_wanted else _prospect(setting, moment, left)
        is_nudged = 1 < turn <= len(_NUDGES)
        if is_nudged and _only_veers(tuning, own, ahead):
            continue
        for speed in range(_SPEEDS if moment.forward != 0 else 1):
            share = _share(setting.chair, moment, speed)
            forward, is_stick = share * moment.forward, turn == 0 and speed == 0
            cost = turning + ahead.cost + (1 - share) ** 2
            cost += 0.0 if is_wanted and speed == 0 else tuning.any_change
            if cost >= least or (speed > 0 and share == 1):
                continue
            row = _row_of(setting, desk.tested, tested, moment, forward, left)
            if row == tested:
                tested += 1
                desk.tested[row, 3], desk.tested[row, 4] = _test(
                    setting, desk, account, people, moment, forward, left
                )
            risk, cause = desk.tested[row, 3], int(desk.tested[row, 4])
            if cause == NO_CAUSE:
                least, best, best_risk = cost, (forward, left), risk
            if is_stick:
                account.risk = min(risk, 1.0)
                account.cause = _blamed(setting, account, cause, ahead)
    pay(account, best_risk)
    return best


@exact_part
def _blamed(setting: Setting, account: Account, unsafe_for: int, ahead: Prospect) -> int:
    """The cause to give if the stick is changed. A safe one is changed for what lies ahead."""
    if unsafe_for != NO_CAUSE:
        return unsafe_for
    if account.detour_for != NO_CAUSE:
        return account.detour_for
    return _obstacle_at(setting, ahead.tightest)


@exact_part
def _turn(moment: _Moment, number: int) -> float:
    if number == 0:
        return moment.left
    if number <= len(_NUDGES):
        return max(-1.0, min(moment.wanted + _NUDGES[number - 1] * abs(moment.forward), 1.0))
    return moment.wanted / 2 if number == len(_NUDGES) + 1 else 0.0


@exact_part
def _share(chair: Dynamics, moment: _Moment, number: int) -> float:
    if number < len(_SHARES):
        return _SHARES[number]
    asked = moment.forward * (chair.top_speed if moment.forward > 0 else chair.reverse_speed)
    return max(0.0, min(moment.parting.speed / asked, 1.0)) if asked != 0 else 1.0


@exact_part
def _turn_cost(tuning: Tuning, account: Account, moment: _Moment, left: float) -> float:
    change = (left - moment.wanted) / max(abs(moment.forward), abs(moment.left))
    against = max(0.0, -account.side * math.copysign(1.0, change)) if change != 0 else 0.0
    undone = max(0.0, -change * moment.wanted)
    return tuning.steering * change**2 + tuning.undoing * undone + tuning.dithering * against


@exact_part
def _prospect(setting: Setting, moment: _Moment, left: float) -> Prospect:
    """Whoever turns on the spot has no way to look along."""
    if moment.forward == 0:
        return Prospect(0.0, 1.0, False, moment.parting)
    terrain, chair, tuning = setting.terrain, setting.chair, setting.tuning
    return prospect(terrain, chair, tuning, moment.parting, (moment.forward, moment.wanted), left)


@exact_part
def _only_veers(tuning: Tuning, own: Prospect, steered: Prospect) -> bool:
    """Whoever drives square up to a wall is stopped there, and is not sent off along it."""
    return own.ends_blocked and steered.progress < own.progress + tuning.worth_steering


@exact_part
def _row_of(
    setting: Setting, tested: Floats, count: int, moment: _Moment, forward: float, left: float
) -> int:
    """The row of an earlier command with the same effect, or else a new row after the `count`.

    The speed and the turn change only so much in a tick, so most commands share their plan.
    """
    after, kind = (
        moved(setting.chair, moment.parting, forward, left),
        2 * (forward != 0) + (left != 0),
    )
    for row in range(count if setting.other_lag.lag == setting.chair.lag else 0):
        if (tested[row, 0], tested[row, 1], tested[row, 2]) == (after.speed, after.turn, kind):
            return row
    tested[count, 0], tested[count, 1], tested[count, 2] = after.speed, after.turn, kind
    return count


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
        return 0.0, NO_CAUSE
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
        return risk, NO_CAUSE
    return risk, _riskiest(desk, near)[1]


# Compiled once, and not into both places that use it.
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
    return BY_HAZARD if to_hazard < to_wall else BY_WALL


@exact_part
def _remember(setting: Setting, account: Account, slowed: bool, steered: float) -> None:
    tick = setting.chair.tick
    if not slowed and steered == 0:
        account.cause = NO_CAUSE
    held_up = slowed and account.cause >= 0
    account.held_up = max(0.0, account.held_up + (tick if held_up else -tick))
    fading = account.side * math.exp(-tick / setting.tuning.dither_seconds)
    account.side = fading if steered == 0 else math.copysign(1.0, steered)
