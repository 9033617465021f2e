"""The finite memory that deadlines and errands need, as plain data."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Self

from pydantic import model_validator

from world.files.documents import Schema


class Status(Schema):
    """What one memory says about the specifications, and about those still open."""

    verdicts: tuple[bool | None, ...]  # whether each one's path formula came true; None if open
    steps_left: int | None = None  # until the nearest deadline
    to_do: tuple[str, ...] = ()  # labels still to be reached, the next one first
    avoid: tuple[str, ...] = ()


class Automaton(Schema):
    """Reads the labels of each state, the first too, and the costs of the step that led to it.

    Memory 0 has read nothing. After a step that paid `payments[p]` into a state where just
    `letters[n]` hold, memory m becomes `after[m][p][n]`.
    """

    labels: tuple[str, ...]  # or, in brackets, expressions over a model's variables
    letters: tuple[tuple[str, ...], ...]
    costs: tuple[str, ...] = ()
    payments: tuple[tuple[float, ...], ...] = ((),)  # the first pays nothing
    after: tuple[tuple[tuple[int, ...], ...], ...]
    statuses: tuple[Status, ...]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        rows = [row for table in self.after for row in table]
        if not (
            len(self.statuses) == self.size > 0
            and all(len(table) == len(self.payments) > 0 for table in self.after)
            and all(len(payment) == len(self.costs) for payment in self.payments)
            and all(len(row) == len(self.letters) > 0 for row in rows)
            and all(0 <= min(row) <= max(row) < self.size for row in rows)
        ):
            raise ValueError("the tables of this memory do not fit together.")
        return self

    @property
    def size(self) -> int:
        return len(self.after)

    def step(self, memory: int, labels: Iterable[str], paid: Mapping[str, float] = {}) -> int:
        """The memory in the next state. A KeyError means that the model has no such step."""
        payment = self._payments[tuple(paid.get(cost, 0.0) for cost in self.costs)]
        return self.after[memory][payment][self.letter(labels)]

    def letter(self, labels: Iterable[str]) -> int:
        return self._letters[frozenset(self.labels).intersection(labels)]

    def at_rest(self, memory: int, labels: Iterable[str]) -> int:
        """Where the memory ends up if the state stays as it is, as when an episode is over."""
        letter, seen = self.letter(labels), set[int]()
        while memory not in seen:
            seen.add(memory)
            memory = self.after[memory][0][letter]
        return memory

    @cached_property
    def _letters(self) -> dict[frozenset[str], int]:
        return {frozenset(letter): number for number, letter in enumerate(self.letters)}

    @cached_property
    def _payments(self) -> dict[tuple[float, ...], int]:
        return {payment: number for number, payment in enumerate(self.payments)}
