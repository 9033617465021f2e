"""Fitting a stick by maximum entropy, and scoring one."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from driving.recording import Recording
from learning.fit import HELD_OUT, Fit, source_of
from learning.scoring import Score
from learning.stick.choices import Choices, Stretch, stretches_of
from learning.stick.features import NAMES, Manner, of_last_stick
from learning.stick.grip import with_grip
from learning.stick.human import StickFile, StickHuman, weight_vector
from learning.stick.manner import find_steering
from world.arrays import Floats, Ints
from world.errors import log
from world.rooms.exits import exits_of, goal_named

_SPREADS = 10.0, 5.0, 2.5  # the standard deviations that the prior may give each weight
_MOST_CHOICES = 8000  # to which the weights are fitted. Of more, stretches are taken evenly


class _Sample(NamedTuple):
    features: Floats  # (choices, positions, features)
    chosen: Ints

    @classmethod
    def of(cls, parts: Sequence[Choices], manner: Manner, delay: float) -> "_Sample":
        features = np.concatenate([part.features(manner, delay) for part in parts])
        return cls(features, np.concatenate([part.chosen for part in parts]))

    @classmethod
    def plain(cls, parts: Sequence[Choices]) -> "_Sample":
        """For a model that knows only the last stick."""
        last = np.concatenate([part.last for part in parts])
        return cls(of_last_stick(last), np.concatenate([part.chosen for part in parts]))

    def log_odds(self, weights: Floats) -> Floats:
        values = (self.features @ weights.astype(np.float32)).astype(np.float64)
        values -= values.max(axis=1, keepdims=True)
        return np.asarray(values - np.log(np.exp(values).sum(axis=1, keepdims=True)))

    def nats(self, weights: Floats) -> float:
        return -float(self.log_odds(weights)[np.arange(len(self.chosen)), self.chosen].sum())

    def slopes(self, weights: Floats) -> tuple[Floats, Floats]:
        """The gradient of `nats`, and its curvature."""
        odds = np.exp(self.log_odds(weights)).astype(np.float32)[..., None]
        centred = self.features - odds.transpose(0, 2, 1) @ self.features
        gradient = -centred[np.arange(len(odds)), self.chosen].sum(axis=0, dtype=np.float64)
        rows = np.multiply(centred, np.sqrt(odds), out=centred).reshape(-1, len(weights))
        return gradient, (rows.T @ rows).astype(np.float64)


class _Estimate(NamedTuple):
    weights: Floats
    spread: float  # of the prior
    cost: float  # the negative logarithm of the evidence for that, by Laplace's method
    information: Floats
    converged: bool
    iterations: int


def fit_stick(recordings: Sequence[Recording]) -> Fit:
    """Learn everyone in the recordings as one person."""
    stretches = stretches_of(recordings)
    keys = sum(int(stretch.steered.sum()) for stretch in stretches)
    parts = [Choices(one, one.bound_for) for one in stretches[:: math.ceil(keys / _MOST_CHOICES)]]
    manner, delay, wobble = find_steering(parts)
    sample = _Sample.of(parts, manner, delay)
    found = _estimate(sample)
    errors = np.sqrt(np.diag(np.linalg.inv(found.information)))
    people = sorted({recording.participant for recording in recordings})
    file = StickFile(
        name=people[0] if len(people) == 1 else f"{len(people)} people pooled",
        source=source_of(recordings),
        weights=dict(zip(NAMES, found.weights.tolist(), strict=True)),
        delay=delay,
        wobble=wobble,
        **manner.gaze._asdict(),
        **{name: value for name, value in manner._asdict().items() if name != "gaze"},
        errors=dict(zip(NAMES, errors.tolist(), strict=True)),
        participants=tuple(people),
        rooms=tuple(sorted({recording.room.name for recording in recordings})),
        episodes=_episodes(stretches),
        keys=keys,
        goals=_goals(stretches),
    )
    unseen = tuple(name for name, error in file.errors.items() if error > 0.999 * found.spread)
    held_out, last_stick = _held_out(parts, found.weights)
    misfits: tuple[str, ...] = ()
    if held_out is not None and last_stick is not None and held_out >= last_stick:
        misfits = ("it foresees the stick no better than expecting the last one again does",)
        log.warning("The human %r predicts its own recordings badly: %s.", file.name, *misfits)
    nats = sample.nats(found.weights) / len(sample.chosen)
    figures = found.converged, found.iterations, held_out, unseen, "weak", misfits, last_stick
    return Fit(file.episodes, keys, nats, StickHuman(with_grip(file, stretches)), *figures)


def score_stick(human: StickHuman, recordings: Sequence[Recording]) -> Score:
    """Score each choice knowing the earlier ones, and the exit that the episode was for."""
    stretches, weights, nats, keys = stretches_of(recordings), weight_vector(human.weights), 0.0, 0
    for stretch in stretches:
        goal = goal_named(stretch.recording.room, human.goal) if human.goal else stretch.bound_for
        sample = _Sample.of([Choices(stretch, goal)], human.file.manner, human.file.delay)
        nats, keys = nats + sample.nats(weights), keys + len(sample.chosen)
    return Score(_episodes(stretches), keys, nats / keys)


def _estimate(sample: _Sample, start: Floats | None = None) -> _Estimate:
    """The most probable weights, under the prior that the sample bears out best.

    A short log has few changes of the stick, and a wide prior would be sure of their accidents.
    """
    best = _under(
        _SPREADS[0], sample, np.zeros(sample.features.shape[-1]) if start is None else start
    )
    for spread in _SPREADS[1:]:
        if (narrower := _under(spread, sample, best.weights)).cost >= best.cost:
            break
        best = narrower._replace(iterations=best.iterations + narrower.iterations)
    return best


def _under(spread: float, sample: _Sample, start: Floats) -> _Estimate:
    """The most probable weights under one prior, by Newton's method."""
    precision, slopes = spread**-2, dict[bytes, tuple[Floats, Floats]]()

    def slopes_at(x: Floats) -> tuple[Floats, Floats]:
        if (at := x.tobytes()) not in slopes:
            gradient, curvature = sample.slopes(x)
            slopes[at] = gradient + precision * x, curvature + precision * np.eye(len(x))
        return slopes[at]

    def is_settled(x: Floats) -> bool:
        """The next step is under a tenth of a standard error."""
        gradient, curvature = slopes_at(x)
        return bool(gradient @ np.linalg.solve(curvature, gradient) < 1e-2)

    def stop_when_settled(x: Floats) -> None:
        if is_settled(x):
            raise StopIteration

    found = minimize(
        lambda x: sample.nats(x) + precision * float(x @ x) / 2,
        start, method="trust-exact", jac=lambda x: slopes_at(x)[0], hess=lambda x: slopes_at(x)[1],
        callback=stop_when_settled, options={"initial_trust_radius": spread},
    )  # fmt: skip
    information = slopes_at(found.x)[1]
    cost = found.fun + np.linalg.slogdet(information * spread**2)[1] / 2
    return _Estimate(found.x, spread, cost, information, is_settled(found.x), found.nit)


