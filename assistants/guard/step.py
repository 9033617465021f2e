"""The guard's step, compiled once for one episode and for many. Every caller goes through it.

A step is `arrive` and then `pay`. Arriving takes over the allowance that was handed on, and works
out every command's risk and the answer to every key. It reads only what `pay` wrote, so it can be
asked about several states before one of them is paid for.
"""

from typing import Any, NamedTuple

import numpy as np

from assistants.guard.choice import best_command, level_claims, point_on, set_claims
from assistants.guard.leading import Trouble, Ways, goal_to_lead_to, lead, no_trouble, note_key
from assistants.guard.ledger import Ledger, first_allowance, handed_on, left_after, risk_of
from assistants.guard.preferences import Preferences
from assistants.guard.successors import Successors, list_successors, state_at
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_kernel, exact_part
from world.models.nearby import OPEN

BEGUN, RESUMED, SETTLED = -1, -2, -3  # what `Accounts.paid` holds in place of a command

_SPENT = 1.5  # times the first reserve: an allowance of no more counts as spent

_NOW = np.dtype([
    ("node", np.intp),
    ("verdict", np.intp),
    ("allowance", float),
    ("reserve", float),  # the part of the allowance that the plans do not count on
    ("level", np.intp),  # about where it lies on the curves, to search from
    ("spent", bool),  # whether little but the reserve is left
    ("led_to", np.intp),  # the goal that the person is led to, or -1
])  # fmt: skip
_PAID = np.dtype([
    ("command", np.intp),  # or BEGUN, RESUMED after a surprise, or SETTLED once the verdict is in
    ("node", np.intp),  # where it was given
    ("memory", np.intp),  # the specification's, for the next node
    ("left", float),  # the allowance after its risk
    ("reserve", float),
    ("level", np.intp),
    ("led_to", np.intp),
])  # fmt: skip
UNOPENED = np.zeros((), _PAID)
UNOPENED["command"] = BEGUN


class Tables(NamedTuple):
    """All that the step reads of a guard. A `Stepper` has them."""

    successors: Successors
    ledger: Ledger
    wishes: Preferences
    verdict: np.ndarray  # (S,): FAILED, OPEN or MET
    memory_after: Ints  # (N,)
    curves: np.ndarray  # (goals, 1 or with momentum A, S, 2·M)
    costs: Floats  # with the next, from `override_costs`
    cost_table: Ints
    ways: Ways
    holding: Mask  # from `holding_commands`


class Turn(NamedTuple):
    """What goes into the step of n episodes. `blank_turn` makes one, which is then filled in."""

    which: Mask  # (n,): the episodes that take part
    spots: Ints  # (n,): with the next, the state
    positions: Ints  # (n, vacuums)
    keys: Ints  # (n,)
    commands: Ints  # (n,)


def blank_turn(count: int, vacuums: int) -> Turn:
    spots, keys, commands = np.zeros((3, count), np.intp)
    return Turn(np.ones(count, bool), spots, np.zeros((count, vacuums), np.intp), keys, commands)


class Accounts(NamedTuple):
    """Where each of n episodes stands. `open_accounts` makes them."""

    now: np.ndarray  # (n,) of _NOW, as of arriving
    risks: Floats  # (n, A): each command's, or infinity if the state has no such command
    answers: Ints  # (n, A): the command for each key
    paid: np.ndarray  # (n,) of _PAID, as of the last command
    positions: Ints  # (n, vacuums): where the vacuums were then
    tried: np.ndarray  # (n, N, A): how often each command has been an override at each node
    goal: Ints  # (n,): whose plans to follow
    trouble: Trouble


class Scratch(NamedTuple):
    """Room for one episode's successors, command by command."""

    counts: Ints  # (A,)
    states: Ints  # (A, most successors)
    chances: Floats  # (A, most successors)
    values: Floats  # (most successors,)
    to_come: Floats  # (A,): what each command costs from here on, or what it is worth


def open_accounts(count: int, nodes: int, width: int, vacuums: int, goals: int) -> Accounts:
    """So many episodes that have yet to arrive in their first state."""
    return Accounts(
        now=np.zeros(count, _NOW),
        risks=np.zeros((count, width)),
        answers=np.zeros((count, width), np.intp),
        paid=np.full(count, UNOPENED),
        positions=np.zeros((count, vacuums), np.intp),
        tried=np.zeros((count, nodes, width), np.int32),
        goal=np.zeros(count, np.intp),
        trouble=no_trouble(count, goals),
    )


