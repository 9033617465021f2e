"""Fitting a forecast: regressions give each person's pace and spreads, and counting the tails."""

import numpy as np
from scipy.special import betaincinv

from assistants.forecast.forecast import (
    AHEAD,
    BLANK,
    FASTEST_STRAY,
    KINDS,
    KNOT_SPREADS,
    LEAST_SPREAD,
    NEW,
    PACE,
    TRAITS,
    WALKING,
    Forecast,
)
from assistants.forecast.walkers import traits
from learning.forecast.places import places_in
from learning.forecast.strays import Moves, Watched, strays_to_sides
from world.arrays import Floats

_REGRESSED = 20_000  # sightings of a kind, beyond which they are thinned out for the weights
_RIDGE = 10.0  # sightings' worth of belief that a trait says nothing
_UNTAUGHT_SPREAD, _UNTAUGHT_SPREAD_OF_NEW = 0.3, 1.0  # m/s, where the evidence has no such people
_POWER = 1.5  # of strays, whose mean a spread fits. Over 1, it heeds the large ones
_NEWTON_STEPS = 12
_DIRECTIONS = 8  # in which strays are counted. A large one shows in about two
_CONFIDENCE = 0.9
_FEWEST_COUNTED = 3  # strays beyond a knot, below which the tail is drawn on by a power law
_FALL = 4  # the power
_ANYONES_STRAY = 1.2  # m/s, as in stopping or setting off. Few sightings cannot rule it out
_MOST_UNSEEN = 0.003  # the chance that it is given, however few they are
_NEGLIGIBLE = 1e-6


def fit(seen: Watched, moves: Moves) -> Forecast:
    """The forecast that some of the `moves` in watched tracks teach. It reads no other move."""
    walkers = seen.walkers[moves.rows]
    has, weights, tails = np.array(traits(walkers)).T, BLANK.weights.copy(), BLANK.tails.copy()
    pace, spreads = np.zeros(len(walkers)), np.empty((3, len(walkers)))
    for kind in range(KINDS):
        own = np.flatnonzero(walkers.kind == kind)
        few = own[:: 1 + len(own) // _REGRESSED]
        if kind == WALKING:
            gained = moves.ahead[:, few].mean(axis=0) - walkers.speed[few]
            weights[kind, PACE] = _ridge(has[few], np.ones(len(few)), gained, np.zeros(TRAITS))
            pace[own] = walkers.speed[own] + has[own] @ weights[kind, PACE]
        ahead, behind, left, right = (
            np.maximum(strays_to_sides(moves.of(few), pace[few]), 0) ** _POWER
        )
        untaught = _UNTAUGHT_SPREAD_OF_NEW if kind == NEW else _UNTAUGHT_SPREAD
        for target, powers in enumerate((2 * ahead, 2 * behind, left + right), AHEAD):
            weights[kind, target] = _spread_weights(has[few], powers, untaught)
        logarithms = weights[kind, AHEAD:] @ has[own].T
        spreads[:, own] = np.clip(np.exp(logarithms), LEAST_SPREAD, FASTEST_STRAY)
        usual = np.median(spreads[:, own]) if len(own) else untaught
        tails[kind] = tail_of(_in_spreads(moves.of(own), pace[own], spreads[:, own]), usual)
    strays, sides = strays_to_sides(moves, pace), spreads[[0, 1, 2, 2]]
    places = places_in(walkers, seen.paths.person[moves.rows], strays, sides, tails)
    return Forecast.of(weights, tails, places, seen.paths.radius)


def _ridge(has: Floats, counts: Floats, sums: Floats, pull: Floats) -> Floats:
    """Solve the normal equations. BLAS is kept out: its threads are slow on a busy machine."""
    curvature = np.einsum("nt,nu->tu", has * counts[:, None], has) + _RIDGE * np.eye(TRAITS)
    return np.linalg.solve(curvature, np.einsum("nt,n->t", has, sums) + _RIDGE * pull)


def _spread_weights(has: Floats, powers: Floats, untaught: float) -> Floats:
    """The weights of a spread's logarithm: a gamma regression of the strays' `powers`."""
    believed, weights = np.zeros((2, TRAITS))
    believed[0] = _POWER * np.log(untaught)
    powers = np.maximum(powers, LEAST_SPREAD**_POWER / 10)
    weights[0] = np.log(powers.mean()) if len(powers) else believed[0]
    for _ in range(_NEWTON_STEPS):
        ratios = powers * np.exp(-np.einsum("nt,t->n", has, weights))
        stride = _ridge(has, (ratios + 1) / 2, ratios - 1, believed - weights)
        weights += stride
        if np.abs(stride).max() < 0.01:
            break
    return weights / _POWER


def _in_spreads(moves: Moves, pace: Floats, spreads: Floats) -> Floats:
    """(_DIRECTIONS, M): how many spreads each strayed in each direction, at any look."""
    angles = np.arange(_DIRECTIONS)[:, None] * 2 * np.pi / _DIRECTIONS
    cos, sin = np.cos(angles), np.sin(angles)
    looks = zip(moves.ahead - pace, moves.left, strict=True)
    strays = np.max([cos * ahead + sin * left for ahead, left in looks], axis=0)
    return strays / (cos**2 * np.where(cos > 0, spreads[0], spreads[1]) + sin**2 * spreads[2])


def tail_of(strays: Floats, usual_spread: float) -> Floats:
    """At each knot, the upper Clopper–Pearson limit on the share of `strays` that go beyond it."""
    beyond = (strays.size - np.searchsorted(np.sort(strays, axis=None), KNOT_SPREADS)) / 2
    tries = max(strays.size / 2, 1)
    tail = betaincinv(beyond + 1, np.maximum(tries - beyond, 1e-9), _CONFIDENCE)
    last = np.searchsorted(KNOT_SPREADS, 1.0)
    last = max(last, np.count_nonzero(beyond >= _FEWEST_COUNTED))
    if last < len(tail):
        drawn_on = tail[last] * (KNOT_SPREADS[last] / KNOT_SPREADS[last:]) ** _FALL
        tail[last:] = np.maximum(drawn_on, beyond[last:] / tries)
    rarer = np.maximum(KNOT_SPREADS * usual_spread / _ANYONES_STRAY, 1) ** _FALL
    tail = np.maximum(tail, min(1 / tries, _MOST_UNSEEN) / rarer)
    tail[0], tail[-1] = 1, 0
    return np.where(tail > _NEGLIGIBLE, tail, 0.0)
