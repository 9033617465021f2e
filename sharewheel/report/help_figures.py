"""What safety costs: in deviation for a protocol, and in overrides for a guard."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from assistants.guard.terms import GuardTerms
from assistants.protocol.protocol import Terms
from sharewheel.api.safety_maps import Maps
from sharewheel.report import inference
from sharewheel.report.style import BLUE, GREY, ORANGE, WIDTH
from synthesis.guard.trial import GuardTrial

_SIZE = 5.5, 3.4


def label_of(maps: Maps) -> str:
    """What a protocol's maps are the chance of: its specification, or else arrival."""
    return "chance of meeting it" if maps.aim else "chance of arriving"


def safety_against_deviation(maps: Maps, terms: Terms) -> Figure:
    """The best chance that any protocol has at each deviation, with this one marked."""
    figure = Figure(_SIZE)
    axes = figure.subplots()
    deviations = np.linspace(0, min(1.0, max(0.3, 1.2 * terms.deviation)), 13).tolist()
    best = maps.best_safety(deviations, False)
    trusting = maps.best_safety(deviations, True) if maps.trusts else best
    axes.plot(deviations, best, color=BLUE, label="best possible")
    if trusting[-1] < best[-1] - 1e-3:
        axes.plot(deviations, trusting, "--", color=GREY, label="best at this confidence")
    if maps.checked is not None:
        axes.plot(terms.deviation, maps.checked, "D", color=ORANGE, label="this protocol")
    axes.set(xlabel="deviation", ylabel=label_of(maps), title="Safety against deviation")
    axes.yaxis.set_major_formatter("{x:.0%}")
    axes.grid()
    axes.legend(loc="best")
    return figure


def overrides_against_safety(
    points: Sequence[tuple[float, GuardTrial]], terms: GuardTerms
) -> Figure:
    """A simulated driver's overrides and failures, from a trial at each of several safeties."""
    figure = Figure((WIDTH, _SIZE[1]))
    left, right = figure.subplots(1, 2)
    safeties, trials = np.array([safety for safety, _ in points]), [trial for _, trial in points]
    errors = [1.96 * trial.overrides_error for trial in trials]
    left.errorbar(safeties, [t.overrides for t in trials], errors, color=BLUE, marker="o", ms=4)
    left.set(title="Overrides against safety", ylabel="overrides an episode")
    failure = "crash" if terms.against_crashes else "fail"
    right.plot(safeties, 1 - safeties, "--", color=GREY, label="at most, for any keys")
    rates = [inference.rate(round(t.failures * t.episodes), t.episodes) for t in trials]
    seen, low, high = np.array(rates).T
    reach = [seen - low, high - seen]
    right.errorbar(safeties, seen, reach, color=BLUE, marker="o", ms=4, label="this driver")
    right.set(title="The promise", ylabel=f"episodes that {failure}")
    right.yaxis.set_major_formatter("{x:.0%}")
    for axes in (left, right):
        axes.axvline(terms.safety, color=ORANGE, lw=1.2, label="this guard", zorder=1)
        axes.set(xlabel="safety", ylim=(0, None))
        axes.grid()
    right.legend(loc="best")
    return figure