def make_scratch(width: int, most_successors: int) -> Scratch:
    shape = width, most_successors
    counts, states = np.zeros(width, np.intp), np.zeros(shape, np.intp)
    return Scratch(counts, states, np.zeros(shape), np.zeros(most_successors), np.zeros(width))


@exact_kernel
def arrive(guard: Tables, accounts: Accounts, scratch: Scratch, turn: Turn) -> None:
    """Bring some episodes to their next states: a spot, and a position for each vacuum."""
    wishes, ways = guard.wishes, guard.ways
    which, spots, positions = turn.which, turn.spots, turn.positions
    for n in range(len(which)):
        now, paid, spot, likeliest = accounts.now[n], accounts.paid[n], spots[n], accounts.goal[n]
        if not which[n] or paid["command"] == SETTLED:
            continue
        node = paid["memory"] * guard.cost_table.shape[1] + spot
        state, curves = state_at(guard.successors, node, positions[n]), guard.curves[likeliest]
        allowance, reserve, level = paid["left"], paid["reserve"], paid["level"]
        if paid["command"] == BEGUN:
            allowance, reserve = first_allowance(guard.ledger, state), wishes.reserve
        elif paid["command"] != RESUMED:
            allowance, level = _inherited(
                guard, curves, paid, accounts.positions[n], state, scratch
            )
        # A ceiling's reserve never grows again. The other kind's does, with the allowance.
        reserve = min(reserve, allowance) if wishes.ceiling else min(wishes.reserve, allowance / 3)
        now["node"], now["verdict"], now["level"] = node, guard.verdict[state], level
        now["allowance"], now["reserve"] = allowance, reserve
        now["spent"], now["led_to"] = allowance <= _SPENT * wishes.reserve, -1
        risks, answers = accounts.risks[n], accounts.answers[n]
        for key in range(len(risks)):
            risks[key], answers[key] = 0.0, key
        if now["verdict"] != OPEN:
            continue
        _set_risks(guard, node, positions[n], state, scratch, risks)
        costs = guard.costs[guard.cost_table[likeliest, spot]]
        _set_answers(wishes, now, risks, curves, costs, accounts.tried[n, node], scratch, answers)
        goal = goal_to_lead_to(ways, accounts.trouble, n, spot, likeliest, now["spent"])
        if goal >= 0:
            now["led_to"], need = goal, _need(guard, goal, state)
            _set_worth(ways.worth[goal], scratch)
            onward, worth, most = (
                ways.onward[goal, spot],
                scratch.to_come,
                wishes.most_override_risk,
            )
            lead(onward, worth, ways.toll, risks, allowance, need, most, answers)


@exact_part
def _need(guard: Tables, goal: int, state: int) -> float:
    """The allowance that pays for the whole of the safe way from a state."""
    return guard.ledger.bound[state] - guard.ways.worth[goal, state]


@exact_part
def _inherited(
    guard: Tables, curves: np.ndarray, paid: Any, positions: Ints, state: int, scratch: Scratch
) -> tuple[float, int]:
    """The allowance that the last command hands on to a state, and its level on the curves.

    A state that cannot follow gets none.
    """
    tables, left, reserve = guard.successors, paid["left"], paid["reserve"]
    row, chances = paid["command"] * len(guard.memory_after) + paid["node"], scratch.chances[0]
    count = list_successors(tables, row, positions, scratch.states[0], chances)
    states, claims, own = scratch.states[0, :count], scratch.values[:count], -1
    curve, even = curves[paid["command"] if len(curves) > 1 else 0], reserve * guard.wishes.ceiling
    spare = max(0.0, left - reserve)
    level, part, _, beyond = point_on(curve, states, chances, spare, paid["level"])
    set_claims(curve, states, level, part, beyond + (reserve - even), claims)
    if paid["led_to"] >= 0:
        even = 0.0
        for n in range(count):
            claims[n] = max(_need(guard, paid["led_to"], states[n]), guard.ways.toll)
    if tables.doubt:
        level_claims(tables, row, states, chances, claims)
    for n in range(count):
        own = n if states[n] == state else own
        if guard.verdict[np.uintp(states[n])] != OPEN:
            claims[n] = 0.0
    if own < 0:
        return 0.0, level
    return handed_on(tables, row, positions, chances, left, even, claims, own), level


