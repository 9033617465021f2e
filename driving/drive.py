"""Driving in a room, key by key. The game, the simulator and Gymnasium all step through this."""

import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from assistants.interface import Assistant, Display, Facts, HasCommand
from assistants.protocol.protocol import Source
from driving.recorder import Recorder
from driving.recording import Answer, Episode, Event, Header, Recording, Step, now
from driving.surroundings import surroundings_of
from world.errors import InputError
from world.files.storage import participant_id
from world.rooms.exits import goal_named
from world.rooms.room import HAZARD, Action, Room
from world.rooms.rules import Outcome, rules_of

_ACTIONS = {action.word: action for action in Action}


class Drive:
    """One sitting in one room: episode after episode, recorded under `folder` if there is one.

    Each episode has its own random streams from the seed and its number, so a sitting that goes on
    at `first_episode` meets what it would have met without the break.

    Parameters
    ----------
    assistant : the help, if any
    goals : exits that the episodes take in turn as their goal. The assistant is not told
    auto_wait : whether a chair that a guard holds goes on waiting, and then goes, with no press
    tracks : among people, another file of them than the room names
    habit : among vacuums, a way of theirs that the help does not know of, such as "drawn:0.3"
    condition, site, block, enrolled : for the recording's header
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
        condition: str | None = None,
        first_episode: int = 1,
        goals: Sequence[str] = (),
        auto_wait: bool = False,
        tracks: Path | str | None = None,
        habit: str | None = None,
        site: str | None = None,
        block: int | None = None,
        enrolled: str | None = None,
    ):
        if seed is not None and seed < 0:
            raise InputError(f"The seed is {seed}. Use a whole number from 0 up.")
        self.room, self.rules = room, rules_of(room)
        self.assistant = assistant.for_room(room) if assistant else None
        self.seed = secrets.randbits(32) if seed is None else seed
        self._goals = [goal_named(room, goal) for goal in goals]
        self._surroundings = surroundings_of(room, tracks, habit)
        self._words = [action.word for action in room.actions]
        self._has_guard = assistant is not None and assistant.description.holds_for_any_keys
        header = Header(
            source=source,
            participant=participant_id(participant),
            room=room,
            seed=self.seed,
            # A key that repeats by itself would void a promise that rests on how the person drives.
            auto_wait=auto_wait and self._has_guard,
            tracks=None if tracks is None else Path(tracks).name,
            habit=habit,
            site=site,
            block=block,
            enrolled=enrolled,
            **(self.assistant.header_fields() if self.assistant else {}),
        )
        self.header = header.model_copy(update={"condition": condition or header.usual_condition})
        self._episodes: list[Episode] = []
        self._events: list[Event] = []
        self._answers: list[Answer] = []
        self._begin(first_episode)  # first, so that an assistant that cannot begin leaves no file
        self._recorder = Recorder(folder, self.header) if folder else None
        if self._recorder:
            self.header = self._recorder.header

    def _begin(self, episode: int) -> None:
        self.episode, self._started = episode, now()
        self.steps: list[Step] = []
        self._held: Action | None = None  # the key that the chair is waiting to carry out
        self._rng = np.random.default_rng([self.seed, episode])
        self._course = self._surroundings(np.random.default_rng([self.seed, episode, 2]))
        self.state = self.start = self._course.start
        strict = self.header.habit is None
        self.help = self.assistant.begin(self._rng, strict=strict) if self.assistant else None

    @property
    def outcome(self) -> Outcome | None:
        return self.steps[-1].outcome if self.steps else None

    @property
    def path(self) -> Path | None:
        return self._recorder.path if self._recorder else None

    @property
    def goal(self) -> str | None:
        """The exit that the person is asked to reach in this episode."""
        return self._goals[len(self._episodes) % len(self._goals)] if self._goals else None

    @property
    def goals(self) -> dict[str, float] | None:
        """The assistant's belief over the exits, if it has one."""
        return self.help.goals if self.help else None

    @property
    def display(self) -> Display:
        """What the assistant lets a screen show now."""
        return self.help.display(self.state) if self.help and not self.outcome else Display()

    @property
    def open_keys(self) -> tuple[bool, ...]:
        """For each action, whether a guard would keep it now. With no guard, all are open."""
        if self.outcome or not (self.help and self._has_guard):
            return (True,) * len(self._words)
        return self.help.open_keys(self.state, self._words)

    @property
    def held_key(self) -> Action | None:
        """With `auto_wait`, the pressed key that the guard is holding back."""
        return None if self.outcome else self._held

    @property
    def next_key(self) -> Action | None:
        """The key that the chair would go on with by itself, or None if it needs a press."""
        if self.outcome or self.help is None:
            return None
        if self._held is not None:
            return self._held
        word = self.help.next_key(self.state)
        return None if word is None else _ACTIONS[word]

    def press(self, key: Action, reaction: float | None = None, device: str | None = None) -> Step:
        """Take one step. It is on disk before the state changes, so none is shown and lost."""
        if self.outcome or key >= len(self.rules.heading):
            raise ValueError(f"{key.word} cannot be pressed now")
        answer = self.help.decide(self.state, key.word) if self.help else None
        return self._step(key, answer, may_hold=True, reaction=reaction, device=device)

    def go_on(self) -> Step:
        """Take the step of `next_key`, with no press. It is recorded as automatic."""
        if (key := self.next_key) is None or self.help is None:
            raise ValueError("the chair does not go on by itself now")
        if self._held is None:
            return self._step(key, self.help.go_on(self.state), may_hold=False, automatic=True)
        answer = self.help.decide_unpressed(self.state, key.word)
        return self._step(key, answer, may_hold=True, automatic=True)

    def _step(
        self,
        key: Action,
        answer: HasCommand | None,
        may_hold: bool,
        reaction: float | None = None,
        device: str | None = None,
        automatic: bool = False,
    ) -> Step:
        state, command = self.state, key if answer is None else _ACTIONS[answer.command]
        facts = self.help.facts() if self.help else Facts()
        own = facts.own if not self.help or self.help.covered else {**facts.own, "covered": False}
        after = self._course.step(state, command, self._rng)
        step = Step(
            state,
            key,
            command,
            after,
            self.rules.outcome(after),
            reaction,
            facts.confidence,
            facts.trust,
            facts.expected,
            facts.risk,
            facts.allowance,
            device,
            automatic,
            self.rules.in_the_way(state, after),
            own,
        )
        if self._recorder:
            self._recorder.step(self._this_episode(()), len(self.steps), step)
        self.steps.append(step)
        self.state = after
        if self.header.auto_wait:
            self._held = key if may_hold and self._waits_for_the_way(step) else None
        return step

    def _waits_for_the_way(self, step: Step) -> bool:
        """Whether the chair was held from a move that can become safe. A hazard never does."""
        here, moved = step.state.cell, self.rules.floor.moved
        stayed, aimed = moved(here, step.command) == here == step.after.cell, moved(here, step.key)
        return stayed and aimed != here and self.room.at(aimed) != HAZARD

    def log(self, name: str) -> None:
        """Record an event, such as "pause" or "focus lost"."""
        event = Event(name, self.episode, len(self.steps))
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
        self._episodes.append(self._this_episode(self.steps))
        self.steps = []

    def _this_episode(self, steps: Sequence[Step]) -> Episode:
        return Episode(self.episode, tuple(steps), self._started, self.goal, self._course.moment)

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
