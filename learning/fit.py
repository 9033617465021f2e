"""Learning a human from recordings, pooled or for one participant."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from assistants.protocol.protocol import Source
from driving.recording import Recording
from learning import irl
from learning.goals import find_goals, rooms_with_a_choice, rooms_with_named_goals, shows_goals
from learning.likelihood import Likelihood, RecordedRun, foresight
from learning.misfit import excess_nats, misfits
from learning.scoring import Score, score
from learning.selection import of_participant, runs_of
from learning.weighted import MAX_FORESIGHT, HumanFile, LearnedHuman, WeightedHuman
from world.arrays import Floats, Mask
from world.errors import log
from world.rooms.room import Room

HELD_OUT = 5  # every fifth episode
_FIRST_JUDGE = {"progress": 1.5}  # the weights by which goals are guessed, until some are fitted
_MAX_FITS = 4


@dataclass(frozen=True)
class Fit(Score):
    """What `learn` returns: the human, and its `Score` on the keys that it was learned from.

    Attributes
    ----------
    human : has `weights` and `goals`, and can be saved with `save_human`
    converged, iterations : whether the search for the weights settled, and after how many steps
    held_out_nats_per_key : the score of every fifth episode, with the weights fitted without them.
        None if there is only one episode
    unseen : the features that the data never shows, which keep their prior
    prior : "weak", "population", or the name of the human that was given as the prior
    misfits : the ways, in words, in which the human predicts its own recordings badly
    last_stick_nats_per_key : on the powered chair, where a key is the stick's position at each
        tenth of a second, the held-out score of a model that expects the last one or one near it

    Examples
    --------
    >>> fit = sharewheel.learn(sharewheel.simulate("ward", "careful", 50, seed=1).recording)
    >>> fit.converged, fit.misfits, fit.human.weights["near_vacuum"] < 0
    (True, (), True)
    """

    human: LearnedHuman
    converged: bool
    iterations: int
    held_out_nats_per_key: float | None
    unseen: tuple[str, ...]
    prior: str
    misfits: tuple[str, ...] = ()
    last_stick_nats_per_key: float | None = None


class _Solution(NamedTuple):
    """Weights and goals that agree with each other. The likelihood's runs have those goals."""

    likelihood: Likelihood
    prior: irl.Prior
    prior_name: str
    estimate: irl.Optimum
    goals: dict[str, dict[str, float]]

    @property
    def judge(self) -> WeightedHuman:
        """A human with these weights and no goals."""
        return _human_at(self.likelihood, self.estimate.parameters, {})


def fit(
    recordings: Sequence[Recording],
    participant: str | None = None,
    momentum: bool = False,
    population: WeightedHuman | None = None,
) -> Fit:
    """Learn one `participant`, or everyone pooled, and warn of whatever makes the fit doubtful.

    A participant's prior is the `population`, or else a fit to the others in the recordings.
    """
    own = of_participant(recordings, participant)
    own_runs, people = runs_of(own), sorted({recording.participant for recording in own})
    others = [run for run in runs_of(recordings) if run.participant not in people]
    chosen = np.arange(len(own_runs) + len(others)) < len(own_runs)
    likelihood, prior, prior_name, found, goals = _solve(own_runs, others, momentum, population)

    at, names = found.parameters, [*likelihood.names, "foresight"]
    errors = irl.standard_errors(likelihood, chosen, prior, at)
    seen = np.diag(likelihood.information(chosen)) > 1e-9
    unseen = tuple(name for name, shown in zip(names[:-1], seen, strict=False) if not shown)
    spread = irl.spread_between_people(likelihood, chosen, at) if len(people) > 1 else np.empty(0)
    pressed = likelihood.pressed_keys(chosen)
    file = HumanFile(
        name=people[0] if len(people) == 1 else f"{len(people)} people pooled",
        source=source_of(own),
        weights=dict(zip(likelihood.names, at.tolist(), strict=False)),
        foresight=foresight(at[-1]),
        errors=dict(zip(names, errors.tolist(), strict=True)),
        spread=dict(zip(names, spread.tolist(), strict=False)),
        participants=tuple(people),
        rooms=tuple(sorted({recording.room.name for recording in own})),
        episodes=len(own_runs),
        keys=sum(len(run.pressed) for run in own_runs),
        misfit=excess_nats(pressed),
        goals=goals,
    )
    human, nats = WeightedHuman(file), _nats_per_key(likelihood, chosen, goals)
    signs = misfits(human, likelihood.runs[: len(own_runs)], pressed)
    held_out = _held_out(likelihood, chosen, prior, at, goals)

    if unseen:
        log.warning("The data never shows these, so they keep their prior: %s.", ", ".join(unseen))
    if not found.converged:
        log.warning("The fit did not converge in %d steps. Trust it less.", found.iterations)
    if signs:
        log.warning(
            "The human %r predicts its own recordings badly: %s. A protocol made from it may "
            "break its promise; a guard's promise holds all the same.",
            file.name, "; ".join(signs),
        )  # fmt: skip
    figures = found.converged, found.iterations, held_out, unseen, prior_name, signs
    return Fit(file.episodes, file.keys, nats, human, *figures)


