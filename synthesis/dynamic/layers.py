"""Sweeps over a room with a memory, one *layer* at a time: the states that share a memory.

Later memories go first, and no matrix is written out. Under a deadline no memory comes
back, so one sweep settles all.
"""

from collections.abc import Callable

import numpy as np

from synthesis.dynamic.graph import successors_first
from synthesis.dynamic.kernels import BackupRule, SweepTask, backups
from synthesis.logic.product import Product
from world.arrays import Floats, Mask
from world.machine.compiled import kernel

_SMALL_ROOM = 5000  # states, below which handling a layer takes longer than computing it
_MAX_WRITTEN = 4_000_000  # transitions


def suits_layers(product: Product, stop: Mask) -> bool:
    """False for a small product in which an open memory lasts: its matrix is swept sooner."""
    if product.base.states > _SMALL_ROOM or product.transitions > _MAX_WRITTEN:
        return True
    open_ = [m for m in _going(product, stop) if None in product.automaton.statuses[m].verdicts]
    return not any(memory in product.following[memory] for memory in open_)


def layered_sweeper(
    product: Product, values: Floats, task: SweepTask, rule: BackupRule
) -> Callable[[], float]:
    """As `gauss_seidel.sweeper`. A memory *lasts* if it can follow itself."""
    order, actions, pays = _going(product, task.stop), (0,) * product.width, task.reward.any()
    lasting = [memory for memory in order if memory in product.following[memory]]
    # Those that last settle slowly, and the others wait for them: so they get half of the work.
    turns = max(1, len(order) // max(1, len(lasting)) - 1)
    order = [memory for memory in order for _ in range(turns if memory in lasting else 1)]

    def sweep() -> float:
        change = 0.0
        for memory in order:
            q, layer = product.expect_in(memory, values), product.layer(memory)
            if pays:
                q += task.reward[:, layer]
            change = max(change, _back_up(q, values, layer.start, actions, task, rule))
        return change

    def sweep_with_turns() -> float:
        before = values.copy()
        return max(sweep(), float(np.abs(values - before).max()))

    return sweep_with_turns if lasting and turns > 1 else sweep


def _going(product: Product, stop: Mask) -> list[int]:
    """The memories that have a state to sweep, each after all that can follow it but for cycles."""
    edges = [(m, later) for m, some in enumerate(product.following) for later in sorted(some)]
    sources, targets = np.array(edges, np.intp).T
    order = successors_first(sources, targets, len(product.following))
    return [m for m in order.tolist() if not stop[product.layer(m)].all()]


@kernel
def _back_up(
    q: Floats, values: Floats, first: int, actions: tuple, task: SweepTask, rule: BackupRule
) -> float:
    """Set the values from state `first` on by the rule. Return the largest change."""
    stop, _, extra, bias, floor, ceiling = task
    count, change = q.shape[1], 0.0
    out = np.empty(count)
    backups(q, np.empty_like(q), out, first, count, actions, rule)
    for i in range(count):
        if not stop[first + i]:
            gain = extra[first + i] if len(extra) else 0.0
            now = min(max(out[i] + gain + bias, floor), ceiling)
            change = max(change, abs(now - values[first + i]))
            values[first + i] = now
    return change