def _held_out(parts: Sequence[Choices], start: Floats) -> tuple[float, float] | tuple[None, None]:
    """The scores of every fifth stretch, fitted without them: ours, and the last stick's."""
    held = parts[::-HELD_OUT]
    if not (rest := [part for part in parts if part not in held]):
        return None, None
    manner, delay, _ = find_steering(rest)
    ours = _estimate(_Sample.of(rest, manner, delay), start).weights
    plain, tried = _estimate(_Sample.plain(rest)).weights, _Sample.of(held, manner, delay)
    count = len(tried.chosen)
    return tried.nats(ours) / count, _Sample.plain(held).nats(plain) / count


def _episodes(stretches: Sequence[Stretch]) -> int:
    return len({id(stretch.episode) for stretch in stretches})


def _goals(stretches: Sequence[Stretch]) -> dict[str, dict[str, float]]:
    """Each exit's share of the episodes, in the rooms that have a choice."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for stretch in stretches:
        header = stretch.recording.header
        has_choice = len(exits_of(header.room)) > 1 and not header.mapless
        if has_choice and not stretch.ticks.start and (goal := stretch.goal):
            counts[header.room.name][goal] += 1
    return {
        room: {goal: count / own.total() for goal, count in own.most_common()}
        for room, own in counts.items()
    }
