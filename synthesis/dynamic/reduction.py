"""All that the graph settles about a task, and the smaller problem that is left."""

import math

import numpy as np

from synthesis.dynamic import graph
from synthesis.dynamic.choices import Choice
from synthesis.dynamic.task import Task
from world.arrays import Floats, Ints, Mask
from world.models.model import Explicit


class Reduction:
    """Which values follow from the graph alone, whatever the probabilities.

    Those are the infinite ones, and those at the task's ceiling or floor: for a probability, 1 and
    0. They are in `settled`. The other states are still open, or `going`.

    An end component where a path can idle at no cost is worth its best way out, so it becomes one
    *node*, as does each other going state. Where idling for ever has a finite value, the node may
    also *quit*. The task has one reward for each state and action, and no `state_reward`.
    """

    def __init__(self, mdp: Explicit, task: Task, choice: Choice):
        self.mdp, self.task, self.choice = mdp, task, choice
        self._free = free = choice.without_charge()
        self._usable = mdp.enabled & (task.reward > -np.inf)
        endless = self._find_endless()
        unsettled, costless = ~task.stop & ~endless, task.reward == 0
        self.component, self.idle = graph.end_components(mdp, free, unsettled, costless)
        self.may_quit = (self.component >= 0) & math.isfinite(task.never)

        safe, exits = ~endless & (task.terminal > -np.inf), task.stop | self.may_quit
        distance, allowed = graph.almost_surely(mdp, choice, safe, task.stop, exits, self._usable)
        self.allowed = allowed & (choice.confined(allowed) > 0)
        self.going = unsettled & (distance >= 0)
        self.settled = np.where(endless, np.inf, np.where(distance < 0, -np.inf, task.terminal))

        ends = np.where(task.stop, task.terminal, task.never)
        self._best_ends = exits & (ends == task.ceiling) & safe
        self._top = np.zeros_like(safe)
        if self._best_ends.any():
            region = self.going | self._best_ends
            distance, self._to_top = graph.almost_surely(
                mdp, free, region, self._best_ends, self._best_ends, costless
            )
            self._top = self.going & (distance >= 0)
            self._settle(self._top, task.ceiling)
        if math.isfinite(task.floor):
            better = (exits & (ends > task.floor)) | (self.allowed & ~costless).any(axis=0)
            self._settle(self.going & (graph.distances(mdp, self.allowed, better) < 0), task.floor)

    def _settle(self, where: Mask, value: float) -> None:
        self.settled[where] = value
        self.going &= ~where

    def _find_endless(self) -> Mask:
        """The states worth +inf."""
        mdp, task, choice = self.mdp, self.task, self.choice
        self._to_endless = choice.confined(mdp.enabled)
        endless = task.terminal == np.inf
        endless |= ((task.reward == np.inf) & (self._to_endless > 0)).any(axis=0) & ~task.stop
        if task.never == np.inf:
            trap, staying = graph.confine(mdp, choice, ~task.stop, mdp.enabled)
            self._to_endless[:, trap] = choice.confined(staying)[:, trap]
            endless |= trap
        return graph.distances(mdp, self._to_endless * ~task.stop, endless) >= 0

    def strategy(self, weights: Floats, quits: Mask) -> Floats:
        """A policy of the nodes, laid out over states, as a strategy in all states."""
        mdp, free = self.mdp, self._free
        strategy = np.where(self.going, weights, self.choice.human)
        np.copyto(strategy, self._to_endless, where=(self.settled == np.inf) & ~self.task.stop)
        if self._top.any():
            rising = graph.steer(mdp, free, self._to_top, self._best_ends)
            np.copyto(strategy, rising, where=self._top)
        np.copyto(strategy, free.confined(self.idle), where=quits | (self._top & self._best_ends))
        leaving = self.going & (self.component >= 0) & ~quits
        if leaving.any():
            door = leaving & weights.any(axis=0)
            np.copyto(strategy, graph.steer(mdp, free, self.idle, door), where=leaving)
            q = np.where(weights > 0, 1 + self.choice.price, 0.0)
            np.copyto(strategy, self.choice.best_of(q, self.idle | (q > 0))[0], where=door)
        return strategy


class Nodes:
    """The open states as a graph of `count` nodes, in which an end component is one node.

    Arrays over actions are (A, m), for the m open `states`. `node` is each one's node, and `inside`
    says whether it lies in an end component. Nodes from `count` on stand for the settled values,
    `ends`. An edge belongs to one of the `rows` and leads from `sources` to `targets`; loops are
    left out.
    """

    def __init__(self, reduction: Reduction, going: Mask):
        mdp, task = reduction.mdp, reduction.task
        self.states = states = np.flatnonzero(going)
        component = reduction.component[states]
        self.inside = component >= 0
        names, self.node = np.unique(
            np.where(self.inside, -1 - component, states), return_inverse=True
        )
        self.count = len(names)
        self.may_quit = np.zeros(self.count, dtype=bool)
        self.may_quit[self.node] = reduction.may_quit[states]

        values = np.append(reduction.settled, task.never)
        self.ends, end = np.unique(np.where(np.isfinite(values), values, 0), return_inverse=True)
        self.quit = self.count + int(end[-1])
        node_of = self.count + end[:-1]
        node_of[states] = self.node

        actions = reduction.allowed & ~reduction.idle & going
        self.allowed = actions[:, states]
        self.reward = np.where(self.allowed, task.reward[:, states], 0.0)
        rows, successors = graph.edges(mdp, actions)
        column = (np.cumsum(going) - 1)[rows % mdp.states]
        # With the loops, which count only toward a row's sum.
        self.all_rows: Ints = rows // mdp.states * len(states) + column
        self.chances = mdp.matrix.data[np.repeat(actions.ravel(), np.diff(mdp.matrix.indptr))]
        self.leaves = node_of[successors] != self.node[column]
        self.rows = self.all_rows[self.leaves]
        self.sources = self.node[column[self.leaves]]
        self.targets = node_of[successors[self.leaves]]
        self._into = graph.grouped(self.targets, self.rows, self.count + len(self.ends))

    def of(self, states: Ints) -> Ints:
        """The nodes of some open states."""
        return self.node[np.searchsorted(self.states, states)]

    def distances(self, actions: Mask, quits: Mask) -> Ints:
        """The fewest steps to an end or a node that quits, or -1."""
        goal = np.concatenate([quits, np.ones(len(self.ends), dtype=bool)])
        return graph.search(*self._into, self.node, actions, goal)
