"""The grid's chair as its driver has it: a press is a step, and help may add its own."""

import math
from collections.abc import Callable
from functools import partial

from assistants.interface import NoAnswerYet
from driving.errand import Errand, Errands
from driving.inputs import MOVES, PACES, Input
from driving.reasons import Reason, danger, explain
from driving.steps import Step
from driving.view import Control, Counter, Notice, SoundName, View
from driving.viewing import story
from driving.viewing.cockpit import Cockpit
from driving.viewing.moment import Moment
from world.rooms.room import Action
from world.rooms.seen_people import NOBODY

_MOVE_SECONDS = 0.15
_WALK_SECONDS = 0.35  # among people, who are hard to follow if they are quicker
_LONGEST_GLIDE = 1.0  # seconds, however slow the chair's own pace is
_ASKING_SECONDS = 0.05  # between two questions to help that is still thinking
_CLOCKWISE = Action.UP, Action.RIGHT, Action.DOWN, Action.LEFT, Action.WAIT
_GRAVE, _SLIGHT = 0.1, 0.005  # the chances of a crash from which a button is red, and brown


class GridCockpit(Cockpit):
    """Nothing moves between presses, unless the help waits or drives by itself.

    A step that the help is slow to answer is taken when it has. Presses meanwhile are dropped,
    but for one that takes over from a chair that is going by itself.
    """

    def begin_episode(self) -> None:
        super().begin_episode()
        if self.drive.help:
            self.drive.help.keep_no_one_waiting()
        self._awaited: list[Callable[[], Step]] = []  # steps, in the order in which they are due
        self._asked_at = -math.inf  # when help that is still thinking was last asked
        self._stopped = True  # the chair takes no step of its own until the next press
        self._reason: Reason | None = None  # for the last step
        self._errands = Errands(self.drive.header, self.drive.start, self.drive.steps)
        self._look_ahead()

    def _look_ahead(self) -> None:
        """Ask the help, once a state, for what may be shown of it before the next step."""
        drive, sitting, display = self.drive, self.sitting, self.drive.display
        try:
            self._next_key, self._knows_next_key = drive.next_key, True
        except NoAnswerYet:
            self._next_key, self._knows_next_key = None, False
        self._belief = drive.belief
        asks = display.asking if self._next_key is None else ()
        self._asked = tuple(Action[word.upper()] for word in asks)
        self._ways_to = display.ways_to
        self._trust = drive.steps[-1].trust if self._reason or drive.outcome else display.trust
        # Figures change how someone drives, which only a promise for any keys can bear.
        guarded = self._promise is not None and self._promise.any_keys and not drive.outcome
        self._open = drive.open_keys if guarded and sitting.open_moves else ()
        self._dangers: list[float] = []
        if guarded and not sitting.in_study:
            self._dangers = [danger(drive.rules, drive.state, key) for key in drive.room.actions]
            if not drive.room.movers.has_model and display.danger:
                self._dangers = list(map(max, self._dangers, display.danger))

    @property
    def going(self) -> bool:
        return self._next_key is not None and not self._stopped

    @property
    def awaits_help(self) -> bool:
        return bool(self._awaited)

    @property
    def _offered(self) -> tuple[Action, ...]:
        """The moves to point out: those that the chair asks about, or the one that sets it off."""
        return (self._next_key,) if self._next_key is not None and self._stopped else self._asked

    @property
    def _pace(self) -> float:
        return self.sitting.step_seconds or self.settings.step_seconds

    @property
    def due(self) -> float:
        if self._awaited or not self._knows_next_key:
            return max(0.0, self._asked_at + _ASKING_SECONDS)
        return self.moved + self._pace if self.going else math.inf

    def go_on(self, now: float) -> None:
        if self._awaited or self._knows_next_key:
            self._awaited = self._awaited or [self.drive.go_on]
            self._try_step(now)
        else:
            self._asked_at = now
            self._look_ahead()

    def _try_step(self, now: float) -> None:
        self._asked_at = now
        try:
            step = self._awaited[0]()
        except NoAnswerYet:
            return
        except BaseException:
            self._awaited = []
            raise
        self._awaited = [] if step.outcome else self._awaited[1:]
        self._follow(step, now)

    def take(self, given: Input, now: float) -> bool:
        name, drive, reordered = given.name, self.drive, bool(self._offered)
        if self.going and (name in ("stop", "confirm") or (name == "wait" and not drive.room.wait)):
            self.stop()
            return True
        if name in PACES and self.going and self.sitting.step_seconds is None:
            self.settings = self.settings.paced(PACES[name])
        if (key := MOVES.get(name)) not in drive.room.actions:
            return False
        if self._awaited not in ([], [drive.go_on]):
            return False
        self._stopped = key == Action.WAIT
        self._awaited.append(
            partial(drive.press, key, given.reaction, given.device, self.round_trip)
        )
        self._try_step(now)
        return reordered or bool(self._offered)

    def stop(self) -> None:
        if self.going:
            self.drive.log("stop")
        self._stopped, self._awaited = True, self._awaited[:1]  # the help has been told of that

    def hints(self) -> list[str]:
        if self.going:
            return ["take_over", "stop", *["pace"] * (self.sitting.step_seconds is None)]
        return ["move", *["wait"] * self.drive.room.wait]

    def _follow(self, step: Step, now: float) -> None:
        explains, room = self._shows_help and step.overridden, self.drive.rules.room
        self._reason = explain(room, step, self._errands.after[-1]) if explains else None
        self._errands.advance(step)
        self.moved = now
        self._look_ahead()
        self._count(step)

    def _moment(self) -> Moment:
        drive, shown, room = self.drive, self._shows_help, self.drive.rules.room
        errand = self._errands.after[-1] if shown else Errand()
        return Moment(
            room,
            drive.start,
            drive.steps,
            errand,
            drive.goal,
            self._believed(bool(self._asked)),
            self._reason,
            int(shown),
            NOBODY if drive.steps else drive.people_soon,
        )

    def controls(self) -> list[Control]:
        """The moves. While the chair goes by itself, a switch has none to scan: it only stops."""
        offered, controls = self._offered, []
        others = (key for key in _CLOCKWISE if key in self.drive.room.actions)
        for key in dict.fromkeys((*offered, *others)):
            chance = self._dangers[key] if self._dangers else 0.0
            control = Control(
                key.word,
                icon=key.word,
                detail=story.chance(self.words, chance) if self._dangers else "",
                tone="danger" if chance >= _GRAVE else "risky" if chance >= _SLIGHT else "",
                primary=key in offered,
                enabled=not (self.going and self.settings.switches),
                crossed=bool(self._open) and not self._open[key],
            )
            controls.append(control)
        return controls

    def view(self) -> View:
        drive, words, moment = self.drive, self.words, self._moment()
        scene, room = moment.scene(words, self._headings, self._open, self._offered), moment.room
        if drive.steps and not self.settings.reduced_motion:
            pressed = _MOVE_SECONDS if room.movers.has_model else _WALK_SECONDS
            scene.seconds = min(self._pace, _LONGEST_GLIDE) if self.going else pressed
        scene.steady = self.going or not room.movers.has_model  # as people do
        view = self._view(scene, moment.errand, Counter(words("drive.step"), str(len(drive.steps))))
        trust = story.trust(words, self._trust, self._reason is not None)
        view.meter, view.caption = self._meter(self._belief_meter() or trust), self._caption(moment)
        if self._shows_help:
            view.moves = story.moves(words, room, moment.step, helped=True)
        if self._dangers:
            exact = room.movers.has_model
            view.controls_title = words("help.danger" if exact else "help.danger_estimated")
        if step := moment.step:
            view.sound = self._plain_sound(step) or self._sound_of_help(step)
        return view

    def _sound_of_help(self, step: Step) -> SoundName | None:
        goes_on_overriding = step.automatic and self.drive.steps[-2].overridden
        return "override" if self._reason and not goes_on_overriding else None

    def _caption(self, moment: Moment) -> Notice | None:
        """What became of the last key, and what the chair will do or wants to know."""
        words, past, coming = self.words, "", self._coming(moment)
        if self._awaited and not self.going:
            return story.caption(words("going.thinking"), overridden=False)
        if self._shows_help and moment.step:
            past = story.last_step(words, moment.room, moment.step, self._reason)
        elif self._shows_help:
            in_study = self.sitting.in_study
            past = words("help.begin") if in_study else story.opening(words, self._trust)
        if not (past or coming or self.sitting.in_study):  # all blocks of a study see equally far
            return None
        return story.caption(past, self._reason is not None, coming, bool(self._asked))

    def _coming(self, moment: Moment) -> str:
        words, key, held = self.words, self._next_key, self.drive.held_key
        if self._asked:
            return story.question(words, moment.room, moment.state.cell, self._asked, self._ways_to)
        if key is not None and self._stopped:
            return words("going.stopped", key=words(f"keys.{key.word}"))
        if key is None or not self._shows_help:
            return ""
        if held is not None:
            return words("going.held", key=words(f"keys.{held.word}"))
        return story.going_on(words, moment.room, moment.believed)
