"""What a sitting asks of the player. It is plain data, so a procedure needs no window."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import add
from typing import NamedTuple, Self

from driving.recording import Recording
from driving.steps import Step


class Tally(NamedTuple):
    """How some rounds went. One that ended at another exit than its goal has not `arrived`."""

    arrived: int = 0
    crashed: int = 0
    contacts: int = 0  # that were no crash
    bumps: int = 0  # against walls

    @classmethod
    def of(cls, recordings: Iterable[Recording]) -> Self:
        played = [(episode, one.room) for one in recordings for episode in one.episodes]
        return cls(
            sum(e.arrived and e.reached_goal(room) is not False for e, room in played),
            sum(e.outcome == "crash" for e, _ in played),
            sum(e.contacts for e, _ in played),
            sum(int(e.columns.counts("bumped").sum()) for e, _ in played),
        )

    def after(self, step: Step, arrived: bool) -> "Tally":
        more = arrived, step.outcome == "crash", step.contacts, step.bumped
        return Tally(*map(add, self, more))


@dataclass(frozen=True)
class Sitting:
    """One run of episodes in one room: what is asked of the player, and what they are shown."""

    title: str
    episodes: int | None = None  # after so many finished ones it ends, counting those `done`
    done: int = 0
    enough: tuple[int, int] | None = None  # episodes recorded before, and how many are enough
    blind: bool = False  # hide the help
    in_study: bool = False  # Esc only pauses, and the dashboard is the same under any help or none
    open_moves: bool = False  # mark the moves that a guard would keep
    instructions: bool = False  # show how to drive beside the room, until the first move
    step_seconds: float | None = None  # of the chair's own steps, if not the person's setting
    earlier: Tally = Tally()  # noqa: RUF009  (of the rounds that are `done`)
