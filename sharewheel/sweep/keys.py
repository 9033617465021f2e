"""What stands for humans and files in the key of a job. Stored tables hold these keys."""

import io
import itertools
import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

from assistants.human import Human
from assistants.strategy_tables import TableHuman
from learning.weighted import WeightedHuman
from world.files.digests import file_digest
from world.rooms.room import Room

_DIGITS = 5  # the later ones of a fit differ between machines and releases
_BATCH = 1000  # entries of a dict that pickle writes at a time


@lru_cache(maxsize=8)
def human_key(human: Human, learned_now: bool) -> str | bytes:
    """All that a human's keys depend on. `learned_now` is whether this sweep has fitted it."""
    if isinstance(human, WeightedHuman):
        if learned_now:
            numbers = human.weights | {"γ": human.foresight}
            numbers |= {f"to {goal}": share for goal, share in human.goals.items()}
            return repr({name: round(value, _DIGITS) + 0.0 for name, value in numbers.items()})
        return human.file.model_dump_json()
    if isinstance(human, TableHuman):
        file = human._document
        document = _StoredDocument(path=file.path, text=file.text, data=file.data)
        return _pickled(
            _StoredTable(
                name=human.name, _document=document, _table=human._table, momentum=human.momentum
            )
        )
    assert human.name == "uniform", "a sweep takes no other kind of human"
    return _pickled(_StoredUniform())


def people_key(room: Room) -> tuple[Any, ...]:
    """Who is in a room, which its fingerprint leaves out. It is empty if nobody is."""
    movers = room.movers
    return (movers.identity, *map(file_digest, movers.files.values())) if movers.identity else ()


class _Stored:
    """The first tables hashed the pickle of a human, which spells out its classes and fields.

    A subclass has those fields, and `spelled` is the module and the name that its class had then.
    """

    spelled: ClassVar[tuple[str, str]]

    def __init__(self, **fields: Any):
        vars(self).update(fields)


class _StoredDocument(_Stored):
    spelled = "world.documents", "Document"


class _StoredTable(_Stored):
    spelled = "world.tables", "TableHuman"


class _StoredUniform(_Stored):
    spelled = "learning.drivers", "_Uniform"


class _SpellingPickler(pickle._Pickler):
    """Writes a `_Stored` class as it is `spelled`. The bytes are hashed, and never loaded.

    The public pickler writes only classes that it can import by their names, and ends long dicts
    differently in later Pythons. Either would make a stored sweep repeat its jobs.
    """

    save: Callable[[Any], None]
    write: Callable[[bytes], None]
    memoize: Callable[[Any], None]

    def save_global(self, thing: Any, name: str | None = None) -> None:
        if isinstance(thing, type) and issubclass(thing, _Stored):
            for word in thing.spelled:
                self.save(word)
            self.write(pickle.STACK_GLOBAL)
            self.memoize(thing)
        else:
            super().save_global(thing, name)  # type: ignore[misc]

    def _batch_setitems(self, items: Any, *owner: Any) -> None:
        """End a long dict as the compiled pickler of Python 3.11 does, which wrote those keys."""
        if len(pairs := list(items)) < _BATCH:
            super()._batch_setitems(pairs, *owner)  # type: ignore[misc]
            return
        for first in range(0, len(pairs) + 1, _BATCH):
            self.write(pickle.MARK)
            for part in itertools.chain.from_iterable(pairs[first : first + _BATCH]):
                self.save(part)
            self.write(pickle.SETITEMS)


def _pickled(human: _Stored) -> bytes:
    written = io.BytesIO()
    _SpellingPickler(written, protocol=4).dump(human)
    return written.getvalue()
