"""Simulated drivers with aims of their own, who may look into the guard's episode."""

import copy

import numpy as np

from driving.drive import Course, Drive
from driving.loop import play_episode
from world.rooms.room import Action
from world.rooms.rules import rules_of


def episodes_of(guard, room, driver, count, seed=0, longest=1000, **course):
    """Played by the one loop. `driver(drive, rng)` gives a key."""
    sitting = Drive(room, "p", "simulated", assistant=guard, seed=seed, course=Course(**course))
    for _ in range(count):
        play_episode(sitting, driver, longest)
    return sitting.recording().episodes


def outcomes(*arguments, **options):
    return [episode.outcome for episode in episodes_of(*arguments, **options)]


def stubborn(room, exit_=None, order=(3, 0, 1, 2)):
    """Always the first key that gets nearer to an exit, blind to all danger."""
    floor = rules_of(room).floor
    away = rules_of(room).distance if exit_ is None else floor.walks_from([floor.index(exit_)])
    return lambda drive, _: Action(
        min(order, key=lambda key: away[floor.moves[key, floor.index(drive.state.cell)]])
    )


def hunter(drive, rng):
    """Watches the allowance, takes the most risk that it lets through, and chases the vacuums."""
    state = drive.state

    def harm(key):
        command, _, left = drive.help.preview(state, key.word)
        x, y = cell = drive.rules.floor.moved(state.cell, Action[command.upper()])
        near = min((abs(x - vx) + abs(y - vy) for vx, vy in state.vacuums), default=0)
        return drive.room.at(cell) != "T", -left, -near + 1.5 * rng.random()

    return max(drive.room.actions, key=harm)


def worst_failure(guard, model, bad, depth):
    """The highest chance of `bad` within so many steps, over every way to choose the keys."""
    matrix = model.explicit().matrix

    def worst(episode, state, left):
        if bad[state] or not left or model.absorbing[state]:
            return float(bad[state])
        found, names = {}, list(model.action_names(state))
        for key in np.flatnonzero(model.enabled[:, state]):
            branch = copy.deepcopy(episode)
            command = names.index(branch.decide(model.state_name(state), names[key]).command)
            if (outcome := (command, command != key)) not in found:
                low, high = matrix.indptr[command * model.states + state :][:2]
                pairs = zip(matrix.indices[low:high], matrix.data[low:high], strict=True)
                found[outcome] = sum(chance * worst(branch, to, left - 1) for to, chance in pairs)
        return max(found.values())

    return worst(guard.begin(), model.initial, depth)
