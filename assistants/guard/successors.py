"""What can follow a guard's state, and with what odds. The ledger's risks rest on this file.

A step has two halves. The wheelchair lands on a node, and then, unless that ends the episode, the
vacuums move one after another. Only those in the view of that node tell its states apart.
"""

import math
from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_part
from world.models.ground import Mover
from world.models.nearby import Nearby

_MOVES = 5
_at = np.uintp  # an unsigned index is not tested for counting from the end, and so is quicker


class Successors(NamedTuple):
    """A `Nearby` as flat tables. A *row* is a command at a node, numbered command·N + node."""

    first_edge: Ints  # (A·N + 1,): where each row's edges start
    edge_node: Ints  # the node that each edge lands on
    edge_chance: Floats
    first_state: Ints  # (N + 1,): where each node's block starts
    view_of: Ints  # (N,): the number of each node's view
    first_tracked: Ints  # (N + 1,): where each node's view starts in `tracked`
    tracked: Ints  # numbers of vacuums
    stride: Ints  # for each of those, what one position more adds to a state's number
    first_position: Ints  # (vacuums + 1,): where each vacuum's positions start in the next three
    landing_count: Ints  # how many positions can follow each one
    landings: Ints  # (positions, 5): those positions
    odds: Floats  # (positions, 5): and their chances by the room's file
    ended: Mask  # (S,): the states in which no vacuum moves
    doubt: float


def successors_of(nearby: Nearby) -> Successors:
    movers, leads = nearby.ground.movers, nearby.leads
    views = [nearby.views[view] for view in nearby.view.tolist()]
    strides = [[math.prod(shape[n + 1 :]) for n in range(len(shape))] for shape in nearby.shapes]
    nothing = np.zeros(0, np.intp), np.zeros((0, _MOVES), np.intp), np.zeros((0, _MOVES))
    counts, landings, odds = map(np.concatenate, zip(nothing, *map(_merged, movers), strict=True))
    return Successors(
        first_edge=leads.indptr.astype(np.intp),
        edge_node=leads.indices.astype(np.intp),
        edge_chance=leads.data.astype(np.float64),
        first_state=nearby.first,
        view_of=nearby.view,
        first_tracked=np.cumsum([0, *map(len, views)], dtype=np.intp),
        tracked=np.array([vacuum for view in views for vacuum in view], dtype=np.intp),
        stride=np.array([n for view in nearby.view.tolist() for n in strides[view]], dtype=np.intp),
        first_position=np.cumsum([0, *map(len, movers)], dtype=np.intp),
        landing_count=counts,
        landings=landings,
        odds=odds,
        ended=nearby.ended,
        doubt=float(nearby.ground.doubt),
    )


def _merged(mover: Mover) -> tuple[Ints, Ints, Floats]:
    """A vacuum's landings from each position, with the moves that end alike made one."""
    same = mover.to[:, :, None] == mover.to[:, None, :]
    is_first = same.argmax(axis=2) == np.arange(len(mover.odds))
    order = np.argsort(~is_first, axis=1, kind="stable")
    padding = (0, 0), (0, _MOVES - len(mover.odds))
    landings, odds = (
        np.pad(np.take_along_axis(table, order, axis=1), padding)
        for table in (mover.to, (same * mover.odds).sum(axis=2) * is_first)
    )
    return is_first.sum(axis=1, dtype=np.intp), landings, odds


class Listing(NamedTuple):
    """Room for what can follow one state, command by command. `list_successors` fills it in."""

    counts: Ints  # (A,)
    states: Ints  # (A, most successors)
    chances: Floats  # (A, most successors)
    places: Ints  # (most successors,): where in a block the vacuums' moves can lead
    odds: Floats  # (most successors,): and their chances


def blank_listing(width: int, most: int) -> Listing:
    states, chances = np.zeros((width + 1, most), np.intp), np.zeros((width + 1, most))
    return Listing(np.zeros(width, np.intp), states[1:], chances[1:], states[0], chances[0])


def most_successors(tables: Successors) -> int:
    """The most states that `list_successors` can list for one command."""
    moves = np.zeros(0, np.intp)
    if len(tables.landing_count):
        moves = np.maximum.reduceat(tables.landing_count, tables.first_position[:-1])
    logs = np.concatenate([[0], np.log(moves[tables.tracked]).cumsum()])
    after_landing = round(float(np.exp(np.diff(logs[tables.first_tracked]).max())) + 0.5)
    return after_landing * max(1, int(np.diff(tables.first_edge).max()))


