"""Driving in a room, step by step. The game, the simulator and Gymnasium all go through this."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from assistants.interface import Assistant, Display, Facts, HasCommand
from assistants.protocol.protocol import Source
from driving.luck import Party, generator
from driving.recorder import Recorder, ends_whole
from driving.recording import Answer, Episode, Event, Header, Recording, now
from driving.steps import Step, Steps, columns_of
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.errors import InputError, StorageError
from world.files.storage import participant_id
from world.rooms.movers.interface import gives_way
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room
from world.rooms.rules import Outcome, Rules, rules_of
from world.rooms.seen_people import People

_UNAIDED = Facts()


class Course(NamedTuple):
    """How the episodes of a drive are set. The assistant is told none of it."""

    goals: Sequence[str] = ()  # exits that the episodes take in turn as their goal
    first_episode: int = 1
    auto_wait: bool = False  # a chair that a guard holds goes on waiting, and then goes, unpressed
    tracks: Path | str | None = None  # among people, another file of them than the room names
    habit: str | None = None  # among vacuums, a way of theirs such as "drawn:0.3"
    give_way: bool | None = None  # whether people step round a powered chair; by default they do
    worlds: Sequence[int] = ()  # seeds that the episodes take in turn, for the movers alone


class Label(NamedTuple):
    """Where a drive stands in a study, for its recording's header."""

    condition: str | None = None  # by default it is named after the help
    site: str | None = None
    block: int | None = None
    enrolled: str | None = None


class Round(NamedTuple):
    """How one episode is set: its goal, and a random stream of its own for each party."""

    goal: str | None
    movers: np.random.Generator
    driver: np.random.Generator
    help: np.random.Generator  # which on the grid also decides the chair's slips


def _gives_way(room: Room, asked: bool | None) -> bool:
    gives = room.chair is not None and gives_way(room, asked)
    if asked and not gives:
        raise InputError(
            "Only people give way, and only to the powered chair. Leave out --give-way."
        )
    return gives


