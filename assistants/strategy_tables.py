"""Strategies and confidences written out by the names of states and actions."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from assistants.human import Human
from assistants.protocol.protocol import Protocol
from world.arrays import Floats, Mask
from world.errors import InputError
from world.files.documents import Document, Probability, read_document
from world.models.mdp_file import ROUNDING, NameIndex
from world.models.model import Model
from world.models.room_model import RoomModel
from world.rooms.room import Action

_PARTS = "human", "autonomy", "blended", "blend"


class TableHuman(Human):
    """state → action → probability. States that offer no choice may be left out."""

    source = "imported"

    def __init__(self, document: Document):
        self.name, self._document = Path(document.path).stem, document
        _require_one_table(document)
        self.table = document.parse(dict[str, dict[str, Probability]])
        words = tuple(f"|{action.word}" for action in Action)
        self.momentum = any(name.lower().endswith(words) for name in self.table)

    def strategy(self, model: Model) -> Floats:
        if isinstance(model, RoomModel) and model.momentum and not self.momentum:
            return model.lift(self.strategy(RoomModel(model.room)))
        document, strategy, choosing = self._document, model.uniform(), _choosing(model)
        given = _states_named(list(self.table), model, document)
        for state, (name, row) in zip(given, self.table.items(), strict=True):
            total = sum(row.values())
            if not row and not choosing[state]:
                continue
            if abs(total - 1) > ROUNDING:
                raise document.error(f"the odds sum to {total:.7g}. Make them sum to 1.", name)
            actions = NameIndex(model.action_names(state), "action", document)
            strategy[:, state] = 0
            for word, chance in row.items():
                strategy[actions.find(word, name, word), state] += chance / total
        return strategy


class ArrayHuman(Human):
    """A strategy of shape (states, actions). States that offer no choice may have any row."""

    name, source = "array", "imported"

    def __init__(self, array: ArrayLike):
        self._array = np.array(array, dtype=np.float64).T

    def strategy(self, model: Model) -> Floats:
        if self._array.shape != (model.width, model.states):
            raise InputError(f"The human must have shape {(model.states, model.width)}.")
        given = self._array
        fine = np.abs(given.sum(axis=0) - 1) <= ROUNDING
        fine &= ((given == 0) | (model.enabled & (given > 0))).all(axis=0)
        if (wrong := ~fine & _choosing(model)).any():
            raise InputError(
                f"Row {wrong.argmax()} of the human is no distribution over its actions."
            )
        strategy = np.ascontiguousarray(np.where(fine, given, model.uniform()))
        return strategy / strategy.sum(axis=0)


def load_blend(path: Path, model: Model) -> Floats:
    """state → b. States that offer no choice may be left out."""
    document = read_document(path)
    _require_one_table(document)
    table = document.parse(dict[str, Probability])
    if (
        isinstance(model, RoomModel)
        and model.momentum
        and len(table) <= model.states // model.space.memories
    ):
        return model.lift(load_blend(path, RoomModel(model.room)))
    confidence = np.ones(model.states)
    confidence[_states_named(list(table), model, document)] = list(table.values())
    return confidence


def protocol_tables(model: Model, protocol: Protocol) -> dict[str, dict]:
    """The three strategies and the confidence, in the forms that are read above.

    With a memory, each state comes once for each of its values, as `state@memory`.
    """
    states = [model.state_name(state) for state in range(model.states)]
    actions = [model.action_names(state) for state in range(model.states)]
    if memory := protocol.terms.memory:
        states = [f"{state}@{number}" for number in range(memory.size) for state in states]
        actions *= memory.size

    def table(strategy: Floats) -> dict[str, dict[str, float]]:
        rows = zip(states, actions, strategy.T.tolist(), strict=True)
        return {state: dict(zip(names, row, strict=False)) for state, names, row in rows}

    strategies = map(table, (protocol.human, protocol.autonomy, protocol.blended()))
    confidence = dict(zip(states, protocol.confidence.tolist(), strict=True))
    return dict(zip(_PARTS, (*strategies, confidence), strict=True))


def _require_one_table(document: Document) -> None:
    if isinstance(document.data, dict) and tuple(document.data) == _PARTS:
        mend = "Save the one that you want in a file of its own."
        raise document.error(f"this holds four tables: {', '.join(_PARTS)}. {mend}")


def _choosing(model: Model) -> Mask:
    return (model.enabled.sum(axis=0) > 1) & ~model.absorbing & model.reachable


def _states_named(names: list[str], model: Model, document: Document) -> list[int]:
    own = [model.state_name(state) for state in range(model.states)]
    known = NameIndex(own, "state", document)
    # Tables of release 1.1 leave a gap where a PRISM variable is true.
    gapped = {re.sub(r"[^,]*=true(?=,|$)", "", name): name for name in own if model.source}
    states = [known.find(gapped.get(name, name), name) for name in names]
    times = np.bincount(np.array(states, dtype=np.intp), minlength=model.states)
    if times.max() > 1:
        twice = model.state_name(int(times.argmax()))
        raise document.error(f"state {twice!r} is given twice. Keep one.")
    if (missing := _choosing(model) & (times == 0)).any():
        first = model.state_name(int(missing.argmax()))
        raise document.error(f"{missing.sum()} states are missing, such as {first!r}. Add them.")
    return states
