"""The powered chair as its driver has it: a held stick, and a clock that runs."""

import math
from dataclasses import replace

from assistants.interface import Display
from driving.errand import Errand
from driving.inputs import Input, past_dead_zone
from driving.steps import Step
from driving.view import Control, Notice, SoundName, Sticks, View
from driving.viewing import powered_story, signs, story
from driving.viewing.cockpit import Cockpit
from driving.viewing.powered_moment import PoweredMoment
from world.chairs.stick import AT_REST, Stick
from world.chairs.ways import ahead_on, way_to
from world.rooms.scale import Point

# What a switch can choose. Each holds until the next press, and is gentle enough to be timed.
_HELD_MOVES = {
    "up": Stick(0.7, 0.0),
    "left": Stick(0.0, 0.45),
    "right": Stick(0.0, -0.45),
    "down": Stick(-0.7, 0.0),
}
_HANDS_OVER = 1.0  # seconds after which such a move is let go, if the help will drive on
_MOST_LATE = 0.04  # seconds that are caught up on. Beyond them the clock loses time
_LOUD_CHANGE, _HUSH_SECONDS = 0.6, 3.0  # of the stick, that is heard; and the silence after it
_ONWARD_METRES, _ONWARD_SECONDS = 24, 0.25  # of the way to the aim, and how often it is renewed


