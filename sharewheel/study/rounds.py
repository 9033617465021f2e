"""What each round of a part holds for a participant: its goal, and with `matched` its movers."""

from typing import NamedTuple

import numpy as np

from sharewheel.study.conditions import PlanCondition
from sharewheel.study.enrolment import Enrolment
from sharewheel.study.goals import goals_of, schedule
from world.rooms.room import Room


class Rounds(NamedTuple):
    """As `Course` takes them. Either list may be empty."""

    goals: list[str]
    worlds: list[int]

    def after(self, done: int) -> "Rounds":
        """Those that are left. A round that was cut off is not done, and so comes again."""
        return Rounds(self.goals[done:], self.worlds[done:])


def rounds_for(
    enrolment: Enrolment, condition: PlanCondition | None, room: Room, count: int
) -> Rounds:
    """Every part has the same goals in the same order, unless it is a matched block.

    Those all have the same pairs of a goal and a crowd, each in an order of its own. Between
    people that holds across participants, and within people each has pairs of their own.
    """
    plan, place = enrolment.plan, room.with_chair(None).fingerprint
    goals = goals_of(room, plan.rounds_of(condition).goals)
    if not (plan.matched and condition):
        return Rounds(schedule(goals, count, enrolment.seed(f"goals {place}")), [])
    seed = enrolment.seed(f"rounds {place}", shared=plan.design == "between")
    paired, worlds = (
        schedule(goals, count, seed),
        np.random.SeedSequence(seed).generate_state(count),
    )
    own = np.random.default_rng(enrolment.seed(f"rounds {place} of {condition.name}"))
    order = own.permutation(count)
    return Rounds([paired[n] for n in order if paired], worlds[order].tolist())
