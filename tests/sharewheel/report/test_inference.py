import itertools
import math
from fractions import Fraction
from statistics import NormalDist, fmean, stdev

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from sharewheel.report import inference

# The extra hours of sleep in Student's "The probable error of a mean" (1908), as differences.
SLEEP = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]


def test_students_own_example():
    effect = inference.t_test(SLEEP)
    assert (effect.t, effect.df, effect.p) == pytest.approx((4.0621, 9, 0.002833), rel=1e-4)
    assert effect.estimate == pytest.approx((1.58, 0.7001142, 2.4598858))
    ranks = inference.signed_ranks(SLEEP)
    assert (ranks.statistic, ranks.p, ranks.zeros, ranks.tied) == (0, 2 / 2**9, 1, 2)


def test_three_people_against_the_closed_form():
    values = [1.0, 2.0, 6.0]
    error = stdev(values) / math.sqrt(3)
    t, reach = 3 / error, error * 0.95 * math.sqrt(2 / (1 - 0.95**2))
    effect = inference.t_test(values)
    assert effect.p == pytest.approx(1 - t / math.sqrt(2 + t * t))
    assert effect.estimate == pytest.approx((3, 3 - reach, 3 + reach))


@pytest.mark.parametrize(
    ("values", "said"),
    [([], "fewer"), ([1, 2], "fewer"), ([0, 0, 0], "same"), ([0.3 - 0.1, 0.5 - 0.3, 0.2], "same")],
)
def test_what_cannot_be_tested_is_said(values, said):
    effect = inference.t_test(values)
    assert said in effect.untested
    assert (effect.t, effect.p) == (None, None)


def _ranks(sizes):
    return [
        sum(other < size for other in sizes) + Fraction(sizes.count(size) + 1, 2) for size in sizes
    ]


@settings(max_examples=40)
@given(st.lists(st.integers(-6, 6), min_size=3, max_size=9))
def test_wilcoxon_against_every_signing(tenths):
    moved = [d for d in tenths if d]
    assume(moved)
    ranks = _ranks([abs(d) for d in moved])
    seen = abs(sum(r if d > 0 else -r for r, d in zip(ranks, moved, strict=True)))
    sums = [abs(sum(signed)) for signed in itertools.product(*((r, -r) for r in ranks))]
    noisy = [(index + d) / 10 - index / 10 for index, d in enumerate(tenths)]
    found = inference.signed_ranks(noisy)
    assert found.p == pytest.approx(fmean(total >= seen for total in sums))
    assert (found.exact, found.zeros) == (True, tenths.count(0))


@pytest.mark.parametrize(
    ("up", "down", "zeros"), [(4, 0, 10), (15, 5, 0), (15, 5, 80), (120, 90, 3), (7, 7, 1)]
)
def test_wilcoxon_on_equal_sizes_is_the_sign_test(up, down, zeros):
    tail = Fraction(sum(math.comb(up + down, k) for k in range(down + 1)), 2 ** (up + down))
    found = inference.signed_ranks([1] * up + [-1] * down + [0] * zeros)
    assert (found.p, found.exact) == (pytest.approx(min(1, 2 * tail), rel=1e-12), True)


def test_wilcoxon_with_very_many_people_is_the_normal_approximation():
    values = np.random.default_rng(1).integers(-20, 23, 560).tolist()
    moved = [d for d in values if d]
    ranks = _ranks([abs(d) for d in moved])
    total = sum(r if d > 0 else -r for r, d in zip(ranks, moved, strict=True))
    z = abs(total) / math.sqrt(sum(r * r for r in ranks))
    found = inference.signed_ranks(values)
    assert (found.p, found.exact) == (pytest.approx(2 * NormalDist().cdf(-z)), False)


@pytest.mark.parametrize("count", [7, 14, 50, 60])
def test_wilcoxon_without_ties_is_scipys_exact_test(count):
    values = np.random.default_rng(count).normal(0.4, 2, count)
    found = inference.signed_ranks(values)
    exact = stats.wilcoxon(values, method="exact")
    assert (found.statistic, found.p) == pytest.approx(tuple(exact))


@settings(max_examples=40)
@given(*[st.lists(st.integers(0, 4), min_size=3, max_size=6)] * 2)
def test_rank_sums_against_every_split(a, b):
    assume(len({*a, *b}) > 1)
    ranks = _ranks(a + b)
    sums, seen = [sum(some) for some in itertools.combinations(ranks, len(a))], sum(ranks[: len(a)])
    side = 1 if seen <= fmean(sums) else -1
    tail = fmean(side * total <= side * seen for total in sums)
    assume(seen != fmean(sums))
    assert inference.rank_sums(a, b).p == pytest.approx(min(1, 2 * tail))


