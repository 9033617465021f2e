"""The orders of the conditions, and which one the next participant gets."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

Order = tuple[str, ...]


def balanced_orders(names: Sequence[str]) -> list[Order]:
    """Williams's Latin square: each name is in each place, and follows each other, equally often.

    An odd number of names needs the square and its mirror image, so twice as many orders.
    """
    size = len(names)
    zigzag = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(size)]
    square = [tuple(names[(first + step) % size] for step in zigzag) for first in range(size)]
    return square + [order[::-1] for order in square if size % 2 and size > 1]


def next_order(
    orders: Sequence[Order], seed: int, counted: Iterable[Order], stopped: Iterable[Order]
) -> Order:
    """One of the `_most_needed`, in a turn that follows from the plan's seed, as for a pilot.

    One square is filled before its mirror image is begun. Orders of a single condition, as a design
    between people has, come in a new turn each time.
    """
    size, rows, firm, loose = len(orders[0]), range(len(orders)), Counter(counted), Counter(stopped)
    if size == 1:
        turns = np.random.default_rng([seed, firm.total() + loose.total()]).permutation(rows)
    else:
        turns = np.array([row // size * size + (row - seed) % size for row in rows])
    return orders[min(_most_needed(orders, firm, loose), key=lambda row: turns[row])]


def drawn_order(
    orders: Sequence[Order], seed: int, counted: Iterable[Order], stopped: Iterable[Order]
) -> Order:
    """One of the `_most_needed`, drawn by lot with a seed of the person's own.

    So nobody can guess the next, or tell from an order when its person came. A square that has been
    begun is filled before its mirror image.
    """
    rows, size = _most_needed(orders, Counter(counted), Counter(stopped)), len(orders[0])
    left = Counter(row // size for row in rows)  # in each square
    begun = [row for row in rows if left[row // size] == min(left.values())]
    return orders[np.random.default_rng(seed).choice(begun)]


def _most_needed(
    orders: Sequence[Order], counted: Counter[Order], stopped: Counter[Order]
) -> list[int]:
    """The rows that the fewest have finished or are driving now, who are the `counted`.

    Of those, the ones in which the fewest have `stopped`, as they may yet come back.
    """
    had = [(counted[order], stopped[order]) for order in orders]
    return [row for row, own in enumerate(had) if own == min(had)]
