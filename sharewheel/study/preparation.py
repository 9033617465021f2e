"""What is checked and built before a participant starts, so that it cannot fail in mid-study."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from assistants.interface import Assistant
from driving.drive import Course, Drive
from driving.recording import Header
from sharewheel.api.help_choice import HelpChoice
from sharewheel.study.begun import as_begun, earlier_in, warn_of_other_help, warn_of_other_people
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.enrolment import FONT
from sharewheel.study.feasibility import require_possible
from sharewheel.study.goals import goals_of, require_goals
from sharewheel.study.guards import cautions, kept_guard
from sharewheel.study.plan import Materials
from sharewheel.study.primary import require_primary
from sharewheel.study.rehearsal import rehearse
from world.errors import InfeasibleError, log
from world.files.storage import atomic_file
from world.files.text import read_bytes
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room

Progress = Callable[[str], None]  # is told what is being done


@dataclass(frozen=True)
class PreparedStudy:
    """A plan that is known to run, with all the help that is the same for everyone."""

    materials: Materials
    folder: Path
    guards: dict[tuple[str, Room], Assistant] = field(default_factory=dict)  # by condition's name
    self_driving: set[str] = field(default_factory=set)  # conditions with steps that take no press

    def assistant(
        self, condition: PlanCondition, room: Room, human: Path | None = None
    ) -> Assistant | None:
        """A condition's help, unless it is a person's own protocol. This runs the class it names.

        Each call makes it anew, so that nothing it has seen passes to another block or person.
        `human` is the file of the person, for help that has learned them.
        """
        name = condition.assistant
        if name and (file := name.rpartition(":")[0].strip()).lower().endswith(".py"):
            name = f"{self.materials.file(file)}:{name.rpartition(':')[2]}"
        guard = self.guards.get((condition.name, room))
        options = copy.deepcopy(condition.options) | ({"human": str(human)} if human else {})
        return HelpChoice(protocol=guard, assistant=name, options=options).made_for(room)

    def course(self, condition: PlanCondition | None) -> Course:
        """How a condition's episodes are set, or with None those outside the blocks."""
        rounds = self.materials.plan.rounds_of(condition)
        return Course(
            auto_wait=bool(condition and condition.auto_wait),
            give_way=rounds.give_way,
            habit=rounds.vacuums or None,
            tracks=self.materials.file(rounds.tracks) if rounds.tracks.strip() else None,
        )


def prepare(materials: Materials, folder: Path, progress: Progress) -> PreparedStudy:
    """Check a plan against its rooms, build its guards in `folder`, and rehearse its assistants.

    What is wrong is raised with its line in the plan, and what is unwise is logged as a warning.
    """
    require_primary(materials)
    earlier = earlier_in(folder)
    plan = as_begun(materials, earlier)
    study = PreparedStudy(replace(materials, plan=plan), folder)
    for condition in (*plan.conditions, None):
        _check_rounds(study, condition)
    for condition in plan.protocols:
        for room in materials.rooms_of(condition.name):
            progress(f"Checking {condition.name} in {room.name}")
            require_possible(study.materials, condition, room)
    warn_of_other_people(study.materials, earlier)
    for condition in plan.conditions:
        for room in (
            materials.rooms_of(condition.name) if condition.guard or condition.assistant else ()
        ):
            progress(f"Preparing {condition.name} in {room.name}")
            warn_of_other_help(_prepare_help(study, condition, room), earlier)
    _warn_of_uneven_goals(materials)
    if plan.blind:
        _warn_of_giveaways(study)
    if font := materials.words.font:
        kept, data = folder / (FONT + font.suffix), read_bytes(font)
        if not kept.is_file() or read_bytes(kept) != data:
            with atomic_file(kept) as file:  # for the report, which gets only the folder
                file.write(data)
    return study


@contextmanager
def _blaming(study: PreparedStudy, condition: PlanCondition | None, *keys: str) -> Iterator[None]:
    """Put the plan's line before a refusal, or before a safety that the room does not allow."""
    document, place = study.materials.document, study.materials.plan.place_of(condition, *keys)
    try:
        with document.blaming(*place):
            yield
    except InfeasibleError as error:
        raise InfeasibleError(str(document.error(str(error), *place))) from None


def _check_rounds(study: PreparedStudy, condition: PlanCondition | None) -> None:
    """The goals, the vacuums' habit, the tracks and the chair must suit every room."""
    rooms, plan = (
        study.materials.rooms_of(condition.name if condition else "practice"),
        study.materials.plan,
    )
    named, course = plan.rounds_of(condition).goals, study.course(condition)
    with _blaming(study, condition, "goals"):
        require_goals(rooms, named)
    for room in rooms:
        with study.materials.document.blaming("room"):
            movers_of(room)  # which reads the room's own tracks
        with _blaming(study, condition, "vacuums"):
            movers_of(room, habit=course.habit)
        with _blaming(study, condition, "tracks"):
            movers_of(room, course.tracks)
        if condition:
            with _blaming(study, condition, "chair"):
                Drive(room, "rehearsal", "simulated")  # the chair must fit
        with _blaming(study, condition, "give_way"):
            Drive(room, "rehearsal", "simulated", course=course)


def _warn_of_uneven_goals(materials: Materials) -> None:
    plan, block = materials.plan, materials.plan.episodes.block
    named = [plan.rounds_of(condition).goals for condition in plan.conditions]
    for room in materials.places:
        for goals in sorted({len(goals_of(room, names)) for names in named if names}):
            if block % goals:
                said = f"In {room.name}, {goals} goals cannot share a block of {block} equally."
                log.warning("%s Make `block` a multiple of %d.", said, goals)


def _prepare_help(study: PreparedStudy, condition: PlanCondition, room: Room) -> Header:
    """Build the guard and rehearse. The result is what a recording of this block would say."""
    if condition.guard:
        with _blaming(study, condition, "safety"):
            guard = kept_guard(condition.guard, room, study.folder)
        study.guards[condition.name, room] = guard
        for caution in cautions(guard, condition):
            log.warning("Condition %r: %s", condition.name, caution)
    with _blaming(study, condition, "help"):
        assistant = study.assistant(condition, room)
        rehearsed = rehearse(room, assistant, condition.name, study.course(condition))
    automatic = (step.automatic for episode in rehearsed.episodes for step in episode.steps)
    if condition.auto_wait or any(automatic):
        study.self_driving.add(condition.name)
    return rehearsed.header


def _warn_of_giveaways(study: PreparedStudy) -> None:
    if any("assistant" in text.lower() for text in study.materials.texts):
        log.warning('The study is blind, but its own texts say "assistant", and will be shown.')
    for name in sorted(study.self_driving):
        log.warning("The study is blind, but in %s the chair goes by itself, which shows.", name)
