"""The commands that need no window and no solver: simulate, and the list of rooms."""

import sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import sharewheel
from sharewheel.cli import help_options as h
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, print_table
from sharewheel.cli.guard_wording import large
from sharewheel.cli.registry import command

if TYPE_CHECKING:
    from sharewheel.api.simulation import Simulation

_DERIVED = ("crash_rate", "goal_rate", "presses_per_episode")


@command("Driving", "ward --human hasty --episodes 200")
def simulate(
    room: o.RoomName,
    human: o.DriverName,
    episodes: Annotated[int, Option(min=1, help="How many to play.")],
    around: h.ChairOptions,
    chosen: h.HelpOptions,
    goals: h.Goals = None,
    key_errors: Annotated[
        float, Option(min=0, max=1, help="The share of presses that hit a wrong key.")
    ] = 0.0,
    react_after: Annotated[
        int,
        Option(min=0, metavar="STEPS", help="On the grid, how late they see and correct things."),
    ] = 0,
    auto_wait: Annotated[
        bool, Option("--auto-wait", help="A chair that the guard holds goes on with no press.")
    ] = False,
    vacuums: Annotated[
        str | None,
        Option(
            metavar="HABIT",
            help="What the help does not know of them: pausing:0.05, straight:0.7 or drawn:0.3.",
        ),
    ] = None,
    max_steps: Annotated[int, Option(min=1, help="Cut an episode off after so many.")] = 10_000,
    seed: o.Seed = None,
    folder: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Save the recording here.")
    ] = None,
    participant: Annotated[
        str | None, Option(metavar="ID", help="The id to record; by default the human's name.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Let a simulated person drive."""
    from sharewheel.api.inputs import as_room, load_driver

    with redirect_stdout(sys.stderr) if as_json else nullcontext():  # a user's class may print
        where, person = as_room(room, around.chair), load_driver(human)
        run = sharewheel.simulate(
            where,
            person,
            episodes,
            assistant=chosen.made_for(where),
            goals=goals,
            key_errors=key_errors,
            react_after=react_after,
            auto_wait=auto_wait,
            vacuums=vacuums,
            tracks=around.tracks,
            give_way=around.give_way,
            max_steps=max_steps,
            seed=seed,
            out=folder,
            participant=participant,
        )
    path, match = run.recording.path, next(iter(sharewheel.monitor(run.recording)), None)
    uncovered = run.recording.header.uncovered
    if as_json:
        derived = {name: getattr(run, name) for name in _DERIVED}
        more = {"recording": path, "matches": match and match.agrees, "uncovered": uncovered}
        print_json(run.measures | vars(run) | derived | more)
        return
    if uncovered:
        out.print(uncovered)
    out.print(f"Simulated {count(episodes, 'episode')} in {where.name}, seed {run.seed}.")
    _print_figures(run)
    if match and not uncovered:
        out.print(match.message)
    out.print(f"Saved in {path}" if path else "Nothing was saved. Add --out DIR to keep it.")


def _print_figures(run: "Simulation") -> None:
    description = run.recording.header.description
    observed = {
        "success rate": run.success_rate,
        "at their own goal": run.goal_rate,
        "crash rate": run.crash_rate,
        "other contacts an episode": run.measures["other_contacts"],
        "never ended": run.unfinished / run.episodes or None,
        **_further_measures(run),
    }
    promised, title = dict[str, object](), "promised"
    promise = description.promise if description and not run.recording.header.uncovered else None
    if description and promise and promise.event == "arrival":
        promised = {
            "success rate": description.success,
            "steps an episode": description.steps,
            "overrides an episode": description.overrides,
        }
    elif promise and promise.event == "no_crash":
        promised = {"crash rate": f"at most {1 - promise.chance:.10g}"}
        title = "promised" if promise.proven else "promised, if the forecast holds"
    rows = [
        (name, value, *[promised.get(name)] * bool(promised))
        for name, value in observed.items()
        if value is not None
    ]
    print_table(("", "observed", *[title] * bool(promised)), rows)


def _further_measures(run: "Simulation") -> dict[str, float | None]:
    """Those that say something on this chair and with this help, by their titles."""
    from driving.measures import MEASURES, chair_name

    header, found = run.recording.header, {}
    passed_over = {"success", "reached_goal", "contacts"}  # the lines above have them
    passed_over |= {"presses"} if run.measures["presses"] == run.mean_steps else set()
    for name, measure in MEASURES.items():
        says_something = header.assisted or not measure.of_help
        if name not in passed_over and says_something and chair_name(header) in measure.chairs:
            unit = {"": "", "%": ", as a share"}.get(measure.unit, f" ({measure.unit})")
            found[measure.title.lower().replace("’", "'") + unit] = run.measures[name]
    return found


@command("Driving", "")
def rooms() -> None:
    """List the bundled rooms."""
    from world.rooms.exits import exits_of
    from world.rooms.room import bundled_rooms
    from world.rooms.states import RoomStates

    rows = [
        (
            room.name,
            f"{room.width}x{room.height}",
            len(room.vacuum),
            large(RoomStates(room).count) if room.movers.has_model else room.movers.word,
            " ".join(exits_of(room)),
        )
        for room in map(sharewheel.load_room, bundled_rooms())
    ]
    print_table(("room", "size", "vacuums", "states", "exits"), rows)
