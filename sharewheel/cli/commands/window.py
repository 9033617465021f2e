"""The commands that open the game: the start screen, play and replay."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

import sharewheel
from sharewheel.cli import help_options as h
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, progress
from sharewheel.cli.registry import command
from sharewheel.cli.window_options import DrivingOptions, WindowOptions

if TYPE_CHECKING:
    from driving.recording import Recording

Folder = Annotated[Path, Option("--out", metavar="DIR", help="Where recordings are saved.")]


def start(
    context: Context,
    *,
    folder: Folder = o.RECORDINGS,
    room: Annotated[
        list[str] | None, Option(help="A room of your own to offer. Repeatable.")
    ] = None,
    chair: o.ChairName = None,
    window: DrivingOptions,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Shared control with a guarantee. With no command, the game opens.

    Exit status: 0 done, 1 a specification is violated or infeasible, 2 bad input, 3 no answer.
    """
    if version:
        out.print(f"sharewheel {sharewheel.__version__}")
        raise Exit
    if context.invoked_subcommand is None:
        from sharewheel import playing
        from world.rooms.chair_figures import load_chair

        own = [sharewheel.load_room(name) for name in room or ()]
        playing.start(folder, own, load_chair(chair), **window.settings())


@command("Driving", "living-room --participant me --safety 0.9")
def play(
    room: o.RoomName,
    participant: o.Participant,
    chosen: h.HelpOptions,
    setting: h.ChairOptions,
    goals: h.Goals = None,
    episodes: Annotated[int | None, Option(min=1, help="End after so many.")] = None,
    seed: o.Seed = None,
    folder: Folder = o.RECORDINGS,
    *,
    window: DrivingOptions,
) -> None:
    """Drive in a room and record it, alone or with help.

    Arrow keys and WASD move, Space waits, Enter starts the next episode, P pauses and Esc leaves.
    M mutes. While the chair goes on by itself, Space stops it, and - and + set its pace.
    The powered chair drives for as long as the keys are held, or the mouse is dragged.
    """
    from driving.drive import Course, Drive
    from sharewheel import playing
    from sharewheel.api.inputs import as_room

    settings, where = window.settings(), as_room(room, setting.chair)
    course = Course(goals or (), tracks=setting.tracks, give_way=setting.give_way)
    with progress("Getting the chair ready"):  # and refusing bad input before a slow build
        Drive(where, participant, "keyboard", course=course)
    helper = chosen.made_for(where)
    print_sitting(
        playing.play(where, participant, folder, helper, episodes, seed, course, **settings)
    )


def print_sitting(recording: "Recording") -> None:
    from driving.sitting import Tally
    from driving.viewing.story import has_contacts
    from learning.monitor import monitor

    arrived, tally = sum(e.arrived for e in recording.episodes), Tally.of([recording])
    said = f"Arrived in {arrived} of {count(len(recording.finished), 'finished episode')}"
    if any(episode.goal for episode in recording.finished):
        said += f", {tally.arrived} of them at the goal"
    if has_contacts(recording.room):
        said += f"; {tally.crashed} crashed, with {count(tally.contacts, 'other contact')}"
    out.print(
        f"{said if recording.finished else 'No episode was finished'}. Saved in {recording.path}"
    )
    ended = replace(recording, episodes=tuple(recording.finished))  # leaving is no stranding
    for match in monitor([ended]) if ended.episodes else ():
        out.print(match.message)


@command("Driving", "recordings/me --gif run.gif")
def replay(
    recording: Annotated[Path, Argument(help="A recording, or a folder for its newest.")],
    gif: Annotated[Path | None, Option(metavar="FILE", help="Write a GIF, with no window.")] = None,
    episode: Annotated[
        int | None, Option(help="Start at this episode; a GIF shows only it.")
    ] = None,
    risk: Annotated[bool, Option("--risk", help="Show each cell's risk of a crash.")] = False,
    *,
    window: WindowOptions,
) -> None:
    """Watch a recording.

    Space pauses, Left and Right step, Page Up and Page Down change the episode, - and + the speed.
    """
    from driving.recording_file import load_recordings
    from driving.viewing.playback import Playback

    newest = max(load_recordings(recording), key=lambda r: (bool(r.episodes), r.header.started))
    playback = Playback.of(newest, episode, risk)
    if gif:
        from game.gif import write_gif

        shown = write_gif(
            playback,
            gif,
            only_this=episode is not None,
            words=window.settings().get("words"),
            large_text=bool(window.large_text),
            high_contrast=bool(window.high_contrast),
        )
        out.print(f"Wrote {shown} of {count(len(newest.episodes), 'episode')} to {gif}")
    else:
        from sharewheel import playing

        playing.replay(playback, o.RECORDINGS, **window.settings())
