"""A place in a recording, and its view. The replay screen and GIFs both draw that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from driving.errand import Errand, Errands
from driving.reasons import explain
from driving.recording import Episode, Recording
from driving.sitting import Tally
from driving.steps import Step
from driving.view import Counter, Mark, View
from driving.viewing import story
from driving.viewing.bodies import is_to_scale
from driving.viewing.moment import Moment
from driving.viewing.walkers import Headings
from world.chairs.kinds import chair_of
from world.errors import InputError
from world.language.words import Words
from world.rooms.map_text import FLOOR
from world.rooms.room import TARGET, Cell, Room
from world.rooms.rules import Rules, State, rules_of
from world.rooms.scale import Point
from world.rooms.seen_people import NOBODY

_MOVING = 0.6
_CUT_AT = 4, 2  # cells from the middle of the view, across and up
_CUT_TO_SCALE = 0.85  # m that count as such a cell, where bodies are drawn to scale
_STRIDE_SECONDS = 0.5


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

    @cached_property
    def room(self) -> Room:
        """As it is drawn. A real drive with no map has no exits either."""
        room = self.recording.room
        return _bare(room) if self.recording.header.mapless else room

    @property
    def steps(self) -> Sequence[Step]:
        return self._episode.steps

    @property
    def length(self) -> int:
        return len(self.steps)

    @property
    def moving(self) -> float:
        """The share of a step's time in which things move. People walk on without a halt."""
        return 1.0 if is_to_scale(self.recording.room) else _MOVING

    def has_news(self, number: int) -> bool:
        """Whether a step on the grid begins a run of overrides, whose reason takes time to read."""
        if number >= self.length or not self.steps[number].overridden:
            return False
        return number == 0 or not self.steps[number - 1].overridden

    @property
    def progress(self) -> float:
        """Of the glide of the step that is being taken."""
        return min(1.0, (self.position - math.ceil(self.position) + 1) / self.moving)

    @property
    def stride(self) -> int:
        """The steps that one press moves by."""
        chair = self.recording.room.chair
        return max(1, round(_STRIDE_SECONDS / chair.tick)) if chair else 1

    def view(self, words: Words, in_cuts: bool = False) -> View:
        """The camera follows the wheelchair smoothly, or else `in_cuts`."""
        header, taken = self.recording.header, math.ceil(self.position)
        room, who, described = header.room, header.participant, header.description
        view = self._powered_view(words, taken) if room.chair else self._grid_view(words, taken)
        who = words("replay.simulated", who=who) if header.source == "simulated" else who
        view.title = words("replay.title")
        view.about = "  ·  ".join((who, words.name(room.name), story.help_name(words, header)))
        number = Counter(words("drive.round"), f"{self.index + 1}/{len(self.recording.episodes)}")
        view.counters, counts = [number, *view.counters], self._episode.columns.counts
        contacts, bumps = (int(counts(note)[:taken].sum()) for note in ("contacts", "bumped"))
        if not header.mapless:
            view.tallies = story.touches(words, room, Tally(contacts=contacts, bumps=bumps))
        view.note = story.note(words, room, described.promise if described else None)
        if in_cuts:
            way = chair_of(room).poses(self._episode.columns)[: max(1, taken), :2].tolist()
            view.scene.camera = Mark("", (*_last_cut(room, way), 0))
        if taken == self.length and self.progress == 1:
            view.banner = story.ending(words, room, self.steps, self._episode.goal, blind=False)
            if not (view.banner or header.imported_log):
                view.hint = words("replay.unfinished")
        return view

    @property
    def _episode(self) -> Episode:
        return self.recording.episodes[self.index]

    def _grid_view(self, words: Words, taken: int) -> View:
        header, goal = self.recording.header, self._episode.goal
        rules, first, steps = rules_of(header.room), self.steps[0], self.steps[:taken]
        if self.index not in self._errands:
            self._errands[self.index] = Errands(header, first.state, self.steps).after
        room, errands, step = rules.room, self._errands[self.index], steps[-1] if taken else None
        reason = explain(room, step, errands[taken - 1]) if step and step.overridden else None
        moment = Moment(room, first.state, steps, errands[taken], goal, soon=first.after.people)
        if self.overrides:
            moment = replace(moment, believed=_believed(room, step), reason=reason, overrides=taken)
        scene, trust = moment.scene(words, self._headings), (step or first).trust
        scene.steady = self.moving == 1
        view = View("", "", scene, story.demands(words, room, goal, moment.errand))
        view.counters = [Counter(words("drive.step"), f"{taken}/{self.length}")]
        view.moves = story.moves(words, room, step, header.assisted)
        view.meter = story.trust(words, trust, reason is not None)
        if header.assisted:
            past = (
                story.last_step(words, room, step, reason) if step else story.opening(words, trust)
            )
            view.caption = story.caption(past, reason is not None)
        if self.risk and room.vacuum:
            odds = _crash_odds(rules, moment.state).items()
            scene.risks = [(*room.scale.centre(cell), chance) for cell, chance in odds]
            view.hint = words("replay.risk_about")
        return view

    def _powered_view(self, words: Words, taken: int) -> View:
        from driving.viewing.powered_moment import PoweredMoment  # its motion is slow to load

        header, room, goal, steps = self.recording.header, self.room, self._episode.goal, self.steps
        tick, seen = chair_of(header.room).step_seconds, self._episode.columns.sightings
        before, now = (seen.at(n * tick) if seen else NOBODY for n in (max(taken - 1, 0), taken))
        if taken or not seen:
            walkers = self._headings.walkers(before, now, tick)
        else:
            walkers = self._headings.at_start(now, seen.at(tick), tick)
        helped = header.assisted or header.imported_log
        shown = self.overrides and helped
        believed = _believed(room, steps[taken - 1]) if taken and shown else None
        moment = PoweredMoment(
            room, steps[0].state, steps, taken, (before, now), goal, believed, shown
        )
        scene = moment.scene(words, walkers)
        view = View("", "", scene, story.demands(words, room, goal, Errand()))
        view.counters, view.sticks = [moment.counter(words, of_all=True)], moment.sticks(words)
        past = moment.past(words) or words("powered.idle" if helped else "powered.alone")
        view.caption = story.caption(past, moment.blamed is not None)
        return view


@lru_cache(maxsize=2)
def _bare(room: Room) -> Room:
    return room.model_copy(update={"map": tuple(row.replace(TARGET, FLOOR) for row in room.map)})


def _last_cut(room: Room, way: Sequence[Sequence[float]]) -> Point:
    """The middle of a view that stands until the wheelchair nears its edge, and then leads."""
    (x, y), unit = way[0], _CUT_TO_SCALE if is_to_scale(room) else room.scale.cell
    for at in way:
        across, up = at[0] - x, at[1] - y
        if abs(across) > _CUT_AT[0] * unit or abs(up) > _CUT_AT[1] * unit:
            x, y = x + 1.6 * across, y + 1.3 * up
    return x, y


def _believed(room: Room, step: Step | None) -> str | None:
    """The exit that the assistant believed in, if it recorded one."""
    if step is None:
        return None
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
