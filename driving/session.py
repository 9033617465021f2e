"""A sitting with no window: it takes inputs and the time, and gives a View to draw."""

import math
from typing import NamedTuple

from driving.drive import Drive
from driving.highlight import Highlight
from driving.settings import Settings
from driving.sitting import Sitting
from driving.view import Control, View
from driving.viewing.cockpit import Cockpit
from driving.viewing.instructions import instructions_for
from driving.viewing.story import paused
from world.language.words import ENGLISH, Words
from world.rooms.room import Action

_LAST_BANNER_SECONDS = 1.2
_MOVES = {action.word: action for action in Action}
_PACES = {"slower": 1, "faster": -1}
INPUTS = frozenset(
    (
        *_MOVES,
        *_PACES,
        *("confirm", "stop", "pause", "resume", "leave"),
        "escape",  # leaves, but in a study it only pauses
        *("away", "back"),  # the screen has lost the focus, or has it again
        *("select", "next"),  # a switch chooses what is highlighted, or moves the highlight on
    )
)


class Input(NamedTuple):
    """One of `INPUTS`. One that means nothing at the moment is ignored."""

    name: str
    device: str = "keyboard"
    reaction: float | None = None  # seconds since the view came on screen, by the screen's clock


class Session:
    """Round after round of a drive: its pace, pauses and switch scanning.

    Call `input` for whatever the person does and `tick` when it is `due`, both with the time in
    seconds on any one clock, and then draw the `view`. Each step is on disk by then.

    Attributes
    ----------
    result : None while it runs, True once all rounds are done, and False if they have left
    round_trip : the seconds to a distant screen and back, which each press then records
    """

    def __init__(
        self,
        drive: Drive,
        sitting: Sitting,
        words: Words = ENGLISH,
        settings: Settings | None = None,
    ):
        self.drive, self.sitting, self._words = drive, sitting, words
        self.result: bool | None = None
        self.paused = self.away = False
        self.round_trip: float | None = None
        self._explaining, self._begun = sitting.instructions, False
        self._cockpit = Cockpit(drive, sitting, words, settings or Settings())
        self._highlight = Highlight[Control]()
        self._lay_out()

    @property
    def settings(self) -> Settings:
        return self._cockpit.settings

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self._cockpit.settings = settings
        self._lay_out()

    @property
    def due(self) -> float:
        """When `tick` next has something to do."""
        if not self._begun:
            return 0.0
        return min(self._cockpit.due, self._closing, self._highlight.due(self.settings))

    @property
    def _closing(self) -> float:
        is_over = self._cockpit.complete and self.result is None and not self.paused
        return self._cockpit.moved + _LAST_BANNER_SECONDS if is_over else math.inf

    def tick(self, now: float) -> bool:
        """Do what is due. True if the view has changed."""
        if not self._begun:
            self._begun, self._highlight.since = True, now
        if now >= self._closing:
            self.result = True
        changed = self._highlight.tick(now, self.settings)
        if now >= self._cockpit.due:
            self._cockpit.go_on(now)
            if not self._cockpit.going:  # a press that was meant to stop it must not choose a move
                rests = self.settings.switches == 1 and not self.drive.outcome
                self._highlight.go_to(0, rests)
            self._lay_out()
            return True
        return changed

    def input(self, given: Input, now: float) -> None:
        name, highlight = given.name, self._highlight
        if highlight.due(self.settings) == math.inf:
            highlight.since = now
        if name == "select" or (name == "confirm" and self.drive.outcome):
            chosen = highlight.select(now)
            name = chosen.input if chosen else ""
        if name == "next":
            highlight.step()
        elif name == "leave" or (name == "escape" and not (self.sitting.in_study or self.paused)):
            self.result = False
        elif name in ("away", "back"):
            self._lose_focus(name == "away")
        elif (name in ("pause", "escape") and not self.away) or (name == "resume" and self.paused):
            self._toggle_pause()
        elif not (self.away or self.paused) and self.result is None:
            self._drive(given._replace(name=name), now)
        self._lay_out()

    def _drive(self, given: Input, now: float) -> None:
        cockpit, name = self._cockpit, given.name
        stops = name in ("stop", "confirm") or (name == "wait" and not self.drive.room.wait)
        if self.drive.outcome:
            if name == "confirm":
                self._next_round()
        elif stops and cockpit.going:
            self._stop()
        elif name == "confirm":
            self._explaining = False
        elif name in _PACES and cockpit.going and self.sitting.step_seconds is None:
            self.settings = self.settings.paced(_PACES[name])
        elif _MOVES.get(name) in self.drive.room.actions:
            reordered, self._explaining = cockpit.offered, False
            cockpit.press(_MOVES[name], given.reaction, given.device, self.round_trip, now)
            if reordered or cockpit.offered or self.drive.outcome:
                self._highlight.go_to(0)

    def _stop(self) -> None:
        if self._cockpit.going:
            self.drive.log("stop")
            self._highlight.go_to(0)
        self._cockpit.stopped = True

    def _lose_focus(self, away: bool) -> None:
        if away != self.away:
            self.drive.log("focus lost" if away else "focus gained")
            self._stop()
            self.away = away

    def _toggle_pause(self) -> None:
        self._stop()
        self.drive.log("resume" if self.paused else "pause")
        self.paused = not self.paused
        self._highlight.go_to(0)

    def _next_round(self) -> None:
        if self._cockpit.complete:
            self.result = True
        else:
            self.drive.next_episode()
            self._cockpit.begin_episode()
            self._highlight.go_to(0)

    def _lay_out(self) -> None:
        words, cockpit = self._words, self._cockpit
        pause = Control("pause", words("pause.button"), "pause")
        if self.away:
            controls = []
        elif self.paused:
            resume = Control("resume", words("pause.resume"), primary=True)
            controls = [resume, Control("leave", words("common.leave"))]
        elif self.drive.outcome:
            label = words("common.finish" if cockpit.complete else "drive.next")
            controls = [Control("confirm", label, primary=True), pause]
        else:
            stop = Control("stop", words("going.stop"), "stop", primary=True)
            controls = [*cockpit.controls(), stop if cockpit.going else pause]
        self._highlight.lay_out(controls)

    def view(self) -> View:
        """What to show now. Asking changes nothing."""
        words, view, switches = self._words, self._cockpit.view(), self.settings.switches
        view.controls, view.hint = self._highlight.all, self._hint()
        for control in view.controls:
            is_shown = bool(switches or self.drive.outcome or self.paused)
            control.lit = is_shown and control is self._highlight.focused
        if self._explaining:
            view.instructions, view.caption = instructions_for(words, self.drive, switches), None
        if self.away or self.paused:
            view.banner = paused(words, bool(self.drive.path), self.away)
        return view

    def _hint(self) -> str:
        leave, going = [] if self.sitting.in_study else ["leave"], self._cockpit.going
        hints = ["move", *["wait"] * self.drive.room.wait, "pause", *leave]
        if self.settings.switches:
            hints = ["switch_stops" if going else "switch"]
        elif self.drive.outcome:
            hints = ["next", *leave]
        elif going:
            hints = ["take_over", "stop", *["pace"] * (self.sitting.step_seconds is None)]
        return "    ".join(self._words(f"drive.hint_{hint}") for hint in hints)