@pytest.mark.parametrize(("size", "method"), [(50, "exact"), (51, "asymptotic")])
def test_rank_sums_without_ties_is_scipys_test(size, method):
    a, b = np.random.default_rng(size).normal([[0], [0.4]], 1, (2, size)).tolist()
    assert inference.rank_sums(a, b).p == pytest.approx(stats.mannwhitneyu(a, b, method=method)[1])


def test_welch_with_one_constant_group_is_the_test_of_the_other():
    effect = inference.welch_test([0.0] * 4, SLEEP)
    assert (effect.t, effect.df, effect.p) == pytest.approx((4.0621, 9, 0.002833), rel=1e-4)
    assert effect.estimate == pytest.approx((1.58, 0.7001142, 2.4598858))


@given(st.lists(st.none() | st.sampled_from([0, 0.01, 0.5, 1]) | st.floats(0, 1), max_size=5))
def test_holm_is_the_closure_of_bonferroni(family):
    made = [index for index, p in enumerate(family) if p is not None]
    subsets = [s for size in range(len(made)) for s in itertools.combinations(made, size + 1)]
    closed = [
        max((min(1, len(s) * min(family[i] for i in s)) for s in subsets if at in s), default=None)
        for at in range(len(family))
    ]
    assert inference.holm(family) == pytest.approx(closed)


def test_the_exact_interval_leaves_two_and_a_half_percent_each_side():
    def at_least(hits, chance):
        return sum(math.comb(12, k) * chance**k * (1 - chance) ** (12 - k) for k in range(hits, 13))

    _, low, high = inference.rate(4, 12)
    assert (at_least(4, low), at_least(5, high)) == pytest.approx((0.025, 0.975))
    assert inference.rate(10, 10) == pytest.approx((1, 0.025**0.1, 1))
    assert inference.rate(0, 10) == pytest.approx((0, 0, 1 - 0.025**0.1))
    assert inference.excess(4, 12, 0.1) == pytest.approx(at_least(4, 0.1))


def test_the_period_effect_of_two_blocks_is_the_crossover_test():
    values = np.random.default_rng(2).normal(size=(9, 2))
    orders = ["ab"] * 6 + ["ba"] * 3
    blocks = [list(zip(o, (1, 2), own, strict=True)) for o, own in zip(orders, values, strict=True)]
    later = values[:, 1] - values[:, 0]
    usual = stats.ttest_ind(later[:6], -later[6:])
    effect = inference.period_effect(blocks)
    assert (effect.t, effect.df, effect.p) == pytest.approx((usual.statistic, 7, usual.pvalue))
    assert effect.estimate.value == pytest.approx((later[:6].mean() + later[6:].mean()) / 2)
    assert "same order" in inference.period_effect(blocks[:6]).untested


def test_a_condition_is_not_taken_for_an_order_effect():
    worth = {"a": 0, "b": 5, "c": 9}
    blocks = [
        [(name, at, person + worth[name] + 0.5 * at) for at, name in enumerate(order, 1)]
        for person, order in enumerate(["abc", "abc", "abc", "bca", "cab"])
    ]
    effect = inference.period_effect(blocks)
    assert (effect.estimate.value, effect.p) == (pytest.approx(0.5), None)


@pytest.mark.parametrize(
    "orders",
    ["ab ab ab ba ba ba", "ab ab ab ab ba", "abc abc bca cab cba", "abc bca cab a-c c-a -ac"],
)
def test_a_perfect_period_effect_against_every_sharing_of_the_orders(orders):
    """A dash is a block with no value."""
    had = [
        {name: at for at, name in enumerate(order, 1) if name != "-"} for order in orders.split()
    ]
    values = [
        {n: who + 3 * ord(n) + 0.5 * at for n, at in own.items()} for who, own in enumerate(had)
    ]

    def blocks(given):
        pairs = zip(given, values, strict=True)
        return [[(name, own[name], value[name]) for name in value] for own, value in pairs]

    def fits_as_well(given):
        effect = inference.period_effect(blocks(given))
        return effect.untested == inference.NO_VARIANCE and effect.estimate.value > 0

    sharings = [g for g in itertools.permutations(had) if [*map(set, g)] == [*map(set, had)]]
    assert inference.perfect_period(blocks(had)) == pytest.approx(
        2 * fmean(map(fits_as_well, sharings))
    )
