"""The compiled sweep of the guard's plans. `plans.py` says what it computes.

A state's numbers are a curve: the allowance U at each of the M levels, and then the cost J.
"""

from typing import NamedTuple

import numpy as np

from assistants.guard.preferences import BACK, Preferences
from synthesis.guard.kernels import MEAN, expect, land
from synthesis.guard.layout import Blocks, Edges
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import bare_kernel, bare_part


class Planning(NamedTuple):
    """One planning problem, with the plans so far."""

    curves: Floats  # (1, or with momentum A; S·2·M)
    landed: Floats  # their landed twin
    bound: Floats  # V, (S,)
    bound_landed: Floats
    going: Mask  # (S,)
    keys: np.ndarray  # (1 or A, S, A): the person's odds
    costs: Floats  # with the next, from `override_costs`
    cost_table: Ints  # (spots,)
    prices: Floats  # (M,): of a unit of risk, at each level


class Lag(NamedTuple):
    """What is needed to allow for successors that this sweep has yet to reach."""

    parents: Ints  # (N,): each node's successor that is swept first, or -1
    late: Floats  # (A·N,): each row's chance of a successor that is swept later
    shifts: Floats  # (N + 1, 1 or A, 2·M): the mean change of each node's curves in its last backup


class Workbench(NamedTuple):
    """Room for backing up one node."""

    ahead: Floats  # (A + 1, block·2·M): the mean curve after each command, and a spare row
    risks: Floats  # (A, block)
    worth: Floats  # (M,): of the best command so far, at each price
    chosen: Ints  # (M,): that command
    needs: Floats  # (A, M + 1): U at the corners of each key's curve, ended by infinity
    costs: Floats  # (A, M + 1): J there
    slopes: Floats  # (A, M + 1): from there on
    corner: Ints  # (A,): each key's next one
    hull_u: Floats  # (A·(M + 1),): the corners of the sum of those curves
    hull_j: Floats


@bare_kernel
def sweep_plans(
    blocks: Blocks,
    edges: Edges,
    order: Ints,
    wishes: Preferences,
    plan: Planning,
    lag: Lag,
    work: Workbench,
) -> None:
    """Back up some nodes, in order and in place."""
    first, ahead, risks = blocks.first, work.ahead, work.risks
    nodes, width, memories, wide = (
        len(first) - 1,
        len(risks),
        len(plan.curves),
        2 * len(plan.prices),
    )
    spare, mean = ahead[width], np.intp(MEAN)
    for turn in range(len(order)):
        node, only = order[turn], order[turn : turn + 1]
        costs = plan.costs[plan.cost_table[node % len(plan.cost_table)]]
        for a in range(width):
            row = a * nodes + node
            expect(first, edges, row, plan.landed[a % memories], ahead[a], wide, mean, spare)
            expect(first, edges, row, plan.bound_landed, risks[a], np.intp(1), mean, spare)
            if lag.late[row]:
                own, shift = ahead[a], lag.shifts[lag.parents[node], a % memories]
                for i in range(first[node + 1] - first[node]):
                    for c in range(wide):
                        moved = own[i * wide + c] + lag.late[row] * risks[a, i] * shift[c]
                        own[i * wide + c] = max(moved, 0.0)
        _add_mean(plan.curves, first[node], first[node + 1], lag.shifts[node], 0.0, -1.0)
        for i in range(first[node + 1] - first[node]):
            state, safest = first[node] + i, np.inf
            if not plan.going[state]:
                continue
            for a in range(width):
                lacking = edges.starts[a * nodes + node] == edges.starts[a * nodes + node + 1]
                risks[a, i] = np.inf if lacking else max(0.0, plan.bound[state] - risks[a, i])
                safest = min(safest, risks[a, i])
            for a in range(width):
                risks[a, i] = 0.0 if risks[a, i] <= safest + 1e-10 else risks[a, i]
            _curves_by_key(work, i, costs, plan.prices, wishes)
            for memory in range(memories):
                curve = plan.curves[memory, state * wide :]
                _mix(work, plan.keys[memory, state], plan.prices, wishes.step_cost, curve)
        _add_mean(plan.curves, first[node], first[node + 1], lag.shifts[node], 1.0, 1.0)
        for memory in range(memories):
            land(blocks, only, plan.curves[memory], plan.landed[memory], wide, mean, spare)


