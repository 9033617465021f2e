"""The tests and intervals of the report. They know nothing of rooms, and rest on SciPy.

The distributions are those of `scipy.special`, as importing `scipy.stats` alone would take a third
of a report's time. The tests hold every result to that of `scipy.stats`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from learning.forecast.intervals import exact_interval
from world.arrays import Floats

FEWEST = 3  # participants, or so many in each group, below which nothing is tested
TOO_FEW = f"fewer than {FEWEST} participants"
NO_VARIANCE = "the same for everyone, so there is no variance"
DIGITS = 9  # values are rounded, so that 0.3 − 0.1 ties with 0.5 − 0.3
EXACT_UP_TO = 500  # differences other than 0, up to which the signed-rank test's p is exact
GROUPS_EXACT_UP_TO = 100  # participants in two groups, up to which the rank-sum test's p is exact
FEWEST_TO_DIFFER = 6  # with fewer differences other than 0, Wilcoxon's p is never under 0.05
FEWEST_IN_GROUPS = 4  # with two groups that are smaller, the rank-sum test's p never is

Blocks = Sequence[Sequence[tuple[str, int, float]]]  # each person's (condition, position, value)


class Estimate(NamedTuple):
    """A value within its 95 % interval, if it has one."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Effect:
    """An estimate and its two-sided t test against 0, or the reason why there is none."""

    participants: int
    estimate: Estimate | None
    untested: str | None = None
    t: float | None = None
    df: float | None = None
    p: float | None = None


@dataclass(frozen=True)
class Ranks:
    """Wilcoxon's two-sided test: of signed ranks, or of two groups' rank sums (Mann–Whitney)."""

    statistic: float  # the smaller of the two sums of signed ranks, or the smaller U
    p: float
    exact: bool  # or else by the normal approximation, corrected for ties
    zeros: int  # differences of 0, which are dropped
    tied: int  # other values that share a rank


def rate(hits: int, trials: int) -> Estimate:
    """With the exact (Clopper–Pearson) interval."""
    return Estimate(hits / trials, *exact_interval(hits, trials - hits))


def excess(hits: int, trials: int, chance: float) -> float:
    """How likely so many hits or more are, if each trial's chance is at most `chance`."""
    return float(special.bdtrc(hits - 1, trials, min(max(chance, 0.0), 1.0)))


def mean(values: Sequence[float] | Floats) -> Estimate:
    """With Student's interval, where there is something to base one on."""
    estimate = t_test(values).estimate
    assert estimate is not None
    return estimate


def t_test(values: Sequence[float] | Floats) -> Effect:
    """One value for each participant, against 0. For differences this is the paired test."""
    count = len(values)
    if not count:
        return Effect(0, None, TOO_FEW)
    middle = Estimate(float(np.mean(values)))
    if count < FEWEST:
        return Effect(count, middle, TOO_FEW)
    if np.ptp(values) < 10.0**-DIGITS:
        return Effect(count, middle, NO_VARIANCE)
    return _effect(count, middle.value, np.std(values, ddof=1) / math.sqrt(count), count - 1)


def welch_test(a: Sequence[float], b: Sequence[float]) -> Effect:
    """The mean of group b less that of group a, whose variances may differ."""
    count = len(a) + len(b)
    middle = Estimate(float(np.mean(b) - np.mean(a)))
    if min(len(a), len(b)) < FEWEST:
        return Effect(count, middle, f"{TOO_FEW} in a group")
    if max(np.ptp(a), np.ptp(b)) < 10.0**-DIGITS:
        return Effect(count, middle, NO_VARIANCE)
    shares = [np.var(group, ddof=1) / len(group) for group in (a, b)]
    df = sum(shares) ** 2 / (shares[0] ** 2 / (len(a) - 1) + shares[1] ** 2 / (len(b) - 1))
    return _effect(count, middle.value, math.sqrt(sum(shares)), float(df))


def _effect(participants: int, value: float, error: float, df: float) -> Effect:
    """Student's interval and test, from an estimate's standard error."""
    reach, t = float(error * special.stdtrit(df, 0.975)), float(value / error)
    p = float(2 * special.stdtr(df, -abs(t)))
    return Effect(participants, Estimate(value, value - reach, value + reach), None, t, df, p)


def signed_ranks(differences: Sequence[float] | Floats) -> Ranks | None:
    """Wilcoxon's test of paired differences. None if they are too few, or all 0.

    Zeros are dropped, and ties share their mean rank. The p is exact with both, where SciPy's
    default turns to the normal approximation and can be less than half of the true value.
    """
    rounded = np.round(differences, DIGITS)
    moved = rounded[rounded != 0]
    if len(rounded) < FEWEST or not moved.size:
        return None
    ranks = _ranks(np.abs(moved))
    smaller = float(min(ranks[moved > 0].sum(), ranks[moved < 0].sum()))
    if exact := len(moved) <= EXACT_UP_TO:
        p = min(1.0, 2 * _chance_of_at_most(smaller, ranks))
    else:
        p = float(2 * special.ndtr((2 * smaller - ranks.sum()) / math.sqrt(ranks @ ranks)))
    return Ranks(smaller, p, exact, len(rounded) - len(moved), _tied(ranks))


