"""A place in a recording, and its picture. The replay screen and GIFs both draw this."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

from pygame import FRect

from driving.errand import Errand, Errands
from driving.reasons import explain
from driving.recording import Recording, Step
from game import dashboard, story, theme
from game.canvas import Canvas
from game.scene import Scene
from world.errors import InputError
from world.rooms.room import Cell, Room
from world.rooms.rules import Rules, State, rules_of

_MOVING = 0.6


@dataclass
class Playback:
    """A moment of a recording, and what is laid over it: the `risk` of cells, and `overrides`."""

    recording: Recording
    index: int = 0  # of the episode
    position: float = 0.0  # in steps
    risk: bool = False
    overrides: bool = True
    _errands: dict[int, list[Errand]] = field(default_factory=dict, repr=False)  # by episode

    @classmethod
    def of(cls, recording: Recording, episode: int | None, risk: bool) -> "Playback":
        """At the start of an episode, counted from 1."""
        count = len(recording.episodes)
        if not count:
            raise InputError("this recording has no steps to replay.", recording.path)
        if episode is not None and not 1 <= episode <= count:
            raise InputError(f"there is no episode {episode}. Use 1 to {count}.", recording.path)
        return cls(recording, (episode or 1) - 1, risk=risk)

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.recording.episodes[self.index].steps

    @property
    def length(self) -> int:
        return len(self.steps)

    @property
    def moving(self) -> float:
        """The share of a step's time in which things move. People walk on without a halt."""
        return 1.0 if self.recording.room.people else _MOVING

    def has_news(self, number: int) -> bool:
        """Whether a step begins a run of overrides, whose reason takes time to read."""
        if number >= self.length or not self.steps[number].overridden:
            return False
        return number == 0 or not self.steps[number - 1].overridden

    def draw(
        self, canvas: Canvas, still: bool = False, in_cuts: bool = False
    ) -> tuple[FRect, FRect]:
        """Return the inside of the side panel, and the slider. `in_cuts` is as for a `Scene`."""
        header, words, taken = self.recording.header, canvas.words, math.ceil(self.position)
        rules = rules_of(header.room)
        progress = 1.0 if still else min(1.0, (self.position - taken + 1) / self.moving)
        if self.index not in self._errands:
            self._errands[self.index] = Errands(header, self.steps[0].state, self.steps).after
        errands = self._errands[self.index]
        scene = Scene(
            rules.room,
            self.steps[0].state,
            self.steps[:taken],
            progress,
            errands[taken],
            self.recording.episodes[self.index].goal,
            _believed(rules.room, self.steps[taken - 1]) if taken and self.overrides else None,
            steady=self.moving == 1,
        )
        step = scene.steps[-1] if taken else None
        reason = explain(rules.room, step, errands[taken - 1]) if step and step.overridden else None
        stage, side = dashboard.split(canvas)
        who = header.participant
        who = words("replay.simulated", who=who) if header.source == "simulated" else who
        how = words("replay.helped" if header.assisted else "replay.alone")
        about = who, words.name(header.room.name), how
        dashboard.draw_title(canvas, stage, words("replay.title"), "  ·  ".join(about), scene)

        above = stage.move_to(height=stage.height - 22)
        board = scene.draw(
            canvas,
            above.move_to(height=above.height - dashboard.CAPTION * header.assisted),
            overrides=taken * self.overrides,
            reason=reason if self.overrides else None,
            risks=_crash_odds(rules, scene.state) if self.risk else None,
            in_cuts=in_cuts,
        )
        number = f"{self.index + 1}/{len(self.recording.episodes)}"
        dashboard.draw_counters(canvas, side, number, f"{taken}/{self.length}")
        free = FRect(side.left, side.top + 60, side.width, side.height - 340)
        if (trust := (step or self.steps[0]).trust) is not None:
            overridden = step is not None and step.overridden
            dashboard.draw_trust(canvas, free.move_to(height=dashboard.METER), trust, overridden)
            free = free.move_to(height=free.height - dashboard.METER, bottom=free.bottom)
        if board.is_whole:
            dashboard.draw_moves(canvas, free, rules.room, step, header.assisted)
        else:
            scene.draw_minimap(canvas, free, board)
        if header.assisted:
            opening = story.opening(words, trust)
            past = story.last_step(words, rules.room, step, reason) if step else opening
            dashboard.draw_caption(canvas, above, past, reason is not None)

        remark = words("replay.risk_about") if self.risk and rules.room.vacuum else ""
        if taken == self.length and progress == 1:
            if step and step.outcome:
                scene.draw_ending(canvas, board)
            else:
                remark = words("replay.unfinished")
        promised = header.description.promise if header.description else None
        measured = promised is not None and not promised.proven
        dashboard.draw_footer(canvas, stage.move(0, 3), rules.room, remark, measured)
        slider = FRect(stage.left + 8, stage.bottom - 6, stage.width - 16, 8)
        canvas.bar(slider, self.position / self.length, theme.TRAIL)
        knob = slider.left + slider.width * self.position / self.length, slider.centery
        canvas.panel(FRect(0, 0, 18, 18).move_to(center=knob), theme.TEXT, 9)
        return side, slider


def _believed(room: Room, step: Step) -> str | None:
    """The exit that the assistant believed in, if it recorded one."""
    name, chance = step.facts.get("likeliest_goal"), step.facts.get("likeliest_chance")
    if step.outcome or not (isinstance(name, str) and isinstance(chance, int | float)):
        return None
    return story.likeliest(room, {name: chance})


@lru_cache(maxsize=2)
def _crash_odds(rules: Rules, state: State) -> dict[Cell, float]:
    """The chance that a vacuum is on a cell now or after its next move."""
    clear: dict[Cell, float] = {}
    for number, at in enumerate(state.vacuums):
        for cell, chance in (rules.vacuum_landings(number, at) | {at: 1.0}).items():
            clear[cell] = clear.get(cell, 1.0) * (1 - chance)
    return {cell: 1 - chance for cell, chance in clear.items()}
