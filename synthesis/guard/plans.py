"""The plans: what each allowance is worth in overrides, for one modelled person.

Let J(s, u) be the cost still to come with allowance u, and h the person's key odds. The guard sees
the key before it picks a command of risk L, but has the same u whichever key it is:

    J(s, u) = step + Σ h(k) · min over a of [cost(k, a) + crash·L + min of E[J(s′, u′)]]

where the last minimum is over E[u′] ≤ u − L. J is kept as the M points (U, J) where its slope is
minus a price. Handing on is then best at equal prices, so the curve after a command is just the
mean of its successors' points.

A small share of the keys is planned for as random, so that other people are served too. A vacuum
that comes into view is taken to be anywhere alike.
"""

import numpy as np

from assistants.guard.preferences import override_costs, preferences_for
from assistants.guard.terms import GuardTerms
from synthesis.guard.goals import other_exits
from synthesis.guard.kernels import WORST, land
from synthesis.guard.layout import Layout
from synthesis.guard.plan_kernel import Lag, Planning, Workbench, sweep_plans
from world.arrays import Floats, Ints
from world.machine.clock import Clock
from world.models.nearby import MET

_WRONG_EXIT = 30.0  # what it costs to end at an exit that the person does not want
_LEVELS = ((5_000, 32), (30_000, 16), (1_500_000, 12), (4_000_000, 6))  # up to so many states
_MOST_WORK = 50_000_000  # numbers times sweeps: some seconds
_SETTLED = 0.004  # of the cost from the start, over eight sweeps
_LAGGED = 8  # the sweeps that allow for lag
_BETWEEN_TICKS = 100_000  # states


def levels_for(states: int) -> int:
    """How many points each state's curve has."""
    return next((levels for most, levels in _LEVELS if states <= most), 4)


def make_plans(
    layout: Layout,
    bound: Floats,
    keys: np.ndarray,
    terms: GuardTerms,
    goal: str | None,
    clock: Clock,
) -> np.ndarray:
    """The curves (memories, S, 2, M), for someone with the key odds (memories, S, A) and a goal."""
    nearby, ground, memories = layout.nearby, layout.nearby.ground, len(keys)
    levels = levels_for(memories * nearby.count)
    wishes = preferences_for(terms.objective, terms.safety, terms.allowance, ground)
    costs, cost_table = override_costs(ground, (goal,) if goal else ())
    plan = Planning(
        curves=np.zeros((memories, nearby.count * 2 * levels)),
        landed=np.zeros((memories, nearby.count * 2 * levels)),
        bound=bound,
        bound_landed=np.empty_like(bound),
        going=layout.going,
        keys=keys,
        costs=np.ascontiguousarray(costs),
        cost_table=cost_table[0],
        prices=_prices(levels, terms.allowance),
    )
    work, order = _workbench(nearby.width, levels, layout.largest), layout.order
    land(layout.blocks, np.arange(nearby.nodes), bound, plan.bound_landed, 1, WORST, work.ahead[0])
    curves = plan.curves.reshape(memories, -1, 2, levels)
    if goal:
        wrong = nearby.per_state(np.resize(other_exits(ground, goal), nearby.nodes))
        curves[:, wrong, 1] = plan.landed.reshape(curves.shape)[:, wrong, 1] = _WRONG_EXIT
        order = layout.outward_from(layout.any_in_block((nearby.verdict == MET) & ~wrong))
    lag, start = _lag(layout, order, (memories, 2 * levels)), nearby.index(*ground.start)
    fewest, outlook = 16 if levels > 6 else 10, [0.0] * 8
    most = min(max(_MOST_WORK // curves.size, fewest), 5000)
    for count in range(1, most + 1):
        clock.report(f"Planning the help{f' for {goal}' if goal else ''}, round {count}")
        for nodes in np.array_split(order, 1 + nearby.count // _BETWEEN_TICKS):
            clock.tick()
            sweep_plans(layout.blocks, layout.edges, nodes, wishes, plan, lag, work)
        if count == _LAGGED:
            lag.late[:] = 0
        # Long waits are counted only slowly, and plans that underrate them run out of allowance.
        outlook.append(float(np.interp(terms.allowance, *curves[0, start])))
        if count >= fewest and abs(outlook[-1] - outlook[-9]) <= _SETTLED * outlook[-1]:
            break
    del plan  # its landed twin is as large as the curves
    return curves.astype(np.float32)


def _prices(levels: int, allowance: float) -> Floats:
    """Overrides for a unit of risk, dearest first. The first level spends nothing at all.

    Few levels mean a vast floor, where many vacuums share the allowance and risk is never cheap.
    """
    dear, cheap = 300 / min(max(allowance, 3e-4), 0.3), 0.5 if levels > 6 else 20
    dearer = dear * 8.0 ** np.arange(min(2, levels // 8), 0, -1)
    return np.array([1e15, *dearer, *np.geomspace(dear, cheap, levels - 1 - len(dearer))])


def _workbench(width: int, levels: int, block: int) -> Workbench:
    needs, costs, slopes = np.empty((3, width, levels + 1))
    hull_u, hull_j = np.empty((2, width * (levels + 1)))
    return Workbench(
        ahead=np.empty((width + 1, block * 2 * levels)),
        risks=np.empty((width, block)),
        worth=np.empty(levels),
        chosen=np.zeros(levels, np.intp),
        needs=needs,
        costs=costs,
        slopes=slopes,
        corner=np.zeros(width, np.intp),
        hull_u=hull_u,
        hull_j=hull_j,
    )


def _lag(layout: Layout, order: Ints, shape: tuple[int, int]) -> Lag:
    """A successor that is swept later still has the last sweep's values.

    It is taken to have changed as the successor that is swept first has. Otherwise news would take
    many sweeps to cross a long floor.
    """
    nearby = layout.nearby
    rank = np.full(nearby.nodes, -1)
    rank[order] = np.arange(len(order))
    here, there = rank[layout.sources], rank[layout.targets]
    earliest = np.full(nearby.nodes, len(order))
    np.minimum.at(earliest, layout.sources, np.where(there < 0, len(order), there))
    parents = np.append(order, -1)[np.where(earliest < rank, earliest, -1)]
    late = np.bincount(layout.rows, nearby.leads.data * (there >= here), nearby.leads.shape[0])
    return Lag(parents, late.astype(float), np.zeros((nearby.nodes + 1, *shape)))
