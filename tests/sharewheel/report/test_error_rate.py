"""The page's error rate is what it says: which tests are made, and which are corrected together."""

import math

import pytest
from scipy import stats

import sharewheel
from sharewheel.report.findings import findings_of
from tests.reports import drive, rated, report_text, write_assistant


def test_one_correction_is_over_every_test_on_the_page():
    for n, order in enumerate(["abc", "bca", "cab", "acb", "bac", "cba", "abc"]):
        for block, name in enumerate(order, 1):
            keys = "L" * (n * block % 4) + "RR " + ("RR" if (n + block) % 3 else "U")
            drive(f"p{n}", name, keys, rated(1 + n % 2 * block + 3 * (name == "c")), block=block)
    (found,) = findings_of(sharewheel.load_recordings("r"))
    tests = [(c.effect.p, c.p_t_holm) for c in found.comparisons]
    tests += [(c.ranks.p, c.p_wilcoxon_holm) for c in found.comparisons if c.ranks]
    tests += [(t.p, t.p_holm) for t in (*found.order_effects, *found.learning_effects)]
    made = sorted(test for test in tests if test[0] is not None)
    assert len(made) == found.families.others > 24
    assert made[0][1] == pytest.approx(len(made) * made[0][0])
    assert f"over all {len(made)} tests together" in report_text("r")[1]


def test_eight_people_who_all_go_from_none_to_all_are_tested():
    for who in "stuvwxyz":
        drive(who, "a", "U")
        drive(who, "b", "RR")
    rows, page = report_text("r")
    success = rows["success", "a", "b"]
    assert (success["p_wilcoxon"], success["p_t"], success["untested"]) == (2 / 2**8, None, None)
    assert success["p_wilcoxon_holm"] == 3 * 2 / 2**8  # with the steps and the path's length
    assert "100.0 points higher than in “a” (for everyone alike; Wilcoxon’s p = 0.008" in page


def test_eight_people_who_all_do_better_in_their_second_block_are_tested():
    for who, order in zip("stuvwxyz", ["ab", "ba"] * 4, strict=True):
        drive(who, order[0], "U", rated(4), block=1)
        drive(who, order[1], "RR", rated(4), block=2)
    (found,) = findings_of(sharewheel.load_recordings("r"))
    success, *_, rating = found.order_effects
    between_orders = stats.mannwhitneyu(range(4), range(4, 8), method="exact")
    assert (success.effect.estimate.value, success.p) == (1, pytest.approx(between_orders.pvalue))
    assert success.p < success.p_holm
    assert (rating.effect.estimate.value, rating.p) == (0, None)  # nobody changed
    assert "by permuting the orders | – | – | 0.029" in report_text("r")[1]


def test_a_slope_that_everyone_has_is_tested():
    for who in "uvwxyz":
        drive(who, "a", "LRR RR")
    steps = findings_of(sharewheel.load_recordings("r"))[0].learning_effects[2]
    assert (steps.effect.estimate.value, steps.p) == (-1, 2 / 2**6)


def test_overrides_are_not_tested_against_no_help():
    for n in range(4):
        for safety in (None, 0.9, 0.95):
            sharewheel.simulate(
                "kitchen", "hasty", 4, safety=safety, seed=n, participant=f"p{n}", out="r"
            )
    rows, page = report_text("r")
    against_none, _, between_guards = (row for key, row in rows.items() if key[0] == "overrides")
    assert against_none["difference"] > 0
    assert (against_none["p_t"], against_none["p_wilcoxon_holm"]) == (None, None)
    assert "foregone" in against_none["untested"]
    assert between_guards["p_t"] > 0
    assert "What the help did was not tested against no help." in page


def test_help_that_nobody_got_makes_no_headline():
    write_assistant()
    for n in range(4):
        sharewheel.simulate("ward", "hasty", 5, seed=n, participant=f"p{n}", out="r")
        helped = {"assistant": "mine.py:Mine", "participant": f"p{n}", "out": "r"}
        sharewheel.simulate("ward", "hasty", 5, seed=9 + n, **helped)
    _, page = report_text("r")
    assert "Nobody got any help in “Mine”." in page
    assert "Success in" not in page


def test_separate_groups_are_compared_between_participants():
    for who, keys in (("p", "U RR"), ("q", "U U U RR"), ("r", "U")):
        drive(who, "a", keys)
    for who, keys in (("s", "RR"), ("t", "U RR"), ("u", "RR RR RR U")):
        drive(who, "b", keys)
    rows, page = report_text("r")
    row, t = rows["success", "a", "b"], 0.5 / (0.25 * math.sqrt(2 / 3))
    assert (row["design"], row["participants"], row["dz"]) == ("between", 6, None)
    assert (row["difference"], row["t"], row["d"]) == pytest.approx((0.5, t, 2))
    x = t / math.sqrt(4 + t * t)
    assert row["p_t"] == pytest.approx(1 - x * (3 - x * x) / 2)  # Student's t with 4 degrees
    assert row["p_wilcoxon"] == pytest.approx(2 * 2 / math.comb(6, 3))
    assert "Welch t tests" in page
    assert "Left out of the pairs" not in page