class PoweredCockpit(Cockpit):
    """The clock starts with the first push of a round, and with the first after a pause."""

    def begin_episode(self) -> None:
        drive = self.drive
        super().begin_episode()
        self.stop()
        self._device = "keyboard"
        self._reaction: float | None = None  # of the push that started the clock
        self._people = drive.people_now, drive.people_now
        soon = self._people[1] if drive.steps else drive.people_soon
        self._walkers = self._headings.at_start(self._people[1], soon, drive.movers.sighting_step)
        self._sound: SoundName | None = None
        self._heard = self._looked = -math.inf  # on the round's clock
        self._onward: list[Point] = []
        self._look_ahead(0.0)

    def stop(self) -> None:
        self._next = math.inf  # when the next tick is due
        self._stick = self._tapped = AT_REST  # the second is a push that no tick has had yet
        self._is_held = False  # a switch has chosen the stick
        self._may_lead = False  # help that drives by itself may do so

    @property
    def due(self) -> float:
        return self._next

    @property
    def going(self) -> bool:
        return self._is_held or self._leads

    @property
    def _leads(self) -> bool:
        return self._may_lead and self._stick == AT_REST and self._next_key is not None

    def brake(self) -> float:
        self._let_go()
        assert self.drive.room.chair
        return self.drive.room.chair.stopping_seconds if self._next < math.inf else 0.0

    def _let_go(self) -> None:
        self._stick = self._tapped = AT_REST
        self._is_held = self._may_lead = False

    def take(self, given: Input, now: float) -> bool:
        if given.name in ("stop", "confirm", "wait") and self.going:
            self.drive.log("stop")
            self._let_go()
            return True
        if given.name == "stick":
            self._push(past_dead_zone(given.stick), given, now)
        elif given.name in _HELD_MOVES and self.settings.switches:
            self._push(_HELD_MOVES[given.name], given, now)
            self._is_held, self._held_from = True, len(self.drive.steps)
        return False

    def _push(self, stick: Stick, given: Input, now: float) -> None:
        if stick == AT_REST and self._is_held and given.device != self._device:
            return  # an idle pad does not let go for a switch
        self._stick, self._is_held = stick, False
        if stick != AT_REST:
            self._tapped, self._device, self._may_lead = stick, given.device, True
            if self._next == math.inf:
                self._next, self._reaction = now, given.reaction
                self.go_on(now)

    def go_on(self, now: float) -> None:
        self._next, self._sound = max(self._next, now - _MOST_LATE), None
        while self._next <= now:
            self.moved = self._next
            self._next += self.drive.chair.step_seconds
            self._follow(self._tick())

    def _tick(self) -> Step:
        stick = self._tapped if self._stick == AT_REST else self._stick
        reaction, self._tapped, self._reaction = self._reaction, AT_REST, None
        if stick == AT_REST and self._leads:
            return self.drive.go_on()
        return self.drive.press(stick, reaction, self._device, self.round_trip)

    def _follow(self, step: Step) -> None:
        self._people = self._people[1], self.drive.people_now
        self._walkers = self._headings.walkers(*self._people, self.drive.chair.step_seconds)
        self._count(step)
        self._sound = self._sound_of(step) or self._sound
        if step.outcome:
            self.stop()
        elif step.bumped and self._is_held:
            self._let_go()
        self._look_ahead(step.time)
        if self._is_held and self._next_key is not None:
            held = (len(self.drive.steps) - self._held_from) * self.drive.chair.step_seconds
            if held >= _HANDS_OVER:
                self._stick, self._is_held = AT_REST, False

    def _sound_of(self, step: Step) -> SoundName | None:
        if sound := self._plain_sound(step):
            return sound
        if not self._shows_help or powered_story.change(step) < _LOUD_CHANGE:
            return None
        was_quiet, self._heard = step.time - self._heard > _HUSH_SECONDS, step.time
        return "override" if was_quiet else None

    def _look_ahead(self, time: float) -> None:
        drive = self.drive
        self._next_key, self._belief = drive.next_key, drive.belief
        may_ask = self._belief and self._next_key is None and self._stick == AT_REST
        self._display = drive.display if may_ask else Display()
        if time >= self._looked + _ONWARD_SECONDS:
            way = way_to(drive.room, drive.goal or self._believed())
            self._looked, self._onward = time, [drive.state[:2]]
            for _ in range(_ONWARD_METRES):
                x, y = ahead_on(way, *self._onward[-1], 1.0)
                self._onward.append((round(x, 2), round(y, 2)))

    def controls(self) -> list[Control]:
        """Only a switch needs buttons. It scans first the ways that the chair asks about."""
        asked = self._display.asking
        names = dict.fromkeys((*asked, *_HELD_MOVES)) if self.settings.switches else {}
        return [Control(n, icon=n, primary=n in asked, enabled=not self.going) for n in names]

    def hints(self) -> list[str]:
        return ["take_over", "stop"] if self.going else ["hold", "drag"]

    def sticks(self) -> Sticks:
        """While the clock runs, the stick is shown as it is held now, and not at the last tick."""
        ticked = self._moment(None).sticks(self.words)
        if self._next == math.inf or self._leads:
            return ticked
        return replace(ticked, asked=tuple(self._stick), asked_label=self.words("powered.asked"))

    def _moment(self, believed: str | None) -> PoweredMoment:
        drive = self.drive
        return PoweredMoment(
            drive.room,
            drive.start,
            drive.steps,
            len(drive.steps),
            self._people,
            drive.goal,
            believed,
            self._shows_help,
        )

    def view(self) -> View:
        drive, words, believed = self.drive, self.words, self._believed()
        moment = self._moment(believed)
        scene, step = moment.scene(words, self._walkers), moment.step
        scene.onward = signs.pointing(self._onward, bool(drive.goal), bool(believed))
        if drive.steps:
            scene.over = [*scene.over, *map(moment.arrow, self._display.asking)]
        view = self._view(scene, Errand(), moment.counter(words))
        view.meter = self._meter(story.share_kept(words, step) or self._belief_meter())
        view.sticks, view.caption = self.sticks(), self._caption(moment)
        view.sound, view.running = self._sound, self._next < math.inf
        return view

    def _caption(self, moment: PoweredMoment) -> Notice:
        words, asked, coming = self.words, self._display.asking, ""
        past = moment.past(words) or words("powered.idle" if self._watches else "powered.alone")
        if self._next == math.inf and not self.drive.outcome:
            how = "switch" if self.settings.switches else "stick"
            coming = words(f"powered.{'go_on' if self.drive.steps else 'begin'}_{how}")
        elif asked:
            named = [words(f"powered.{way}") for way in asked]
            coming = story.which_way(words, moment.room, named, self._display.ways_to)
            return story.caption(past, moment.blamed is not None, coming, asks=True)
        elif self._leads and self._shows_help:
            coming = story.going_on(words, moment.room, moment.believed)
        return story.caption(past, moment.blamed is not None, coming)

    @property
    def _watches(self) -> bool:
        """Whether it may be said that there is help. The blocks of a study all say the same."""
        return self._shows_help and not self.sitting.in_study
