"""Maximum causal entropy IRL: the most probable weights, given the keys and a Gaussian prior."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from learning.likelihood import Likelihood
from world.arrays import Floats, Mask

WEAK = 3.0  # the standard deviation of a weight about which nothing is known
BETWEEN = 0.7  # that between people, until there are enough of them to estimate it
_MAX_STEPS = 200
_MIN_CLUSTERS = 10


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian over the parameters."""

    mean: Floats
    precision: Floats  # the inverse of the covariance

    @classmethod
    def weak(cls, likelihood: Likelihood) -> "Prior":
        """For when nothing is known of the person.

        Whoever heads straight for the exit is taken to care as much for the shortest way, until
        their keys show otherwise. On a route where the two agree, a steady driver would else be
        learned as someone who never leaves a dead end.
        """
        # Each row is a sum of parameters that is N(0, WEAK²), whatever the other sums are.
        names, sums = likelihood.names, np.eye(len(likelihood.names) + 1)
        if "progress" in names and "heading" in names:
            sums[names.index("progress"), names.index("heading")] = -1
        return cls(np.zeros(len(sums)), sums.T @ sums / WEAK**2)

    @classmethod
    def around(cls, population: Floats, between: Floats, errors: Floats) -> "Prior":
        """For one more person: people differ, and their mean is itself uncertain."""
        return cls(population, np.diag(np.minimum(np.hypot(between, errors), WEAK) ** -2.0))


@dataclass(frozen=True, eq=False)
class Optimum:
    """The most probable parameters, and how the search for them went."""

    parameters: Floats
    converged: bool
    iterations: int


def estimate(
    likelihood: Likelihood, chosen: Mask, prior: Prior, start: Floats | None = None
) -> Optimum:
    """The most probable parameters for the chosen runs, searched for from `start`.

    The method is Fisher scoring in a trust region. It takes far fewer solves than L-BFGS, which
    has to discover how nearly alike some features are.
    """

    def cost(x: Floats) -> float:
        likelihood.move_to(x)
        off = x - prior.mean
        return likelihood.nats(chosen) + 0.5 * float(off @ prior.precision @ off)

    def gradient(x: Floats) -> Floats:
        likelihood.move_to(x)
        return prior.precision @ (x - prior.mean) - likelihood.gradient(chosen)

    def curvature(x: Floats) -> Floats:
        likelihood.move_to(x)
        return likelihood.information(chosen) + prior.precision

    def settled(x: Floats) -> bool:
        """The next step is under a thirtieth of a standard error."""
        slope = gradient(x)
        return bool(slope @ np.linalg.solve(curvature(x), slope) < 1e-3)

    def stop_when_settled(x: Floats) -> None:
        if np.array_equal(x, likelihood.at) and settled(x):  # else the step was just refused
            raise StopIteration

    found = minimize(
        cost, prior.mean if start is None else start, method="trust-exact", jac=gradient,
        hess=curvature, callback=stop_when_settled, options={"maxiter": _MAX_STEPS},
    )  # fmt: skip
    return Optimum(found.x, settled(found.x), int(found.nit))


def standard_errors(likelihood: Likelihood, chosen: Mask, prior: Prior, at: Floats) -> Floats:
    """Each parameter's standard error, allowing for keys that are not independent.

    Keys are clustered by participant if there are ten, and else by episode. With fewer than ten
    episodes the errors come from the curvature alone.
    """
    likelihood.move_to(at)
    precision = prior.precision
    inverse = np.linalg.inv(likelihood.information(chosen) + precision)
    gradients = likelihood.gradients_by_run(chosen)
    people = _people(likelihood, chosen)
    if len(people) >= _MIN_CLUSTERS:
        gradients = np.array([gradients[own[chosen]].sum(axis=0) for own in people])
    if len(gradients) < _MIN_CLUSTERS:
        return np.sqrt(np.diag(inverse))
    return np.sqrt(np.diag(inverse @ (gradients.T @ gradients + precision) @ inverse))


def spread_between_people(likelihood: Likelihood, chosen: Mask, at: Floats) -> Floats:
    """Each parameter's standard deviation between people, around their pooled fit `at`.

    This is expectation maximisation on each person's quadratic log-likelihood. Two imaginary
    people at the default spread keep it sensible when there are few real ones.
    """
    likelihood.move_to(at)
    people = _people(likelihood, chosen)
    gradients = np.array([likelihood.gradient(own) for own in people])
    informations = np.array([likelihood.information(own) for own in people])
    variance = np.full(len(at), BETWEEN**2)
    for _ in range(200):
        covariances = np.linalg.inv(informations + np.diag(1 / variance))
        offsets = np.einsum("pij,pj->pi", covariances, gradients)
        squares = (offsets**2 + np.einsum("pii->pi", covariances)).sum(axis=0)
        variance = (squares + 2 * BETWEEN**2) / (len(people) + 2)
    return np.sqrt(variance)


def _people(likelihood: Likelihood, chosen: Mask) -> list[Mask]:
    """For each participant, which of the chosen runs are theirs."""
    names = np.array([run.participant for run in likelihood.runs])
    return [chosen & (names == name) for name in np.unique(names[chosen])]
