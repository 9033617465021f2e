"""Fitting a forecast: a logistic regression sorts the pairs, and counting bounds each class."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, expit

from assistants.crowd import motion as m
from assistants.crowd.forecast import (
    CHANGE,
    CLASSES,
    CLASSES_PER_UNIT,
    GEOMETRY,
    LOWEST_SCORE,
    TRAITS,
    Forecast,
)
from assistants.crowd.scoring import class_of, geometry, in_reach, least_score, traits
from learning.forecast.evidence import Sightings, comes_into, motion_at
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import kernel

_MOST_PAIRS = 3_000_000  # beyond which the sightings are thinned out
_REGRESSED = 20_000  # about so many pairs that came true, and as many others, give the weights
_RIDGE = 3.0
_BLOCK = 64  # pairs in one matrix product
_FORGETS = 97  # frames. Everyone is then seen afresh, as at the start of an episode.
_SLOWEST_REACH, _FASTEST_REACH = 3.0, 4.5  # metres a second
_FIRST_HITS, _MORE_HITS, _MOST_HITS = 4, 1.5, 100  # in the lowest pool, and how that grows
_LEAP = 3  # times the hits wanted: a class with so many is not pooled with those below
_CONFIDENCE = 0.95


class Pairs(NamedTuple):
    """P pairs of a sighting and a cell in its reach, and what came of each."""

    sighting: Ints  # (P,), a row of `traits` and `frame`
    geometry: np.ndarray  # (P, GEOMETRY)
    hit: Mask  # (P,): the person was in the cell in the second half of the step
    traits: Floats  # (N, TRAITS)
    frame: Ints  # (N,)


def blank_forecast(seen: Sightings, cell: float, step: float) -> Forecast:
    """A forecast that has learned only its reach: all but the longest strides in 100,000."""
    goes_on = seen.later >= 0
    strides = np.hypot(*(seen.positions[seen.later[goes_on]] - seen.positions[goes_on]).T)
    longest = np.quantile(strides, 1 - 1e-5) if len(strides) else 0.0
    reach = float(np.clip(longest, _SLOWEST_REACH * step, _FASTEST_REACH * step))
    return Forecast(np.zeros((TRAITS, GEOMETRY)), np.ones(CLASSES), reach, cell, step)


def pairs_in(seen: Sightings, blank: Forecast, floor: Mask) -> Pairs:
    """The pairs of the tracks' people with the cells of a (width, height) `floor`."""
    cells_in_reach = min(floor.sum(), np.pi * (blank.reach / blank.cell + 0.75) ** 2)
    share = min(1.0, _MOST_PAIRS / max(1.0, len(seen.later) * cells_in_reach))
    chosen = np.random.default_rng(0).random(len(seen.later)) < share
    frame = np.repeat(np.arange(len(seen.starts) - 1), np.diff(seen.starts))[chosen]
    size = int(1.5 * len(frame) * cells_in_reach) + floor.size
    space = np.empty(size, np.intp), np.empty((size, GEOMETRY), "f4"), np.empty(size, bool)
    pairs = Pairs(*space, np.empty((len(frame), TRAITS)), frame)
    count = _list_pairs(seen, blank, floor, chosen, pairs)
    return Pairs(pairs.sighting[:count], pairs.geometry[:count], pairs.hit[:count], *pairs[3:])


@kernel
def _list_pairs(seen: Sightings, blank: Forecast, floor: Mask, chosen: Mask, pairs: Pairs) -> int:
    """Fill `pairs` for the `chosen` sightings, as far as there is space, and count them."""
    motion, count, sighting = np.zeros((0, m.COLUMNS)), 0, 0
    for frame in range(len(seen.starts) - 1):
        low, high = seen.starts[frame], seen.starts[frame + 1]
        motion = motion_at(seen, frame, motion if frame % _FORGETS else motion[:0], blank.step)
        for n in range(high - low):
            if not chosen[low + n]:
                continue
            has = traits(motion, n)
            for trait in range(TRAITS):
                pairs.traits[sighting, trait] = has[trait]
            stride = (abs(motion[n, m.VX]) + abs(motion[n, m.VY])) * blank.step
            span = int(max(blank.reach, 1.5 * stride) / blank.cell) + 2
            at_x, at_y = int(motion[n, m.X] / blank.cell), int(motion[n, m.Y] / blank.cell)
            for x in range(max(0, at_x - span), min(floor.shape[0], at_x + span + 1)):
                for y in range(max(0, at_y - span), min(floor.shape[1], at_y + span + 1)):
                    dx = (x + 0.5) * blank.cell - motion[n, m.X]
                    dy = (y + 0.5) * blank.cell - motion[n, m.Y]
                    counts = floor[x, y] and in_reach(motion, n, dx, dy, blank)
                    if counts and count < len(pairs.hit):
                        terms = geometry(motion, n, dx, dy, blank.cell, blank.step)
                        for term in range(GEOMETRY):
                            pairs.geometry[count, term] = terms[term]
                        pairs.sighting[count] = sighting
                        pairs.hit[count] = comes_into(seen, low + n, x, y, blank.cell)
                        count += 1
            sighting += 1
    return count


