"""The options of the commands that open the game's window."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from driving.settings import (
    FASTEST_SCAN,
    FASTEST_STEP,
    LONGEST_DEBOUNCE,
    SLOWEST_SCAN,
    SLOWEST_STEP,
)

_Flag = bool | None


@dataclass(frozen=True)
class _ScreenOptions:
    """How someone works the window and sees it. None leaves their own setting as it is."""

    switches: Annotated[
        int | None,
        Option(min=0, max=2, help="Scan the buttons with one or two switches; 0 for none."),
    ] = None
    scan_seconds: Annotated[
        float | None,
        Option(
            min=FASTEST_SCAN, max=SLOWEST_SCAN, help="With one switch, how long each button is lit."
        ),
    ] = None
    debounce_seconds: Annotated[
        float | None,
        Option(
            min=0,
            max=LONGEST_DEBOUNCE,
            metavar="SECONDS",
            help="Ignore a press this soon after a release.",
        ),
    ] = None
    reduced_motion: Annotated[_Flag, Option("--reduced-motion", help="No animation.")] = None
    full_screen: Annotated[_Flag, Option("--full-screen", help="Fill the screen.")] = None
    large_text: Annotated[_Flag, Option("--large-text", help="Larger letters.")] = None
    high_contrast: Annotated[_Flag, Option("--high-contrast", help="White on black.")] = None
    mute: Annotated[_Flag, Option("--mute", help="No sounds.")] = None

    def settings(self) -> dict[str, Any]:
        """The keyword arguments of `open_window`."""
        return dict(vars(self))


@dataclass(frozen=True)
class AccessOptions(_ScreenOptions):
    """Also the pace, for someone who drives."""

    step_seconds: Annotated[
        float | None,
        Option(
            min=FASTEST_STEP,
            max=SLOWEST_STEP,
            metavar="SECONDS",
            help="How long a step takes when the chair waits or drives by itself.",
        ),
    ] = None


@dataclass(frozen=True)
class WindowOptions(_ScreenOptions):
    """Also its language, which in a study is the plan's."""

    words: Annotated[
        Path | None, Option(metavar="FILE", help="Words in place of the English, as from `words`.")
    ] = None

    def settings(self) -> dict[str, Any]:
        settings = super().settings()
        if path := settings.pop("words"):
            from world.language.words import load_words

            settings["words"] = words = load_words(path)
            words.require_fonts()
        return settings


@dataclass(frozen=True)
class DrivingOptions(WindowOptions, AccessOptions):
    """Also how a guard shows itself, which in a study is the plan's too."""

    open_moves: Annotated[
        _Flag, Option("--open-moves", help="Mark the moves that a guard would change.")
    ] = None
    auto_wait: Annotated[
        _Flag,
        Option(
            "--auto-wait/--no-auto-wait",
            help="Whether a chair that a guard holds waits, and then goes, with no further press.",
        ),
    ] = None
