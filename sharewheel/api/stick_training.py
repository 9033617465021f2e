"""Getting the powered chair's help ready from the start screen: its guard, and the blend."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from assistants.human import Human
from assistants.interface import Assistant
from assistants.stack import Stack
from assistants.stored import load_protocol, save_protocol
from assistants.trained import Rehearsal, Trained
from sharewheel.api.assistants import assistant
from sharewheel.api.background import Tell
from sharewheel.api.training import train_human
from world.errors import NoAnswerError
from world.rooms.room import Room

_REHEARSED_EPISODES = 40
_REHEARSED_SECONDS = 180  # after which a round is cut off


def guard_chair(room: Room, safety: float, path: Path, tell: Tell) -> Trained:
    """Save a guard at `path`. It is the same for everyone."""
    from sharewheel.api.guarding import guard

    tell(0.2, "Building the guard")
    if (result := guard(room, safety)).protocol is None:
        raise NoAnswerError(f"No guard was found. {' '.join(result.notes)}")
    save_protocol(result.protocol, path)
    return Trained(confirmed=result.status == "satisfied")


def blended(room: Room, human_path: Path, guard: Assistant) -> Assistant:
    """The blend for a person who was learned, under a guard."""
    return Stack(assistant("blend", room, human=human_path), guard)


def train_stick(
    room: Room, recordings: Sequence[Path], guard_path: Path, human_path: Path, tell: Tell
) -> Trained:
    """Learn the person, and let that copy drive alone, under the saved guard, and blended."""
    from sharewheel.api.inputs import load_driver

    train_human(recordings, human_path, tell)
    human, guard, rehearsals = load_driver(human_path), load_protocol(guard_path), []
    for number, helper in enumerate((None, guard, blended(room, human_path, guard))):
        tell(0.4 + 0.2 * number, "Trying it out")
        rehearsals.append(_rehearse(room, human, helper))
    return Trained(alone=rehearsals[0], guarded=rehearsals[1], blended=rehearsals[2])


def _rehearse(room: Room, human: Human, helper: Assistant | None) -> Rehearsal:
    from sharewheel.api.simulation import simulate

    assert room.chair
    tick, cell_at = room.chair.tick, room.scale.cell_at
    longest = round(_REHEARSED_SECONDS / tick)
    run = simulate(room, human, _REHEARSED_EPISODES, protocol=helper, seed=0, max_steps=longest)
    played = [episode.columns for episode in run.recording.episodes]
    bumped = np.concatenate([one.states[1:][one.counts("bumped") > 0, :2] for one in played])
    return Rehearsal(
        len(played),
        tuple(cell_at(*one.states[-1, :2]) for one in played if one.outcome == "crash"),
        run.overrides_per_episode,
        bumps=tuple(cell_at(x, y) for x, y in bumped.tolist()),
        contacts=sum(episode.contacts for episode in run.recording.episodes),
        arrivals=tuple(tick * len(one) for one in played if one.outcome == "target"),
    )
