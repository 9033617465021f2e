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
from assistants.guard.successors import (
    Listing,
    Successors,
    blank_listing,
    list_successors,
    state_at,
)
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_kernel, exact_part
from world.models.nearby import OPEN

BEGUN, RESUMED, SETTLED = -1, -2, -3  # what `Accounts.paid` holds in place of a command

_SHORT = 6.0  # times the first reserve. Any lower, and leading begins too late to pay for the way

_NOW = np.dtype([
    ("node", np.intp),
    ("verdict", np.intp),
    ("allowance", float),
    ("reserve", float),  # the part of the allowance that the plans do not count on
    ("level", np.intp),  # about where it lies on the curves, to search from
    ("is_short", bool),  # whether the allowance is running short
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
    """Room for the work on one episode, and the risks that were worked out before."""

    listing: Listing
    values: Floats  # (most successors,)
    to_come: Floats  # (A,): what each command costs from here on, or what it is worth
    known: Floats  # (slots, A + 1): a state's risks and then its number, or -1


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


def make_scratch(width: int, most_successors: int, slots: int) -> Scratch:
    listing, known = blank_listing(width, most_successors), np.full((slots, width + 1), -1.0)
    return Scratch(listing, np.zeros(most_successors), np.zeros(width), known)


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
        risks, answers = accounts.risks[n], accounts.answers[n]
        is_known = _recall(scratch, state, risks)  # early, as it waits for memory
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
        now["is_short"], now["led_to"] = allowance <= _SHORT * wishes.reserve, -1
        is_open, is_risky = now["verdict"] == OPEN, False
        for key in range(len(risks)):
            risks[key], answers[key] = risks[key] if is_open else 0.0, key
            is_risky |= _is_risky(wishes, reserve, risks[key])
        goal = goal_to_lead_to(ways, accounts.trouble, n, spot, likeliest, now["is_short"])
        if not is_open or (is_known and not is_risky and goal < 0):
            continue
        tables, commands = guard.successors, range(len(risks))
        keeps_view = list_successors(tables, node, positions[n], commands, scratch.listing)
        if not is_known:
            _set_risks(guard, node, positions[n], state, scratch, risks)
            if keeps_view:  # or else the risks depend on more than the state
                _remember(scratch, state, risks)
        costs = guard.costs[guard.cost_table[likeliest, spot]]
        _set_answers(wishes, now, risks, curves, costs, accounts.tried[n, node], scratch, answers)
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
    command, listing = paid["command"], scratch.listing
    list_successors(tables, paid["node"], positions, range(command, command + 1), listing)
    row, count = command * len(guard.memory_after) + paid["node"], listing.counts[command]
    states, chances = listing.states[command, :count], listing.chances[command]
    claims, own = scratch.values[:count], -1
    curve, even = curves[command if len(curves) > 1 else 0], reserve * guard.wishes.ceiling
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
    """Work out each command's risk, from its successors as they are listed."""
    ledger, tables, listing = guard.ledger, guard.successors, scratch.listing
    for command in range(len(risks)):
        row, count = command * len(guard.memory_after) + node, listing.counts[command]
        states, chances = listing.states[command, :count], listing.chances[command]
        risk = risk_of(ledger, tables, row, positions, state, states, chances, scratch.values)
        risks[command] = risk if count else np.inf


@exact_part
def _remember(scratch: Scratch, state: int, risks: Floats) -> None:
    """Keep a state's risks, in place of those that had its slot."""
    slot = scratch.known[state % len(scratch.known)]
    slot[-1] = state
    for command in range(len(risks)):
        slot[command] = risks[command]


@exact_part
def _recall(scratch: Scratch, state: int, risks: Floats) -> bool:
    """Copy the risks in a state's slot, and return whether they are its own."""
    slot = scratch.known[state % len(scratch.known)]
    for command in range(len(risks)):
        risks[command] = slot[command]
    return slot[-1] == state


@exact_part
def _is_risky(wishes: Preferences, reserve: float, risk: float) -> bool:
    """Whether a key's risk is more than a crumb of the reserve. Any other key is kept."""
    return (risk > reserve * (0.002 if wishes.ceiling else 0.02)) & (risk < np.inf)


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
    """Replace the answers to the risky keys."""
    allowance, reserve, level = now["allowance"], now["reserve"], now["level"]
    listing, to_come, priced = scratch.listing, scratch.to_come, False
    # Whoever has little but a ceiling's reserve left may plan with half of it.
    spare = max(allowance - reserve, reserve / 2 if wishes.ceiling else 0.0)
    untouched = max(reserve / 2, min(allowance, wishes.last_reserve))
    most_risk = min(allowance - untouched, wishes.most_risk)
    for key in range(len(risks)):
        if not _is_risky(wishes, reserve, risks[key]):
            continue
        for command in range(0 if priced else len(risks)):
            if risks[command] <= most_risk:
                curve, left = curves[command if len(curves) > 1 else 0], spare - risks[command]
                states = listing.states[command, : listing.counts[command]]
                to_come[command] = point_on(curve, states, listing.chances[command], left, level)[2]
        priced = True
        answers[key] = best_command(wishes, key, most_risk, risks, to_come, costs[key], tried)


@exact_part
def _set_worth(worth: np.ndarray, scratch: Scratch) -> None:
    """Put each command's mean of a table over states in place of its cost to come."""
    listing = scratch.listing
    for command in range(len(listing.counts)):
        total = 0.0
        for n in range(listing.counts[command]):
            total += listing.chances[command, n] * worth[listing.states[command, n]]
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
        holds = holding[node % len(holding)]
        if command != key:
            tried = accounts.tried[n, node]
            for other in range(len(tried)):
                tried[other] += other == command or (holds[other] and holds[command])
        note_key(ways, accounts.trouble, n, node, key, holds[key], command != key, now["is_short"])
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
