"""A powered chair's figures, as written in a chair file."""

import math
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from world.errors import InputError, suggest
from world.files.documents import FieldError, Number, Schema, Whole

POWERED, GRID = "powered", "grid"
MAX_CHAIR_BYTES = 2**16
LONGEST_STOP = 10.0  # seconds, from a command at full speed to a stand


class Dynamics(NamedTuple):
    """The figures as compiled code takes them.

    The body is a capsule: all points within `radius` of its *spine*, a segment that reaches
    `half_spine` ahead of the chair's middle and as far behind.
    """

    half_spine: float  # m
    radius: float  # m
    top_speed: float  # m/s
    reverse_speed: float  # m/s
    top_turn: float  # rad/s
    acceleration: float  # m/s²
    braking: float  # m/s²
    turn_acceleration: float  # rad/s²
    tick: float  # s
    lag: int  # ticks from a command to its effect


def _within(least: float, most: float, unit: str) -> AfterValidator:
    def check(figure: float) -> float:
        if not least <= figure <= most:
            raise ValueError(
                f"no chair has {figure:g} {unit}. Give it in {unit}, from {least:g} to {most:g}."
            )
        return figure + 0.0  # which makes a −0 a 0

    return AfterValidator(check)


class ChairFigures(Schema):
    """A powered chair. What its file leaves out is as in `--chair powered`.

    The limits are wide enough for any chair, and catch centimetres, degrees and milliseconds.
    """

    version: Annotated[Whole, Field(ge=1)] = 1
    length: Annotated[Number, _within(0.1, 3, "m")] = 1.1
    width: Annotated[Number, _within(0.1, 2, "m")] = 0.65
    top_speed: Annotated[Number, _within(0.05, 6, "m/s")] = 1.2
    reverse_speed: Annotated[Number, _within(0, 6, "m/s")] = 0.4
    top_turn: Annotated[Number, _within(0.05, 7, "rad/s")] = 1.2
    acceleration: Annotated[Number, _within(0.02, 20, "m/s²")] = 0.8
    braking: Annotated[Number, _within(0.02, 20, "m/s²")] = 1.5
    turn_acceleration: Annotated[Number, _within(0.02, 50, "rad/s²")] = 3.0
    tick: Annotated[Number, _within(0.005, 0.5, "s")] = 0.05
    delay: Annotated[Number, _within(0, 2, "s")] = 0.0  # simulated to the nearest tick

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.width > self.length:
            raise FieldError(
                f"the body is a capsule, so its width ({self.width:g} m) cannot be more than its "
                f"length ({self.length:g} m). For a round chair, make them equal.",
                "width",
            )
        if self.stopping_seconds > LONGEST_STOP:
            raise FieldError(self.too_slow_to_stop(LONGEST_STOP, "a chair must"), self._weakest)
        return self

    @property
    def dynamics(self) -> Dynamics:
        return Dynamics(
            (self.length - self.width) / 2,
            self.width / 2,
            self.top_speed,
            self.reverse_speed,
            self.top_turn,
            self.acceleration,
            self.braking,
            self.turn_acceleration,
            self.tick,
            round(self.delay / self.tick),
        )

    @property
    def other_lag(self) -> int:
        """A delay between two ticks may act as either. This is the farther one, or else the lag."""
        ticks = round(self.delay / self.tick, 6)
        return math.floor(ticks) + math.ceil(ticks) - self.dynamics.lag

    @property
    def stopping_seconds(self) -> float:
        """The longest that it can take from sending a command to standing still after it."""
        return self.delay + self.tick + max(self._seconds_to_stop.values())

    def too_slow_to_stop(self, limit: float, who_must: str) -> str:
        """Says why the chair does not stand within a `limit` in seconds, and what to change."""
        slower = "top_speed" if self._weakest == "braking" else "top_turn"
        return (
            f"this chair takes {self.stopping_seconds:.3g} s to stop, and {who_must} stop within "
            f"{limit:g} s. Raise its {self._weakest}, or lower its {slower}"
            f"{' or its delay' if self.delay else ''}."
        )

    @property
    def _seconds_to_stop(self) -> dict[str, float]:
        return {
            "braking": max(self.top_speed, self.reverse_speed) / self.braking,
            "turn_acceleration": self.top_turn / self.turn_acceleration,
        }

    @property
    def _weakest(self) -> str:
        return max(self._seconds_to_stop, key=self._seconds_to_stop.__getitem__)


ChairLike = ChairFigures | str | Path | None


def load_chair(source: ChairLike) -> ChairFigures | None:
    """The figures of "powered" or of a `.toml` chair file. The grid's chair has none."""
    if source is None or isinstance(source, ChairFigures):
        return source
    if not isinstance(source, str | Path):
        raise InputError(f"A chair is {POWERED!r}, {GRID!r} or a .toml file, not {source!r:.60}.")
    if Path(source).suffix.lower() == ".toml":
        figures = ChairFigures.read(Path(source), MAX_CHAIR_BYTES)
        if not figures.model_fields_set:
            raise InputError("this gives no figure of a chair. Add some, as width = 0.7.", source)
        return figures
    name = str(source).strip().lower()
    if name not in (POWERED, GRID):
        mend = suggest(name, (POWERED, GRID))
        raise InputError(f"{str(source)!r} is no chair and no .toml chair file. {mend}")
    return ChairFigures() if name == POWERED else None
