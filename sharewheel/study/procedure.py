"""The procedure. Run again, it finds in the recordings what is done, and goes on from there."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from assistants.interface import Assistant
from assistants.stored import load_protocol
from driving.drive import Drive, Label
from driving.recording import Recording
from driving.sitting import Sitting, Tally
from sharewheel.api.training import train, train_human
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.enrolment import finished_episodes
from sharewheel.study.participation import Participation
from sharewheel.study.preparation import PreparedStudy
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.rounds import Rounds, rounds_for
from sharewheel.study.stage import Briefing, ParticipantLeft, Stage
from world.errors import log
from world.rooms.room import Room


class Procedure:
    """One participant's way through a study, part by part.

    A part is `start`, `practice`, `collection`, a condition's block, or `end`. Its name is the
    `condition` of its recordings. A round that was cut off stays unfinished and is replaced, but
    with `mid_round` it goes on from its last step, as a lost connection is nobody's choice.
    """

    def __init__(self, study: PreparedStudy, participation: Participation, mid_round: bool = False):
        materials = study.materials
        self.plan, self._rooms_of, self._words = materials.plan, materials.rooms_of, materials.words
        self._study, self._participation, self._mid_round = study, participation, mid_round
        self._conditions = {condition.name: condition for condition in self.plan.conditions}
        self._recordings = participation.enrolment.recordings_in(participation.home)
        self._briefed: set[Briefing] = set()
        for condition, _, path in self._trained():
            if condition.is_protocol and path.exists():
                load_protocol(path)  # a damaged one is found now, and not at its block

    @property
    def complete(self) -> bool:
        """Whether every round is driven and every question answered or skipped."""
        parts = "start", *(c.name for c in self._participation.enrolment.conditions), "end"
        return not any(self._episodes_left(part) or self._unanswered(part) for part in parts)

    def summary(self) -> dict[str, Any]:
        """What is done so far, as `study --json` prints it."""
        enrolment, blocks = self._participation.enrolment, []
        order = [condition.name for condition in enrolment.conditions]
        for part in ("practice", *["collection"] * self.plan.learns, *order):
            episodes = [episode for r in self._recorded(part) for episode in r.finished]
            arrived = sum(episode.arrived for episode in episodes)
            blocks.append({"condition": part, "episodes": len(episodes), "arrived": arrived})
        return {
            "participant": enrolment.participant,
            "site": enrolment.site or None,
            "consent": enrolment.consent.given if enrolment.consent else None,
            "order": enrolment.order,
            "folder": self._participation.home if self._participation.stored else None,
            "complete": self.complete,
            "blocks": blocks,
        }

    def run(self, stage: Stage) -> None:
        """Do all that is left. If the participant stops, ParticipantLeft is raised."""
        if self.complete or not self._admit(stage):
            return
        try:
            self._go_on(stage)
        except ParticipantLeft:  # after any other error, the roll goes by what is on disk
            self._participation.sign_off(self._recordings)
            raise
        self._participation.sign_off(self._recordings)

    def _go_on(self, stage: Stage) -> None:
        plan, say = self.plan, self._say
        if any(recording.episodes or recording.answers for recording in self._recordings):
            stage.tell(say("welcome_back"), say("welcome_back_text"))
        if plan.instructions.strip() and not self._participation.enrolment.has_finished(
            self._recordings
        ):
            stage.tell(say("welcome"), plan.instructions.strip())
        self._part(stage, "start", say("start"))
        for part in ("practice", "collection"):
            self._part(stage, part, say(part), say(f"{part}_text"))
        if plan.design == "between":  # only those who will drive with help of their own wait for it
            self._participation.take_order()
        self._train(stage)
        order = self._participation.take_order()
        for number, name in enumerate(order, 1):
            title = say("block", number=number, total=len(order))
            self._part(stage, name, title, self._introduction(plan.named(name)), number)
        self._part(stage, "end", say("end"))

    def _say(self, key: str, **values: object) -> str:
        return self._words(f"study.{key}", **values)

    def _admit(self, stage: Stage) -> bool:
        """Someone who declined and is started again is asked again."""
        participation, text = self._participation, self.plan.consent.strip()
        if text and (participation.enrolment.consent is None or participation.enrolment.declined):
            participation.record_consent(stage.consent(self._say("consent"), text))
        elif not participation.stored:
            participation.store()
        if not participation.enrolment.declined:
            stage.admit(participation.home)
        return not participation.enrolment.declined

    def _introduction(self, condition: PlanCondition) -> str:
        usual = "either" if self.plan.blind else condition.introduction
        return condition.instructions.strip() or self._say(usual)

    def _trained(self) -> Iterator[tuple[PlanCondition, Room, Path]]:
        """The files of the help that is made for this person."""
        for condition in self._participation.enrolment.conditions:
            for room in self._rooms_of(condition.name) if condition.personal else ():
                name = self._participation.enrolment.trained_name(condition, room)
                yield condition, room, self._participation.home / name

    def _train(self, stage: Stage) -> None:
        for condition, room, path in self._trained():
            alike = (r for r in self._recorded("collection") if r.room.chair == room.chair)
            files = [recording.path for recording in alike if recording.path]
            if not path.exists():
                blending = self.plan.assistant_of(condition)
                stage.train(
                    partial(train, room, files, blending, path)
                    if condition.is_protocol
                    else partial(train_human, files, path)
                )
            if condition.is_protocol and not load_protocol(path).description.helps:
                log.warning(
                    "%s already meets the plan's bound in %s, and so gets no help in the %s "
                    "block. A stricter bound would give some.",
                    self._participation.enrolment.participant,
                    room.name,
                    condition.name,
                )

    def _assistant(self, part: str, room: Room) -> Assistant | None:
        condition = self._conditions.get(part)
        path = next((p for c, r, p in self._trained() if (c, r) == (condition, room)), None)
        if condition and condition.is_protocol and path:
            return load_protocol(path)
        return self._study.assistant(condition, room, path) if condition else None

    def _rounds_left(self, part: str, room: Room) -> Rounds:
        enrolment, count = self._participation.enrolment, self._episodes(part)
        rounds = rounds_for(enrolment, self._conditions.get(part), room, count)
        return rounds.after(count - self._episodes_left(part).get(room, 0))

    def _recorded(self, part: str) -> list[Recording]:
        return [r for r in self._recordings if r.header.condition == part]

    def _episodes(self, part: str) -> int:
        episodes = self.plan.episodes
        collection = episodes.collection if self.plan.learns else 0
        others = {"start": 0, "practice": episodes.practice, "collection": collection, "end": 0}
        return others.get(part, episodes.block)

    def _episodes_left(self, part: str) -> dict[Room, int]:
        done = finished_episodes(self._recorded(part))
        left = {r: self._episodes(part) - done[part, r.fingerprint] for r in self._rooms_of(part)}
        return {room: count for room, count in left.items() if count > 0}

    def _questions(self, part: str) -> list[PlanQuestion]:
        when = "block" if part in self._conditions else part
        return [question for question in self.plan.question if question.when == when]

    def _unanswered(self, part: str) -> list[PlanQuestion]:
        answered = {answer.question for r in self._recorded(part) for answer in r.answers}
        return [question for question in self._questions(part) if question.name not in answered]

    def _part(
        self, stage: Stage, part: str, title: str, text: str = "", block: int | None = None
    ) -> None:
        """Its episodes room by room, and then its questions, in the last room's recording."""
        left, questions = self._episodes_left(part), self._unanswered(part)
        rooms = list(left) or list(self._rooms_of(part)[-1:] if questions else ())
        for room in rooms:
            if left:
                self._brief(stage, part, room)
                to_go = self._say("rounds_left", count=sum(self._episodes_left(part).values()))
                stage.tell(
                    title, f"{text if room is rooms[0] else self._say('next_room')}\n{to_go}"
                )
            with self._recording(part, room, block) as drive:
                if left:
                    stage.drive(drive, self._sitting(part, title, room, left[room]))
                if room is rooms[-1]:
                    self._ask(stage, drive, part, title, questions)

    def _brief(self, stage: Stage, part: str, room: Room) -> None:
        """Explain how to drive, unless this sitting has done so for the same rules."""
        goes_on = part in self._study.self_driving
        asks = goes_on and self._conditions[part].assistant is not None
        briefing = Briefing(room, bool(self._rounds_left(part, room).goals), goes_on, asks)
        if briefing not in self._briefed:
            stage.instruct(briefing)
            self._briefed.add(briefing)

    def _sitting(self, part: str, title: str, room: Room, left: int) -> Sitting:
        plan, episodes, condition = self.plan, self._episodes(part), self._conditions.get(part)
        done = episodes - left
        return Sitting(
            title,
            episodes,
            done,
            enough=(done, episodes) if part == "collection" and not plan.blind else None,
            blind=plan.blind,
            in_study=True,
            open_moves=bool(condition and condition.open_moves),
            step_seconds=plan.rounds_of(condition).step_seconds,
            earlier=Tally.of(
                r for r in self._recorded(part) if r.room.fingerprint == room.fingerprint
            ),
        )

    def _ask(
        self, stage: Stage, drive: Drive, part: str, title: str, questions: Sequence[PlanQuestion]
    ) -> None:
        every = self._questions(part)
        for question in questions:
            number = every.index(question) + 1
            heading = self._say("question", part=title, number=number, total=len(every))
            seed = self._participation.enrolment.seed(f"{part} {question.name}")
            drive.answer(question.answered(stage.ask(heading, question, seed)))

    @contextmanager
    def _recording(self, part: str, room: Room, block: int | None) -> Iterator[Drive]:
        """A part's episodes are numbered on through its rooms, and so have a stream each."""
        last = max((e.number for r in self._recorded(part) for e in r.episodes), default=0)
        drive = self._taken_up(part, room, block, last) or self._drive(
            part, room, block, last + 1, self._participation.home.parent
        )
        try:
            with drive:
                yield drive
        finally:
            self._recordings.append(drive.recording())

    def _taken_up(self, part: str, room: Room, block: int | None, last: int) -> Drive | None:
        """A drive that stands where the part's `last` episode was cut off, if there can be one."""
        for recording in self._recorded(part) if self._mid_round else ():
            cut = recording.episodes[-1] if recording.episodes else None
            if cut and (cut.number, cut.outcome, recording.room.fingerprint) == (
                last,
                "unfinished",
                room.fingerprint,
            ):
                drive = self._drive(part, room, block, last, None)
                if drive.take_up(recording):
                    rest = replace(recording, episodes=recording.episodes[:-1])
                    self._recordings = [rest if r is recording else r for r in self._recordings]
                    return drive
        return None

    def _drive(
        self, part: str, room: Room, block: int | None, first: int, folder: Path | None
    ) -> Drive:
        enrolment, course = (
            self._participation.enrolment,
            self._study.course(self._conditions.get(part)),
        )
        return Drive(
            room,
            enrolment.participant,
            enrolment.source,
            assistant=self._assistant(part, room),
            seed=enrolment.seed(part),
            folder=folder,
            course=course._replace(first_episode=first, **self._rounds_left(part, room)._asdict()),
            label=Label(part, enrolment.site or None, block, enrolment.enrolled or None),
        )
