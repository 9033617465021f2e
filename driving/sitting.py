"""What a sitting asks of the player. It is plain data, so a procedure needs no window."""

from dataclasses import dataclass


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
