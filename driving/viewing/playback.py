"""A place in a recording, and its view. The replay screen and GIFs both draw that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from driving.errand import Errand, Errands
from driving.reasons import explain
from driving.recording import Recording
from driving.steps import Step
from driving.view import Counter, Mark, View
from driving.viewing import story
from driving.viewing.moment import Moment
from driving.viewing.walkers import Headings
from world.errors import InputError
from world.language.words import Words
from world.rooms.room import Cell, Room
from world.rooms.rules import Rules, State, rules_of

_MOVING = 0.6
_CUT_AT = 4, 2  # cells from the middle of the view, across and up


@dataclass
class Playback:
    """A moment of a recording, and what is laid over it: the `risk` of cells, and `overrides`."""

    recording: Recording
    index: int = 0  # of the episode
    position: float = 0.0  # in steps
    risk: bool = False
    overrides: bool = True
    _errands: dict[int, list[Errand]] = field(default_factory=dict, repr=False)  # by episode
    _headings: Headings = field(default_factory=Headings, repr=False)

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
    def steps(self) -> Sequence[Step]:
        return self.recording.episodes[self.index].steps

    @property
    def length(self) -> int:
        return len(self.steps)

    @property
    def moving(self) -> float:
        """The share of a step's time in which things move. People walk on without a halt."""
        return _MOVING if self.recording.room.movers.has_model else 1.0

    def has_news(self, number: int) -> bool:
        """Whether a step begins a run of overrides, whose reason takes time to read."""
        if number >= self.length or not self.steps[number].overridden:
            return False
        return number == 0 or not self.steps[number - 1].overridden

    @property
    def progress(self) -> float:
        """Of the glide of the step that is being taken."""
        return min(1.0, (self.position - math.ceil(self.position) + 1) / self.moving)

    def view(self, words: Words, in_cuts: bool = False) -> View:
        """The camera follows the wheelchair smoothly, or else `in_cuts`."""
        header, taken = self.recording.header, math.ceil(self.position)
        rules, start, steps = rules_of(header.room), self.steps[0].state, self.steps[:taken]
        room, goal = rules.room, self.recording.episodes[self.index].goal
        if self.index not in self._errands:
            self._errands[self.index] = Errands(header, start, self.steps).after
        errands, step = self._errands[self.index], steps[-1] if taken else None
        reason = explain(room, step, errands[taken - 1]) if step and step.overridden else None
        believed = _believed(room, step) if step else None
        shown = (believed, reason, taken) if self.overrides else ()
        moment = Moment(room, start, steps, errands[taken], goal, *shown)
        moment = replace(moment, soon=self.steps[0].after.people)
        scene = moment.scene(words, self._headings)
        scene.steady = self.moving == 1
        if self.risk:
            odds = _crash_odds(rules, moment.state).items()
            scene.risks = [(*room.scale.centre(cell), chance) for cell, chance in odds]
        if in_cuts:
            scene.camera = Mark("", (*room.scale.centre(_last_cut(start.cell, steps)), 0))

        who, described = header.participant, header.description
        who = words("replay.simulated", who=who) if header.source == "simulated" else who
        how = story.help_name(words, header)
        view = View(
            words("replay.title"),
            "  ·  ".join((who, words.name(header.room.name), how)),
            scene,
            story.demands(words, room, goal, moment.errand),
            counters=[
                Counter(words("drive.round"), f"{self.index + 1}/{len(self.recording.episodes)}"),
                Counter(words("drive.step"), f"{taken}/{self.length}"),
            ],
            tallies=story.contacts(words, room, sum(step.contacts for step in steps)),
            moves=story.moves(words, room, step, header.assisted),
            hint=words("replay.risk_about") if self.risk and room.vacuum else "",
            note=story.note(words, room, described.promise if described else None),
        )
        if (trust := (step or self.steps[0]).trust) is not None:
            view.meter = story.trust(words, trust, reason is not None)
        if header.assisted:
            opening = story.opening(words, trust)
            past = story.last_step(words, room, step, reason) if step else opening
            view.caption = story.caption(past, reason is not None)
        if taken == self.length and self.progress == 1:
            view.banner = story.ending(words, room, steps, goal, blind=False)
            view.hint = view.hint if view.banner else words("replay.unfinished")
        return view


def _last_cut(start: Cell, steps: Sequence[Step]) -> Cell:
    """The middle of a view that stands until the wheelchair nears its edge, and then leads."""
    x, y = start
    for step in steps:
        across, up = step.state.cell[0] - x, step.state.cell[1] - y
        if abs(across) > _CUT_AT[0] or abs(up) > _CUT_AT[1]:
            x, y = x + round(1.6 * across), y + round(1.3 * up)
    return x, y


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
