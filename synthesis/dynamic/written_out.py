"""Any question as one about an explicit MDP, with one reward for each state and action."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic.choices import Adversary, Box, Choice
from synthesis.dynamic.task import Task
from world.arrays import Floats
from world.machine.memory import available_bytes
from world.models.mdp import Mdp
from world.models.model import Explicit, Model
from world.models.room_model import RoomModel

_BYTES_PER_TRANSITION = 250  # of a whole direct solve


def transitions(model: Model) -> int:
    """How many transitions the explicit MDP has, at most."""
    if isinstance(model, RoomModel) and _is_staged(model):
        return model.chair_moves.nnz * model.block + 5 * len(model.vacuum_moves) * model.states
    return model.transitions


def fits(model: Model, most: int) -> bool:
    """Whether that is at `most` so many, and there is memory for a direct solve."""
    needed = transitions(model) * _BYTES_PER_TRANSITION
    return transitions(model) <= most and (needed < 2**28 or needed < available_bytes())


def written_out(
    model: Model, task: Task, choice: Choice, guess: Floats
) -> tuple[Explicit, Task, Choice, Floats]:
    """The same four for an explicit MDP. The model's own states come first, with their values."""
    reward = model.per_state(task.reward)
    if task.state_reward is not None:
        reward += task.state_reward
    task = replace(task, reward=reward, state_reward=None)
    if isinstance(model, RoomModel) and _is_staged(model):
        mdp, task, choice, guess = _staged(model, task, choice, guess)
    else:
        mdp = model.explicit()
    if isinstance(choice, Adversary):
        mdp, task = _by_key(mdp, task, choice)
    return mdp, task, choice, guess


def _is_staged(room: RoomModel) -> bool:
    return len(room.vacuum_moves) > 1


def _staged(
    room: RoomModel, task: Task, choice: Choice, guess: Floats
) -> tuple[Explicit, Task, Choice, Floats]:
    """The wheelchair and each vacuum move in turn, so k vacuums take 5·k transitions, not 5ᵏ."""
    states, width, stages = room.states, room.width, len(room.vacuum_moves)
    total, guesses = (stages + 1) * states, [np.nan_to_num(guess, posinf=0, neginf=0)]

    # Copy j of the states is where j vacuums have yet to move.
    wheel = sparse.kron(room.chair_moves, sparse.eye_array(room.block), format="coo")
    action, source = np.divmod(wheel.row.astype(np.intp), states)
    target = np.where(room.absorbing[wheel.col], wheel.col, wheel.col + stages * states)
    target = np.where(room.absorbing[source], source, target)
    parts = [(wheel.data, action * total + source, target)]
    sizes = [moves.shape[0] for moves in room.vacuum_moves]
    for axis, moves in enumerate(room.vacuum_moves):
        before = sparse.eye_array(room.poses * math.prod(sizes[:axis]))
        after = sparse.eye_array(math.prod(sizes[axis + 1 :]))
        step = sparse.kron(sparse.kron(before, moves, format="csr"), after, format="coo")
        parts.append((step.data, step.row + (axis + 1) * states, step.col + axis * states))
        guesses.append(step @ guesses[-1])
    chances, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    matrix = sparse.csr_array((chances, (rows, columns)), (width * total, total))

    def padded(array: np.ndarray, fill: Floats | float = 0) -> np.ndarray:
        rest = np.broadcast_to(fill, (*array.shape[:-1], total - states))
        return np.concatenate([array, rest.astype(array.dtype)], axis=-1)

    stop, terminal, reward = map(padded, (task.stop, task.terminal, task.reward))
    first = np.eye(width, 1)
    choice = replace(choice, human=padded(choice.human, first))
    if isinstance(choice, Box):
        choice = replace(choice, confidence=padded(choice.confidence))
    else:
        keep, instead = choice.arbitration.keep, choice.arbitration.instead
        choice = replace(choice, arbitration=Arbitration(padded(keep, 1), padded(instead, first)))
    task = replace(task, stop=stop, terminal=terminal, reward=reward)
    return Mdp(room.name, matrix, room.initial, {}, {}), task, choice, np.concatenate(guesses)


def _by_key(mdp: Explicit, task: Task, adversary: Adversary) -> tuple[Explicit, Task]:
    """The MDP whose actions are the person's keys, with the arbitration folded in."""
    keep, instead = adversary.arbitration.keep * mdp.enabled, adversary.arbitration.instead
    if np.array_equal(keep, mdp.enabled):
        return mdp, task
    replaced = sparse.vstack([mdp.chain(instead)] * mdp.width)
    matrix = sparse.diags_array(keep.ravel()) @ mdp.matrix
    matrix += sparse.diags_array((mdp.enabled - keep).ravel()) @ replaced
    reward = adversary.key_values(np.nan_to_num(task.reward, posinf=0, neginf=0))
    for infinite in (np.inf, -np.inf):
        reward[adversary.key_values(1.0 * (task.reward == infinite)) > 0] = infinite
    return Mdp(mdp.name, matrix, mdp.initial, {}, {}), replace(task, reward=reward)
