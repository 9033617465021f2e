"""What safety costs: in deviation for a protocol, and in overrides for a guard."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from assistants.guard.terms import GuardTerms
from assistants.protocol.protocol import Terms
from sharewheel.api.safety_maps import Maps
from sharewheel.report import inference
from sharewheel.report.panels import Chart, Style, percent, span_of, ticks_in
from sharewheel.report.style import BLUE, GREY, ORANGE, WIDTH
from synthesis.guard.trial import GuardTrial

_MARGINS, _HIGH = (0.9, 0.55, 0.4), 2.4  # inches
_STYLES: dict[str, Style] = {
    "best possible": {"color": BLUE},
    "best at this confidence": {"color": GREY, "ls": "--"},
    "this protocol": {"color": ORANGE, "marker": "D", "ls": ""},
    "this driver": {"color": BLUE, "marker": "o", "ms": 4},
    "at most, for any keys": {"color": GREY, "ls": "--"},
    "this guard": {"color": ORANGE, "lw": 1.2, "zorder": 1.5},
}


def label_of(maps: Maps) -> str:
    """What a protocol's maps are the chance of: its specification, or else arrival."""
    return "chance of meeting it" if maps.aim else "chance of arriving"


def safety_against_deviation(maps: Maps, terms: Terms) -> Figure:
    """The best chance that any protocol has at each deviation, with this one marked."""
    deviations = np.linspace(0, min(1.0, max(0.3, 1.2 * terms.deviation)), 13).tolist()
    best = maps.best_safety(deviations, False)
    curves = {"best possible": (deviations, best)}
    if maps.trusts and (trusting := maps.best_safety(deviations, True))[-1] < best[-1] - 1e-3:
        curves["best at this confidence"] = deviations, trusting
    if maps.checked is not None:
        curves["this protocol"] = [terms.deviation], [maps.checked]
    chart = Chart(5.5, (1, 1), _HIGH, _MARGINS, {name: _STYLES[name] for name in curves})
    chances = span_of([chance for _, own in curves.values() for chance in own], least=0.1)
    panel = chart.panel(0, span_of(deviations), chances)
    for name, curve in curves.items():
        panel.line(*curve, **_STYLES[name])
    panel.title("Safety against deviation")
    panel.axis_below(ticks_in(panel.across), "deviation", grid=True)
    panel.axis_beside(ticks_in(panel.up, percent), label_of(maps))
    return chart.figure


def overrides_against_safety(
    points: Sequence[tuple[float, GuardTrial]], terms: GuardTerms
) -> Figure:
    """A simulated driver's overrides and failures, from a trial at each of several safeties."""
    keys = {name: _STYLES[name] for name in list(_STYLES)[-3:]}
    chart = Chart(WIDTH, (1, 2), _HIGH, _MARGINS, keys)
    safeties, trials = np.array([safety for safety, _ in points]), [trial for _, trial in points]
    overrides = [t.overrides + np.multiply((0, -1.96, 1.96), t.overrides_error) for t in trials]
    rates = [inference.rate(round(t.failures * t.episodes), t.episodes) for t in trials]
    failure = "crash" if terms.against_crashes else "fail"
    parts = (
        ("Overrides against safety", "overrides an episode", np.array(overrides), None),
        ("The promise", f"episodes that {failure}", np.array(rates), percent),
    )
    for index, (title, label, estimates, written) in enumerate(parts):
        promised = 1 - safeties if written else np.full(len(safeties), np.nan)
        up = 0, span_of([0, *estimates[:, 2], *promised])[1]
        panel = chart.panel(index, span_of(safeties, least=0.1), up)
        panel.line(safeties, promised, **_STYLES["at most, for any keys"])
        panel.line([terms.safety] * 2, up, **_STYLES["this guard"])
        panel.line(safeties, estimates[:, 0], **_STYLES["this driver"])
        ends = zip(safeties, estimates, strict=True)
        panel.lines([[(x, low), (x, high)] for x, (_, low, high) in ends], colors=BLUE)
        panel.title(title)
        panel.axis_below(ticks_in(panel.across), "safety", grid=True)
        panel.axis_beside(ticks_in(panel.up, written), label)
    return chart.figure
