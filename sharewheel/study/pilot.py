"""Piloting a study with simulated participants, and no window."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from assistants.human import Human, with_one_goal
from assistants.steering import SteeringHuman
from driving.drive import Drive
from driving.sitting import Sitting
from sharewheel.api.inputs import load_driver, require_share
from sharewheel.api.simulation import player
from sharewheel.study.orders import Order, next_order
from sharewheel.study.participation import lookalikes, taking_part
from sharewheel.study.plan import Materials, Plan
from sharewheel.study.preparation import Progress, prepare
from sharewheel.study.procedure import Procedure
from sharewheel.study.questions import PlanQuestion
from sharewheel.study.stage import Briefing, Training
from world.errors import InputError, NoAnswerError, log
from world.files.storage import participant_id
from world.rooms.room import Room


def cast(plan: Plan, humans: Sequence[str], number: int, prefix: str) -> dict[str, str]:
    """The ids of so many simulated participants, each with the human that drives for them.

    Each is the human that has driven least, and of those the one that has least often had the
    order which that participant is going to get.
    """
    given, drives, pairs = Counter[Order](), Counter[int](), Counter[tuple[int, Order]]()
    drivers = {}
    for n in range(number):
        order = next_order(plan.orders, plan.seed, given, ())
        *_, human = min((drives[h], pairs[h, order], h) for h in range(len(humans)))
        given[order] += 1
        drives[human] += 1
        pairs[human, order] += 1
        drivers[participant_id(f"{prefix}{n + 1:03}")] = humans[human]
    return drivers


def run_pilot(
    materials: Materials,
    participants: dict[str, str],
    folder: Path,
    progress: Progress,
    key_errors: float = 0.0,
) -> list[dict[str, Any]]:
    """Take simulated participants through a study in `folder`, and return what each has done.

    `participants` gives each id its human, and `key_errors` is the share of wrong presses
    where the plan gives none. Those who have finished before are left as they are.
    """
    require_share("share of key errors", key_errors)
    humans = {name: load_driver(name) for name in participants.values()}
    able = _able_in(materials.rooms, list(humans.values()))
    try:
        materials.words.require_fonts(*participants, *materials.texts)
    except InputError as error:
        log.warning("A participant could not start on this computer. %s", error)
    study = prepare(materials, folder, progress)
    errors_in = partial(_key_errors_in, materials.plan, key_errors)
    summaries: list[dict[str, Any]] = []
    for participant, other in lookalikes(list(participants), folder):
        log.warning("%r starts as a new participant, though %r is here.", participant, other)
    for participant, name in participants.items():
        place = f"{participant}, {len(summaries) + 1} of {len(participants)}"
        own = humans[name]
        drivers = {
            r: own if own in can else can[len(summaries) % len(can)] for r, can in able.items()
        }
        stage = SimulatedStage(drivers.__getitem__, errors_in, _under(place, progress))
        with taking_part(study.materials, participant, "simulated", folder) as participation:
            procedure = Procedure(study, participation)
            procedure.run(stage)
        summaries.append(procedure.summary())
    return summaries


def _able_in(rooms: Sequence[Room], humans: Sequence[Human]) -> dict[Room, list[Human]]:
    """Who can drive each room's chair. One of them stands in for a human who cannot."""
    able: dict[Room, list[Human]] = {room: [] for room in rooms}
    refusals = {}
    for room, human in product(rooms, humans):
        try:
            check = with_one_goal(human, room)
            player(check, room)
            if not isinstance(check, SteeringHuman):
                check.in_room(room)
            able[room].append(human)
        except InputError as error:
            refusals[room, id(human)] = error
    for (room, refused), refusal in refusals.items():
        alike = (id(h) for r, can in able.items() if bool(r.chair) != bool(room.chair) for h in can)
        if not able[room] or refused not in alike:
            raise refusal
    return able


def _key_errors_in(plan: Plan, otherwise: float, part: str) -> float:
    """The share of wrong presses in a condition's block, or in the practice or the collection."""
    condition = next((each for each in plan.conditions if each.name == part), None)
    planned = plan.rounds_of(condition).key_errors
    return otherwise if planned is None else planned


def _under(place: str, progress: Progress) -> Progress:
    return lambda doing: progress(f"{place}: {doing}")


class SimulatedStage:
    """The `Stage` for a pilot. Its answers are random: they only show that the report works.

    `key_errors` gives the share of wrong presses for the name of a part of the study.
    """

    def __init__(
        self,
        human_in: Callable[[Room], Human],
        key_errors: Callable[[str], float],
        progress: Progress,
    ):
        self._human_in, self._key_errors, self._progress = human_in, key_errors, progress

    def consent(self, title: str, text: str) -> bool:
        return True

    def admit(self, home: Path) -> None:
        self._progress("Enrolled")

    def tell(self, title: str, text: str) -> None:
        self._progress(title)

    def instruct(self, briefing: Briefing) -> None:
        self._progress("Instructions")

    def drive(self, drive: Drive, sitting: Sitting) -> None:
        room, part = drive.room, drive.header.condition
        human = self._human_in(room) if drive.goal else with_one_goal(self._human_in(room), room)
        play = player(human, room, self._key_errors(part))
        play(drive, (sitting.episodes or 0) - sitting.done)
        for episode in drive.recording().episodes:
            if episode.outcome == "unfinished":
                raise NoAnswerError(
                    f"The simulated driver {human.name} did not finish a round of {part!r} in "
                    f"{room.name} within {len(episode.steps):,} steps. "
                    "A person may be stuck there too."
                )

    def train(self, work: Training) -> None:
        work(lambda _, doing: self._progress(doing))

    def ask(self, heading: str, question: PlanQuestion, seed: int) -> int | float | str:
        rng = np.random.default_rng(seed)
        if question.kind == "scale":
            return int(rng.integers(question.scale)) + 1
        if question.kind == "choice":
            return question.choices[rng.integers(len(question.choices))]
        if question.kind == "text":
            return "A simulated answer."
        least = min(0, question.max or 0) if question.min is None else question.min
        most = least + 100 if question.max is None else question.max
        share = rng.random()
        number = (1 - share) * least + share * most
        return max(math.ceil(least), math.floor(number)) if question.whole else number