@bare_part
def _add_mean(curves: Floats, low: int, high: int, out: Floats, old: float, sign: float) -> None:
    """Set `out` to `old` times itself, plus `sign` times the mean curve of some states."""
    memories, wide = out.shape
    for memory in range(memories):
        for c in range(wide):
            out[memory, c] *= old
        for state in range(low, high):
            for c in range(wide):
                out[memory, c] += sign / (high - low) * curves[memory, state * wide + c]


@bare_part
def _curves_by_key(
    work: Workbench, i: int, costs: Floats, prices: Floats, wishes: Preferences
) -> None:
    """In state i of the block, each key's curve: that of its best command at each price."""
    ahead, risks, worth, chosen = work.ahead, work.risks, work.worth, work.chosen
    width, levels = len(costs), len(prices)
    at = 2 * levels * i
    for k in range(width):
        if risks[k, i] == np.inf:
            continue
        for m in range(levels):
            worth[m] = np.inf
        for a in range(width):
            risk = risks[a, i]
            if risk > wishes.most_risk:
                continue
            if a != k and (risk >= risks[k, i] or risk > wishes.most_override_risk):
                continue
            if wishes.waits and costs[k, a] >= BACK and risks[width - 1, i] <= risk:
                continue
            now = costs[k, a] + wishes.crash_cost * risk
            for m in range(levels):
                value = now + ahead[a, at + levels + m] + prices[m] * (risk + ahead[a, at + m])
                better = value < worth[m]
                chosen[m] = a if better else chosen[m]
                worth[m] = value if better else worth[m]
        count = 0
        for m in range(levels):
            a = chosen[m]
            need = risks[a, i] + ahead[a, at + m]
            cost = costs[k, a] + wishes.crash_cost * risks[a, i] + ahead[a, at + levels + m]
            if count and cost >= work.costs[k, count - 1]:
                continue
            while count and need <= work.needs[k, count - 1] + 1e-9:
                count -= 1
            if not count:
                need = 0.0
            else:
                fall, span = cost - work.costs[k, count - 1], need - work.needs[k, count - 1]
                work.slopes[k, count - 1] = fall / span
            work.needs[k, count], work.costs[k, count], work.slopes[k, count] = need, cost, 0.0
            count += 1
        work.needs[k, count] = np.inf


@bare_part
def _mix(work: Workbench, keys: np.ndarray, prices: Floats, step_cost: float, out: Floats) -> None:
    """Sum the keys' curves at equal allowance, and take the best point of that for each price."""
    width, levels, corner, hull_u, hull_j = (
        len(keys),
        len(prices),
        work.corner,
        work.hull_u,
        work.hull_j,
    )
    u, total, slope = 0.0, step_cost, 0.0
    for k in range(width):
        corner[k] = 1
        if keys[k] > 0:
            total += keys[k] * work.costs[k, 0]
            slope += keys[k] * work.slopes[k, 0]
    hull_u[0], hull_j[0], count = u, total, 1
    while True:
        k, need = -1, np.inf
        for other in range(width):
            own = work.needs[other, corner[other]] if keys[other] > 0 else np.inf
            k, need = (other, own) if own < need else (k, need)
        if k < 0:
            break
        total += slope * (need - u)
        slope += keys[k] * (work.slopes[k, corner[k]] - work.slopes[k, corner[k] - 1])
        u, corner[k] = need, corner[k] + 1
        while count > 1:
            du, dj = u - hull_u[count - 2], total - hull_j[count - 2]
            du_last = hull_u[count - 1] - hull_u[count - 2]
            if (hull_j[count - 1] - hull_j[count - 2]) * du < dj * du_last:
                break
            count -= 1
        hull_u[count], hull_j[count], count = u, total, count + 1
    n = 0
    for m in range(levels):
        while m and n + 1 < count:
            if hull_j[n + 1] - hull_j[n] + prices[m] * (hull_u[n + 1] - hull_u[n]) >= 0:
                break
            n += 1
        out[m], out[levels + m] = hull_u[n], hull_j[n]
