"""How often the report shows a corrected p under 0.05, in simulated studies with no effect.

Each participant has a driver and a taste of their own, and is the same in all three conditions.
Their episodes are drawn from simulated ones, and the report's own `findings_of` analyses them.
"""

import sys
from collections.abc import Iterator, Sequence

import numpy as np

import sharewheel
from benchmarks.measuring import print_table
from driving.recording import Answer, Recording
from sharewheel.report.findings import Findings, findings_of
from sharewheel.report.inference import rate
from sharewheel.study.orders import balanced_orders

DRIVERS = "hasty", "tired", "careful", "direct:1.5"
ORDERS = balanced_orders(["a", "b", "c"])
DESIGNS = {"12 who drive all three": (12, ORDERS), "three groups of 8": (24, ["a", "b", "c"])}
EPISODES, SCALE = 3, 7


def study(
    pools: Sequence[Recording],
    people: int,
    orders: Sequence[Sequence[str]],
    rng: np.random.Generator,
) -> Iterator[Recording]:
    """Three episodes in each block, and then four questions and a score of two more."""
    for person in range(people):
        pool, taste = pools[rng.integers(len(pools))], rng.normal(4, 1)
        for block, condition in enumerate(orders[person % len(orders)], 1):
            who = {"participant": f"p{person}", "condition": condition, "block": block}
            drawn = rng.integers(len(pool.episodes), size=EPISODES)
            ratings = rng.normal(taste, 1.5, 6).round().clip(1, SCALE).astype(int).tolist()
            answers = tuple(
                Answer(f"q{n}", "?", rating, scale=SCALE, score="s" if n > 4 else None)
                for n, rating in enumerate(ratings, 1)
            )
            episodes = tuple(pool.episodes[index] for index in drawn)
            yield Recording(pool.header.model_copy(update=who), episodes, answers=answers)


def shows_an_effect(found: Findings) -> tuple[bool, bool]:
    """By any raw p, and by any corrected one."""
    trends = [*found.order_effects, *found.learning_effects]
    raw = [p for c in found.comparisons for p in (c.effect.p, c.ranks and c.ranks.p)]
    corrected = [p for c in found.comparisons for p in (c.p_t_holm, c.p_wilcoxon_holm)]
    return (
        any(p is not None and p < 0.05 for p in raw + [trend.p for trend in trends]),
        any(p is not None and p < 0.05 for p in corrected + [trend.p_holm for trend in trends]),
    )


def measure(pools: Sequence[Recording], design: str, studies: int) -> tuple[str, ...]:
    rng = np.random.default_rng(0)
    shown = [
        shows_an_effect(*findings_of(list(study(pools, *DESIGNS[design], rng))))
        for _ in range(studies)
    ]
    raw, corrected = np.sum(shown, axis=0).tolist()
    interval = "{:.1%} ({:.1%} to {:.1%})".format(*rate(corrected, studies))
    return design, f"{raw / studies:.1%}", interval


def main(studies: int = 1000) -> None:
    pools = [sharewheel.simulate("ward", driver, 500, seed=1).recording for driver in DRIVERS]
    titles = f"{studies:,} studies of", "any raw p under 0.05", "any corrected p (95 % interval)"
    print_table(titles, (measure(pools, design, studies) for design in DESIGNS))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