def rank_sums(a: Sequence[float], b: Sequence[float]) -> Ranks | None:
    """Mann and Whitney's test of two groups. None if one is too small, or all values are equal.

    The p is twice the nearer tail. It is exact with ties too, which SciPy's exact method is not.
    """
    values = np.round([*a, *b], DIGITS)
    if min(len(a), len(b)) < FEWEST or not np.ptp(values):
        return None
    ranks = _ranks(values)
    of_a = ranks[: len(a)].sum() - len(a) * (len(a) + 1) / 2
    smaller, size = min((of_a, len(a)), (len(a) * len(b) - of_a, len(b)))
    if exact := len(values) <= GROUPS_EXACT_UP_TO:
        p = min(1.0, 2 * _chance_of_group(smaller + size * (size + 1) / 2, size, ranks))
    else:
        pairs = len(a) * len(b)
        spread = math.sqrt(pairs * ranks.var(ddof=1) / len(ranks))
        p = min(1.0, float(2 * special.ndtr((smaller + 0.5 - pairs / 2) / spread)))
    return Ranks(float(smaller), p, exact, 0, _tied(ranks))


def _ranks(values: Floats) -> Floats:
    """From 1, with equal values sharing their mean rank."""
    _, places, sharing = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(sharing) - (sharing - 1) / 2)[places])


def _tied(ranks: Floats) -> int:
    sharing = np.unique(ranks, return_counts=True)[1]
    return int(sharing[sharing > 1].sum())


def _chance_of_group(total: float, size: int, ranks: Floats) -> float:
    """How likely so many of the ranks, drawn at random, are to sum to `total` or less."""
    ways = np.zeros((size + 1, round(2 * total) + 1))  # by how many are drawn, and sum in halves
    ways[0, 0] = 1.0
    for halves in np.rint(2 * ranks).astype(int):
        ways[1:, halves:] += ways[:-1, :-halves]
    return float(ways[size].sum() / math.comb(len(ranks), size))


def _chance_of_at_most(total: float, ranks: Floats) -> float:
    """How likely the ranks that a fair coin picks are to sum to `total` or less.

    Shared ranks can end in a half, so sums are counted in halves.
    """
    chances = np.zeros(round(2 * total) + 1)  # of each sum so far
    chances[0] = 1.0
    for halves in np.rint(2 * ranks).astype(int):
        chances[halves:] = chances[halves:] + chances[:-halves]
        chances /= 2
    return float(chances.sum())


def holm(family: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A test that was not made is no part of the family."""
    made = sorted((p, index) for index, p in enumerate(family) if p is not None)
    corrected, floor = list(family), 0.0
    for rank, (p, index) in enumerate(made):
        corrected[index] = floor = max(floor, min(1.0, (len(made) - rank) * p))
    return corrected


def period_effect(blocks: Blocks) -> Effect:
    """The change from one block to the next, allowing for participant and condition.

    The fit is by least squares; with two conditions it is the usual test for a period effect in a
    crossover trial.
    """
    people = [own for own in blocks if len(own) > 1]
    if len(people) < FEWEST:
        return Effect(len(people), None, TOO_FEW)
    names = sorted({name for own in people for name, _, _ in own})
    tables = [
        np.array([[*(name == n for n in names), at, value] for name, at, value in own], float)
        for own in people
    ]
    centred = np.vstack([table - table.mean(axis=0) for table in tables])
    fitted, _, rank, _ = np.linalg.lstsq(centred[:, :-2], centred[:, -2:], rcond=1e-9)
    position, value = (centred[:, -2:] - centred[:, :-2] @ fitted).T
    if (spread := position @ position) < 1e-9:
        return Effect(len(people), None, "everyone had the same order")
    slope, df = float(position @ value / spread), len(centred) - len(people) - int(rank) - 1
    left = value - slope * position
    if df < 1:
        return Effect(len(people), Estimate(slope), "too few blocks")
    if np.abs(left).max() < 10.0**-DIGITS:
        return Effect(len(people), Estimate(round(slope, DIGITS) + 0.0), NO_VARIANCE)
    return _effect(len(people), slope, math.sqrt(left @ left / df / spread), df)


def perfect_period(blocks: Blocks) -> float:
    """The two-sided permutation test's p, for a period effect other than 0 that leaves no variance.

    Were there no such effect, the orders could as well have been shared out in any other way among
    those who have the same conditions. Only the way that they were fits perfectly with this sign.
    With two conditions this is the rank-sum test between the two orders.
    """
    groups: dict[tuple[str, ...], Counter[tuple[int, ...]]] = defaultdict(Counter)
    for own in filter(None, blocks):
        names, positions, _ = zip(*sorted(own), strict=True)
        groups[names][tuple(at - positions[0] for at in positions)] += 1
    ways = math.prod(
        math.factorial(had.total()) // math.prod(map(math.factorial, had.values()))
        for had in groups.values()
    )
    return min(1.0, 2 / ways)