def _solve(
    own: list[RecordedRun],
    others: list[RecordedRun],
    momentum: bool,
    population: WeightedHuman | None,
) -> _Solution:
    """Fit the keys with goals and without, and keep goals in the rooms where they do better."""
    judge = WeightedHuman(HumanFile(name="judge", source="simulated", weights=_FIRST_JUDGE))
    known = rooms_with_named_goals(others)
    known |= {r for r in rooms_with_a_choice(others) if shows_goals(judge, judge, others, r)}
    others = find_goals(judge, others, known).runs
    known |= rooms_with_named_goals(own)
    known |= {run.room for run in own if population and population.goals_in(run.room)}
    with_goals_in = partial(_settle, judge, own, others, momentum, population)

    without = with_goals_in(known)
    if not (doubtful := rooms_with_a_choice(own) - known):
        return without
    seeking = with_goals_in(known | doubtful)
    shown = {room for room in doubtful if shows_goals(seeking.judge, without.judge, own, room)}
    if shown == doubtful:
        return seeking
    return with_goals_in(known | shown) if shown else without


def _settle(
    judge: WeightedHuman,
    own: list[RecordedRun],
    others: list[RecordedRun],
    momentum: bool,
    population: WeightedHuman | None,
    rooms: set[Room],
) -> _Solution:
    """Guess the goals in those rooms and fit the weights in turn, until the guesses stay."""
    chosen = np.arange(len(own) + len(others)) < len(own)
    guessed, start = find_goals(judge, own, rooms), None
    for _ in range(_MAX_FITS):
        likelihood, used = Likelihood(guessed.runs + others, momentum), guessed
        prior, prior_name = _prior(likelihood, ~chosen, population)
        found = irl.estimate(likelihood, chosen, prior, start)
        start = found.parameters
        guessed = find_goals(_human_at(likelihood, start, {}), own, rooms)
        if [run.goal for run in guessed.runs] == [run.goal for run in used.runs]:
            used = guessed
            break
    return _Solution(likelihood, prior, prior_name, found, used.shares)


def _human_at(
    likelihood: Likelihood, at: Floats, goals: dict[str, dict[str, float]]
) -> WeightedHuman:
    weights = dict(zip(likelihood.names, at.tolist(), strict=False))
    return WeightedHuman(
        HumanFile(
            name="fit", source="simulated", weights=weights, foresight=foresight(at[-1]),
            goals=goals,
        )
    )  # fmt: skip


def _prior(
    likelihood: Likelihood, others: Mask, population: WeightedHuman | None
) -> tuple[irl.Prior, str]:
    weak = irl.Prior.weak(likelihood)
    if population:
        share = np.clip(population.foresight / MAX_FORESIGHT, 1e-6, 1 - 1e-6)
        known = population.weights | {"foresight": float(logit(share))}
        names, file = [*likelihood.names, "foresight"], population.file
        mean = np.array([known.get(name, 0.0) for name in names])
        between = [file.spread.get(name) or irl.BETWEEN for name in names]
        errors = np.array([file.errors.get(name, 0.0) for name in names])
        spread = np.where([name in known for name in names], between, irl.WEAK)
        return irl.Prior.around(mean, spread, errors), population.name
    if not others.any():
        return weak, "weak"
    mean = irl.estimate(likelihood, others, weak).parameters
    spread = irl.spread_between_people(likelihood, others, mean)
    errors = irl.standard_errors(likelihood, others, weak, mean)
    return irl.Prior.around(mean, spread, errors), "population"


def _held_out(
    likelihood: Likelihood,
    chosen: Mask,
    prior: irl.Prior,
    at: Floats,
    goals: dict[str, dict[str, float]],
) -> float | None:
    numbers = np.flatnonzero(chosen)
    if len(numbers) < 2:
        return None
    held = np.zeros_like(chosen)
    held[numbers[::-HELD_OUT]] = True
    likelihood.move_to(irl.estimate(likelihood, chosen & ~held, prior, at).parameters)
    return _nats_per_key(likelihood, held, goals)


def _nats_per_key(
    likelihood: Likelihood, chosen: Mask, goals: dict[str, dict[str, float]]
) -> float:
    """As `score` gives it. The likelihood itself knows each run's goal, and so would flatter."""
    runs = list(compress(likelihood.runs, chosen))
    if goals:
        return score(_human_at(likelihood, likelihood.at, goals), runs).nats_per_key
    return likelihood.nats(chosen) / sum(len(run.pressed) for run in runs)


def source_of(recordings: Sequence[Recording]) -> Source:
    """A human is simulated if any of its data is."""
    sources = {recording.header.source for recording in recordings}
    if "simulated" in sources and len(sources) > 1:
        log.warning("Simulated recordings are mixed with real ones, so the human is simulated.")
    if "simulated" in sources:
        return "simulated"
    return "imported" if "imported" in sources else "keyboard"
