"""Value iteration in place, outward from where paths stop, for rooms and explicit MDPs."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from synthesis.dynamic import kernels
from synthesis.dynamic.choices import Choice, anything
from synthesis.dynamic.kernels import BackupRule, RoomMoves, SweepTask, VacuumWalks
from synthesis.dynamic.layers import layered_sweeper, suits_layers
from synthesis.dynamic.packed import packed_sweeper
from synthesis.dynamic.task import Task, tally
from synthesis.logic.product import Product
from world.arrays import Floats, Ints
from world.machine.compiled import CORES, threads, with_fixed_types
from world.models.model import Model
from world.models.room_model import RoomModel
from world.rooms.room import Room

SMALL = 64  # states, up to which the direct solver is quicker than any sweep
# Below this many states in a cell, handing work to a thread costs more than it saves.
_PARALLEL_FROM = 8000

Sweep = Callable[[], float]
_layouts: WeakKeyDictionary[RoomModel, tuple[RoomMoves, list[list[Ints]]]] = WeakKeyDictionary()


def sweeper(model: Model, task: Task, choice: Choice, values: Floats, bias: float) -> Sweep:
    """A function that sets `values` to backup + `bias` once, and returns the largest change."""
    extra = np.empty(0) if task.state_reward is None else task.state_reward
    floor = -np.inf if choice.price else task.floor
    limits = float(bias), float(floor), float(task.ceiling)
    job, rule = SweepTask(task.stop, task.reward, extra, *limits), choice.for_kernel()
    if isinstance(model, RoomModel):
        return _room_sweeper(model, values, job, rule)
    if isinstance(model, Product) and suits_layers(model, task.stop):
        return layered_sweeper(model, values, job, rule)
    return packed_sweeper(model.explicit(), values, job, rule)


def load_kernels(model: Model) -> None:
    """Compile a room's sweep, or read it from the cache, by sweeping a tiny room like it."""
    if isinstance(model, RoomModel) and model.states > SMALL:
        tiny = RoomModel(Room(map=("ST",), wait=model.room.wait))
        box, values = anything(tiny.uniform()), np.zeros(tiny.states)
        sweeper(tiny, tally(tiny, tiny.absorbing), box, values, 0.0)()


def _room_sweeper(model: RoomModel, values: Floats, task: SweepTask, rule: BackupRule) -> Sweep:
    if model not in _layouts:
        _layouts[model] = _tables(model), _waves(model)
    room, waves = _layouts[model]
    landed = np.empty_like(values)
    all_modes = None if rule.mode in (kernels.FOLLOW, kernels.PICK) else True
    kernels.land_all(values, landed, room)
    sweep_room = with_fixed_types(kernels.sweep_room)

    def run(cells: Ints) -> float:
        return sweep_room(cells, values, landed, room, task, rule, all_modes)

    def sweep() -> float:
        change = 0.0
        for own, *others in waves:
            helping = [threads().submit(run, cells) for cells in others]
            change = max(change, run(own), *(job.result() for job in helping))
        return change

    return sweep


def _tables(model: RoomModel) -> RoomMoves:
    lands, odds = model.rules.likeliest_moves()
    vacuums = _vacuums(model)
    return RoomMoves(model.space.remembered, model.block, lands, odds, model.absorbing, vacuums)


def _vacuums(model: RoomModel) -> VacuumWalks:
    zones = model.rules.zones
    sizes = np.array([len(zone) for zone in zones], dtype=np.int64)
    moves = np.zeros((len(zones), max(sizes, default=1), 5), dtype=np.uint32)
    for number, zone in enumerate(zones):
        moves[number, : len(zone)] = zone.moves.T
    return VacuumWalks(sizes, moves, np.array(model.rules.odds).reshape(-1, 5))


def _waves(model: RoomModel) -> list[list[Ints]]:
    """Cells by distance from the target, each wave split among the cores.

    A wave's cells have one colour on a chessboard, so none is next to another, and the result is
    the same on any number of cores.
    """
    rules = model.rules
    rank = 2 * rules.distance + rules.floor.cells.sum(axis=1) % 2
    order = np.argsort(rank, kind="stable")
    order = order[~(rules.hazard | rules.target)[order]]
    if CORES == 1 or model.states < _PARALLEL_FROM * len(rules.floor):
        return [[order]]
    waves = np.split(order, np.flatnonzero(np.diff(rank[order])) + 1)
    return [np.array_split(wave, min(CORES, len(wave))) for wave in waves]
