"""Sessions on a clock of their own, with no window."""

import math
from functools import cache

from pydantic_core import to_jsonable_python

import sharewheel
from driving.session import Input, Session
from driving.settings import Settings
from driving.sitting import Sitting


class Seat(Session):
    """A session that keeps its own time."""

    def __init__(self, drive, sitting=None, **settings):
        super().__init__(drive, sitting or Sitting("A"), settings=Settings(**settings))
        self.now = 100.0
        self.tick(self.now)

    def give(self, names):
        for name in names.split():
            self.input(Input(name), self.now)
        return self

    def push(self, forward, left):
        self.input(Input("stick", stick=(forward, left)), self.now)
        return self

    def let_time_pass(self, seconds=3600):
        """Return how many steps the chair took by itself."""
        before, end = len(self.drive.steps), self.now + seconds
        while self.due <= end and self.result is None:
            self.now = max(self.now, self.due)
            self.tick(self.now)
        self.now = end
        return len(self.drive.steps) - before

    def go_on(self):
        """Let the chair take its own steps, and return how many they were."""
        before = len(self.drive.steps)
        while self.due < math.inf and self.view().controls[-1].input == "stop":
            self.let_time_pass(self.due - self.now)
        return len(self.drive.steps) - before

    @property
    def lit(self):
        return next((control.input for control in self.view().controls if control.lit), None)

    @property
    def texts(self):
        return texts_in(self.view())


def texts_in(view):
    def leaves(value):
        if isinstance(value, dict | list):
            for part in value.values() if isinstance(value, dict) else value:
                yield from leaves(part)
        elif isinstance(value, str):
            yield value

    return set(leaves(to_jsonable_python(view)))


@cache
def guard_of(room, safety=0.9):
    return sharewheel.guard(room, safety, storm=False, episodes=20).protocol
