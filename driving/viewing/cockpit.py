"""The grid's chair as its driver has it: when it steps, and how much of its help is shown."""

import math

from driving.drive import Drive
from driving.errand import Errand, Errands
from driving.reasons import Reason, danger, explain
from driving.settings import Settings
from driving.sitting import Sitting, Tally
from driving.steps import Step
from driving.view import Control, Counter, Meter, Notice, SoundName, View
from driving.viewing import story
from driving.viewing.moment import Moment
from driving.viewing.walkers import Headings
from world.language.words import Words
from world.rooms.room import Action
from world.rooms.seen_people import NOBODY

_MOVE_SECONDS = 0.15
_WALK_SECONDS = 0.35  # among people, who are hard to follow if they are quicker
_LONGEST_GLIDE = 1.0  # seconds, however slow the chair's own pace is
_CLOCKWISE = Action.UP, Action.RIGHT, Action.DOWN, Action.LEFT, Action.WAIT
_GRAVE, _SLIGHT = 0.1, 0.005  # the chances of a crash from which a button is red, and brown


class Cockpit:
    """Takes a drive's steps, and makes its view. All blinding is decided here."""

    def __init__(self, drive: Drive, sitting: Sitting, words: Words, settings: Settings):
        self.drive, self.sitting, self.words, self.settings = drive, sitting, words, settings
        self.moved = -math.inf  # when the last step was taken
        self._finished, self._tally = 0, sitting.earlier
        self._shows_help = (drive.header.assisted or sitting.in_study) and not sitting.blind
        described = drive.header.description
        self._promise = described.promise if described and self._shows_help else None
        self._beat = 0
        self.begin_episode()

    def begin_episode(self) -> None:
        self.stopped = True  # the chair takes no step of its own until the next press
        self._reason: Reason | None = None  # for the last step
        self._headings = Headings()
        self._errands = Errands(self.drive.header, self.drive.start, self.drive.steps)
        self._look_ahead()

    def _look_ahead(self) -> None:
        """Ask the help, once a state, for what may be shown of it before the next step."""
        drive, sitting, display = self.drive, self.sitting, self.drive.display
        self._beat += 1
        self._next_key, self._belief = drive.next_key, drive.belief
        asks = display.asking if self._next_key is None else ()
        self._asked = tuple(Action[word.upper()] for word in asks)
        self._ways_to = ()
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
    def complete(self) -> bool:
        return self.sitting.done + self._finished == self.sitting.episodes

    @property
    def going(self) -> bool:
        """Whether the chair takes its next step by itself."""
        return self._next_key is not None and not self.stopped

    @property
    def offered(self) -> tuple[Action, ...]:
        """The moves to point out: those that the chair asks about, or the one that sets it off."""
        return (self._next_key,) if self._next_key is not None and self.stopped else self._asked

    @property
    def _pace(self) -> float:
        return self.sitting.step_seconds or self.settings.step_seconds

    @property
    def due(self) -> float:
        return self.moved + self._pace if self.going else math.inf

    def go_on(self, now: float) -> None:
        self._follow(self.drive.go_on(), now)

    def press(
        self, key: Action, reaction: float | None, device: str, round_trip: float | None, now: float
    ) -> None:
        self.stopped = key == Action.WAIT
        self._follow(self.drive.press(key, reaction, device, round_trip), now)

    def _follow(self, step: Step, now: float) -> None:
        explains, room = self._shows_help and step.overridden, self.drive.rules.room
        self._reason = explain(room, step, self._errands.after[-1]) if explains else None
        self._errands.advance(step)
        self.moved = now
        self._look_ahead()
        arrived, (arrivals, crashes, contacts) = self._has_arrived(), self._tally
        crashed = step.outcome == "crash"
        self._tally = Tally(arrivals + arrived, crashes + crashed, contacts + step.contacts)
        self._finished += step.outcome is not None

    def _has_arrived(self) -> bool:
        return self.drive.outcome == "target" and self._moment().reached_goal

    def _moment(self) -> Moment:
        drive, shown, room = self.drive, self._shows_help, self.drive.rules.room
        leads = self._next_key is not None or self._asked
        believes = shown and (leads or not self.sitting.in_study) and not drive.outcome
        believed = story.likeliest(room, self._belief) if believes else None
        errand = self._errands.after[-1] if shown else Errand()
        return Moment(
            room,
            drive.start,
            drive.steps,
            errand,
            drive.goal,
            believed,
            self._reason,
            int(shown),
            NOBODY,
        )

    def controls(self) -> list[Control]:
        """The moves. While the chair goes by itself, a switch has none to scan: it only stops."""
        offered, controls = self.offered, []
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
        drive, sitting, words, moment = self.drive, self.sitting, self.words, self._moment()
        scene, room = moment.scene(words, self._headings, self._open, self.offered), moment.room
        if drive.steps and not self.settings.reduced_motion:
            pressed = _MOVE_SECONDS if room.movers.has_model else _WALK_SECONDS
            scene.seconds = min(self._pace, _LONGEST_GLIDE) if self.going else pressed
        scene.steady = self.going or not room.movers.has_model  # as people do
        number = sitting.done + self._finished + (drive.outcome is None)
        episode = f"{number}/{sitting.episodes}" if sitting.episodes else str(number)
        about_dangers = words("help.danger" if room.movers.has_model else "help.danger_estimated")
        return View(
            sitting.title,
            words.name(drive.room.name),
            scene,
            story.demands(words, room, moment.goal, moment.errand),
            counters=[
                Counter(words("drive.round"), episode),
                Counter(words("drive.step"), str(len(drive.steps))),
            ],
            tallies=story.tallies(words, room, self._tally),
            meter=self._meter(),
            moves=story.moves(words, room, moment.step, helped=True) if self._shows_help else (),
            caption=self._caption(moment),
            note=story.note(words, room, None if sitting.in_study else self._promise),
            banner=story.ending(words, room, drive.steps, drive.goal, sitting.blind),
            controls_title=about_dangers if self._dangers else "",
            beat=self._beat,
            sound=self._sound(moment.step),
        )

    def _sound(self, step: Step | None) -> SoundName | None:
        if step and step.outcome == "crash":
            return "crash"
        if step and step.outcome:
            return "arrival" if self._has_arrived() else "override"
        if step and step.contacts:
            return "bump"
        goes_on_overriding = step and step.automatic and self.drive.steps[-2].overridden
        return "override" if self._reason and not goes_on_overriding else None

    def _caption(self, moment: Moment) -> Notice | None:
        """What became of the last key, and what the chair will do or wants to know."""
        words, past, coming = self.words, "", self._coming(moment)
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
        if key is not None and self.stopped:
            return words("going.stopped", key=words(f"keys.{key.word}"))
        if key is None or not self._shows_help:
            return ""
        if held is not None:
            return words("going.held", key=words(f"keys.{held.word}"))
        if moment.believed:
            place = story.exit_name(words, moment.room, moment.believed, "going.ringed")
            return words("going.toward", place=place)
        return words("going.on")

    def _meter(self) -> Meter | None:
        """A study shows none of the help's, as its blocks would differ."""
        words, room = self.words, self.drive.rules.room
        of_help = self._shows_help and not self.sitting.in_study
        if of_help and self._belief and story.has_choice_of_exits(room):
            return story.belief(words, room, self._belief)
        if of_help and self._trust is not None:
            return story.trust(words, self._trust, self._reason is not None)
        if not self.sitting.enough:
            return None
        have, enough = self.sitting.enough[0] + self._finished, self.sitting.enough[1]
        said = words("drive.out_of" if have <= enough else "home.enough", number=have, total=enough)
        return Meter(words("drive.recorded"), have / enough, said)