class Drive:
    """One sitting in one room's chair: episode after episode, recorded under `folder` if given.

    Each episode has its own random streams from the seed and its number, so a sitting that goes on
    at a later episode meets what it would have met without the break.
    """

    def __init__(
        self,
        room: Room,
        participant: str,
        source: Source,
        *,
        assistant: Assistant | None = None,
        seed: int | None = None,
        folder: Path | None = None,
        course: Course = Course(),  # noqa: B008
        label: Label = Label(),  # noqa: B008
    ):
        if seed is not None and seed < 0:
            raise InputError(f"The seed is {seed}. Use a whole number from 0 up.")
        self.room, self.chair = room, chair_of(room)
        self.assistant = assistant.for_room(room) if assistant else None
        self.seed = secrets.randbits(32) if seed is None else seed
        exits = {goal: self.chair.goal(goal) for goal in dict.fromkeys(course.goals)}
        self.course = course._replace(goals=[exits[goal] for goal in course.goals])
        self.movers = movers_of(room, course.tracks, course.habit)
        self._has_guard = assistant is not None and assistant.description.holds_for_any_keys
        header = Header(
            source=source,
            participant=participant_id(participant),
            room=room,
            seed=self.seed,
            # A key that repeats by itself would void a promise that rests on how the person drives.
            auto_wait=course.auto_wait and self._has_guard and bool(self.chair.words),
            tracks=None if course.tracks is None else Path(course.tracks).name,
            habit=course.habit,
            give_way=_gives_way(room, course.give_way),
            site=label.site,
            block=label.block,
            enrolled=label.enrolled,
            **(self.assistant.header_fields() if self.assistant else {}),
        )
        self.header = header.model_copy(
            update={"condition": label.condition or header.usual_condition}
        )
        self._helper = self.assistant
        if self.assistant and source == "keyboard":
            self._helper = self.assistant.in_real_time()
        self._episodes: list[Episode] = []
        self._events: list[Event] = []
        self._answers: list[Answer] = []
        self._begin(course.first_episode)  # first, so that help that cannot begin leaves no file
        self._recorder = Recorder(folder, self.header) if folder else None
        if self._recorder:
            self.header = self._recorder.header

    def _begin(self, episode: int) -> None:
        self.episode = episode
        self.steps: list[Step] = []
        self._held: Any = None  # the key that the chair is waiting to carry out
        _, movers_rng, self.driver_rng, self._rng = self.round()
        self._ride = self.chair.begin(self.movers, movers_rng, self.header.give_way)
        self.state = self.start = self._ride.state
        self._begun = Episode(episode, (), now(), self.goal, self._ride.moment)
        strict = self.header.habit is None
        self.help = self._helper.begin(self._rng, strict=strict) if self._helper else None

    def round(self, ahead: int = 0) -> Round:
        """This episode as it begins, or one so many later."""
        number, world = self.episode + ahead, self._in_turn(self.course.worlds, ahead)
        movers = (self.seed, Party.MOVERS, number) if world is None else (world, Party.MOVERS, 0)
        driver, chair = (generator(self.seed, who, number) for who in (Party.DRIVER, Party.CHAIR))
        return Round(self._in_turn(self.course.goals, ahead), generator(*movers), driver, chair)

    def coming(self, choices: Sequence[Any], count: int) -> list[Any]:
        """Which of the course's goals or worlds so many episodes take, from this one on."""
        return [self._in_turn(choices, ahead) for ahead in range(count)]

    def _in_turn(self, choices: Sequence[Any], ahead: int = 0) -> Any:
        return choices[(len(self._episodes) + ahead) % len(choices)] if choices else None

    @property
    def rules(self) -> Rules:
        return rules_of(self.room)

    @property
    def seen(self) -> Any:
        """The state as help may know it. Of people it has only sightings that have been made."""
        return self._ride.seen

    @property
    def people_now(self) -> People:
        """Where everyone truly is, for a screen."""
        return self._ride.people_now()

    @property
    def people_soon(self) -> People:
        """Before the first step, where they will be next seen. It is for screens only."""
        return self._ride.people_soon()

    @property
    def outcome(self) -> Outcome | None:
        return self.steps[-1].outcome if self.steps else None

    @property
    def path(self) -> Path | None:
        return self._recorder.path if self._recorder else None

    @property
    def goal(self) -> str | None:
        """The exit that the person is asked to reach in this episode."""
        goal: str | None = self._in_turn(self.course.goals)
        return goal

    @property
    def belief(self) -> dict[str, float] | None:
        """Each exit's chance of being the goal, if the assistant infers that."""
        return self.help.goals if self.help else None

    @property
    def display(self) -> Display:
        """What the assistant lets a screen show now."""
        return self.help.display(self.seen) if self.help and not self.outcome else Display()

    @property
    def open_keys(self) -> tuple[bool, ...]:
        """For each action, whether a guard would keep it now. With no guard, all are open."""
        if self.outcome or not (self.help and self._has_guard):
            return (True,) * len(self.chair.words)
        return self.help.open_keys(self.seen, self.chair.words)

    @property
    def held_key(self) -> Any:
        """With `auto_wait`, the pressed key that the guard is holding back."""
        return None if self.outcome else self._held

    @property
    def next_key(self) -> Any:
        """The key that the chair would go on with by itself, or None if it needs a press."""
        if self.outcome or self.help is None:
            return None
        if self._held is not None:
            return self._held
        word = self.help.next_key(self.seen)
        return None if word is None else self.chair.key(word)

    def press(
        self,
        key: Any,
        reaction: float | None = None,
        device: str | None = None,
        round_trip: float | None = None,
    ) -> Step:
        """Take one step, with a key or with the stick as it is in this tick."""
        if self.outcome:
            raise ValueError("the episode has ended")
        key = self.chair.key(key)
        answer = self.help.decide(self.seen, self.chair.spoken(key)) if self.help else None
        return self._step(key, answer, reaction=reaction, device=device, round_trip=round_trip)

    def go_on(self) -> Step:
        """Take the step of `next_key`, with no press. It is recorded as automatic."""
        if (key := self.next_key) is None or self.help is None:
            raise ValueError("the chair does not go on by itself now")
        if self._held is None:
            return self._step(key, self.help.go_on(self.seen), may_hold=False, automatic=True)
        answer = self.help.decide_unpressed(self.seen, self.chair.spoken(key))
        return self._step(key, answer, automatic=True)

    def _step(self, key: Any, answer: HasCommand | None, may_hold: bool = True, **how: Any) -> Step:
        """The step is on disk before the state changes, so none is shown and lost."""
        if self.state is not self._ride.state:
            raise StorageError("A step could not be saved, so this round cannot go on.")
        command = key if answer is None else self.chair.key(answer.command)
        facts = self.help.facts() if self.help else _UNAIDED
        is_covered = not self.help or self.help.covered
        move = self._ride.step(command, self._rng)
        step = Step(
            self.state,
            key,
            command,
            move.after,
            outcome=move.outcome,
            time=(len(self.steps) + 1) * self.chair.step_seconds,
            bumped=move.bumped,
            contacts=move.contacts,
            in_the_way=move.in_the_way,
            clearance=move.clearance,
            late=facts.late,
            confidence=facts.confidence,
            trust=facts.trust,
            expected=facts.expected,
            risk=facts.risk,
            allowance=facts.allowance,
            facts=facts.own if is_covered else {**facts.own, "covered": False},
            **how,
        )
        if self._recorder:
            self._recorder.step(self._begun, len(self.steps), step)
        self.steps.append(step)
        self.state = move.after
        if self.header.auto_wait:
            is_held = may_hold and self.chair.is_held(step.state, key, command, step.after)
            self._held = key if is_held else None
        return step

    def add(self, played: Iterable[Columns], moments: Iterable[int | None] = ()) -> None:
        """Take whole episodes that were played in bulk, as the next ones. See `Episode.moment`."""
        number, moments = self.episode, iter(moments)
        for columns in played:
            steps = Steps(self.chair, columns)
            episode = Episode(number, steps, now(), self.goal, next(moments, None))
            if self._recorder:
                self._recorder.episode(episode)
            if columns.outcome is None:
                self._note(Event("unfinished", number, len(columns)))
            self._episodes.append(episode)
            number += 1
        self._begin(number)

    def take_up(self, earlier: Recording) -> bool:
        """Go on where the last episode of a recording was cut off, and in the same file.

        This drive must have no folder, and be at the start of that episode. Its keys are pressed
        again, so that the movers and the help are as they were. If anything comes out otherwise,
        as after a change of the help, the answer is False and this drive is of no further use.
        """
        then, here = (h.model_dump_json(exclude={"started"}) for h in (earlier.header, self.header))
        if then != here or earlier.path is None or not ends_whole(earlier.path):
            return False
        for step in earlier.episodes[-1].steps:
            if step.automatic and self.next_key is None:
                return False
            again = self.go_on() if step.automatic else self.press(step.key)
            if again.outcome or (again.command, again.after.row) != (step.command, step.after.row):
                return False
        self.header = earlier.header
        self._recorder = Recorder(earlier.path, self.header, append=True)
        self.log("reconnected")
        return True

    def log(self, name: str) -> None:
        """Record an event, such as "pause" or "focus lost"."""
        self._note(Event(name, self.episode, len(self.steps)))

    def _note(self, event: Event) -> None:
        if self._recorder:
            self._recorder.event(event)
        self._events.append(event)

    def answer(self, answer: Answer) -> None:
        if self._recorder:
            self._recorder.answer(answer)
        self._answers.append(answer)

    def next_episode(self) -> None:
        """Go back to the start. An episode that has not ended stays, marked as unfinished."""
        if self.steps:
            self._end_episode()
            self._begin(self.episode + 1)

    def _end_episode(self) -> None:
        if not self.outcome:
            self.log("unfinished")
        if self._recorder and self.header.source == "keyboard":
            self._recorder.flush()
        ended = self._this_episode(self.steps)
        if self.room.chair:  # an hour of ticks would take 100 MB as objects
            ended = replace(ended, steps=Steps(self.chair, columns_of(self.steps)))
        self._episodes.append(ended)
        self.steps = []

    def _this_episode(self, steps: Sequence[Step]) -> Episode:
        return replace(self._begun, steps=tuple(steps))

    def recording(self) -> Recording:
        """All that has happened so far."""
        episodes = (*self._episodes, *([self._this_episode(self.steps)] if self.steps else []))
        return Recording(
            self.header, episodes, tuple(self._events), tuple(self._answers), self.path
        )

    def close(self) -> None:
        try:
            if self.steps:
                self._end_episode()
        finally:
            if self._recorder:
                self._recorder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
