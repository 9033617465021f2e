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
    """The order that the fewest have finished or are driving now, who are the `counted`.

    In a tie it is the one in which the fewest have `stopped`, as they may yet come back. Then the
    seed decides, but one square is filled before its mirror image is begun. Orders of a single
    condition, as a design between people has, are drawn by lot, so that the next cannot be guessed.
    """
    size, rows = len(orders[0]), range(len(orders))
    firm, loose = Counter(counted), Counter(stopped)
    if size == 1:
        turns = np.random.default_rng([seed, firm.total() + loose.total()]).permutation(rows)
    else:
        turns = np.array([row // size * size + (row - seed) % size for row in rows])
    return orders[min(rows, key=lambda row: (firm[orders[row]], loose[orders[row]], turns[row]))]
