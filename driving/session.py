"""A sitting with no window: it takes inputs and the time, and gives a View to draw."""

import math
from contextlib import suppress

from driving.drive import Drive
from driving.highlight import Highlight
from driving.inputs import INPUTS, Input
from driving.settings import Settings
from driving.sitting import Sitting
from driving.view import Control, Sticks, View
from driving.viewing.bodies import is_to_scale
from driving.viewing.cockpit import Cockpit
from driving.viewing.grid_cockpit import GridCockpit
from driving.viewing.instructions import instructions_for
from driving.viewing.powered_cockpit import PoweredCockpit
from driving.viewing.story import paused
from world.errors import SharewheelError
from world.language.words import ENGLISH, Words

__all__ = ["INPUTS", "Input", "Session", "warm_up"]

_LAST_BANNER_SECONDS = 1.2
_WARM_UP_SECONDS = 2.5  # long enough for people to be sighted again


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
        self._pausing = math.inf  # when a chair that brakes for a quiet line will stand
        kind = PoweredCockpit if drive.room.chair else GridCockpit
        self._cockpit: Cockpit = kind(drive, sitting, words, settings or Settings())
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
        return min(
            self._cockpit.due, self._closing, self._pausing, self._highlight.due(self.settings)
        )

    @property
    def moved(self) -> float:
        """When the glide of the present view began."""
        return self._cockpit.moved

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
            was_going, changed = self._cockpit.going, True
            self._cockpit.round_trip = self.round_trip
            self._cockpit.go_on(now)
            if self.drive.outcome:
                self._highlight.go_to(0)
            elif was_going and not self._cockpit.going:
                # A press that was meant to stop it must not choose a move.
                self._highlight.go_to(0, rest=self.settings.switches == 1)
        if now >= self._pausing:
            changed = True
            self._toggle_pause()
        if changed:
            self._lay_out()
        return changed

    def input(self, given: Input, now: float) -> None:
        name, highlight = given.name, self._highlight
        if highlight.due(self.settings) == math.inf:
            highlight.since = now
        if name == "next" and self.settings.switches and self._cockpit.going:
            name = "stop"
        if name == "select" or (name == "confirm" and (self.drive.outcome or self.paused)):
            chosen = highlight.select(now)
            name = chosen.input if chosen else ""
        if name == "next":
            highlight.step()
        elif name == "leave" or (name == "escape" and not (self.sitting.in_study or self.paused)):
            self._cockpit.stop()
            self.result = False
        elif name in ("away", "back"):
            self._lose_focus(name == "away")
        elif (name in ("pause", "escape") and not self.away) or (name == "resume" and self.paused):
            self._toggle_pause()
        elif not (self.away or self.paused or self._pausing < math.inf) and self.result is None:
            self._drive(given._replace(name=name), now)
        self._lay_out()

    def _drive(self, given: Input, now: float) -> None:
        cockpit, steps = self._cockpit, len(self.drive.steps)
        if self.drive.outcome:
            if given.name == "confirm":
                self._next_round()
        elif given.name == "quiet":
            self._pausing = now + cockpit.brake()
        else:
            cockpit.round_trip = self.round_trip
            if cockpit.take(given, now) or self.drive.outcome:
                self._highlight.go_to(0)
            has_moved = len(self.drive.steps) > steps or cockpit.awaits_help
            self._explaining &= given.name != "confirm" and not has_moved

    def _stop(self) -> None:
        if self._cockpit.going:
            self._highlight.go_to(0)
        self._cockpit.stop()
        self._pausing = math.inf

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

    def sticks(self) -> Sticks | None:
        """The one part of the view that a stick changes before the next tick."""
        return self._cockpit.sticks()

    def _hint(self) -> str:
        leave, going = [] if self.sitting.in_study else ["leave"], self._cockpit.going
        hints = self._cockpit.hints() + ([] if going else ["pause", *leave])
        if self.settings.switches:
            hints = ["switch_stops" if going else "switch"]
        elif self.drive.outcome:
            hints = ["next", *leave]
        return "    ".join(self._words(f"drive.hint_{hint}") for hint in hints)


def warm_up(drive: Drive) -> None:
    """Drive a little in a copy that is not saved, so that no code is left to compile in a round."""
    if not is_to_scale(drive.room):
        return  # no clock runs, and its steps need little
    with suppress(SharewheelError):  # it will be told where it happens for real
        course = drive.course._replace(auto_wait=False)
        ours = drive.assistant.without_users_code() if drive.assistant else None
        copy = Drive(drive.room, "warm-up", "simulated", assistant=ours, course=course)
        session = Session(copy, Sitting(""))
        for move in (Input("stick", stick=(1, 0.3)), Input("right"), Input("wait")):
            session.input(move, 0.0)
        while session.due < _WARM_UP_SECONDS:
            session.tick(session.due)
        session.view()
