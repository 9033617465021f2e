"""How well a human predicts recorded keys."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from assistants.human import Human
from learning.goals import log_likelihoods
from learning.likelihood import RecordedRun
from world.rooms.room import Room


@dataclass(frozen=True)
class Score:
    """What `score` returns.

    Attributes
    ----------
    episodes, keys : how many were scored. A step that the chair took by itself is no key
    nats_per_key : the mean negative log-likelihood of the keys. Less is better

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "hasty", 5, seed=1).recording
    >>> own, other = (sharewheel.score(human, rounds) for human in ("hasty", "uniform"))
    >>> own.episodes, own.nats_per_key < other.nats_per_key
    (5, True)
    """

    episodes: int
    keys: int
    nats_per_key: float


def score(human: Human, runs: Sequence[RecordedRun]) -> Score:
    """Score each key knowing the episode's earlier ones, and its goal if the recording names it."""
    alike: dict[tuple[Room, str | None], list[RecordedRun]] = defaultdict(list)
    for run in runs:
        alike[run.room, run.episode.goal].append(run)
    nats = 0.0
    for (room, goal), own in alike.items():
        each = [
            np.log(share) + log_likelihoods(person, own)
            for person, share in possible_selves(human, room, goal)
        ]
        nats -= float(logsumexp(each, axis=0).sum())
    keys = sum(len(run.pressed) for run in runs)
    return Score(len(runs), keys, nats / keys)


def possible_selves(human: Human, room: Room, goal: str | None) -> list[tuple[Human, float]]:
    """The human with each goal that it may have in an episode, and the chance of that.

    The episode's recorded `goal` settles it, unless the human was sent to an exit itself.
    """
    shares = {goal: 1.0} if goal and not human.goal else human.goals_in(room)
    return [(human.for_goal(name), share) for name, share in shares.items()] or [(human, 1.0)]