@exact_part
def state_at(tables: Successors, node: int, positions: Ints) -> int:
    """The number of a node's state, with the vacuums in those positions."""
    state = tables.first_state[_at(node)]
    for slot in range(
        _at(tables.first_tracked[_at(node)]), _at(tables.first_tracked[_at(node + 1)])
    ):
        state += tables.stride[slot] * positions[_at(tables.tracked[slot])]
    return state


@exact_part
def list_successors(
    tables: Successors, node: int, positions: Ints, commands: range, listing: Listing
) -> bool:
    """List the states that can follow each of some commands, and their chances by the file.

    They come landing by landing, and for each in C order of the vacuums' moves. Return whether
    every landing has the node's own view, so that no vacuum outside it mattered.
    """
    view, unmoved, moves, keeps_view = -1, 0, 0, True
    for command in commands:
        row, count = _at(command * len(tables.view_of) + node), 0
        states, chances = listing.states[_at(command)], listing.chances[_at(command)]
        for edge in range(_at(tables.first_edge[row]), _at(tables.first_edge[row + _at(1)])):
            landing, chance = tables.edge_node[edge], tables.edge_chance[edge]
            first, its_view = tables.first_state[_at(landing)], tables.view_of[_at(landing)]
            if its_view != view:
                view, unmoved = its_view, state_at(tables, landing, positions) - first
                moves = _list_moves(tables, landing, positions, listing.places, listing.odds)
                keeps_view &= view == tables.view_of[node]
            if tables.ended[_at(first + unmoved)]:
                states[_at(count)], chances[_at(count)], count = first + unmoved, chance, count + 1
                continue
            for move in range(moves):
                states[_at(count + move)] = first + listing.places[move]
                chances[_at(count + move)] = chance * listing.odds[move]
            count += moves
        listing.counts[command] = count
    return keeps_view


@exact_part
def _list_moves(tables: Successors, node: int, positions: Ints, places: Ints, odds: Floats) -> int:
    """List where in a node's block the vacuums can move to, and the chances. Return how many."""
    places[0], odds[0], count = 0, 1.0, 1
    for slot in range(_at(tables.first_tracked[node]), _at(tables.first_tracked[node + 1])):
        vacuum, stride = _at(tables.tracked[slot]), tables.stride[slot]
        at = _at(tables.first_position[vacuum] + positions[vacuum])
        moves = tables.landing_count[at]
        for old in range(count - 1, -1, -1):  # backward, as the list grows in place
            place, chance = places[_at(old)], odds[_at(old)]
            for move in range(moves):
                new = _at(old * moves + move)
                places[new] = place + tables.landings[at, _at(move)] * stride
                odds[new] = chance * tables.odds[at, _at(move)]
        count *= moves
    return count


@exact_part
def upper_mean(
    tables: Successors, row: int, positions: Ints, chances: Floats, values: Floats
) -> float:
    """The highest that the mean of some values can be, over what `list_successors` listed.

    Without doubt it is just their mean. With doubt d, each vacuum's move counts as 1 − d of the
    mean and d of the worst. The last vacuum is taken first, as it moves knowing all the others.
    The values may be overwritten.
    """
    start, total = 0, 0.0
    if not tables.doubt:
        for n in range(len(values)):
            total += chances[n] * values[n]
        return total
    for edge in range(tables.first_edge[row], tables.first_edge[row + 1]):
        node, size = tables.edge_node[edge], 1
        low, high = tables.first_tracked[node], tables.first_tracked[node + 1]
        if tables.ended[state_at(tables, node, positions)]:
            high = low
        for slot in range(low, high):
            vacuum = tables.tracked[slot]
            size *= tables.landing_count[tables.first_position[vacuum] + positions[vacuum]]
        count = size
        for slot in range(high - 1, low - 1, -1):
            vacuum = tables.tracked[slot]
            at = tables.first_position[vacuum] + positions[vacuum]
            moves = tables.landing_count[at]
            count //= moves
            for group in range(count):
                mean, most = 0.0, -np.inf
                for move in range(moves):
                    value = values[start + group * moves + move]
                    mean, most = mean + tables.odds[at, move] * value, max(most, value)
                values[start + group] = (1 - tables.doubt) * mean + tables.doubt * most
        total += tables.edge_chance[edge] * values[start]
        start += size
    return total
