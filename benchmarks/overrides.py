"""Overrides an episode at the same safety: the paper's way against ours."""

from collections.abc import Iterator

import sharewheel
from benchmarks.measuring import HUMAN, print_table, spec

DRIFT = 0.05
WAYS = {
    "the paper's: `repair`, `risk`, `linear`": {"method": "repair"},
    "least deviation, `risk`, `linear`": {},
    "fewest overrides, `risk`": {"objective": "overrides"},
    "fewest overrides, `--blend 0`": {"objective": "overrides", "blend": 0},
    f"the same with `--drift {DRIFT}`": {"objective": "overrides", "blend": 0, "drift": DRIFT},
}


def rows(room: str) -> Iterator[tuple[str, ...]]:
    papers = None
    for way, options in WAYS.items():
        result = sharewheel.synthesize(room, HUMAN, spec(room), **options)
        protocol, overrides = result.protocol, result.overrides_per_episode
        papers = papers or overrides
        (drifted,) = sharewheel.verify(room, spec(room), protocol=protocol, drift=DRIFT)
        played = sharewheel.simulate(room, HUMAN, 10_000, protocol=protocol, seed=1)
        counts = overrides, played.overrides_per_episode, overrides / papers
        figures = result.specs[0].blended, drifted.value, *counts
        yield room, way, *(f"{figure:.3f}" for figure in figures), f"{result.expected_steps:.1f}"


if __name__ == "__main__":
    titles = [
        "room",
        "way",
        "safety",
        f"at drift {DRIFT}",
        "overrides",
        "in 10,000 simulated episodes",
    ]
    print_table(
        [*titles, "share of the paper's", "steps"],
        (r for room in ("8x8-1", "ward") for r in rows(room)),
    )
