"""A learned human and its predictions, in plain words."""

from collections.abc import Sequence
from typing import Any

from learning.features import FEATURES
from learning.fit import Fit
from learning.weighted import HumanFile
from sharewheel.api.prediction import Prediction
from sharewheel.cli.console import count, out, print_table


def print_fit(fit: Fit, predictions: Sequence[Prediction], bound: dict[str, Any]) -> None:
    """What `learn` says. The `bound` is Hoeffding's, as `sample_size` gives it."""

    file, features = fit.human.file, list(FEATURES)
    if not isinstance(file, HumanFile):
        from learning.stick import features as of_stick

        features = list(of_stick.FEATURES)
    data = f"{count(fit.keys, 'key')} in {count(fit.episodes, 'episode')}"
    state = "converged" if fit.converged else "did NOT converge"
    out.print(f"Learned {file.name} from {data} ({file.source}), with the {fit.prior} prior.")
    out.print(f"The fit {state} in {count(fit.iterations, 'step')}.")
    rows = []
    for name, doing in features:
        if name in file.weights:
            weight, error = file.weights[name], file.errors[name]
            clear = "likes" if weight > 0 else "avoids"
            verb = clear if abs(weight) > 2 * error else "no clear view on"
            verb = "not seen:" if name in fit.unseen else verb
            rows.append((name, weight, error, f"{verb} {doing}"))
    print_table(("feature", "weight", "standard error", "meaning"), rows, digits=2)
    if isinstance(file, HumanFile):
        ahead = count(round(1 / (1 - file.foresight)), "step")
        out.print(f"Foresight: {file.foresight:.2f}, so they look about {ahead} ahead.")
    else:
        out.print(
            f"They look {file.aim:g} m ahead, react in {file.delay:g} s, push {file.speed:.0%} of "
            f"the way, and wobble by {file.wobble:.2f}. A key is where the stick is, each tenth of "
            "a second."
        )
    for room, shares in file.goals.items():
        goals = sorted(shares, key=shares.__getitem__, reverse=True)
        listed = ", ".join(f"{goal} {shares[goal]:.0%}" for goal in goals)
        several = " Where one strategy is needed, name one with --goal." if len(goals) > 1 else ""
        several *= isinstance(file, HumanFile)
        out.print(f"Goals in {room}: {listed or 'the nearest exit'}.{several}")
    held = fit.held_out_nats_per_key
    held_out = "" if held is None else f", and {held:.4f} on held-out episodes"
    out.print(f"Fit: {fit.nats_per_key:.4f} nats a key{held_out}. Less is better.")
    if last := fit.last_stick_nats_per_key:
        out.print(f"A model that only expects the last stick again scores {last:.4f} on those.")
    if fit.misfits:
        out.print(f"It predicts its own recordings BADLY: {'; '.join(fit.misfits)}.")
    print_predictions(predictions)
    if isinstance(file, HumanFile):
        _print_bound(bound)


def _print_bound(bound: dict[str, Any]) -> None:
    more = f"{bound['more']} more are needed" if bound["more"] else "no more are needed"
    out.print(
        f"Hoeffding: a room's success rate is known within {bound['epsilon']} at "
        f"{bound['confidence']:.0%} after {bound['needed']} unassisted episodes.\n"
        f"There are {bound['have']}, which give {bound['margin']:.3f}; {more}."
    )


def print_predictions(predictions: Sequence[Prediction]) -> None:
    is_powered = any(each.predicted_seconds for each in predictions)
    figures = ("success", "seconds", "bumps") if is_powered else ("success", "steps")
    titles = [title for name in figures for title in (f"{name} predicted", "observed")]
    names = [f"{kind}_{name}" for name in figures for kind in ("predicted", "observed")]
    if predictions:
        rows = [[p.room, p.episodes, *(getattr(p, name) for name in names)] for p in predictions]
        print_table(["room", "episodes", *titles], rows, digits=3)
    for each in predictions:
        if each.simulated and not is_powered:
            out.print(
                f"{each.room} cannot be solved quickly, so its predictions are simulated: "
                f"{count(each.simulated, 'episode')}, with standard errors of "
                f"{each.success_error:.3f} and {each.steps_error:.2g} steps."
            )
