"""A room as a factored MDP: the vacuums move independently, so no joint matrix is needed."""

import math
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import sparse

from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.machine.memory import require_memory
from world.models.mdp import Mdp
from world.models.model import Model
from world.rooms.room import Action, Room
from world.rooms.states import RoomStates

_BYTES_PER_CHOICE = 90  # of a whole synthesis, for each state and action
_BYTES_PER_TRANSITION = 50


def require_no_people(room: Room) -> None:
    """Refuse people and the powered chair, for a job that needs every state and its odds."""
    room.require_grid("This")
    if not room.movers.has_model:
        raise InputError(
            f"{room.name} has people, who follow no finite model, and this needs one. Among people "
            "use `guard --safety`, and measure with `simulate`."
        )


class RoomModel(Model):
    """A room as a `Model`. In one step the wheelchair moves, and then each vacuum.

    A *pose* is the wheelchair's cell together with, under `momentum`, its last command. With P
    `poses` and N = `block` combinations of the vacuums' positions, state p·N + n is pose p with
    combination n. `chair_moves` is the matrix from pose to pose, and each of `vacuum_moves` is one
    vacuum's, from cell to cell of its zone.
    """

    def __init__(self, room: Room, momentum: bool = False):
        require_no_people(room)
        self.room, self.name, self.momentum = room, room.name, momentum
        self.space = space = RoomStates(room, momentum)
        self.rules = rules = space.rules
        self.states, self.width, self.block = space.count, len(room.actions), space.block
        mend = "It can still be played. To compute with it, use fewer vacuums or smaller zones."
        require_memory(room.name, self.states, self.states * self.width * _BYTES_PER_CHOICE, mend)
        self.poses = self.states // self.block
        self.initial = space.index(rules.start)
        self.chair_moves = self._chair_moves()
        self.vacuum_moves = [
            _mover(zone.moves, odds) for zone, odds in zip(rules.zones, rules.odds, strict=True)
        ]
        pairs = zip(rules.zones, rules.odds, strict=True)
        per_row = math.prod(min(len(zone), int(np.count_nonzero(odds))) for zone, odds in pairs)
        self.transitions = self.chair_moves.nnz * self.block * per_row

        crash = self.by_cell(rules.hazard)
        for axis, zone in enumerate(rules.zones):
            meets = np.arange(len(rules.floor))[:, None] == rules.floor.number[tuple(zone.cells.T)]
            crash |= self.by_vacuum(meets, axis)
        target = self.by_cell(rules.target) & ~crash
        self.absorbing = crash | target
        self.labels: dict[str, Mask] = {"crash": crash, "target": target, "done": self.absorbing}
        self.labels |= {name: self.by_cell(rules.in_place(name)) for name in room.places}
        self.enabled = np.broadcast_to(True, (self.width, self.states))
        within = np.zeros(len(rules.floor), dtype=bool)
        within[rules.floor.number[room.reached]] = True
        self.reachable = self.by_cell(within)

        blocked = rules.floor.moves == np.arange(len(rules.floor))
        blocked[Action.WAIT] = False
        bumps = np.tile(rules.heading @ blocked, space.memories)
        self.costs = {"steps": np.ones_like(bumps), "bumps": bumps}

    def _chair_moves(self) -> sparse.csr_array:
        """(A·P, P): row a·P + p is where command a takes the wheelchair from pose p."""
        memories, rows = self.space.memories, []
        for action, heading in enumerate(self.rules.heading):
            remember = np.zeros((memories, memories))
            remember[:, self.space.remembered[action]] = 1
            moves = _mover(self.rules.floor.moves, heading)
            rows.append(sparse.kron(sparse.csr_array(remember), moves, format="csr"))
        return sparse.vstack(rows, format="csr")

    def by_cell(self, table: np.ndarray) -> np.ndarray:
        """A table over cells, (..., cells), as one over states, (..., S)."""
        return np.repeat(np.tile(table, self.space.memories), self.block, axis=-1)

    def by_vacuum(self, table: np.ndarray, vacuum: int) -> np.ndarray:
        """A table over cells and one vacuum's zone, (cells, zone), as one over states, (S,)."""
        memories, cells, *zones = self.space.shape
        before, after = math.prod(zones[:vacuum]), math.prod(zones[vacuum + 1 :])
        shape = (memories, cells, before, zones[vacuum], after)
        return np.broadcast_to(table[:, None, :, None], shape).ravel()

    @property
    def fingerprint(self) -> str:
        return self.room.fingerprint

    def expect(self, values: Floats) -> Floats:
        landed = np.where(self.absorbing, values, self._along_axes(self.vacuum_moves, values))
        expected = (self.chair_moves @ landed.reshape(-1, self.block)).reshape(self.width, -1)
        np.copyto(expected, values, where=self.absorbing)
        return expected

    def push(self, flow: Floats) -> Floats:
        moving = np.where(self.absorbing, 0.0, flow).reshape(-1, self.block)
        landed = (self.chair_moves.T @ moving).ravel()
        backwards = [matrix.T for matrix in self.vacuum_moves]
        moved = self._along_axes(backwards, np.where(self.absorbing, 0.0, landed))
        return moved + np.where(self.absorbing, landed + flow.sum(axis=0), 0.0)

    def _along_axes(self, matrices: Sequence[sparse.sparray], values: Floats) -> Floats:
        """Apply each matrix to its vacuum's axis. Each turn brings the next axis to the front."""
        turned = values.reshape(-1, self.block).T
        for matrix in matrices:
            turned = (matrix @ turned.reshape(matrix.shape[0], -1)).T
        return turned.ravel()

    def explicit(self) -> Mdp:
        return self._explicit

    @cached_property
    def _explicit(self) -> Mdp:
        mend = "This job needs the whole transition matrix; `--method exact` does not."
        require_memory(self.name, self.states, self.transitions * _BYTES_PER_TRANSITION, mend)

        def kron(left: sparse.sparray, right: sparse.sparray) -> sparse.csr_array:
            return sparse.kron(left, right, format="csr")

        def only(mask: Mask) -> sparse.dia_array:
            return sparse.diags_array(mask.astype(np.float64))

        ended, going = only(self.absorbing), only(~self.absorbing)
        vacuums = reduce(kron, self.vacuum_moves, sparse.eye_array(self.poses))
        matrix = kron(self.chair_moves, sparse.eye_array(self.block)) @ (going @ vacuums + ended)
        matrix = only(np.tile(~self.absorbing, self.width)) @ matrix
        matrix += sparse.vstack([ended] * self.width, format="csr")
        costs = {name: self.per_state(cost) for name, cost in self.costs.items()}
        return Mdp(
            self.name, matrix, self.initial, self.labels, costs, self.state_name, self.action_names
        )

    def state_name(self, state: int) -> str:
        return self.space.name(state)

    def action_names(self, state: int) -> Sequence[str]:
        return [action.word for action in self.room.actions]

    def lift(self, table: Floats) -> Floats:
        """A table over this room's states, perhaps without momentum, as one over this model's."""
        return table if table.shape[-1] == self.states else np.tile(table, self.space.memories)


def _mover(moves: Ints, odds: Floats) -> sparse.csr_array:
    """The (n, n) matrix of something that tries each of the five moves with the given odds."""
    size = moves.shape[1]
    rows = np.tile(np.arange(size), len(moves))
    matrix = sparse.csr_array((np.repeat(odds, size), (rows, moves.ravel())), (size, size))
    matrix.eliminate_zeros()
    return matrix
