"""The check of a guard as saved. It shares no code with the solver, or with the ledger's tables.

The promise rests on three things, and each is confirmed against the model itself:

1. The bound V lies from 0 to 1, is 0 wherever the specification has failed, and in every open
   state some command keeps it from falling in the mean.
2. The tables from which the ledger takes successors and odds at run time are the model's.
3. The compiled ledger quotes the risks that follow from them. That is tried in a sample of states.

`room_check.py` does this for a room, and this file for any other model.
"""

import numpy as np
from scipy import sparse

from assistants.guard.guard import Guard
from synthesis.guard.conditions import keeps_bound, quotes_agree, same_odds
from synthesis.guard.room_check import RoomCheck
from world.machine.clock import Clock
from world.models.model import Explicit
from world.models.nearby import FAILED, OPEN
from world.rooms.room import Room

_SAMPLE = 500  # states for each memory


def proven_bound(guard: Guard, model: Room | Explicit, clock: Clock) -> float | None:
    """V at the start, or None if the guard does not pass."""
    tables, aim = guard.stepper.tables, guard.nearby.aim
    if not (
        ((guard.bound >= 0) & (guard.bound <= 1)).all()
        and np.array_equal(tables.ledger.bound, guard.bound)
        and tables.ledger.safety == guard.terms.safety
        and tables.successors.doubt == guard.terms.doubt
        and np.array_equal(tables.memory_after, aim.after.ravel())
    ):
        return None
    return (
        RoomCheck(guard, model).run(clock) if isinstance(model, Room) else _of_model(guard, model)
    )


def _of_model(guard: Guard, model: Explicit) -> float | None:
    aim, tables, states = guard.nearby.aim, guard.stepper.tables, model.states
    bound, live = guard.bound.reshape(aim.after.shape), guard.nearby.live.reshape(aim.after.shape)
    entries, offered, run = model.matrix.tocoo(), model.enabled, tables.successors
    shape = model.width * bound.size, bound.size
    at_run_time = sparse.csr_array((run.edge_chance, run.edge_node, run.first_edge), shape)
    rounding = (np.diff(model.matrix.indptr).max() + 8) * 2.0**-53
    for memory, (here, after, verdict) in enumerate(
        zip(bound, aim.after, aim.verdict, strict=True)
    ):
        landings = after[entries.row % states] * states + entries.col
        there = guard.bound[landings]
        mean, least = np.bincount(entries.row, entries.data * there, offered.size), 1.0 * offered
        np.minimum.at(least.reshape(-1), entries.row, there)
        mean, is_open = mean.reshape(-1, states), (verdict == OPEN) & live[memory]
        kept = keeps_bound(guard, here, mean, least)
        if here[verdict == FAILED].any() or not kept[verdict == OPEN].all():
            return None
        commands, spots = np.nonzero(np.broadcast_to(is_open, offered.shape))
        true = sparse.csr_array((entries.data, (entries.row, landings)), (offered.size, bound.size))
        used = at_run_time[commands * bound.size + memory * states + spots]
        sample = np.flatnonzero(is_open)[:: 1 + states // _SAMPLE]
        falls = np.where(offered, here - mean, np.inf).T[sample]
        if not (
            same_odds(used, true[commands * states + spots])
            and (tables.verdict.reshape(bound.shape)[memory] == verdict)[live[memory]].all()
            and quotes_agree(
                guard, memory * states + sample, np.zeros((len(sample), 0), np.intp), falls
            )
        ):
            return None
    plain = np.array_equal(run.first_state, np.arange(bound.size + 1)) and not len(run.tracked)
    return float(bound[0, model.initial]) if plain and tables.ledger.rounding >= rounding else None
