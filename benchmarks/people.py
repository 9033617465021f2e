"""Predicting real keys. The argument is a folder with train.csv, test.csv and rooms/."""

import logging
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import sharewheel
from benchmarks.measuring import print_table
from driving.recording import Recording
from sharewheel.moves_csv.moves_in import read_moves


def scores(train: list[Recording], test: list[Recording]) -> Iterator[tuple[str, str, str]]:
    yield "uniform", f"{sharewheel.score('uniform', test).nats_per_key:.3f}", ""
    drivers = (f"direct:{beta:.2f}" for beta in np.arange(0.5, 3, 0.05))
    direct = min(drivers, key=lambda name: sharewheel.score(name, train).nats_per_key)
    yield f"the best `{direct}`", f"{sharewheel.score(direct, test).nats_per_key:.3f}", ""
    columns = [own_fits(train, test, momentum) for momentum in (False, True)]
    names = ("pooled", "each person alone", "each person, with the population as the prior")
    for name, plain, with_momentum in zip(names, *columns, strict=True):
        yield name, f"{plain.sum():.4f}", f"{with_momentum.sum():.4f}"
    for index, other in enumerate(("pooled", "alone")):
        gains = [column[index] - column[2] for column in columns]
        cells = (f"{g.sum():.4f} ± {g.std(ddof=1) * len(g) ** 0.5:.4f}" for g in gains)
        yield f"the prior's gain over {other}, ± one standard error", *cells


def own_fits(train: list[Recording], test: list[Recording], momentum: bool) -> np.ndarray:
    """(three kinds of fit, people): each person's share of the nats a key."""
    pooled, rows, keys = sharewheel.learn(train, momentum=momentum).human, [], 0
    for who in sorted({recording.participant for recording in test}):
        own = [recording for recording in train if recording.participant == who]
        fits = (sharewheel.learn(own, momentum=momentum, prior=p).human for p in (None, pooled))
        found = [sharewheel.score(human, test, participant=who) for human in (pooled, *fits)]
        rows.append([score.nats_per_key * score.keys for score in found])
        keys += found[0].keys
    return np.array(rows).T / keys


def steps(train: list[Recording], test: list[Recording]) -> Iterator[tuple[str, ...]]:
    humans = [sharewheel.learn(train, momentum=momentum).human for momentum in (False, True)]
    for pair in zip(*(sharewheel.predict(human, test) for human in humans), strict=True):
        cells = (
            f"{p.predicted_steps:.2f} ({p.predicted_steps / p.observed_steps - 1:+.1%})"
            for p in pair
        )
        yield pair[0].room, f"{pair[0].observed_steps:.2f}", *cells


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    folder = Path(sys.argv[1])
    data = [read_moves(folder / name, folder / "rooms") for name in ("train.csv", "test.csv")]
    print_table(("fitted to the training keys", "nats a test key", "with momentum"), scores(*data))
    print_table(("test maze", "observed steps", "predicted", "with momentum"), steps(*data))