@exact_part
def _set_risks(
    guard: Tables, node: int, positions: Ints, state: int, scratch: Scratch, risks: Floats
) -> None:
    """Also leave each command's successors in the scratch."""
    ledger, tables = guard.ledger, guard.successors
    for command in range(len(risks)):
        row = command * len(guard.memory_after) + node
        states, chances = scratch.states[command], scratch.chances[command]
        count = list_successors(tables, row, positions, states, chances)
        risk = risk_of(
            ledger, tables, row, positions, state, states[:count], chances, scratch.values
        )
        scratch.counts[command], risks[command] = count, risk if count else np.inf


@exact_part
def _set_answers(
    wishes: Preferences,
    now: Any,
    risks: Floats,
    curves: np.ndarray,
    costs: Floats,
    tried: np.ndarray,
    scratch: Scratch,
    answers: Ints,
) -> None:
    """Replace the answers to the keys whose risk is more than a crumb of the reserve."""
    allowance, reserve, level = now["allowance"], now["reserve"], now["level"]
    to_come = scratch.to_come
    crumb, priced = reserve * (0.002 if wishes.ceiling else 0.02), False
    # Whoever has little but a ceiling's reserve left may plan with half of it.
    spare = max(allowance - reserve, reserve / 2 if wishes.ceiling else 0.0)
    untouched = max(reserve / 2, min(allowance, wishes.last_reserve))
    most_risk = min(allowance - untouched, wishes.most_risk)
    for key in range(len(risks)):
        if risks[key] <= crumb or risks[key] == np.inf:
            continue
        for command in range(0 if priced else len(risks)):
            if risks[command] <= most_risk:
                curve, left = curves[command if len(curves) > 1 else 0], spare - risks[command]
                states = scratch.states[command, : scratch.counts[command]]
                to_come[command] = point_on(curve, states, scratch.chances[command], left, level)[2]
        priced = True
        answers[key] = best_command(wishes, key, most_risk, risks, to_come, costs[key], tried)


@exact_part
def _set_worth(worth: np.ndarray, scratch: Scratch) -> None:
    """Put each command's mean of a table over states in place of its cost to come."""
    for command in range(len(scratch.counts)):
        total = 0.0
        for n in range(scratch.counts[command]):
            total += scratch.chances[command, n] * worth[scratch.states[command, n]]
        scratch.to_come[command] = total


@exact_kernel
def pay(
    accounts: Accounts,
    ways: Ways,
    holding: Mask,
    memory_after: Ints,
    rounding: float,
    turn: Turn,
) -> int:
    """Charge some episodes for the commands that answer their keys, in the states arrived in.

    Return how many were refused, as the allowance does not cover them.
    """
    (which, _, positions, keys, commands), refused = turn, 0
    for n in range(len(which)):
        now, paid, key, command = accounts.now[n], accounts.paid[n], keys[n], commands[n]
        if not which[n]:
            continue
        if now["verdict"] != OPEN:
            paid["command"], paid["left"] = SETTLED, now["allowance"]
            continue
        node, left = now["node"], left_after(rounding, now["allowance"], accounts.risks[n, command])
        if left < 0:
            refused += 1
            continue
        paid["command"], paid["node"], paid["memory"] = command, node, memory_after[node]
        paid["left"], paid["reserve"], paid["level"] = left, min(now["reserve"], left), now["level"]
        paid["led_to"] = now["led_to"]
        for vacuum in range(positions.shape[1]):
            accounts.positions[n, vacuum] = positions[n, vacuum]
        if command != key:
            tried, holds = accounts.tried[n, node], holding[node % len(holding)]
            for other in range(len(tried)):
                tried[other] += other == command or (holds[other] and holds[command])
        note_key(ways, accounts.trouble, n, node, key, command != key, now["spent"])
    return refused


@exact_kernel
def reopen(accounts: Accounts, which: Mask) -> None:
    """Let some episodes begin anew."""
    for n in range(len(which)):
        if which[n]:
            accounts.goal[n] = 0
        if which[n] and accounts.paid[n]["command"] != BEGUN:
            paid = accounts.paid[n]
            paid["command"], paid["memory"], paid["level"] = BEGUN, 0, 0
            for node in range(accounts.tried.shape[1]):
                for command in range(accounts.tried.shape[2]):
                    accounts.tried[n, node, command] = 0
            for goal in range(accounts.trouble.held.shape[1]):
                accounts.trouble.held[n, goal] = accounts.trouble.others[n, goal] = 0
