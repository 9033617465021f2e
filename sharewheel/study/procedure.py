"""The procedure. Run again, it finds in the recordings what is done, and goes on from there."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from assistants.interface import Assistant
from assistants.stored import load_protocol
from driving.drive import Drive, Label
from driving.recording import Recording
from driving.sitting import Sitting
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.enrolment import finished_episodes
from sharewheel.study.goals import goals_of, schedule
from sharewheel.study.participation import Participation
from sharewheel.study.preparation import PreparedStudy
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.stage import Briefing, Stage
from world.errors import log
from world.rooms.room import Room


class Procedure:
    """One participant's way through a study, part by part.

    A part is `start`, `practice`, `collection`, a condition's block, or `end`. Its name is the
    `condition` of its recordings.
    """

    def __init__(self, study: PreparedStudy, participation: Participation):
        materials = study.materials
        self.plan, self.rooms, self._words = materials.plan, materials.rooms, materials.words
        self._study, self._participation = study, participation
        self._conditions = {condition.name: condition for condition in self.plan.conditions}
        self._recordings = participation.enrolment.recordings_in(participation.home)
        self._briefed: set[Briefing] = set()
        for *_, path in self._protocols():
            if path.exists():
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
        for part in ("practice", *["collection"] * bool(self.plan.protocols), *order):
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
        finally:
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
        if plan.design == "between":  # only those who will drive with a protocol wait for one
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

    def _protocols(self) -> Iterator[tuple[PlanCondition, Room, Path]]:
        for condition in self._participation.enrolment.conditions:
            for room in self.rooms if condition.personal else ():
                name = self._participation.enrolment.protocol_name(condition, room)
                yield condition, room, self._participation.home / name

    def _train(self, stage: Stage) -> None:
        files = [recording.path for recording in self._recorded("collection") if recording.path]
        for condition, room, path in self._protocols():
            if not path.exists():
                stage.train(room, files, self.plan.assistant_of(condition), path)
            if not load_protocol(path).description.helps:
                log.warning(
                    "%s already meets the plan's bound in %s, and so gets no help in the %s "
                    "block. A stricter bound would give some.",
                    self._participation.enrolment.participant,
                    room.name,
                    condition.name,
                )

    def _assistant(self, part: str, room: Room) -> Assistant | None:
        paths = {(condition.name, place): path for condition, place, path in self._protocols()}
        if path := paths.get((part, room)):
            return load_protocol(path)
        condition = self._conditions.get(part)
        return self._study.assistant(condition, room) if condition else None

    def _goals_left(self, part: str, room: Room) -> list[str]:
        """Every part has the same goals in the same order. A round that was cut off is repeated."""
        goals = goals_of(room, self.plan.rounds_of(self._conditions.get(part)).goals)
        seed = self._participation.enrolment.seed(f"goals {room.fingerprint}")
        done = self._episodes(part) - self._episodes_left(part).get(room, 0)
        return schedule(goals, self._episodes(part), seed)[done:]

    def _recorded(self, part: str) -> list[Recording]:
        return [r for r in self._recordings if r.header.condition == part]

    def _episodes(self, part: str) -> int:
        episodes = self.plan.episodes
        collection = episodes.collection if self.plan.protocols else 0
        others = {"start": 0, "practice": episodes.practice, "collection": collection, "end": 0}
        return others.get(part, episodes.block)

    def _episodes_left(self, part: str) -> dict[Room, int]:
        done = finished_episodes(self._recorded(part))
        left = {room: self._episodes(part) - done[part, room.fingerprint] for room in self.rooms}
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
        rooms = list(left) or list(self.rooms[-1:] if questions else ())
        for room in rooms:
            if left:
                self._brief(stage, part, room)
                to_go = self._say("rounds_left", count=sum(self._episodes_left(part).values()))
                stage.tell(
                    title, f"{text if room is rooms[0] else self._say('next_room')}\n{to_go}"
                )
            with self._recording(part, room, block) as drive:
                if left:
                    stage.drive(drive, self._sitting(part, title, left[room]))
                if room is rooms[-1]:
                    self._ask(stage, drive, part, title, questions)

    def _brief(self, stage: Stage, part: str, room: Room) -> None:
        """Explain how to drive, unless this sitting has done so for the same rules."""
        goes_on = part in self._study.self_driving
        briefing = Briefing(room, bool(self._goals_left(part, room)), goes_on)
        if briefing not in self._briefed:
            stage.instruct(briefing)
            self._briefed.add(briefing)

    def _sitting(self, part: str, title: str, left: int) -> Sitting:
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
        enrolment = self._participation.enrolment
        begun = [episode.number for r in self._recorded(part) for episode in r.episodes]
        drive = Drive(
            room,
            enrolment.participant,
            enrolment.source,
            assistant=self._assistant(part, room),
            seed=enrolment.seed(part),
            folder=self._participation.home.parent,
            course=self._study.course(self._conditions.get(part))._replace(
                goals=self._goals_left(part, room), first_episode=max(begun, default=0) + 1
            ),
            label=Label(part, enrolment.site or None, block, enrolment.enrolled or None),
        )
        try:
            with drive:
                yield drive
        finally:
            self._recordings.append(drive.recording())
