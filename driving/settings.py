"""How one likes to play: switches, pace, sight, sound and keys."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from world.errors import InputError, StorageError, log
from world.files.documents import Number, Schema, Whole
from world.files.storage import write_text

FILE_NAME = "settings.json"
FASTEST_SCAN, SLOWEST_SCAN = 0.2, 10.0
FASTEST_STEP, SLOWEST_STEP = 0.1, 5.0
USUAL_DEBOUNCE, LONGEST_DEBOUNCE = 0.05, 2.0

Remappable = Literal["up", "down", "left", "right", "wait", "pause", "confirm"]


class Key(Schema):
    """A key of the person's own, and its name to show."""

    scancode: Whole  # the key's position, whatever the layout
    name: str


class Settings(Schema):
    """One person's `settings.json`. Versions only add keys, so older files read as they are."""

    newest_version = 4

    version: Annotated[Whole, Field(ge=1)] = 4
    switches: Annotated[Whole, Field(ge=0, le=2)] = 0
    scan_seconds: Annotated[Number, Field(ge=FASTEST_SCAN, le=SLOWEST_SCAN)] = 1.0
    reduced_motion: bool = False
    full_screen: bool = False
    keys: dict[Remappable, Key] = Field(default_factory=dict)  # beside the usual ones
    debounce_seconds: Annotated[Number, Field(ge=0, le=LONGEST_DEBOUNCE)] | None = None
    open_moves: bool = False  # mark the moves that a guard would keep
    large_text: bool = False
    high_contrast: bool = False
    mute: bool = False
    auto_wait: bool = True  # outside studies, a held chair waits and goes on by itself
    step_seconds: Annotated[Number, Field(ge=FASTEST_STEP, le=SLOWEST_STEP)] = 0.6  # when it does
    powered: bool = False  # the chair that was last chosen on the start screen

    @property
    def debounce(self) -> float:
        """For how long after its release a key or button is deaf. Unless set, only switches are."""
        if self.debounce_seconds is None:
            return USUAL_DEBOUNCE if self.switches else 0.0
        return self.debounce_seconds

    def paced(self, way: int) -> Self:
        """With the chair's own steps a notch slower (`way` 1) or faster (-1)."""
        seconds = eased(self.step_seconds, way, FASTEST_STEP, SLOWEST_STEP)
        return self.model_copy(update={"step_seconds": seconds})


def eased(seconds: float, way: int, least: float, most: float) -> float:
    """A pace one notch slower (`way` 1) or faster (-1), within its limits."""
    return min(max(round(seconds + way * max(0.1, seconds / 5), 1), least), most)


def load_settings(folder: Path) -> Settings:
    """The settings kept in a folder, or the usual ones if it has none."""
    path = folder / FILE_NAME
    return Settings.read(path, 2**20) if path.is_file() else Settings()


class SettingsStore:
    """Whose settings hold, and where they are kept.

    The folder's own file is for whoever has none, and is never written. Flags hold for this time
    only. What is changed before it is known who sits there goes to the next person who says so.
    """

    def __init__(self, folder: Path, flags: dict[str, Any]):
        self._flags = {name: value for name, value in flags.items() if value is not None}
        self._common = self._stored = load_settings(folder)
        self._own: Path | None = None
        self._changes: dict[str, Any] = {}

    @property
    def settings(self) -> Settings:
        return self._stored.model_copy(update=self._flags | self._changes)

    def change(self, changes: dict[str, Any]) -> None:
        """A value of None takes an earlier change back."""
        self._changes = {k: v for k, v in (self._changes | changes).items() if v is not None}
        if self._own and self._changes:
            kept = self._stored.model_copy(
                update=self._changes | {"version": Settings.newest_version}
            )
            try:
                write_text(self._own / FILE_NAME, kept.model_dump_json(indent=2))
            except StorageError as error:
                log.warning("The settings hold for this time only. %s", error)

    def belong_to(self, own: Path | None) -> None:
        if self._own:
            self._changes = {}
        self._own, self._stored = own, self._common
        if own and (own / FILE_NAME).is_file():
            try:
                self._stored = load_settings(own)
            except InputError as error:
                log.warning("These settings are left aside. %s", error)
        self.change({})