def fit(pairs: Pairs, blank: Forecast, frames: Mask) -> Forecast:
    """The forecast that the pairs of some `frames`, (F,), teach. It reads no other pair."""
    used = frames[pairs.frame][pairs.sighting]
    weights = _regress(pairs, used)
    bounds = class_bounds(classes_of(pairs, weights)[used], pairs.hit[used])
    return blank._replace(weights=weights, bounds=bounds)


def classes_of(pairs: Pairs, weights: Floats) -> Ints:
    """The class that each pair's score puts it in."""
    own = np.einsum("nt,tg->ng", pairs.traits, weights).astype("f4")[pairs.sighting]
    scores = np.einsum("pg,pg->p", own, pairs.geometry)
    return class_of(scores, pairs.geometry[:, CHANGE]).astype(np.intp)


def _regress(pairs: Pairs, used: Mask) -> Floats:
    """The weights, from a sample that keeps the telling pairs: far hits and near misses.

    Each pair's chance of being drawn goes into its offset, so the fit is still that of all pairs.
    """
    change, hits = pairs.geometry[:, CHANGE], used & pairs.hit
    as_hit, as_miss = np.where(change > 0.15, 1, 0.1), np.where(change < 1.2, 1, 0.25)
    as_hit *= min(1.0, _REGRESSED / max(1.0, as_hit[hits].sum()))
    as_miss *= min(1.0, 2 * _REGRESSED / max(1.0, as_miss[used & ~hits].sum()))
    luck = np.random.default_rng(0).random(len(used))
    drawn = np.flatnonzero(used & (luck < np.where(hits, as_hit, as_miss)))
    terms = pairs.traits[pairs.sighting[drawn], :, None] * pairs.geometry[drawn, None]
    offset = np.log(as_hit[drawn] / as_miss[drawn])
    weights = _logistic(terms.reshape(len(drawn), TRAITS * GEOMETRY), offset, hits[drawn])
    return weights.reshape(TRAITS, GEOMETRY)


def _logistic(terms: Floats, offset: Floats, hit: Mask) -> Floats:
    """A ridge logistic regression, by Newton's method.

    Large products are kept from BLAS, whose threads take many times as long on a busy machine.
    """
    width, filler = terms.shape[1], -len(terms) % _BLOCK

    def loss(weights: Floats) -> float:
        scores = np.einsum("pt,t->p", terms, weights) + offset
        return (
            np.logaddexp(0, np.where(hit, -scores, scores)).sum() + _RIDGE * weights @ weights / 2
        )

    weights, single = np.zeros(width), terms.astype("f4")
    least = loss(weights)
    for _ in range(30):
        chance = expit(np.einsum("pt,t->p", terms, weights) + offset)
        scaled = single * np.sqrt(chance * (1 - chance)).astype("f4")[:, None]
        blocks = np.pad(scaled, ((0, filler), (0, 0))).reshape(-1, _BLOCK, width)
        curvature = (blocks.mT @ blocks.copy()).sum(axis=0, dtype=float) + _RIDGE * np.eye(width)
        slope = np.einsum("p,pt->t", chance - hit, terms) + _RIDGE * weights
        stride = np.linalg.solve(curvature, slope)
        while (reached := loss(weights - stride)) > least + 1e-6:
            stride /= 2
        weights, gain, least = weights - stride, least - reached, reached
        if gain < 0.5:
            break
    return weights


def class_bounds(classes: Ints, hit: Mask) -> Floats:
    """Each class's bound, from the upper Clopper–Pearson limit on the share that came true.

    From the lowest score up, classes are pooled until they hold enough hits. A driver can pick
    out the riskier end of a pool, so there the limit is raised in proportion to the regression's
    own chance. No bound is lower than the one before, and classes above the last pair get 1.
    """
    counts, hits = np.bincount(classes), np.bincount(classes, hit)
    chances = expit(LOWEST_SCORE + (np.arange(CLASSES) + 0.5) / CLASSES_PER_UNIT)
    bounds, low, wanted = np.ones(CLASSES), 0, float(_FIRST_HITS)
    for high in range(1, len(counts) + 1):
        pool = slice(low, high)
        came, of = hits[pool].sum(), counts[pool].sum()
        if high == len(counts) or came >= wanted or (of and hits[high] >= _LEAP * wanted):
            limit = betaincinv(came + 1, of - came, _CONFIDENCE) if came < of else 1.0
            above_mean = chances[pool] / np.average(chances[pool], weights=counts[pool])
            bounds[pool] = np.minimum(limit * np.maximum(above_mean, 1), 1)
            low, wanted = high, min(wanted * _MORE_HITS, _MOST_HITS)
    on_the_way = chances >= expit(least_score(0.0))  # such a class may be too rare to count in
    return np.maximum.accumulate(np.maximum(bounds, chances * on_the_way))
