"""The commands about models of people: learn, score and monitor."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, print_table, progress
from sharewheel.cli.registry import command
from world.files.storage import require_name

_Conditions = Annotated[
    list[str] | None,
    Option("--condition", metavar="NAME", help="Only this condition's keys. May be repeated."),
]


@command("Recorded keys", "recordings --participant me --out human.json")
def learn(
    recordings: o.Recordings,
    path: Annotated[Path, Option("--out", metavar="HUMAN.json", help="Where to save the human.")],
    participant: Annotated[
        str | None, Option(metavar="ID", help="Learn this one, with the others as the prior.")
    ] = None,
    momentum: o.Momentum = False,
    prior: Annotated[
        str | None, Option(metavar="HUMAN", help="A learned population to use as the prior.")
    ] = None,
    conditions: _Conditions = None,
    as_json: o.AsJson = False,
) -> None:
    """Learn how a person drives from their recordings.

    The method is maximum causal entropy IRL. In a room with several exits it also finds the
    person's goals. A study's practice is left out, unless --condition names it or there is
    nothing else. On the powered chair it learns the stick and the person's delay.
    """
    from learning.selection import of_participant
    from sharewheel.api.people import learned_from, sample_size
    from sharewheel.cli.learned import print_fit

    require_name(path, ".json")
    with progress("Learning") as show:
        loaded = learned_from(sharewheel.load_recordings(recordings), participant, conditions)
        used = sorted({recording.header.condition for recording in loaded})
        fit = sharewheel.learn(
            loaded, participant=participant, momentum=momentum, prior=prior, conditions=used
        )
        sharewheel.save_human(fit.human, path)
        show("Predicting success and steps")
        own = of_participant(loaded, participant)
        predictions, bound = sharewheel.predict(fit.human, own), sample_size(own)
    if as_json:
        file = fit.human.file.model_dump(
            include={"weights", "foresight", "delay", "errors", "source"}
        )
        more = {"human": path, "conditions": used, "rooms": predictions, "hoeffding": bound}
        more["goals"] = fit.human.goals
        print_json(vars(fit) | file | more)
    else:
        print_fit(fit, predictions, bound)
        out.print(f"Saved in {path}")


@command("Recorded keys", "human.json recordings")
def score(
    human: Annotated[str, Argument(help=o.HUMAN_HELP)],
    recordings: o.Recordings,
    participant: o.OnlyParticipant = None,
    conditions: _Conditions = None,
    as_json: o.AsJson = False,
) -> None:
    """Say how well a human predicts recorded keys."""
    from sharewheel.cli.learned import print_predictions

    with progress("Scoring"):
        person, loaded = sharewheel.load_human(human), sharewheel.load_recordings(recordings)
        found = sharewheel.score(person, loaded, participant=participant, conditions=conditions)
        predictions = sharewheel.predict(
            person, loaded, participant=participant, conditions=conditions
        )
    if as_json:
        print_json(vars(found) | {"rooms": predictions})
        return
    data = f"{count(found.keys, 'key')} in {count(found.episodes, 'episode')}"
    out.print(f"{found.nats_per_key:.4f} nats a key, over {data}. Less is better.")
    print_predictions(predictions)


@command("Recorded keys", "recordings")
def monitor(
    recordings: o.Recordings,
    false_alarm_rate: Annotated[float, Option(help="For each participant and protocol.")] = 0.01,
    as_json: o.AsJson = False,
) -> None:
    """Check that assisted runs match what the help assumed.

    Exit with status 1 if some do not.
    """
    matches = sharewheel.monitor(recordings, false_alarm_rate=false_alarm_rate)
    if not matches:
        raise sharewheel.InputError(
            "None of these recordings has keys pressed under a protocol or a guard."
        )
    if as_json:
        print_json({"matches": all(match.matches for match in matches), "runs": matches})
    else:
        names = ("participant", "room", "episodes", "promised_success", "observed_success")
        rows = [[getattr(match, name) for name in names] for match in matches]
        print_table([name.replace("_", " ") for name in names], rows)
        for match in matches:
            out.print(f"{match.participant} in {match.room}: {match.message}")
    raise Exit(int(not all(match.matches for match in matches)))
